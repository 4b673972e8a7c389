"""Knueven, Ostrowski and Watson: "A novel matching formulation for startup costs in unit
commitment" (2020), and "Exploiting identical generators in unit commitment" (2018), IEEE
Transactions on Power Systems 33(4).

The rest is MLR's. Our own: the matches are continuous, since whole starts and stops make them
whole, and the output is the sum of its segments and no variable.
"""

from formulations.common.text import explained, worded
from formulations.ir.expr import Expr
from formulations.units.commitment import matched_starts
from formulations.units.fleet import UnitFleet
from formulations.units.output import SEGMENT_COST_TEXT, SUMMED_SEGMENTS_TEXT
from formulations.units.published.morales_latorre_ramos import (
    MLR,
    SWITCH_LIMITS_TEXT,
    require_switch_limits,
)


@explained(
    r"column unit_segment: $0 \le f_{k,t} \le W_k$, for each segment, where $on_{i,t}$ is live.",
    SUMMED_SEGMENTS_TEXT,
    worded(
        SWITCH_LIMITS_TEXT,
        source="Knueven, Ostrowski and Watson (2018), (19d) to (19h)",
        name="unit_segment",
        each="segment $k$ of a unit $i$",
        quantity="f_{k,t}",
        full="W_k",
        first="W_k - fill_k(SU_{i,t})",
        last="W_k - fill_k(SD_{i,t})",
    ),
    SEGMENT_COST_TEXT,
)
def switched_segments(units: UnitFleet) -> Expr:
    """(19d)-(19h) of 2018: the start and stop limits hold on each cost segment."""
    curves, ramps = units.data.curves, units.data.ramps
    running = units.on.nonzero()[curves.owner]
    fill = units.variables("unit_segment", curves.labels, upper=curves.width, where=running)
    limits = (curves.width, curves.fill_at(ramps.start), curves.fill_at(ramps.stop))
    require_switch_limits(units, "unit_segment", curves.labels, curves.owner, fill, limits)
    curves.pay(units.builder, "unit_curve", units.on, fill)
    return curves.minimum * units.on + curves.above_minimum(fill)


KOW = MLR.but(
    "KOW",
    "MLR with matched start costs, and start and stop limits on each segment",
    source="Knueven, Ostrowski and Watson (2018, 2020)",
    start_costs=matched_starts,
    output=switched_segments,
)
