"""Solving a neighbourhood: its sub-MIP by a dive and by the solver, then redispatch by one LP."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bench.basics.gaps import highest_cost_within, rounding
from bench.basics.work import milp_work, side_by_side
from bench.decomposition.cuts import Cuts
from bench.decomposition.lp import NEGLIGIBLE, UnsolvedError, optimum, warm
from bench.decomposition.presolve import Reduced, restricted
from bench.solvers import SolverResult
from bench.solving.methods.guided.neighbourhoods import Dive
from bench.solving.methods.guided.parameters import brief_options
from bench.solving.methods.guided.state import SearchState
from bench.storage.records import Status
from formulations.ir import Bools, Floats
from formulations.ir.pinning import with_rows

_Prepared = Callable[[], Reduced | None]
# The work of presolve for each nonzero, and a target that every schedule meets.
_PRESOLVE_SECONDS, _ANY_COST = 6e-8, 1e18


class Neighbourhood(NamedTuple):
    """These integer columns may change, and the others keep their values in `around`."""

    decisions: Bools
    around: Floats


class SubMips:
    """`movable` are the columns that prices or a dispatch have moved, so far.

    All `seconds` are of work. `margin` is how far each column is from breaking even.
    """

    def __init__(self, course: SearchState, movable: Bools, relaxed: Floats) -> None:
        self._state, self._system, self._given = course, course.system, course.parameters
        self.movable, self._relaxed = movable.copy(), relaxed
        self.margin, self.cuts = np.zeros(len(movable)), Cuts.none(len(movable))
        solver, given = course.job.solver, course.job.settings.options
        self._options = {
            wide: brief_options(solver, given, wide=wide, parameters=self._given)
            for wide in (False, True)
        }
        self._tight, self._redispatch_work = np.zeros(0, dtype=bool), 0.0
        self._separate(relaxed)

    def search(
        self, decisions: Bools, around: Floats, seconds: float, *, wide: bool = False
    ) -> SolverResult:
        """Let the solver change these integer columns of `around`, and offer what it finds."""
        return self.search_each([Neighbourhood(decisions, around)], seconds, wide=wide)[0]

    def search_each(
        self, neighbourhoods: Sequence[Neighbourhood], seconds: float, *, wide: bool = False
    ) -> list[SolverResult]:
        """Search them side by side. Each result has the `work` that it took.

        Solvers have no limit on work in common, so a sub-MIP is held to its node limit. One whose
        size alone rules out `seconds` is skipped or, while there is no schedule, ends at the first.
        """
        state, solver, best = self._state, self._state.job.solver, self._state.best
        given, before = state.job.settings, state.search.end
        models = [self._prepared(*each) for each in neighbourhoods]
        threads = given.threads if solver.reentrant else 1
        settings = replace(
            given,
            gap=given.gap * self._given.gap_share,
            target=None if before.bound is None else highest_cost_within(given.gap, before.bound),
            options=self._options[wide],
            threads=given.threads // threads,
        )

        def solve(prepare: _Prepared) -> tuple[Reduced | None, SolverResult, float]:
            if (part := prepare()) is None:
                return None, SolverResult(Status.INFEASIBLE, work=0.0), 0.0
            size = part.model.size
            overrun = self._given.first_overrun if best is None else self._given.overrun
            large = milp_work(size.nonzeros, size.binaries) > overrun * seconds
            if large and best is not None:
                return None, SolverResult(Status.STOPPED, work=np.inf), 0.0
            own = replace(
                settings,
                time_limit=state.watch.limit(),
                start=None if best is None else best[part.columns],
                target=_ANY_COST if large else settings.target,
                root_work=None if best is None else seconds,
            )
            began, result = state.time, solver.solve(part.model, own)
            iterations = size.rows if result.iterations is None else result.iterations
            state.watch.clock.add(work := milp_work(size.nonzeros, iterations))
            return part, replace(result, work=work), began + result.load_time

        solved = side_by_side(solve, models, threads)
        for part, result, began in solved:
            state.search.count(result)
            if part and result.x is not None and result.objective is not None:
                known = state.search.end.objective
                for point in result.trajectory:
                    # A solution that is cheaper than the last one was withdrawn.
                    if point.x is not None and (point.objective or 0.0) >= result.objective:
                        state.offer(part.expand(point.x), began + point.time)
                self._offer(part.expand(result.x), known)
        return [result for _, result, _ in solved]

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
        """Round these integer columns without the solver. Returns those that it found fractional.

        A `wide` dive goes on to its end even if it cannot beat the best schedule. A `lean` one
        changes only columns that have moved before.
        """
        only = [Neighbourhood(decisions, around)]
        return self.dive_each(only, seconds, random, wide=wide, lean=lean)[0]

    def dive_each(
        self,
        neighbourhoods: Sequence[Neighbourhood],
        seconds: float,
        random: np.random.Generator,
        *,
        wide: bool = False,
        lean: bool = False,
    ) -> list[Bools]:
        """Dive in them side by side."""
        state, system = self._state, self._system
        known, scale = state.search.end.objective, abs(system.cost(self._relaxed))
        noticeable = self._given.second_look * state.search.settings.gap * scale

        def run(task: tuple[_Prepared, np.random.Generator]) -> tuple[Floats | None, Bools]:
            fractional = np.zeros_like(self.movable)
            if (part := task[0]()) is None:
                return None, fractional
            watch = state.watch.for_work(seconds)
            dive = Dive(system, part, noticeable, watch, self._given)
            x = dive.run(np.inf if wide or known is None else known, task[1])
            state.watch.clock.add(watch.clock.seconds)
            fractional[part.columns] = dive.fractional
            return None if x is None else part.expand(x), fractional

        models = [self._prepared(*each, lean=lean) for each in neighbourhoods]
        tasks = zip(models, random.spawn(len(models)), strict=True)
        dives = side_by_side(run, tasks, state.watch.threads)
        for x, _ in dives:
            if x is not None:
                self._offer(x, state.search.end.objective)
        return [fractional for _, fractional in dives]

    def _offer(self, x: Floats, known: float | None) -> None:
        state, cost = self._state, self._system.cost(x)
        state.offer(x)
        better, began = known is None or cost < known - rounding(known), state.work
        affordable = self._redispatch_work < self._given.redispatch_share * began
        legal = state.best is not None and self._system.cost(state.best) <= cost + rounding(cost)
        if better and not state.ending and (affordable or not legal):
            self.dispatch(x)
            self._redispatch_work += state.work - began

    def dispatch(self, x: Floats) -> None:
        """Offer the cheapest dispatch of the decisions in `x`, under all flow limits."""
        system = self._system
        x = np.where(system.model.integer, np.rint(x), x)
        self._separate(x)
        for everything in (False, True):
            with suppress(UnsolvedError):
                found = self._cheapest(x, everything)
                self.movable |= np.abs(found - self._relaxed) > NEGLIGIBLE
                self._state.offer(found)
                return

    def _cheapest(self, x: Floats, everything: bool) -> Floats:
        """Unless `everything` is free, idle slack joins the LP only once its prices call for it."""
        system, model = self._system, self._system.model
        while True:
            free = ~model.integer & (everything | (system.block >= 0) | self._loose())
            if (part := self._held(free, x)()) is None:
                raise UnsolvedError
            found = part.expand(optimum(lp := warm(part.model), self._state.watch))
            rows = np.append(np.arange(system.rows), system.rows + np.flatnonzero(self._tight))
            prices = np.zeros(system.rows + len(system.flows))
            prices[rows[part.rows]] = lp.getSolution().row_dual
            pays = system.priced_cost(prices[system.linking :]) < -NEGLIGIBLE
            wanted = pays & (found < model.upper) & ~free & ~self.movable & (system.block < 0)
            self.movable |= wanted
            left_out = len(system.dense.left_out)
            self._separate(found)
            complete = self._tight.sum() == len(rows) - system.rows
            if complete and len(system.dense.left_out) == left_out and not wanted.any():
                return found

    def _separate(self, x: Floats) -> None:
        """Of many dense flow rows, sub-MIPs get those on which some solution has left no room."""
        flows, given = self._system.flows, self._given
        flows.add_broken(x)
        self._system.dense.broken(self._system.model, x)
        self._tight = np.pad(self._tight, (0, len(flows) - len(self._tight)))
        self._tight |= (flows.reach() < given.dense_share) | (flows.room(x) < given.spare_mw)
        self._tight |= len(flows) <= given.few_rows

    def _prepared(self, decisions: Bools, around: Floats, *, lean: bool = False) -> _Prepared:
        free = decisions | self._following(decisions, around)
        free &= self.movable | (self._system.block < 0) | (not lean)
        return self._held(free, around, self.cuts)

    def _held(self, free: Bools, x: Floats, cuts: Cuts | None = None) -> _Prepared:
        """The presolve is left to the caller, who may run several at once."""
        self._separate(x)
        model = self._system.with_flows(self._tight, free, x)
        if cuts:
            model = with_rows(model, cuts.terms, np.full(len(cuts.upper), -np.inf), cuts.upper)
        self._state.watch.clock.add(_PRESOLVE_SECONDS * model.matrix.nnz)
        return partial(restricted, model, free, x)

    def _following(self, decisions: Bools, around: Floats) -> Bools:
        """The continuous columns that may follow a change in these decisions."""
        system = self._system
        opened = np.isin(system.block, system.block[decisions]) & (system.block >= 0)
        # A repair leaves its periods out of balance.
        changing = decisions | ((around != self._relaxed) & (self._state.best is None))
        periods = np.unique(system.period[changing])

        def within(hours: int) -> Bools:
            reach = hours * self._state.job.case.axis.per_hour
            return np.isin(system.period, periods[:, None] + np.arange(-reach, reach + 1))

        opened &= within(self._given.own_reach_hours)
        # A limit's violation belongs to no one period.
        near = within(self._given.reach_hours) | (system.across_periods & (system.block < 0))
        near &= self._marginal()
        following: Bools = ~system.model.integer & (opened | near)
        return following

    def _marginal(self) -> Bools:
        """The movable columns; once there is a schedule, those nearest to breaking even."""
        system = self._system
        marginal = self.movable | self._loose()
        offers = marginal & ~system.model.integer & (system.model.column_owner >= 0)
        at = np.flatnonzero(offers & (self.margin > NEGLIGIBLE))
        at = at[np.lexsort((self.margin[at], system.period[at]))]
        rank = np.arange(len(at)) - np.searchsorted(system.period[at], system.period[at])
        marginal[at[rank >= self._given.marginal_columns]] = self._state.best is None
        return marginal

    def _loose(self) -> Bools:
        """The columns outside the blocks, such as slack and renewables.

        Those that have never moved stay fixed if they stand in flow rows, to keep these short.
        """
        system = self._system
        loose: Bools = (system.block < 0) & (self.movable | system.flows.light())
        return loose
