"""Reserve products, slow transitions and gas limits for the synthetic cases.

The design is fixed, and a test pins its hashes. docs/cases.md says which figures are published and
which are assumed.
"""

from collections.abc import Mapping
from itertools import cycle
from typing import NamedTuple, TypeVar

from cases.builtin.draws import Draws
from cases.builtin.fleet import GAS_PRICE
from cases.builtin.placing import merit_order_output
from cases.model import (
    Bus,
    Case,
    Configuration,
    CostPoint,
    Limit,
    Line,
    Network,
    Plant,
    ReserveOffer,
    ReserveProduct,
    ReserveRequirement,
    Term,
    ThermalGenerator,
    Transition,
)
from cases.plants.shapes import DUCT_BURNER, STEAM_TURBINE

Offerer = TypeVar("Offerer", ThermalGenerator, Configuration)
UP, DOWN, SPINNING, SUPPLEMENTAL = "regulation up", "regulation down", "spinning", "supplemental"


class Need(NamedTuple):
    """A requirement. A better product counts toward those after it."""

    products: list[str]
    load_share: float
    penalty: float


NEEDS = {
    UP: Need([UP], 0.005, 300),
    DOWN: Need([DOWN], 0.005, 300),
    "spinning and better": Need([UP, SPINNING], 0.015, 100),
    "operating": Need([UP, SPINNING, SUPPLEMENTAL], 0.025, 1100),
}
ZONES = ("north", "central", "south")
# Each zone holds at least this part of its share, by capacity, of every requirement.
HELD_IN_ZONE = 0.75
REGULATION_MINUTES, SPINNING_MINUTES = 5, 10
# The ranges of offers, in $/MWh.
REGULATION_PRICE, SPINNING_PRICE, SUPPLEMENTAL_PRICE = (5, 20), (0.5, 4), (0.1, 1)
REGULATING_CHANCE, QUICK_START_CHANCE = 0.4, 0.1
# The hours that a move takes if it starts a whole plant, or its steam turbine alone.
PLANT_START_HOURS, STEAM_START_HOURS = (2, 3), (1, 2)
# Steam is dumped during a move, so it burns more than running would.
FUEL_IN_A_MOVE = 1.25
# A pipeline gives this share of what a merit-order dispatch would burn, and more at a penalty.
GAS_SHARE, GAS_PENALTY = 0.8, 10 * GAS_PRICE


def with_market_rules(case: Case, seed: int, gas_price: float = GAS_PRICE) -> Case:
    """The products take the place of the case's one reserve."""
    case = _on_one_bus_a_zone(case) if case.network is None else case
    units = {
        name: _unit(name, unit, Draws(seed, f"rules {name}"), gas_price)
        for name, unit in case.thermal_generators.items()
    }
    plants = {
        name: _plant(plant, Draws(seed, f"rules {name}"), gas_price)
        for name, plant in case.combined_cycle_plants.items()
    }
    case = case.model_copy(update={"thermal_generators": units, "combined_cycle_plants": plants})
    buses = list(case.bus_loads())
    zones: dict[str, list[str]] = {}
    for index, bus in enumerate(buses):
        zones.setdefault(ZONES[index * len(ZONES) // len(buses)], []).append(bus)
    products = {name: ReserveProduct(direction="up") for name in (UP, SPINNING, SUPPLEMENTAL)}
    return case.model_copy(
        update={
            "source": f"{case.source}, with invented market rules",
            "reserves": [0.0] * case.time_periods,
            "reserve_products": products | {DOWN: ReserveProduct(direction="down")},
            "reserve_requirements": _requirements(case, zones),
            "limits": _gas_limits(case, zones),
        }
    )


def _on_one_bus_a_zone(case: Case) -> Case:
    """Zones need buses. The lines have no limits, so energy still has one price."""
    update: dict[str, object] = {
        kind: {
            name: unit.model_copy(update={"bus": bus})
            for (name, unit), bus in zip(units.items(), cycle(ZONES))
        }
        for kind, units in case.units_by_kind().items()
    }
    lines = {f"L{n}": Line(from_bus=ZONES[n - 1], to_bus=ZONES[n], reactance=0.01) for n in (1, 2)}
    network = Network(buses={zone: Bus(load_share=1) for zone in ZONES}, lines=lines)
    return case.model_copy(update=update | {"network": network})


def _unit(name: str, unit: ThermalGenerator, draws: Draws, gas_price: float) -> ThermalGenerator:
    if name.startswith("nuclear"):
        return unit
    is_peaker = name.startswith("peaker")
    offers = _offers(unit, draws, regulates=not is_peaker and draws.chance(REGULATING_CHANCE))
    if is_peaker and draws.chance(QUICK_START_CHANCE):
        offers |= _offline(unit.power_output_maximum, draws)
    unit = _burning_gas(unit, gas_price) if name.startswith("steam") else unit
    return unit.model_copy(update={"reserve_offers": offers})


def _offers(offerer: Offerer, draws: Draws, *, regulates: bool) -> dict[str, ReserveOffer]:
    """Regulation and spinning reserve together are what it can ramp in the latter's minutes."""
    per_minute = (offerer.ramp_up_limit or 0.0) / 60
    regulation = round(per_minute * REGULATION_MINUTES * regulates, 1)
    spinning = round(per_minute * SPINNING_MINUTES - regulation, 1)
    offers = {SPINNING: ReserveOffer(maximum=spinning, price=_price(SPINNING_PRICE, draws))}
    if regulates:
        # Regulation is offered both ways, so each way bears half of its price.
        offer = ReserveOffer(maximum=regulation, price=_price(REGULATION_PRICE, draws) / 2)
        offers |= {UP: offer, DOWN: offer}
    return offers


def _offline(mw: float, draws: Draws) -> dict[str, ReserveOffer]:
    return {SUPPLEMENTAL: ReserveOffer(offline_maximum=mw, price=_price(SUPPLEMENTAL_PRICE, draws))}


def _price(prices: tuple[float, float], draws: Draws) -> float:
    return round(draws.between(*prices), 2)


def _burning_gas(offerer: Offerer, gas_price: float) -> Offerer:
    curve = [
        point.model_copy(update={"fuel": round(point.cost / gas_price, 6)})
        for point in offerer.piecewise_production
    ]
    return offerer.model_copy(update={"piecewise_production": curve})


def _plant(plant: Plant, draws: Draws, gas_price: float) -> Plant:
    """A lit duct burner rules out regulation. A CT that can run alone is offline reserve."""
    hours = draws.whole(*PLANT_START_HOURS), draws.whole(*STEAM_START_HOURS)
    alone = [c.piecewise_production for c in plant.configurations.values() if len(c.turbines) == 1]
    configurations = {}
    for name, each in plant.configurations.items():
        if each.turbines:
            offers = _offers(each, draws, regulates=DUCT_BURNER not in each.turbines)
        else:
            offers = _offline(alone[0][0].mw, draws) if alone else {}
        burning = _burning_gas(each, gas_price)
        configurations[name] = burning.model_copy(update={"reserve_offers": offers})
    moves = [_timed(plant, move, *hours, gas_price) for move in plant.transitions]
    return plant.model_copy(update={"configurations": configurations, "transitions": moves})


def _timed(
    plant: Plant, move: Transition, plant_start: int, steam_start: int, gas_price: float
) -> Transition:
    """The output goes in equal steps from the minimum of one end to that of the other."""
    before, after = (plant.configurations[name] for name in (move.source, move.target))
    started = set(after.turbines) - set(before.turbines)
    if STEAM_TURBINE in started:
        hours = steam_start if before.turbines else plant_start
    else:
        # An hour for a CT to join the steam cycle, or for the whole cycle to stop.
        joins_or_stops = started - {DUCT_BURNER} or not after.turbines
        hours = 1 if STEAM_TURBINE in before.turbines and joins_or_stops else 0
    first, last = ([*c.piecewise_production, CostPoint(mw=0, cost=0)][0] for c in (before, after))
    points = []
    for share in (step / (hours + 1) for step in range(1, hours + 1)):
        fuel = round(FUEL_IN_A_MOVE * (first.cost + share * (last.cost - first.cost)) / gas_price)
        mw = round(first.mw + share * (last.mw - first.mw), 1)
        points.append(CostPoint(mw=mw, cost=gas_price * fuel, fuel=fuel))
    return move.model_copy(update={"trajectory": points})


def _largest(plant: Plant) -> list[CostPoint]:
    return max(plant.configurations.values(), key=lambda c: len(c.turbines)).piecewise_production


def _requirements(case: Case, zones: Mapping[str, list[str]]) -> dict[str, ReserveRequirement]:
    units = [unit for unit in case.thermal_generators.values() if unit.reserve_offers]
    sizes = [(unit.bus, round(unit.power_output_maximum)) for unit in units]
    sizes += [
        (each.bus, round(_largest(each)[-1].mw)) for each in case.combined_cycle_plants.values()
    ]
    regions: dict[str, tuple[list[str] | None, float]] = {"": (None, 1.0)}
    for zone, buses in zones.items():
        share = sum(mw for bus, mw in sizes if bus in buses) / sum(mw for _, mw in sizes)
        regions[f", {zone}"] = buses, HELD_IN_ZONE * share
    return {
        name + suffix: ReserveRequirement(
            products=need.products,
            amount=[round(share * need.load_share * load, 1) for load in case.demand],
            buses=inside,
            penalty=need.penalty,
        )
        for suffix, (inside, share) in regions.items()
        for name, need in NEEDS.items()
    }


def _gas_limits(case: Case, zones: Mapping[str, list[str]]) -> dict[str, Limit]:
    """A pipeline for each zone's plants and gas-steam units. Peakers can burn oil."""
    burners = [
        (Term(unit=name, quantity="fuel"), unit.bus, unit.piecewise_production[-1])
        for name, unit in case.thermal_generators.items()
    ] + [
        (Term(plant=name, quantity="fuel"), plant.bus, _largest(plant)[-1])
        for name, plant in case.combined_cycle_plants.items()
    ]
    output, limits = merit_order_output(case, case.demand), {}
    for zone, buses in zones.items():
        terms, burnt = [], [0] * case.time_periods
        for (term, bus, full), series in zip(burners, output.tolist(), strict=False):
            if full.fuel is not None and bus in buses:
                terms.append(term)
                # Whole numbers add up alike on every machine.
                hourly = (round(mw * full.fuel / full.mw) for mw in series)
                burnt = [total + fuel for total, fuel in zip(burnt, hourly, strict=True)]
        days = case.axis.spans("day")
        daily: list[float | None] = [round(GAS_SHARE * sum(burnt[t] for t in d), -2) for d in days]
        if terms:
            limits[f"gas, {zone}"] = Limit(
                per="day", terms=terms, maximum=daily, penalty=GAS_PENALTY
            )
    return limits
