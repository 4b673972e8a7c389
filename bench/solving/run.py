"""One measured run, in this process: build, root LP, solve, verify."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from bench.basics.deadline import Deadline, Phase, Progress
from bench.basics.gaps import format_gap, relative_gap
from bench.basics.memory import peak_memory_gb
from bench.solvers import Solver, get_solver, permuted
from bench.solvers.native import skipped
from bench.solving.diagnosis import diagnose
from bench.solving.judging import judged
from bench.solving.methods import get_method
from bench.solving.methods.base import Job
from bench.solving.search import Search
from bench.solving.trajectory import Checkpoints, Incumbent, first_within, read_moments, stored
from bench.storage.records import GapResult, ModelSize, Outcome, Preparation, RunSpec, Status
from cases import Case, Schedule, Verification
from formulations import Variant, get_variant

__all__ = ["Phase", "Progress", "RunResult", "recovered", "run", "run_relaxed"]

# Before a deadline, the root LP may take this share of the time that is left.
_ROOT_LP_SHARE = 0.2
# Loading a model and verifying a schedule take about this many times as long as a build.
_BUILDS_IN_RESERVE = 3


class RunResult(NamedTuple):
    """What a run measured, with its final schedule and the verifier's findings on that."""

    outcome: Outcome
    schedule: Schedule | None
    model_hash: str
    verification: Verification | None = None
    # The solution of a relaxation, which has no schedule.
    incumbent: Incumbent | None = None


def run(
    case: Case,
    spec: RunSpec,
    preparation: Preparation,
    *,
    log_path: Path | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    root_lp: bool = True,
    variant: Variant | None = None,
    solver: Solver | None = None,
    memory_gb: float | None = None,
    deadline: float = math.inf,
    checkpoints: Path | None = None,
    explain: bool = True,
) -> RunResult:
    """Solve a loaded case to the smallest of the spec's gaps, and report on each of them.

    `variant` and `solver` stand in for the registered ones that the spec names. The search ends
    once the process has held `memory_gb`, or in time to return by `deadline`, a reading of
    `time.perf_counter`. If it is killed, `recovered` reads the file `checkpoints`. Without
    `explain`, an infeasible case is not diagnosed.
    """
    method, variant = get_method(spec.method), variant or get_variant(spec.formulation)
    method.check_variant(variant)
    watch = Deadline(on_progress, deadline)
    more: dict[str, Any] = {"log_path": log_path, "memory_gb": memory_gb, "watch": watch}
    job = _job(case, spec, preparation, variant, solver, **more)
    if missing := job.solver.why_missing():
        return _skipped(job, skipped(missing).message)
    job.watch = watch.sooner(_BUILDS_IN_RESERVE * job.build_time)
    job.keep = Checkpoints(checkpoints) if checkpoints else None
    relaxation = _root_lp(job) if root_lp and not method.self_contained else None
    watch.tell(Progress("solve"))
    search = method.checked("solve", method.solve(job), Search)
    if search.status is Status.SKIPPED:
        return _skipped(job, search.message)
    search.relaxation = search.relaxation or relaxation
    return _verified(job, search, explain)


def recovered(
    case: Case, spec: RunSpec, preparation: Preparation, checkpoints: Path, failure: Status
) -> RunResult | None:
    """What a run had found when `failure` ended it, if it had found a schedule."""
    job = _job(case, spec, preparation)
    search = job.search()
    search.moments, search.status = read_moments(checkpoints, job.build), failure
    return _verified(job, search) if search.end.incumbent else None


def run_relaxed(
    case: Case,
    spec: RunSpec,
    preparation: Preparation,
    *,
    log_path: Path | None = None,
    variant: Variant | None = None,
    watch: Deadline | None = None,
) -> RunResult:
    """Solve the LP relaxation under all flow limits, adding rows as they are broken."""
    job = _job(case, spec, preparation, variant, log_path=log_path, watch=watch, relaxed=True)
    if missing := job.solver.why_missing():
        return _skipped(job, skipped(missing).message)
    job.watch.tell(Progress("root LP"))
    search = job.search().run(job.problem)
    if search.status is Status.SKIPPED:
        return _skipped(job, search.message)
    if search.end.objective is not None:
        search.relaxation = search.end.objective, search.end.time
    gaps = [at_gap(search, gap, lambda _: None) for gap in spec.gaps]
    return RunResult(
        _outcome(job, search, gaps),
        None,
        job.problem.digest(),
        incumbent=search.end.incumbent,
    )


def _job(
    case: Case,
    spec: RunSpec,
    preparation: Preparation,
    variant: Variant | None = None,
    solver: Solver | None = None,
    **more: Any,
) -> Job:
    variant, solver = variant or get_variant(spec.formulation), solver or get_solver(spec.engine)
    solver = permuted(solver) if spec.permute else solver
    return Job(case, spec, preparation, variant, solver, **more)


def _root_lp(job: Job) -> tuple[float, float] | None:
    """The relaxation's value and solve time, if it finishes."""
    job.watch.tell(Progress("root LP"))
    limit = job.watch.share(_ROOT_LP_SHARE).limit(job.settings.time_limit)
    settings = replace(job.settings, gap=0.0, time_limit=limit, memory_gb=None)
    result = job.solver.solve(job.problem.model.relaxed(), settings)
    if result.status is not Status.OPTIMAL or result.objective is None:
        return None
    return result.objective, result.solve_time


def _verified(job: Job, search: Search, explain: bool = True) -> RunResult:
    judge = cache(partial(judged, job.case, job.variant))
    job.watch.tell(Progress("verify"))
    gaps = [at_gap(search, gap, lambda incumbent: judge(incumbent)[1]) for gap in job.spec.gaps]
    schedule, verification = judge(search.end.incumbent) if search.end.incumbent else (None, None)
    plants = schedule.combined_cycle_plants if schedule else {}
    outcome = _outcome(
        job,
        search,
        gaps,
        explain,
        trajectory=stored(search.moments, job.spec.gaps),
        configurations={name: plant.configuration for name, plant in plants.items()},
    )
    return RunResult(outcome, schedule, job.problem.digest(), verification)


def _skipped(job: Job, message: str | None) -> RunResult:
    gaps = [GapResult(target_gap=gap, status=Status.SKIPPED) for gap in job.spec.gaps]
    outcome = Outcome(status=Status.SKIPPED, message=message, gaps=gaps)
    return RunResult(outcome, None, job.problem.digest())


def _outcome(
    job: Job, search: Search, gaps: list[GapResult], explain: bool = True, **more: Any
) -> Outcome:
    smallest = min(gaps, key=lambda result: result.target_gap)
    peak_memory, limits, added = peak_memory_gb(), job.preparation.flow_limits, search.added
    method = get_method(job.spec.method)
    if method.self_contained:
        # Rows that are reported as added are given to all variants, and so leave the clock.
        limits, added = [*limits, *added], []
    message = explanation(smallest, search)
    if explain and smallest.status is Status.INFEASIBLE:
        message = diagnose(job.case, job.variant, limits, job.spec.time_limit, job.watch)
    lp_objective, root_lp_time = search.relaxation or (None, None)
    return Outcome(
        status=smallest.status,
        message=message,
        gaps=gaps,
        objective=search.end.objective,
        bound=search.end.bound,
        nodes=search.end.nodes,
        iterations=search.iterations,
        lp_objective=lp_objective,
        root_lp_time=root_lp_time,
        preparation_time=job.preparation.time,
        build_time=job.build_time,
        load_time=search.load_time,
        solve_time=search.end.time,
        peak_memory_gb=peak_memory,
        size=ModelSize(**job.problem.model.size._asdict()),
        fixed_units=len(job.preparation.commitments),
        flow_rows=len(limits),
        flow_rows_added=added,
        approximate=not job.variant.exact,
        presolved_size=search.presolved_size and ModelSize(**search.presolved_size._asdict()),
        root_bound=search.root_bound,
        work=search.work,
        method_parameters=method.stored_parameters(),
        **more,
    )


def at_gap(
    search: Search, gap: float, judge: Callable[[Incumbent], Verification | None]
) -> GapResult:
    """The search when it first met the gap or, if it never did, at its end.

    A gap that was met only after the time limit counts as missed.
    """
    limit = search.settings.time_limit
    moment, status = first_within(search.moments, gap), Status.OPTIMAL
    if moment is None or (limit is not None and moment.time > limit):
        moment, status = moment or search.end, _short_of_gap(search)
    findings = judge(moment.incumbent) if moment.incumbent else None
    return GapResult(
        target_gap=gap,
        status=status,
        time=moment.time,
        nodes=moment.nodes,
        objective=moment.objective,
        bound=moment.bound,
        gap=relative_gap(moment.objective, moment.bound),
        **(findings.model_dump(exclude={"cost"}) if findings else {}),
    )


def _short_of_gap(search: Search) -> Status:
    """The status of a gap that was not met in time."""
    if search.status is Status.INFEASIBLE and search.restricted:
        return Status.STOPPED
    if search.status in (Status.OPTIMAL, Status.STOPPED):
        limit = search.settings.time_limit
        late = limit is not None and search.end.time > limit
        return Status.TIME_LIMIT if late else Status.STOPPED
    return search.status


def explanation(result: GapResult, search: Search) -> str | None:
    """Why a gap was not met, where the status does not say it all."""
    gap = result.target_gap
    if result.status in (Status.OPTIMAL, Status.TIME_LIMIT):
        return None
    if search.restricted and search.status is Status.INFEASIBLE:
        return (
            "There is no schedule with the units that the prices fixed. The case itself may have "
            "one: solve it with the method direct."
        )
    if search.status is not Status.OPTIMAL:
        return search.message
    if search.restricted:
        return (
            "The problem with fixed units is solved, but the whole problem's bound does not prove "
            f"its schedule to be within {format_gap(gap)}."
        )
    return f"The solver ended as optimal, but its bound does not prove a gap of {format_gap(gap)}."
