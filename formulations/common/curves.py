"""Piecewise-linear production costs, as segments above the minimum output."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cases.model import CostPoint
from formulations.common.text import worded
from formulations.ir import Bools, Floats, Ints
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, column, grouping, positions

# Slopes closer than this, in $/MWh, are one slope.
SAME_SLOPE = 1e-9


@dataclass(frozen=True)
class Curves:
    """The cost curves of many owners. `left` is where a segment begins, in MW above the minimum."""

    minimum: Floats
    maximum: Floats
    cost_at_minimum: Floats
    labels: list[str]
    owner: Ints
    left: Floats
    width: Floats
    slope: Floats

    @classmethod
    def of(cls, owners: Sequence[str], curves: Sequence[Sequence[CostPoint]]) -> "Curves":
        labels: list[str] = []
        rows: list[list[float]] = []
        for index, points in enumerate(curves):
            begun, heat_rate = len(rows), 0.0
            for low, high in pairwise(points):
                if (width := high.mw - low.mw) <= 0:
                    continue
                slope = (high.cost - low.cost) / width
                straight = len(rows) > begun and abs(slope - rows[-1][3]) <= SAME_SLOPE
                before, heat_rate = heat_rate, ((high.fuel or 0.0) - (low.fuel or 0.0)) / width
                if straight and abs(heat_rate - before) <= SAME_SLOPE:
                    rows[-1][2] += width
                else:
                    slope = rows[-1][3] if straight else slope
                    rows.append([index, low.mw - points[0].mw, width, slope])
                    labels.append(owners[index] + f".{len(rows) - begun}")
        table = np.array(rows, dtype=float).reshape(-1, 4)
        return cls(
            minimum=column(points[0].mw if points else 0 for points in curves),
            maximum=column(points[-1].mw if points else 0 for points in curves),
            cost_at_minimum=column(points[0].cost if points else 0 for points in curves),
            labels=labels,
            owner=table[:, 0].astype(int),
            left=table[:, 1:2],
            width=table[:, 2:3],
            slope=table[:, 3:4],
        )

    @classmethod
    def hourly(
        cls, owners: Sequence[str], curves: Sequence[Sequence[Sequence[CostPoint]]]
    ) -> "Curves":
        """Each owner has one curve, or one per hour. An hour's missing segments have no width."""
        counts = np.array([len(own) for own in curves], dtype=int)
        names = [name for name, own in zip(owners, curves, strict=True) for _ in own]
        flat = cls.of(names, [curve for own in curves for curve in own])
        if len(names) == len(owners):
            return flat
        first_curve = np.cumsum(counts) - counts
        curve_at = first_curve[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        sizes = np.bincount(flat.owner, minlength=len(names))
        most = sizes[curve_at].max(axis=1)
        owner, rank = np.repeat(np.arange(len(owners)), most), positions(most)[:, None]
        size = sizes[curve_at[owner]]
        segment = np.cumsum(sizes)[curve_at[owner]] - np.maximum(size - rank, 1)
        return cls(
            minimum=flat.minimum[first_curve],
            maximum=flat.maximum[first_curve],
            cost_at_minimum=flat.cost_at_minimum[curve_at, 0],
            labels=[
                owners[o] + f".{k + 1}" for o, k in zip(owner.tolist(), rank.ravel(), strict=True)
            ],
            owner=owner,
            left=flat.left[segment, 0],
            width=flat.width[segment, 0] * (rank < size),
            slope=flat.slope[segment, 0],
        )

    @property
    def falls(self) -> Bools:
        """The segments that are, in some hour, cheaper than their owner's segment before."""
        cheaper = (np.diff(self.slope, axis=0, prepend=0.0) < 0).any(axis=1)
        falls: Bools = cheaper & (np.diff(self.owner, prepend=-1) == 0)
        return falls

    def fill_at(self, level: Floats) -> Floats:
        """How full each segment is when its owner runs `level` MW above the minimum."""
        return np.clip(level[self.owner] - self.left, 0, self.width)

    def above_minimum(self, fill: Expr) -> Expr:
        return grouping(self.owner, len(self.minimum)) @ fill

    def value(self, on: Expr, fill: Expr) -> Expr:
        """By owner: the curve's value, if the segments fill in order."""
        return self.cost_at_minimum * on + self.above_minimum(self.slope * fill)

    def pay(self, builder: Builder, name: str, on: Expr, fill: Expr) -> None:
        """(8). The caller limits each segment's `fill` to its width times the owner's status."""
        builder.pay(self.cost_at_minimum * on)
        builder.pay(self.slope * fill)
        self.require_order(builder, name, fill, self.falls)

    def require_order(self, builder: Builder, name: str, fill: Expr, kinks: Bools) -> None:
        """At each of the `kinks`, a binary opens the next run of segments once the last is full."""
        first = np.diff(self.owner, prepend=-1) != 0
        if not kinks.any():
            return
        run = np.cumsum(first | kinks) - 1
        gated = np.append(kinks[first | kinks], False)
        gate_of_run = np.cumsum(gated) - 1
        gates = builder.variables(
            f"{name}_reached",
            [self.labels[segment] for segment in np.flatnonzero(kinks)],
            upper=1,
            integer=True,
        )
        opened = self.width * gates[np.maximum(gate_of_run[run], 0)]
        passed = self.width * gates[np.maximum(gate_of_run[run + 1], 0)]
        builder.require(f"{name}_open", fill <= opened, self.labels, where=gated[run, None])
        builder.require(f"{name}_full", fill >= passed, self.labels, where=gated[run + 1, None])


def lower_hull(points: Iterable[CostPoint]) -> list[CostPoint]:
    """The highest convex curve that lies under all the points."""
    kept: list[CostPoint] = []
    for point in sorted(points, key=lambda p: (p.mw, p.cost)):
        if kept and point.mw == kept[-1].mw:
            continue
        while len(kept) > 1:
            first, last = kept[-2:]
            rise, reach = point.cost - first.cost, point.mw - first.mw
            if (last.cost - first.cost) * reach < rise * (last.mw - first.mw):
                break
            kept.pop()
        kept.append(point)
    return kept


CURVES_TEXT = r"""
data Cost curves: An owner $j$, which is a unit or a configuration, has the points
`piecewise_production`. The first has the output $P^{min}_j$, the cost $PC^{min}_j$ and the fuel
$F^{min}_j$, and the last the output $P^{max}_j$. With no points, all four are 0. Its segments
$k \in K_j$ lie between successive points, and neighbours that agree in both slopes are one. Segment
$k$ begins $B_k$ MW above $P^{min}_j$, is $W_k$ wide, and has the slope $MC_k$ in cost and $F_k$ in
fuel. It is a cost kink if $MC_k < MC_{k-1}$. At $x$ MW above the minimum, it holds
    fill_k(x) = clip(x - B_k, 0, W_k)
For a unit with `hourly_production`, these data are those of the period $t$ of the row or term. It
has as many segments as its longest curve, once neighbours are joined, and a shorter curve repeats
its last with $W_k = 0$. A kink in any period is a kink in all.
"""


def order_text(name: str, fill: str, kink: str, gate: str) -> str:
    text = r"""
source: the incremental model of a piecewise-linear function
column @{name}_reached: Binary $@{gate}_{k,t}$, for each segment $k$ that is @kink. These segments
are the family's gates. They exist in every period.

row @{name}_open: For each segment $k$ that is a gate of `@{name}_reached` or comes after one, with
$k'$ the last gate up to $k$.
    @{fill}_{k,t} \le W_k @{gate}_{k',t}

row @{name}_full: For each segment $k$ before a gate of `@{name}_reached`, with $k'$ the first gate
after $k$.
    @{fill}_{k,t} \ge W_k @{gate}_{k',t}
"""
    return worded(text, name=name, fill=fill, kink=kink, gate=gate)
