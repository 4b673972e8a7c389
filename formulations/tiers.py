"""Start costs that depend on the hours off."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cases.model import StartTier
from formulations.builder import Builder
from formulations.expr import Expr, column, grouping, positions
from formulations.ir import Bools, Floats, Ints
from formulations.switches import Switches


@dataclass(frozen=True)
class Tiers:
    """The start tiers of many owners, hottest first. Tier k covers `first` to `last` hours off."""

    labels: list[str]
    owner: Ints
    first: Floats
    last: Floats
    cost: Floats

    @classmethod
    def of(
        cls, owners: Sequence[str], offers: Sequence[Sequence[StartTier]], shortest: Floats
    ) -> "Tiers":
        """Merge tiers of equal cost (section III.D), and drop those hotter than `shortest`."""
        owner, first, last, cost, labels = [], [], [], [], []
        for index, (tiers, hours) in enumerate(zip(offers, shortest.ravel(), strict=True)):
            steps = [(hours, tiers[0].cost if tiers else 0.0)]
            for tier in tiers[1:]:
                if tier.lag <= steps[-1][0]:
                    steps[-1] = (steps[-1][0], tier.cost)
                elif tier.cost != steps[-1][1]:
                    steps.append((tier.lag, tier.cost))
            owner += [index] * len(steps)
            first += [lag for lag, _ in steps]
            last += [lag - 1 for lag, _ in steps[1:]] + [np.inf]
            cost += [price for _, price in steps]
            labels += [f"{owners[index]}.{number + 1}" for number in range(len(steps))]
        return cls(labels, np.array(owner, dtype=int), column(first), column(last), column(cost))

    @property
    def coldest(self) -> Bools:
        return np.isinf(self.last)

    def require_recent_stop(
        self, builder: Builder, name: str, chosen: Expr, stops: Expr, hours_off: Floats
    ) -> None:
        """(23): a tier other than the coldest needs a stop in its window.

        `stops` and `hours_off` have a row per owner. The stop before the horizon is a constant.
        """
        since = hours_off[self.owner]
        initial = (since >= self.first) & (since <= self.last)
        recent = stops[self.owner].window(np.maximum(self.first, 1), self.last) + initial
        builder.require(name, chosen <= recent, self.labels, where=~self.coldest)


def pay_matched_starts(builder: Builder, name: str, switches: Switches, tiers: Tiers) -> None:
    """Every start pays the coldest tier, less a saving if matched to one stop of its own.

    Knueven, Ostrowski and Watson (2020), "A novel matching formulation for startup costs in unit
    commitment".
    """
    labels, hours = switches.labels, builder.hours
    cold = tiers.cost[tiers.coldest.ravel()]
    builder.pay(cold * switches.starts)
    saving = cold[tiers.owner] - tiers.cost

    spans = np.where(tiers.coldest, 0, np.minimum(tiers.last, hours - 1) - tiers.first + 1)
    spans = np.maximum(spans, 0).astype(int).ravel()
    tier = np.repeat(np.arange(len(spans)), spans)
    owner, lag = tiers.owner[tier], tiers.first[tier] + positions(spans)[:, None]
    can_start, can_stop = switches.starts.nonzero(), switches.stops.nonzero()
    stop_hour = np.arange(hours) - lag.astype(int)
    possible = (
        can_start[owner] & (stop_hour >= 0) & can_stop[owner[:, None], np.maximum(stop_hour, 0)]
    )
    pairs = [f"{labels[i]}.{int(off)}h" for i, off in zip(owner, lag.ravel(), strict=True)]
    matched = builder.variables(name, pairs, upper=1, where=possible)
    builder.pay(-saving[tier] * matched)

    since = switches.clocks.hours_off(hours)[tiers.owner]
    in_tier = (since >= tiers.first) & (since <= tiers.last)
    first_saving = grouping(tiers.owner, len(labels)) @ (saving * in_tier)
    may_be_first = can_start & (first_saving > 0)
    first = builder.variables(f"{name}_t0", labels, upper=1, where=may_be_first)
    builder.pay(-first_saving * first)

    by_owner = grouping(owner, len(labels))
    by_start, by_stop = by_owner @ matched + first, by_owner @ matched.later(lag)
    builder.require(f"{name}_start", by_start <= switches.starts, labels, where=by_start.nonzero())
    builder.require(f"{name}_stop", by_stop <= switches.stops, labels, where=by_stop.nonzero())
    builder.require(f"{name}_stop_t0", first.totals(hours) <= 1, labels)
