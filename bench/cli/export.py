"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

from bench.cli.common import CaseArgument, FormulationOption, PluginOption, console


def export(
    case: CaseArgument,
    out: Annotated[
        Path,
        typer.Option("--out", "-o", metavar="FILE", help="Ends in .mps or .lp, and perhaps .gz."),
    ],
    formulation: FormulationOption = "F-1",
    screened: Annotated[
        bool,
        typer.Option(
            "--screened",
            help="Only the flow rows that a run starts with: the optimum may be lower.",
        ),
    ] = False,
    relax: Annotated[bool, typer.Option("--relax", help="Write the LP relaxation.")] = False,
    plugin: PluginOption = None,
) -> None:
    """Write a case's model as an MPS or LP file with readable names."""
    from bench import api
    from bench.plugins import load_plugins

    load_plugins(plugin)
    size = api.export(case, out, formulation, screened=screened, relax=relax).size
    console.print(
        f"Wrote {out}: {size.columns:,} variables ({size.binaries:,} binary), "
        f"{size.rows:,} rows, {size.nonzeros:,} nonzeros.",
        soft_wrap=True,
    )
