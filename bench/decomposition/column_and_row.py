"""A variant's LP relaxation under all flow limits, solved on the few columns that prices move."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from bench.basics.deadline import Deadline
from bench.decomposition.blocks import BlockModel
from bench.decomposition.boxstep import (
    DEFAULTS,
    ColumnGeneration,
    GenerationParameters,
    MasterSolution,
)
from bench.decomposition.master import CompactMaster
from bench.decomposition.pricing import Lagrangian
from bench.decomposition.whole_lp import whole_optimum
from cases.model import Case, CostPoint, ThermalGenerator
from cases.transform.periods import per_period
from formulations.common.curves import lower_hull
from formulations.ir import Bools, Floats

_SAME = 1e-7
_EXACT = 1e-8


class LazyRowGeneration(ColumnGeneration):
    """Column generation on a master that takes in flow rows as they break."""

    system: BlockModel
    master: CompactMaster
    deadline: Deadline

    def _solve_master(self) -> MasterSolution:
        new = (0, self.system.price_count - len(self._step))
        flow_step = self._parameters.first_flow_step * self.usual
        self._step = np.pad(self._step, new, constant_values=flow_step)
        center = np.pad(self.center, (0, len(self._step) - len(self.center)))
        return self.master.solve(center - self._step, center + self._step, self.deadline)

    def _separate(self) -> bool:
        return self.master.guard(self.x)


class Relaxation(LazyRowGeneration):
    """Column-and-row generation (Sadykov and Vanderbeck 2013).

    A column joins the master once a pricing solution differs in it from the master's base. As the
    prices settle, most columns cease to matter, and the master is purged of them, as a bundle is
    compressed. `moved` marks all that have ever been in it.
    Raises UnsolvedError if time runs out, or if there seems to be no optimum.
    """

    def __init__(
        self,
        system: BlockModel,
        energy_prices: Floats,
        watch: Deadline,
        parameters: GenerationParameters = DEFAULTS,
    ) -> None:
        usual = float(np.abs(energy_prices).mean())
        super().__init__(system.model, system.price_count, usual, parameters)
        self.system, self.lagrangian, self.deadline = system, Lagrangian(system), watch
        balance, step = np.flatnonzero(system.balance >= 0), np.zeros(system.price_count)
        self.center[balance] = energy_prices[system.balance[balance]]
        step[balance] = self._step[balance]
        lower, _ = self.lagrangian.at(self.center - step, watch)
        first, self.bound = self.lagrangian.at(self.center, watch)
        higher, _ = self.lagrangian.at(self.center + step, watch)
        self.x = self._at_center = np.nan_to_num(first, posinf=0, neginf=0)
        self.master = CompactMaster(system, self.x, parameters)
        self.moved: Bools = np.zeros(len(first), dtype=bool)
        self._recent = deque[Floats](maxlen=parameters.kept_solutions)
        self._free(lower, first, higher)
        self.solved, self._purged_at = False, self.bound

    def rounds(self) -> Iterator[None]:
        """Yield after each round, until `x` is the relaxation's optimum."""
        given, system = self._parameters, self.system
        most = max(given.many_linking_rows, given.whole_lp_share * system.rows)
        if len(system.limited_rows) <= most:
            yield from self.iterate(_EXACT)
            self.solved = self.within(_EXACT)
            return
        yield from islice(self.iterate(_EXACT), given.seeding_rounds)
        x, prices = whole_optimum(system, self.deadline)
        priced, bound = self.lagrangian.at(prices, self.deadline)
        self.x, self.cost, self.solved = x, system.cost(x), True
        self.moved |= _differing(self.master.base, [x, priced])
        self._record(prices, bound)
        yield

    def _solve_master(self) -> MasterSolution:
        given, size = self._parameters, self.master.free.sum()
        # Only a higher bound allows another purge, so that the rounds cannot cycle.
        if self.system.columns >= given.purge_from and self.bound > self._purged_at:
            kept = _differing(self._at_center, [self.x, *self._recent])
            if kept.sum() < given.purge_share * size:
                self.master = self.master.purged(self._at_center, kept)
                self._purged_at = self.bound
        return super()._solve_master()

    def _generate(self, prices: Floats) -> tuple[float, int]:
        x, bound = self.lagrangian.at(prices, self.deadline)
        self._recent.append(x)
        if bound > self.bound:
            self._at_center = np.nan_to_num(x, posinf=0, neginf=0)
        return bound, self._free(x)

    def _free(self, *solutions: Floats) -> int:
        self.moved |= (differing := _differing(self.master.base, solutions))
        return self.master.grow(differing)


def _differing(base: Floats, solutions: Sequence[Floats]) -> Bools:
    return np.asarray(np.logical_or.reduce([np.abs(x - base) > _SAME for x in solutions]))


def first_curve(unit: ThermalGenerator) -> list[CostPoint]:
    """A unit's cost curve in the first period."""
    return unit.hourly_production[0] if unit.hourly_production else unit.piecewise_production


def merit_order_prices(case: Case) -> Floats:
    """Where each period's demand meets the offers, with no starts, ramps, limits or network.

    Like the model's duals, they are in dollars per MW and period.
    """
    case, hours = per_period(case), case.time_periods
    steps: list[tuple[float, float]] = []
    for unit in case.thermal_generators.values():
        curve = first_curve(unit)
        forced = [(-np.inf, curve[0].mw)] if unit.must_run and curve else []
        steps += forced + _steps(curve, curve[0] if forced else None)
    for plant in case.combined_cycle_plants.values():
        steps += _steps([p for c in plant.configurations.values() for p in c.piecewise_production])
    table = np.array(steps).reshape(-1, 2)
    renewables = case.renewable_generators.values()
    price = np.vstack(
        [np.tile(table[:, :1], hours), *(u.cost or [0.0] * hours for u in renewables)]
    )
    mw = np.vstack([np.tile(table[:, 1:], hours), *(u.power_output_maximum for u in renewables)])
    if not len(price):
        return np.zeros(hours)
    order = np.argsort(price, axis=0, kind="stable")
    supply = np.take_along_axis(mw, order, axis=0).cumsum(axis=0)
    marginal = np.minimum((supply < np.array(case.demand)).sum(axis=0), len(price) - 1)
    prices = np.take_along_axis(price, order, axis=0)[marginal, np.arange(hours)]
    # At a price beyond the penalty, slack would pay without limit.
    cap = np.inf if case.penalties.balance is None else case.penalties.balance
    return np.asarray(np.clip(np.nan_to_num(prices, neginf=0.0), -cap, cap))


def _steps(points: list[CostPoint], start: CostPoint | None = None) -> list[tuple[float, float]]:
    """The price and MW of each step of the points' lower convex hull, from being off."""
    start = start or CostPoint(mw=0.0, cost=0.0)
    hull = lower_hull([start, *(point for point in points if point.mw > start.mw)])
    return [((b.cost - a.cost) / (b.mw - a.mw), b.mw - a.mw) for a, b in pairwise(hull)]
