"""Start costs that depend on the hours off."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cases.model import StartTier
from formulations.common.text import worded
from formulations.ir import Bools, Floats, Ints
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, column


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
        for index, (tiers, hours) in enumerate(zip(offers, shortest.ravel().tolist(), strict=True)):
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
            labels += [owners[index] + f".{number + 1}" for number in range(len(steps))]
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
        limited = ~self.coldest
        recent = stops[self.owner].window(np.maximum(self.first, 1), self.last, where=limited)
        builder.require(name, chosen <= recent + initial, self.labels, where=limited)


TIERS_TEXT = r"""
data Start tiers: For a unit, turbine or transition $j$, $SC_j(d)$ is the `cost` of the last of its
`startup` tiers whose `lag` is at most $d$; of the first if there is none such; and 0 for an empty
list. Each owner has a shortest time off $\sigma_j$, given below. Its tiers $s \in S_j$ are the
longest ranges $first_s \le d \le last_s$, from $\sigma_j$ on, in which $SC_j(d)$ has one value,
$SC_s$. The first is the hottest. The coldest has no end, and the others are called warm.
"""


def recent_stop_text(name: str, source: str, each: str, chosen: str, sd: str, j: str) -> str:
    text = r"""
source: @source
row @name: For each warm tier $s$ of @each.
    @{chosen}_{s,t} \le \sum_{d=\max(first_s, 1)}^{last_s} @{sd}_{@j,t-d}
        + [first_s \le off_{@j,t} \le last_s]
"""
    return worded(text, name=name, source=source, each=each, chosen=chosen, sd=sd, j=j)
