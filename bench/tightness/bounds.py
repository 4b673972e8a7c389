"""The two ends of the distance: a variant's relaxation and the convex hull, with their prices."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bench.basics.deadline import NEVER, Deadline
from bench.decomposition.dantzig_wolfe import NEAR, Decomposition, RowName
from bench.decomposition.lagrangian_dual import LagrangianDual
from bench.decomposition.lazy_rows import solve_with_lazy_rows
from bench.decomposition.lp import UnsolvedError, optimum
from bench.solvers.highs import load
from cases import Case, Offers
from formulations import FlowLimit, Problem, Variant, build
from formulations.catalogue.tight import strongest
from formulations.ir import Floats, Ints

# The relative precision of the hull bound.
PRECISION = 1e-8

Prices = Mapping[RowName, float]


class Hull(NamedTuple):
    """The hull bound lies from `bound`, which `prices` prove, to `upper`."""

    bound: float
    upper: float
    prices: Prices
    flow_limits: frozenset[FlowLimit]


def solve_hull(case: Case, offers: Offers, watch: Deadline, *, plants_only: bool) -> Hull:
    """That of `prices --rule hull` or, with regular units left relaxed, that of `hull`."""

    def in_time() -> None:
        if watch.over:
            raise UnsolvedError

    if plants_only:
        found = Decomposition(case, on_step=in_time).solve(strongest(offers), PRECISION, exact=True)
        problem, duals = found.problem, found.search.center
        bound, upper = found.search.bound, found.search.cost
    else:
        dual = LagrangianDual(case, strongest(offers), watch)
        problem, duals, bound, upper, _ = dual.maximise(PRECISION)
    return Hull(bound, max(bound, upper), _named(problem, duals), problem.flow_limits)


class Relaxed:
    """A variant's LP under all flow limits, which has rows for `limits` and for those it breaks."""

    def __init__(
        self, case: Case, variant: Variant, limits: Iterable[FlowLimit], watch: Deadline = NEVER
    ) -> None:
        def solve(problem: Problem) -> Floats:
            self._lp = load(problem.model.relaxed())
            self.x = optimum(self._lp, watch)
            return self.x

        def extend(broken: list[FlowLimit], problem: Problem, x: Floats) -> Problem:
            more = {*problem.flow_limits, *broken, *problem.near_limits(x, NEAR)}
            return build(case, variant, flow_limits=more)

        first = build(case, variant, flow_limits=limits)
        self.problem, _ = solve_with_lazy_rows(first, solve, extend)
        self.bound = self._cost(self.x)
        self.prices = _named(self.problem, np.array(self._lp.getSolution().row_dual))

    def gain(self, columns: Ints, coefficients: Floats, upper: float) -> float:
        """How far one more row raises the bound, at least: it gets no further flow rows."""
        lp, basis = self._lp, self._lp.getBasis()
        lp.addRow(-np.inf, upper, len(columns), columns.astype(np.int32), coefficients)
        try:
            return max(self._cost(optimum(lp)) - self.bound, 0.0)
        finally:
            lp.deleteRows(1, np.array([lp.getNumRow() - 1], dtype=np.int32))
            lp.setBasis(basis)

    def _cost(self, x: Floats) -> float:
        return float(self.problem.model.cost @ x) + self.problem.model.offset


def priced_cost(problem: Problem, prices: Prices) -> Floats:
    """Each column's own cost, less what it earns at these prices."""
    duals = np.zeros(len(problem.model.row_lower))
    for row, name in _market_rows(problem):
        duals[row] = prices.get(name, 0.0)
    return np.asarray(problem.model.cost - duals @ problem.model.matrix)


def _named(problem: Problem, duals: Floats) -> Prices:
    return {name: float(duals[row]) for row, name in _market_rows(problem)}


def _market_rows(problem: Problem) -> Iterator[tuple[int, RowName]]:
    """The linking rows that the case itself has, and so every variant."""
    for family in problem.model.row_blocks:
        if family.start >= problem.coupling_rows.start:
            for row, member in enumerate(family.members(), family.start):
                if problem.model.row_owner[row] < 0:
                    yield row, (family.name, *member)
