"""The regular units' side of the market rules, written in one way under every model."""

from collections.abc import Callable, Sequence

import numpy as np

from cases.model import Case, CostPoint
from formulations.common.fuel import FuelLimits, burnt_text
from formulations.common.reserves import held_text, offline_text, status_text
from formulations.common.rules import terms_of
from formulations.common.supply import Meters, Supply, meters
from formulations.ir import Bools, Ints
from formulations.ir.expr import Expr, column, grouping, positions
from formulations.units.fleet import UnitFleet


def unit_supply(units: UnitFleet, case: Case, *, exact_switches: bool) -> Supply:
    """What the units give to the system, once the parts have limited their output and reserve.

    Without `exact_switches`, the parts' starts and stops are missing or might overcount.
    """
    data, labels, builder = units.data, units.labels, units.builder
    terms, offers = terms_of(case, "unit"), data.reserve_offers
    counted = {term.unit for term in terms if term.quantity == "starts"}
    counted |= {n for n, u in data.offers.items() if u.startup_trajectory or u.shutdown_trajectory}
    power, reserve, products, found = units.power, units.reserve, {}, Meters()
    trajectories = None
    if counted:
        starts = units.starts if exact_switches else _starts(units, counted)
        stops = units.stops if exact_switches else starts - units.on + units.was_on
        found |= meters("starts", starts, labels)
        trajectories = _Trajectories(units, starts, stops)
        power += trajectories.total(lambda point: point.mw)
        units.pay(trajectories.total(lambda point: point.cost))
    if offers.labels:
        span, held = data.top - data.floor, units.products
        offers.require_status(builder, "unit_product", held, units.on, span)
        spare = units.level - data.floor * units.on
        offers.require_room(builder, "unit_product", held, units.reserve, spare)
        reserve = data.spinning_wanted * (reserve - offers.summed(held, upward=True))
        idle = 1 - units.on - (trajectories.total(lambda _: 1.0) if trajectories else 0)
        products = offers.by_product(held + offers.hold_offline(builder, "unit_offline", idle))
    if terms:
        found |= meters("on", units.on, labels)
    if any(term.quantity == "fuel" for term in terms):
        limits = FuelLimits.of(case, "unit", labels)
        curves = [u.hourly_production or [u.piecewise_production] for u in data.offers.values()]
        fuel = limits.curves(labels, curves)
        burnt = limits.burnt(builder, "unit_fuel", labels, fuel, units.on, units.power)
        burnt += trajectories.total(lambda point: point.fuel or 0.0) if trajectories else 0
        found |= meters("fuel", burnt, labels)
    return Supply([unit.bus for unit in data.offers.values()], power, reserve, products, found)


def _starts(units: UnitFleet, names: set[str | None]) -> Expr:
    """The product of being on and having been off, by McCormick's inequalities."""
    on, was_off, labels = units.on, 1 - units.was_on, units.labels
    wanted: Bools = (
        (column(name in names for name in labels) > 0) & on.nonzero() & was_off.nonzero()
    )
    starts = units.variables("unit_started", labels, upper=1, where=wanted)
    units.require("unit_started", starts >= on + was_off - 1, labels, where=wanted)
    units.require("unit_started_on", starts <= on, labels, where=wanted)
    units.require("unit_started_off", starts <= was_off, labels, where=wanted)
    return starts


class _Trajectories:
    """A row per point of a trajectory, and in it whether the unit is at that point.

    That is a start or a stop shifted in time, as in Morales-España, Latorre and Ramos (2013),
    "Tight and compact MILP formulation of start-up and shut-down ramping in unit commitment".
    """

    def __init__(self, units: UnitFleet, starts: Expr, stops: Expr) -> None:
        offers, period = list(units.data.offers.values()), np.arange(units.hours)
        rising = [unit.startup_trajectory for unit in offers]
        falling = [unit.shutdown_trajectory for unit in offers]
        self._points = [point for points in (*rising, *falling) for point in points]

        starter, rank, length = _ranked(rising)
        done = column(unit.startup_steps_t0 for unit in offers)[starter]
        # A start that is under way is a constant, for it may lie beyond the horizon.
        rises = ((period >= length) * starts[starter]).later(length - rank)
        rises += (done > 0) & (period == rank - done)
        stopper, rank, _ = _ranked(falling)
        falls = stops[stopper].earlier(rank)
        falls += units.data.clocks.hours_off(units.hours)[stopper] == rank
        self._at = Expr.stacked(rises, falls)
        self._by_unit = grouping(np.concatenate([starter, stopper]), len(offers))

    def total(self, of: Callable[[CostPoint], float]) -> Expr:
        """By unit: a figure of the point that it is at, or 0."""
        return self._by_unit @ (column(map(of, self._points)) * self._at)


def _ranked(trajectories: Sequence[Sequence[CostPoint]]) -> tuple[Ints, Ints, Ints]:
    """For each point: its unit's row, and as columns its index and its trajectory's length."""
    lengths = np.array([len(points) for points in trajectories], dtype=int)
    unit = np.repeat(np.arange(len(lengths)), lengths)
    return unit, positions(lengths)[:, None], lengths[unit, None]


STARTED_TEXT = r"""
source: the inequalities of McCormick (1976)
column unit_started: $0 \le su'_{i,t} \le 1$. For each unit with a trajectory, or whose `starts` a
limit counts, where $on_{i,t}$ and $1 - on_{i,t-1}$ are live. In trajectories and limits it takes
the place of $su_{i,t}$, and $su'_{i,t} - on_{i,t} + on_{i,t-1}$ that of $sd_{i,t}$.

row unit_started, unit_started_on, unit_started_off: For each such column.
    su'_{i,t} \ge on_{i,t} - on_{i,t-1} \qquad su'_{i,t} \le on_{i,t}
        \qquad su'_{i,t} \le 1 - on_{i,t-1}
"""
UNIT_SUPPLY_TEXT = (
    r"""
let Trajectories: As in Morales-España, Latorre and Ramos (2013), $at_{e,t}$ is 1 while unit $i$ is
at the point $e$ of a trajectory. For point $j = 1, \dots, J_i$ of `startup_trajectory`,
    at_{e,t} = [t \ge j] su_{i,t+J_i-j+1} + [J^0_i > 0] [t = j - J^0_i]
For point $j = 1, 2, \dots$ of `shutdown_trajectory`,
    at_{e,t} = sd_{i,t-j+1} + [off_{i,t} = j - 1]
With the sum over the points of both, the unit is idle for
    idle_{i,t} = 1 - on_{i,t} - \sum_e at_{e,t}

cost Trajectories: For each point $e$, its `cost` times $at_{e,t}$.
"""
    + held_text(
        "unit_product",
        "a unit",
        "i",
        ", where $on_{i,t}$ is live and $hi_{i,t} > lo_{i,t}$",
        "r_{i,t}",
        r"\ell_{i,t} - lo_{i,t} on_{i,t}",
    )
    + status_text("unit_product", "a unit $i$", "on_{i,t}", "hi_{i,t} - lo_{i,t}")
    + offline_text("unit_offline", "a unit", "i", "idle_{i,t}")
    + burnt_text("unit_fuel", "unit $i$", "i", "on")
    + r"""
let What a unit supplies: Its output, with $mw_e$ a point's `mw`, and its spinning reserve, which is
0 unless it spins. Of a product it holds its offer's $q_{o,t} + q^{off}_{o,t}$.
    P_{i,t} = p_{i,t} + \sum_e mw_e at_{e,t} \qquad R_{i,t} = r_{i,t} - q^+_{i,t}

let What limits count of a unit: Its `output` is $P_{i,t}$, its `on` is $on_{i,t}$ and its `starts`
are $su_{i,t}$. Its `fuel` is $fuel_{i,t}$, plus each point's `fuel` times $at_{e,t}$.
"""
)
