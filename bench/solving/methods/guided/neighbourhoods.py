"""Which decisions to free again, and the diving heuristic that rounds them on one warm LP."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from bench.basics.deadline import Deadline
from bench.decomposition.blocks import BlockModel
from bench.decomposition.lp import UnsolvedError, optimum, warm
from bench.decomposition.presolve import Reduced
from bench.solving.methods.guided.parameters import DEFAULTS, GuidedParameters
from formulations.ir import Bools, Floats, Ints

WHOLE = 1e-6


class Neighbourhoods:
    """Draws decisions near where a schedule differs from `relaxed`, the relaxation's solution."""

    def __init__(
        self,
        system: BlockModel,
        relaxed: Floats,
        random: np.random.Generator,
        parameters: GuidedParameters = DEFAULTS,
        per_hour: int = 1,
    ) -> None:
        self._given, self._width = parameters, parameters.usual_hours * per_hour
        self._reach = parameters.reach_hours * per_hour
        self._system, self.relaxed, self._random = system, relaxed, random
        self._integers = np.flatnonzero(system.model.integer)

    def unrounded(self, x: Floats) -> Bools:
        """The decisions that are not whole in `x`."""
        unrounded: Bools = self._system.model.integer & (np.abs(x - np.rint(x)) > WHOLE)
        return unrounded

    def differing(self, x: Floats) -> Bools:
        """The decisions in which `x` is not the relaxation's solution, or is not whole."""
        moved: Bools = self._system.model.integer & (np.abs(x - self.relaxed) > WHOLE)
        return moved | self.unrounded(x)

    def penalised(self, x: Floats) -> Bools:
        """The decisions of the few blocks in a limit that `x` pays to break, near those periods."""
        system, model = self._system, self._system.model
        excess = np.where(model.column_owner < 0, model.cost * (x - self.relaxed), 0)
        dear = excess > self._given.penalty_share * abs(model.cost @ (x - self.relaxed))
        rows = model.matrix[system.linking :]
        cells = np.zeros((len(model.owners) + 1, system.period.max(initial=0) + 1), dtype=bool)
        for row in np.flatnonzero(abs(rows) @ dear):
            at = rows.indices[rows.indptr[row] : rows.indptr[row + 1]]
            if len(np.unique(system.block[at])) <= self._given.few_blocks:
                cells[system.block[at], system.period[at]] = True
        cells = maximum_filter1d(cells, 2 * self._reach + 1)
        near: Bools = model.integer & (system.block >= 0) & cells[system.block, system.period]
        return near

    def around(self, x: Floats, movable: Bools, size: int, *, local: bool) -> Bools:
        """`size` decisions, drawn anew at each call, and near one period if `local`.

        First come those that differ, then those that prices have moved, and the two sides of each
        change of status in `x`.
        """
        system, at, random = self._system, self._integers, self._random
        distance = np.abs(x - self.relaxed)[at]
        differs, period, block = distance > WHOLE, system.period[at], system.block[at]
        changes = np.abs(x - x[system.before]) > WHOLE
        changes[system.before[changes]] = True
        edge, marginal = changes[at], np.isin(block, block[differs | movable[at]])
        rank = np.select([differs, movable[at] | (edge & marginal), edge | marginal], [0, 1, 2], 3)
        weights = np.bincount(period, distance) + WHOLE
        centre = random.choice(len(weights), p=weights / weights.sum())
        width = self._width * np.exp(self._given.hours_spread * random.normal())
        luck = random.normal(scale=random.random(), size=block.max() + 2)[block]
        points = self._given.rank_points * rank + local * ((period - centre) / width) ** 2 + luck
        chosen = np.zeros(len(x), dtype=bool)
        chosen[at[np.argsort(points, kind="stable")[:size]]] = True
        return chosen


class _Point(NamedTuple):
    x: Floats
    cost: float


class Dive:
    """Large units go first, which leaves the small ones to make up for them.

    A step rounds a run: the columns of consecutive periods with one value. If it costs more than
    `noticeable` dollars it is also tried the other way. When work runs short, it rounds several.
    `fractional` marks the columns that were fractional, or that changed, on the way.
    """

    def __init__(
        self,
        system: BlockModel,
        part: Reduced,
        noticeable: float,
        watch: Deadline,
        parameters: GuidedParameters = DEFAULTS,
    ) -> None:
        self._given = parameters
        self._model, self._noticeable, self._deadline = part.model, noticeable, watch
        self._lp, at = warm(part.model), part.columns
        self._megawatts, self._block = system.megawatts[at], system.block[at]
        self._goes_on = (system.before[at] != at) & (np.diff(at, prepend=-2) == 1)
        self.fractional: Bools = np.zeros(len(at), dtype=bool)

    def run(self, cutoff: float, random: np.random.Generator) -> Floats | None:
        """A whole solution, unless the dive fails or comes to cost more than `cutoff`."""
        integer = self._model.integer
        size = self._megawatts * np.exp(self._given.dive_noise * random.normal(size=len(integer)))
        point = first = self._solved(cutoff)
        clock, steps = self._deadline.clock, 0
        began = clock.seconds
        while point and first:
            share = np.where(integer, point.x - np.floor(point.x + WHOLE), 0)
            fractional = share > WHOLE
            self.fractional |= fractional | (integer & (np.abs(point.x - first.x) > WHOLE))
            if not fractional.any():
                return point.x
            run = np.cumsum(~self._goes_on | (np.abs(np.diff(point.x, prepend=0)) > WHOLE))
            weight = np.bincount(run, fractional * size * share * (1 - share))
            order = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight)]
            # Rounding brings new fractions, so half of the work is kept for those.
            left = max(self._deadline.work_limit - clock.seconds, WHOLE) / 2
            at_once = int(len(order) * (clock.seconds - began) / max(steps, 1) / left)
            steps += 1
            if at_once > 1 and (rounded := self._all_rounded(run, order[:at_once], point, cutoff)):
                point = rounded
                continue
            heaviest = np.flatnonzero(run == order[0])
            rounded = self._rounded(heaviest, point, cutoff)
            if not rounded and len(heaviest) > 1:
                rounded = self._rounded(heaviest[:1], point, cutoff)
            point = rounded
        return None

    def _all_rounded(self, run: Ints, chosen: Ints, point: _Point, cutoff: float) -> _Point | None:
        """Round the first of these runs in each block at once, or let them go again."""
        firsts = np.unique(self._block[np.searchsorted(run, chosen)], return_index=True)[1]
        columns = np.flatnonzero(np.isin(run, chosen[firsts])).astype(np.int32)
        held, basis = np.ceil(point.x[columns] - self._given.round_up_from), self._lp.getBasis()
        self._lp.changeColsBounds(len(columns), columns, held, held)
        if not (found := self._solved(cutoff)):
            bounds = self._model.lower[columns], self._model.upper[columns]
            self._lp.changeColsBounds(len(columns), columns, *bounds)
            self._lp.setBasis(basis)
        return found

    def _rounded(self, columns: Ints, point: _Point, cutoff: float) -> _Point | None:
        """Hold the columns at the cheaper of their two whole values, or let them go again."""
        value = point.x[columns[0]]
        sides = [np.floor(value), np.ceil(value)]
        best, basis = None, self._lp.getBasis()
        bounds = self._model.lower[columns], self._model.upper[columns]
        for side in sides[::-1] if value - sides[0] > self._given.round_up_from else sides:
            held = (np.full(len(columns), side),) * 2
            self._lp.changeColsBounds(len(columns), columns.astype(np.int32), *held)
            if found := self._solved(best.cost if best else cutoff):
                if best or found.cost <= point.cost + self._noticeable:
                    return found
                best, bounds, basis = found, held, self._lp.getBasis()
        self._lp.changeColsBounds(len(columns), columns.astype(np.int32), *bounds)
        self._lp.setBasis(basis)
        return best

    def _solved(self, cutoff: float) -> _Point | None:
        self._lp.setOptionValue("objective_bound", cutoff)
        with suppress(UnsolvedError):
            x = optimum(self._lp, self._deadline)
            if (cost := float(self._model.cost @ x) + self._model.offset) < cutoff:
                return _Point(x, cost)
        return None
