"""The report command."""

from pathlib import Path
from typing import Annotated

import typer

from bench.cli.common import console


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that a sweep wrote.")],
    paper: Annotated[
        bool, typer.Option("--paper", help="Show the paper's printed tables alongside.")
    ] = False,
    figures: Annotated[bool, typer.Option(help="Draw the figures.")] = True,
) -> None:
    """Write the tables, verdicts, figures and HTML page of a results folder into DIR/report."""
    from bench.reporting import print_report, write_report

    print_report(write_report(folder, with_paper=paper, figures=figures), console)
