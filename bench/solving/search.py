"""Solving a problem that leaves flow rows out, and again with those that its solution breaks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import perf_counter

import numpy as np

from bench.basics.deadline import INSTANT, Deadline
from bench.basics.gaps import meets_gap, rounding
from bench.decomposition.lazy_rows import solve_with_lazy_rows
from bench.solvers import Point, Settings, Solver, SolverResult, get_solver
from bench.solving.trajectory import Incumbent, TrajectoryPoint
from bench.storage.records import Status
from formulations import FlowLimit, Problem
from formulations.ir import Floats, Ints, Model, Size

# How far, relatively, a value seen in a callback may pass the solver's final word on it.
_DOUBT = 1e-6
_REPORT_SECONDS = 1.0
_EXHAUSTED = (Status.TIME_LIMIT, Status.OUT_OF_MEMORY, Status.OVERRUN)


@dataclass
class Search:
    """One solve on one clock, however many rounds it takes.

    `rebuild` makes the problem again with further flow rows. A `restricted` problem has fewer
    schedules than its case, so the solver's bounds prove nothing and only `known_bound` counts.
    Schedules that the model leaves out cost at least `bound_cap`, which no bound may then pass.
    `on_moment` is called at most once a second while the solver runs.
    """

    solver: Solver
    settings: Settings
    rebuild: Callable[[list[FlowLimit]], Problem]
    restricted: bool = False
    known_bound: float | None = None
    on_moment: Callable[[TrajectoryPoint], None] | None = None
    bound_cap: float = math.inf

    status: Status = field(default=Status.STOPPED, init=False)
    message: str | None = field(default=None, init=False)
    moments: list[TrajectoryPoint] = field(default_factory=list, init=False)
    added: list[FlowLimit] = field(default_factory=list, init=False)
    iterations: int | None = field(default=None, init=False)
    load_time: float = field(default=0.0, init=False)
    # The LP relaxation's value and solve time.
    relaxation: tuple[float, float] | None = field(default=None, init=False)
    # Those of the first round, whose model every variant gets alike.
    presolved_size: Size | None = field(default=None, init=False)
    root_bound: float | None = field(default=None, init=False)
    work: float | None = field(default=None, init=False)

    @property
    def end(self) -> TrajectoryPoint:
        """The latest moment; after `run`, the last."""
        return self.moments[-1] if self.moments else TrajectoryPoint(0.0, 0, None, self.known_bound)

    def note(
        self, time: float, incumbent: Incumbent | None = None, bound: float | None = None
    ) -> None:
        """Add a moment, with a better legal schedule or a bound on the whole case if given."""
        end = self.end
        moment = _bounded(end._replace(incumbent=incumbent or end.incumbent), bound)
        self.moments.append(moment._replace(time=max(time, end.time)))
        if self.on_moment:
            self.on_moment(self.end)

    def count(self, result: SolverResult) -> None:
        """Add the nodes and iterations of a solve that is no round of this search."""
        self.count_nodes(result.nodes)
        self._add_effort(result)

    def count_nodes(self, nodes: int) -> None:
        self.moments.append(self.end._replace(nodes=self.end.nodes + nodes))

    def run(self, problem: Problem) -> "Search":
        """Solve until the solver ends on a schedule that breaks no flow limit, or time is up.

        The clock goes on from the last moment, if there is one.
        """
        limit, start = self.settings.time_limit, self.settings.start
        spent, origin = self.end.time, 0.0

        def solve(problem: Problem) -> Floats | None:
            nonlocal origin
            if origin and self._good_enough():
                return None
            if origin and limit is not None and spent >= limit:
                self.status = Status.TIME_LIMIT
                self.moments.append(self.end._replace(time=spent))
                return None
            x = self._round(problem, start, spent)
            # Between two solves, the search's clock is the wall's.
            origin = perf_counter() - self.end.time
            return None if self._good_enough() or self.status in _EXHAUSTED else x

        def extended(broken: list[FlowLimit], problem: Problem, x: Floats) -> Problem:
            nonlocal start, spent
            deadline = Deadline(deadline=math.inf if limit is None else origin + limit)
            if not deadline.over:
                problem, start = self._redispatch(x, broken, deadline, origin)
            spent = perf_counter() - origin
            return problem

        solve_with_lazy_rows(problem, solve, extended)
        return self

    def _round(self, problem: Problem, start: Floats | None, spent: float) -> Floats | None:
        limit = self.settings.time_limit
        settings = replace(
            self.settings,
            time_limit=None if limit is None else max(limit - spent, INSTANT),
            start=start,
            on_point=self._reporter(problem, spent),
        )
        result = self.solver.solve(problem.model, settings)
        # The first load is timed apart. Later ones are a price of having left rows out.
        if self.moments:
            spent += result.load_time
        else:
            self.load_time, self.presolved_size = result.load_time, result.presolved_size
            self.root_bound = None if self.restricted else result.root_bound
        self._absorb(problem, result, spent)
        return result.x

    def _redispatch(
        self, x: Floats, broken: list[FlowLimit], deadline: Deadline, origin: float
    ) -> tuple[Problem, Floats | None]:
        """Add rows until the decisions of `x` have a dispatch that breaks none, if they have any.

        Where free output is curtailed, many dispatches cost the same and each breaks other limits.
        A search from nothing for each would measure luck. The result is the next round's model
        and start.
        """

        def extended(broken: list[FlowLimit], *_: object) -> Problem:
            self.added += broken
            return self.rebuild(list(self.added))

        def dispatch(problem: Problem) -> Floats | None:
            # Flow rows bring their columns at the end, so the decisions keep their places.
            decisions = np.flatnonzero(problem.model.integer)
            if deadline.over or not decisions.size:
                return None
            model = with_decisions(problem.model, decisions, x).relaxed()
            return get_solver("highs").solve(model, Settings(time_limit=deadline.limit())).x

        problem, found = solve_with_lazy_rows(extended(broken), dispatch, extended)
        if found is not None:
            point = Point(
                0.0, float(problem.model.cost @ found) + problem.model.offset, None, 0, found
            )
            self.note(perf_counter() - origin, self._after(self.end, point, problem).incumbent)
        return problem, found

    def _good_enough(self) -> bool:
        objective, target = self.end.objective, self.settings.target
        if objective is not None and target is not None and objective <= target:
            return True
        return meets_gap(objective, self.end.bound, self.settings.gap)

    def _add_effort(self, result: SolverResult) -> None:
        if result.iterations is not None:
            self.iterations = (self.iterations or 0) + result.iterations
        if result.work is not None:
            self.work = (self.work or 0) + result.work

    def _absorb(self, problem: Problem, result: SolverResult, started: float) -> None:
        self.status, self.message = result.status, result.message
        self._add_effort(result)
        earlier_nodes = self.end.nodes
        last = Point(result.solve_time, result.objective, result.bound, result.nodes, result.x)
        if result.status is Status.INFEASIBLE and self.end.incumbent:
            self.status = Status.STOPPED
            self.message = "The solver called the model infeasible, though a schedule is known."
        elif result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            ended = TrajectoryPoint(
                started + last.time, earlier_nodes + last.nodes, None, self.known_bound
            )
            self.moments = [ended]
            return
        for point in (*result.trajectory, last):
            before = self.end
            after = self._after(before, _upheld(point, result), problem)
            if point is last or after != before:
                nodes = max(before.nodes, earlier_nodes + point.nodes)
                self.moments.append(after._replace(time=started + point.time, nodes=nodes))

    def _after(self, moment: TrajectoryPoint, point: Point, problem: Problem) -> TrajectoryPoint:
        """The moment with the point's incumbent and bound, where they count and are better."""
        incumbent = moment.incumbent
        if (
            point.x is not None
            and point.objective is not None
            and (not incumbent or point.objective < incumbent.objective - rounding(0))
            and not problem.broken_limits(point.x)
        ):
            incumbent = Incumbent(point.objective, problem, point.x)
        bound = None if self.restricted or point.bound is None else min(point.bound, self.bound_cap)
        return _bounded(moment._replace(incumbent=incumbent), bound)

    def _reporter(self, problem: Problem, started: float) -> Callable[[Point], None] | None:
        report, earlier = self.on_moment, self.end
        if report is None:
            return None
        known, unchecked, due = earlier, None, 0.0

        def on_point(point: Point) -> None:
            nonlocal known, unchecked, due
            unchecked = point.x if point.x is not None else unchecked
            if point.time >= due:
                known = self._after(known, point._replace(x=unchecked), problem)
                unchecked, due = None, point.time + _REPORT_SECONDS
                report(known._replace(time=started + point.time, nodes=earlier.nodes + point.nodes))

        return on_point


def with_decisions(model: Model, columns: Ints, x: Floats) -> Model:
    """The model with these columns fixed at their whole values in `x`."""
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[columns] = upper[columns] = np.rint(x[columns])
    return replace(model, lower=lower, upper=upper)


def _bounded(moment: TrajectoryPoint, bound: float | None) -> TrajectoryPoint:
    """The moment with the better of its own bound and this one."""
    best = max((value for value in (moment.bound, bound) if value is not None), default=None)
    # A bound a hair above the incumbent is rounding. One far above it stays in sight.
    if moment.incumbent and best is not None and not _exceeds(best, moment.objective):
        best = min(best, moment.incumbent.objective)
    return moment._replace(bound=best)


def _upheld(point: Point, result: SolverResult) -> Point:
    """The point without any claim that the solver had withdrawn by its end."""
    if _exceeds(result.objective, point.objective):
        point = point._replace(x=None)
    if _exceeds(point.bound, result.bound):
        point = point._replace(bound=None)
    return point


def _exceeds(value: float | None, other: float | None) -> bool:
    if value is None or other is None:
        return False
    return value - other > _DOUBT * max(abs(other), 1.0)
