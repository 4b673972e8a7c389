"""Large neighbourhood search (Shaw 1998): which sub-MIP or node is next, and when to give up."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bench.basics.work import milp_work
from bench.decomposition.blocks import owned_by
from bench.decomposition.column_and_row import Relaxation
from bench.decomposition.cuts import Cuts
from bench.decomposition.lp import UnsolvedError
from bench.solvers.base import submodel
from bench.solving.methods.guided.neighbourhoods import Neighbourhoods
from bench.solving.methods.guided.parameters import brief_options
from bench.solving.methods.guided.portfolio import Portfolio
from bench.solving.methods.guided.state import SearchState
from bench.solving.methods.guided.sub_mips import Neighbourhood, SubMips
from bench.solving.methods.guided.tree import Tree
from bench.storage.records import Status
from formulations.ir import Bools, Floats


class NeighbourhoodSearch:
    """Rounds the relaxation as RENS does (Berthold 2014), then improves schedule and bound."""

    def __init__(self, course: SearchState, relaxation: Relaxation) -> None:
        self._state, self._relaxation, self._given = course, relaxation, course.parameters
        self._random = np.random.default_rng(course.job.settings.seed)
        self._sub_mips = SubMips(course, relaxation.moved, relaxation.x)
        self._sub_mips.margin = np.abs(course.system.priced_cost(relaxation.center))
        per_hour = course.job.case.axis.per_hour
        self._choice = Neighbourhoods(
            course.system, relaxation.x, self._random, self._given, per_hour
        )
        self._start, self._unit = relaxation.x, course.work
        self._size, self._wide_time, self._lean = float(self._given.first_size), 1.0, False
        self._tree: Tree | None = None
        self._plants = owned_by(course.system.model, "combined_cycle_plants")
        self._abreast = course.watch.threads

    def run(self) -> None:
        state = self._state
        state.tell("rounding")
        self._round()
        self._repair()
        decisions = state.system.model.integer.sum()
        while state.best is None and not state.ending and self._size < decisions:
            self._search_widely()
            self._size *= 2 if state.best is None else 1
        if np.isfinite(state.missing) and self._size < decisions:
            with suppress(UnsolvedError):
                self._improve()

    def _improve(self) -> None:
        """Work on the schedule and the bound in turn, for as long as the gap keeps closing."""
        state, given = self._state, self._given
        steps = [self._search_locally, self._branch, self._round_node, self._search_widely]
        shares = [given.local_share, given.tree_share, given.node_share, given.wide_share]
        portfolio = Portfolio(shares, given.memory, given.least_weight)
        missing, since, mended = state.missing, state.work, None
        # The solver's cuts mend a plant's weak LP as the tree cannot, so its turn comes sooner.
        little, early, largest = given.little_gain, given.early_units, np.inf
        if (self._choice.unrounded(self._relaxation.x) & self._plants).any():
            little, early = given.little_gain_with_plants, given.early_units_with_plants
            largest = state.system.model.integer.sum() / given.wide_sizes
        while not (state.ending or self._size > largest or (self._tree and self._tree.exhausted)):
            if state.work >= since + given.patience * max(since, early * self._unit):
                return
            state.tell("improving")
            if state.best is not mended:
                mended = state.best
                if (penalised := self._choice.penalised(self._around)).any():
                    self._search([Neighbourhood(penalised, self._around)])
                continue
            step, before, began = portfolio.next(), state.missing, state.work
            steps[step]()
            portfolio.record(step, 1 - state.missing / before, state.work - began)
            if state.missing < (1 - little) * missing:
                missing, since = state.missing, state.work

    def _branch(self) -> None:
        """Grow the tree for a while. Its best node then stands in for the relaxation."""
        state = self._state
        until = state.work + self._seconds(self._given.local_time)
        self._tree = tree = self._tree or Tree(state, self._relaxation)
        while not (state.ending or tree.exhausted) and state.work < until:
            tree.step()
        self._choice.relaxed = tree.best_solution()
        self._sub_mips.movable |= tree.moved
        terms, upper = tree.cuts
        short = np.isfinite(upper) & (np.diff(terms.indptr) <= self._given.short_cut)
        self._sub_mips.cuts = Cuts(terms[short], upper[short])

    def _round_node(self) -> None:
        """RENS at the tree's best nodes, whose branches have settled what is dearest to round."""
        nodes = [self._tree.unvisited_solution() for _ in range(self._abreast) if self._tree]
        if drawn := [Neighbourhood(self._choice.unrounded(x), x) for x in nodes if x is not None]:
            self._search(drawn)
        else:
            self._branch()

    @property
    def _around(self) -> Floats:
        return self._start if self._state.best is None else self._state.best

    def _repair(self) -> None:
        """A weak relaxation's whole decisions can contradict each other within a plant or unit.

        So the plants get legal paths first, and the regular units if that is not enough.
        """
        state, prices = self._state, self._relaxation.center
        for group in (self._plants, ~self._plants):
            unrounded = self._choice.unrounded(self._start) & group
            if state.best is None and not state.ending and unrounded.any():
                state.tell("repairing")
                seconds = self._seconds(self._given.local_time)
                self._start = repaired(state, self._start, unrounded, prices, seconds)
                self._round()

    def _round(self) -> None:
        if (unrounded := self._choice.unrounded(self._start)).any():
            self._search([Neighbourhood(unrounded, self._start)])
        else:
            self._sub_mips.dispatch(self._start)

    def _seconds(self, units: float) -> float:
        return max(units * self._unit, self._given.least_seconds)

    def _drawn(self, sizes: int, *, local: bool = True) -> Bools:
        size = int(sizes * self._size)
        movable = self._tree.moved if self._tree else self._sub_mips.movable
        return self._choice.around(self._around, movable, size, local=local)

    def _search(self, neighbourhoods: list[Neighbourhood]) -> bool:
        """Dive, then let the solver try. Says whether it solved the sub-MIPs within their work."""
        self._sub_mips.dive_each(neighbourhoods, self._seconds(self._given.dive_time), self._random)
        if self._state.ending:
            return False
        seconds = self._seconds(self._given.local_time)
        results = self._sub_mips.search_each(neighbourhoods, seconds)
        return all(r.status is Status.OPTIMAL and (r.work or 0) <= seconds for r in results)

    def _search_locally(self) -> None:
        drawn = [Neighbourhood(self._drawn(1), self._around) for _ in range(self._abreast)]
        growth = self._given.size_growth ** (1 if self._search(drawn) else -1)
        self._size = min(growth * self._size, len(self._start))

    def _search_widely(self) -> None:
        """RINS (Danna, Rothberg and Le Pape 2005), widened by what a dive finds fractional."""
        state, sub_mips, differing = self._state, self._sub_mips, self._choice.differing
        around, sizes = self._around, self._given.wide_sizes
        opened = [self._drawn(sizes, local=False) | differing(around) for _ in range(self._abreast)]
        self._lean = not self._lean
        drawn = [Neighbourhood(decisions, around) for decisions in opened]
        fractional = sub_mips.dive_each(
            drawn, self._seconds(1), self._random, wide=True, lean=self._lean
        )
        if not state.ending:
            around, chosen = self._around, opened if state.best is None else fractional
            # The solver's own heuristics are slow, so they take turns with the dives that are.
            drawn = [Neighbourhood(decisions | differing(around), around) for decisions in chosen]
            seconds, wide = self._seconds(self._wide_time), self._lean or state.best is None
            results = sub_mips.search_each(drawn, seconds, wide=wide)
            if state.best is around and any(r.status is Status.STOPPED for r in results):
                self._wide_time *= self._given.wide_time_growth


def repaired(
    course: SearchState, x: Floats, columns: Bools, prices: Floats, seconds: float
) -> Floats:
    """`x`, with the blocks of these columns on their own best schedules at the prices.

    One for which the solver finds none in `seconds` of work stays as it is.
    """
    system, solver, settings, x = course.system, course.job.solver, course.job.settings, x.copy()
    priced = replace(system.model, cost=system.priced_cost(prices))
    options = brief_options(solver, settings.options, wide=False, parameters=course.parameters)
    gap = course.parameters.repair_gap
    settings = replace(settings, gap=gap, options=options, root_work=seconds)
    for block in np.setdiff1d(system.block[columns], -1):
        if course.ending:
            break
        at = np.flatnonzero(system.block == block)
        model = submodel(priced, np.flatnonzero(system.model.row_owner == block), at)
        result = solver.solve(model, replace(settings, time_limit=course.watch.limit()))
        course.watch.clock.add(milp_work(model.size.nonzeros, result.iterations or 0))
        course.search.count(result)
        if result.x is not None:
            x[at] = result.x
    return x
