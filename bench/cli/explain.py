"""The `explain` command."""

from pathlib import Path
from typing import Annotated

import typer

from bench.cli.common import PluginOption, console, refuse_overwriting


def explain(
    variant: Annotated[str, typer.Argument(metavar="VARIANT", help="The variant to write out.")],
    other: Annotated[
        str | None, typer.Argument(metavar="[OTHER]", help="Show only what differs from this one.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="Write here. A .tex file gets LaTeX."),
    ] = None,
    format: Annotated[
        str | None, typer.Option("--format", metavar="NAME", help="markdown (default) or latex.")
    ] = None,
    plugin: PluginOption = None,
) -> None:
    """Write a variant's whole formulation in mathematics."""
    from bench.plugins import load_plugins
    from bench.reporting import explanation
    from cases.errors import InputError
    from cases.files import write_atomically

    refuse_overwriting([out], plugin or [])
    suffix = out.suffix.lower() if out else ""
    if suffix == ".pdf":
        raise InputError(f"{out}: write a .tex file, and run pdflatex on it.")
    load_plugins(plugin)
    chosen = format or ("latex" if suffix == ".tex" else "markdown")
    page = explanation.explain(variant, other, format=chosen)
    if out is None:
        print(page, end="")
    else:
        write_atomically(out, page.encode())
        console.print(f"Wrote {out}.", soft_wrap=True)
