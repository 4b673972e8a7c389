"""The `guided` method: relax, round, improve by sub-MIPs and branching, then solve it whole."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np
from pydantic import JsonValue
from threadpoolctl import threadpool_limits

from bench.basics.deadline import Deadline
from bench.basics.gaps import highest_cost_within
from bench.decomposition.column_and_row import Relaxation, merit_order_prices
from bench.decomposition.lp import UnsolvedError, optimum, warm
from bench.decomposition.presolve import restricted
from bench.solving.methods.base import Job, Method
from bench.solving.methods.guided.lns import NeighbourhoodSearch
from bench.solving.methods.guided.parameters import DEFAULTS, GuidedParameters
from bench.solving.methods.guided.state import SearchState
from bench.solving.search import Search, with_decisions
from bench.storage.records import Preparation
from cases import Case, InputError
from cases.files import parse
from formulations import FlowLimit, Problem
from formulations.ir import Bools, Floats

# A reduced cost is trusted to this many dollars, and this share of the bound.
_DOUBT, _RELATIVE_DOUBT = 1e-3, 1e-7


class Guided(Method):
    """To vary it, register `Guided("name", first_size=400)`: any fields of GuidedParameters."""

    name = "guided"
    description = "the variant's relaxation leads the solver through small sub-MIPs"
    note = (
        "Under the guided method, times include building the model and solving its relaxation, "
        "whose LPs go to HiGHS under every solver."
    )
    self_contained = True
    parameters: GuidedParameters = DEFAULTS

    def __init__(self, name: str | None = None, **parameters: JsonValue) -> None:
        self.name = name or self.name
        given = self.parameters.model_dump() | parameters
        self.parameters = parse(GuidedParameters, given, f"The method {self.name}")

    def stored_parameters(self) -> dict[str, JsonValue]:
        return self.parameters.model_dump(mode="json")

    def prepare(self, case: Case, watch: Deadline) -> Preparation:
        return Preparation()

    def solve(self, job: Job) -> Search:
        if job.preparation.flow_limits or job.preparation.commitments:
            raise InputError(f"The method {self.name} takes no prepared flow rows or commitments.")
        # Idle BLAS threads spin, on the cores that the method's own threads need.
        with threadpool_limits(1, "blas") if job.settings.threads > 1 else nullcontext():
            return guided_search(job, self.parameters)


def guided_search(job: Job, parameters: GuidedParameters = DEFAULTS) -> Search:
    state = SearchState(job, parameters)
    relaxation = _relax(state)
    if relaxation and not state.ending:
        NeighbourhoodSearch(state, relaxation).run()
    if not state.ending:
        state.tell("whole model")
        solve_whole_model(state, relaxation)
    else:
        state.finish()
    search = state.search
    # These would describe the last stage alone.
    search.presolved_size = search.root_bound = search.work = None
    return search


def _relax(state: SearchState) -> Relaxation | None:
    """The relaxation as far as it got. If it has no optimum, the solver will say why."""
    relaxation, watch = None, state.watch.share(state.parameters.relaxation_share)
    state.tell("relaxation")
    with suppress(UnsolvedError):
        relaxation = Relaxation(
            state.system, merit_order_prices(state.job.case), watch, state.parameters
        )
        for _ in relaxation.rounds():
            if np.isfinite(relaxation.bound):
                state.search.note(state.time, bound=relaxation.bound)
            state.tell("relaxation")
            if state.ending:
                break
        if relaxation.solved:
            state.search.relaxation = relaxation.bound, state.time
        return relaxation
    return relaxation if watch.over else None


def solve_whole_model(course: SearchState, relaxation: Relaxation | None) -> None:
    """Warm start from the best schedule, with reduced-cost fixing.

    A decision stays fixed if changing it would alone use up the gap, which caps the bound.
    """
    search, system, best = course.search, course.system, course.best
    fixed = np.zeros(system.columns, dtype=bool)
    if relaxation and best is not None:
        with suppress(UnsolvedError):
            fixed, search.bound_cap = _reduced_cost_fixing(course, relaxation, best)
    at = np.flatnonzero(fixed)

    def build(added: Sequence[FlowLimit]) -> Problem:
        # Flow rows bring their columns at the end, so the others keep their places.
        problem = course.job.build(added) if added else course.job.problem
        if best is None:
            return problem
        return replace(problem, model=with_decisions(problem.model, at, best))

    search.rebuild, search.added = build, list(system.flows.limits)
    if relaxation and best is not None:
        search.added = system.flows.tight_limits(relaxation.x, best)
    problem = build(search.added)
    if best is not None:
        search.settings = replace(search.settings, start=_completed(course, problem, best))
    if search.end.bound is not None:
        # The solver does not know what the tree has proved.
        target = highest_cost_within(search.settings.gap, search.end.bound)
        search.settings = replace(search.settings, target=target)
    search.note(course.time)
    search.run(problem)


def _reduced_cost_fixing(
    state: SearchState, relaxation: Relaxation, best: Floats
) -> tuple[Bools, float]:
    """The integer columns to hold, and the least that a schedule costs which changes one."""
    system, model = state.system, state.system.model
    reduced = relaxation.lagrangian.reduced_costs(relaxation.center, state.watch)
    doubt = _DOUBT + _RELATIVE_DOUBT * abs(relaxation.bound)
    changed = relaxation.bound + np.abs(reduced) - doubt
    cost = system.cost(best)
    enough = cost - state.search.settings.gap * abs(cost)
    held = np.rint(best) == np.where(reduced > 0, model.lower, model.upper)
    fixed = model.integer & held & (np.abs(reduced) > doubt) & (changed > enough)
    return fixed[: system.columns], float(changed[fixed].min(initial=np.inf))


def _completed(state: SearchState, problem: Problem, best: Floats) -> Floats | None:
    """The best schedule in the columns of a problem with flow rows."""
    own, columns = state.system.columns, len(problem.model.cost)
    x = np.pad(best[:own], (0, columns - own))
    with suppress(UnsolvedError):
        if part := restricted(problem.model, np.arange(columns) >= own, x):
            return part.expand(optimum(warm(part.model), state.watch))
    return None
