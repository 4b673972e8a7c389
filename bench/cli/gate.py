"""`gate`: the regression check for CI."""

from pathlib import Path
from typing import Annotated

import typer

from bench.cli.common import PluginOption, error_console
from bench.cli.compare import SummaryOption, conclude


def gate(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="A built-in study's name, or a TOML file.")
    ] = "regression",
    baseline: Annotated[
        Path, typer.Option(metavar="DIR", help="The stored runs to keep up with.")
    ] = Path("results/baseline"),
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Replace the baseline instead of comparing.")
    ] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Keep the new runs here.")] = None,
    summary: SummaryOption = None,
    plugin: PluginOption = None,
) -> None:
    """Run a small study and compare it with the baseline. Exits 1 on a regression."""
    from bench import regression
    from bench.plugins import load_plugins
    from cases import InputError

    load_plugins(plugin)
    if not refresh:
        conclude(regression.gate(baseline, study=study, out=out, tell=error_console.print), summary)
    if out or summary:
        raise InputError("--refresh compares nothing. Leave out --out and --summary.")
    regression.refresh_baseline(baseline, study=study, tell=error_console.print)
    typer.echo(f"Wrote the baseline to {baseline}.")
