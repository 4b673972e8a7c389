"""One measured run, in this process: build, root LP, solve, verify."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Literal, NamedTuple

from bench.diagnosis import diagnose
from bench.gaps import format_gap, highest_cost_within, relative_gap
from bench.memory import peak_memory_gb
from bench.records import GapResult, ModelSize, Outcome, Preparation, RunSpec, Status
from bench.search import Search
from bench.solvers import Settings, Solver, get_solver
from bench.trajectory import Incumbent, Moment, first_within, stored
from cases import Case, Schedule, Verification, verify
from formulations import FlowLimit, Model, Problem, build, get_variant

__all__ = ["Progress", "RunResult", "run"]

Phase = Literal["build", "root LP", "solve", "verify", "diagnose"]

# A restricted problem is solved to this share of the gap, beyond which little is left to gain.
_RESTRICTED_GAP_SHARE = 0.1


class Progress(NamedTuple):
    """Where a run is. Points come at most once a second, so they do not time a gap."""

    phase: Phase
    time: float | None = None
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None


class RunResult(NamedTuple):
    """What a run measured, with its final schedule and the verifier's findings on that."""

    outcome: Outcome
    schedule: Schedule | None
    model_hash: str
    verification: Verification | None = None


def run(
    case: Case,
    spec: RunSpec,
    preparation: Preparation,
    *,
    log_path: Path | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    root_lp: bool = True,
) -> RunResult:
    """Solve a loaded case to the smallest of the spec's gaps, and report on each of them."""
    variant, solver = get_variant(spec.formulation), get_solver(spec.engine)
    tell = on_progress or (lambda _: None)

    def rebuild(added: list[FlowLimit]) -> Problem:
        limits = [*preparation.flow_limits, *added]
        return build(case, variant, flow_limits=limits, commitments=preparation.commitments)

    def report(moment: Moment) -> None:
        tell(Progress("solve", moment.time, moment.objective, moment.bound, moment.nodes))

    @cache
    def judge(incumbent: Incumbent) -> tuple[Schedule, Verification]:
        schedule = incumbent.problem.schedule(incumbent.x)
        return schedule, verify(case, schedule, variant.offers, incumbent.objective)

    tell(Progress("build"))
    started = perf_counter()
    problem = rebuild([])
    build_time = perf_counter() - started
    model_hash = problem.model.digest()
    if missing := solver.why_missing():
        return _skipped(spec, f"skipped, because {missing}", model_hash)

    settings = settings_of(spec, log_path)
    lp_objective = root_lp_time = None
    if root_lp:
        tell(Progress("root LP"))
        lp_objective, root_lp_time = _root_lp(solver, problem.model, settings)

    tell(Progress("solve"))
    search = Search(solver, settings, rebuild, on_moment=report if on_progress else None)
    if spec.method == "priced":
        search = _restricted(search, preparation.bounds.get(variant.offers))
    search.run(problem)
    if search.status is Status.SKIPPED:
        return _skipped(spec, search.message, model_hash)
    peak_memory = peak_memory_gb()

    tell(Progress("verify"))
    gaps = [_at_gap(search, gap, lambda incumbent: judge(incumbent)[1]) for gap in spec.gaps]
    status, end = min(gaps, key=lambda result: result.target_gap).status, search.end
    schedule, verification = judge(end.incumbent) if end.incumbent else (None, None)
    if status is Status.INFEASIBLE:
        tell(Progress("diagnose"))
        message: str | None = diagnose(case, variant, preparation.flow_limits, spec.time_limit)
    else:
        message = _explanation(status, search, min(spec.gaps))
    plants = schedule.combined_cycle_plants if schedule else {}
    outcome = Outcome(
        status=status,
        message=message,
        gaps=gaps,
        objective=end.objective,
        bound=end.bound,
        nodes=end.nodes,
        iterations=search.iterations,
        lp_objective=lp_objective,
        root_lp_time=root_lp_time,
        preparation_time=preparation.time,
        build_time=build_time,
        load_time=search.load_time,
        solve_time=end.time,
        peak_memory_gb=peak_memory,
        size=ModelSize(**problem.model.size._asdict()),
        fixed_units=len(preparation.commitments),
        flow_rows=len(preparation.flow_limits),
        flow_rows_added=search.added,
        trajectory=stored(search.moments, spec.gaps),
        configurations={name: plant.configuration for name, plant in plants.items()},
    )
    return RunResult(outcome, schedule, model_hash, verification)


def settings_of(spec: RunSpec, log_path: Path | None) -> Settings:
    """The settings for a solve to the spec's smallest gap."""
    if log_path:
        log_path.parent.mkdir(parents=True, exist_ok=True)
    gap = min(spec.gaps)
    return Settings(gap, spec.time_limit, spec.threads, spec.seed, spec.options, log_path=log_path)


def _root_lp(solver: Solver, model: Model, settings: Settings) -> tuple[float | None, float | None]:
    """The relaxation's value and solve time, if it finishes."""
    result = solver.solve(model.relaxed(), replace(settings, gap=0.0))
    if result.status is not Status.OPTIMAL:
        return None, None
    return result.objective, result.solve_time


def _restricted(search: Search, bound: float | None) -> Search:
    gap = search.settings.gap
    target = None if bound is None else highest_cost_within(gap, bound)
    settings = replace(search.settings, gap=gap * _RESTRICTED_GAP_SHARE, target=target)
    return replace(search, settings=settings, restricted=True, known_bound=bound)


def _skipped(spec: RunSpec, message: str | None, model_hash: str) -> RunResult:
    gaps = [GapResult(target_gap=gap, status=Status.SKIPPED) for gap in spec.gaps]
    return RunResult(Outcome(status=Status.SKIPPED, message=message, gaps=gaps), None, model_hash)


def _at_gap(search: Search, gap: float, judge: Callable[[Incumbent], Verification]) -> GapResult:
    limit = search.settings.time_limit
    moment, status = first_within(search.moments, gap), Status.OPTIMAL
    if moment is None or (limit is not None and moment.time > limit):
        moment, status = search.end, _short_of_gap(search)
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


def _explanation(status: Status, search: Search, gap: float) -> str | None:
    if status in (Status.OPTIMAL, Status.TIME_LIMIT):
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
