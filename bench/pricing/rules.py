"""The three pricing rules, each of which gives the duals of the rows that link the owners."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from highspy import Highs

from bench.basics.deadline import Deadline
from bench.basics.gaps import rounding
from bench.decomposition.lagrangian_dual import LagrangianDual, lagrangian, relaxation_duals
from bench.decomposition.lazy_rows import solve_with_lazy_rows
from bench.decomposition.lp import InfeasibleError, UnsolvedError, optimum
from bench.decomposition.pricing import INTEGRAL
from bench.pricing.clearing import is_small
from bench.pricing.duals import Duals
from bench.pricing.settlement import net_injections
from bench.solvers.highs import load
from cases import Case, Schedule
from formulations import FlowLimit, Problem, Variant, build
from formulations.ir import Floats, Model
from formulations.ir.pinning import held_to
from formulations.system.grid import Grid
from formulations.system.limits import LIMIT_ROWS

# Flow limits loaded above this share of their rating get a row along with the broken ones.
_NEAR = 0.98
# The MW by which demand and requirements are moved to see whether the duals jump. The hull's
# search must be paid more for a jump than its gap, so it needs the larger step.
_LP_NUDGE, _HULL_NUDGE = 1e-4, 1e-2
# The gap at which the hull's prices are sharp enough to be tested so.
SHARP_GAP = 1e-9


class RuleResult(NamedTuple):
    """`upper` limits the best bound where that is known. `others` are further optimal duals.

    They are None if not looked for, and a None among them stands for duals without limit.
    """

    duals: Duals
    converged: bool = True
    upper: float | None = None
    others: list[Duals | None] | None = None


def lmp(case: Case, variant: Variant, schedule: Schedule, watch: Deadline) -> RuleResult:
    """Locational marginal prices: the duals of the dispatch (O'Neill and others 2005)."""
    timelines = {name: p.configuration for name, p in schedule.combined_cycle_plants.items()}
    on = np.array([schedule.thermal_generators[name].on for name in case.thermal_generators], float)

    def dispatch(problem: Problem) -> Model:
        return held_to(problem.pinned(timelines), problem.commitment, on)

    limits: list[FlowLimit] = []
    if case.network:
        grid = Grid(case, case.network)
        limits = grid.loaded(net_injections(case, schedule), _NEAR, np.array(-_LP_NUDGE))
    return _lp_duals(case, variant, limits, dispatch, watch)


def relaxed(case: Case, variant: Variant, watch: Deadline) -> RuleResult:
    """The duals of the variant's LP relaxation."""
    if is_small(case):
        # The whole LP also says whether its duals are unique, but has none until it is solved.
        with suppress(UnsolvedError):
            return _lp_duals(case, variant, [], lambda p: p.model.relaxed(), watch.share(0.5))
    found = relaxation_duals(case, variant, watch)
    return RuleResult(Duals(found.problem, found.duals), found.converged)


def hull(case: Case, variant: Variant, gap: float, watch: Deadline) -> RuleResult:
    """Convex-hull prices, which maximise the Lagrangian bound (Gribik, Hogan and Pope 2007)."""
    dual = LagrangianDual(case, variant, watch)
    best = dual.maximise(gap)
    result = RuleResult(Duals(best.problem, best.duals), best.converged, best.upper)
    if not best.converged or gap > SHARP_GAP:
        return result
    nudge = _HULL_NUDGE * _direction(build(case, variant, flow_limits=[]).model)
    others: list[Duals | None] = []
    for step in (nudge, -2 * nudge):
        dual.shift(step)
        try:
            found = dual.maximise(SHARP_GAP)
        except InfeasibleError:
            others.append(None)
            continue
        if not found.converged:
            return result
        other = Duals(found.problem, found.duals)
        # The step may have passed a kink nearby, beyond which the duals are no longer optimal.
        if lagrangian(*other)[0] >= best.bound - rounding(best.bound):
            others.append(other)
    return result._replace(others=others)


def _lp_duals(
    case: Case,
    variant: Variant,
    limits: Iterable[FlowLimit],
    model_of: Callable[[Problem], Model],
    watch: Deadline,
) -> RuleResult:
    """The duals of a model of the case, under all flow limits."""
    solved: list[tuple[Model, Highs]] = []

    def solve(problem: Problem) -> Floats:
        model = model_of(problem)
        solved[:] = [(model, highs := load(model.relaxed()))]
        return _made_whole(model, highs, 1e-7 if is_small(case) else 1e-4, watch)

    def extend(broken: list[FlowLimit], problem: Problem, x: Floats) -> Problem:
        rows = {*problem.flow_limits, *broken, *problem.near_limits(x, _NEAR)}
        return build(case, variant, flow_limits=rows)

    problem, _ = solve_with_lazy_rows(build(case, variant, flow_limits=limits), solve, extend)
    ((model, highs),) = solved
    result = RuleResult(Duals(problem, _least_on_limits(model, highs, watch)))
    nudge, others = _LP_NUDGE * _direction(model), list[Duals | None]()
    for step in (nudge, -nudge):
        for row in np.flatnonzero(step).tolist():
            bounds = model.row_lower[row] + step[row], model.row_upper[row] + step[row]
            highs.changeRowBounds(row, *bounds)
        try:
            optimum(highs, watch)
        except InfeasibleError:
            others.append(None)
        except UnsolvedError:
            return result
        else:
            others.append(Duals(problem, np.array(highs.getSolution().row_dual)))
    return result._replace(others=others)


def _least_on_limits(model: Model, highs: Highs, watch: Deadline) -> Floats:
    """Of a solved LP's optimal duals, those that price the case's limits least.

    A limit on fixed commitments is met exactly but holds nothing back, so any price up to its
    penalty is optimal. Easing the limits a little selects the least, and the basis then stays.
    """
    first = np.array(highs.getSolution().row_dual)
    spans = (block.span for block in model.row_blocks if block.name in LIMIT_ROWS)
    rows = [row for span in spans for row in range(span.start, span.stop)]
    if not first[rows].any():
        return first

    def ease(by: float) -> None:
        for row in rows:
            highs.changeRowBounds(row, model.row_lower[row] - by, model.row_upper[row] + by)

    try:
        for by in (_LP_NUDGE, 0.0):
            ease(by)
            optimum(highs, watch)
    except UnsolvedError:
        ease(0.0)
        return first
    return np.array(highs.getSolution().row_dual)


def _made_whole(model: Model, highs: Highs, gap: float, watch: Deadline) -> Floats:
    """The LP's optimum, after fixing the integers if they matter.

    With the commitment fixed, those left choose a store's mode or a stretch of a non-convex curve.
    """
    x = optimum(highs, watch)
    at = np.flatnonzero(model.integer & (model.lower < model.upper)).astype(np.int32)
    if (np.abs(x[at] - np.rint(x[at])) < INTEGRAL).all():
        return x
    whole = optimum(load(model, {"mip_rel_gap": gap}), watch)
    if model.cost @ (whole - x) <= rounding(float(model.cost @ x)):
        return x
    highs.changeColsBounds(len(at), at, np.rint(whole[at]), np.rint(whole[at]))
    return optimum(highs, watch)


def _direction(model: Model) -> Floats:
    """A seeded random direction in the demands, requirements and ratings.

    If the optimal duals are many, then almost any direction and its opposite end at two of them.
    """
    direction, random = np.zeros(len(model.row_lower)), np.random.default_rng(0)
    for block in model.row_blocks:
        if block.name in ("balance", "reserve", "requirement", "flow"):
            signs = random.choice([-1, 1], block.size)
            direction[block.span] = signs * random.uniform(0.5, 1, block.size)
    return direction * (np.diff(model.matrix.indptr) > 0)
