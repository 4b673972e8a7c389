"""Rows that follow a turbine's clock along the plant's path. docs/tight.md proves them.

The turbines' own rows see only sums over the configurations, so one share of a fractional plant may
serve the minimum time of another, or warm its start.
"""

import numpy as np
from scipy.sparse import csr_array

from formulations.common.text import explained
from formulations.ir import Bools, Model
from formulations.ir.expr import Expr, grouping
from formulations.plants.arcs import ARCS_TEXT, Arcs
from formulations.plants.fleet import Fleet


@explained(r"""
source: ccbench, from inequalities that `diagnose` found
row wait_short, wait_long: Only where minimum times are on turbines. For a turbine $n$ and a
configuration $c$ of its plant, $in^n_{c,t}$ and $out^n_{c,t}$ are the terms of $in_{c,t}$ and
$out_{c,t}$ whose transitions start or stop $n$. $W_{n,c}$ is $UT_n$ if $c \in C_n$, and else
$DT_n$. For each $n$ and $c$ where both sums have a transition, and where $n$ has the same state in
another configuration as in $c$. The first has $D = 1$, for $W_{n,c} \ge 2$ and $t \ge 2$. The
second has $D = \min(W_{n,c}, t) - 1$, where that is at least 2.
    \sum_{d=1}^{D} in^n_{c,t-d} - \sum_{d=1}^{D-1} (out_{c,t-d} - out^n_{c,t-d}) + out^n_{c,t}
        \le u_{c,t-1}
""")
def wait_in_configuration(fleet: Fleet) -> None:
    """A share that switched a turbine as it entered cannot leave by switching it back too soon."""
    if not fleet.offers.limits_on_turbines:
        return
    data, clocks = fleet.data, fleet.data.turbine_clocks
    on, off = _states(fleet)
    turbine, place = np.nonzero((on & _several(on)) | (off & _several(off)))
    labels = [
        data.turbine_labels[n] + f".{fleet.labels[c]}" for n, c in zip(turbine, place, strict=True)
    ]
    switching = csr_array(data.turbine_starts + data.turbine_stops)[turbine]
    entries, exits = (
        csr_array(switching * grouping(end, len(fleet.labels))[place])
        for end in (data.target, data.source)
    )
    entered, left = entries @ fleet.v, exits @ fleet.v
    moved_on = fleet.left[place] - left
    minimum = np.where(
        on[turbine, place, None], clocks.minimum_up[turbine], clocks.minimum_down[turbine]
    )
    both_ways = (entries.sum(axis=1) * exits.sum(axis=1) > 0)[:, None]
    longest = np.minimum(minimum - 1, np.arange(fleet.hours))
    # The spans between these two add rows and, on the cases tried, no bound.
    for name, span, least in (("wait_short", 1, 1), ("wait_long", longest, 2)):
        where = both_ways & (longest >= least)
        waiting = entered.window(1, span, where=where) - moved_on.window(1, span - 1, where=where)
        fleet.require(name, waiting + left <= fleet.u[place].earlier(), labels, where=where)


@explained(
    ARCS_TEXT,
    r"""
source: ccbench, from an inequality that `diagnose` found
column warm: $0 \le w_{n,a,t} \le 1$ is the share on arc $a$ for which turbine $n$ is between a stop
and the start that is matched to it. Only where start costs are on turbines. For each $n$ that has a
column $\mu_{n,d,t}$ and is off in several configurations, and each arc of its plant with an end
outside $C_n$.

row warm_arc: For each such column.
    w_{n,a,t} \le z_{a,t}

row warm_stop: For each such turbine.
    \sum_{a: from(a) \in C_n} w_{n,a,t} = \sum_d \mu_{n,d,t+d}

row warm_start: For each such turbine.
    \sum_{a: to(a) \in C_n} w_{n,a,t} = \sum_d \mu_{n,d,t}

row warm_flow: For each such turbine, and each configuration $c \notin C_n$ of its plant.
    \sum_{a \in Out(c)} w_{n,a,t} = \sum_{a \in In(c)} w_{n,a,t-1}
""",
)
def warm_paths(fleet: Fleet) -> None:
    """A matched stop reaches its start along arcs that the plant takes with the turbine off."""
    if not fleet.offers.start_costs_on_turbines:
        return
    data, arcs, model = fleet.data, Arcs(fleet), fleet.builder.model()
    stopped, started = (_matches(fleet, model, rows) for rows in ("match_stop", "match_start"))
    on, off = _states(fleet)
    followed = _several(off) & started.varies().any(axis=1, keepdims=True)
    off &= followed
    turbine, arc = np.nonzero(off[:, arcs.source] | off[:, arcs.target])
    labels = [
        data.turbine_labels[n] + f".{arcs.labels[a]}" for n, a in zip(turbine, arc, strict=True)
    ]
    warm = fleet.variables("warm", labels, upper=1)
    fleet.require("warm_arc", warm <= arcs.z[arc], labels)

    by_turbine, source, target = grouping(turbine, len(on)), arcs.source[arc], arcs.target[arc]
    for name, end, matched in (("warm_stop", source, stopped), ("warm_start", target, started)):
        switched = by_turbine @ (on[turbine, end, None] * warm)
        fleet.require(name, switched.equals(matched), data.turbine_labels, where=followed)

    idle, place = np.nonzero(off)
    same_turbine = by_turbine[idle]
    into, out_of = (
        csr_array(same_turbine * grouping(end, len(fleet.labels))[place]) @ warm
        for end in (target, source)
    )
    nodes = [
        data.turbine_labels[n] + f".{fleet.labels[c]}" for n, c in zip(idle, place, strict=True)
    ]
    fleet.require("warm_flow", out_of.equals(into.earlier()), nodes)


def _states(fleet: Fleet) -> tuple[Bools, Bools]:
    """By turbine, the configurations of its plant in which it is on, and those where it is off."""
    data = fleet.data
    on = data.turbine_on.toarray() > 0
    plant = np.repeat(np.arange(len(data.plants)), [len(p.turbines) for p in data.plants.values()])
    return on, (plant[:, None] == data.plant_of) & ~on


def _several(configurations: Bools) -> Bools:
    """With one configuration for a state, the turbine's own rows already say all."""
    return np.asarray(configurations.sum(axis=1, keepdims=True) > 1)


def _matches(fleet: Fleet, model: Model, family: str) -> Expr:
    """By turbine and period, the `match` columns that a family of the matching's rows sums."""
    shape = (len(fleet.data.turbines), fleet.hours)
    columns = next((block for block in model.column_blocks if block.name == "match"), None)
    rows = next((block for block in model.row_blocks if block.name == family), None)
    if columns is None or rows is None:
        return Expr.of(np.zeros(shape))
    terms = model.matrix[rows.span, columns.span].tocoo()
    cells = (np.flatnonzero(rows.present)[terms.row], columns.start + terms.col)
    return Expr(
        csr_array((terms.data, cells), (rows.present.size, len(model.cost))), np.zeros(shape)
    )
