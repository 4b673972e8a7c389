"""TIGHT, and the variants of its ablation study."""

from cases.offers import Offers
from formulations.paper import CFBM, F1
from formulations.tight.flow import network_flow
from formulations.tight.output import entry_capacity, transition_ramping
from formulations.tight.start_costs import matched_start_costs
from formulations.variant import Variant

TIGHT = F1.but(
    "TIGHT",
    "this project's strongest formulation of F-1's problem",
    exclusion=network_flow,
    capacity=entry_capacity,
    ramping=transition_ramping,
    start_costs=matched_start_costs,
)

TIGHT_VARIANTS = (TIGHT,)


def strongest(offers: Offers) -> Variant:
    """TIGHT's parts for any kind of offers, which makes a plant's subproblem quick to solve."""
    return TIGHT.but(
        f"TIGHT for {offers}",
        offers=offers,
        limits=TIGHT.limits if offers.limits_on_turbines else CFBM.limits,
        start_costs=TIGHT.start_costs if offers.start_costs_on_turbines else CFBM.start_costs,
    )
