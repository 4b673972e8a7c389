"""Start costs by warmth, on turbines or on transitions."""

import numpy as np

from cases.offers import Offers
from formulations.common.text import Setting, domain, explained, worded
from formulations.common.tiers import Tiers, recent_stop_text
from formulations.ir.expr import column, grouping
from formulations.plants.fleet import Fleet

SHUTDOWNS_TEXT = r"""
cost Stops: For each turbine $n$, its `shutdown_cost` times $sd_{n,t}$.
"""
_DELTA_TEXT = r"""
column delta: @domain: $\delta_{s,t}$, for each tier $s$ of a turbine that has several.

cost Starts: For each tier $s$ of a turbine $n$. For an only tier, $\delta_{s,t}$ stands for
$su_{n,t}$.
    SC_s \delta_{s,t}

source: Dai et al., (24)
row eq24_one_tier: For each turbine $n$ that has several tiers.
    \sum_{s \in S_n} \delta_{s,t} = su_{n,t}
"""


def turbine_tiers_text(setting: Setting) -> str:
    shortest = "DT_n" if setting.offers.limits_on_turbines else "0"
    return rf"data Tiers of turbines: They begin at $\sigma_n = {shortest}$."


@explained(
    turbine_tiers_text,
    recent_stop_text(
        "eq23_tier",
        "Dai et al., (23), with a constant for (25)",
        "a turbine $n$",
        r"\delta",
        "sd",
        "n",
    ),
    lambda setting: worded(_DELTA_TEXT, domain=domain(setting.binary_delta)),
    SHUTDOWNS_TEXT,
)
def turbine_start_costs(fleet: Fleet) -> None:
    """(23) and (24). The stop before the horizon is a constant in (23), which replaces (25)."""
    turbines, tiers = fleet.turbines, turbine_tiers(fleet)
    several = (np.bincount(tiers.owner, minlength=len(turbines.labels)) > 1)[:, None]
    delta = fleet.variables(
        "delta", tiers.labels, upper=1, integer=fleet.binary_delta, where=several[tiers.owner]
    )
    hours_off = turbines.clocks.hours_off(fleet.hours)
    tiers.require_recent_stop(fleet.builder, "eq23_tier", delta, turbines.stops, hours_off)
    chosen = grouping(tiers.owner, len(turbines.labels)) @ delta
    fleet.require("eq24_one_tier", chosen.equals(turbines.starts), turbines.labels, where=several)
    fleet.pay(tiers.cost * (delta + (~several * turbines.starts)[tiers.owner]))
    pay_shutdowns(fleet)


def transition_stops_text(setting: Setting) -> str:
    return SHUTDOWNS_TEXT * (setting.offers is Offers.CONFIGURATION_AND_STOPS)


@explained(
    recent_stop_text(
        "transition_tier",
        "after Dai et al., section II.D",
        "a transition $m$",
        "v",
        "out",
        "dest(m)",
    ),
    "cost Starts: $SC_s v_{s,t}$, for each tier $s$ of each transition's link 0.",
    transition_stops_text,
)
def transition_start_costs(fleet: Fleet) -> None:
    """A transition's tier counts the hours since the plant last left its target."""
    tiers, target = fleet.move_tiers, fleet.data.destination
    hours_away = fleet.configurations.clocks.hours_off(fleet.hours)[target]
    tiers.require_recent_stop(
        fleet.builder, "transition_tier", fleet.tiered_v, fleet.left[target], hours_away
    )
    fleet.pay(tiers.cost * fleet.tiered_v)
    if fleet.offers is Offers.CONFIGURATION_AND_STOPS:
        pay_shutdowns(fleet)


def turbine_tiers(fleet: Fleet) -> Tiers:
    offers = [turbine.startup for turbine in fleet.data.turbines]
    enforced = fleet.turbines.clocks.minimum_down * fleet.offers.limits_on_turbines
    return Tiers.of(fleet.turbines.labels, offers, enforced)


def pay_shutdowns(fleet: Fleet) -> None:
    cost = column(turbine.shutdown_cost for turbine in fleet.data.turbines)
    fleet.pay(cost * fleet.turbines.stops)
