"""Start costs by matching each stop to at most one later start.

Knueven, Ostrowski and Watson (2020), "A novel matching formulation for startup costs in unit
commitment".
"""

from typing import NamedTuple

import numpy as np

from formulations.common.switches import Switches
from formulations.common.text import worded
from formulations.common.tiers import Tiers
from formulations.ir import Ints
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, grouping, positions


class Starts(NamedTuple):
    """Ways to start, each with its own tiers. Way k starts row `target[k]` of the switches."""

    labels: list[str]
    made: Expr
    target: Ints


def pay_matched_starts(
    builder: Builder, name: str, switches: Switches, tiers: Tiers, ways: Starts | None = None
) -> None:
    """Every start pays the coldest tier, less a saving if it is matched to a stop of its own.

    By default each of the switches has one way to start.
    """
    hours, count = builder.hours, len(switches.labels)
    labels, made, target = ways or Starts(switches.labels, switches.starts, np.arange(count))
    cold = tiers.cost[tiers.coldest.ravel()]
    builder.pay(cold * made)
    saving = cold[tiers.owner] - tiers.cost

    shortest = np.maximum(tiers.first, 1)
    spans = np.where(tiers.coldest, 0, np.minimum(tiers.last, hours - 1) - shortest + 1)
    may_match = made.nonzero().sum(axis=1) * switches.stops.nonzero()[target].sum(axis=1) > 0
    lengths = np.maximum(spans, 0).astype(int).ravel() * may_match[tiers.owner]
    tier = np.repeat(np.arange(len(lengths)), lengths)
    way, lag = tiers.owner[tier], shortest[tier].astype(int) + positions(lengths)[:, None]
    stop_hour = np.arange(hours) - lag
    could_stop = switches.stops.nonzero()[target[way, None], np.maximum(stop_hour, 0)]
    pairs = [f"{labels[k]}.{off}h" for k, off in zip(way, lag.ravel(), strict=True)]
    possible = made.nonzero()[way] & (stop_hour >= 0) & could_stop
    matched = builder.variables(
        name, pairs, upper=1, where=possible, owners=[labels[k] for k in way]
    )
    builder.pay(-saving[tier] * matched)

    since = switches.clocks.hours_off(hours)[target[tiers.owner]]
    in_tier = (since >= tiers.first) & (since <= tiers.last)
    first_saving = grouping(tiers.owner, len(labels)) @ (saving * in_tier)
    may_be_first = made.nonzero() & (first_saving > 0)
    first = builder.variables(f"{name}_t0", labels, upper=1, where=may_be_first)
    builder.pay(-first_saving * first)

    by_start = grouping(way, len(labels)) @ matched + first
    by_stop = grouping(target[way], count) @ matched.later(lag)
    by_initial_stop = grouping(target, count) @ first.totals(hours)
    builder.require(f"{name}_start", by_start <= made, labels, where=by_start.nonzero())
    builder.require(
        f"{name}_stop", by_stop <= switches.stops, switches.labels, where=by_stop.nonzero()
    )
    builder.require(f"{name}_stop_t0", by_initial_stop <= 1, switches.labels)


def matching_text(name: str, symbols: dict[str, str], *, by_transition: bool = False) -> str:
    text = r"""
source: Knueven, Ostrowski and Watson (2020), with continuous matches
column @name: $0 \le \mu_{@w,d,t} \le 1$ matches a start in $t$ to a stop in $t - d$. For each @way
and each $d$ with $1 \le d < t$ in one of its warm tiers, where $@{made}_{@w,t}$ and
$@{sd}_{@of,t-d}$ are live. Its label ends in $d$.

column @{name}_t0: $0 \le \mu^0_{@w,t} \le 1$ matches it to the stop before the horizon. For each
@way, where $@{made}_{@w,t}$ is live and $off_{@of,t}$ is in one of its warm tiers.

cost Starts: For each @way: the coldest tier, less what a match saves.
    SC_@w(\infty) @{made}_{@w,t} - \sum_d (SC_@w(\infty) - SC_@w(d)) \mu_{@w,d,t}
        - (SC_@w(\infty) - SC_@w(off_{@of,t})) \mu^0_{@w,t}

row @{name}_start: For each @way, where the left side varies.
    \sum_d \mu_{@w,d,t} + \mu^0_{@w,t} \le @{made}_{@w,t}

row @{name}_stop: For each @each, where the left side varies.
    @ways \sum_d \mu_{@w,d,t+d} \le @{sd}_{@j,t}

row @{name}_stop_t0: Once for each @each.
    @ways \sum_t \mu^0_{@w,t} \le 1
""".replace("@ways ", r"\sum_{m: dest(m) = c} " * by_transition)
    own = {"way": symbols["each"], "w": symbols["j"], "made": symbols["su"], "of": symbols["j"]}
    moves = {"way": "transition $m$", "w": "m", "made": "v", "of": "dest(m)"}
    return worded(text, name=name, **symbols, **(moves if by_transition else own))
