"""A problem in block-angular form, by the owners and linking rows that its model declares."""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, vstack

from bench.decomposition.lazy_rows import DenseLimits, FlowRows
from formulations import Problem
from formulations.ir import Bools, Floats, Ints, Model
from formulations.ir.expr import widened
from formulations.ir.pinning import with_rows
from formulations.system.limits import LIMIT_ROWS


class BlockModel:
    """`model` has the problem's `columns`, then the overflows of the lazy rows `flows`.

    Its `rows` are the problem's in the `order` that puts the linking ones last, from `linking` on.
    A vector of prices is for these, and then for the first of the flow rows.
    For each column, `block` is its owner, or -1 if it has none with rows of its own; `period` its
    period; and `before` the same variable a period earlier, or the column itself if there is none.
    """

    def __init__(self, problem: Problem) -> None:
        base = problem.model
        self.problem, self.columns, self.rows = problem, len(base.cost), len(base.row_lower)
        self.order: Ints = np.argsort(base.row_owner < 0, kind="stable")
        self.linking = int((base.row_owner >= 0).sum())
        self.flows = FlowRows(problem.flows, self.columns)
        extra, in_order = len(self.flows.penalty), (np.diff(self.order) > 0).all()
        self.model = replace(
            base,
            cost=np.append(base.cost, self.flows.penalty),
            lower=np.pad(base.lower, (0, extra)),
            upper=np.pad(base.upper, (0, extra), constant_values=np.inf),
            integer=np.pad(base.integer, (0, extra)),
            matrix=widened(
                base.matrix if in_order else base.matrix[self.order], self.columns + extra
            ),
            row_lower=base.row_lower[self.order],
            row_upper=base.row_upper[self.order],
            row_owner=base.row_owner[self.order],
            row_blocks=(),
        )
        self.linking_rows = self.model.matrix[self.linking :]
        is_limit = np.zeros(self.rows, dtype=bool)
        for rows in base.row_blocks:
            is_limit[rows.span] = rows.name in LIMIT_ROWS
        is_limit &= base.row_owner < 0
        self.dense = DenseLimits(self.model, np.flatnonzero(is_limit[self.order]))
        owner = self.model.column_owner
        self.block: Ints = np.where(np.isin(owner, base.row_owner), owner, -1)
        # The period of each linking row if it is a balance row, and otherwise -1.
        self.balance: Ints = balance_periods(base)[self.order[self.linking :]]
        self.period: Ints = np.pad(self.flows.hour, (self.columns, 0))
        self.before: Ints = np.arange(len(self.period))
        for family in base.column_blocks:
            follows = np.pad(family.present[:, :-1], ((0, 0), (1, 0)))
            self.before[family.span] -= follows[family.present]
            self.period[family.span] = np.nonzero(family.present)[1]

    @cached_property
    def megawatts(self) -> Floats:
        """For each column, the size of its block: the most that any of its columns supplies."""
        rows = self.model.matrix[self.linking + np.flatnonzero(self.balance >= 0)].tocoo()
        span = np.nan_to_num(self.model.upper - self.model.lower, posinf=0)
        size = np.ones(len(self.model.owners) + 1)
        np.maximum.at(size, self.block[rows.col], np.abs(rows.data) * span[rows.col])
        return size[self.block]

    @cached_property
    def across_periods(self) -> Bools:
        """The columns of linking rows that span periods, such as a day's gas limit."""
        rows = self.linking_rows.tocoo()
        first = np.zeros(rows.shape[0], dtype=int)
        first[rows.row] = self.period[rows.col]
        spanning = rows.row[self.period[rows.col] != first[rows.row]]
        return np.isin(np.arange(len(self.period)), rows.col[np.isin(rows.row, spanning)])

    @property
    def limited_rows(self) -> Ints:
        """The linking rows that have a limit, and are not left out."""
        limited = np.isfinite(self.model.row_lower) | np.isfinite(self.model.row_upper)
        limited[: self.linking] = limited[self.dense.left_out] = False
        return np.flatnonzero(limited)

    @property
    def price_count(self) -> int:
        return self.rows - self.linking + len(self.flows)

    def with_linking_rows(self, terms: csr_array) -> "BlockModel":
        """The same blocks and flow rows, and further linking rows that have no limits yet."""
        wider, count = copy(self), terms.shape[0]
        model = with_rows(self.model, terms, np.full(count, -np.inf), np.full(count, np.inf))
        wider.model = replace(model, row_owner=self.model.row_owner)
        wider.rows += count
        wider.balance = np.pad(self.balance, (0, count), constant_values=-1)
        wider.linking_rows = wider.model.matrix[self.linking :]
        return wider

    def rewrite_from(self, first: int, terms: csr_array) -> None:
        """Give the linking rows from `first` on these terms."""
        matrix = csr_array(vstack([self.model.matrix[:first], terms], format="csr"))
        self.model, self.linking_rows = replace(self.model, matrix=matrix), matrix[self.linking :]

    def cost(self, x: Floats) -> float:
        return float(self.model.cost @ x) + self.model.offset

    def priced_cost(self, prices: Floats) -> Floats:
        """Each column's Lagrangian cost: its own, less what it earns at these prices."""
        linking, flows = np.split(prices, [self.rows - self.linking])
        earned = linking @ self.linking_rows + self.flows.charges(flows)
        return np.asarray(self.model.cost - earned)

    def kept_by(self, x: Floats) -> bool:
        """Whether `x` keeps the lazy rows."""
        return not len(self.dense.broken(self.model, x)) and self.flows.kept_by(x)

    def with_flows(self, rows: Bools, free: Bools, x: Floats) -> Model:
        """The model with some flow rows, in which all but the `free` columns are held at `x`.

        The dense limits that are left out have no bounds.
        """
        at, flows, model = np.flatnonzero(free), self.flows, self.model
        if len(idle := self.dense.left_out):
            lower, upper = model.row_lower.copy(), model.row_upper.copy()
            lower[idle], upper[idle] = -np.inf, np.inf
            model = replace(model, row_lower=lower, row_upper=upper)
        part = flows.written(rows, at)
        terms = csr_array((part.data, at[part.indices], part.indptr), (part.shape[0], len(x)))
        upper = flows.room(np.where(free, 0, x))[rows]
        return with_rows(model, terms, np.full(len(upper), -np.inf), upper)


def balance_periods(model: Model) -> Ints:
    """For each row, its period if it is one of the system's balance rows, and otherwise -1."""
    period = np.full(len(model.row_lower), -1)
    # The system's rows are written last, so a plugin's of that name do not count.
    for family in [family for family in model.row_blocks if family.name == "balance"][-1:]:
        period[family.span] = np.nonzero(family.present)[1]
    return period


def owned_by(model: Model, kind: str) -> Bools:
    """The columns of the owners of one kind, such as `thermal_generators`."""
    return np.array([*(owner.kind == kind for owner in model.owners), False])[model.column_owner]
