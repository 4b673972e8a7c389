"""Regular units' status: on, start and stop variables, minimum times and start costs."""

from collections.abc import Mapping, Sequence

from cases.model import ThermalGenerator
from formulations.common.matching import matching_text, pay_matched_starts
from formulations.common.switches import UNITS, Switches, logic_text, minimum_times_text
from formulations.common.text import explained, worded
from formulations.ir import Bools
from formulations.ir.builder import Builder
from formulations.units.data import Ramps, UnitData
from formulations.units.fleet import Status, UnitFleet

ON_TEXT = r"""
column unit_on: Binary $on_{i,t}$, from $\underline{on}_{i,t}$ to $\overline{on}_{i,t}$. The lower
bound is 1 if the unit must be on@also, and else 0. The upper is 0 if it must be off, and else 1. At
$t = 0$ both are $on_{i,0}$.
"""
_SWITCHES_TEXT = r"""
column unit_start: @kind $su_{i,t}$, 1 in the first period on. It is 0 if the unit may not start.
    [\underline{on}_{i,t} > \overline{on}_{i,t-1}] \le su_{i,t}
        \le [\overline{on}_{i,t} > \underline{on}_{i,t-1}]

column unit_stop: @kind $sd_{i,t}$, 1 in the first period off. It is 0 if the unit may not stop.
    [\underline{on}_{i,t-1} > \overline{on}_{i,t}] \le sd_{i,t}
        \le [\overline{on}_{i,t-1} > \underline{on}_{i,t}]
""" + logic_text("unit_logic", "Garver (1962)", UNITS)


@explained(
    worded(ON_TEXT, also=", or was on and is too high"), worded(_SWITCHES_TEXT, kind="Continuous")
)
def binary_status(units: UnitFleet) -> Status:
    """A binary status makes starts and stops whole, and solvers round better with them free."""
    data = units.data
    coming_down = data.clocks.on_t0 & data.ramps.too_high_to_stop(units.hours)
    return _switched(units, data.must_be_on | coming_down, binary_switches=False)


@explained(worded(ON_TEXT, also=""), worded(_SWITCHES_TEXT, kind="Binary"))
def three_binaries(units: UnitFleet) -> Status:
    """Garver's binaries for the status, the start and the stop (1962)."""
    return _switched(units, units.data.must_be_on, binary_switches=True)


def _switched(units: UnitFleet, lower: Bools, *, binary_switches: bool) -> Status:
    """A status that is settled is a constant, and leaves no variable or row."""
    data, labels, upper = units.data, units.labels, units.data.may_be_on
    lower_before = data.earlier(lower, data.clocks.on_t0)
    upper_before = data.earlier(upper, data.clocks.on_t0)
    on = units.variables("unit_on", labels, lower=lower, upper=upper, integer=True)
    starts = units.variables(
        "unit_start",
        labels,
        lower=lower > upper_before,
        upper=(upper > lower_before) & data.may_start,
        integer=binary_switches,
    )
    stops = units.variables(
        "unit_stop",
        labels,
        lower=lower_before > upper,
        upper=(upper_before > lower) & data.may_stop,
        integer=binary_switches,
    )
    Switches(labels, on, starts, stops, data.clocks).require_logic(units.builder, "unit_logic")
    return Status(on, starts, stops)


@explained(minimum_times_text("unit_minimum_up", "unit_minimum_down", UNITS))
def turn_on_off(units: UnitFleet) -> None:
    """Minimum times by Rajan and Takriti's inequalities (2005)."""
    units.switches.require_minimum_times(units.builder, "unit_minimum_up", "unit_minimum_down")


@explained(matching_text("unit_match", UNITS))
def matched_starts(units: UnitFleet) -> None:
    """Start costs by matching each stop to at most one later start."""
    pay_matched_starts(units.builder, "unit_match", units.switches, units.data.tiers)


def add_commitment(
    builder: Builder,
    units: Mapping[str, ThermalGenerator],
    ramps: Ramps,
    fixed: Mapping[str, Sequence[int]],
) -> Switches:
    """The default model's status, minimum times and start costs, for output of one's own."""
    fleet = UnitFleet(builder, UnitData(units, [0.0] * builder.hours, fixed))
    fleet.data.ramps = ramps
    fleet.status = binary_status(fleet)
    turn_on_off(fleet)
    matched_starts(fleet)
    return fleet.switches
