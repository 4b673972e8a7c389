"""Capacity and ramps that know whether a configuration was entered, held or left."""

import numpy as np

from formulations.common.text import Setting, explained, worded
from formulations.ir import Floats
from formulations.ir.builder import NOISE
from formulations.plants.fleet import Fleet, Rule, provides
from formulations.plants.output import HOURLY_MINIMUM_TEXT, hourly_minimum

# Longer climbs add rows faster than they add to the bound.
LONGEST_CLIMB = 3


@explained(
    r"""
source: ccbench
row entry_segment: For each segment $k$ of a configuration $c$.
    f_{k,t} \le fill_k(\overline P_{c,t} - P^{min}_c) \cdot stay_{c,t}
        + fill_k(\min(E_c, \overline P_{c,t}) - P^{min}_c) \cdot in_{c,t}

row entry_maximum: For each configuration $c$, where $r_{c,t}$ varies or
$\min(E_c, \overline P_{c,t}) < P^{min}_c$.
    p_{c,t} + r_{c,t} \le \overline P_{c,t} stay_{c,t} + \min(E_c, \overline P_{c,t}) in_{c,t}
""",
    HOURLY_MINIMUM_TEXT,
)
@provides(Rule.ENTRY_LIMIT)
def entry_capacity(fleet: Fleet) -> None:
    """(11) and each cost segment, lowered to the entry limit for the share just entered."""
    data, curves = fleet.data, fleet.data.curves
    on_entry = np.minimum(data.entry_limit, data.p_max)
    held = curves.fill_at(data.p_max - curves.minimum) * fleet.stayed[curves.owner]
    entering = curves.fill_at(on_entry - curves.minimum) * fleet.entered[curves.owner]
    fleet.require("entry_segment", fleet.segments <= held + entering, curves.labels)
    hourly_minimum(fleet)
    fleet.require(
        "entry_maximum",
        fleet.p + fleet.r <= data.p_max * fleet.stayed + on_entry * fleet.entered,
        fleet.labels,
        where=fleet.r.varies() | (on_entry < curves.minimum),
    )


def _ramping_text(setting: Setting) -> str:
    text = r"""
source: ccbench
row transition_ramp_up: For each running configuration $c$, where
$RU_c < \overline P_{c,t} - \underline P_{c,t-1}$@entry.
    p_{c,t} + r_{c,t} - p_{c,t-1} \le @up stay_{c,t}
        + \min(E_c, \overline P_{c,t}) in_{c,t} - \underline P_{c,t-1} out_{c,t}

row transition_ramp_down: For each running configuration $c$, where
$RD_c < \overline P_{c,t-1} - \underline P_{c,t}$.
    p_{c,t-1} - p_{c,t} \le RD_c stay_{c,t}
        + \overline P_{c,t-1} out_{c,t} - \underline P_{c,t} in_{c,t}
"""
    if Rule.ENTRY_LIMIT in setting.provided:
        return worded(text, entry="", up="RU_c")
    up = r"\min(RU_c, \overline P_{c,t} - \underline P_{c,t-1})"
    return worded(text, entry=r" or $E_c < \overline P_{c,t}$", up=up)


@explained(_ramping_text)
def transition_ramping(fleet: Fleet) -> None:
    """(12) and (13), with a term each for staying, entering and leaving.

    A ramp that spans the whole range needs no row.
    """
    data = fleet.data
    low_before, high_before = data.p_min_before, data.p_max_before
    on_entry = np.minimum(data.entry_limit, data.p_max)
    up = np.minimum(data.ramp_up, data.p_max - low_before)
    down = np.minimum(data.ramp_down, high_before - data.p_min)
    holds_entry = (on_entry < data.p_max) & (Rule.ENTRY_LIMIT not in fleet.provided)
    rise = fleet.p - fleet.p.earlier(initial=data.p_t0)
    fleet.require(
        "transition_ramp_up",
        rise + fleet.r <= up * fleet.stayed + on_entry * fleet.entered - low_before * fleet.left,
        fleet.labels,
        where=data.running & ((up < data.p_max - low_before) | holds_entry),
    )
    fleet.require(
        "transition_ramp_down",
        -rise <= down * fleet.stayed + high_before * fleet.left - data.p_min * fleet.entered,
        fleet.labels,
        where=data.running & (down < high_before - data.p_min),
    )


@explained(r"""
source: ccbench
row climb_1h, climb_2h, climb_3h: What is out of reach $d$ periods after an entry is
    \lambda_{c,d} = P^{max}_c - clip(E_c + d \cdot RU_c, P^{min}_c, P^{max}_c)
For $N = 1, 2, 3$ in turn, and each configuration $c$ with $\lambda_{c,N} > 0$:
    p_{c,t} + r_{c,t} \le P^{max}_c u_{c,t} - \lambda_{c,0} in_{c,t}
        - \sum_{d=1}^{N} \lambda_{c,d} (in_{c,t-d} - out_{c,t-d+1})
""")
def climb_after_entry(fleet: Fleet) -> None:
    """k hours after an entry, output is at most the entry limit plus k ramps."""
    data, top = fleet.data, fleet.data.curves.maximum

    def out_of_reach(hours: int) -> Floats:
        return top - np.clip(data.entry_limit + hours * data.ramp_up, data.curves.minimum, top)

    ceiling = top * fleet.u - out_of_reach(0) * fleet.entered
    for hours in range(1, LONGEST_CLIMB + 1):
        lost = out_of_reach(hours)
        if not (lost > NOISE).any():
            return
        # A stay that has ended gives back at least what its entry took.
        ceiling -= lost * (fleet.entered.earlier(hours) - fleet.left.earlier(hours - 1))
        fleet.require(
            f"climb_{hours}h", fleet.p + fleet.r <= ceiling, fleet.labels, where=lost > NOISE
        )
