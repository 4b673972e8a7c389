"""A HiGHS model that is solved many times over, each time from the last basis."""

import numpy as np
from highspy import Highs, HighsModelStatus

from bench.basics.deadline import NEVER, Deadline
from bench.basics.work import lp_work
from bench.solvers.base import Options
from bench.solvers.highs import load
from formulations.ir import Floats, Model

# A reduced cost or a flow below this is the solver's tolerance.
NEGLIGIBLE = 1e-6
CHOOSE_SIMPLEX, PRIMAL_SIMPLEX, _DEVEX, _STEEPEST_EDGE = 0, 4, 1, 2
# Presolve and exact edge weights cost more than they save on short solves.
SHORT_SOLVES: Options = {"presolve": "off", "simplex_dual_edge_weight_strategy": _DEVEX}
LONG_SOLVES: Options = {"presolve": "off", "simplex_dual_edge_weight_strategy": _STEEPEST_EDGE}


class UnsolvedError(RuntimeError):
    """An LP has no optimum, or none was found in time."""


class InfeasibleError(UnsolvedError):
    """There is no solution. Of a relaxation, it means that the case has no schedule."""


class UnboundedError(UnsolvedError):
    """An LP has no finite optimum."""


def warm(model: Model) -> Highs:
    return load(model.relaxed(), SHORT_SOLVES)


def optimum(highs: Highs, watch: Deadline = NEVER) -> Floats:
    """Solve from the last basis, and from scratch if that fails."""
    status = HighsModelStatus.kTimeLimit
    for _ in range(2):
        if watch.over or status == HighsModelStatus.kObjectiveBound:
            break
        # HiGHS counts its limit over all the solves of one instance.
        highs.setOptionValue("time_limit", highs.getRunTime() + (watch.limit() or np.inf))
        highs.run()
        iterations = max(int(highs.getInfoValue("simplex_iteration_count")[1]), 0)
        watch.clock.add(lp_work(highs.getNumNz(), iterations))
        status = highs.getModelStatus()
        if status in (HighsModelStatus.kOptimal, HighsModelStatus.kModelEmpty):
            return np.array(highs.getSolution().col_value)
        if status == HighsModelStatus.kInfeasible:
            raise InfeasibleError
        if status != HighsModelStatus.kObjectiveBound:
            highs.clearSolver()
    if status in (HighsModelStatus.kUnbounded, HighsModelStatus.kUnboundedOrInfeasible):
        raise UnboundedError
    raise UnsolvedError(f"HiGHS ended a decomposition LP with {status.name}")


def least(slope: Floats, lower: Floats, upper: Floats) -> float:
    """The minimum of slope·x over a box. A slope within tolerance of 0 is 0 on an open side."""
    corner = np.where(slope > 0, lower, upper)
    counted = np.isfinite(corner) | (np.abs(slope) > NEGLIGIBLE)
    return float(slope[counted] @ corner[counted])
