"""A plant as one regular unit, or as one for each combustion turbine."""

from collections.abc import Callable

import numpy as np

from cases.model import Configuration, Plant, ThermalGenerator, Turbine
from cases.transform.merge import as_one_turbine
from formulations.approximations.anatomy import ANATOMY_TEXT, Anatomy, capacity
from formulations.approximations.sketch import Sketch
from formulations.approximations.unit_offers import envelope, hourly_capacity, scaled, unit_offer
from formulations.common.text import explained
from formulations.plants.variables import PlantOutput

_SHARES_TEXT = r"""
data Units of a plant: Plant $g$ becomes $N$ regular units, labelled `PLANT.1` and so on, which are
written as the regular units are. Each has the highest convex curve under the points of the offered
configurations, the full configuration's ramps, and the sums of its turbines' start and shutdown
costs, all divided by $N$. It has those turbines' largest minimum times. Its start limit is the
largest entry limit of a move from all off, and its stop limit the largest size with a move to all
off. The first $N^0$ units begin on, and share `power_output_t0`. A unit's clock is the least of
those of the turbines, other than burners, that begin in its state.

data Derates: With $P^{min}$ and $P^{max}$ of one unit, the first $N_t$ units have $most_t$ as their
`hourly_maximum`, and the others 0.
    most_t = clip(cap_{g,t} / N_t, P^{min}, P^{max})
    N_t = \min(N, \lceil cap_{g,t} / P^{max} \rceil, \lfloor cap_{g,t} / P^{min} \rfloor)
A derated unit that begins on has its initial output lowered, and its clock raised, just enough to
meet every `hourly_maximum` and to stop before an outage.

let What a plant supplies: $P_{g,t}$ and $R_{g,t}$ sum its units' $P_{i,t}$ and $R_{i,t}$.
"""


@explained(
    ANATOMY_TEXT,
    r"""
data The offer: $N = 1$, and all combined configurations are offered. $N^0 = 1$ if any turbine runs
before the horizon, and else 0.
""",
    _SHARES_TEXT,
)
def aggregate_units(sketch: Sketch) -> PlantOutput:
    """One regular unit per plant."""
    return _as_units(sketch, aggregate_offers)


@explained(
    ANATOMY_TEXT,
    r"""
data The offer: $N$ is the number of CTs in the full configuration, and at least 1. The combined
configurations with $N$ CTs are offered, or else the full one. $N^0$ is the number of CTs that run
before the horizon, at most $N$, and at least 1 if any turbine does.
""",
    _SHARES_TEXT,
)
def pseudo_units(sketch: Sketch) -> PlantOutput:
    """One identical unit per combustion turbine, with its share of the rest."""
    return _as_units(sketch, pseudo_offers)


def aggregate_offers(plant: Plant, hours: int) -> list[ThermalGenerator]:
    """The plant offers its whole combined-cycle range."""
    anatomy = Anatomy.of(plant)
    return _shares(anatomy, anatomy.combined, 1, int(bool(anatomy.initial.turbines)), hours)


def pseudo_offers(plant: Plant, hours: int) -> list[ThermalGenerator]:
    """Each unit offers an equal share of the plant with all its combustion turbines running."""
    anatomy = Anatomy.of(plant)
    count = max(anatomy.count(anatomy.full, anatomy.combustion), 1)
    offered = [c for c in anatomy.combined if anatomy.count(c, anatomy.combustion) == count]
    running = anatomy.count(anatomy.initial, anatomy.combustion) or bool(anatomy.initial.turbines)
    return _shares(anatomy, offered or [anatomy.full], count, min(running, count), hours)


def _as_units(
    sketch: Sketch, offers_of: Callable[[Plant, int], list[ThermalGenerator]]
) -> PlantOutput:
    offers = {name: offers_of(plant, sketch.hours) for name, plant in sketch.plants.items()}
    _, supply = sketch.add_units(
        [(name + f".{k}", unit) for name in offers for k, unit in enumerate(offers[name], 1)]
    )
    counts = [len(units) for units in offers.values()]
    return PlantOutput(*(sketch.by_plant(grid, counts) for grid in (supply.power, supply.reserve)))


def _shares(
    anatomy: Anatomy, offered: list[Configuration], count: int, running: int, hours: int
) -> list[ThermalGenerator]:
    plant, full = anatomy.plant, anatomy.full
    curve = scaled(envelope(offered), 1 / count, 1 / count)
    low, high = curve[0].mw, curve[-1].mw
    entries = [c.ramp_startup_limit or 0.0 for c in anatomy.next_to_off(starting=True)]
    exits = [capacity(c) for c in anatomy.next_to_off(starting=False)]

    # A derated plant offers as few units as can carry what is left.
    left = hourly_capacity(anatomy.running, hours)
    needed = np.ceil(left / high - 1e-9) if high else np.full(hours, count)
    usable = np.minimum(needed, np.floor(left / low + 1e-9) if low else count).clip(0, count)
    each = np.clip(left / np.maximum(usable, 1), low, high)
    return [
        unit_offer(
            curve,
            _train(anatomy, on=number < running),
            share=1 / count,
            ramps=((full.ramp_up_limit or 0.0) / count, (full.ramp_down_limit or 0.0) / count),
            start=max(entries, default=0.0),
            stop=max(exits, default=0.0),
            output_t0=plant.power_output_t0 / running if number < running else None,
            capacity=np.where(number < usable, np.where(each > high - 1e-9, high, each), 0.0),
        )
        for number in range(count)
    ]


def _train(anatomy: Anatomy, *, on: bool) -> Turbine:
    """The unfired turbines as one, with the clock of the last that switched into this state."""
    turbines = {name: anatomy.plant.turbines[name] for name in anatomy.full.turbines}
    clocks = [
        turbine.time_up_t0 if on else turbine.time_down_t0
        for name, turbine in anatomy.plant.turbines.items()
        if (name in anatomy.initial.turbines) == on and name not in anatomy.burners
    ]
    clock = min((hours for hours in clocks if hours is not None), default=None)
    train = as_one_turbine(list(turbines.values()))
    return train.model_copy(update={"time_up_t0": clock, "time_down_t0": clock})
