"""Combined-cycle plants: what holds under any offers, then the turbines' and configurations'."""

import math
from itertools import pairwise

from cases.model import Configuration, Plant
from cases.offers import with_derived_offers
from cases.schedule import PlantSchedule
from cases.verification.findings import Findings, Limits, narrowed
from cases.verification.products import check_products
from cases.verification.switching import check_budgets, check_minimum_times, start_cost, switches
from cases.verification.tolerances import output_tolerance


def check_dispatch(name: str, plant: Plant, hours: PlantSchedule, findings: Findings) -> None:
    """Legal moves, output ranges and ramps. Pays for fuel."""
    curves = [offer.piecewise_production for offer in plant.configurations.values()]
    capacity = max((curve[-1].mw for curve in curves if curve), default=0.0)
    limits = Limits(findings, name, output_tolerance(capacity))
    legal = {(move.source, move.target): move for move in plant.transitions}
    previous, before, steps = plant.configuration_t0, plant.power_output_t0, plant.steps
    length = findings.axis.length
    states = zip(hours.configuration, hours.power, hours.reserve, strict=True)
    for hour, (current, power, reserve) in enumerate(states, 1):
        if previous in steps or current in steps:
            _check_step(name, plant, hour, previous, current, findings)
        elif current != previous and (previous, current) not in legal:
            message = f"moves from {previous} to {current}, which is not one of its transitions"
            findings.add(name, hour, "transition", message)
        elif current != previous and legal[previous, current].trajectory:
            message = f"moves from {previous} to {current} at once, without its trajectory"
            findings.add(name, hour, "trajectory", message)
        elif current != previous:
            move, what = legal[previous, current], f"from {previous} to {current}, the"
            rise, rule = power - before, "transition-ramp"
            limits.at_most(
                hour, f"{rule}-up", f"{what} rise", rise, _in(length, move.ramp_up_limit)
            )
            limits.at_most(
                hour, f"{rule}-down", f"{what} fall", -rise, _in(length, move.ramp_down_limit)
            )
        if current in steps:
            move, index = steps[current]
            check_products(limits, hour, hours.products, {})
            limits.on_trajectory(hour, power, reserve, move.trajectory[index])
            previous, before = current, power
            continue
        offer = plant.configurations[current]
        held = check_products(
            limits, hour, hours.products, offer.reserve_offers, offline=not offer.turbines
        )
        if not offer.turbines:
            limits.idle(hour, power, reserve)
        else:
            findings.pay_for_output(offer.piecewise_production, power)
            limits.running(hour, power, reserve, *_output_range(offer, hour), held.up, held.down)
            offered = power + reserve + held.up
            if current == previous:
                what, most = (
                    f"in {current}, the rise plus reserve",
                    _in(length, offer.ramp_up_limit),
                )
                limits.at_most(hour, "ramp-up", what, offered - before, most)
                what, most = f"in {current}, the fall", _in(length, offer.ramp_down_limit)
                limits.at_most(hour, "ramp-down", what, before - power, most)
            else:
                what = f"output plus reserve on entering {current} from {previous}"
                limits.at_most(hour, "entry-limit", what, offered, offer.ramp_startup_limit)
        previous, before = current, power


def _in(length: float, ramp: float | None) -> float | None:
    """The MW that a ramp allows in a period."""
    return None if ramp is None else ramp * length


def _check_step(
    name: str, plant: Plant, hour: int, previous: str, current: str, findings: Findings
) -> None:
    """A move goes from its source through each of its steps in turn to its target."""
    move, _ = plant.steps[previous if previous in plant.steps else current]
    if (previous, current) not in pairwise([move.source, *move.steps, move.target]):
        message = f"goes from {previous} to {current}, off the trajectory of its move"
        findings.add(name, hour, "trajectory", message)


def _output_range(offer: Configuration, hour: int) -> tuple[float, float]:
    low, high = offer.piecewise_production[0].mw, offer.piecewise_production[-1].mw
    return narrowed(low, high, offer.power_output_minimum, offer.power_output_maximum, hour)


def check_turbines(name: str, plant: Plant, hours: PlantSchedule, findings: Findings) -> None:
    """The turbines' minimum times and budgets. Pays for their starts and stops."""
    states = {*hours.configuration, plant.configuration_t0}
    # In a step, the turbines share the output equally.
    offers = {
        s: plant.configurations.get(s) or Configuration(turbines=plant.running(s)) for s in states
    }
    path = [offers[current] for current in hours.configuration]
    for key, turbine in plant.turbines.items():
        on_t0 = key in offers[plant.configuration_t0].turbines
        changes = switches([key in offer.turbines for offer in path], on_t0, turbine, findings.axis)
        output = [offer.share_of(key) * mw for offer, mw in zip(path, hours.power, strict=True)]
        check_minimum_times(name, f"turbine {key}", turbine, changes, findings)
        check_budgets(name, f"turbine {key}", turbine, changes, output, findings)
        for _, is_start, after in changes:
            findings.pay(start_cost(turbine.startup, after) if is_start else turbine.shutdown_cost)


def check_configurations(name: str, plant: Plant, hours: PlantSchedule, findings: Findings) -> None:
    """The configurations' minimum times and budgets. Pays for the transitions."""
    plant = with_derived_offers(plant)
    # Each move, by where it comes from and where the plant is in its first period.
    moves = {(move.source, [*move.steps, move.target][0]): move for move in plant.transitions}
    begun = [moves.get(step) for step in pairwise([plant.configuration_t0, *hours.configuration])]
    for key, offer in plant.configurations.items():
        held = [current == key for current in hours.configuration]
        changes = switches(held, key == plant.configuration_t0, offer, findings.axis)
        output = [mw if here else 0.0 for here, mw in zip(held, hours.power, strict=True)]
        check_minimum_times(name, f"configuration {key}", offer, changes, findings)
        check_budgets(name, f"configuration {key}", offer, changes, output, findings)
        clock = 0.0 if key == plant.configuration_t0 else offer.time_down_t0
        away = math.inf if clock is None else clock
        for here, move in zip(held, begun, strict=True):
            # An illegal move has no offer; it is already a violation.
            if move and move.target == key:
                findings.pay(start_cost(move.startup or [], away))
            away = 0.0 if here else away + findings.axis.length


def pay_for_stops(plant: Plant, hours: PlantSchedule, findings: Findings) -> None:
    for before, after in pairwise([plant.configuration_t0, *hours.configuration]):
        for key in plant.running(before):
            if key not in plant.running(after):
                findings.pay(plant.turbines[key].shutdown_cost)
