"""What the commands share. The consoles read no markup, so users' names print as they are."""

from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

console = Console(markup=False, emoji=False, highlight=False)
error_console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)

PluginOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE",
        help="A Python file that registers variants, solvers or cases. May be repeated.",
    ),
]
CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A built-in name, a pglib: name or a path.")
]
FormulationOption = Annotated[
    str, typer.Option("--formulation", "-f", metavar="NAME", help="The variant to build.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
