"""Production costs of an output that is a variable of its own."""

import numpy as np

from formulations.common.curves import order_text
from formulations.ir import Bools
from formulations.ir.expr import Expr, grouping
from formulations.units.fleet import UnitFleet


def pay_segments(units: UnitFleet, level: Expr, chosen: Bools) -> Expr:
    """Every unit's cost at its minimum, and the `chosen` ones' above it by a segment's fill."""
    curves = units.data.curves
    running = chosen & units.on.nonzero()
    fill = units.variables(
        "unit_segment", curves.labels, upper=curves.width, where=running[curves.owner]
    )
    units.require(
        "unit_output", level.equals(curves.above_minimum(fill)), units.labels, where=running
    )
    curves.pay(units.builder, "unit_curve", units.on, fill)
    return fill


def pay_envelope(units: UnitFleet, level: Expr) -> None:
    """The cost lies above each segment's line, scaled by the status (Hua and Baldick, 2017).

    Lines cannot price a curve that is not convex, which gets ordered segments instead.
    """
    curves = units.data.curves
    owner, by_unit = curves.owner, grouping(curves.owner, len(units.labels))
    bent = (by_unit @ curves.falls > 0)[:, None]
    on = units.on[owner]
    fill = pay_segments(units, level, bent)
    units.require("unit_segment", fill <= curves.width * on, curves.labels, where=fill.varies())

    rise = curves.slope * curves.width
    cost = units.variables(
        "unit_cost",
        units.labels,
        lower=by_unit @ np.minimum(rise, 0),
        upper=by_unit @ np.maximum(rise, 0),
        where=~bent & units.on.nonzero(),
    )
    units.pay(cost)
    cheaper = np.zeros_like(rise)
    for segment in np.flatnonzero(np.diff(owner) == 0):
        cheaper[segment + 1] = cheaper[segment] + rise[segment]
    line = cheaper * on + curves.slope * (level[owner] - curves.left * on)
    units.require(
        "unit_cost",
        cost[owner] >= line,
        curves.labels,
        where=cost.varies()[owner] & (curves.width > 0),
    )


ENVELOPE_TEXT = r"""
column unit_segment: $0 \le f_{k,t} \le W_k$, for each segment of a unit that has a cost kink, where
$on_{i,t}$ is live.

column unit_cost: The cost above the minimum of each unit with no cost kink, where $on_{i,t}$ is
live.
    \sum_{k \in K_i} \min(MC_k W_k, 0) \le cost_{i,t} \le \sum_{k \in K_i} \max(MC_k W_k, 0)

cost Production: For each unit $i$.
    PC^{min}_i on_{i,t} + cost_{i,t} + \sum_{k \in K_i} MC_k f_{k,t}

source: Hua and Baldick (2017)
row unit_cost: For each segment $k$ with $W_k > 0$ of a unit $i$ whose $cost_{i,t}$ varies.
    cost_{i,t} \ge MC_k (\ell_{i,t} - B_k on_{i,t}) + \sum_{k' < k} MC_{k'} W_{k'} on_{i,t}

source: ccbench
row unit_output: For each unit $i$ that has a cost kink, where $on_{i,t}$ is live.
    \ell_{i,t} = \sum_{k \in K_i} f_{k,t}

row unit_segment: For each such column, of a unit $i$.
    f_{k,t} \le W_k on_{i,t}
""" + order_text("unit_curve", "f", "a cost kink", r"\gamma")
