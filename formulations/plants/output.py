"""A configuration's cost, capacity and ramps, and the ramp limits of transitions."""

import numpy as np

from formulations.common.curves import order_text
from formulations.common.text import explained
from formulations.plants.fleet import Fleet, Rule, provides

SEGMENT_CAPACITY_TEXT = r"""
source: Dai et al., (8), with segments in place of an SOS2
row eq8_segment: For each segment $k$ of a configuration $c$.
    f_{k,t} \le W_k u_{c,t}
"""
HOURLY_MINIMUM_TEXT = r"""
source: Dai et al., (11)
row eq11_minimum: For each configuration $c$, where $\underline P_{c,t} > P^{min}_c$.
    p_{c,t} \ge \underline P_{c,t} u_{c,t}
"""


@explained(
    r"""
cost Production: For each configuration $c$.
    PC^{min}_c u_{c,t} + \sum_{k \in K_c} MC_k f_{k,t}
""",
    order_text("eq8_curve", "f", "a cost kink", r"\gamma"),
)
@provides(Rule.SEGMENT_ORDER)
def production_cost(fleet: Fleet) -> None:
    """(8): no-load and energy cost."""
    fleet.data.curves.pay(fleet.builder, "eq8_curve", fleet.u, fleet.segments)


@explained(
    SEGMENT_CAPACITY_TEXT,
    HOURLY_MINIMUM_TEXT,
    r"""
source: Dai et al., (11), with reserve added
row eq11_maximum: For each configuration $c$, where $r_{c,t}$ varies or
$\overline P_{c,t} < P^{max}_c$.
    p_{c,t} + r_{c,t} \le \overline P_{c,t} u_{c,t}
""",
)
def capacity(fleet: Fleet) -> None:
    """(11), with each cost segment scaled by the status, and reserve counted against Pmax."""
    data, curves = fleet.data, fleet.data.curves
    segment_capacity(fleet)
    hourly_minimum(fleet)
    fleet.require(
        "eq11_maximum",
        fleet.p + fleet.r <= data.p_max * fleet.u,
        fleet.labels,
        where=fleet.r.varies() | (data.p_max < curves.maximum),
    )


def segment_capacity(fleet: Fleet) -> None:
    """Each cost segment of (8) is at most its width times the status."""
    curves = fleet.data.curves
    room = curves.width * fleet.u[curves.owner]
    fleet.require("eq8_segment", fleet.segments <= room, curves.labels)


def hourly_minimum(fleet: Fleet) -> None:
    """The left side of (11), in the hours in which it is above the start of the cost curve."""
    data = fleet.data
    narrowed = data.p_min > data.curves.minimum
    fleet.require("eq11_minimum", fleet.p >= data.p_min * fleet.u, fleet.labels, where=narrowed)


@explained(r"""
source: Dai et al., (12), with reserve added
row eq12_ramp_up: For each running configuration $c$.
    p_{c,t} + r_{c,t} - p_{c,t-1} \le RU_c + (E_c - RU_c) in_{c,t}

source: Dai et al., (13)
row eq13_ramp_down: For each running configuration $c$, with $M = \overline P_{c,t-1}$, but
$M = \max(P^{max}_c, p_{c,0})$ in period 1.
    p_{c,t-1} - p_{c,t} \le RD_c u_{c,t} + M (1 - u_{c,t})
""")
def ramping(fleet: Fleet) -> None:
    """(12) and (13), with reserve counted against the ramp up and the entry limit."""
    data, u = fleet.data, fleet.u
    rise = fleet.p - fleet.p.earlier(initial=data.p_t0)
    fleet.require(
        "eq12_ramp_up",
        rise + fleet.r <= data.ramp_up + (data.entry_limit - data.ramp_up) * fleet.entered,
        fleet.labels,
        where=data.running,
    )
    maximum_before = np.hstack([np.maximum(data.curves.maximum, data.p_t0), data.p_max[:, :-1]])
    fleet.require(
        "eq13_ramp_down",
        -rise <= data.ramp_down * u + maximum_before * (1 - u),
        fleet.labels,
        where=data.running,
    )


@explained(r"""
source: ccbench, in the manner of Dai et al., (13)
row move_ramp_up: For each transition $m$ from $b$ to $c$, where $RU_m < \overline P_{c,t}$.
    p_{c,t} - p_{b,t-1} \le RU_m u_{b,t-1} + \overline P_{c,t} (1 - u_{b,t-1})

row move_ramp_down: For each transition $m$ from $b$ to $c$, where $RD_m < \overline P_{b,t-1}$.
    p_{b,t-1} - p_{c,t} \le RD_m u_{c,t} + \overline P_{b,t-1} (1 - u_{c,t})
""")
def move_ramps(fleet: Fleet) -> None:
    """In the manner of (13): each row is switched off by one status, and needs no v."""
    data = fleet.data
    rises, falls = np.isfinite(data.move_up), np.isfinite(data.move_down)
    if not (rises.any() or falls.any()):
        return
    was_there = fleet.u.earlier(initial=data.configuration_clocks.on_t0)[data.source]
    is_there = fleet.u[data.target]
    rise = fleet.p[data.target] - fleet.p.earlier(initial=data.p_t0)[data.source]
    highest, highest_before = data.p_max[data.target], data.p_max_before[data.source]
    up, down = np.minimum(data.move_up, highest), np.minimum(data.move_down, highest_before)
    fleet.require(
        "move_ramp_up",
        rise <= up * was_there + highest * (1 - was_there),
        data.transition_labels,
        where=up < highest,
    )
    fleet.require(
        "move_ramp_down",
        -rise <= down * is_there + highest_before * (1 - is_there),
        data.transition_labels,
        where=down < highest_before,
    )
