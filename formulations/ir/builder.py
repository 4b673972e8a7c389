"""Collects blocks of variables, rows and costs into a Model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, vstack

from formulations.ir.expr import Constraint, Expr, grouping, widened
from formulations.ir.model import Block, Bools, Floats, Ints, Model
from formulations.ir.owners import SYSTEM, UNDECLARED, Label, Owner, adopted, row_owners

# Smaller numbers are what is left of terms that cancel.
NOISE = 1e-9


class Builder:
    """A model under construction, with `hours` periods, of which `per_day` make a day."""

    def __init__(self, hours: int, per_day: int = 24) -> None:
        self.hours, self.per_day = hours, per_day
        self.columns = 0
        self.rows = 0
        self._column_blocks: list[Block] = []
        self._row_blocks: list[Block] = []
        self._lower: list[Floats] = [np.empty(0)]
        self._upper: list[Floats] = [np.empty(0)]
        self._integer: list[Bools] = [np.empty(0, dtype=bool)]
        self._terms: list[csr_array] = [csr_array((0, 0))]
        self._row_lower: list[Floats] = [np.empty(0)]
        self._row_upper: list[Floats] = [np.empty(0)]
        self._costs: list[Floats] = []
        self._offset = 0.0
        self._owners: dict[Owner, int] = {}
        self._label_owner: list[int] = []
        self._column_label: list[Ints] = [np.empty(0, dtype=np.int64)]
        self._supplied: list[tuple[Expr, list[int]]] = []
        self._linking_rows: list[slice] = []
        self._linking = False

    @contextmanager
    def linking(self) -> Iterator[None]:
        """The variables made within are the system's own, and the rows are linking rows."""
        first, before, self._linking = self.rows, self._linking, True
        yield
        self._linking = before
        self._linking_rows.append(slice(first, self.rows))

    def supplies(self, labels: Sequence[str], *grids: Expr) -> None:
        """Declare owners, even those that have no variable, and grids with a row for each."""
        owners = self._owners_of(labels)
        self._supplied += [(grid, owners) for grid in grids]

    def _owners_of(self, labels: Sequence[str | None]) -> list[int]:
        if self._linking:
            return [SYSTEM] * len(labels)
        index = self._owners
        return [
            index.setdefault(label.owner, len(index))
            if type(label) is Label and label.owner
            else (SYSTEM if label is None else UNDECLARED)
            for label in labels
        ]

    def variables(
        self,
        name: str,
        labels: Sequence[str],
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
        where: ArrayLike = True,
        owners: Sequence[str | None] | None = None,
    ) -> Expr:
        """A variable per label and hour: 0 outside `where`, and a constant where bounds meet.

        The fleet's labels know their owners. For other labels, `owners` gives one of the fleet's
        for each, or None for a variable of the whole system.
        """
        owner = self._owners_of(labels if owners is None else owners)
        if len(owner) != len(labels):
            raise ValueError(f"{name}: as owners give one of the fleet's labels for each label")
        if isinstance(lower, Expr) or isinstance(upper, Expr):
            raise TypeError(f"{name}: as bounds give numbers, and for an expression add a row")
        shape = (len(labels), self.hours)
        wanted = np.broadcast_to(np.asarray(where, dtype=bool), shape)
        low = np.where(wanted, np.asarray(lower, dtype=float), 0.0)
        high = np.where(wanted, np.asarray(upper, dtype=float), 0.0)
        if np.isnan(low).any() or np.isnan(high).any():
            raise ValueError(f"{name}: a bound is not a number")
        free = low != high
        count = int(free.sum())
        terms = csr_array(
            (
                np.ones(count),
                np.arange(self.columns, self.columns + count),
                np.concatenate([[0], np.cumsum(free)]),
            ),
            shape=(free.size, self.columns + count),
        )
        if count:
            self._column_blocks.append(Block(name, self.columns, labels, free))
            self._lower.append(np.minimum(low, high)[free])
            self._upper.append(high[free])
            self._integer.append(np.broadcast_to(np.asarray(integer, dtype=bool), shape)[free])
            self._column_label.append(len(self._label_owner) + np.nonzero(free)[0])
            self._label_owner += owner
            self.columns += count
        grid = Expr(terms, np.where(free, 0.0, low))
        if (low > high).any():
            # Solvers disagree on crossed bounds, but all call this row infeasible.
            self.require(f"{name}_lower", grid >= low, labels, where=low > high)
        return grid

    def require(
        self,
        name: str,
        constraint: Constraint,
        labels: Sequence[str] | None = None,
        *,
        where: ArrayLike = True,
    ) -> None:
        """A row for each cell of `constraint` in `where`, but for those that always hold."""
        if not isinstance(constraint, Constraint):
            raise TypeError(_not_a_constraint(name, constraint))
        terms, bound = constraint.expr.terms.copy(), -constraint.expr.constant
        if np.isnan(bound).any() or not np.isfinite(terms.data).all():
            raise ValueError(f"{name}: a coefficient or a bound is not a number")
        terms.data[np.abs(terms.data) < NOISE] = 0.0
        terms.eliminate_zeros()
        has_terms = np.diff(terms.indptr).reshape(bound.shape) > 0
        holds = np.abs(bound) <= NOISE if constraint.equality else bound >= -NOISE
        present = np.asarray(where, dtype=bool) & (has_terms | ~holds) & (bound != np.inf)
        if labels is None:
            labels = [str(row + 1) for row in range(len(bound))]
        if len(labels) != len(bound):
            raise ValueError(f"{name}: {len(labels)} labels for a grid of {len(bound)} rows")
        if not present.any():
            return
        upper = np.where(np.abs(bound[present]) < NOISE, 0.0, bound[present])
        self._row_blocks.append(Block(name, self.rows, labels, present))
        self._terms.append(terms[np.flatnonzero(present)])
        self._row_lower.append(upper if constraint.equality else np.full(len(upper), -np.inf))
        self._row_upper.append(upper)
        self.rows += len(upper)

    def pay(self, cost: Expr) -> None:
        """Add the sum of a grid to the objective."""
        if not isinstance(cost, Expr):
            raise TypeError(f"a cost is an expression, as in price * grid, not {cost!r:.40}")
        if not (np.isfinite(cost.terms.data).all() and np.isfinite(cost.constant).all()):
            raise ValueError("a cost is not a finite number")
        self._costs.append(np.bincount(cost.terms.indices, cost.terms.data).astype(float))
        self._offset += float(cost.constant.sum())

    def model(self) -> Model:
        cost = np.zeros(self.columns)
        for part in self._costs:
            cost[: len(part)] += part
        stacked = vstack([widened(terms, self.columns) for terms in self._terms], format="csr")
        matrix = csr_array(
            (stacked.data, stacked.indices.astype(np.int32), stacked.indptr.astype(np.int32)),
            shape=stacked.shape,
        )
        matrix.sort_indices()
        private = np.ones(self.rows, dtype=bool)
        for rows in self._linking_rows:
            private[rows] = False
        column_owner = self._column_owners(matrix, private)
        return Model(
            cost=cost,
            offset=self._offset,
            lower=np.concatenate(self._lower),
            upper=np.concatenate(self._upper),
            integer=np.concatenate(self._integer),
            matrix=matrix,
            row_lower=np.concatenate(self._row_lower),
            row_upper=np.concatenate(self._row_upper),
            column_blocks=tuple(self._column_blocks),
            row_blocks=tuple(self._row_blocks),
            owners=tuple(self._owners),
            column_owner=column_owner,
            row_owner=np.where(private, row_owners(matrix, column_owner), SYSTEM),
        )

    def _column_owners(self, matrix: csr_array, private: Bools) -> Ints:
        owner, label = np.array(self._label_owner, np.int64), np.concatenate(self._column_label)
        if UNDECLARED in owner:
            supplied = [
                (label[variable], owners[cell // self.hours])
                for grid, owners in self._supplied
                for cell, variable in zip(*grid.terms.nonzero(), strict=True)
            ]
            by_label = csr_array(abs(matrix[private]) @ grouping(label, len(owner)).T)
            owner = adopted(owner, [pair for pair in supplied if pair[1] >= 0], by_label)
        return owner[label]


def _not_a_constraint(name: str, given: object) -> str:
    # `==` keeps its usual meaning, so that expressions can be compared and hashed as objects.
    if isinstance(given, bool | np.bool_ | np.ndarray):
        return (
            f"{name}: this is true or false, not a constraint. For an equation write "
            "a.equals(b), not a == b, and have an expression on one side at least"
        )
    return f"{name}: give a name, then a constraint: a <= b, a >= b or a.equals(b)"


BUILDER_TEXT = r"""
note Notation: The periods are $t = 1, \dots, T$, where $T$ is `time_periods`. Every column,
expression and row is for each period, unless it says otherwise. A column or an expression at a
period outside the horizon is 0, unless its value at $t = 0$ is given. $[P]$ is 1 if $P$ holds and
else 0, $(x)^+ = \max(x, 0)$, and $clip(x, a, b) = \min(\max(x, a), b)$. A letter means different
things under different first indices: $lo_{i,t}$ is a unit's and $lo_{a,t}$ an arc's. A segment,
tier or offer belongs to one owner, which its index does not repeat. Names in `this type` are the
case file's fields, or exported families. A field that the case leaves out has the default given
here or in the case format, and a limit with no default does not bind. Data within $10^{-9}$ of each
other count as equal.

note Columns: A column is continuous unless it is called binary, and the LP relaxation lets a binary
lie between its bounds. Outside the cells for which it is defined, a column is 0. Where its bounds
meet it is that constant, and is not exported. An expression is said to vary if it holds a column
once its terms are collected, and to be live if it varies or is a constant other than 0. A column
whose bounds cross stays a column, fixed at the upper one, and a row for the lower one makes the
case infeasible: `unit_on_lower`, `unit_start_lower`, `unit_stop_lower` or `storage_energy_lower`.

note Rows: A row is written only where its conditions hold, and not if its bound is infinite, or if
it has no column and is true. An exported file calls a column or a row `family(label,t)`, and has
each $a \ge b$ as $b - a \le 0$. A row over several periods has the number of its day, or 1, for
$t$.
"""
