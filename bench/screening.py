"""Finding the flow limits that can matter, from the LP relaxation."""

import numpy as np
from highspy import HighsModelStatus

from bench.solvers.highs import load
from cases.model import Case
from formulations import FlowLimit, build

# A limit that the relaxation loads above this share of its rating gets a row.
NEAR = 0.85


def screened_limits(case: Case) -> list[FlowLimit]:
    """The limits that bind or nearly bind in F-1's relaxation, found by adding them as needed."""
    limits: set[FlowLimit] = set()
    while case.network:
        problem = build(case, "F-1", flow_limits=limits)
        highs = load(problem.model.relaxed())
        highs.run()
        if highs.getModelStatus() != HighsModelStatus.kOptimal:
            break
        x = np.array(highs.getSolution().col_value)
        broken = problem.broken_limits(x)
        if not broken:
            limits.update(problem.near_limits(x, NEAR))
            break
        limits.update(broken)
    return sorted(limits, key=FlowLimit.sort_key)
