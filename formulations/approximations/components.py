"""The component model: a status and an output per turbine, and the rules that couple them."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
from scipy.sparse import csr_array

from cases.model import Turbine
from formulations.approximations.anatomy import ANATOMY_TEXT, Anatomy, capacity
from formulations.approximations.sketch import Sketch
from formulations.approximations.unit_offers import Components, hourly_capacity
from formulations.common.switches import TURBINES, Switches
from formulations.common.text import explained
from formulations.ir.expr import Expr, column, grouping
from formulations.plants.limits import require_usage, usage_text
from formulations.plants.variables import PlantOutput
from formulations.units.registry import DEFAULT_UNITS

_TEXT = r"""
data Turbines as units: Each turbine $n$ is a unit with its own minimum times, clocks, start tiers
and shutdown cost. It is written by the default model of regular units, which gives it $on_{n,t}$,
$su_{n,t}$, $p_{n,t}$ and $R_{n,t}$. Below, $n'$ runs over the CTs of the same plant.

data Steam ratio: $\kappa_g$ is the STs' `output_shares` over the CTs' in the full configuration.
Without those, it is what the STs add to the size of the largest two configurations that differ by
just them, as a fraction of the smaller and at least 0. Failing that it is 0.5, and with no ST it is
0. Each ST has $\kappa_n$, an equal part of it.

data A combustion turbine's offer: Take the configuration with it that has an ST, then the fewest
burners, then the fewest CTs, say $N$. The CT offers its costs divided by $N$, and its outputs,
ramps and entry limit divided by $N (1 + \kappa_g)$, or by $N$ if it has no ST. Its initial output
is `power_output_t0`, divided likewise for the initial configuration.

data Other offers: An ST offers from 0 to $\kappa_n \sum_{n'} P^{max}_{n'}$ for nothing. For a
burner, take the largest two configurations that differ by just it, or else the full one and the
largest with it. It offers from 0 to the difference of their sizes, at the difference of their last
costs. Its $level_n$ is the fired one's $P^{min}_c$ over the other's size, and at most 1. Both kinds
begin with no output.

data Waiting: If every running configuration has a CT, a turbine waits to start if no move from all
off starts it, and waits to stop if no move to all off stops it. $T_g$ is the largest, over the
turbines that begin on, of `time_up_minimum` less $H_n$, at least 0, plus 1 if it waits to stop.

column turbine_reserve: $0 \le r'_{n,t} \le P^{max}_n$, where the period's `reserves` is positive.

let What a plant supplies: $P_{g,t}$ and $R_{g,t}$ are the sums of its $p_{n,t}$ and $r'_{n,t}$.

source: ccbench
row turbine_reserve: For each such column.
    r'_{n,t} \le R_{n,t}

row turbine_needs: For each turbine $n$, and each other $j$ that it never runs without.
    on_{n,t} \le on_{j,t}

row needs_exhaust: For each ST or burner $n$ that never runs without some CT.
    on_{n,t} \le \sum_{n'} on_{n',t}

row starts_after: For each turbine $n$ that waits to start.
    on_{n,t} \le \sum_{n'} on_{n',t-1}

row stops_before: For each turbine $n$ that waits to stop.
    on_{n,t-1} \le \sum_{n'} on_{n',t}

row steam_least, steam_most: For each ST $n$.
    \kappa_n \sum_{n'} p_{n',t} - P^{max}_n (1 - on_{n,t}) \le p_{n,t}
        \le \kappa_n \sum_{n'} p_{n',t}

row steam_reserve: For each ST $n$.
    r'_{n,t} \le \kappa_n \sum_{n'} r'_{n',t}

row firing_most: For each burner $n$.
    p_{n,t} + r'_{n,t} \le P^{max}_n \sum_{n'} P^{max}_{n'} on_{n',t} \Big/ \sum_{n'} P^{max}_{n'}

row firing_level: For each burner $n$ with $level_n > 0$.
    \sum_{n'} p_{n',t} \ge level_n \sum_{n'} P^{max}_{n'} (on_{n',t} + on_{n,t} - 1)

row derate: For each plant $g$ and $t > T_g$, where $cap_{g,t}$ is below its largest size.
    P_{g,t} + R_{g,t} \le cap_{g,t}
"""


@explained(
    ANATOMY_TEXT,
    _TEXT,
    usage_text(TURBINES, "p_{n,t}", "That is raised to $T_g P^{max}_n$ if less."),
)
def component_model(sketch: Sketch) -> PlantOutput:
    """Each turbine is a unit with its own minimum times, start costs and budgets."""
    plants = [Components.of(plant) for plant in sketch.plants.values()]
    # The coupling rows need starts and stops, which not every model of units has.
    status, supply = sketch.add_units(
        [
            (name + f".{key}", offer)
            for name, plant in zip(sketch.plants, plants, strict=True)
            for key, offer in plant.offers.items()
        ],
        DEFAULT_UNITS,
    )
    table = _Table(plants)
    turbines = [_budgeted(plant, key) for plant, key in table.rows]
    require_usage(sketch.builder, status, turbines, supply.power)
    _require_sequence(sketch, table, status)

    room = np.where(sketch.holds_reserve, table.maximum, 0)
    reserve = sketch.variables("turbine_reserve", status.labels, upper=room)
    sketch.require("turbine_reserve", reserve <= supply.reserve, status.labels, where=room > 0)
    _require_steam(sketch, table, status, supply.power, reserve)
    _require_firing(sketch, table, status, supply.power, reserve)

    counts = [len(plant.offers) for plant in plants]
    output = PlantOutput(sketch.by_plant(supply.power, counts), sketch.by_plant(reserve, counts))
    _require_derates(sketch, plants, output)
    return output


class _Table:
    """A row per turbine. `combustion @ grid` sums the combustion turbines of each row's plant."""

    def __init__(self, plants: list[Components]) -> None:
        self.rows = rows = [(plant, key) for plant in plants for key in plant.offers]
        self.maximum = column(plant.offers[key].power_output_maximum for plant, key in rows)
        self.is_steam = column(key in plant.anatomy.steam for plant, key in rows) > 0
        self.is_burner = column(key in plant.anatomy.burners for plant, key in rows) > 0
        self.plant_of = np.repeat(np.arange(len(plants)), [len(p.offers) for p in plants])
        by_plant = grouping(self.plant_of, len(plants))
        is_combustion = ~(self.is_steam | self.is_burner)
        self.combustion = csr_array(by_plant.T @ by_plant.multiply(is_combustion.T))


def _require_sequence(sketch: Sketch, table: _Table, status: Switches) -> None:
    """What holds in every configuration, and in every move from or to all off."""
    on, labels, rows = status.on, status.labels, table.rows
    pairs = np.array(list(_needs(table)), dtype=int).reshape(-1, 2)
    names = [f"{labels[one]}.{rows[other][1]}" for one, other in pairs]
    sketch.require("turbine_needs", on[pairs[:, 0]] <= on[pairs[:, 1]], names)

    follows = column(_follows(plant.anatomy, key) for plant, key in rows) > 0
    hot = table.combustion @ on
    sketch.require("needs_exhaust", on <= hot, labels, where=follows)
    hot_before = hot.earlier(initial=table.combustion @ status.clocks.on_t0)
    on_before = on.earlier(initial=status.clocks.on_t0)
    for name, starting, limit in (
        ("starts_after", True, on <= hot_before),
        ("stops_before", False, on_before <= hot),
    ):
        waits = column(_waits(plant.anatomy, key, starting) for plant, key in rows) > 0
        sketch.require(name, limit, labels, where=waits)


def _needs(table: _Table) -> Iterator[tuple[int, int]]:
    """The pairs in which the first turbine never runs without the second."""
    for plant in np.unique(table.plant_of):
        for one, other in permutations(np.flatnonzero(table.plant_of == plant).tolist(), 2):
            (components, key), (_, needed) = table.rows[one], table.rows[other]
            if all(needed in c.turbines for c in components.anatomy.running if key in c.turbines):
                yield one, other


def _follows(anatomy: Anatomy, key: str) -> bool:
    with_it = [c for c in anatomy.running if key in c.turbines]
    return key not in anatomy.combustion and all(
        anatomy.count(c, anatomy.combustion) for c in with_it
    )


def _waits(anatomy: Anatomy, key: str, starting: bool) -> bool:
    """Whether it needs a combustion turbine in the hour before its start, or after its stop."""
    always_hot = all(anatomy.count(c, anatomy.combustion) for c in anatomy.running)
    return always_hot and not any(key in c.turbines for c in anatomy.next_to_off(starting=starting))


def _require_steam(
    sketch: Sketch, table: _Table, status: Switches, power: Expr, reserve: Expr
) -> None:
    """A running steam turbine makes a fixed share of the combustion turbines' output."""
    ratio = column(plant.steam_ratio for plant, _ in table.rows)
    steam, labels, where = ratio * (table.combustion @ power), status.labels, table.is_steam
    sketch.require("steam_most", power <= steam, labels, where=where)
    least = steam - table.maximum * (1 - status.on)
    sketch.require("steam_least", power >= least, labels, where=where)
    spare = ratio * (table.combustion @ reserve)
    sketch.require("steam_reserve", reserve <= spare, labels, where=where)


def _require_firing(
    sketch: Sketch, table: _Table, status: Switches, power: Expr, reserve: Expr
) -> None:
    """A burner adds its share for each running combustion turbine, once those run high enough."""
    labels, where = status.labels, table.is_burner
    running = table.combustion @ (table.maximum * status.on)
    installed = table.combustion @ table.maximum
    share = np.divide(table.maximum, installed, out=np.zeros_like(installed), where=installed > 0)
    sketch.require("firing_most", power + reserve <= share * running, labels, where=where)
    level = column(plant.firing_level.get(key, 0.0) for plant, key in table.rows)
    least = level * (running - installed * (1 - status.on))
    sketch.require("firing_level", table.combustion @ power >= least, labels, where=level > 0)


def _require_derates(sketch: Sketch, plants: list[Components], output: PlantOutput) -> None:
    """The plant's hourly limit, from the hour in which its initial state no longer binds it."""
    hours = np.arange(sketch.hours)
    limits = np.array([hourly_capacity(plant.anatomy.running, sketch.hours) for plant in plants])
    usual = column(max(map(capacity, plant.anatomy.running)) for plant in plants)
    free = hours >= column(map(_hours_bound, plants))
    limited = output.p + output.r <= limits
    sketch.require("derate", limited, list(sketch.plants), where=free & (limits < usual))


def _budgeted(plant: Components, key: str) -> Turbine:
    """The turbine, with at least the energy that the initial state might force from it."""
    turbine = plant.anatomy.plant.turbines[key]
    if turbine.energy_maximum is None:
        return turbine
    forced = _hours_bound(plant) * plant.offers[key].power_output_maximum
    return turbine.model_copy(update={"energy_maximum": max(turbine.energy_maximum, forced)})


def _hours_bound(plant: Components) -> float:
    """How long it takes before every turbine that runs at first can be off."""
    running = {key: offer for key, offer in plant.offers.items() if offer.unit_on_t0}
    return max(
        (
            max(offer.time_up_minimum - offer.time_up_t0, 0) + _waits(plant.anatomy, key, False)
            for key, offer in running.items()
        ),
        default=0,
    )
