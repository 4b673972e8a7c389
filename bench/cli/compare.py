"""`compare`: check one results folder against another."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

if TYPE_CHECKING:
    from bench.regression import Comparison

SummaryOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write the Markdown summary here too.")
]


def compare(
    base: Annotated[Path, typer.Argument(metavar="BASE_DIR", help="The results to keep up with.")],
    new: Annotated[Path, typer.Argument(metavar="NEW_DIR", help="The results to check.")],
    tolerance: Annotated[
        float, typer.Option(metavar="FACTOR", help="The ratio of times that is still accepted.")
    ] = 1.5,
    summary: SummaryOption = None,
) -> None:
    """Check one results folder against another. Exits 1 on a regression."""
    from bench import regression

    conclude(regression.compare(base, new, tolerance=tolerance), summary)


def conclude(comparison: "Comparison", summary: Path | None) -> NoReturn:
    """Print the summary, store it if asked to, and exit with the verdict."""
    from bench.regression import to_markdown
    from cases.files import write_atomically

    text = to_markdown(comparison)
    typer.echo(text, nl=False)
    if summary:
        write_atomically(summary, text.encode(errors="backslashreplace"))
    raise typer.Exit(0 if comparison.passed else 1)
