"""Ramp limits of transitions, as a disjunctive extended formulation of two hours' outputs."""

import numpy as np

from formulations.common.text import explained
from formulations.ir import Bools, Floats
from formulations.ir.expr import Expr, grouping
from formulations.plants.arcs import ARCS_TEXT, Arcs
from formulations.plants.fleet import Fleet

_TEXT = r"""
column move_before: $0 \le x'_{a,t} \le (hi'_{a,t} - lo'_{a,t})^+$, for each limited arc $a \in L$.

column move_after: $0 \le x_{a,t} \le (hi_{a,t} - lo_{a,t})^+$, for each limited arc $a \in L$.

let Shares of the output: A limited arc carries its own output at each end, and the rest of a
configuration's output belongs to its other arcs.
    y'_{a,t} = lo'_{a,t} z_{a,t} + x'_{a,t} \qquad y_{a,t} = lo_{a,t} z_{a,t} + x_{a,t}
    rest'_{c,t} = p_{c,t-1} - \sum_{a \in Out(c) \cap L} y'_{a,t}
        \qquad rest_{c,t} = p_{c,t} - \sum_{a \in In(c) \cap L} y_{a,t}

source: ccbench, by the disjunctive form of Balas (1979)
row move_before: For each $a \in L$, where $hi'_{a,t} \ne lo'_{a,t}$.
    x'_{a,t} \le (hi'_{a,t} - lo'_{a,t}) z_{a,t}

row move_after: For each $a \in L$, where $hi_{a,t} \ne lo_{a,t}$.
    x_{a,t} \le (hi_{a,t} - lo_{a,t}) z_{a,t}

row move_rise: For each $a \in L$, where $rise_{a,t} < hi_{a,t} - lo'_{a,t}$.
    y_{a,t} - y'_{a,t} \le rise_{a,t} z_{a,t}

row move_fall: For each $a \in L$, where $fall_{a,t} < hi'_{a,t} - lo_{a,t}$.
    y'_{a,t} - y_{a,t} \le fall_{a,t} z_{a,t}

row rest_minimum, rest_maximum: For each running configuration $c$ with a limited arc into it.
    \sum_{a \in In(c) \setminus L} lo_{a,t} z_{a,t} \le rest_{c,t}
        \le \sum_{a \in In(c) \setminus L} hi_{a,t} z_{a,t}

row rest_minimum_before, rest_maximum_before: For each running $c$ with a limited arc out of it.
    \sum_{a \in Out(c) \setminus L} lo'_{a,t} z_{a,t} \le rest'_{c,t}
        \le \sum_{a \in Out(c) \setminus L} hi'_{a,t} z_{a,t}

row rest_reach: For each running $c$ with a limited arc out of it, where $r_{c,t}$ varies and
$RU_c < \overline P_{c,t} - \underline P_{c,t-1}$. Here and in the next two, $m$ is no loop.
    p_{c,t} + r_{c,t} - rest'_{c,t} \le RU_c stay_{c,t} + \sum_{m \in In(c)} top_{m,t} v_{m,t}
        - \sum_{m \in Out(c) \setminus L} lo'_{m,t} v_{m,t}

row rest_rise: For each running $c$ with a limited arc into or out of it, where
$RU_c < \overline P_{c,t} - \underline P_{c,t-1}$.
    rest_{c,t} - rest'_{c,t} \le RU_c stay_{c,t} + \sum_{m \in In(c) \setminus L} hi_{m,t} v_{m,t}
        - \sum_{m \in Out(c) \setminus L} lo'_{m,t} v_{m,t}

row rest_fall: For each running $c$ with a limited arc into or out of it, where
$RD_c < \overline P_{c,t-1} - \underline P_{c,t}$.
    rest'_{c,t} - rest_{c,t} \le RD_c stay_{c,t} + \sum_{m \in Out(c) \setminus L} hi'_{m,t} v_{m,t}
        - \sum_{m \in In(c) \setminus L} lo_{m,t} v_{m,t}

row move_segment: For each segment $k$ of a configuration $c$, where some arc's coefficient is less
than it would be with $top_{a,t}$ for $hi_{a,t}$.
    f_{k,t} \le \sum_{a \in In(c)} fill_k(hi_{a,t} - P^{min}_c) z_{a,t}

row move_segment_before: For each segment $k$ of a configuration $c$ and $t \ge 2$, where some arc's
coefficient is less than it would be with $\overline P_{c,t-1}$ for $hi'_{a,t}$.
    f_{k,t-1} \le \sum_{a \in Out(c)} fill_k(hi'_{a,t} - P^{min}_c) z_{a,t}
"""


@explained(ARCS_TEXT, _TEXT)
def split_move_ramps(fleet: Fleet) -> None:
    """A limited transition carries its own share of the output at each end (Balas, 1979).

    What is left of a configuration's output belongs to its other arcs, and keeps their limits.
    """
    data = fleet.data
    if np.isinf(data.move_up).all() and np.isinf(data.move_down).all():
        return
    arcs = Arcs(fleet)
    z, limited = arcs.z, arcs.limited
    before = _share(fleet, arcs, "move_before", arcs.low_before, arcs.high_before)
    after = _share(fleet, arcs, "move_after", arcs.low, arcs.high)
    binds = limited & (arcs.rise < arcs.high - arcs.low_before)
    fleet.require("move_rise", after - before <= arcs.rise * z, arcs.labels, where=binds)
    binds = limited & (arcs.fall < arcs.high_before - arcs.low)
    fleet.require("move_fall", before - after <= arcs.fall * z, arcs.labels, where=binds)

    free, moves = ~limited * z, ~arcs.loop * z
    free_moves, stays = ~limited * moves, arcs.loop * z
    rest = fleet.p - arcs.into(after)
    rest_before = fleet.p.earlier(initial=data.p_t0) - arcs.out_of(before)
    entered = data.running & arcs.into(limited * z).nonzero()
    left = data.running & arcs.out_of(limited * z).nonzero()

    def require(name: str, rows: Expr, limit: Expr, where: Bools) -> None:
        fleet.require(name, rows <= limit, fleet.labels, where=where)

    require("rest_minimum", arcs.into(arcs.low * free), rest, entered)
    require("rest_maximum", rest, arcs.into(arcs.high * free), entered)
    require("rest_minimum_before", arcs.out_of(arcs.low_before * free), rest_before, left)
    require("rest_maximum_before", rest_before, arcs.out_of(arcs.high_before * free), left)

    loops = np.arange(len(fleet.labels))
    slow_up = (arcs.rise < arcs.high - arcs.low_before)[loops]
    slow_down = (arcs.fall < arcs.high_before - arcs.low)[loops]
    up = arcs.into(arcs.rise * stays) - arcs.out_of(arcs.low_before * free_moves)
    down = arcs.into(arcs.fall * stays) + arcs.out_of(arcs.high_before * free_moves)
    down -= arcs.into(arcs.low * free_moves)
    offered, room = fleet.p + fleet.r - rest_before, up + arcs.into(arcs.top * moves)
    require("rest_reach", offered, room, slow_up & left & fleet.r.varies())
    up += arcs.into(arcs.high * free_moves)
    require("rest_rise", rest - rest_before, up, slow_up & (entered | left))
    require("rest_fall", rest_before - rest, down, slow_down & (entered | left))
    _limit_segments(fleet, arcs)


def _share(fleet: Fleet, arcs: Arcs, name: str, low: Floats, high: Floats) -> Expr:
    varies = arcs.limited & (low != high)
    above = fleet.variables(name, arcs.labels, upper=np.maximum(high - low, 0), where=varies)
    fleet.require(name, above <= (high - low) * arcs.z, arcs.labels, where=varies)
    return above + arcs.z * np.where(arcs.limited, low, 0.0)


def _limit_segments(fleet: Fleet, arcs: Arcs) -> None:
    """A segment is no fuller than the arcs into the hour, and out of it, allow."""
    data, curves = fleet.data, fleet.data.curves
    ends = (
        ("move_segment", fleet.segments, arcs.target, arcs.high, arcs.top),
        (
            "move_segment_before",
            fleet.segments.earlier(),
            arcs.source,
            arcs.high_before,
            data.p_max_before[arcs.source],
        ),
    )
    for name, fill, end, high, usual in ends:
        segment, arc = np.nonzero(curves.owner[:, None] == end)
        left = (curves.minimum[curves.owner] + curves.left)[segment]
        most = np.clip(high[arc] - left, 0, curves.width[segment])
        lowered = most < np.clip(usual[arc] - left, 0, curves.width[segment])
        by_segment = grouping(segment, len(curves.labels))
        where = fill.varies() & (by_segment @ lowered > 0)
        fleet.require(name, fill <= by_segment @ (most * arcs.z[arc]), curves.labels, where=where)
