"""The `sweep` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bench.cli.common import PluginOption


def _option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def sweep(
    study: Annotated[
        str, typer.Argument(metavar="[STUDY]", help="A built-in study's name, or a TOML file.")
    ] = "default",
    out: Annotated[
        Path | None, _option(metavar="DIR", help="The results folder. Default: runs/<study name>.")
    ] = None,
    jobs: Annotated[
        int | None,
        _option("--jobs", "-j", metavar="N", help="Runs at a time. Default: cores / threads."),
    ] = None,
    case: Annotated[
        list[str] | None, _option("--case", "-c", metavar="CASE", help="May be repeated.")
    ] = None,
    formulation: Annotated[
        list[str] | None, _option("--formulation", "-f", metavar="NAME", help="May be repeated.")
    ] = None,
    solver: Annotated[
        list[str] | None,
        _option("--solver", "-s", metavar="SOLVER", help="A name or a label. May be repeated."),
    ] = None,
    gap: Annotated[
        list[str] | None, _option(metavar="G", help="Such as 0.001 or 0.1%. May be repeated.")
    ] = None,
    seeds: Annotated[int | None, _option(metavar="N", help="Run seeds 0 to N - 1.")] = None,
    time_limit: Annotated[float | None, _option(metavar="S", help="Seconds per solve.")] = None,
    threads: Annotated[int | None, _option(metavar="N", help="Solver threads per run.")] = None,
    memory_limit: Annotated[float | None, _option(metavar="GB", help="Memory per run.")] = None,
    method: Annotated[str | None, _option(metavar="NAME", help="direct or priced.")] = None,
    gap_mode: Annotated[
        str | None,
        _option(metavar="MODE", help="trajectory (one solve for all gaps) or separate."),
    ] = None,
    plugin: PluginOption = None,
    scheduler: Annotated[
        str | None, _option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    retry_failed: Annotated[
        bool, _option("--retry-failed", help="Repeat crashes, overruns and runs out of memory.")
    ] = False,
    dry_run: Annotated[
        bool, _option("--dry-run", help="List the runs and the worst-case time, and stop.")
    ] = False,
    no_report: Annotated[
        bool, _option("--no-report", help="Do not write or print the report.")
    ] = False,
) -> None:
    """Run a study, or resume it, and print its tables. Flags replace the study's values."""
    from bench import sweeps

    sweeps.sweep(
        study,
        out=out,
        cases=case or None,
        formulations=formulation or None,
        solvers=solver or None,
        gaps=gap or None,
        seeds=seeds,
        time_limit=time_limit,
        threads=threads,
        memory_limit_gb=memory_limit,
        method=method,
        gap_mode=gap_mode,
        plugins=plugin,
        jobs=jobs,
        scheduler=scheduler,
        retry_failed=retry_failed,
        dry_run=dry_run,
        report=not no_report,
    )
