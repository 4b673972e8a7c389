"""`check`: try a variant on many random small plants."""

from pathlib import Path
from typing import Annotated

import typer

from bench.cli.common import PluginOption, console, error_console


def check(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The variant to check.")],
    trials: Annotated[int, typer.Option(min=1, help="How many random cases to try.")] = 100,
    seed: Annotated[int, typer.Option(help="Another seed draws other cases.")] = 0,
    solver: Annotated[str, typer.Option("--solver", "-s", metavar="SOLVER")] = "highs",
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="DIR", help="Where failing cases are written.")
    ] = Path("check-failures"),
    plugin: PluginOption = None,
) -> None:
    """Test whether a variant cuts off legal schedules, admits illegal ones or misprices.

    Exits 1 on a fault, and writes the smallest failing case.
    """
    from rich.progress import Progress

    from bench import checking
    from bench.plugins import load_plugins

    load_plugins(plugin)
    with Progress(
        console=error_console, transient=True, disable=not error_console.is_terminal
    ) as bar:
        task = bar.add_task("Checking", total=trials)
        result = checking.check(
            name, trials=trials, seed=seed, solver=solver, on_trial=lambda: bar.advance(task)
        )

    lines = [
        f"{result.variant} against {result.reference} and the verifier: "
        f"{result.trials} random cases, {result.probes} free and pinned solves."
    ]
    for fault in result.faults:
        case_path, schedule_path = checking.save_fault(fault, out)
        lines += [
            f"FAIL: {result.variant} {fault.kind}, in {result.failures[fault.kind]} of the cases.",
            f"  {fault.message}",
            f"  Smallest case ({fault.case.time_periods} h): {case_path}",
            f"  Schedule: {schedule_path}",
        ]
        for plant, hours in fault.schedule.combined_cycle_plants.items():
            start = fault.case.combined_cycle_plants[plant].configuration_t0
            steps = zip(hours.configuration, hours.power, strict=True)
            lines.append(f"  {plant}: {start}" + "".join(f" -> {c} {mw:g} MW" for c, mw in steps))
        if fault.pinned:
            lines.append("  The fault shows with the configurations pinned to this path.")
    if result.undecided:
        lines.append(f"UNDECIDED: {result.undecided} solves did not finish. Try another --solver.")
    if result.passed:
        lines.append("PASS: no fault found.")
    console.print("\n".join(lines), soft_wrap=True)
    raise typer.Exit(0 if result.passed else 1)
