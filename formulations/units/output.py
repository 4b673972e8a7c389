"""The default model's output, reserve and ramps."""

import numpy as np

from formulations.common.ceilings import CEILINGS_TEXT, ceilings
from formulations.common.curves import order_text
from formulations.common.text import explained
from formulations.ir import Bools, Floats
from formulations.ir.expr import Expr
from formulations.units.data import Ramps
from formulations.units.fleet import UnitFleet

SEGMENT_COST_TEXT = r"""
cost Production: For each unit $i$.
    PC^{min}_i on_{i,t} + \sum_{k \in K_i} MC_k f_{k,t}
""" + order_text("unit_curve", "f", "a cost kink", r"\gamma")
SUMMED_SEGMENTS_TEXT = r"""
let Level and output: For each unit $i$.
    \ell_{i,t} = \sum_{k \in K_i} f_{k,t} \qquad p_{i,t} = P^{min}_i on_{i,t} + \ell_{i,t}
"""
_SEGMENTS_TEXT = r"""
column unit_segment: $0 \le f_{k,t} \le X$, for each segment $k$ of a unit $i$. Its ceilings have
    X = fill_k(hi_{i,t}) \qquad A_d = fill_k(SU_{i,t-d} + d \cdot RU_i)
        \qquad Z_d = fill_k(SD_{i,t+d} + d \cdot RD_i)
Where $ceil^1$ is a constant, the upper bound is $(ceil^1)^+$.

source: Gentile, Morales-España and Ramos (2017); Pan and Guan (2016); Knueven et al. (2020)
row unit_segment: For each segment $k$, where its $ceil^1$ varies.
    f_{k,t} \le ceil^1

row unit_segment_last: For each segment $k$, where its second ceiling is needed.
    f_{k,t} \le ceil^2

source: ccbench
row unit_no_start: Where unit $i$ may not start. Under the default status, only where the column's
bounds cross.
    su_{i,t} \le 0

row unit_no_stop: Likewise where it may not stop, and in period 1 if it is too high.
    sd_{i,t} \le 0
"""


@explained(CEILINGS_TEXT, _SEGMENTS_TEXT, SUMMED_SEGMENTS_TEXT, SEGMENT_COST_TEXT)
def ramped_segments(units: UnitFleet) -> Expr:
    """A variable per cost segment, limited along the ramps from a start and to a stop."""
    data = units.data
    curves, ramps, owner = data.curves, data.ramps, data.curves.owner
    width = np.where((data.top < ramps.span)[owner], curves.fill_at(data.top), curves.width)
    limit = ceilings(
        units.on[owner],
        units.starts[owner],
        units.stops[owner],
        data.clocks.minimum_up[owner],
        width,
        lambda hours: curves.fill_at(_after_start(ramps, hours)),
        lambda hours: curves.fill_at(np.roll(ramps.stop, -hours, axis=1) + hours * ramps.down),
    )
    # Under a settled status the limit is a bound, not a row.
    upper = np.where(limit.first.varies(), width, np.maximum(limit.first.constant, 0))
    fill = units.variables("unit_segment", curves.labels, upper=upper)
    units.require("unit_segment", fill <= limit.first, curves.labels, where=limit.first.varies())
    units.require("unit_segment_last", fill <= limit.second, curves.labels, where=limit.two_rows)
    curves.pay(units.builder, "unit_curve", units.on, fill)

    # Ceilings cannot forbid a switch. Under the default status these are constants already.
    may_stop = data.may_stop & ~(units.first_hour & ramps.too_high_to_stop(1))
    units.require("unit_no_start", units.starts <= 0, units.labels, where=~data.may_start)
    units.require("unit_no_stop", units.stops <= 0, units.labels, where=~may_stop)
    return curves.minimum * units.on + curves.above_minimum(fill)


_HEADROOM_TEXT = r"""
column unit_reserve: All upward reserve, $0 \le r_{i,t} \le D_i$. The ceilings of level plus reserve
have
    X = hi_{i,t} \qquad A_d = SU_{i,t-d} + d \cdot RU_i
        \qquad Z_0 = SR_{i,t} \qquad Z_d = D_i \text{ for } d \ge 1
The column exists where reserve is wanted and one of these holds: the second ceiling is needed; the
unit rises slowly in $t$; or $\rho_i = 1$, $t < T$ and it falls slowly in $t + 1$. Where reserve is
wanted and none holds, $r_{i,t}$ stands for the headroom $ceil^1 - \ell_{i,t}$, with no bound or row
of its own.

source: Gentile, Morales-España and Ramos (2017); Pan and Guan (2016)
row unit_capacity: Where $r_{i,t}$ is a column.
    \ell_{i,t} + r_{i,t} \le ceil^1

row unit_capacity_last: Where $r_{i,t}$ is a column and the second ceiling is needed.
    \ell_{i,t} + r_{i,t} \le ceil^2
"""


@explained(CEILINGS_TEXT, _HEADROOM_TEXT)
def headroom(units: UnitFleet) -> Expr:
    """Reserve up to the same limits. Without reserve, the segments' limits are enough."""
    data, ramps, level = units.data, units.data.ramps, units.level
    limit = ceilings(
        units.on,
        units.starts,
        units.stops,
        data.clocks.minimum_up,
        data.top,
        lambda hours: _after_start(ramps, hours),
        lambda hours: ramps.span if hours else ramps.stop_with_reserve,
    )
    wanted = data.reserve_wanted & units.on.nonzero()
    falls_next = data.reserve_falls & np.roll(falls_slowly(units) & ~units.first_hour, -1, axis=1)
    # Where one ceiling is all that limits it, the reserve is the headroom and needs no variable.
    own = wanted & (limit.two_rows | rises_slowly(units) | falls_next)
    reserve = units.variables("unit_reserve", units.labels, upper=ramps.span, where=own)
    units.require("unit_capacity", level + reserve <= limit.first, units.labels, where=own)
    units.require(
        "unit_capacity_last",
        level + reserve <= limit.second,
        units.labels,
        where=own & limit.two_rows,
    )
    return reserve + (wanted & ~own) * (limit.first - level)


@explained(r"""
let Staying on, and the rise: $stay_{i,t} = on_{i,t} - su_{i,t}$. For $t \ge 2$,
$\Delta_{i,t} = \ell_{i,t} - \ell_{i,t-1}$, and $\Delta_{i,1} = \ell_{i,1} - \ell_{i,0} stay_{i,1}$.

source: Damcı-Kurt, Küçükyavuz, Rajan and Atamtürk (2016)
row unit_ramp_up: Where unit $i$ rises slowly and $stay_{i,t}$ is live.
    \Delta_{i,t} + r_{i,t} \le RU_i stay_{i,t} + SU_{i,t} su_{i,t}

row unit_ramp_down: Where unit $i$ falls slowly and $stay_{i,t}$ is live.
    \rho_i r_{i,t-1} - \Delta_{i,t} \le RD_i stay_{i,t} + [t \ge 2] LF_{i,t} sd_{i,t}
""")
def two_hour_ramps(units: UnitFleet) -> None:
    """The two-hour ramp polytope of Damcı-Kurt, Küçükyavuz, Rajan and Atamtürk (2016)."""
    data, ramps, level = units.data, units.data.ramps, units.level
    stays = units.on - units.starts
    rise = level - level.earlier() - (units.first_hour * ramps.level_t0) * stays
    units.require(
        "unit_ramp_up",
        rise + units.reserve <= ramps.up * stays + ramps.start * units.starts,
        units.labels,
        where=rises_slowly(units) & stays.nonzero(),
    )
    last_fall = ~units.first_hour * data.last_fall
    units.require(
        "unit_ramp_down",
        units.falling_reserve - rise <= ramps.down * stays + last_fall * units.stops,
        units.labels,
        where=falls_slowly(units) & stays.nonzero(),
    )


def rises_slowly(units: UnitFleet) -> Bools:
    """The hours in which the ramp up from the hour before can bind."""
    data = units.data
    slow: Bools = data.earlier(data.floor, data.ramps.level_t0) + data.ramps.up < data.top
    return slow


def falls_slowly(units: UnitFleet) -> Bools:
    """The hours in which the ramp down from the hour before can bind."""
    data = units.data
    slow: Bools = data.ramps.down < data.earlier(data.top, data.ramps.level_t0) - data.floor
    return slow


def _after_start(ramps: Ramps, hours: int) -> Floats:
    # What rolls round the horizon's end multiplies a start that does not exist.
    return np.roll(ramps.start, hours, axis=1) + hours * ramps.up
