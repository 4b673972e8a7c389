"""Why a case has no schedule: the periods and limits that fail."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from time import perf_counter
from typing import NamedTuple

import numpy as np

from bench.basics.deadline import Deadline
from bench.solvers import Settings, get_solver
from bench.solving.search import Search
from bench.storage.records import Status
from cases import Case, Penalties, Schedule, verify
from cases.files import describe
from cases.model import RenewableGenerator, each_hour
from cases.topology import topology
from cases.transform.moves import expand_moves
from cases.validation import check_case
from cases.verification.findings import figure
from cases.verification.injections import injections
from formulations import FlowLimit, Problem, Variant, build
from formulations.catalogue.tight import strongest

_LEAST_SECONDS, _MOST_SECONDS = 5.0, 30.0
_SHOWN = 12
# Demand is given up last, so that a line or the reserve is blamed whenever that is enough.
_BALANCE_WEIGHT = 1000.0
_PLENTY_MW = 1e6
_GAP = 1e-4
_NOTICEABLE_MW = 1e-4
# The words of those warnings on a case that can explain why it has no schedule.
_TRAPS = ("infeasible", "can never leave", "can never stop")
# What prices each kind of failure: in JSON, and in a workbook or a folder of tables.
_PRICES = {
    "balance": ("`penalties.balance`", "Balance penalty in the Case table"),
    "reserve": ("`penalties.reserve`", "Reserve penalty in the Case table"),
    "flow limit": ("`penalties.flow`", "Flow penalty in the Case table"),
    "requirement": ("a requirement's `penalty`", "Penalty in the Reserve requirements table"),
    "limit": ("a limit's `penalty`", "Penalty in the Limits table"),
}
_RULES = {
    "reserve": ("reserve", "reserve:"),
    "flow-limit": ("flow limit", "flow limit: line {}"),
    "contingency-limit": ("flow limit", "flow limit: line {}"),
    "reserve-requirement": ("requirement", "reserve requirement {}:"),
    "limit": ("limit", "limit {}:"),
}


class _Failure(NamedTuple):
    """`period` counts from 1, and is 0 for a limit over the horizon."""

    period: int
    kind: str
    text: str


def diagnose(
    case: Case,
    variant: Variant,
    flow_limits: Sequence[FlowLimit],
    time_limit: float | None = None,
    watch: Deadline | None = None,
    earlier: int = 0,
) -> str:
    """Explain an infeasible case by the schedule that misses its hard limits by the least.

    This is known as elastic programming. A window has `earlier` periods before it.
    """
    if not variant.exact:
        return (
            f"No schedule exists under {variant.name}, an approximation of the plants. The real "
            "plants may have one: solve the case with an exact variant."
        )
    seconds = min(max(time_limit or _MOST_SECONDS, _LEAST_SECONDS), _MOST_SECONDS)
    seconds = (watch and watch.limit(seconds)) or seconds
    found = _explained(case, variant, flow_limits, seconds, earlier)
    problems = [] if earlier else check_case(case)
    doubts = [(p.place, p.text) for p in problems if any(word in p.text for word in _TRAPS)]
    return f"{found}\nA possible cause in {describe(str(case.name), doubts)}" if doubts else found


def in_words_of(message: str, tables: bool) -> str:
    """A diagnosis that names each penalty only as a file of one kind does."""
    for words in _PRICES.values():
        message = message.replace(_in_both(words), words[tables])
    return message


def _in_both(words: tuple[str, str]) -> str:
    return f"{words[1]} (in JSON, {words[0]})"


def lack_of_capacity(case: Case, earlier: int = 0) -> str | None:
    """The diagnosis if some period fails with every unit at its maximum. It takes no solve."""
    if short := list(_short_of_capacity(case)):
        return f"No schedule exists. There is too little capacity: {_listed(case, short, earlier)}."
    return None


def _explained(
    case: Case, variant: Variant, flow_limits: Sequence[FlowLimit], seconds: float, earlier: int
) -> str:
    deadline = perf_counter() + seconds
    # A program's slack columns are not known, and the fault may be its own.
    outside, variant = variant.program and variant.name, _built_in(variant)
    search = _least_slack(case, variant, flow_limits, seconds)
    if search.status is Status.INFEASIBLE:
        names = "; ".join(islice(_contradictory(case, variant, deadline), _SHOWN))
        return (
            f"No schedule exists under {variant.name}, whatever the demand: the initial state and "
            f"limits of {names or 'some unit or plant'} contradict each other."
        )
    finished, nearest = search.status is Status.OPTIMAL, search.end.incumbent
    if not finished and (short := lack_of_capacity(case, earlier)):
        return short
    if nearest is None and outside:
        return f"The model of {outside} has no solution. To see if the case has, solve with TIGHT."
    if nearest is None:
        return f"No schedule exists. The limits that fail were not found within {seconds:.3g} s."
    failures = list(_failures(case, variant, nearest.problem.schedule(nearest.x)))
    if outside and not (failures and finished):
        has = "may have" if failures else "has"
        return (
            f"The model of {outside} has no solution, but the case {has} a schedule. "
            "`check` looks for the rows that cut legal schedules off."
        )
    if not failures:
        return (
            "The solver found no schedule, yet one misses the limits by no more than rounding. "
            "Look for limits that are only just met, or try another solver."
        )
    which = "nearest one" if finished else f"nearest one found in {seconds:.3g} s"
    prices = ", ".join(dict.fromkeys(_in_both(_PRICES[failure.kind]) for failure in failures))
    return (
        f"No schedule exists. The {which} fails in {_listed(case, failures, earlier)}. "
        f"Ease these limits, or price them with {prices}."
    )


def _built_in(variant: Variant) -> Variant:
    return strongest(variant.offers) if variant.program else variant


def _least_slack(
    case: Case, variant: Variant, flow_limits: Sequence[FlowLimit], seconds: float
) -> Search:
    elastic = _elastic(case)

    def rebuild(added: list[FlowLimit]) -> Problem:
        problem = build(elastic, variant, flow_limits=[*flow_limits, *added])
        # The columns that no unit owns are the system's slack.
        cost = np.where(problem.model.column_owner < 0, problem.model.cost, 0.0)
        cost[: problem.plant_columns.stop] = 0.0
        for block in problem.model.column_blocks:
            if block.name == "surplus" and not case.penalties.allow_surplus:
                cost[block.span] = _BALANCE_WEIGHT
        return replace(problem, model=replace(problem.model, cost=cost, offset=0.0))

    # Always HiGHS: slack columns could take the model past a licence's size limit.
    return Search(get_solver("highs"), Settings(_GAP, seconds), rebuild).run(rebuild([]))


def _elastic(case: Case) -> Case:
    """The case with a price on each hard limit, and with all that had a price made free."""
    given, network = case.penalties, case.network
    penalties = Penalties(
        balance=_BALANCE_WEIGHT if given.balance is None else 0.0,
        reserve=float(given.reserve is None),
        flow=float(given.flow is None),
    )
    if network:
        lines = {
            name: line if line.flow_penalty is None else line.model_copy(update={"flow_penalty": 0})
            for name, line in network.lines.items()
        }
        network = network.model_copy(update={"lines": lines})
    requirements = {
        name: need.model_copy(update={"penalty": float(need.penalty is None)})
        for name, need in case.reserve_requirements.items()
    }
    limits = {}
    for name, limit in case.limits.items():
        # A limit's scale is the user's choice, and must not decide what is blamed.
        scale = max(abs(c) for term in limit.terms for c in each_hour(term.coefficient, 1))
        limits[name] = limit.model_copy(update={"penalty": (limit.penalty is None) / (scale or 1)})
    changes = {"penalties": penalties, "network": network, "limits": limits}
    return case.model_copy(update={**changes, "reserve_requirements": requirements})


def _failures(case: Case, variant: Variant, schedule: Schedule) -> Iterator[_Failure]:
    yield from _imbalances(case, schedule)
    for found in verify(case, schedule, variant.offers).violations:
        if found.rule in _RULES and (found.hour or found.rule == "limit"):
            kind, subject = _RULES[found.rule]
            yield _Failure(found.hour or 0, kind, f"{subject.format(found.unit)} {found.message}")


def _imbalances(case: Case, schedule: Schedule) -> Iterator[_Failure]:
    island = topology(case.network).island if case.network else {}
    apart = len(set(island.values())) > 1
    demands = {"": np.array(case.demand)}
    if apart:
        demands = {root: np.zeros(case.time_periods) for root in island.values()}
        for bus, load in case.bus_loads().items():
            demands[island[bus]] += load
    supplies = {root: np.zeros(case.time_periods) for root in demands}
    for place, series in injections(case, schedule.model_copy(update={"imbalance": {}})):
        supplies[island[str(place)] if apart else ""] += series
    hard, no_surplus = case.penalties.balance is None, not case.penalties.allow_surplus
    for root, wanted in demands.items():
        where = f" on the island of bus {root}" if apart else ""
        for t, (mw, demand) in enumerate(zip(supplies[root], wanted, strict=True), 1):
            if (hard or (mw > demand and no_surplus)) and abs(mw - demand) > _NOTICEABLE_MW:
                side = "short of" if mw < demand else "above"
                miss = f"{figure(abs(mw - demand))} MW {side} the demand of {figure(demand)} MW"
                yield _Failure(t, "balance", f"balance: supply is {miss}{where}")


def _short_of_capacity(case: Case) -> Iterator[_Failure]:
    if case.penalties.balance is not None:
        return
    periods, most = case.time_periods, np.zeros(case.time_periods)
    for plant in case.combined_cycle_plants.values():
        states = expand_moves(plant).configurations.values()
        most += max((p.mw for state in states for p in state.piecewise_production), default=0)
    for source in case.renewable_generators.values():
        most += source.power_output_maximum
    for store in case.storage_units.values():
        most += store.discharge_maximum
    for unit in case.thermal_generators.values():
        top = np.minimum(unit.power_output_maximum, unit.hourly_maximum or [np.inf] * periods)
        may_run = [fixed is not False for fixed in unit.commitment or [None] * periods]
        while_off = [point.mw for point in (*unit.startup_trajectory, *unit.shutdown_trajectory)]
        most += np.maximum(top * may_run, max(while_off, default=0.0))
    needed = np.add(case.demand, case.reserves if case.penalties.reserve is None else 0.0)
    for t in np.flatnonzero(needed > most + _NOTICEABLE_MW).tolist():
        text = f"demand and reserve need {figure(needed[t])} MW of {figure(most[t])} MW"
        yield _Failure(t + 1, "balance", text)


def _contradictory(case: Case, variant: Variant, deadline: float) -> Iterator[str]:
    """The units and plants that have no schedule even alone, found by halving."""
    kinds = {
        "thermal_generators": "unit",
        "renewable_generators": "unit",
        "combined_cycle_plants": "plant",
        "storage_units": "storage unit",
    }
    free = Penalties(balance=0, reserve=0)
    empty = Case(
        time_periods=case.time_periods,
        period_minutes=case.period_minutes,
        demand=case.demand,
        reserves=case.reserves,
        reserve_products=case.reserve_products,
        penalties=free,
    )
    # Slack only serves demand, so a store needs something to charge from.
    source = RenewableGenerator(
        power_output_minimum=[0.0] * case.time_periods,
        power_output_maximum=[_PLENTY_MW] * case.time_periods,
    )
    groups = [(kind, list(getattr(case, kind).items())) for kind in reversed(kinds)]
    while groups and (left := deadline - perf_counter()) > 0:
        kind, members = groups.pop()
        alone = {"renewable_generators": {"": source}, kind: dict(members)}
        model = build(empty.model_copy(update=alone), variant).model
        costless = replace(model, cost=np.zeros_like(model.cost))
        if get_solver("highs").solve(costless, Settings(0, left)).status is not Status.INFEASIBLE:
            continue
        if half := len(members) // 2:
            groups += [(kind, members[half:]), (kind, members[:half])]
        else:
            yield from (f"{kinds[kind]} {name}" for name, _ in members)


def _listed(case: Case, failures: list[_Failure], earlier: int) -> str:
    failures, noun = sorted(failures, key=lambda failure: failure.period), case.axis.noun
    shown = [
        f"{f'{noun} {earlier + period}' if period else 'the horizon'} ({text})"
        for period, _, text in failures[:_SHOWN]
    ]
    if later := failures[_SHOWN:]:
        periods = ", ".join(dict.fromkeys(str(earlier + f.period) for f in later if f.period))
        shown.append(f"and {len(later)} more{f', in {noun}s {periods}' if periods else ''}")
    return "; ".join(shown)
