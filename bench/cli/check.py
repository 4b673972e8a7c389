"""`check`: try a variant or a method on many random small cases."""

from pathlib import Path
from typing import Annotated

import typer

from bench.cli.common import PluginOption, console, error_console


def check(
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="The variant to check, such as F-1:units=KOW."),
    ] = None,
    trials: Annotated[int, typer.Option(min=1, help="How many times to draw random cases.")] = 100,
    seed: Annotated[int, typer.Option(help="Another seed draws other cases.")] = 0,
    solver: Annotated[str, typer.Option("--solver", "-s", metavar="SOLVER")] = "highs",
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="DIR", help="Where failing cases are written.")
    ] = Path("check-failures"),
    plugin: PluginOption = None,
    method: Annotated[
        str | None,
        typer.Option(
            "--method", metavar="METHOD", help="Check this solution method, on NAME or on TIGHT."
        ),
    ] = None,
) -> None:
    """Test whether a variant cuts off legal schedules, admits illegal ones or misprices.

    With --method, test a method's schedules and bounds.
    Exits 1 on a fault, and writes the smallest failing case.
    """
    from rich.progress import Progress

    from bench import checking
    from bench.checking.account import row_lines, schedule_lines
    from bench.plugins import load_plugins

    load_plugins(plugin)
    with Progress(
        console=error_console, transient=True, disable=not error_console.is_terminal
    ) as bar:
        task = bar.add_task("Checking", total=trials)
        result = checking.check(
            name,
            method=method,
            trials=trials,
            seed=seed,
            solver=solver,
            on_trial=lambda: bar.advance(task),
        )

    checked = f"{result.variant} by {result.method}" if result.method else result.variant
    lines = [
        f"{checked} against {result.reference} and the verifier: "
        f"{result.trials} trials on random cases, {result.probes} free and pinned solves."
    ]
    for fault in result.faults:
        case_path, schedule_path = checking.save_fault(fault, out)
        hours = fault.case.time_periods * fault.case.axis.length
        lines += [
            f"FAIL: {checked} {fault.kind}, in {result.failures[fault.kind]} of the trials.",
            f"  {fault.message}",
            f"  Smallest case ({hours:.3g} h): {case_path}",
            f"  Schedule: {schedule_path}",
        ]
        lines += [f"  {line}" for line in schedule_lines(fault.case, fault.schedule)]
        lines += [f"  {line}" for line in row_lines(fault.rows)]
        if fault.pinned:
            lines.append("  The fault shows with the configurations pinned to this path.")
    if result.refused:
        lines.append(f"Not checked, since it refuses them: {', '.join(result.refused)}.")
    if result.undecided:
        lines.append(f"UNDECIDED: {result.undecided} solves did not finish. Try another --solver.")
    if result.passed:
        lines.append("PASS: no fault found.")
    console.print("\n".join(lines), soft_wrap=True)
    raise typer.Exit(0 if result.passed else 1)
