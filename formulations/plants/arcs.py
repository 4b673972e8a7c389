"""A plant's hour-to-hour arcs, and the outputs that each allows at its two ends."""

import numpy as np

from formulations.ir import Floats
from formulations.ir.expr import Expr, grouping
from formulations.plants.fleet import Fleet


class Arcs:
    """A row per arc: first each configuration's self-loop, then the transitions.

    `z` is whether an arc leads into the hour. Along it, output lies from `low_before` to
    `high_before` an hour earlier and from `low` to `high` in the hour itself. It grows by at most
    `rise` and shrinks by at most `fall`. Output plus reserve is at most `top`, and at most `reach`
    above the output before. `limited` marks the transitions with ramp limits of their own.
    """

    def __init__(self, fleet: Fleet) -> None:
        data = fleet.data
        loops = np.arange(len(fleet.labels))
        self._count = len(loops)
        self.labels = [label + ".stay" for label in fleet.labels] + data.transition_labels
        self.source = source = np.concatenate([loops, data.source])
        self.target = target = np.concatenate([loops, data.target])
        self.by_target = grouping(target, self._count)
        self.plant_of = data.plant_of[target]
        self.loop = loop = (source == target)[:, None]
        self.z = Expr.stacked(fleet.stayed, fleet.v)

        up = np.vstack([data.ramp_up, data.move_up])
        down = np.vstack([data.ramp_down, data.move_down])
        self.limited = ~loop & (np.isfinite(up) | np.isfinite(down))
        p_max, low, low_before = data.p_max[target], data.p_min[target], data.p_min_before[source]
        high_before = data.p_max_before[source]
        self.top = np.where(loop, p_max, np.minimum(p_max, data.entry_limit[target]))

        def narrowed(tighter: Floats, plain: Floats) -> Floats:
            return np.where(self.limited, tighter, plain)

        self.high = narrowed(np.minimum(self.top, high_before + up), self.top)
        self.low = narrowed(np.maximum(low, low_before - down), low)
        self.high_before = narrowed(np.minimum(high_before, self.top + down), high_before)
        self.low_before = narrowed(np.maximum(low_before, low - up), low_before)
        self.rise = np.minimum(up, self.high - self.low_before)
        self.fall = np.minimum(down, self.high_before - self.low)
        self.reach = np.where(loop, self.rise, self.top - self.low_before)

    def into(self, grid: Expr) -> Expr:
        """Sum a grid of arcs into the configurations that they lead to."""
        return self.by_target @ grid

    def out_of(self, grid: Expr) -> Expr:
        """Sum a grid of arcs into the configurations that they come from."""
        return grouping(self.source, self._count) @ grid


ARCS_TEXT = r"""
data Arcs: The arcs $a$ are the transitions, and a loop $cc$ from each configuration $c$ to itself,
with $from(cc) = to(cc) = c$, $RU_{cc} = RU_c$ and $RD_{cc} = RD_c$. $In(c)$ and $Out(c)$ are the
arcs into and out of $c$, the loop included. $L$ is the set of limited arcs: the transitions with a
finite $RU_m$ or $RD_m$. Along an arc from $b$ to $c$ into period $t$, output lies from $lo'$ to
$hi'$ in $t - 1$ and from $lo$ to $hi$ in $t$, and output plus reserve is at most $top$. For a loop,
$top_{a,t} = \overline P_{c,t}$, and for a transition, $top_{a,t} = \min(\overline P_{c,t}, E_c)$.
For $a \notin L$,
    lo'_{a,t} = \underline P_{b,t-1} \qquad hi'_{a,t} = \overline P_{b,t-1}
    lo_{a,t} = \underline P_{c,t} \qquad hi_{a,t} = top_{a,t}
For $a \in L$,
    lo'_{a,t} = \max(\underline P_{b,t-1}, \underline P_{c,t} - RU_a)
        \qquad hi'_{a,t} = \min(\overline P_{b,t-1}, top_{a,t} + RD_a)
    lo_{a,t} = \max(\underline P_{c,t}, \underline P_{b,t-1} - RD_a)
        \qquad hi_{a,t} = \min(top_{a,t}, \overline P_{b,t-1} + RU_a)
For every arc, the most that output can change is given by these, which may be negative:
    rise_{a,t} = \min(RU_a, hi_{a,t} - lo'_{a,t})
        \qquad fall_{a,t} = \min(RD_a, hi'_{a,t} - lo_{a,t})

let Arcs taken: For a transition, $z_{m,t} = v_{m,t}$. For a loop, $z_{cc,t} = stay_{c,t}$.
"""
