"""Carrión and Arroyo (2006), "A computationally efficient mixed-integer linear formulation for the
thermal unit commitment problem", IEEE Transactions on Power Systems 21(3).

Our own: the reward for a start whose cost is negative, and `require_last_output`.
"""

import numpy as np

from formulations.common.text import explained, worded
from formulations.ir import Floats
from formulations.ir.expr import Expr, grouping
from formulations.units.commitment import ON_TEXT
from formulations.units.fleet import Status, UnitFleet
from formulations.units.output import SEGMENT_COST_TEXT
from formulations.units.published.costs import pay_segments
from formulations.units.record import Units
from formulations.units.shared import both_text, pay_when_both

TOTAL_OUTPUT_TEXT = r"""
column unit_power: $0 \le p_{i,t} \le P^{max}_i$, where $on_{i,t}$ is live. The level is
$\ell_{i,t} = p_{i,t} - P^{min}_i on_{i,t}$.

source: Carrión and Arroyo (2006), (16)
row unit_minimum: For each unit $i$.
    p_{i,t} \ge P^{min}_i on_{i,t}
"""
AVAILABLE_TEXT = r"""
column unit_available: $0 \le \bar p_{i,t} \le P^{max}_i$, where reserve is wanted. There, all
upward reserve is $r_{i,t} = \bar p_{i,t} - p_{i,t}$, and elsewhere it is 0.

source: Carrión and Arroyo (2006), (16)
row unit_available: For each such column.
    p_{i,t} \le \bar p_{i,t}
"""
LAST_OUTPUT_TEXT = r"""
source: ccbench
row unit_last_output: For each unit $i$ and $t < T$, where $\rho_i = 1$ and $SD_{i,t} < SR_{i,t}$.
    \ell_{i,t} \le D_i on_{i,t} - (D_i - SD_{i,t}) @stops
"""
CAPPED_RAMPS_TEXT = r"""
data Capped ramps: $RU'_i = \min(RU_i, P^{max}_i)$ and $RD'_i = \min(RD_i, P^{max}_i)$.
"""


@explained(worded(ON_TEXT, also=""))
def one_binary(units: UnitFleet) -> Status:
    data = units.data
    return Status(
        units.variables(
            "unit_on", units.labels, lower=data.must_be_on, upper=data.may_be_on, integer=True
        )
    )


_TIMES_TEXT = r"""
source: Carrión and Arroyo (2006), (21) to (26)
row unit_minimum_up: For each unit $i$, where $N = \min(UT_i, T - t + 1)$ is above 1, and $on_{i,t}$
and $1 - on_{i,t-1}$ are live.
    \sum_{d=0}^{N-1} on_{i,t+d} \ge N (on_{i,t} - on_{i,t-1})

row unit_minimum_down: For each unit $i$, where $N = \min(DT_i, T - t + 1)$ is above 1, and
$1 - on_{i,t}$ and $on_{i,t-1}$ are live.
    \sum_{d=0}^{N-1} (1 - on_{i,t+d}) \ge N (on_{i,t-1} - on_{i,t})
"""
_APART_TEXT = r"""
source: ccbench
row unit_start_on, unit_stop_off: For each unit $i$, if the status has starts and stops.
    su_{i,t} \le on_{i,t} \qquad sd_{i,t} \le 1 - on_{i,t}
"""


@explained(_TIMES_TEXT, lambda setting: _APART_TEXT * (setting.unit_switches is not False))
def summed_minimum_times(units: UnitFleet) -> None:
    """(21)-(26): after a switch, the hours of the minimum time that remain are all in one state."""
    clocks, left = units.data.clocks, units.hours - np.arange(units.hours)
    for name, state, before, minimum in (
        ("unit_minimum_up", units.on, units.was_on, clocks.minimum_up),
        ("unit_minimum_down", 1 - units.on, 1 - units.was_on, clocks.minimum_down),
    ):
        length = np.minimum(minimum, left)
        binds = (length > 1) & state.nonzero() & (1 - before).nonzero()
        kept = state.window(1 - length, 0, where=binds)
        units.require(name, kept >= length * (state - before), units.labels, where=binds)
    if units.status.starts is not None:
        # Under another model's status, nothing else keeps a start and a stop out of one hour.
        units.require("unit_start_on", units.starts <= units.on, units.labels)
        units.require("unit_stop_off", units.stops <= 1 - units.on, units.labels)


@explained(
    r"""
data Stairs: The reward for a start is $RW_i = \min(SC_i(\sigma_i), 0)$. A tier $s$ of unit $i$ is
charged in $t$ if $SC_s > RW_i$, if $on_{i,t}$ and $1 - on_{i,t-1}$ are live, and if $first_s$ is at
most $t - 1$ for a unit that was on, or $off_{i,t}$ for one that was off.

column unit_start_cost: $0 \le paid_{i,t} \le SC_i(\infty) - RW_i$, where some tier is charged.

cost Starts: For each unit $i$.
    paid_{i,t} + RW_i won_{i,t}

source: Carrión and Arroyo (2006), (12) and (13)
row unit_start_cost: For each tier $s$ of a unit $i$, where it is charged.
    paid_{i,t} \ge (SC_s - RW_i) \Big(on_{i,t} - \sum_{d=1}^{\min(first_s, t-1)} on_{i,t-d}\Big)
""",
    both_text(
        "unit_start_reward",
        "won",
        "each unit with $RW_i < 0$",
        "(1 - on_{i,t-1})",
        "on_{i,t}",
        charges=False,
    ),
)
def stairwise_start_costs(units: UnitFleet) -> None:
    """(12) and (13): a start costs at least each tier whose lag the unit has been off for."""
    clocks, tiers, on = units.data.clocks, units.data.tiers, units.on
    owner = tiers.owner
    # These rows can only charge. A reward is paid for every start, and the tiers count from it.
    reward = np.minimum(tiers.cost[np.diff(owner, prepend=-1) != 0], 0)
    pay_when_both(units, "unit_start_reward", reward, 1 - units.was_on, on)
    stair = tiers.cost - reward[owner]

    hour = np.arange(units.hours)
    longest_off = np.where(clocks.on_t0, 0, clocks.hours_t0) + hour
    may_start = on.nonzero() & (1 - units.was_on).nonzero()
    charged = (stair > 0) & (longest_off[owner] >= tiers.first) & may_start[owner]
    cost = units.variables(
        "unit_start_cost",
        units.labels,
        upper=stair[tiers.coldest.ravel()],
        where=grouping(owner, len(units.labels)) @ charged > 0,
    )
    units.pay(cost)
    rested = on[owner] - on[owner].window(1, tiers.first, where=charged)
    units.require("unit_start_cost", cost[owner] >= stair * rested, tiers.labels, where=charged)


def total_output(units: UnitFleet) -> Expr:
    """A variable for the whole output, and the left side of (16)."""
    curves = units.data.curves
    power = units.variables("unit_power", units.labels, upper=curves.maximum * units.on.nonzero())
    units.require("unit_minimum", power >= curves.minimum * units.on, units.labels)
    return power


@explained(
    TOTAL_OUTPUT_TEXT,
    r"""
column unit_segment: $0 \le f_{k,t} \le W_k$, for each segment of a unit, where $on_{i,t}$ is live.

source: Carrión and Arroyo (2006), (7) to (11)
row unit_output: For each unit $i$, where $on_{i,t}$ is live.
    \ell_{i,t} = \sum_{k \in K_i} f_{k,t}
""",
    SEGMENT_COST_TEXT,
)
def segmented_output(units: UnitFleet) -> Expr:
    """(7)-(11). The status does not scale the segments' widths."""
    power = total_output(units)
    pay_segments(units, power - units.data.curves.minimum * units.on, units.on.nonzero())
    return power


def available_power(units: UnitFleet) -> Expr:
    """The right side of (16): the reserve is the most that a unit could give, less its output."""
    wanted = units.data.reserve_wanted & units.on.nonzero()
    maximum = units.data.curves.maximum
    available = units.variables("unit_available", units.labels, upper=maximum, where=wanted)
    units.require("unit_available", units.power <= available, units.labels, where=wanted)
    return available - wanted * units.power


@explained(
    AVAILABLE_TEXT,
    r"""
source: Carrión and Arroyo (2006), (17)
row unit_capacity: For each unit $i$.
    p_{i,t} + r_{i,t} \le P^{max}_i on_{i,t}

source: Carrión and Arroyo (2006)
row unit_capacity_last: For each unit $i$ and $t < T$, where $on_{i,t}$ is live.
    p_{i,t} + r_{i,t} \le P^{max}_i on_{i,t+1} + (P^{min}_i + SR_{i,t}) (on_{i,t} - on_{i,t+1})
""",
    worded(LAST_OUTPUT_TEXT, stops="(on_{i,t} - on_{i,t+1})"),
)
def capacity(units: UnitFleet) -> Expr:
    """(17), and the limit on the available power before a stop."""
    reserve, on = available_power(units), units.on
    available, maximum = units.power + reserve, units.data.curves.maximum
    last = whole(units, units.data.ramps.stop_with_reserve)
    units.require("unit_capacity", available <= maximum * on, units.labels)
    units.require(
        "unit_capacity_last",
        available <= maximum * on.later() + last * (on - on.later()),
        units.labels,
        where=on.nonzero() & (np.arange(units.hours) < units.hours - 1),
    )
    require_last_output(units, on - on.later())
    return reserve


@explained(
    CAPPED_RAMPS_TEXT,
    r"""
source: Carrión and Arroyo (2006), (18) to (20)
row unit_ramp_up: For each unit $i$, where $on_{i,t}$ is live.
    p_{i,t} + r_{i,t} - p_{i,t-1} \le RU'_i on_{i,t-1}
        + (P^{min}_i + SU_{i,t}) (on_{i,t} - on_{i,t-1}) + P^{max}_i (1 - on_{i,t})

row unit_ramp_down: For each unit $i$, where $on_{i,t-1}$ is live.
    p_{i,t-1} + \rho_i r_{i,t-1} - p_{i,t} \le RD'_i on_{i,t}
        + (P^{min}_i + LF_{i,t}) (on_{i,t-1} - on_{i,t}) + P^{max}_i (1 - on_{i,t-1})
""",
)
def ramps_by_status(units: UnitFleet) -> None:
    """The ramps of (18)-(20), which also hold the start and stop limits."""
    data, on, was_on = units.data, units.on, units.was_on
    maximum, rise = data.curves.maximum, output_rise(units)
    up, down = np.minimum(data.ramps.up, maximum), np.minimum(data.ramps.down, maximum)
    start, stop = whole(units, data.ramps.start), whole(units, data.last_fall)
    units.require(
        "unit_ramp_up",
        rise + units.reserve <= up * was_on + start * (on - was_on) + maximum * (1 - on),
        units.labels,
        where=on.nonzero(),
    )
    units.require(
        "unit_ramp_down",
        units.falling_reserve - rise <= down * on + stop * (was_on - on) + maximum * (1 - was_on),
        units.labels,
        where=was_on.nonzero(),
    )


def whole(units: UnitFleet, level: Floats) -> Floats:
    """An output above the minimum as a whole output."""
    return units.data.curves.minimum + level


def output_rise(units: UnitFleet) -> Expr:
    """The change of the whole output from the hour before."""
    initial = units.data.clocks.on_t0 * whole(units, units.data.ramps.level_t0)
    return units.power - units.power.earlier(initial=initial)


def require_last_output(units: UnitFleet, stops_next: Expr) -> None:
    """The shutdown limit of units whose reserve does not count against it."""
    data, ramps = units.data, units.data.ramps
    units.require(
        "unit_last_output",
        units.level <= ramps.span * units.on - (ramps.span - ramps.stop) * stops_next,
        units.labels,
        where=data.reserve_falls
        & (ramps.stop < ramps.stop_with_reserve)
        & (np.arange(units.hours) < units.hours - 1),
    )


CA = Units(
    "CA",
    "one binary, and whole outputs",
    source="Carrión and Arroyo (2006)",
    status=one_binary,
    minimum_times=summed_minimum_times,
    start_costs=stairwise_start_costs,
    output=segmented_output,
    capacity=capacity,
    ramping=ramps_by_status,
)
