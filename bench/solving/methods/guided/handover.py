"""The last stage: the whole model goes to the solver, with the best schedule as its start."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bench.solving.methods.guided.course import Course
from bench.solving.relaxation.reduction import restricted
from bench.solving.relaxation.rounds import Relaxation
from bench.solving.relaxation.warm import UnsolvedError, optimum, warm
from bench.solving.rounds import with_decisions
from formulations import FlowLimit, Problem
from formulations.ir import Bools, Floats

# A reduced cost is trusted to this many dollars, and this share of the bound.
_DOUBT, _RELATIVE_DOUBT = 1e-3, 1e-7


def hand_over(course: Course, relaxation: Relaxation | None) -> None:
    """Decisions whose change alone would use up the gap stay fixed, which caps the bound."""
    search, system, best = course.search, course.system, course.best
    fixed = np.zeros(system.columns, dtype=bool)
    if relaxation and best is not None:
        with suppress(UnsolvedError):
            fixed, search.bound_cap = _too_dear_to_change(course, relaxation, best)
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
    search.note(course.time)
    search.run(problem)


def _too_dear_to_change(
    course: Course, relaxation: Relaxation, best: Floats
) -> tuple[Bools, float]:
    """The integer columns to hold, and the least that a schedule costs which changes one."""
    system, model = course.system, course.system.model
    reduced = relaxation.responses.reduced_costs(relaxation.prices, course.watch)
    doubt = _DOUBT + _RELATIVE_DOUBT * abs(relaxation.bound)
    changed = relaxation.bound + np.abs(reduced) - doubt
    cost = system.cost(best)
    enough = cost - course.search.settings.gap * abs(cost)
    held = np.rint(best) == np.where(reduced > 0, model.lower, model.upper)
    fixed = model.integer & held & (np.abs(reduced) > doubt) & (changed > enough)
    return fixed[: system.columns], float(changed[fixed].min(initial=np.inf))


def _completed(course: Course, problem: Problem, best: Floats) -> Floats | None:
    """The best schedule in the columns of a problem with flow rows."""
    own, columns = course.system.columns, len(problem.model.cost)
    x = np.pad(best[:own], (0, columns - own))
    with suppress(UnsolvedError):
        if part := restricted(problem.model, np.arange(columns) >= own, x):
            return part.expand(optimum(warm(part.model), course.watch))
    return None
