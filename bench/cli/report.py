"""The report command."""

from dataclasses import replace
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
    baseline: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The variant to compare the others with. Default: F-1."),
    ] = None,
    tables: Annotated[bool, typer.Option("--tables", help="Print every table.")] = False,
    pool_processors: Annotated[
        bool,
        typer.Option("--pool-processors", help="Rank cases together that ran on unlike machines."),
    ] = False,
) -> None:
    """Rank the variants of a results folder, and write its page and tables into DIR/report."""
    from bench.reporting import print_report, write_report

    written = write_report(
        folder,
        with_paper=paper,
        figures=figures,
        baseline=baseline,
        pool_processors=pool_processors,
    )
    print_report(replace(written, printed=written.tables) if tables else written, console)
