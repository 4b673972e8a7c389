"""What the commands share. The consoles read no markup, so users' names print as they are."""

import json
import re
import textwrap
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

WIDTH = 80
console = Console(markup=False, emoji=False, highlight=False)
error_console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)

PluginOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE",
        help="A Python file that registers variants, solvers, cases or more, or an outside "
        "program's TOML file. May be repeated.",
    ),
]
CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A built-in name, a pglib: name or a path.")
]
FormulationOption = Annotated[
    str, typer.Option("--formulation", "-f", metavar="NAME", help="The variant to build.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def print_json(value: object) -> None:
    """Print strict JSON on one line, in ASCII so that no terminal's encoding can spoil it."""
    print(json.dumps(value, allow_nan=False))


def print_lines(text: str, to: Console = console) -> None:
    """Print a result within 80 columns. A long line goes on under its value, or its own start."""
    for line in text.split("\n"):
        start = re.match(r"(?=.{11}  \S).{13}| *", line)
        indent = " " * (len(start[0]) if start else 0)
        parts = textwrap.wrap(
            line, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
        to.print("\n".join(parts) if len(line) > WIDTH else line, soft_wrap=True)


def refuse_overwriting(outputs: Sequence[str | Path | None], inputs: Sequence[str | Path]) -> None:
    """Raise InputError if a file to be written is one that the command reads."""
    from cases.errors import InputError

    for output, source in product(filter(None, outputs), inputs):
        try:
            same = Path(output).samefile(source)
        except (OSError, ValueError):
            continue
        if same:
            raise InputError(f"{output}: this command reads that file. Write to another.")
