"""A solver that follows a script, for the case `two_buses`."""

from dataclasses import replace

from bench.solvers import Point, Settings, Solver, SolverResult, get_solver
from formulations import FlowLimit

# 10 an hour for each unit that is on, 1 a MWh for cheap power and 5 for dear.
UNLIMITED, OPTIMUM, ALL_DEAR = 130, 260, 570
ALL_ON = OPTIMUM + 10
TIE = FlowLimit("tie", 2, 1)


class Scripted(Solver):
    """Plays one script a solve: a status, then points of (time, name of a solution, bound)."""

    name = "scripted"

    def __init__(self, rounds):
        self.rounds, self.settings = list(rounds), []

    def version(self):
        return "1"

    def solve(self, model, settings):
        status, *script = self.rounds[len(self.settings)]
        self.settings.append(settings)
        points, objective, x = [], None, None
        for time, name, bound in script:
            if name:
                objective, x = self.solution(name, model)
            points.append(Point(time, objective, bound, int(10 * time), x if name else None))
            if settings.on_point:
                settings.on_point(points[-1])
        return SolverResult(status, objective, bound, x, int(10 * time), 7, 0.0, time, points)

    def solution(self, name, model):
        lower, upper = model.lower.copy(), model.upper.copy()
        on = next(block for block in model.column_blocks if block.name == "unit_on")
        if name == "dear":
            upper[on.start : on.start + 2] = 0
        if name == "all on":
            lower[on.span] = 1
        result = get_solver("highs").solve(replace(model, lower=lower, upper=upper), Settings())
        if name == "illegal":
            result.x[on.span] = 0
            return float(model.cost @ result.x), result.x
        return result.objective, result.x
