"""Reserve products: what is offered, and the rows that all who hold them share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cases.model import ReserveOffer, ReserveProduct, each_hour
from formulations.common.text import worded
from formulations.ir import Bools, Floats, Ints
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, column, grouping


@dataclass(frozen=True)
class ReserveOffers:
    """A row per offer: `holder[k]`, a row of `holders`, offers `product[k]`."""

    holders: Sequence[str]
    labels: list[str]
    holder: Ints
    product: list[str]
    upward: Bools
    duration: Floats
    maximum: Floats
    offline_maximum: Floats
    price: Floats

    @classmethod
    def of(
        cls,
        holders: Sequence[str],
        offers: Iterable[Mapping[str, ReserveOffer]],
        products: Mapping[str, ReserveProduct],
        hours: int,
    ) -> "ReserveOffers":
        rows = [(k, name, offer) for k, own in enumerate(offers) for name, offer in own.items()]

        def by_period(key: str) -> Floats:
            values = [each_hour(getattr(offer, key), hours) for _, _, offer in rows]
            return np.array(values, dtype=float).reshape(-1, hours)

        return cls(
            holders,
            [holders[k] + f".{name}" for k, name, _ in rows],
            np.array([k for k, _, _ in rows], dtype=int),
            [name for _, name, _ in rows],
            column(products[name].direction == "up" for _, name, _ in rows) > 0,
            column(products[name].duration for _, name, _ in rows),
            *map(by_period, ("maximum", "offline_maximum", "price")),
        )

    def most(self, *, upward: bool) -> Floats:
        """By holder: the sum of its offers in one direction."""
        offered = self.maximum * (self.upward == upward)
        return np.asarray(grouping(self.holder, len(self.holders)) @ offered)

    def summed(self, held: Expr, *, upward: bool) -> Expr:
        """By holder: the sum of a grid of offers in one direction."""
        chosen: Bools = self.upward == upward
        return grouping(self.holder, len(self.holders)) @ (held * chosen)

    def by_product(self, held: Expr) -> dict[str, Expr]:
        """A grid of offers as one grid of holders for each product."""
        by_holder = grouping(self.holder, len(self.holders))
        return {
            name: by_holder @ (column(other == name for other in self.product) * held)
            for name in dict.fromkeys(self.product)
        }

    def hold(self, builder: Builder, name: str, where: ArrayLike = True) -> Expr:
        """A paid variable for each offer, up to its maximum."""
        held = builder.variables(name, self.labels, upper=self.maximum, where=where)
        builder.pay(self.price * held)
        return held

    def require_room(self, builder: Builder, name: str, held: Expr, up: Expr, down: Expr) -> None:
        """The products of one direction share its room."""
        for direction, room in (("up", up), ("down", down)):
            total = self.summed(held, upward=direction == "up")
            builder.require(
                f"{name}_{direction}", total <= room, self.holders, where=total.varies()
            )

    def require_status(
        self, builder: Builder, name: str, held: Expr, on: Expr, span: Floats
    ) -> None:
        """Scale each maximum by the status, where the holder's range does not imply it."""
        on = on[self.holder]
        binds = held.varies() & on.varies() & (self.maximum < span[self.holder])
        builder.require(name, held <= self.maximum * on, self.labels, where=binds)

    def hold_offline(self, builder: Builder, name: str, idle: Expr) -> Expr:
        """While `idle`, each product up to its offline maximum, and all up to the largest."""
        most = self.offline_maximum * idle.nonzero()[self.holder]
        held = builder.variables(name, self.labels, upper=most)
        builder.pay(self.price * held)
        largest = np.zeros(idle.constant.shape)
        np.maximum.at(largest, self.holder, most)
        total = self.summed(held, upward=True)
        builder.require(f"{name}_total", total <= largest * idle, self.holders, where=largest > 0)
        smaller = held.varies() & (most < largest[self.holder])
        builder.require(name, held <= most * idle[self.holder], self.labels, where=smaller)
        return held


OFFERS_TEXT = r"""
data Reserve offers: A holder $j$, which is a unit, configuration, renewable or store, has an offer
$o \in O_j$ for each of its `reserve_offers`. $O^+_j$ are those whose product has the `direction` up
in `reserve_products`, and $O^-_j$ the others. $Q_{o,t}$ is the offer's `maximum`, $Q^{off}_{o,t}$
its `offline_maximum` and $\pi_{o,t}$ its `price`; each is 0 if left out. With $q_{o,t}$ the MW held
while running,
    q^+_{j,t} = \sum_{o \in O^+_j} q_{o,t} \qquad q^-_{j,t} = \sum_{o \in O^-_j} q_{o,t}
    Q^+_{j,t} = \sum_{o \in O^+_j} Q_{o,t} \qquad Q^-_{j,t} = \sum_{o \in O^-_j} Q_{o,t}
"""


def held_text(name: str, each: str, j: str, where: str, up: str, down: str) -> str:
    """For `hold` and `require_room`."""
    text = r"""
source: ccbench
column @name: $0 \le q_{o,t} \le Q_{o,t}$, for each offer of @each $@j$@where.

cost Reserve products of @each: For each offer.
    \pi_{o,t} q_{o,t}

row @{name}_up: For @each $@j$, where the left side varies.
    q^+_{@j,t} \le @up

row @{name}_down: For @each $@j$, where the left side varies.
    q^-_{@j,t} \le @down
"""
    return worded(text, name=name, each=each, j=j, where=where, up=up, down=down)


def status_text(name: str, each: str, on: str, span: str) -> str:
    text = r"""
source: ccbench
row @name: For each offer $o$ of @each, where $q_{o,t}$ and $@on$ vary and $Q_{o,t} < @span$.
    q_{o,t} \le Q_{o,t} @on
"""
    return worded(text, name=name, each=each, on=on, span=span)


def offline_text(name: str, each: str, j: str, idle: str) -> str:
    text = r"""
source: ccbench
column @name: $0 \le q^{off}_{o,t} \le Q^{off}_{o,t}$, for each offer of @each $@j$, where $@idle$
is live.

cost Offline reserve: For each offer.
    \pi_{o,t} q^{off}_{o,t}

row @{name}_total: For @each $@j$, where one of these columns exists.
    \sum_{o \in O^+_@j} q^{off}_{o,t} \le (\max_{o \in O_@j} Q^{off}_{o,t}) \cdot @idle

row @name: For each such column whose $Q^{off}_{o,t}$ is below that largest one.
    q^{off}_{o,t} \le Q^{off}_{o,t} @idle
"""
    return worded(text, name=name, each=each, j=j, idle=idle)
