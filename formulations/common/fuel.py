"""Fuel as a piecewise-linear function of output, by the incremental model.

Segments that fill out of order misstate the fuel, so binaries order them at each kink where that
could help to meet a limit. A convex curve that limits only cap needs none.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cases.model import Case, CostPoint
from formulations.common.curves import Curves, order_text
from formulations.common.text import worded
from formulations.ir import Bools
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr


@dataclass(frozen=True)
class FuelLimits:
    """By row of a fleet: whether some limit is eased by less fuel, and whether by more."""

    capped: Bools
    floored: Bools

    @classmethod
    def of(cls, case: Case, subject: str, names: Sequence[str]) -> "FuelLimits":
        """`names` has the `unit` or `plant` of each row."""
        sides = set()
        for limit in case.limits.values():
            signs = [
                s for s, bound in ((1, limit.maximum), (-1, limit.minimum)) if bound is not None
            ]
            for term in limit.terms:
                if term.quantity == "fuel":
                    pulls = np.unique(np.outer(signs, np.sign(term.coefficient)))
                    sides |= {(getattr(term, subject), pull) for pull in pulls}
        return cls(*(np.array([(n, pull) in sides for n in names], bool) for pull in (1, -1)))

    @property
    def counted(self) -> Bools:
        return self.capped | self.floored

    def kinks(self, fuel: Curves) -> Bools:
        """The segments that need a binary before them."""
        rises = replace(fuel, slope=-fuel.slope).falls
        return (self.capped[fuel.owner] & fuel.falls) | (self.floored[fuel.owner] & rises)

    def curves(
        self, labels: Sequence[str], offers: Sequence[Sequence[Sequence[CostPoint]]]
    ) -> Curves:
        """The counted rows' curves, with fuel in the place of cost."""
        points: list[list[list[CostPoint]]] = [
            [[CostPoint(mw=p.mw, cost=p.fuel or 0.0) for p in curve] for curve in own]
            if counted
            else [[]]
            for own, counted in zip(offers, self.counted, strict=True)
        ]
        return Curves.hourly(labels, points)

    def burnt(
        self,
        builder: Builder,
        name: str,
        labels: Sequence[str],
        fuel: Curves,
        on: Expr,
        power: Expr,
    ) -> Expr:
        """The fuel of an output, by segments of its own. A straight line needs no variable."""
        level, owner = power - fuel.minimum * on, fuel.owner
        bent = (np.bincount(owner, minlength=len(labels)) > 1)[:, None] & on.nonzero()
        fill = builder.variables(name, fuel.labels, upper=fuel.width, where=bent[owner])
        builder.require(
            f"{name}_output", level.equals(fuel.above_minimum(fill)), labels, where=bent
        )
        scaled = fill.varies() & on.varies()[owner]
        builder.require(name, fill <= fuel.width * on[owner], fuel.labels, where=scaled)
        fuel.require_order(builder, name, fill, self.kinks(fuel))
        return fuel.value(on, fill + ~bent[owner] * level[owner])


FUEL_TEXT = r"""
data Fuel kinks: A unit or plant is capped if one of the `limits` has a `fuel` term on it with, in
some period, a positive `coefficient` under a `maximum` or a negative one over a `minimum`. It is
floored if the signs are the other way round. It may be both. A segment $k$ of such a unit, or of
such a plant's configuration, is a fuel kink if $F_k < F_{k-1}$ and the owner is capped, or if
$F_k > F_{k-1}$ and it is floored. A point with no `fuel` burns none.
"""


def burnt_text(name: str, each: str, j: str, on: str) -> str:
    text = r"""
source: ccbench
column @name: $0 \le \phi_{k,t} \le W_k$. For each @each that is capped or floored, has several fuel
segments, and whose $@{on}_{@j,t}$ is live. In the families that begin with `@name`, $k$ runs over
these segments: those of its curve, with all neighbours of the same $F_k$ as one.

let Fuel: Only for those that are capped or floored. With one fuel segment, $\phi_{k,t}$ stands for
$p_{@j,t} - P^{min}_@j @{on}_{@j,t}$.
    fuel_{@j,t} = F^{min}_@j @{on}_{@j,t} + \sum_k F_k \phi_{k,t}

row @{name}_output: For each $@j$ that has these columns.
    p_{@j,t} - P^{min}_@j @{on}_{@j,t} = \sum_k \phi_{k,t}

row @name: For each such column, where $@{on}_{@j,t}$ varies.
    \phi_{k,t} \le W_k @{on}_{@j,t}
"""
    order = order_text(name, r"\phi", "a fuel kink", r"\xi")
    return worded(text, name=name, each=each, j=j, on=on) + order
