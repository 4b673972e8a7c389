"""Which decisions to open again: those near an hour in which schedule and relaxation differ."""

import numpy as np

from bench.solving.relaxation.system import System
from formulations.ir import Bools, Floats

WHOLE = 1e-6
# A decision this many hours from the centre counts as one point worse. The number is drawn anew
# each time, within about a factor of 2.
_USUAL_HOURS, _HOURS_SPREAD = 6, 0.7
# Points for each step down from a decision that differs to one that nothing speaks for.
_RANK_POINTS = 1.5


class Neighbourhoods:
    """`relaxed` is the relaxation's solution."""

    def __init__(self, system: System, relaxed: Floats, random: np.random.Generator) -> None:
        self._system, self._relaxed, self._random = system, relaxed, random
        self._integers = np.flatnonzero(system.model.integer)

    def unrounded(self, x: Floats) -> Bools:
        """The decisions that are not whole in `x`."""
        unrounded: Bools = self._system.model.integer & (np.abs(x - np.rint(x)) > WHOLE)
        return unrounded

    def differing(self, x: Floats) -> Bools:
        """The decisions in which `x` is not the relaxation's solution, or is not whole."""
        moved: Bools = self._system.model.integer & (np.abs(x - self._relaxed) > WHOLE)
        return moved | self.unrounded(x)

    def around(self, x: Floats, movable: Bools, size: int, *, local: bool) -> Bools:
        """`size` decisions, drawn anew at each call, and near one hour if `local`.

        First come those that differ, then those that prices have moved, and the two sides of each
        change of status in `x`.
        """
        system, at, random = self._system, self._integers, self._random
        distance = np.abs(x - self._relaxed)[at]
        differs, hour, piece = distance > WHOLE, system.hour[at], system.piece[at]
        changes = np.abs(x - x[system.before]) > WHOLE
        changes[system.before[changes]] = True
        edge, marginal = changes[at], np.isin(piece, piece[differs | movable[at]])
        rank = np.select([differs, movable[at] | (edge & marginal), edge | marginal], [0, 1, 2], 3)
        weights = np.bincount(hour, distance) + WHOLE
        centre = random.choice(len(weights), p=weights / weights.sum())
        width = _USUAL_HOURS * np.exp(_HOURS_SPREAD * random.normal())
        luck = random.normal(scale=random.random(), size=piece.max() + 2)[piece]
        points = _RANK_POINTS * rank + local * ((hour - centre) / width) ** 2 + luck
        chosen = np.zeros(len(x), dtype=bool)
        chosen[at[np.argsort(points, kind="stable")[:size]]] = True
        return chosen
