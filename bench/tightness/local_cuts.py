"""Separating a point from a block's integer hull, a few periods at a time.

These are the local cuts of Applegate, Bixby, Chvátal and Cook (2001): an LP proposes an inequality
that the integer solutions known so far satisfy, and a MILP looks for one that does not. Its
coefficients are limited in the 1-norm, which favours few terms.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from bench.basics.deadline import Deadline
from bench.decomposition.lp import SHORT_SOLVES, InfeasibleError, optimum
from bench.decomposition.pricing import MilpPricer
from bench.solvers.base import submodel
from bench.solvers.highs import load
from formulations.ir import Bools, Floats, Ints, Model

# With each column's range as its unit, a point nearer than this to the hull is in it.
_LEAST_DEPTH = 1e-4
_ZERO = 1e-7
# A term is dropped if the inequality keeps this share of its depth without it.
_KEPT_DEPTH = 0.5


def windows(wanted: Bools) -> Iterator[list[range]]:
    """For growing widths up to the horizon, overlapping runs of periods that have a wanted one."""
    periods, width = len(wanted), 1
    while True:
        firsts = {*range(0, periods - width, -(-width // 4)), periods - width}
        runs = [range(first, first + width) for first in sorted(firsts)]
        yield [run for run in runs if wanted[run.start : run.stop].any()]
        if width == periods:
            return
        width = min(width + max(width // 2, 1), periods)


def restricted(model: Model, inside: Bools) -> Model:
    """A relaxation in some columns: in each row, the others take whatever bounds suit it."""
    rows = np.flatnonzero(abs(model.matrix) @ inside.astype(float))
    outside = model.matrix[rows].tocoo()
    at = ~inside[outside.col]
    row, column, value = outside.row[at], outside.col[at], outside.data[at]
    ends = np.sort([value * model.lower[column], value * model.upper[column]], axis=0)
    least, most = (np.bincount(row, end, len(rows)) for end in ends)
    part = submodel(model, rows, np.flatnonzero(inside))
    return replace(part, row_lower=part.row_lower - most, row_upper=part.row_upper - least)


def separate(model: Model, point: Floats, usable: Bools, watch: Deadline) -> Floats | None:
    """Coefficients on the usable columns, by which the point exceeds every integer solution.

    Raises UnsolvedError at the deadline.
    """
    # A mixture that gives the point lies on the point's own face, which is far smaller.
    at_lower, at_upper = (
        usable & (np.abs(point - bound) < _ZERO) for bound in (model.lower, model.upper)
    )
    face = replace(
        model,
        lower=np.where(at_upper, model.upper, model.lower),
        upper=np.where(at_lower, model.lower, model.upper),
    )
    search = _CutSearch(model, point, watch)
    try:
        if search.deepest(MilpPricer(face), usable & ~at_lower & ~at_upper) is None:
            return None
    except InfeasibleError:
        pass
    oracle = MilpPricer(model)
    if (cut := search.deepest(oracle, usable)) is None:
        return None
    least = max(_KEPT_DEPTH * search.depth, _LEAST_DEPTH)
    for column in np.argsort(np.abs(cut) * search.unit, kind="stable"):
        if cut[column]:
            others = (cut != 0) & (np.arange(len(cut)) != column)
            shorter = search.deepest(oracle, others, least)
            cut = cut if shorter is None else shorter
    return cut


class _CutSearch:
    """Maximise the depth d with a·(point − x) ≥ d for each known solution x, and |a|₁ ≤ 1.

    The LP's columns are a's positive parts, its negative parts, and d.
    """

    def __init__(self, model: Model, point: Floats, watch: Deadline) -> None:
        span, count = model.upper - model.lower, 2 * len(point)
        self.unit = np.where(np.isfinite(span) & (span > 0), span, np.maximum(np.abs(point), 1))
        self.depth, self._point, self._watch = 0.0, point, watch
        # No coefficient may point to an open side, where the MILP could be unbounded.
        self._closed = np.isfinite(np.concatenate([model.upper, model.lower]))
        self._all: Ints = np.arange(count, dtype=np.int32)
        norm = Model(
            cost=np.append(np.zeros(count), -1.0),
            offset=0.0,
            lower=np.zeros(count + 1),
            upper=np.ones(count + 1),
            integer=np.zeros(count + 1, dtype=bool),
            matrix=csr_array(np.append(np.ones(count), 0.0)[None]),
            row_lower=np.array([-np.inf]),
            row_upper=np.ones(1),
        )
        self._lp = load(norm, SHORT_SOLVES)

    def deepest(
        self, oracle: MilpPricer, support: Bools, least: float = _LEAST_DEPTH
    ) -> Floats | None:
        """The deepest cut with this support, or None if none is `least` deep."""
        upper = (np.tile(support, 2) & self._closed).astype(float)
        self._lp.changeColsBounds(len(upper), self._all, np.zeros(len(upper)), upper)
        while (solution := optimum(self._lp, self._watch))[-1] >= least:
            scaled = np.subtract(*np.split(solution[:-1], 2))
            cut = np.where(np.abs(scaled) > _ZERO, scaled, 0.0) / self.unit
            x, _ = oracle.minimise(-cut, exact=True, watch=self._watch)
            if cut @ (self._point - x) >= solution[-1] - 10 * _ZERO:
                self.depth = solution[-1]
                return np.asarray(cut)
            away = (self._point - x) / self.unit
            row = np.concatenate([away, -away, [-1.0]])
            used = np.flatnonzero(np.abs(row) > 1e-9).astype(np.int32)
            self._lp.addRow(0.0, np.inf, len(used), used, row[used])
        return None
