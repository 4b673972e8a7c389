"""Output and ramp rows in which every arc has a coefficient of its own, and none is a big M."""

from formulations.common.text import explained, worded
from formulations.ir import Bools, Floats
from formulations.ir.expr import Expr, grouping
from formulations.plants.arcs import ARCS_TEXT, Arcs
from formulations.plants.fleet import Fleet, Rule, provides
from formulations.plants.output import (
    HOURLY_MINIMUM_TEXT,
    SEGMENT_CAPACITY_TEXT,
    hourly_minimum,
    segment_capacity,
)

_CAPACITY_TEXT = r"""
source: our reading of Fan, Pan and Guan (2019)
row arc_top: For each configuration $c$, where $r_{c,t}$ varies or $top_{a,t} < P^{max}_c$ for some
arc into it.
    p_{c,t} + r_{c,t} \le \sum_{a \in In(c)} top_{a,t} z_{a,t}

row arc_high: For each configuration $c$, where $hi_{a,t} < top_{a,t}$ for some arc into it.
    p_{c,t} \le \sum_{a \in In(c)} hi_{a,t} z_{a,t}

row arc_high_before: For each configuration $c$, where $hi'_{a,t} < \overline P_{c,t-1}$ for some
arc out of it.
    p_{c,t-1} \le \sum_{a \in Out(c)} hi'_{a,t} z_{a,t}
"""
_SINGLE_ARC_TEXT = r"""
source: our reading of Fan, Pan and Guan (2019)
row @{name}_rise: For each @arc $a$ from $b$ to $c$, where
$G = @{high}_{a,t} - lo'_{a,t} - rise_{a,t}$ is positive.
    @offered - p_{b,t-1} \le \sum_{e \in In(c)} @{high}_{e,t} z_{e,t}
        - \sum_{e \in Out(b)} lo'_{e,t} z_{e,t} - G \cdot z_{a,t}

row @{name}_fall: For each @arc $a$ from $b$ to $c$, where $G = hi'_{a,t} - lo_{a,t} - fall_{a,t}$
is positive.
    p_{b,t-1} - p_{c,t} \le \sum_{e \in Out(b)} hi'_{e,t} z_{e,t}
        - \sum_{e \in In(c)} lo_{e,t} z_{e,t} - G \cdot z_{a,t}
"""
_SEVERAL_ARCS_TEXT = r"""
source: our reading of Fan, Pan and Guan (2019)
row plant_rise, plant_fall: For each plant $g$ with a limited arc. The outer sums are over its arcs.
    -\sum_a fall_{a,t} z_{a,t} \le \sum_{c \in C_g} (p_{c,t} - p_{c,t-1})
        \le \sum_a rise_{a,t} z_{a,t}

row rise_into: For each running configuration $c$ with a limited arc into it.
    p_{c,t} - \sum_{a \in In(c)} p_{from(a),t-1} \le \sum_{a \in In(c)}
        \Big((rise_{a,t} + lo'_{a,t}) z_{a,t} - \sum_{e \in Out(from(a))} lo'_{e,t} z_{e,t}\Big)

row fall_out_of: For each running configuration $c$ with a limited arc out of it.
    p_{c,t-1} - \sum_{a \in Out(c)} p_{to(a),t} \le \sum_{a \in Out(c)}
        \Big((fall_{a,t} + lo_{a,t}) z_{a,t} - \sum_{e \in In(to(a))} lo_{e,t} z_{e,t}\Big)
"""


@explained(ARCS_TEXT, SEGMENT_CAPACITY_TEXT, HOURLY_MINIMUM_TEXT, _CAPACITY_TEXT)
@provides(Rule.ENTRY_LIMIT)
def arc_capacity(fleet: Fleet) -> None:
    """A configuration's output is limited by the arcs into the hour, and by those out of it."""
    data, arcs = fleet.data, Arcs(fleet)
    segment_capacity(fleet)
    hourly_minimum(fleet)

    def lowered(high: Floats, usual: Floats) -> Expr:
        return (high < usual) * arcs.z

    entering = arcs.into(lowered(arcs.top, data.curves.maximum[arcs.target])).nonzero()
    fleet.require(
        "arc_top",
        fleet.p + fleet.r <= arcs.into(arcs.top * arcs.z),
        fleet.labels,
        where=fleet.r.varies() | entering,
    )
    fleet.require(
        "arc_high",
        fleet.p <= arcs.into(arcs.high * arcs.z),
        fleet.labels,
        where=arcs.into(lowered(arcs.high, arcs.top)).nonzero(),
    )
    fleet.require(
        "arc_high_before",
        fleet.p.earlier(initial=data.p_t0) <= arcs.out_of(arcs.high_before * arcs.z),
        fleet.labels,
        where=arcs.out_of(lowered(arcs.high_before, data.p_max_before[arcs.source])).nonzero(),
    )


@explained(
    ARCS_TEXT,
    worded(_SINGLE_ARC_TEXT, name="loop", arc="loop", offered="p_{c,t} + r_{c,t}", high="top"),
)
def arc_ramping(fleet: Fleet) -> None:
    """The single-arc rows of the self-loops, with reserve counted against the ramp up."""
    arcs = Arcs(fleet)
    _single_arc(fleet, arcs, "loop", arcs.loop, fleet.p + fleet.r, arcs.top)


@explained(
    ARCS_TEXT,
    worded(_SINGLE_ARC_TEXT, name="arc", arc="limited arc", offered="p_{c,t}", high="hi"),
    _SEVERAL_ARCS_TEXT,
)
def arc_move_ramps(fleet: Fleet) -> None:
    """Where transitions have limits: their single-arc rows, and rows over several arcs at once.

    Without such limits, the self-loops' rows and the output limits imply all of these.
    """
    data, arcs = fleet.data, Arcs(fleet)
    if not arcs.limited.any():
        return
    _single_arc(fleet, arcs, "arc", arcs.limited, fleet.p, arcs.high)
    z, before = arcs.z, fleet.p.earlier(initial=data.p_t0)

    plants, by_plant = list(data.plants), grouping(arcs.plant_of, len(data.plants))
    rise, limited = fleet.by_plant(fleet.p - before), by_plant @ arcs.limited > 0
    fleet.require("plant_rise", rise <= by_plant @ (arcs.rise * z), plants, where=limited)
    fleet.require("plant_fall", -rise <= by_plant @ (arcs.fall * z), plants, where=limited)

    # A configuration against all that lead to it, and against all that it leads to.
    count = len(fleet.labels)
    sources = grouping(arcs.target, count) @ grouping(arcs.source, count).T
    climb = arcs.into((arcs.rise + arcs.low_before) * z)
    climb -= sources @ arcs.out_of(arcs.low_before * z)
    drop = arcs.out_of((arcs.fall + arcs.low) * z) - sources.T.tocsr() @ arcs.into(arcs.low * z)
    fleet.require(
        "rise_into",
        fleet.p - sources @ before <= climb,
        fleet.labels,
        where=data.running & arcs.into(arcs.limited * z).nonzero(),
    )
    fleet.require(
        "fall_out_of",
        before - sources.T.tocsr() @ fleet.p <= drop,
        fleet.labels,
        where=data.running & arcs.out_of(arcs.limited * z).nonzero(),
    )


def _single_arc(
    fleet: Fleet, arcs: Arcs, name: str, wanted: Bools, offered: Expr, high: Floats
) -> None:
    """Its ramp if the arc is taken; otherwise the output limits of whichever arc is."""
    z, source, target = arcs.z, arcs.source, arcs.target
    before = fleet.p.earlier(initial=fleet.data.p_t0)[source]
    span = arcs.into(high * z)[target] - arcs.out_of(arcs.low_before * z)[source]
    saved = high - arcs.low_before - arcs.rise
    rise = offered[target] - before
    fleet.require(f"{name}_rise", rise <= span - saved * z, arcs.labels, where=wanted & (saved > 0))
    span = arcs.out_of(arcs.high_before * z)[source] - arcs.into(arcs.low * z)[target]
    saved = arcs.high_before - arcs.low - arcs.fall
    fall = before - fleet.p[target]
    fleet.require(f"{name}_fall", fall <= span - saved * z, arcs.labels, where=wanted & (saved > 0))
