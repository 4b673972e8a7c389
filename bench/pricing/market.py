"""One rule's prices for a case, from the schedule to the checked settlement."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from time import perf_counter

from bench.basics.deadline import Deadline, Progress
from bench.basics.derived import derived_note
from bench.basics.gaps import format_gap, parse_gap, relative_gap
from bench.basics.text import money
from bench.decomposition.lagrangian_dual import lagrangian
from bench.decomposition.lp import InfeasibleError, UnsolvedError
from bench.plugins import load_plugins
from bench.pricing import rules
from bench.pricing.clearing import GivenSchedule, checked_schedule, find_schedule, is_small
from bench.pricing.notes import ambiguity_note, penalty_notes
from bench.pricing.result import RULES, Prices, Rule
from bench.pricing.settlement import Settlement, congestion_parts, dollars
from cases import Case, InputError, Schedule, load_case
from cases.errors import did_you_mean
from formulations import Variant, build, get_variant
from formulations.catalogue.tight import strongest

_USUAL_GAP = 1e-6


class SettlementError(RuntimeError):
    """The model and the verifier disagree on what prices pay, so that neither can be trusted."""


def prices(
    case: str | Path | Case,
    formulation: str | Variant = "F-1",
    rule: str = "hull",
    *,
    schedule: GivenSchedule | None = None,
    gap: str | float | None = None,
    time_limit: float | None = None,
    schedule_method: str | None = None,
    schedule_gap: str | float | None = None,
    schedule_time_limit: float | None = None,
    solver: str = "highs",
    on_progress: Callable[[Progress], None] | None = None,
) -> Prices:
    """A case's prices under the rule `lmp`, `relaxed` or `hull`, and what they pay each owner.

    `gap` is the hull's, and `time_limit` bounds the search for prices. They are settled on
    `schedule`, or else on one that `solver` finds with the three options of that name.
    """
    (found,) = prices_by_rule(
        case,
        formulation,
        [rule],
        schedule=schedule,
        gap=gap,
        time_limit=time_limit,
        schedule_method=schedule_method,
        schedule_gap=schedule_gap,
        schedule_time_limit=schedule_time_limit,
        solver=solver,
        on_progress=on_progress,
    )
    return found


def prices_by_rule(
    case: str | Path | Case,
    formulation: str | Variant,
    names: Sequence[str],
    *,
    schedule: GivenSchedule | None,
    gap: str | float | None,
    time_limit: float | None,
    schedule_method: str | None,
    schedule_gap: str | float | None,
    schedule_time_limit: float | None,
    solver: str,
    on_progress: Callable[[Progress], None] | None,
) -> Iterator[Prices]:
    """As `prices`, for several rules on one schedule."""
    load_plugins()
    chosen, target = dict.fromkeys(map(_rule, names)), None if gap is None else parse_gap(gap)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"The time limit is {time_limit}. Give some seconds above 0.")
    if schedule is not None and {schedule_method, schedule_gap, schedule_time_limit} != {None}:
        raise InputError("Give a schedule, or options for finding one, but not both.")
    variant = formulation if isinstance(formulation, Variant) else get_variant(formulation)
    if variant.program and "relaxed" in chosen:
        raise InputError(
            f"{variant.name} is an outside program, so the rows whose duals are prices are not "
            "known. The rules lmp and hull need only its offers."
        )
    case, watch, notes = load_case(case), Deadline(on_progress), list[str]()
    if schedule is None:
        schedule = find_schedule(
            case,
            variant.offers,
            method=schedule_method,
            gap=schedule_gap,
            time_limit=schedule_time_limit,
            solver=solver,
            watch=watch.within(time_limit or math.inf),
            notes=notes,
        )
    else:
        schedule = checked_schedule(case, schedule, variant.offers)
    if derived := derived_note(case, {variant.name: variant.offers if variant.exact else None}):
        notes.append(derived)
    # A small case is taken further than is promised, to get its prices to the last digit.
    enough = _USUAL_GAP if target is None else target
    if target is None:
        target = rules.SHARP_GAP if is_small(case) else _USUAL_GAP
    for rule in chosen:
        watch.tell(Progress("solve", step=f"{rule} prices"))
        started = perf_counter()
        found = _solved(case, variant, rule, schedule, target, watch.within(time_limit or math.inf))
        late = time_limit is not None and perf_counter() - started >= time_limit
        watch.tell(Progress("verify", step=f"{rule} prices"))
        settled = _settled(case, variant, rule, schedule, found)
        update = {"notes": [*notes, *settled.notes], "time": perf_counter() - started}
        if not found.converged and (settled.gap is None or settled.gap > enough):
            update |= {
                "status": "time_limit" if late else "stopped",
                "notes": [_early_note(settled, enough), *notes, *settled.notes],
            }
        yield settled.model_copy(update=update)


def _rule(name: str) -> Rule:
    for rule in RULES:
        if rule == str(name).casefold():
            return rule
    raise InputError(f"Unknown rule {name!r}. {did_you_mean(str(name), RULES)}")


def _solved(
    case: Case, variant: Variant, rule: Rule, schedule: Schedule, gap: float, watch: Deadline
) -> rules.RuleResult:
    try:
        if rule == "relaxed":
            return rules.relaxed(case, variant, watch)
        if rule == "lmp":
            return rules.lmp(case, strongest(variant.offers), schedule, watch)
        return rules.hull(case, strongest(variant.offers), gap, watch)
    except InfeasibleError:
        why = (
            f"{variant.name} has no solution, even relaxed"
            if rule == "relaxed"
            else "the schedule keeps the case's limits only within the verifier's tolerance"
        )
        raise InputError(f"{case.name}: there are no {rule} prices, since {why}.") from None
    except UnsolvedError:
        if not watch.over:
            raise
        raise InputError(
            f"{case.name}: the time limit came before any {rule} prices. Allow more time."
        ) from None


def _settled(
    case: Case, variant: Variant, rule: Rule, schedule: Schedule, found: rules.RuleResult
) -> Prices:
    # Every rule is judged on the same exact model of the owners.
    exact = found.duals.problem
    if rule == "relaxed":
        exact = build(case, strongest(variant.offers), flow_limits=exact.flow_limits)
    duals = found.duals.carried_to(exact)
    bound, best_answers = lagrangian(*duals)
    multipliers = duals.multipliers()
    settlement = Settlement(case, schedule, variant.offers, multipliers)
    best = Settlement(case, exact.schedule(best_answers), variant.offers, multipliers)
    cost = settlement.cost()
    share, accounts = settlement.network_share(cost), settlement.accounts(best)

    lost = sum(
        best.earnings[owner].net - earned.net for owner, earned in settlement.earnings.items()
    )
    if not abs(lost + share - (cost - bound)) <= settlement.doubt():
        raise SettlementError(
            f"{case.name}, {rule} prices: the uplift of {money(lost)} and the network's share of "
            f"{money(share)} do not make the cost of {money(cost)} less the bound of "
            f"{money(bound)}. This is a fault in ccbench."
        )

    if beaten := settlement.beats(best):
        raise SettlementError(
            f"{case.name}, {rule} prices: the schedule pays {beaten[0].name} more than what was "
            "found as its best. This is a fault in ccbench."
        )

    notes, unique = list(penalty_notes(case, multipliers)), None
    if found.others is not None:
        others = [other and other.carried_to(other.problem).multipliers() for other in found.others]
        ambiguity = ambiguity_note(multipliers, others)
        unique = ambiguity is None
        notes += [ambiguity] if ambiguity else []
    # The schedule itself is a point of the hull.
    upper = None if found.upper is None else min(found.upper, cost)
    return Prices(
        **dict(multipliers),
        case=str(case.name),
        case_hash=case.digest(),
        synthetic=case.synthetic,
        formulation=variant.name,
        offers=variant.offers,
        rule=rule,
        period_minutes=case.period_minutes,
        status="optimal",
        gap=relative_gap(upper, bound),
        unique=unique,
        notes=notes,
        time=0.0,
        congestion=congestion_parts(case, multipliers),
        bound=dollars(bound),
        cost=dollars(cost),
        uplift=dollars(sum(account.lost_opportunity for account in accounts)),
        network_share=dollars(share),
        total_make_whole=dollars(sum(account.make_whole for account in accounts)),
        load_payment=dollars(settlement.load_payment()),
        reserve_payment=dollars(sum(account.reserve_revenue for account in accounts)),
        congestion_rent=dollars(settlement.congestion_rent()),
        lost_opportunity={account.owner: account.lost_opportunity for account in accounts},
        make_whole={account.owner: account.make_whole for account in accounts},
        accounts=accounts,
        schedule=schedule,
    )


def _early_note(found: Prices, target: float) -> str:
    short_of = f"the gap of {format_gap(target)}" if found.rule == "hull" else "the LP's optimum"
    return (
        f"STOPPED EARLY, short of {short_of}. These are the best prices so far, and the bound and "
        "the payments are exact for them."
    )
