"""A plant's path as a network flow (Fan and Guan, 2016), and its start costs as a matching."""

from cases.offers import Offers
from formulations.common.matching import Starts, matching_text, pay_matched_starts
from formulations.common.switches import CONFIGURATIONS, TURBINES
from formulations.common.text import explained
from formulations.plants.fleet import Fleet, Rule, provides
from formulations.plants.start_costs import (
    SHUTDOWNS_TEXT,
    pay_shutdowns,
    transition_stops_text,
    turbine_tiers,
    turbine_tiers_text,
)


@explained(r"""
source: the self-loop arc of Fan and Guan (2016), with no column of its own
row stayed: For each configuration $c$. No more enters it than is in it.
    stay_{c,t} \ge 0
""")
@provides(Rule.NETWORK_FLOW)
def network_flow(fleet: Fleet) -> None:
    """No more enters a configuration than is in it. With (9) and (10) this implies (28)."""
    fleet.require("stayed", fleet.stayed >= 0, fleet.labels)


@explained(turbine_tiers_text, matching_text("match", TURBINES), SHUTDOWNS_TEXT)
def matched_start_costs(fleet: Fleet) -> None:
    """In place of (23) and (24), under which one fractional stop warms many starts."""
    pay_matched_starts(fleet.builder, "match", fleet.turbines, turbine_tiers(fleet))
    pay_shutdowns(fleet)


@explained(matching_text("match", CONFIGURATIONS, by_transition=True), transition_stops_text)
def matched_transition_costs(fleet: Fleet) -> None:
    """The same for offers that price transitions: each exit warms one return."""
    ways = Starts(fleet.data.transition_labels, fleet.v, fleet.data.destination)
    pay_matched_starts(fleet.builder, "match", fleet.configurations, fleet.move_tiers, ways)
    if fleet.offers is Offers.CONFIGURATION_AND_STOPS:
        pay_shutdowns(fleet)
