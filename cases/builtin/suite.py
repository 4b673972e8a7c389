"""The suites' cases: synthetic days on which plants set the price, and so cycle."""

from collections.abc import Callable
from itertools import permutations
from typing import NamedTuple

from cases.builtin.draws import Draws
from cases.builtin.fleet import GAS_PRICE, synthetic_plant, with_start_tiers
from cases.builtin.market_rules import with_market_rules
from cases.builtin.miso import AFTERNOON, PENALTIES, RESERVE_SHARE, TWO_PEAKS
from cases.builtin.placing import on_network, thermal_capacity
from cases.builtin.regular_units import (
    TECHNOLOGIES,
    Technology,
    started_in_merit_order,
    thermal_unit,
    wind_farm,
)
from cases.builtin.suite_design import DESIGN, TRAITS, Traits
from cases.model import Case, Plant, RenewableGenerator, ThermalGenerator, Transition
from cases.plants.shapes import aggregate_shape, complete_shape, duct_burner_shape

HOURS = 24
BUSES, COLUMNS = 30, 6
# No schedule of these cases keeps within the limits of the first network drawn for them.
REDRAWN_NETWORKS = (20, 21)
SOLAR_FARMS = 4
# Imported gas. At the MISO cases' price, no plant would stop for a few hours if starts were dear.
DEAR_GAS = 5.0


class Day(NamedTuple):
    """The load's range and the sun's peak as shares of thermal capacity, and its profile in %."""

    trough: float
    peak: float
    solar: float
    profile: tuple[int, ...]


PLANTS = {"small fleet": 3, "medium fleet": 5, "large fleet": 7}
SHAPES = {
    "complete plants": [complete_shape(cts) for cts in (2, 1)],
    "aggregate plants": [aggregate_shape(cts) for cts in (2, 1, 2, 3)],
    "duct burners": [duct_burner_shape(cts) for cts in (2, 1, 3)],
}
DAYS = {
    "two peaks": Day(0.70, 0.96, 0.16, TWO_PEAKS),
    "summer sun": Day(0.66, 1.0, 0.14, AFTERNOON),
    "deep solar dip": Day(0.80, 0.96, 0.28, TWO_PEAKS),
}
# Whether the first, second, third plant and so on starts the day on.
STARTS_ON = {
    "all off at first": [False],
    "half on at first": [True, False],
    "all on at first": [True],
}
RAMPS = {"slow ramps": 0.4, "medium ramps": 0.7, "fast ramps": 1.25}
START_COSTS = {"cheap starts": 1.0, "medium starts": 2.5, "dear starts": 6.0}
# The second suite. A hot start of a whole plant costs about $60, $90 or $140 a MW, as in Chile.
SECOND_PLANTS = dict(zip(PLANTS, (3, 4, 5), strict=True))
SECOND_START_COSTS = dict(zip(START_COSTS, (3.5, 5.0, 8.0), strict=True))
SECOND_SEEDS = 100
SUN = (0, 0, 0, 0, 0, 0, 3, 18, 48, 76, 92, 99, 100, 98, 91, 74, 46, 17, 3, 0, 0, 0, 0, 0)


def _burning_dear_gas(kind: str, capacity: tuple[int, int]) -> Technology:
    low, high = (price * DEAR_GAS / GAS_PRICE for price in TECHNOLOGIES[kind].full_load_price)
    return TECHNOLOGIES[kind]._replace(capacity=capacity, full_load_price=(low, high))


# Reservoirs that always run, and offer their water at prices around the plants'.
HYDRO = Technology(
    capacity=(250, 500),
    minimum_share=(0.05, 0.15),
    full_load_price=(22, 62),
    no_load_share=0,
    segments=2,
    ramp_share=(1, 1),
    start_share=1,
    minimum_up=(1, 1),
    minimum_down=(1, 1),
    hot_start_per_mw=(0, 0),
    must_run_share=1,
)
# Each kind of regular unit, and how many go with each plant.
UNITS = {
    "coal": (TECHNOLOGIES["coal"]._replace(capacity=(1000, 1800), must_run_share=1), 3),
    "hydro": (HYDRO, 2),
    "steam": (_burning_dear_gas("steam", (60, 160)), 1),
    "peaker": (_burning_dear_gas("peaker", (50, 170)), 1),
}


def suite_case(name: str) -> Case:
    """One case of either design. Its number seeds a fleet of its own."""
    traits, seed = TRAITS[name], int(name.rpartition("-")[2])
    if name in DESIGN:
        return _day(name, traits, seed, PLANTS[traits.fleet], START_COSTS[traits.start_costs])
    seed += SECOND_SEEDS
    fleet = SECOND_PLANTS[traits.fleet], SECOND_START_COSTS[traits.start_costs]
    return with_market_rules(_day(name, traits, seed, *fleet), seed, DEAR_GAS)


def _day(name: str, traits: Traits, seed: int, count: int, start_costs: float) -> Case:
    plants = _plants(traits, seed, count, start_costs)
    units = _units(len(plants), seed)
    capacity, day = thermal_capacity(units, plants), DAYS[traits.load]
    swing = (day.peak - day.trough) / 100
    load: list[float] = [round(capacity * (day.trough + swing * step)) for step in day.profile]
    renewables = _renewables(len(plants), day.solar * capacity, seed)
    from_plants = sum(round(plant.power_output_t0) for plant in plants.values())
    case = Case(
        name=name,
        source=f"Synthetic: {', '.join(traits)}",
        time_periods=HOURS,
        demand=load,
        reserves=[round(RESERVE_SHARE * mw) for mw in load],
        thermal_generators=started_in_merit_order(units, load[0] - from_plants),
        renewable_generators=renewables,
        combined_cycle_plants=plants,
        penalties=PENALTIES,
    )
    if traits.network == "no network":
        return case
    stream = "second suite network" if seed in REDRAWN_NETWORKS else "suite network"
    return on_network(case, BUSES, [load], Draws(seed, stream), COLUMNS)


def with_each_plant(case: Case, edit: Callable[[Plant], Plant]) -> Case:
    plants = {name: edit(plant) for name, plant in case.combined_cycle_plants.items()}
    return case.model_copy(update={"combined_cycle_plants": plants})


def with_minimum_time(case: Case, hours: int) -> Case:
    """Every turbine has this minimum up and down time, as in the paper's 118-bus cases."""
    times = {"time_up_minimum": hours, "time_down_minimum": hours}

    def timed(plant: Plant) -> Plant:
        turbines = {name: each.model_copy(update=times) for name, each in plant.turbines.items()}
        return plant.model_copy(update={"turbines": turbines})

    return with_each_plant(case, timed)


def with_every_move(case: Case) -> Case:
    """Each plant may go from any configuration to any other."""

    def completed(plant: Plant) -> Plant:
        listed = {(move.source, move.target) for move in plant.transitions}
        ends = (pair for pair in permutations(plant.configurations, 2) if pair not in listed)
        added = [Transition.model_validate({"from": a, "to": b}) for a, b in ends]
        if any(move.startup for move in plant.transitions):
            added = [with_start_tiers(plant, move) for move in added]
        return plant.model_copy(update={"transitions": [*plant.transitions, *added]})

    return with_each_plant(case, completed)


def with_free_moves(case: Case) -> Case:
    """Each plant may make every move, and enter a configuration at any output."""

    def freed(plant: Plant) -> Plant:
        configurations = plant.configurations | {
            name: each.model_copy(update={"ramp_startup_limit": each.piecewise_production[-1].mw})
            for name, each in plant.configurations.items()
            if each.turbines
        }
        return plant.model_copy(update={"configurations": configurations})

    return with_each_plant(with_every_move(case), freed)


def traits_of(case: Case) -> Traits | None:
    """The traits of a case of a suite. An edited copy has none."""
    name = str(case.name)
    return TRAITS[name] if name in TRAITS and suite_case(name).digest() == case.digest() else None


def _plants(traits: Traits, seed: int, count: int, start_costs: float) -> dict[str, Plant]:
    shapes, starts_on = SHAPES[traits.shape], STARTS_ON[traits.initial_state]
    return {
        f"CC{index + 1:02}": synthetic_plant(
            shapes[index % len(shapes)],
            Draws(seed, f"suite plant {index}"),
            ramps=RAMPS[traits.ramps],
            start_costs=start_costs,
            gas_price=DEAR_GAS,
            starts_on=starts_on[index % len(starts_on)],
            transition_tiers=traits.transition_tiers == "three transition tiers",
        )
        for index in range(count)
    }


def _units(plants: int, seed: int) -> dict[str, ThermalGenerator]:
    return {
        f"{kind}{index + 1:02}": thermal_unit(technology, Draws(seed, f"suite {kind} {index}"))
        for kind, (technology, count) in UNITS.items()
        for index in range(count * plants)
    }


def _renewables(plants: int, solar_peak: float, seed: int) -> dict[str, RenewableGenerator]:
    solar = RenewableGenerator(
        power_output_minimum=[0.0] * HOURS,
        power_output_maximum=[round(solar_peak / SOLAR_FARMS * sun / 100) for sun in SUN],
    )
    return {f"solar{index + 1}": solar for index in range(SOLAR_FARMS)} | {
        f"wind{index + 1:02}": wind_farm(Draws(seed, f"suite wind {index}"), HOURS)
        for index in range(plants // 2)
    }
