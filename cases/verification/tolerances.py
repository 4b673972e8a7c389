"""How far a solver's rounding may move a figure. Anything further is a violation.

Solvers accept a binary that is 1e-6 to 1e-5 from whole, which moves an output by that share of
Pmax, and SCIP lets a row miss by 1e-6 of its right-hand side.
"""


def output_tolerance(capacity: float) -> float:
    """MW, for one unit. The cap stops a huge stand-in unit from producing while off."""
    return min(1e-3 + 1e-5 * abs(capacity), 0.05)


def system_tolerance(demand: float) -> float:
    """MW, for a sum over all units in one hour: balance, reserve or a flow."""
    return 5e-3 + 2e-6 * abs(demand)


def cost_tolerance(turnover: float) -> float:
    """Dollars, given the sum of the sizes of all payments."""
    return 0.01 + min(1e-5 * turnover, 0.25) + 1e-6 * turnover
