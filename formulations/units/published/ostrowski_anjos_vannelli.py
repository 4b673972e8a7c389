"""Ostrowski, Anjos and Vannelli (2012), "Tight mixed integer linear programming formulations for
the unit commitment problem", IEEE Transactions on Power Systems 27(1).

As in Egret, costs are an envelope, the limit before a stop is added to (5), and each hour has only
the strongest ramp row. (21) is (20) once the status changes by starts less stops.
"""

import numpy as np

from formulations.common.text import explained, worded
from formulations.ir.expr import Expr
from formulations.units.commitment import three_binaries, turn_on_off
from formulations.units.fleet import UnitFleet
from formulations.units.published.carrion_arroyo import (
    AVAILABLE_TEXT,
    CAPPED_RAMPS_TEXT,
    LAST_OUTPUT_TEXT,
    TOTAL_OUTPUT_TEXT,
    available_power,
    output_rise,
    require_last_output,
    stairwise_start_costs,
    total_output,
    whole,
)
from formulations.units.published.costs import ENVELOPE_TEXT, pay_envelope
from formulations.units.record import Units


@explained(TOTAL_OUTPUT_TEXT, ENVELOPE_TEXT)
def enveloped_output(units: UnitFleet) -> Expr:
    power = total_output(units)
    pay_envelope(units, power - units.data.curves.minimum * units.on)
    return power


@explained(
    AVAILABLE_TEXT,
    r"""
source: Ostrowski, Anjos and Vannelli (2012), (5), with Egret's term for a stop
row unit_capacity: For each unit $i$.
    p_{i,t} + r_{i,t} \le P^{max}_i on_{i,t} - (D_i - SR_{i,t}) sd_{i,t+1}
""",
    worded(LAST_OUTPUT_TEXT, stops="sd_{i,t+1}"),
)
def capacity(units: UnitFleet) -> Expr:
    """(5), less what a unit cannot offer before a stop."""
    reserve, stops_next = available_power(units), units.stops.later()
    maximum = units.data.curves.maximum
    last = whole(units, units.data.ramps.stop_with_reserve)
    units.require(
        "unit_capacity",
        units.power + reserve <= maximum * units.on - (maximum - last) * stops_next,
        units.labels,
    )
    require_last_output(units, stops_next)
    return reserve


@explained(
    CAPPED_RAMPS_TEXT,
    r"""
source: Ostrowski, Anjos and Vannelli (2012), (6) and (23)
row unit_ramp_up: For each unit $i$, where $on_{i,t}$ is live.
    p_{i,t} + r_{i,t} - p_{i,t-1} \le RU'_i on_{i,t-1} + (P^{min}_i + SU_{i,t}) su_{i,t}
        - [UT_i \ge 2] [RU'_i > SR_{i,t}]
        \cdot \big((RU'_i + P^{min}_i) sd_{i,t} + (RU'_i - SR_{i,t}) sd_{i,t+1}\big)

source: Ostrowski, Anjos and Vannelli (2012), (7) and (20)
row unit_ramp_down: For each unit $i$, where $on_{i,t-1}$ is live.
    p_{i,t-1} + \rho_i r_{i,t-1} - p_{i,t} \le RD'_i on_{i,t} + (P^{min}_i + LF_{i,t}) sd_{i,t}
        - [UT_i \ge 2] [RD'_i > SU_{i,t-1}]
        \cdot \big((RD'_i + P^{min}_i) su_{i,t} + (RD'_i - SU_{i,t-1}) su_{i,t-1}\big)
""",
)
def strengthened_ramps(units: UnitFleet) -> None:
    """(6) and (7), or (23) and (20) where a run lasts two hours and a switch limits the ramp."""
    data, ramps = units.data, units.data.ramps
    on, starts, stops = units.on, units.starts, units.stops
    minimum, rise = data.curves.minimum, output_rise(units)
    up, down = (np.minimum(ramp, data.curves.maximum) for ramp in (ramps.up, ramps.down))
    lasts = data.clocks.minimum_up >= 2

    plain = up * units.was_on + whole(units, ramps.start) * starts
    cut = (up + minimum) * stops + (up - ramps.stop_with_reserve) * stops.later()
    units.require(
        "unit_ramp_up",
        rise + units.reserve <= plain - (lasts & (up > ramps.stop_with_reserve)) * cut,
        units.labels,
        where=on.nonzero(),
    )
    start_before = data.earlier(ramps.start, ramps.start[:, :1])
    plain = down * on + whole(units, data.last_fall) * stops
    cut = (down + minimum) * starts + (down - start_before) * starts.earlier()
    units.require(
        "unit_ramp_down",
        units.falling_reserve - rise <= plain - (lasts & (down > start_before)) * cut,
        units.labels,
        where=units.was_on.nonzero(),
    )


OAV = Units(
    "OAV",
    "three binaries, whole outputs, and strengthened ramps",
    source="Ostrowski, Anjos and Vannelli (2012)",
    status=three_binaries,
    minimum_times=turn_on_off,
    start_costs=stairwise_start_costs,
    output=enveloped_output,
    capacity=capacity,
    ramping=strengthened_ramps,
)
