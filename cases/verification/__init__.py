"""Check and price a schedule from the case alone, sharing no code with the formulations."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from cases.model import Case
from cases.offers import Offers
from cases.schedule import Schedule, Verification, Violation
from cases.verification.completeness import readable_part
from cases.verification.findings import SYSTEM, Findings
from cases.verification.limits import limit_usage, term_values
from cases.verification.plants import (
    check_configurations,
    check_dispatch,
    check_turbines,
    pay_for_stops,
)
from cases.verification.storage import check_load, check_storage
from cases.verification.system import check_system
from cases.verification.tolerances import cost_tolerance
from cases.verification.units import check_renewable, check_unit

__all__ = ["check_owners", "limit_usage", "owner_costs", "term_values", "verify"]

_CHECKS: dict[str, Callable[[str, Any, Any, Findings], None]] = {
    "thermal_generators": check_unit,
    "renewable_generators": check_renewable,
    "storage_units": check_storage,
    "price_sensitive_loads": check_load,
    "combined_cycle_plants": check_dispatch,
}


def verify(
    case: Case,
    schedule: Schedule,
    offers: Offers = Offers.HYBRID,
    reported_cost: float | None = None,
) -> Verification:
    """Check a schedule against every rule of a loaded case, and price it.

    `offers` says which of the plants' offers were cleared. `reported_cost` may exceed the
    schedule's price, since an incumbent may overpay a start tier, but may not undercut it.
    """
    offers = Offers(offers)
    common, turbines, configurations = books = _ledgers(case)
    readable = readable_part(case, schedule, common)
    complete = not common.violations
    for kind in _CHECKS:
        for name in getattr(readable, kind):
            _check_owner(case, readable, offers, (kind, name), books)
    # With a unit missing, every total would be off and would bury the cause.
    if complete:
        check_system(case, readable, common)

    limits, starts = _cleared(offers, turbines, configurations)
    cost = common.cost + starts.cost
    if complete and reported_cost is not None:
        tolerance = cost_tolerance(common.turnover + starts.turnover) + common.slack_doubt
        if not reported_cost >= cost - tolerance:
            message = f"reports ${reported_cost:,.2f} for a schedule that costs ${cost:,.2f}"
            common.add(SYSTEM, None, "cost", message)
    violations = sorted(
        [*common.violations, *limits.violations], key=lambda found: found.hour or math.inf
    )
    return Verification(
        verified=not violations,
        violations=violations,
        cost=cost,
        true_cost=common.cost + turbines.cost,
        turbine_violations=[] if offers.limits_on_turbines else turbines.violations,
        slack=common.slack,
        penalty_cost=common.penalty_cost,
    )


def owner_costs(
    case: Case, schedule: Schedule, offers: Offers = Offers.HYBRID
) -> dict[tuple[str, str], float]:
    """What each entry of a schedule costs its owner, by the case's key and the name."""
    return {owner: cost for owner, cost, _ in _by_owner(case, schedule, Offers(offers))}


def check_owners(case: Case, schedule: Schedule, offers: Offers = Offers.HYBRID) -> list[Violation]:
    """The rules of their own that the entries of a schedule break, whatever the system needs."""
    return [each for *_, found in _by_owner(case, schedule, Offers(offers)) for each in found]


def _by_owner(
    case: Case, schedule: Schedule, offers: Offers
) -> Iterator[tuple[tuple[str, str], float, list[Violation]]]:
    for owner in ((kind, name) for kind in _CHECKS for name in getattr(schedule, kind)):
        common, turbines, configurations = books = _ledgers(case)
        _check_owner(case, schedule, offers, owner, books)
        limits, starts = _cleared(offers, turbines, configurations)
        yield owner, common.cost + starts.cost, common.violations + limits.violations


def _ledgers(case: Case) -> list[Findings]:
    """One for what holds under any offers, one for the turbines', one for the configurations'."""
    return [Findings(axis=case.axis, products=case.reserve_products) for _ in range(3)]


def _cleared(
    offers: Offers, turbines: Findings, configurations: Findings
) -> tuple[Findings, Findings]:
    """The ledgers that hold these offers' limits, and their start costs."""
    limits = turbines if offers.limits_on_turbines else configurations
    starts = turbines if offers.start_costs_on_turbines else configurations
    return limits, starts


def _check_owner(
    case: Case, schedule: Schedule, offers: Offers, owner: tuple[str, str], books: list[Findings]
) -> None:
    (kind, name), (common, turbines, configurations) = owner, books
    unit, entry = getattr(case, kind)[name], getattr(schedule, kind)[name]
    _CHECKS[kind](name, unit, entry, common)
    if kind == "combined_cycle_plants":
        check_turbines(name, unit, entry, turbines)
        if offers is not Offers.HYBRID:
            check_configurations(name, unit, entry, configurations)
        if offers is Offers.CONFIGURATION_AND_STOPS:
            pay_for_stops(unit, entry, configurations)
