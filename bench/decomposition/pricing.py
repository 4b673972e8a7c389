"""The pricing problems: each block's best solution at given prices, and the bound that follows."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from highspy import Highs
from scipy.sparse import csc_array

from bench.basics.deadline import NEVER, Deadline
from bench.basics.work import side_by_side
from bench.decomposition.blocks import BlockModel
from bench.decomposition.lp import CHOOSE_SIMPLEX, NEGLIGIBLE, SHORT_SOLVES, least, optimum
from bench.solvers.base import Options, submodel
from bench.solvers.highs import load
from formulations.ir import Bools, Floats, Ints, Model

# Relaxed blocks share one LP of about this many columns, which saves calls and keeps each quick.
BATCH_COLUMNS = 3000
INTEGRAL = 1e-7
# The work of an exact pricer.
_SECONDS_A_COLUMN = 6e-7
# On a single plant these cost more than the search they would shorten.
PLAIN_SEARCH: Options = {
    "mip_rel_gap": 0.0,
    "presolve": "off",
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Pricer(Protocol):
    """An exact algorithm for some blocks. `columns` are all of theirs in the model."""

    @property
    def columns(self) -> Ints: ...

    def minimise(self, cost: Floats) -> tuple[Floats, float]:
        """The best solution in those columns, and a lower bound on its cost."""


class MilpPricer:
    """For any block: a warm LP, with the MILP behind it for when the LP comes out fractional."""

    def __init__(self, model: Model, options: Options | None = None) -> None:
        self._model = model
        self.lp = load(model.relaxed(), {"simplex_strategy": CHOOSE_SIMPLEX, **(options or {})})
        self._milp: Highs | None = None
        self._last: tuple[tuple[bytes, bool], tuple[Floats, float]] | None = None

    def minimise(
        self, cost: Floats, *, exact: bool, watch: Deadline = NEVER
    ) -> tuple[Floats, float]:
        if self._last is None or self._last[0] != (cost.tobytes(), exact):
            self._last = (cost.tobytes(), exact), self._minimum(cost, exact, watch)
        return self._last[1]

    def _minimum(self, cost: Floats, exact: bool, watch: Deadline) -> tuple[Floats, float]:
        columns = np.arange(len(cost), dtype=np.int32)
        self.lp.changeColsCost(len(cost), columns, cost)
        x = optimum(self.lp, watch)
        integers = x[self._model.integer]
        if not exact or np.all(np.abs(integers - np.rint(integers)) < INTEGRAL):
            return x, float(cost @ x)
        self._milp = self._milp or load(self._model, PLAIN_SEARCH)
        self._milp.changeColsCost(len(cost), columns, cost)
        x = optimum(self._milp, watch)
        return x, min(float(cost @ x), self._milp.getInfo().mip_dual_bound)


@dataclass(frozen=True)
class PricingSolution:
    """Each block's best solution as a column of `points`, and a bound on their total cost."""

    points: csc_array
    bound: float


class Pricing:
    """The blocks: the owners that have a `priced` column, and a row among the first `own_rows`.

    Blocks go to `pricers` first. Of the rest, those with a `plants` column are solved one by one
    and may be MILPs, and the others are relaxed. `of_column` and `of_row` give each column's and
    row's block, or -1. `known` keeps LPs by their hash, so that a later search finds them warm.
    """

    def __init__(
        self,
        model: Model,
        own_rows: int,
        priced: Bools,
        plants: Bools,
        known: dict[str, MilpPricer] | None,
        *,
        pricers: Sequence[Pricer] = (),
        options: Options | None = None,
    ) -> None:
        owners = np.intersect1d(model.column_owner[priced], model.row_owner[:own_rows])
        owners = owners[owners >= 0]
        self.count, self._pricers, self._shared = len(owners), pricers, known is not None
        number = np.full(len(model.owners) + 1, -1)
        number[owners] = np.arange(self.count)
        self.of_column: Ints = number[model.column_owner]
        self.of_row: Ints = number[model.row_owner]

        sizes = np.bincount(self.of_column + 1, minlength=self.count + 1)[1:]
        alone = np.isin(np.arange(self.count), self.of_column[plants])
        batch = np.where(alone, -1 - np.arange(self.count), np.cumsum(sizes) // BATCH_COLUMNS)
        batch = np.append(batch + self.count, -1)
        for pricer in pricers:
            batch[self.of_column[pricer.columns]] = -1
        self.batches: list[tuple[Ints, MilpPricer]] = []
        for at, rows in zip(
            _groups(batch[self.of_column]), _groups(batch[self.of_row]), strict=True
        ):
            # The costs change at every step, so they are no part of an LP's identity.
            part = replace(submodel(model, rows, at), cost=np.zeros(len(at)))
            part = part if alone[self.of_column[at[0]]] else part.relaxed()
            if known is not None and (digest := part.digest()) not in known:
                known[digest] = MilpPricer(part, options)
            self.batches.append((at, MilpPricer(part, options) if known is None else known[digest]))

    def solve(self, cost: Floats, *, exact: bool, watch: Deadline = NEVER) -> tuple[Floats, float]:
        """Minimise `cost` over every block, with MILPs if `exact`. Other columns are left at 0."""

        def priced(task: tuple[Ints, Pricer | MilpPricer]) -> tuple[Floats, float]:
            at, pricer = task
            if isinstance(pricer, MilpPricer):
                return pricer.minimise(cost[at], exact=exact, watch=watch)
            watch.clock.add(_SECONDS_A_COLUMN * len(at))
            return pricer.minimise(cost[at])

        tasks: list[tuple[Ints, Pricer | MilpPricer]] = [(p.columns, p) for p in self._pricers]
        tasks += self.batches
        x, bound = np.zeros(len(cost)), 0.0
        found = side_by_side(priced, tasks, 1 if self._shared else watch.threads)
        for (at, _), (solution, value) in zip(tasks, found, strict=True):
            x[at], bound = solution, bound + value
        return x, bound

    def respond(self, cost: Floats, *, exact: bool) -> PricingSolution:
        x, bound = self.solve(cost, exact=exact)
        used = np.flatnonzero(np.abs(x) > 1e-11)
        points = csc_array((x[used], (used, self.of_column[used])), shape=(len(x), self.count))
        return PricingSolution(points, bound)


class Lagrangian:
    """The Lagrangian function of all linking and flow rows.

    The blocks with an `exact` column keep their integrality, and the others are relaxed.
    """

    def __init__(
        self, system: BlockModel, exact: Bools | None = None, pricers: Sequence[Pricer] = ()
    ) -> None:
        self._system, every = system, system.block >= 0
        # Identical units share an LP, and at the same prices one solve.
        known: dict[str, MilpPricer] | None = None if exact is None else {}
        exact = np.zeros_like(every) if exact is None else exact
        self._pricing = Pricing(
            system.model, system.rows, every, exact, known, pricers=pricers, options=SHORT_SOLVES
        )

    def of(self, system: BlockModel) -> "Lagrangian":
        """That of the same blocks under other linking rows, with the same warm LPs."""
        other = copy(self)
        other._system = system
        return other

    def at(self, prices: Floats, watch: Deadline) -> tuple[Floats, float]:
        """The pricing solution, which may be infinite, and its bound on the whole problem."""
        system, model = self._system, self._system.model
        cost, loose = system.priced_cost(prices), system.block < 0
        x, bound = self._pricing.solve(cost, exact=True, watch=watch)
        slope, lower, upper = cost[loose], model.lower[loose], model.upper[loose]
        idle = np.where(np.isfinite(lower), lower, np.minimum(upper, 0))
        x[loose] = np.select([slope < -NEGLIGIBLE, slope > NEGLIGIBLE], [upper, lower], idle)
        low = np.append(model.row_lower[system.linking :], np.full(len(system.flows), -np.inf))
        high = np.append(model.row_upper[system.linking :], system.flows.upper)
        rows = least(prices, low[: len(prices)], high[: len(prices)])
        return x, bound + model.offset + rows + least(slope, lower, upper)

    def reduced_costs(self, prices: Floats, watch: Deadline) -> Floats:
        """The least by which each column's move off its bound raises the cost above the bound."""
        self.at(prices, watch)
        cost = self._system.priced_cost(prices)
        for at, pricer in self._pricing.batches:
            cost[at] = pricer.lp.getSolution().col_dual
        return cost


def _groups(batch: Ints) -> list[Ints]:
    """The places of each batch number from 0 up."""
    order = np.argsort(batch, kind="stable")
    _, starts = np.unique(batch[order], return_index=True)
    return [group for group in np.split(order, starts[1:]) if len(group) and batch[group[0]] >= 0]
