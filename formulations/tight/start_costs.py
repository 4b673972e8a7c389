"""Turbine start costs that match each stop to at most one start."""

from formulations.fleet import Fleet
from formulations.plants.start_costs import pay_shutdowns, turbine_tiers
from formulations.tiers import pay_matched_starts


def matched_start_costs(fleet: Fleet) -> None:
    """In place of (23) and (24), under which one fractional stop warms many starts."""
    pay_matched_starts(fleet.builder, "match", fleet.turbines, turbine_tiers(fleet))
    pay_shutdowns(fleet)
