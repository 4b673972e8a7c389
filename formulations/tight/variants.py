"""TIGHT, and the variants of its ablation study."""

from formulations.paper import F1
from formulations.tight.flow import network_flow
from formulations.tight.output import entry_capacity, transition_ramping
from formulations.tight.start_costs import matched_start_costs

TIGHT = F1.but(
    "TIGHT",
    "this project's strongest formulation of F-1's problem",
    exclusion=network_flow,
    capacity=entry_capacity,
    ramping=transition_ramping,
    start_costs=matched_start_costs,
)

TIGHT_VARIANTS = (TIGHT,)
