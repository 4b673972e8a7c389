"""Mixed-integer rounding cuts from the linking rows (Marchand and Wolsey 2001).

A solver replaces an output by its capacity only where a row has just these two columns. Here any
row of the block will do, so that balance and reserve turn into a row on committed capacity.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, hstack, vstack

from bench.basics.work import WorkClock
from formulations.ir import Bools, Floats, Ints, Model

_ZERO, _TIGHT, _FRACTIONAL = 1e-11, 1e-6, 1e-4
# Rounding a right-hand side that is this near to whole is not safe, and gains little.
_NEARLY_WHOLE = 0.01
# A cut must be broken by this distance. Its smallest coefficient is this share of its largest.
_LEAST_EFFICACY, _RANGE = 1e-3, 1e-7
_MOST_ROWS, _MOST_COMPLEMENTS, _FACTORS = 3, 4, np.array([1, 2, 3, 4, 8])
_SECONDS_A_TRY, _SECONDS_A_NONZERO = 3e-4, 1e-7


class Cuts(NamedTuple):
    """The rows `terms` · x ≤ `upper`."""

    terms: csr_array
    upper: Floats

    @classmethod
    def none(cls, columns: int) -> "Cuts":
        return cls(csr_array((0, columns)), np.zeros(0))


class _Row(NamedTuple):
    columns: Ints
    values: Floats


class _Rounded(NamedTuple):
    efficacy: float
    row: _Row
    upper: float


class MirSeparator:
    """Works on equations in z: the model's columns, a slack for each side of a row, and a 1."""

    def __init__(self, model: Model, linking: int) -> None:
        continuous = abs(model.matrix) @ ~model.integer > 0
        own = np.arange(len(continuous)) < linking
        (blocks, block_limits, block_room), (links, link_limits, link_room) = (
            _sides(model, rows) for rows in (own & continuous, ~own)
        )
        self._columns, self._own = len(model.cost), len(block_limits)
        self._terms = csr_array(vstack([blocks, links]))
        self._limits = np.append(block_limits, link_limits)
        slacks = len(self._limits)
        constant = csr_array(-self._limits[:, None])
        self._equations = csr_array(
            hstack([self._terms, eye_array(slacks), constant], format="csr")
        )
        lower = np.where(model.integer, np.ceil(model.lower - _TIGHT), model.lower)
        upper = np.where(model.integer, np.floor(model.upper + _TIGHT), model.upper)
        self._lower = np.concatenate([lower, np.zeros(slacks), [1]])
        self._upper = np.concatenate([upper, block_room, link_room, [1]])
        self._integer = np.pad(model.integer, (0, slacks + 1))
        entries = blocks.tocoo()
        kept = ~model.integer[entries.col]
        self._entries = (
            entries.row[kept].astype(np.int64),
            entries.col[kept].astype(np.int64),
            entries.data[kept],
        )

    def cuts(self, x: Floats, most: int, clock: WorkClock) -> Cuts:
        """The cuts that `x` breaks the most. Every solution of the model keeps them."""
        slack = np.maximum(self._limits - self._terms @ x, 0)
        z = np.concatenate([x, slack, [1]])
        inside = np.where(self._integer, 0, np.minimum(z - self._lower, self._upper - z))
        tight = self._own + np.flatnonzero(slack[self._own :] < 10 * _TIGHT)
        rows = self._substituted(self._equations[tight], x, slack, inside[: len(x)].copy())
        clock.add(_SECONDS_A_NONZERO * self._terms.nnz)
        inside[len(x) :] = 0
        fractional = self._integer & (np.abs(z - np.rint(z)) > _FRACTIONAL)
        by_column, tried, found = csr_array(rows.T), set[frozenset[int]](), []
        for first in np.flatnonzero(abs(rows) @ fractional).tolist():
            cuts = []
            for used, row in _aggregated(rows, by_column, first, inside):
                if used not in tried:
                    tried.add(used)
                    cuts += [self._rounded(row.columns, sign * row.values, z) for sign in (1, -1)]
            clock.add(_SECONDS_A_TRY * len(cuts))
            found += sorted(filter(None, cuts), key=lambda cut: -cut.efficacy)[:1]
        terms, upper = self._in_columns(sorted(found, key=lambda cut: -cut.efficacy)[:most])
        # Efficacies are overrated where `x` lies at an integer column's fractional bound.
        broken = terms @ x > upper
        return Cuts(terms[broken], upper[broken])

    def _substituted(self, rows: csr_array, x: Floats, slack: Floats, inside: Floats) -> csr_array:
        """Bound substitution: a continuous column makes way for the slack of a row on it."""
        row, column, value = self._entries
        distance, width = slack[row] / np.abs(value), np.bincount(row)[row]
        raised = x > self._lower[: len(x)] + _TIGHT
        nearer = (distance <= inside[column] + _TIGHT) & raised[column]
        single = _best_of_each(np.flatnonzero((width == 1) & nearer), column, distance)
        inside[column[single]] = distance[single]
        shared = np.flatnonzero((width > 1) & (distance < _TIGHT) & (inside[column] > _TIGHT))
        # A row's last column, such as a reserve, is mostly the one that the others leave room for.
        shared = _best_of_each(_best_of_each(shared, row, -column), column, width)
        for at in (shared, shared, single):
            rows = (
                rows - rows[:, column[at]] @ diags_array(1 / value[at]) @ self._equations[row[at]]
            )
        rows = csr_array(rows)
        rows.data[np.abs(rows.data) < _ZERO] = 0
        rows.eliminate_zeros()
        return rows

    def _rounded(self, columns: Ints, values: Floats, z: Floats) -> _Rounded | None:
        """The best complemented MIR inequality of values · z ≤ 0."""
        lower, upper, integer = self._lower[columns], self._upper[columns], self._integer[columns]
        z = z[columns]
        sign = np.where(upper - z < z - lower, -1.0, 1.0)
        origin = np.where(sign < 0, upper, lower)
        # Each column is measured from its nearer bound, so that all are at least 0.
        a, y, span = values * sign, (z - origin) * sign, upper - lower
        at = np.flatnonzero(integer & (y > _TIGHT))
        if not len(at) or not np.isfinite(origin).all():
            return None
        kept = ~integer & (a < 0) & (span > 0)
        rest, norm = a[kept] @ y[kept], np.square(a[kept & (y > _TIGHT)]).sum()
        divisors = np.outer(np.unique(np.abs(a[at])), 1 / _FACTORS).reshape(-1, 1)

        def efficacies(a: Floats, y: Floats, limit: float) -> Floats:
            rounded, scale, whole, safe = _mir(a / divisors, limit / divisors)
            scale = (scale / divisors).ravel()
            size = np.sqrt(np.square(rounded).sum(axis=1) + norm * scale**2 + _ZERO)
            return np.where(safe.ravel(), (rounded @ y + rest * scale - whole.ravel()) / size, 0)

        limit = float(-values @ origin)
        best = efficacies(a[at], y[at], limit)
        for j in at[np.argsort(-y[at], kind="stable")][:_MOST_COMPLEMENTS]:
            if np.isfinite(span[j]):
                flipped = np.where(at == j, -a[at], a[at]), np.where(at == j, span[j] - y[j], y[at])
                if (other := efficacies(*flipped, limit - a[j] * span[j])).max() > best.max():
                    best, limit = other, limit - a[j] * span[j]
                    origin[j], sign[j] = origin[j] + sign[j] * span[j], -sign[j]
                    a[at], y[at] = flipped
        if best.max() < _LEAST_EFFICACY:
            return None
        divisor = divisors[best.argmax()]
        rounded, scale, whole, _ = _mir(a / divisor, limit / divisor)
        cut = sign * np.where(integer, rounded, kept * a * scale / divisor)
        return _Rounded(best.max(), _Row(columns, cut), float(whole[0] + cut @ origin))

    def _in_columns(self, found: list[_Rounded]) -> Cuts:
        """The cuts without slacks. A tiny term is dropped, and the limit eased to match."""
        count, columns = len(found), self._columns
        if not count:
            return Cuts.none(columns)
        starts = np.cumsum([0, *(len(cut.row.columns) for cut in found)])
        at, values = map(np.concatenate, zip(*(cut.row for cut in found), strict=True))
        cuts = csr_array((values, at, starts), shape=(count, len(self._lower)))
        cuts = csr_array(cuts - cuts[:, columns:-1] @ self._equations)
        upper = np.array([cut.upper for cut in found]) - cuts[:, -1:].toarray().ravel()
        terms = csr_array(cuts[:, :columns])
        terms.data[np.abs(terms.data) < _ZERO] = 0
        terms.eliminate_zeros()
        row = np.repeat(np.arange(count), np.diff(terms.indptr))
        largest = abs(terms).max(axis=1).toarray().ravel()
        tiny = np.abs(terms.data) < _RANGE * largest[row]
        at = terms.indices
        least = terms.data * np.where(terms.data > 0, self._lower[at], self._upper[at])
        upper += _RANGE * largest - np.bincount(row[tiny], least[tiny], count)
        terms.data[tiny] = 0
        terms.eliminate_zeros()
        usable = np.isfinite(upper) & (largest > 0)
        return Cuts(terms[usable], upper[usable])


def _sides(model: Model, rows: Bools) -> tuple[csr_array, Floats, Floats]:
    """These rows as terms ≤ limit, and the most slack of each: none for an equation."""
    above = rows & np.isfinite(model.row_upper)
    below = rows & np.isfinite(model.row_lower) & (model.row_lower < model.row_upper)
    room = np.where(model.row_lower < model.row_upper, np.inf, 0)
    return (
        csr_array(vstack([model.matrix[above], -model.matrix[below]])),
        np.append(model.row_upper[above], -model.row_lower[below]),
        np.append(room[above], room[below]),
    )


def _best_of_each(at: Ints, group: Ints, loss: Floats | Ints) -> Ints:
    """Of these entries, the one of least loss in each group."""
    at = at[np.lexsort((loss[at], group[at]))]
    return at[np.unique(group[at], return_index=True)[1]]


def _aggregated(
    rows: csr_array, by_column: csr_array, first: int, inside: Floats
) -> Iterator[tuple[frozenset[int], _Row]]:
    """A row, then its sums with others that cancel the columns furthest from their bounds."""
    used, row = frozenset([first]), _row(rows, first)
    while True:
        yield used, row
        weight = np.abs(row.values) * inside[row.columns]
        pivots = (
            (other, -row.values[k] / value)
            for k in np.argsort(-weight, kind="stable")[:_MOST_ROWS]
            if weight[k] > _FRACTIONAL and len(used) < _MOST_ROWS
            for other, value in zip(*_row(by_column, row.columns[k]), strict=True)
            if other not in used and abs(value) > _FRACTIONAL * abs(row.values[k])
        )
        if (pivot := next(pivots, None)) is None:
            return
        used, added = used | {int(pivot[0])}, _row(rows, pivot[0])
        columns, place = np.unique(np.append(row.columns, added.columns), return_inverse=True)
        values = np.bincount(place, np.append(row.values, pivot[1] * added.values)).astype(float)
        row = _Row(columns[kept := np.abs(values) >= _ZERO], values[kept])


def _row(matrix: csr_array, k: int) -> _Row:
    span = slice(matrix.indptr[k], matrix.indptr[k + 1])
    return _Row(matrix.indices[span].astype(np.int64), matrix.data[span])


def _mir(a: Floats, limit: Floats) -> tuple[Floats, Floats, Floats, Bools]:
    """Round a · y − s ≤ limit: y's new terms, s's factor, the new limit, and whether it is safe."""
    whole = np.floor(limit)
    safe = np.abs(limit - whole - 0.5) < 0.5 - _NEARLY_WHOLE
    fraction = np.where(safe, limit - whole, 0.5)
    scale = 1 / (1 - fraction)
    return np.floor(a) + np.maximum(a - np.floor(a) - fraction, 0) * scale, scale, whole, safe
