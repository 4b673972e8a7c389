"""The `sweep` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bench.cli.common import PluginOption


def option(*names: str, metavar: str | None = None, help: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


JobsOption = Annotated[
    int | None,
    option("--jobs", "-j", metavar="N", help="Runs at a time. Default: cores / threads."),
]
ThreadsOption = Annotated[int | None, option(metavar="N", help="Solver threads per run.")]
MemoryLimitOption = Annotated[float | None, option(metavar="GB", help="Memory per run.")]
MethodOption = Annotated[str | None, option(metavar="NAME", help="See the list command.")]
SchedulerOption = Annotated[
    str | None, option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
RetryOption = Annotated[
    bool, option("--retry-failed", help="Repeat crashes, overruns and runs out of memory.")
]
PermuteOption = Annotated[
    bool | None,
    option("--permute/--no-permute", help="Let each seed shuffle the rows and columns too."),
]


def sweep(
    study: Annotated[
        str, typer.Argument(metavar="[STUDY]", help="A built-in study's name, or a TOML file.")
    ] = "default",
    out: Annotated[
        Path | None, option(metavar="DIR", help="The results folder. Default: runs/<study name>.")
    ] = None,
    jobs: JobsOption = None,
    case: Annotated[
        list[str] | None, option("--case", "-c", metavar="CASE", help="May be repeated.")
    ] = None,
    formulation: Annotated[
        list[str] | None, option("--formulation", "-f", metavar="NAME", help="May be repeated.")
    ] = None,
    solver: Annotated[
        list[str] | None,
        option("--solver", "-s", metavar="SOLVER", help="A name or a label. May be repeated."),
    ] = None,
    gap: Annotated[
        list[str] | None, option(metavar="G", help="Such as 0.001 or 0.1%. May be repeated.")
    ] = None,
    seeds: Annotated[int | None, option(metavar="N", help="Run seeds 0 to N - 1.")] = None,
    time_limit: Annotated[float | None, option(metavar="S", help="Seconds per solve.")] = None,
    threads: ThreadsOption = None,
    memory_limit: MemoryLimitOption = None,
    method: MethodOption = None,
    gap_mode: Annotated[
        str | None,
        option(metavar="MODE", help="trajectory (one solve for all gaps) or separate."),
    ] = None,
    plugin: PluginOption = None,
    scheduler: SchedulerOption = None,
    retry_failed: RetryOption = False,
    dry_run: Annotated[
        bool, option("--dry-run", help="List the runs and the worst-case time, and stop.")
    ] = False,
    no_report: Annotated[
        bool, option("--no-report", help="Do not write or print the report.")
    ] = False,
    permute: PermuteOption = None,
    baseline: Annotated[
        str | None, option(metavar="NAME", help="The variant that the report compares with.")
    ] = None,
    prices: Annotated[
        bool | None, option("--prices/--no-prices", help="Rank the variants by uplift too.")
    ] = None,
    prices_only: Annotated[
        bool, option("--prices-only", help="Work out the prices, and time no runs.")
    ] = False,
    allow_programs: Annotated[
        bool, option("--allow-programs", help="Let the study start the outside programs it names.")
    ] = False,
) -> None:
    """Run a study, or resume it, and print its tables. Flags replace the study's values."""
    from bench import sweeps
    from cases import InputError

    if prices_only and prices is False:
        raise InputError("--prices-only and --no-prices leave nothing to do. Give one of them.")
    sweeps.sweep(
        study,
        out=out,
        cases=case or None,
        formulations=formulation or None,
        baseline=baseline,
        solvers=solver or None,
        gaps=gap or None,
        seeds=seeds,
        permute=permute,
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
        prices="only" if prices_only else prices,
        allow_programs=allow_programs,
    )
