"""A legal path for each piece that the relaxation leaves fractional."""

from dataclasses import replace

import numpy as np

from bench.decomposition.pieces import submodel
from bench.solving.methods.guided.brief_options import brief_options
from bench.solving.methods.guided.course import Course
from formulations.ir import Bools, Floats

# A piece's best schedule need be known only to this share of its profit.
_GAP = 0.01


def repaired(course: Course, x: Floats, columns: Bools, prices: Floats, seconds: float) -> Floats:
    """`x`, with the pieces of these columns on their own best schedules at the prices.

    One for which the solver finds none in `seconds` stays as it is.
    """
    system, solver, settings, x = course.system, course.job.solver, course.job.settings, x.copy()
    priced = replace(system.model, cost=system.priced_cost(prices))
    options = brief_options(solver, settings.options, wide=False)
    for piece in np.setdiff1d(system.piece[columns], -1):
        if course.ending:
            break
        at = np.flatnonzero(system.piece == piece)
        model = submodel(priced, np.flatnonzero(system.piece_of_row == piece), at)
        limit = course.watch.limit(seconds)
        result = solver.solve(model, replace(settings, gap=_GAP, time_limit=limit, options=options))
        course.search.count(result)
        if result.x is not None:
            x[at] = result.x
    return x
