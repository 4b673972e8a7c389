"""TIGHT's forms of the market rules: trajectories, reserve products and fuel."""

from dataclasses import replace

import numpy as np

from formulations.common.curves import SAME_SLOPE, order_text
from formulations.common.text import Setting, explained, worded
from formulations.ir.expr import Expr, grouping
from formulations.plants.arcs import ARCS_TEXT, Arcs
from formulations.plants.fleet import Fleet, Rule
from formulations.plants.variables import PlantStatus, configuration_status, transitions_text


def _steps_text(setting: Setting) -> str:
    cut = "" if setting.binary_v else "; but binary where $t + J_m > T$"
    moves = transitions_text(setting, "v", setting.binary_v, f" that is a link 0{cut}")
    text = r"""
column u: Binary $u_{c,t}$, for each configuration $c$ but the steps. It is 1 where the plant is.

@moves

let Steps: A step $c$ has $u_{c,t} = in_{c,t}$. Link $j \ge 1$ of a move is its link 0, shifted. If
`configuration_t0` is a step of this move, let $j_0$ be its number; otherwise the last term is 0.
    v_{m,t} = v_{head(m),t-j} + [t = j - j_0 + 1]
"""
    return worded(text, moves=moves)


@explained(_steps_text)
def shifted_steps(fleet: Fleet) -> PlantStatus:
    """Each step of a trajectory is its move's v, shifted in time, and has no variable.

    The status on arrival makes v whole, so v is binary only where the horizon ends first.
    """
    data, tiers, period = fleet.data, fleet.move_tiers, np.arange(fleet.hours)
    if not data.is_step.any():
        return configuration_status(fleet)
    u = fleet.variables("u", fleet.labels, upper=1, integer=True, where=~data.is_step)
    begins, cut = (data.link == 0)[tiers.owner], (period + data.steps >= fleet.hours)[tiers.owner]
    labels = data.transition_labels if fleet.offers.start_costs_on_turbines else tiers.labels
    begun = fleet.variables("v", labels, upper=1, integer=fleet.binary_v | cut, where=begins)

    # A move that is under way before the horizon goes on with the link out of the initial step.
    next_link = np.full(data.link.shape, np.inf)
    under_way = (data.is_step & data.configuration_clocks.on_t0)[data.source, 0]
    next_link[data.first_link[under_way]] = data.link[under_way]
    v = (grouping(tiers.owner, len(data.transitions)) @ begun)[data.first_link].earlier(data.link)
    v += period == data.link - next_link[data.first_link]
    u += data.is_step * (grouping(data.target, len(fleet.labels)) @ v)
    return PlantStatus(u, v, tiered_v=begun + ~begins * v[tiers.owner])


_PRODUCTS_TEXT = r"""
data Room for products: On an arc $a$ into $c$, an upward offer has the room $room^+$ and a downward
one $room^-$. For a loop, $room^+$ is also at most $(rise_{a,t} + fall_{a,t})^+$.
    room^+_{a,t} = (top_{a,t} - lo_{a,t})^+ \qquad room^-_{a,t} = (hi_{a,t} - \underline P_{c,t})^+
A configuration holds at most $\hat Q^\pm_{c,t}$ in each direction, with $\hat Q^\pm_{c,0} = 0$.
    \hat Q^\pm_{c,t} = \min(Q^\pm_{c,t}, \overline P_{c,t} - \underline P_{c,t})

source: ccbench
row product: For each offer $o$ of a configuration $c$, with the room of its direction, where
$q_{o,t}$ varies and $Q_{o,t}$ is less than the room of some arc into $c$.
    q_{o,t} \le \sum_{a \in In(c)} \min(Q_{o,t}, room^\pm_{a,t}) z_{a,t}

row reserve_ramp: For each configuration $c$, where $q^+_{c,t}$ varies and
$room^+_{cc,t} < \overline P_{c,t} - \underline P_{c,t}$.
    r_{c,t} \le \sum_{a \in In(c)} room^+_{a,t} z_{a,t}

row product_ramp_up: For each configuration $c$, with $G = rise_{cc,t} + \hat Q^-_{c,t-1}$, where
$q^-_{c,t-1}$ varies and $G < \overline P_{c,t} - \underline P_{c,t-1}$.
    p_{c,t} + r_{c,t} - p_{c,t-1} + q^-_{c,t-1} \le G \cdot stay_{c,t}
        + \min(E_c, \overline P_{c,t}) in_{c,t} - \underline P_{c,t-1} out_{c,t}

row product_ramp_down: For each configuration $c$, with
$G = fall_{cc,t} + \hat Q^-_{c,t} + \hat Q^+_{c,t-1}$, where $q^-_{c,t} + q^+_{c,t-1}$ varies and
$G < \overline P_{c,t-1} - \underline P_{c,t}$.
    p_{c,t-1} + q^+_{c,t-1} - p_{c,t} + q^-_{c,t} \le G \cdot stay_{c,t}
        + \overline P_{c,t-1} out_{c,t} - \underline P_{c,t} in_{c,t}
"""


@explained(ARCS_TEXT, _PRODUCTS_TEXT)
def arc_product_limits(fleet: Fleet) -> None:
    """Reserve products within what each arc into the period allows, and in the ramp rows."""
    data, offers = fleet.data, fleet.reserve_offers
    if not offers.labels:
        return
    arcs, held = Arcs(fleet), fleet.products
    room_up = np.minimum(arcs.top - arcs.low, np.where(arcs.loop, arcs.rise + arcs.fall, np.inf))
    room_up, room_down = np.maximum(room_up, 0), np.maximum(arcs.high - data.p_min[arcs.target], 0)
    offer, arc = (grouping(offers.holder, len(fleet.labels)).T @ arcs.by_target).nonzero()
    room = np.where(offers.upward[offer], room_up[arc], room_down[arc])
    by_offer = grouping(offer, len(offers.labels))
    most = by_offer @ (np.minimum(offers.maximum[offer], room) * arcs.z[arc])
    binds = by_offer @ (offers.maximum[offer] < room) > 0
    fleet.require("product", held <= most, offers.labels, where=held.varies() & binds)

    up, down = (offers.summed(held, upward=upward) for upward in (True, False))
    loops = np.arange(len(fleet.labels))
    slow = (room_up < arcs.top - arcs.low)[loops]
    within = fleet.r <= arcs.into(room_up * arcs.z)
    fleet.require("reserve_ramp", within, fleet.labels, where=up.varies() & slow)

    # The share that leaves, or enters, must be far enough from its limits to hold its reserve.
    span, rise = data.p_max - data.p_min, fleet.p - fleet.p.earlier(initial=data.p_t0)
    most_up, most_down = (np.minimum(offers.most(upward=upward), span) for upward in (True, False))
    up_before, down_before = (np.pad(m[:, :-1], ((0, 0), (1, 0))) for m in (most_up, most_down))
    stay_up, stay_down = arcs.rise[loops] + down_before, arcs.fall[loops] + most_down + up_before
    entering = arcs.into(~arcs.loop * arcs.top * arcs.z)
    fleet.require(
        "product_ramp_up",
        rise + fleet.r + down.earlier()
        <= stay_up * fleet.stayed + entering - data.p_min_before * fleet.left,
        fleet.labels,
        where=down.earlier().varies() & (stay_up < data.p_max - data.p_min_before),
    )
    fleet.require(
        "product_ramp_down",
        down + up.earlier() - rise
        <= stay_down * fleet.stayed + data.p_max_before * fleet.left - data.p_min * fleet.entered,
        fleet.labels,
        where=(down + up.earlier()).varies() & (stay_down < data.p_max_before - data.p_min),
    )


def _fuel_text(setting: Setting) -> str:
    kink = "a fuel kink" + " and no cost kink" * (Rule.SEGMENT_ORDER in setting.provided)
    text = r"""
let Fuel: For each configuration $c$, on the segments of its cost.
    fuel_{c,t} = F^{min}_c u_{c,t} + \sum_{k \in K_c} F_k f_{k,t}
"""
    return text + order_text("fuel", "f", kink, r"\xi")


@explained(_fuel_text)
def segment_fuel(fleet: Fleet) -> Expr:
    """Fuel on the cost's own segments: no more variables, and their entry limits hold for it."""
    curves, offers = fleet.data.curves, fleet.data.configurations
    points = [np.array([(p.mw, p.fuel or 0.0) for p in c.piecewise_production]) for c in offers]
    begin = curves.minimum[curves.owner] + curves.left
    ends = np.hstack([begin, begin + curves.width])
    slope = np.zeros(curves.slope.shape)
    for k, owner in enumerate(curves.owner):
        slope[k] = np.diff(np.interp(ends[k], *points[owner].T)) / curves.width[k]
        # Rounding must not make a kink, and with it a binary.
        if k and abs(slope[k] - slope[k - 1]) <= SAME_SLOPE:
            slope[k] = slope[k - 1]
    at_minimum = np.array([[curve[0, 1] if len(curve) else 0.0] for curve in points])
    fuel = replace(curves, cost_at_minimum=at_minimum, slope=slope)
    ordered = curves.falls & (Rule.SEGMENT_ORDER in fleet.provided)
    kinks = fleet.fuel_limits.kinks(fuel) & ~ordered
    fuel.require_order(fleet.builder, "fuel", fleet.segments, kinks)
    return fuel.value(fleet.u, fleet.segments)
