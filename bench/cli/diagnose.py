"""`diagnose`: why a variant's bound is weak, or what each of its parts is worth."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from bench.cli.common import (
    CaseArgument,
    FormulationOption,
    JsonOption,
    PluginOption,
    console,
    print_json,
    print_lines,
)


def diagnose(
    case: CaseArgument,
    formulation: FormulationOption = "F-1",
    against: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Swap parts with this variant, one at a time."),
    ] = None,
    owner: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The plant or unit to cut, in place of the worst."),
    ] = None,
    plants_only: Annotated[
        bool, typer.Option("--plants-only", help="Leave regular units relaxed, as `hull` does.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The limit on each solve.")
    ] = 300.0,
    solver: Annotated[
        str, typer.Option("--solver", "-s", metavar="SOLVER", help="What times the swaps.")
    ] = "highs",
    gap: Annotated[str, typer.Option(help="The gap that the swaps are solved to.")] = "0.1%",
    seed: Annotated[int, typer.Option(help="The solver's seed for the swaps.")] = 0,
    trials: Annotated[int, typer.Option(min=1, help="Trials of `check` for each swap.")] = 10,
    as_json: JsonOption = False,
    plugin: PluginOption = None,
) -> None:
    """Show who keeps a variant's LP bound below the hull, and a valid inequality that it lacks."""
    from bench import tightness
    from bench.plugins import load_plugins

    # Whatever a plugin prints must not mix with the result.
    with redirect_stdout(sys.stderr):
        load_plugins(plugin)
        found = tightness.diagnose(
            case,
            formulation,
            against,
            owner=owner,
            plants_only=plants_only,
            time_limit=time_limit,
            solver=solver,
            gap=gap,
            seed=seed,
            trials=trials,
        )
    if as_json:
        print_json(found.model_dump(mode="json"))
        return
    for line in str(found).split("\n"):
        # Only a table's lines have runs of spaces, and they must stay whole.
        if "  " in line:
            console.print(line, soft_wrap=True)
        else:
            print_lines(line)
