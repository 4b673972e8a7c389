"""The Lagrangian dual of a case with every owner priced exactly: its convex-hull prices."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from bench.basics.deadline import NEVER, Deadline
from bench.decomposition.blocks import BlockModel
from bench.decomposition.boxstep import GenerationParameters, MasterSolution
from bench.decomposition.column_and_row import LazyRowGeneration, Relaxation, merit_order_prices
from bench.decomposition.lp import InfeasibleError, UnsolvedError
from bench.decomposition.master import MixedMaster
from bench.decomposition.pricing import Lagrangian
from bench.decomposition.unit_dp import unit_pricer
from cases.model import Case
from formulations import Problem, Variant, build
from formulations.ir import Bools, Floats

# The LP's duals are near the optimum, so the boxes start small.
_PARAMETERS = GenerationParameters(
    first_step=0.002, first_flow_step=0.002, exact_within=-1, box_growth=1.5
)
# Under a deadline, the LP relaxation gets this share of the time.
_RELAXATION_SHARE = 0.5


class DualSolution(NamedTuple):
    """`duals` of all the problem's rows, which prove `bound`. No duals prove more than `upper`."""

    problem: Problem
    duals: Floats
    bound: float
    upper: float
    converged: bool


def lagrangian(problem: Problem, duals: Floats) -> tuple[float, Floats]:
    """The bound that these duals of the linking rows prove, and every owner's best schedule."""
    system = BlockModel(problem)
    x, bound = _exact(system).at(duals[system.order[system.linking :]], NEVER)
    return bound, x[: system.columns]


def relaxation_duals(case: Case, variant: Variant, watch: Deadline | None = None) -> DualSolution:
    """The duals of a variant's LP relaxation under all flow limits, or the best by the deadline."""
    system = BlockModel(build(case, variant, flow_limits=[]))
    found = _relaxed(system, case, watch or NEVER)
    upper = found.cost if found.solved else np.inf
    return DualSolution(
        *_named(case, variant, system, found.center), found.bound, upper, found.solved
    )


class LagrangianDual(LazyRowGeneration):
    """Dantzig-Wolfe decomposition from the LP relaxation's duals (Andrianesis et al. 2022).

    Blocks with no integer column are their own convex hulls, and stay in the master by column.
    """

    def __init__(self, case: Case, variant: Variant, watch: Deadline | None = None) -> None:
        self._case, self._variant, self.deadline = case, variant, watch or NEVER
        self.system = system = BlockModel(build(case, variant, flow_limits=[]))
        relaxation = _relaxed(system, case, self.deadline.share(_RELAXATION_SHARE))
        super().__init__(system.model, len(relaxation.center), relaxation.usual, _PARAMETERS)
        self.center, relaxed, free = relaxation.center, relaxation.x, relaxation.moved
        del relaxation
        self._lagrangian, self.upper = _exact(system), np.inf
        x, self.bound = self._lagrangian.at(self.center, NEVER)
        mixed = _integer_blocks(system)
        self.master: MixedMaster = MixedMaster.around(system, relaxed, x, mixed, _PARAMETERS)
        self.master.grow(free & ~mixed)

    def maximise(self, gap: float, start: Floats | None = None) -> DualSolution:
        """Go on to this relative gap, or to the deadline. `start` is a schedule's solution.

        Raises InfeasibleError if no mixture of the owners' schedules meets the linking rows.
        """
        if start is not None:
            x, columns = self.master.base.copy(), self.system.columns
            x[:columns] = start[:columns]
            self.master.take(x)
        with _until(self.deadline):
            for _ in self.iterate(-np.inf):
                if self._proves(gap):
                    break
        named = _named(self._case, self._variant, self.system, self.center)
        return DualSolution(*named, self.bound, max(self.upper, self.bound), self._proves(gap))

    def shift(self, change: Floats) -> None:
        """Move the linking rows' limits by these amounts, one for each row of the problem."""
        system = self.system
        change = np.pad(change, (0, system.rows))[system.order]
        system.model.row_lower[:] += change
        system.model.row_upper[:] += change
        self.master.follow_limits(np.flatnonzero(change))
        self.bound, self.upper = self._lagrangian.at(self.center, NEVER)[1], np.inf

    def _proves(self, gap: float) -> bool:
        return self.upper < np.inf and self.upper - self.bound <= gap * max(abs(self.upper), 1)

    def _solve_master(self) -> MasterSolution:
        solution = super()._solve_master()
        self._boxed = solution.pressed.any()
        return solution

    def _separate(self) -> bool:
        if not (broken := super()._separate()) and not self._boxed:
            self.upper = min(self.upper, self.cost)
        return broken

    def _generate(self, prices: Floats) -> tuple[float, int]:
        x, bound = self._lagrangian.at(prices, self.deadline)
        return bound, self.master.take(x)


def _integer_blocks(system: BlockModel) -> Bools:
    return np.isin(system.block, system.block[system.model.integer]) & (system.block >= 0)


def _exact(system: BlockModel) -> Lagrangian:
    units = unit_pricer(system.problem)
    return Lagrangian(system, _integer_blocks(system), [units] if units else [])


def _relaxed(system: BlockModel, case: Case, deadline: Deadline) -> Relaxation:
    """The relaxation as far as it gets by the deadline. Its first prices are always tried."""
    relaxation = Relaxation(system, merit_order_prices(case), NEVER)
    relaxation.deadline = deadline
    with _until(deadline):
        deque(relaxation.rounds(), maxlen=0)
    return relaxation


@contextmanager
def _until(deadline: Deadline) -> Iterator[None]:
    try:
        yield
    except UnsolvedError as error:
        if isinstance(error, InfeasibleError) or not deadline.over:
            raise


def _named(
    case: Case, variant: Variant, system: BlockModel, prices: Floats
) -> tuple[Problem, Floats]:
    """The problem with the flow rows that have a price, and the prices as duals of its rows."""
    linking, flows = np.split(prices, [system.rows - system.linking])
    priced = {
        limit: price for limit, price in zip(system.flows.limits, flows, strict=False) if price
    }
    problem = build(case, variant, flow_limits=priced) if priced else system.problem
    model = problem.model
    duals = np.zeros(len(model.row_lower))
    duals[system.order[system.linking :]] = linking
    if priced and problem.flows:
        place = {kind: k for k, kind in enumerate(problem.flows.kinds)}
        limits = sorted(priced, key=lambda limit: (place[limit._replace(hour=0)], limit.hour))
        duals[-len(limits) :] = [priced[limit] for limit in limits]
        # The rows between define each bus's supply, a free column that must earn nothing.
        defining = model.matrix[system.rows : -len(limits)]
        earned = np.where(np.isinf(model.lower), duals @ model.matrix, 0)
        earned[: system.columns] = 0
        duals[system.rows : -len(limits)] = -(defining @ earned)
    return problem, duals
