"""The restricted master problems: of Dantzig-Wolfe, and of column-and-row generation."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack, vstack

from bench.basics.deadline import NEVER, Deadline
from bench.decomposition.blocks import BlockModel
from bench.decomposition.boxstep import DEFAULTS, GenerationParameters, MasterSolution
from bench.decomposition.lazy_rows import FlowRows
from bench.decomposition.lp import (
    CHOOSE_SIMPLEX,
    LONG_SOLVES,
    NEGLIGIBLE,
    PRIMAL_SIMPLEX,
    SHORT_SOLVES,
    least,
    optimum,
)
from bench.decomposition.presolve import tighten
from bench.decomposition.pricing import Pricing
from bench.solvers.base import Options, submodel
from bench.solvers.highs import load
from formulations.ir import Bools, Floats, Ints, Model

_SAME = 1e-9
_Bound = Floats | float
_NONE: Ints = np.zeros(0, dtype=int)


class RestrictedMaster:
    """One warm LP, whose columns are weights on directions in which `x` may leave `base`.

    A pair of artificial columns on a row keeps it feasible, and their costs bound its price.
    """

    def __init__(self, model: Model, base: Floats, options: Options, flows: FlowRows) -> None:
        self._model, self.base, self._flows = model, base, flows
        self._highs = load(submodel(model, _NONE, _NONE), options)
        # What stands at each place of the LP. Flow rows count on from the model's rows, and
        # block b's convexity row is ~b. The points of block b count on from the model's columns,
        # and row r's artificial columns are ~r.
        self._rows, self._columns = _NONE, _NONE
        self._directions = csc_array((len(base), 0))
        self._sign, self._duals, self._weights = np.zeros(0), np.zeros(0), np.zeros(0)

    def _solve(
        self, lowest: Floats, highest: Floats, first: int, watch: Deadline
    ) -> MasterSolution:
        """The boxes and the prices are those of the rows from `first` on."""
        artificial = np.flatnonzero(self._columns < 0).astype(np.int32)
        row = ~self._columns[artificial] - first
        cost = np.where(self._sign[artificial] > 0, highest[row], -lowest[row])
        self._highs.changeColsCost(len(artificial), artificial, cost)
        self._weights = optimum(self._highs, watch)
        self._duals = np.array(self._highs.getSolution().row_dual)
        prices, priced = np.zeros(len(lowest)), self._rows >= first
        prices[self._rows[priced] - first] = self._duals[priced]
        x, used = self.base + self._directions @ self._weights, self._weights[artificial]
        total = float(self._model.cost @ x + cost @ used) + self._model.offset
        return MasterSolution(x, total, prices, np.bincount(row, used, len(lowest)) > NEGLIGIBLE)

    def _add_points(self, points: csc_array, blocks: Ints) -> int:
        """Add the points of negative reduced cost, or all before the first solve."""
        columns = len(self.base) + blocks
        useful = np.arange(len(blocks))
        if len(self._weights):
            earned = self._duals @ self._entries(self._rows, points, columns)
            useful = np.flatnonzero(self._model.cost @ points - earned < -NEGLIGIBLE)
        self._add_columns(columns[useful], 0, np.inf, points[:, useful])
        return len(useful)

    def _add_columns(
        self, columns: Ints, lower: _Bound, upper: _Bound, directions: csc_array | None = None
    ) -> None:
        """Without `directions`, they are the model's own columns."""
        if directions is None:
            directions = csc_array(eye_array(len(self.base), format="csc")[:, columns])
        entries = csc_array(self._entries(self._rows, directions, columns))
        self._append(columns, directions, entries, lower, upper, np.zeros(len(columns)))

    def _add_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        """The limits are those on the change from `base`."""
        terms = self._entries(rows, self._directions, self._columns)
        starts, at = terms.indptr[:-1].astype(np.int32), terms.indices.astype(np.int32)
        self._highs.addRows(len(rows), lower, upper, terms.nnz, starts, at, terms.data)
        self._rows, self._duals = np.append(self._rows, rows), np.pad(self._duals, (0, len(rows)))

    def _add_model_rows(self, rows: Ints) -> None:
        model = self._model
        held = model.matrix[rows] @ self.base
        self._add_rows(rows, model.row_lower[rows] - held, model.row_upper[rows] - held)

    def _box(self, rows: Ints) -> None:
        places = np.tile(np.flatnonzero(np.isin(self._rows, rows)), 2)
        count = len(places)
        sign = np.repeat([1.0, -1.0], count // 2)
        entries = csc_array((sign, places, np.arange(count + 1)), shape=(len(self._rows), count))
        nowhere = csc_array((len(self.base), count))
        self._append(~self._rows[places], nowhere, entries, 0, np.inf, sign)

    def _entries(self, rows: Ints, directions: csc_array, columns: Ints) -> csr_array:
        """The LP's coefficients in these rows and columns."""
        count = len(self._model.row_lower)
        kind = np.digitize(rows, [0, count])
        points = np.flatnonzero(columns >= len(self.base))
        blocks = columns[points] - len(self.base)
        shape = (len(self._model.owners), len(columns))
        parts = [
            csr_array((np.ones(len(points)), (blocks, points)), shape)[~rows[kind == 0]],
            self._model.matrix[rows[kind == 1]] @ directions,
            self._flows.along(rows[kind == 2] - count, directions),
        ]
        entries = csr_array(vstack(parts, format="csr"))
        return entries[np.argsort(np.argsort(kind, kind="stable"))]

    def _append(
        self,
        columns: Ints,
        directions: csc_array,
        entries: csc_array,
        lower: _Bound,
        upper: _Bound,
        sign: Floats,
    ) -> None:
        cost, zeros = self._model.cost @ directions, np.zeros(len(columns))
        starts, rows = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
        bounds = zeros + lower, zeros + upper
        self._highs.addCols(len(cost), cost, *bounds, entries.nnz, starts, rows, entries.data)
        self._columns, self._sign = np.append(self._columns, columns), np.append(self._sign, sign)
        self._directions = csc_array(hstack([self._directions, directions], format="csc"))

    def drop_rows(self, dropped: Ints) -> None:
        """These rows leave, with their artificial columns."""
        rows, columns = np.isin(self._rows, dropped), np.isin(self._columns, ~dropped)
        self._weights = self._weights[~columns[: len(self._weights)]]
        self._highs.deleteCols(int(columns.sum()), np.flatnonzero(columns).astype(np.int32))
        self._highs.deleteRows(int(rows.sum()), np.flatnonzero(rows).astype(np.int32))
        self._rows, self._duals = self._rows[~rows], self._duals[~rows]
        self._columns, self._sign = self._columns[~columns], self._sign[~columns]
        self._directions = self._directions[:, ~columns]


class DantzigWolfeMaster(RestrictedMaster):
    """Mixes each block's known points. It holds the rows and columns that are in no block."""

    def __init__(self, model: Model, pieces: Pricing, boxed: Ints) -> None:
        columns = len(model.cost)
        super().__init__(model, np.zeros(columns), {}, FlowRows(None, columns))
        self._own, self._boxed = np.flatnonzero(pieces.of_column < 0), boxed
        self._add_model_rows(np.flatnonzero(pieces.of_row < 0))
        self._add_rows(~np.arange(pieces.count), np.ones(pieces.count), np.ones(pieces.count))
        self._add_columns(self._own, model.lower[self._own], model.upper[self._own])
        self._box(boxed)

    def add(self, points: csc_array, pieces: Ints) -> int:
        """Add the points that would lower the master's cost, and say how many there were."""
        return self._add_points(points, pieces)

    def solve(self, lowest: Floats, highest: Floats) -> tuple[float, Floats]:
        """The master's cost and its price on every row of the model, given the `boxed` rows'."""
        box = np.zeros((2, len(self._model.row_lower)))
        box[:, self._boxed] = lowest, highest
        self.solution = self._solve(box[0], box[1], 0, NEVER)
        # New columns leave the basis primal feasible.
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        return self.solution.cost, self.solution.prices

    def pressed(self) -> Bools:
        """The boxed rows whose price is at a bound of its box."""
        return self.solution.pressed[self._boxed]

    def mixture(self) -> Floats:
        """The last solution in the model's own variables."""
        return self.solution.x

    def good_points(self, within: float) -> csc_array:
        """The points whose reduced cost in the last solution is at most `within` dollars."""
        good = np.array(self._highs.getSolution().col_dual) <= within
        return self._directions[:, good & (self._columns >= len(self.base))]

    def own_bound(self, prices: Floats, reduced: Floats) -> float:
        """The Lagrangian's terms from the priced rows and from the master's own columns."""
        model, own = self._model, self._own
        rows = least(prices, model.row_lower, model.row_upper)
        return model.offset + rows + least(reduced[own], model.lower[own], model.upper[own])


class CompactMaster(RestrictedMaster):
    """The model's own LP, on its `free` columns and on the flow rows that have been broken.

    The other columns stay at `base`, a point that meets the blocks' own rows.
    """

    def __init__(
        self, system: BlockModel, base: Floats, parameters: GenerationParameters = DEFAULTS
    ) -> None:
        # With many linking rows the solves are long, and exact edge weights pay.
        self._long = len(limited := system.limited_rows) > parameters.many_linking_rows
        options = LONG_SOLVES if self._long else SHORT_SOLVES
        super().__init__(system.model, base, options, system.flows)
        self._system, self._parameters, self._rounds = system, parameters, 0
        self.free: Bools = np.zeros(len(base), dtype=bool)
        # How often each flow row has left, and how many free columns each block's row has.
        self._left, self._filled = _NONE, np.zeros(system.linking, dtype=int)
        self._add_model_rows(limited)
        self._box(self._rows)

    def purged(self, base: Floats, kept: Bools) -> "CompactMaster":
        """A master with the same flow rows, in which only the `kept` columns leave a new base."""
        smaller = CompactMaster(self._system, base, self._parameters)
        smaller.grow(kept)
        smaller.add_flow_rows(self._rows[self._rows >= self._system.rows] - self._system.rows)
        smaller._left = self._left
        return smaller

    def grow(self, wanted: Bools) -> int:
        """Free these columns, and say how many were not free."""
        if not len(new := np.flatnonzero(wanted & ~self.free)):
            return 0
        model, base = self._model, self.base[new]
        self.free[new] = True
        self._add_columns(new, model.lower[new] - base, model.upper[new] - base)
        self._filled += np.diff(model.matrix[:, new].indptr[: self._system.linking + 1])
        self._add_model_rows(np.setdiff1d(np.flatnonzero(self._filled > 1), self._rows, True))
        self._bound_by_rows()
        return len(new)

    def _bound_by_rows(self) -> None:
        """Most of the blocks' rows have one free column, and are far cheaper as its bounds."""
        model = self._model
        places = np.flatnonzero((self._columns >= 0) & (self._columns < len(self.base)))
        at, single = self._columns[places], np.flatnonzero(self._filled == 1)
        rows = model.matrix[single]
        held = rows @ self.base
        lower, upper = model.lower[at] - self.base[at], model.upper[at] - self.base[at]
        limits = model.row_lower[single] - held, model.row_upper[single] - held
        tighten(rows[:, at], *limits, lower, upper)
        # The base meets these rows, but for rounding.
        bounds = np.minimum(lower, 0), np.maximum(upper, 0)
        self._highs.changeColsBounds(len(places), places.astype(np.int32), *bounds)

    def solve(self, lowest: Floats, highest: Floats, watch: Deadline) -> MasterSolution:
        """The optimum with each linking and flow row's price between these."""
        self._rounds += 1
        if self._rounds == self._parameters.primal_from_round and not self._long:
            self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        return self._solve(lowest, highest, self._system.linking, watch)

    def guard(self, x: Floats) -> bool:
        """Separation: take in the worst lazy rows that `x` breaks, and say if there were any.

        Flow rows on which it has room leave, unless they have come back too often.
        """
        flows, given = self._flows, self._parameters
        flows.add_broken(x)
        room = flows.room(x)
        rows = self._system.rows + np.arange(len(room))
        inside = np.isin(rows, self._rows)
        self._left = np.pad(self._left, (0, len(room) - len(self._left)))
        if (spare := inside & (room > given.spare_mw) & (self._left < given.most_returns)).any():
            self._left += spare
            self.drop_rows(rows[spare])
        broken = np.flatnonzero(~inside & (room < -NEGLIGIBLE))
        worst = broken[np.argsort(room[broken] / (flows.rating[broken] + 1), kind="stable")]
        if len(worst := worst[: max(given.rows_at_once, int(given.worst_share * len(worst)))]):
            self.add_flow_rows(worst)
        if len(dense := np.setdiff1d(self._system.dense.broken(self._model, x), self._rows)):
            self._add_model_rows(dense)
            self._box(dense)
        return bool(len(worst) or len(dense))

    def add_flow_rows(self, chosen: Ints) -> None:
        rows, room = self._system.rows + chosen, self._flows.room(self.base)[chosen]
        self._add_rows(rows, np.full(len(rows), -np.inf), room)
        self._box(rows)


class MixedMaster(CompactMaster):
    """Takes the blocks of the `mixed` columns as Dantzig-Wolfe does, and the rest by column.

    A point enters as its difference from `base`, which is sparse and needs no column itself.
    """

    def __init__(
        self, system: BlockModel, base: Floats, mixed: Bools, parameters: GenerationParameters
    ) -> None:
        super().__init__(system, base, parameters)
        self._mixed, self._weights_of_hash = mixed, np.sin(np.arange(1, len(base) + 1.0))

    @classmethod
    def around(
        cls,
        system: BlockModel,
        relaxed: Floats,
        priced: Floats,
        mixed: Bools,
        parameters: GenerationParameters,
    ) -> "MixedMaster":
        """The master that goes on from an LP's solution, and a pricing solution at its duals."""
        fractional = system.model.integer & (np.abs(relaxed - np.rint(relaxed)) > _SAME)
        # A block that the LP leaves whole starts from there, so that few need to move at all.
        base = np.where(mixed & np.isin(system.block, system.block[fractional]), priced, relaxed)
        master = cls(system, base, mixed, parameters)
        master.take(priced)
        master.add_flow_rows(np.flatnonzero(system.flows.room(relaxed) < parameters.spare_mw))
        return master

    @property
    def moved(self) -> Bools:
        """The model's columns that some direction changes."""
        return np.bincount(self._directions.indices, minlength=len(self.base)) > 0

    def choose_simplex(self) -> None:
        """From now on, the primal method after new columns, and the dual after new limits."""
        self._rounds = self._parameters.primal_from_round
        self._highs.setOptionValue("simplex_strategy", CHOOSE_SIMPLEX)

    @contextmanager
    def basis_kept(self) -> Iterator[None]:
        basis = self._highs.getBasis()
        yield
        self._highs.setBasis(basis)

    def take(self, x: Floats) -> int:
        """Add what is worth adding of a pricing solution, and say how many columns that made."""
        change = x - self.base
        moved = np.abs(change) > _SAME
        at = np.flatnonzero(moved & self._mixed)
        blocks, place = np.unique(self._system.block[at], return_inverse=True)
        points = csc_array((change[at], (at, place)), shape=(len(x), len(blocks)))
        return self._add_new_points(points, blocks) + self.grow(moved & ~self._mixed)

    def _add_new_points(self, points: csc_array, blocks: Ints) -> int:
        if not len(blocks):
            return 0
        # Within its tolerance, HiGHS may leave a known point a negative reduced cost.
        known = self._directions[:, self._columns >= len(self.base)]
        new = ~np.isin(self._hash(points), self._hash(known))
        first = len(self._columns)
        count = self._add_points(points[:, new], blocks[new])
        rows = np.setdiff1d(~(self._columns[first:] - len(self.base)), self._rows, True)
        self._add_rows(rows, np.full(len(rows), -np.inf), np.ones(len(rows)))
        return count

    def _hash(self, points: csc_array) -> Floats:
        return np.asarray(np.round(self._weights_of_hash @ points, 9))

    def follow_limits(self, rows: Ints) -> None:
        """Follow the model, in which these linking rows are new or have new limits."""
        self._model = self._system.model
        if len(new := rows[~np.isin(rows, self._rows)]):
            self._add_model_rows(new)
            self._box(new)
        places = np.flatnonzero(np.isin(self._rows, rows))
        rows = self._rows[places]
        held = self._model.matrix[rows] @ self.base
        limits = self._model.row_lower[rows] - held, self._model.row_upper[rows] - held
        for place, lower, upper in zip(places.tolist(), *limits, strict=True):
            self._highs.changeRowBounds(place, lower, upper)
