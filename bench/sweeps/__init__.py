"""Runs a study into a results folder, on this machine or on Dask, and resumes it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from bench.storage.frames import Results
    from cases import Case
    from formulations import Variant

__all__ = ["sweep"]


def sweep(
    study: str | Path = "default",
    *,
    out: str | Path | None = None,
    cases: Sequence[str | Path | Case] | None = None,
    formulations: Sequence[str | Variant] | None = None,
    baseline: str | None = None,
    solvers: Sequence[str | Mapping[str, object]] | None = None,
    gaps: Sequence[str | float] | None = None,
    seeds: int | Sequence[int] | None = None,
    permute: bool | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit_gb: float | None = None,
    method: str | None = None,
    gap_mode: str | None = None,
    plugins: Sequence[str | Path] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    dry_run: bool = False,
    report: bool = True,
    quiet: bool = False,
    prices: bool | Literal["only"] | None = None,
    allow_programs: bool = False,
) -> Results:
    """Make the runs of a study that `out` lacks, and return all of the folder's current results.

    `study` is a built-in study's name or a TOML file. The arguments from `cases` to `gap_mode`,
    and `prices`, replace the study's keys, and `plugins` adds to its own. `out` is
    runs/<study name> by default. `load_prices` reads the prices.
    A dry run lists the runs, writes nothing, and returns empty tables. An outside program is
    started only with `allow_programs`, or if `formulations` names it and the study has no plugins.
    """
    arguments = dict(locals())
    # Every watchdog imports this package, and should not carry pandas.
    from bench.sweeps.lifecycle import carry_out
    from bench.sweeps.plan import make_plan
    from bench.sweeps.study import Study

    overrides = {key: value for key, value in arguments.items() if key in Study.model_fields}
    return carry_out(
        make_plan(study, overrides, allow_programs=allow_programs or dry_run),
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        dry_run=dry_run,
        report=report,
        retry_failed=retry_failed,
        quiet=quiet,
    )
