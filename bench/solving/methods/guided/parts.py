"""Solving a part of the model: a small MILP by the solver, then the dispatch by one LP."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bench.basics.gaps import highest_cost_within, rounding
from bench.decomposition.master import NEGLIGIBLE
from bench.solvers import SolverResult
from bench.solving.methods.guided.brief_options import brief_options
from bench.solving.methods.guided.course import Course
from bench.solving.methods.guided.dive import Dive
from bench.solving.relaxation.flow_rows import SPARE_MW
from bench.solving.relaxation.reduction import Reduced, restricted
from bench.solving.relaxation.warm import UnsolvedError, optimum, warm
from bench.storage.records import Status
from formulations.ir import Bools, Floats

# A part is solved to this share of the gap, beyond which little is left to gain.
_GAP_SHARE = 0.1
# A dive looks twice at a step that costs this share of the gap.
_NOTICEABLE = 0.02
# The dispatch of settled units may change this many hours around a free decision.
_REACH = 2
# A flow row is dense if it has this share of the buses in it.
_DENSE = 0.1


class Parts:
    """`movable` are the columns that prices or a dispatch have moved, so far."""

    def __init__(self, course: Course, movable: Bools, relaxed: Floats) -> None:
        self._course, self._system = course, course.system
        self.movable, self._relaxed = movable.copy(), relaxed
        solver, given = course.job.solver, course.job.settings.options
        self._options = {wide: brief_options(solver, given, wide=wide) for wide in (False, True)}
        self._tight = np.zeros(0, dtype=bool)
        self._watch_rows(relaxed)

    def search(
        self, decisions: Bools, around: Floats, seconds: float, *, wide: bool = False
    ) -> SolverResult:
        """Let the solver change these integer columns of `around`, and offer what it finds."""
        course = self._course
        if (part := self._held(decisions | self._following(decisions, around), around)) is None:
            return SolverResult(Status.INFEASIBLE)
        settings, before = course.job.settings, course.search.end
        target = None if before.bound is None else highest_cost_within(settings.gap, before.bound)
        settings = replace(
            settings,
            gap=settings.gap * _GAP_SHARE,
            target=target,
            time_limit=course.watch.limit(seconds),
            options=self._options[wide],
            start=None if course.best is None else course.best[part.columns],
        )
        began = course.time
        result = course.job.solver.solve(part.model, settings)
        course.search.count(result)
        if result.x is None or result.objective is None:
            return result
        for point in result.trajectory:
            # A solution that is cheaper than the last one was withdrawn.
            if point.x is not None and (point.objective or 0.0) >= result.objective:
                course.offer(part.expand(point.x), began + result.load_time + point.time)
        self._offer(part.expand(result.x), before.objective)
        return result

    def dive(
        self,
        decisions: Bools,
        around: Floats,
        seconds: float,
        random: np.random.Generator,
        *,
        wide: bool = False,
        lean: bool = False,
    ) -> Bools:
        """Round these integer columns without the solver. Returns those that were in doubt.

        A `wide` dive goes on to its end even if it cannot beat the best schedule. A `lean` one
        changes only columns that have moved before.
        """
        course, doubted = self._course, np.zeros_like(decisions)
        free = decisions | self._following(decisions, around)
        if lean:
            free &= self.movable | (self._system.piece < 0)
        if part := self._held(free, around):
            known, scale = course.search.end.objective, abs(self._system.cost(around))
            noticeable = _NOTICEABLE * course.search.settings.gap * scale
            dive = Dive(self._system, part, noticeable, course.watch.within(seconds))
            if (x := dive.run(np.inf if wide or known is None else known, random)) is not None:
                self._offer(part.expand(x), known)
            doubted[part.columns] = dive.doubted
        return doubted

    def _offer(self, x: Floats, known: float | None) -> None:
        self._course.offer(x)
        better = known is None or self._system.cost(x) < known - rounding(known)
        if better and not self._course.ending:
            self.dispatch(x)

    def dispatch(self, x: Floats) -> None:
        """Offer the cheapest dispatch of the decisions in `x`, under all flow limits."""
        system = self._system
        x = np.where(system.model.integer, np.rint(x), x)
        self._watch_rows(x)
        for everything in (False, True):
            with suppress(UnsolvedError):
                found = self._cheapest(x, everything)
                self.movable |= np.abs(found - self._relaxed) > NEGLIGIBLE
                self._course.offer(found)
                return

    def _cheapest(self, x: Floats, everything: bool) -> Floats:
        """Unless `everything` is free, idle slack joins the LP only once its prices call for it."""
        system, model = self._system, self._system.model
        while True:
            free = ~model.integer & (everything | (system.piece >= 0) | self._loose())
            if (part := self._held(free, x)) is None:
                raise UnsolvedError
            found = part.expand(optimum(lp := warm(part.model), self._course.watch))
            rows = np.append(np.arange(system.rows), system.rows + np.flatnonzero(self._tight))
            prices = np.zeros(system.rows + len(system.flows))
            prices[rows[part.rows]] = lp.getSolution().row_dual
            pays = system.priced_cost(prices[system.shared :]) < -NEGLIGIBLE
            wanted = pays & (found < model.upper) & ~free & ~self.movable & (system.piece < 0)
            self.movable |= wanted
            self._watch_rows(found)
            if self._tight.sum() == len(rows) - system.rows and not wanted.any():
                return found

    def _watch_rows(self, x: Floats) -> None:
        """Of many dense flow rows, parts get those on which some solution has left no room."""
        flows = self._system.flows
        flows.add_broken(x)
        self._tight = np.pad(self._tight, (0, len(flows) - len(self._tight)))
        self._tight |= flows.few | (flows.reach() < _DENSE) | (flows.room(x) < SPARE_MW)

    def _held(self, free: Bools, x: Floats) -> Reduced | None:
        self._watch_rows(x)
        return restricted(self._system.with_flows(self._tight, free, x), free, x)

    def _following(self, decisions: Bools, around: Floats) -> Bools:
        """The continuous columns that may follow a change in these decisions."""
        system = self._system
        opened = np.isin(system.piece, system.piece[decisions]) & (system.piece >= 0)
        # A repair leaves its hours out of balance.
        changing = decisions | ((around != self._relaxed) & (self._course.best is None))
        hours = np.unique(system.hour[changing])[:, None] + np.arange(-_REACH, _REACH + 1)
        near = np.isin(system.hour, hours) & (self.movable | self._loose())
        following: Bools = ~system.model.integer & (opened | near)
        return following

    def _loose(self) -> Bools:
        """The columns of no piece, but for idle ones that would lengthen the dense flow rows."""
        system = self._system
        loose: Bools = (system.piece < 0) & (self.movable | system.flows.light())
        return loose
