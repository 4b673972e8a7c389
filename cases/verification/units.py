"""Regular and renewable units, by the rules of PGLib-UC's MODEL.tex."""

from cases.model import RenewableGenerator, ThermalGenerator
from cases.schedule import RenewableSchedule, UnitSchedule
from cases.verification.findings import Findings, Limits
from cases.verification.switching import check_minimum_times, start_cost, switches
from cases.verification.tolerances import output_tolerance


def check_unit(name: str, unit: ThermalGenerator, hours: UnitSchedule, findings: Findings) -> None:
    limits = Limits(findings, name, output_tolerance(unit.power_output_maximum))
    _check_dispatch(unit, hours, limits)

    changes = switches([status == 1 for status in hours.on], unit.unit_on_t0, unit)
    check_minimum_times(name, "the unit", unit, changes, findings)
    # Indexed by hour, with the hour before the horizon at 0.
    offered = [unit.power_output_t0, *map(sum, zip(hours.power, hours.reserve, strict=True))]
    for hour, is_start, after in changes:
        if is_start:
            findings.pay(start_cost(unit.startup, after))
            what = "output plus reserve in the hour it starts"
            limits.at_most(hour, "startup-limit", what, offered[hour], unit.ramp_startup_limit)
        else:
            what = "output plus reserve in the hour before it stops"
            before = offered[hour - 1]
            limits.at_most(hour, "shutdown-limit", what, before, unit.ramp_shutdown_limit)


def _check_dispatch(unit: ThermalGenerator, hours: UnitSchedule, limits: Limits) -> None:
    low, high = unit.power_output_minimum, unit.power_output_maximum
    # Ramps act on the output above Pmin, which is 0 while off.
    before = unit.power_output_t0 - low if unit.unit_on_t0 else 0.0
    states = zip(hours.on, hours.power, hours.reserve, strict=True)
    for hour, (on, power, reserve) in enumerate(states, 1):
        above = power - low if on else 0.0
        if on:
            limits.findings.pay_for_output(unit.piecewise_production, power)
            limits.running(hour, power, reserve, low, high)
            rise = above + reserve - before
            limits.at_most(hour, "ramp-up", "the rise plus reserve", rise, unit.ramp_up_limit)
            if not unit.reserve_eligible:
                limits.at_most(hour, "reserve-eligibility", "reserve", reserve, 0.0)
        else:
            limits.idle(hour, power, reserve)
            if unit.must_run:
                limits.findings.add(limits.unit, hour, "must-run", "is off but must run")
        limits.at_most(hour, "ramp-down", "the fall", before - above, unit.ramp_down_limit)
        before = above


def check_renewable(
    name: str, unit: RenewableGenerator, hours: RenewableSchedule, findings: Findings
) -> None:
    limits = Limits(findings, name, output_tolerance(max(unit.power_output_maximum)))
    for t, power in enumerate(hours.power):
        limits.at_least(t + 1, "minimum-output", "output", power, unit.power_output_minimum[t])
        limits.at_most(t + 1, "maximum-output", "output", power, unit.power_output_maximum[t])
        if unit.cost is not None:
            findings.pay(unit.cost[t] * power)
