"""TIGHT, the variants of its ablation study, and TIGHTER."""

from cases.offers import Offers
from formulations.catalogue.paper import CFBM, F1
from formulations.tight.commitment import (
    matched_start_costs,
    matched_transition_costs,
    network_flow,
)
from formulations.tight.market import arc_product_limits, segment_fuel, shifted_steps
from formulations.tight.move_ramps import split_move_ramps
from formulations.tight.output import climb_after_entry, entry_capacity, transition_ramping
from formulations.tight.paths import wait_in_configuration, warm_paths
from formulations.variant import Variant

TIGHT = F1.but(
    "TIGHT",
    "this project's strongest formulation of F-1's problem",
    exclusion=network_flow,
    capacity=entry_capacity,
    ramping=transition_ramping,
    move_ramps=split_move_ramps,
    start_costs=matched_start_costs,
    extras=(climb_after_entry,),
    binary_v=False,
    status=shifted_steps,
    product_limits=arc_product_limits,
    fuel=segment_fuel,
)

TIGHT_VARIANTS = (
    TIGHT,
    TIGHT.but("TIGHT-no-flow", "TIGHT with (28) for its flow rows", exclusion=F1.exclusion),
    TIGHT.but("TIGHT-no-entry", "TIGHT with (11)", capacity=F1.capacity),
    TIGHT.but(
        "TIGHT-no-ramps", "TIGHT with (12) and (13)", ramping=F1.ramping, move_ramps=F1.move_ramps
    ),
    TIGHT.but("TIGHT-no-matching", "TIGHT with (23) and (24)", start_costs=F1.start_costs),
    TIGHT.but("TIGHT-no-climb", "TIGHT without multi-hour ramps", extras=()),
    TIGHT.but("TIGHT-no-free-v", "TIGHT with binary transitions", binary_v=True),
)


def strongest(offers: Offers) -> Variant:
    """TIGHT's parts for any kind of offers, which makes a plant's subproblem quick to solve."""
    on_turbines = offers.start_costs_on_turbines
    return TIGHT.but(
        f"TIGHT for {offers}",
        offers=offers,
        limits=TIGHT.limits if offers.limits_on_turbines else CFBM.limits,
        start_costs=matched_start_costs if on_turbines else matched_transition_costs,
    )


CFBM_TIGHT = strongest(Offers.CONFIGURATION).but("CFBM-TIGHT", "TIGHT's parts for CFBM's problem")
TIGHT_PLAIN = TIGHT.but(
    "TIGHT-plain",
    "TIGHT with F-1's trajectories, reserve products and fuel",
    status=F1.status,
    product_limits=F1.product_limits,
    fuel=F1.fuel,
)
TIGHTER = TIGHT.plus(
    "TIGHTER",
    wait_in_configuration,
    warm_paths,
    description="TIGHT with minimum times and warm starts that follow the plant's path",
)
