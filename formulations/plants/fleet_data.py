"""All plants' data as arrays: a row per configuration, transition or turbine, plant after plant."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from cases.model import Configuration, Plant, Turbine
from cases.offers import with_derived_offers
from cases.plants.mappings import mappings
from cases.transform.merge import merge_turbines
from cases.transform.moves import expand_moves
from formulations.common.curves import Curves
from formulations.common.switches import Clocks
from formulations.ir import Bools, Floats
from formulations.ir.expr import column
from formulations.ir.owners import owned


class FleetData:
    """The plants with offers derived, trajectories expanded, and twin turbines merged."""

    def __init__(self, plants: Mapping[str, Plant], hours: int) -> None:
        expanded = {
            name: expand_moves(with_derived_offers(plants[name]))
            for name in owned("combined_cycle_plants", plants)
        }
        self.plants = {name: merge_turbines(plant) for name, plant in expanded.items()}
        named = self.plants.items()
        each = self.plants.values()

        keys = [(name, key) for name, plant in named for key in plant.configurations]
        self.configuration_row = {key: row for row, key in enumerate(keys)}
        self.configuration_labels = [name + f".{key}" for name, key in keys]
        self.configurations = [offer for plant in each for offer in plant.configurations.values()]
        self.plant_of = np.repeat(np.arange(len(each)), [len(p.configurations) for p in each])
        initial = column(key == self.plants[name].configuration_t0 for name, key in keys) > 0
        self.configuration_clocks = _clocks(self.configurations, initial)

        moves = [(name, move) for name, plant in named for move in plant.transitions]
        self.transition_labels = [name + f".{m.source}.to.{m.target}" for name, m in moves]
        self.transitions = [move for _, move in moves]
        row = self.configuration_row
        self.source = np.array([row[name, move.source] for name, move in moves], dtype=int)
        self.target = np.array([row[name, move.target] for name, move in moves], dtype=int)
        self._trace_moves(plants)

        self.turbine_row = _turbine_rows(expanded, self.plants)
        self.turbine_labels = [name + f".{key}" for name, plant in named for key in plant.turbines]
        self.turbines = [turbine for plant in each for turbine in plant.turbines.values()]
        maps = [mappings(plant) for plant in each]
        self.turbine_on = _side_by_side([m.on for m in maps])
        self.turbine_starts = _side_by_side([m.starts for m in maps])
        self.turbine_stops = _side_by_side([m.stops for m in maps])
        self.turbine_shares = _side_by_side([_shares(plant) for plant in each])
        self.turbine_clocks = _clocks(self.turbines, self.turbine_on @ initial > 0)

        offers = self.configurations
        self.curves = Curves.of(self.configuration_labels, [c.piecewise_production for c in offers])
        lowest, highest = self.curves.minimum, self.curves.maximum
        self.running = column(bool(offer.turbines) for offer in offers) > 0
        self.p_min = np.maximum(lowest, _hourly([c.power_output_minimum for c in offers], hours, 0))
        self.p_max = np.minimum(
            highest, _hourly([c.power_output_maximum for c in offers], hours, np.inf)
        )
        self.p_t0 = initial * column(plant.power_output_t0 for plant in each)[self.plant_of]
        self.p_min_before = np.hstack([self.p_t0, self.p_min[:, :-1]])
        self.p_max_before = np.hstack([self.p_t0, self.p_max[:, :-1]])
        self.move_up = column(move.ramp_up_limit for move in self.transitions)
        self.move_down = column(move.ramp_down_limit for move in self.transitions)
        self.ramp_up = column((offer.ramp_up_limit for offer in offers), missing=0)
        self.ramp_down = column((offer.ramp_down_limit for offer in offers), missing=0)
        self.entry_limit = column((offer.ramp_startup_limit for offer in offers), missing=0)

    def _trace_moves(self, plants: Mapping[str, Plant]) -> None:
        """Say of each transition which link it is of which of the case's moves."""
        count = len(self.transitions)
        self.is_step = np.zeros((len(self.configurations), 1), dtype=bool)
        self.first_link, self.destination = np.arange(count), self.target.copy()
        self.link, self.steps = np.zeros((2, count, 1), dtype=int)
        row_of = {ends: row for row, ends in enumerate(zip(self.source, self.target, strict=True))}
        for name, plant in plants.items():
            for move in (move for move in plant.transitions if move.trajectory):
                keys = (move.source, *move.steps, move.target)
                path = [self.configuration_row[name, key] for key in keys]
                links = [row_of[ends] for ends in pairwise(path)]
                self.is_step[path[1:-1]] = True
                self.first_link[links], self.destination[links] = links[0], path[-1]
                self.link[links, 0], self.steps[links] = range(len(links)), len(move.steps)


def _turbine_rows(
    plants: Mapping[str, Plant], merged: Mapping[str, Plant]
) -> dict[tuple[str, str], int]:
    """For each of the case's turbines, the row of one that runs in the same configurations."""

    def places(name: str, plant: Plant, key: str) -> tuple[object, ...]:
        return name, *(key in offer.turbines for offer in plant.configurations.values())

    kept = [places(name, plant, key) for name, plant in merged.items() for key in plant.turbines]
    row_of = {place: row for row, place in enumerate(kept)}
    return {(n, key): row_of[places(n, p, key)] for n, p in plants.items() for key in p.turbines}


def _clocks(offers: Sequence[Turbine | Configuration], on_t0: Bools) -> Clocks:
    return Clocks(
        minimum_up=column(offer.time_up_minimum or 1 for offer in offers),
        minimum_down=column(offer.time_down_minimum or 1 for offer in offers),
        on_t0=on_t0,
        hours_t0=np.where(
            on_t0,
            column(offer.time_up_t0 for offer in offers),
            column(offer.time_down_t0 for offer in offers),
        ),
    )


def _shares(plant: Plant) -> Floats:
    offers = plant.configurations.values()
    shares = [[offer.share_of(turbine) for offer in offers] for turbine in plant.turbines]
    return np.array(shares, dtype=float).reshape(len(plant.turbines), len(offers))


def _hourly(series: Sequence[list[float] | None], hours: int, missing: float) -> Floats:
    return np.array([s or [missing] * hours for s in series], dtype=float).reshape(-1, hours)


def _side_by_side(blocks: Sequence[NDArray[Any]]) -> csr_array:
    if not blocks:
        return csr_array((0, 0))
    corners = np.cumsum([(0, 0), *(block.shape for block in blocks)], axis=0)
    cells = np.vstack([np.argwhere(b) + at for b, at in zip(blocks, corners, strict=False)])
    values = np.concatenate([block[block != 0] for block in blocks]).astype(float)
    return csr_array((values, (cells[:, 0], cells[:, 1])), shape=tuple(corners[-1]))


FLEET_DATA_TEXT = r"""
data Sets: The plants $g$ are `combined_cycle_plants`. Plant $g$ has the `configurations`
$c \in C_g$, the `transitions` $m \in M_g$ from $from(m)$ to $to(m)$, and the `turbines` $n$. A
configuration is running unless it is all off. The next two paragraphs change these sets, in that
order, before anything else is read from them. So configurations include steps, and transitions are
links.

data Trajectories: A transition with $J$ points in its `trajectory` is replaced by $J$ steps and
$J + 1$ links. Step $j = 1, \dots, J$ is a running configuration named `FROM>TO:j`. Its curve is
point $j$ alone, whose `mw` is also its two ramps, per period, and its entry limit. It runs the
turbines of both ends, with equal shares, and has no offers, clocks or limits. Links $0, \dots, J$
are transitions that lead from `from` through the steps to `to`. Link 0 has the move's `startup`,
and no link has a ramp limit. For each link $m$, $J_m = J$, $head(m)$ is link 0, and $dest(m)$ is
the move's `to`. A transition with no trajectory is its own link 0, with $J_m = 0$.

data Merged turbines: A plant's turbines become one, named as in `CT+ST`, if they run in the same
configurations, have the same $H_n$, and have no `energy_maximum`. It has the largest of their
minimum times, the least `starts_maximum`, and the sums of their `shutdown_cost` and of their
$SC_n(d)$.

data Initial state: $u_{c,0} = 1$ for `configuration_t0`, and else 0. $p_{c,0}$ is `power_output_t0`
times $u_{c,0}$. A turbine is on before the horizon if it runs in that configuration.

data Output limits: $\underline P_{c,t}$ is the larger of $P^{min}_c$ and the period's
`power_output_minimum`, and $\overline P_{c,t}$ the smaller of $P^{max}_c$ and the period's
`power_output_maximum`. They cross in an outage, and are used as they are. Before the horizon,
$\underline P_{c,0} = \overline P_{c,0} = p_{c,0}$.

data Ramps: $RU_c$, $RD_c$ and the entry limit $E_c$ are a configuration's `ramp_up_limit`,
`ramp_down_limit` and `ramp_startup_limit`, and 0 for all off. $RU_m$ and $RD_m$ are a transition's
own two limits, or infinite.
"""

DERIVED_OFFERS_TEXT = r"""
data Derived offers: What a configuration or a transition leaves out is derived from the case's own
turbines, before steps are made and turbines merged. If `configuration_t0` is a step, its turbines
are the initial state. A running configuration has the largest `time_up_minimum` and
`time_down_minimum` of its turbines, their least `starts_maximum`, and the least of their
`energy_maximum` divided by their share, where that is positive. All off has the largest minimum
down time of all turbines as its minimum up time, the reverse too, and no limits. The initial
configuration's `time_up_t0` is the least $H_n$. Another's `time_down_t0` is the largest $H_n$ of
the turbines whose state in it is not the initial one, and infinite if there is none. A transition
with no key `startup` has one tier, the sum of $SC_n(\infty)$ over the turbines it starts.
"""
