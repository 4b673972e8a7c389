"""Morales-España, Latorre and Ramos (2013), "Tight and compact MILP formulation for the thermal
unit commitment problem", IEEE Transactions on Power Systems 28(4).

As in Egret, costs are an envelope, and a row limits a stop in hour 1. Our own: the tiers' windows
in the first hours, the ramps' terms for a switch that may exceed them, and `require_last_output`.
"""

import numpy as np

from formulations.common.text import explained, worded
from formulations.common.tiers import recent_stop_text
from formulations.ir import Floats, Ints
from formulations.ir.expr import Expr, grouping
from formulations.units.commitment import three_binaries, turn_on_off
from formulations.units.fleet import UnitFleet
from formulations.units.output import falls_slowly, rises_slowly
from formulations.units.published.carrion_arroyo import LAST_OUTPUT_TEXT, require_last_output
from formulations.units.published.costs import ENVELOPE_TEXT, pay_envelope
from formulations.units.record import Units

SWITCH_LIMITS_TEXT = r"""
source: @source
row @name: For each @each, with $\alpha = @first$ and $\omega = @last$.
    @quantity \le @full on_{i,t} - \alpha \cdot su_{i,t} - [UT_i \ge 2] \omega \cdot sd_{i,t+1}

row @{name}_last: Likewise, where $UT_i = 1$ and $\omega \cdot sd_{i,t+1}$ is live.
    @quantity \le @full on_{i,t} - \omega \cdot sd_{i,t+1}
"""
_SOURCE = "Morales-España, Latorre and Ramos (2013)"


@explained(
    recent_stop_text("unit_start_type", f"{_SOURCE}, (2)", "a unit $i$", r"\delta", "sd", "i"),
    r"""
column unit_start_type: Binary $\delta_{s,t}$, for each tier $s$ of a unit $i$ that has several,
where $su_{i,t}$ is live.

cost Starts: For each tier $s$ of a unit $i$. For an only tier, $\delta_{s,t}$ stands for
$su_{i,t}$.
    SC_s \delta_{s,t}

source: Morales-España, Latorre and Ramos (2013), (3)
row unit_one_type: For each unit $i$, where it has these columns.
    \sum_{s \in S_i} \delta_{s,t} = su_{i,t}
""",
)
def start_types(units: UnitFleet) -> None:
    """(2) and (3): a binary per tier, which needs a stop in the tier's window."""
    tiers, starts = units.data.tiers, units.starts
    by_unit = grouping(tiers.owner, len(units.labels))
    several = (np.bincount(tiers.owner, minlength=len(units.labels)) > 1)[:, None]
    typed = several & starts.nonzero()
    chosen = units.variables(
        "unit_start_type", tiers.labels, upper=1, integer=True, where=typed[tiers.owner]
    )
    hours_off = units.data.clocks.hours_off(units.hours)
    stops = several * units.stops
    tiers.require_recent_stop(units.builder, "unit_start_type", chosen, stops, hours_off)
    units.require("unit_one_type", (by_unit @ chosen).equals(starts), units.labels, where=typed)
    units.pay(tiers.cost * (chosen + (~several * starts)[tiers.owner]))


@explained(
    r"""
column unit_level: $0 \le \ell_{i,t} \le D_i$, where $on_{i,t}$ is live. The output is
$p_{i,t} = P^{min}_i on_{i,t} + \ell_{i,t}$.
""",
    ENVELOPE_TEXT,
)
def output_above_minimum(units: UnitFleet) -> Expr:
    span = units.data.ramps.span
    level = units.variables("unit_level", units.labels, upper=span, where=units.on.nonzero())
    pay_envelope(units, level)
    return units.data.curves.minimum * units.on + level


def require_switch_limits(
    units: UnitFleet,
    name: str,
    labels: list[str],
    owner: Ints,
    quantity: Expr,
    limits: tuple[Floats, Floats, Floats],
) -> None:
    """(9)-(11). `limits` are the most `quantity` can be: ever, in a start, and before a stop."""
    full, first, last = limits
    one_hour = units.data.clocks.minimum_up[owner] < 2
    at_most = full * units.on[owner]
    start_loss = (full - first) * units.starts[owner]
    stop_loss = (full - last) * units.stops.later()[owner]
    units.require(name, quantity <= at_most - start_loss - ~one_hour * stop_loss, labels)
    units.require(
        f"{name}_last",
        quantity <= at_most - stop_loss,
        labels,
        where=one_hour & stop_loss.nonzero(),
    )


@explained(
    worded(
        SWITCH_LIMITS_TEXT,
        source=f"{_SOURCE}, (9) to (11)",
        name="unit_capacity",
        each="unit $i$",
        quantity=r"\ell_{i,t} + r_{i,t}",
        full="D_i",
        first="D_i - SU_{i,t}",
        last="D_i - SR_{i,t}",
    ),
    worded(LAST_OUTPUT_TEXT, stops="sd_{i,t+1}"),
    r"""
column unit_reserve: All upward reserve, $0 \le r_{i,t} \le D_i$, where reserve is wanted.

source: Egret 0.6.2
row unit_stop_t0: For each unit $i$ that is too high in period 1.
    \ell_{i,0} \le D_i - (D_i - SD_{i,1}) sd_{i,1}
""",
)
def capacity(units: UnitFleet) -> Expr:
    """A reserve variable, and (9)-(11) on output plus reserve."""
    ramps, labels = units.data.ramps, units.labels
    wanted = units.data.reserve_wanted & units.on.nonzero()
    reserve = units.variables("unit_reserve", labels, upper=ramps.span, where=wanted)
    limits = (ramps.span, ramps.start, ramps.stop_with_reserve)
    everyone = np.arange(len(labels))
    require_switch_limits(units, "unit_capacity", labels, everyone, units.level + reserve, limits)
    require_last_output(units, units.stops.later())
    units.require(
        "unit_stop_t0",
        ramps.level_t0 <= ramps.span - (ramps.span - ramps.stop) * units.stops,
        labels,
        where=units.first_hour & ramps.too_high_to_stop(1),
    )
    return reserve


@explained(r"""
source: Morales-España, Latorre and Ramos (2013), (12) and (13); the terms for a switch are ours
row unit_ramp_up: Where unit $i$ rises slowly and $on_{i,t}$ is live.
    \ell_{i,t} + r_{i,t} - \ell_{i,t-1} \le RU_i + (SU_{i,t} - RU_i)^+ su_{i,t}

row unit_ramp_down: Where $on_{i,t-1}$ is live, and either unit $i$ falls slowly, or $t \ge 2$ and
$LF_{i,t} < SR_{i,t-1}$.
    \ell_{i,t-1} + \rho_i r_{i,t-1} - \ell_{i,t} \le RD_i + (LF_{i,t} - RD_i)^+ sd_{i,t}
""")
def plain_ramps(units: UnitFleet) -> None:
    """(12) and (13), on the output above the minimum, where they can bind."""
    data, ramps = units.data, units.data.ramps
    rise = units.level - units.level.earlier(initial=ramps.level_t0)
    units.require(
        "unit_ramp_up",
        rise + units.reserve <= ramps.up + np.maximum(ramps.start - ramps.up, 0) * units.starts,
        units.labels,
        where=rises_slowly(units) & units.on.nonzero(),
    )
    beyond = np.maximum(data.last_fall - ramps.down, 0) * units.stops
    limits_stop = data.last_fall < data.earlier(ramps.stop_with_reserve, -np.inf)
    units.require(
        "unit_ramp_down",
        units.falling_reserve - rise <= ramps.down + beyond,
        units.labels,
        where=(falls_slowly(units) | limits_stop) & units.was_on.nonzero(),
    )


MLR = Units(
    "MLR",
    "three binaries, start types, and outputs above the minimum",
    source="Morales-España, Latorre and Ramos (2013)",
    status=three_binaries,
    minimum_times=turn_on_off,
    start_costs=start_types,
    output=output_above_minimum,
    capacity=capacity,
    ramping=plain_ramps,
)
