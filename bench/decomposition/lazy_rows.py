"""Lazy constraints: a flow limit, or another dense one, is left out until a solution breaks it."""

from collections.abc import Callable
from itertools import compress

import numpy as np
from scipy.sparse import block_diag, csc_array, csr_array, eye_array, hstack, vstack

from formulations import FlowLimit, Problem
from formulations.ir import Bools, Floats, Ints, Model
from formulations.ir.expr import widened
from formulations.system.flows import TOLERANCE, Flows

# A solver may miss a flow row by this much, which is still inside the verifier's tolerance.
_MISSED_MW = 1e-3
SPARE_MW, FEW_ROWS = 1.0, 200
# A limit is dense beyond this many terms, and broken beyond this amount.
DENSE_TERMS, _MISSED = 300, 1e-5


def solve_with_lazy_rows(
    problem: Problem,
    solve: Callable[[Problem], Floats | None],
    extend: Callable[[list[FlowLimit], Problem, Floats], Problem],
) -> tuple[Problem, Floats | None]:
    """Solve until a solution breaks no flow limit, or `solve` gives None.

    `extend` makes the next problem from the broken limits, the last problem and its solution.
    """
    while (x := solve(problem)) is not None and (broken := problem.broken_limits(x)):
        problem = extend(broken, problem, x)
    return problem, x


class FlowRows:
    """For warm LPs: rows over a model's `columns`, then an overflow per priced line and period.

    They are kept as shift factors on the buses, since written out they can outweigh the model.
    `penalty` and `hour` describe the overflows; `upper` and `rating` the rows.
    """

    def __init__(self, flows: Flows | None, columns: int) -> None:
        self._flows, self._columns, self.limits = flows, columns, list[FlowLimit]()
        penalty, injection = np.zeros((0, 1)), csr_array((0, columns))
        if flows:
            grid, injection = flows.grid, widened(flows.injection.terms, columns)
            rated = np.isfinite(grid.normal) | np.isfinite(grid.emergency)
            penalty = np.where(rated, grid.penalty, np.inf).repeat(grid.hours, axis=1)
        self._priced = np.isfinite(penalty)
        self._overflow = np.cumsum(self._priced).reshape(penalty.shape) - 1
        self.penalty, self.hour = penalty[self._priced], np.nonzero(self._priced)[1]
        # The rows are `_factors` on the injections and overflows, which `_terms` makes of columns.
        extra = len(self.penalty)
        self._terms = csr_array(block_diag([injection, eye_array(extra)], format="csr"))
        self._factors = csr_array((0, self._terms.shape[0]))
        self.upper, self.rating = np.zeros(0), np.zeros(0)

    def __len__(self) -> int:
        return len(self.limits)

    @property
    def few(self) -> bool:
        """Whether keeping every row costs less than finding some of them again."""
        return len(self) <= FEW_ROWS

    def written(self, rows: Ints | Bools, columns: Ints | None = None) -> csr_array:
        """Some of the rows, in some or all columns."""
        terms = self._terms if columns is None else self._terms[:, columns]
        return csr_array(self._factors[rows] @ terms)

    def along(self, rows: Ints, directions: csc_array) -> csr_array:
        """How some of the rows change in each direction."""
        return csr_array(self._factors[rows] @ (self._terms @ directions))

    def reach(self) -> Floats:
        """For each row, the share of the buses that it involves."""
        buses = len(self._flows.grid.buses) if self._flows else 1
        return np.diff(self._factors.indptr) / buses

    def light(self) -> Bools:
        """The columns that are in none of the rows, and the overflows that are in some."""
        used = np.bincount(self._factors.indices, minlength=self._terms.shape[0]) > 0
        inside = used.astype(float) @ abs(self._terms) > 0
        light: Bools = inside == (np.arange(len(inside)) >= self._columns)
        return light

    def charges(self, prices: Floats) -> Floats:
        """What each column earns at these prices of the first rows."""
        return np.asarray(
            np.pad(prices, (0, len(self) - len(prices))) @ self._factors @ self._terms
        )

    def room(self, x: Floats) -> Floats:
        """The MW that `x` leaves under each row."""
        return np.asarray(self.upper - self._factors @ (self._terms @ x))

    def tight_limits(self, *solutions: Floats) -> list[FlowLimit]:
        """The limits on which one of these solutions has no room to spare; if few, all."""
        room = np.min([self.room(x) for x in solutions], axis=0)
        return list(compress(self.limits, (room < SPARE_MW) | self.few))

    def kept_by(self, x: Floats) -> bool:
        """Whether `x` keeps, or pays for, every flow limit of the case."""
        return bool((self.room(x) > -_MISSED_MW).all()) and not self._broken(x)

    def add_broken(self, x: Floats) -> None:
        """Add a row for each limit that `x` breaks; of a line's outages, for the worst."""
        if not self._flows or not (limits := self._broken(x)):
            return
        grid, operator = self._flows.grid, self._flows.grid.operator(limits)
        at = ([grid.line_index[k.line] for k in limits], [k.hour - 1 for k in limits])
        soft, shape = np.flatnonzero(self._priced[at]), (len(limits), len(self.penalty))
        overflow = csr_array((-np.ones(len(soft)), (soft, self._overflow[at][soft])), shape=shape)
        rating = np.array([grid.rating(limit) for limit in limits])
        self.limits += limits
        self._factors = vstack([self._factors, hstack([operator, overflow])], format="csr")
        self.rating = np.append(self.rating, rating)
        constant = self._flows.injection.constant.ravel()
        self.upper = np.append(self.upper, rating - operator @ constant)

    def _broken(self, x: Floats) -> list[FlowLimit]:
        if not self._flows:
            return []
        paid = np.zeros(self._priced.shape)
        paid[self._priced] = x[self._columns :]
        found = self._flows.grid.loaded(self._flows.injection.value(x), 1, paid + TOLERANCE)
        return sorted(set(found).difference(self.limits), key=FlowLimit.sort_key)


class DenseLimits:
    """The dense `rows` among a model's `limits`, as those on an interface's flow are."""

    def __init__(self, model: Model, limits: Ints) -> None:
        self.rows: Ints = limits[np.diff(model.matrix.indptr)[limits] > DENSE_TERMS]
        self._terms, self._needed = model.matrix[self.rows], np.zeros(len(self.rows), dtype=bool)

    @property
    def left_out(self) -> Ints:
        return self.rows[~self._needed]

    def broken(self, model: Model, x: Floats) -> Ints:
        """The rows that `x` breaks, which from now on are not left out."""
        used = self._terms @ x
        excess = np.maximum(used - model.row_upper[self.rows], model.row_lower[self.rows] - used)
        self._needed |= excess > _MISSED
        return self.rows[np.flatnonzero(excess > _MISSED)]
