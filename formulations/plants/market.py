"""The plants' side of the market rules, in the plain forms that serve every variant."""

from collections.abc import Callable, Sequence

import numpy as np

from cases.model import Case, Term
from formulations.common.fuel import burnt_text
from formulations.common.parts import check_grid
from formulations.common.reserves import held_text, offline_text, status_text
from formulations.common.rules import terms_of
from formulations.common.supply import Meters, Supply, meters
from formulations.common.text import explained
from formulations.ir import Floats
from formulations.ir.expr import Expr, column, grouping
from formulations.plants.fleet import Fleet, Rule

FuelPart = Callable[[Fleet], Expr]


@explained(
    status_text(
        "product", "a configuration $c$", "u_{c,t}", r"\overline P_{c,t} - \underline P_{c,t}"
    )
)
def product_limits(fleet: Fleet) -> None:
    """Each reserve product is at most its maximum times the status."""
    if fleet.reserve_offers.labels:
        span = fleet.data.p_max - fleet.data.p_min
        fleet.reserve_offers.require_status(fleet.builder, "product", fleet.products, fleet.u, span)


@explained(burnt_text("fuel", "configuration $c$ of a plant", "c", "u"))
def separate_fuel(fleet: Fleet) -> Expr:
    """Fuel by segments of its own, which only the output ties to the cost's."""
    limits, offers = fleet.fuel_limits, fleet.data.configurations
    fuel = limits.curves(fleet.labels, [[offer.piecewise_production] for offer in offers])
    return limits.burnt(fleet.builder, "fuel", fleet.labels, fuel, fleet.u, fleet.p)


def require_steps(fleet: Fleet, *, conserved: bool) -> None:
    """A step of a trajectory lasts one period. If moves are `conserved`, one row says so."""
    data, labels = fleet.data, fleet.labels
    if not data.is_step.any():
        return
    before = fleet.u.earlier(initial=data.configuration_clocks.on_t0)
    if fleet.has("v"):
        fleet.require("step_entered", fleet.stayed.equals(0), labels, where=data.is_step)
        if conserved:
            return
        fleet.require("step_left", fleet.left.equals(before), labels, where=data.is_step)
    goes_on = before[data.source] <= fleet.u[data.target]
    fleet.require("step_next", goes_on, data.transition_labels, where=data.link > 0)


def plant_supply(fleet: Fleet, case: Case, fuel: FuelPart) -> Supply:
    """What the plants give to the system, once the parts have limited their output and `r`."""
    data, offers, supply = fleet.data, fleet.reserve_offers, fleet.supply()
    reserve, products = supply.reserve, {}
    if offers.labels:
        held = fleet.products
        offers.require_room(fleet.builder, "product", held, fleet.r, fleet.p - data.p_min * fleet.u)
        unsold = fleet.r - offers.summed(held, upward=True)
        reserve = (np.array(case.reserves) > 0) * fleet.by_plant(unsold)
        offline = offers.hold_offline(fleet.builder, "offline", ~data.running * fleet.u)
        products = offers.by_product(held + offline)
    return Supply(
        supply.buses,
        supply.power,
        reserve,
        {name: fleet.by_plant(grid) for name, grid in products.items()},
        _meters(fleet, terms_of(case, "plant"), products, fuel),
    )


def _meters(
    fleet: Fleet, terms: Sequence[Term], products: dict[str, Expr], fuel: FuelPart
) -> Meters:
    data, found = fleet.data, Meters()
    if any(term.configuration is not None for term in terms):
        subjects = [(plant, "configuration", key) for plant, key in data.configuration_row]
        found |= meters("output", fleet.p, subjects) | meters("on", fleet.u, subjects)
        for name, grid in products.items():
            found |= meters("reserve", grid, subjects, name)
    if any(term.turbine is not None for term in terms):
        subjects = [(plant, "turbine", key) for plant, key in data.turbine_row]
        rows = list(data.turbine_row.values())
        found |= meters("on", fleet.turbines.on[rows], subjects)
        found |= meters("starts", fleet.turbines.starts[rows], subjects)
    if counted := {term.plant for term in terms if term.quantity == "moves"}:
        _forbid_round_trips(fleet, column(plant in counted for plant, _ in data.configuration_row))
        by_plant = grouping(data.plant_of[data.source], len(data.plants))
        found |= meters("moves", by_plant @ ((data.link == 0) * fleet.v), list(data.plants))
    if any(term.quantity == "fuel" for term in terms):
        burnt = fuel(fleet)
        check_grid(fuel, "the fuel", burnt, (len(fleet.labels), "configuration"), fleet.hours)
        found |= meters("fuel", fleet.by_plant(burnt), list(data.plants))
    return found


def _forbid_round_trips(fleet: Fleet, counted: Floats) -> None:
    """With continuous v, half a move there and half a move back would count as a move.

    Minimum times rule that out, except between configurations that have the same turbines.
    """
    data = fleet.data
    if not fleet.binary_v and Rule.NETWORK_FLOW not in fleet.provided:
        switches_none = (data.turbine_starts + data.turbine_stops).sum(axis=0) == 0
        exposed = np.isin(np.arange(len(fleet.labels)), data.target[switches_none])[:, None]
        fleet.require("real_move", fleet.stayed >= 0, fleet.labels, where=exposed & (counted > 0))


STEP_ENTERED_TEXT = r"""
source: ccbench
row step_entered: For each step $c$ of a trajectory.
    stay_{c,t} = 0
"""
STEP_LEFT_TEXT = r"""
source: ccbench
row step_left: For each step $c$ of a trajectory.
    out_{c,t} = u_{c,t-1}

row step_next: For each link $m$ but link 0.
    u_{from(m),t-1} \le u_{to(m),t}
"""
REAL_MOVE_TEXT = r"""
source: ccbench
row real_move: For each configuration $c$ that some transition enters without switching a turbine,
if a limit counts its plant's `moves`.
    stay_{c,t} \ge 0
"""
PLANT_SUPPLY_TEXT = (
    held_text(
        "product",
        "a configuration",
        "c",
        r", where $\overline P_{c,t} > \underline P_{c,t}$",
        "r_{c,t}",
        r"p_{c,t} - \underline P_{c,t} u_{c,t}",
    )
    + offline_text("offline", "an all-off configuration", "c", "u_{c,t}")
    + r"""
let What a plant supplies: Its output, and its spinning reserve, which is 0 in a period whose
`reserves` is 0. Of a product it holds the sum of $q_{o,t} + q^{off}_{o,t}$ over its configurations'
offers of that product.
    P_{g,t} = \sum_{c \in C_g} p_{c,t} \qquad R_{g,t} = \sum_{c \in C_g} (r_{c,t} - q^+_{c,t})

let What limits count of a plant: Its `output` is $P_{g,t}$, its `fuel` is
$\sum_{c \in C_g} fuel_{c,t}$, and its `moves` are the sum of $v_{m,t}$ over its links 0. A
`configuration` has the `output` $p_{c,t}$, the `on` $u_{c,t}$, and the `reserve` of its own offer.
A `turbine` has the `on` $on_{n,t}$ and the `starts` $su_{n,t}$ of the one it is merged into.
"""
)
