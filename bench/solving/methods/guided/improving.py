"""Which part of the model to search next, and when to give that up."""

import numpy as np

from bench.basics.gaps import meets_gap
from bench.solving.methods.guided.course import Course
from bench.solving.methods.guided.neighbourhoods import Neighbourhoods
from bench.solving.methods.guided.parts import Parts
from bench.solving.methods.guided.repair import repaired
from bench.solving.relaxation.rounds import Relaxation
from bench.storage.records import Status
from formulations.ir import Bools, Floats

# A local part has this many decisions at first, and more after one that was solved in vain.
_FIRST_SIZE, _GROWTH = 200, 1.25
# After this many local parts in a row that gain little comes one that spans the horizon.
_LOCAL_TRIES = 2
# Its dive covers this many times the decisions of a local part.
_WIDE_SIZES = 4
# The search ends when it has gained little for this many times the relaxation's time.
_PATIENCE = 8
# It also ends when this many wide parts in a row say that the bound is what falls short.
_OMENS = 2
# A gain is little if it closes less than this share of what is missing.
_LITTLE = 0.1
# The solver gets this share of the relaxation's time for a local part.
_PART_SHARE, _LEAST_SECONDS = 0.3, 1.0


class Improver:
    """Rounds the relaxation, then searches around the best schedule."""

    def __init__(self, course: Course, relaxation: Relaxation) -> None:
        self._course, self._relaxation = course, relaxation
        self._random = np.random.default_rng(course.job.settings.seed)
        self._parts = Parts(course, relaxation.core.free, relaxation.x)
        self._choice = Neighbourhoods(course.system, relaxation.x, self._random)
        self._start, self._unit = relaxation.x, course.time
        self._size = float(_FIRST_SIZE)
        self._omens, self._lean = 0, False

    def run(self) -> None:
        course = self._course
        course.tell("rounding")
        self._round()
        self._repair()
        decisions = course.system.model.integer.sum()
        missing, since, tries = course.missing, course.time, _LOCAL_TRIES - 1
        while not course.ending and self._omens < _OMENS and self._size < decisions:
            if course.time > since + _PATIENCE * self._unit:
                return
            course.tell("improving")
            if course.best is None or tries >= _LOCAL_TRIES:
                self._search_widely()
                tries = 0
            else:
                self._size *= _GROWTH if self._search(self._drawn(1)) else 1 / _GROWTH
                tries += 1
            if course.missing < (1 - _LITTLE) * missing:
                missing, since, tries = course.missing, course.time, 0

    @property
    def _around(self) -> Floats:
        return self._start if self._course.best is None else self._course.best

    def _repair(self) -> None:
        """A weak relaxation's whole decisions can contradict each other within a plant or unit.

        So the plants get legal paths first, and the regular units if that is not enough.
        """
        course, prices = self._course, self._relaxation.prices
        plants = np.zeros(len(self._start), dtype=bool)
        plants[course.job.problem.plant_columns] = True
        for group in (plants, ~plants):
            unrounded = self._choice.unrounded(self._start) & group
            if course.best is None and not course.ending and unrounded.any():
                course.tell("repairing")
                seconds = self._seconds(_PART_SHARE)
                self._start = repaired(course, self._start, unrounded, prices, seconds)
                self._round()

    def _round(self) -> None:
        if (unrounded := self._choice.unrounded(self._start)).any():
            self._search(unrounded)
        else:
            self._parts.dispatch(self._start)

    def _seconds(self, units: float) -> float:
        return max(units * self._unit, _LEAST_SECONDS)

    def _drawn(self, sizes: int, *, local: bool = True) -> Bools:
        size = int(sizes * self._size)
        return self._choice.around(self._around, self._parts.movable, size, local=local)

    def _search(self, decisions: Bools) -> bool:
        """Dive, then let the solver try. Says whether it solved the part."""
        self._parts.dive(decisions, self._around, self._seconds(1), self._random)
        if self._course.ending:
            return False
        result = self._parts.search(decisions, self._around, self._seconds(_PART_SHARE))
        return result.status is Status.OPTIMAL

    def _search_widely(self) -> None:
        """Such a part holds the relaxation's solution, so its bound foretells the whole model's."""
        course, parts = self._course, self._parts
        opened = self._drawn(_WIDE_SIZES, local=False) | self._choice.differing(self._around)
        self._lean = not self._lean
        doubted = parts.dive(
            opened, self._around, self._seconds(2), self._random, wide=True, lean=self._lean
        )
        if course.ending:
            return
        if course.best is None:
            doubted, self._size = opened, 2 * self._size
        opened = doubted | self._choice.differing(self._around)
        found = parts.search(opened, self._around, self._seconds(1), wide=True).bound
        gap, end = course.search.settings.gap, course.search.end
        near = meets_gap(end.objective, found, gap)
        self._omens = self._omens + 1 if near and not meets_gap(found, end.bound, gap) else 0
