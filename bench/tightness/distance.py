"""`diagnose`: from the distance to the hull, to the owner that has most of it, to an inequality."""

import math
from collections.abc import Sequence
from pathlib import Path

from bench.api import load_case
from bench.basics.deadline import Deadline
from bench.basics.derived import derived_note
from bench.basics.text import money
from bench.decomposition.hull import NO_DISTANCE
from bench.decomposition.lp import InfeasibleError, UnsolvedError
from bench.plugins import plugin_faults
from bench.solutions.timetable import PLANTS, UNITS
from bench.tightness import screen
from bench.tightness.bounds import Hull, Relaxed, solve_hull
from bench.tightness.inequality import Inequality, Separator
from bench.tightness.legal import legal_twin
from bench.tightness.shares import HALF_A_CENT, Share, share_out
from bench.tightness.swaps import DEFAULT_TRIALS, Swaps, swap_parts
from cases import Case, InputError, Offers
from cases.errors import did_you_mean
from cases.model import Data
from formulations import Problem, Variant, build, get_variant
from formulations.ir import Owner

__all__ = ["Diagnosis", "diagnose"]

DEFAULT_TIME_LIMIT = 300.0
# The search for an inequality gets this share of the time limit, and tries so many owners.
_SEARCH_SHARE, _MOST_OWNERS = 0.2, 3


class FractionalSchedule(Data):
    """An owner in the LP's solution: the status of each state that it uses, and its output."""

    kind: str
    name: str
    status: dict[str, list[float]]
    power: list[float]


class Diagnosis(Data):
    """The hull bound lies from `hull_bound` to `hull_upper`, and `distance` above `lp_bound`.

    The `shares` and the `remainder` add up to the distance. `inequality` is for the owner of
    `schedule`. With `plants_only`, the hull leaves regular units relaxed.
    """

    case: str
    formulation: str
    offers: Offers
    period_minutes: int
    plants_only: bool
    lp_bound: float
    hull_bound: float
    hull_upper: float | None
    distance: float
    shares: list[Share]
    remainder: float
    schedule: FractionalSchedule | None
    inequality: Inequality | None
    notes: list[str]

    def __str__(self) -> str:
        return "\n".join(screen.diagnosis_lines(self))


def diagnose(
    case: str | Path | Case,
    formulation: str | Variant = "F-1",
    against: str | Variant | None = None,
    *,
    owner: str | None = None,
    plants_only: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    solver: str = "highs",
    gap: str | float = "0.1%",
    seed: int = 0,
    trials: int = DEFAULT_TRIALS,
) -> Diagnosis | Swaps:
    """Why a variant's LP bound is below the hull's or, with `against`, what its parts are worth.

    `owner` names the unit or plant to cut, in place of the worst. `time_limit` is for each solve.
    The last four arguments are for the swaps, which `check` tries `trials` times each.
    """
    if not 0 < time_limit < math.inf:
        raise InputError(f"The time limit is {time_limit}. Give some seconds above 0.")
    if against is not None and (owner is not None or plants_only):
        raise InputError("Swapping parts looks at no hull and no owner. Leave those options out.")
    case = load_case(case)
    variant = _diagnosable(formulation)
    with plugin_faults():
        if against is not None:
            pair = variant, _diagnosable(against)
            return swap_parts(case, pair, solver, gap, time_limit, seed, trials)
        return _explained(case, variant, owner, plants_only, time_limit)


def _diagnosable(formulation: str | Variant) -> Variant:
    variant = get_variant(formulation) if isinstance(formulation, str) else formulation
    if not variant.exact:
        raise InputError(
            f"{variant.name} is an approximation of the plants: their convex hull does not bound "
            "it, and it has no parts. `solve` shows what its schedule really costs."
        )
    if variant.program:
        raise InputError(
            f"{variant.name} is an outside program: it has no parts, and does not say which rows "
            "are a plant's. `solve --relax` gives its LP bound, and `hull` the hull's."
        )
    return variant


def _explained(
    case: Case, variant: Variant, name: str | None, plants_only: bool, seconds: float
) -> Diagnosis:
    named = _owners_named(case, name)
    hull, lp = _ends(case, variant, plants_only, seconds)
    twin, tight, unsure = legal_twin(variant)
    legal, priced = (build(case, one, flow_limits=lp.problem.flow_limits) for one in (twin, tight))
    distance = hull.bound - lp.bound
    negligible = max(NO_DISTANCE * abs(hull.bound), HALF_A_CENT)
    kinds = (PLANTS,) if plants_only else (PLANTS, UNITS, "storage_units")
    owners = [owner for owner in legal.model.owners if owner.kind in kinds]
    shares = []
    if abs(distance) > negligible:
        shares = share_out(distance, lp.problem, priced, owners, (lp.prices, hull.prices))
    remainder = distance - sum(share.dollars for share in shares)

    notes = [derived_note(case, {variant.name: variant.offers})]
    if hull.upper - hull.bound > negligible:
        most = f"${money(hull.upper, math.ceil)}" if hull.upper < math.inf else "unknown"
        notes.append(
            f"The hull bound is unfinished, and its upper limit is {most}. Give more time."
        )
    if lp.bound - hull.upper > negligible:
        notes.append(
            f"{variant.name} is above the hull: it has rows across owners, or cuts off legal "
            "schedules, or overprices them. `check` tells which."
            + " With regular units relaxed, a tighter model of them does that too."
            * plants_only
        )
    elif abs(distance) <= negligible:
        notes.append(
            "There is no distance to explain: no inequality on one "
            f"{'plant' if plants_only else 'unit or plant'} raises this bound."
        )
    elif abs(remainder) > max(negligible, 1e-3 * abs(distance)):
        notes.append(
            "The remainder is no owner's. It comes of rows across owners, of costs that differ "
            "from the offers', or of regular units that the hull relaxes in another way."
        )
    worst = [Owner(s.kind, s.name) for s in shares if s.dollars > 0 and s.kind in (PLANTS, UNITS)]
    tried = named or (worst[:_MOST_OWNERS] if distance > negligible else [])
    owner, inequality = _first_cut(lp, legal, tried, unsure, seconds, notes)
    return Diagnosis(
        case=str(case.name),
        formulation=variant.name,
        offers=variant.offers,
        period_minutes=case.axis.minutes,
        plants_only=plants_only,
        lp_bound=lp.bound,
        hull_bound=hull.bound,
        hull_upper=hull.upper if hull.upper < math.inf else None,
        distance=distance,
        shares=shares,
        remainder=remainder,
        schedule=_fractional_schedule(case, lp, owner) if owner else None,
        inequality=inequality,
        notes=[note for note in notes if note],
    )


def _owners_named(case: Case, name: str | None) -> list[Owner]:
    owners = [Owner(kind, key) for kind in (PLANTS, UNITS) for key in getattr(case, kind)]
    named = [owner for owner in owners if owner.name == name]
    if name is not None and not named:
        hint = did_you_mean(name, [owner.name for owner in owners])
        raise InputError(f"{case.name} has no plant or regular unit {name!r}. {hint}")
    return named


def _ends(case: Case, variant: Variant, plants_only: bool, seconds: float) -> tuple[Hull, Relaxed]:
    # A variant that refuses the case says so before the hull's minutes are spent.
    build(case, variant, flow_limits=[])
    hull = None
    try:
        hull = solve_hull(case, variant.offers, Deadline().within(seconds), plants_only=plants_only)
        return hull, Relaxed(case, variant, hull.flow_limits, Deadline().within(seconds))
    except InfeasibleError:
        cause = (
            f"the LP of {variant.name} is infeasible, but the hull is not. `check` names the rows "
            "that cut off legal schedules"
            if hull
            else "there is no schedule, so there is no bound. `solve` says which limits fail"
        )
    except UnsolvedError:
        what = f"the LP of {variant.name}" if hull else "the hull"
        cause = f"{what} is unbounded, or needs more than the time limit of {seconds:g} s"
    raise InputError(f"{case.name}: {cause}.")


def _first_cut(
    lp: Relaxed,
    legal: Problem,
    owners: Sequence[Owner],
    unsure: frozenset[str],
    seconds: float,
    notes: list[str],
) -> tuple[Owner | None, Inequality | None]:
    """The first owner that has an inequality, or else the first. Failures go into `notes`."""
    search = Deadline().within(_SEARCH_SHARE * seconds)
    for owner in owners:
        separators = [Separator(lp, legal.model, owner, legal=owner.kind not in unsure)]
        own = Separator(lp, lp.problem.model, owner, legal=False)
        # The weakness may be in columns that only this variant has.
        separators += [own] if own.columns > separators[0].columns else []
        for left, separator in zip(range(len(separators), 0, -1), separators, strict=True):
            if found := separator.best(search.share(1 / left), Deadline().within(seconds)):
                return owner, found
        if search.over:
            notes.append(f"No inequality for {owner.name} was found in time. Give more time.")
            break
        notes.append(
            f"No inequality was found for {owner.name}: its part of this LP solution is, or is "
            "very near, a mixture of its schedules."
        )
    return next(iter(owners), None), None


def _fractional_schedule(case: Case, lp: Relaxed, owner: Owner) -> FractionalSchedule:
    problem = lp.problem
    if owner.kind == PLANTS:
        status = problem.configuration_shares(lp.x)[owner.name]
    else:
        row = list(case.thermal_generators).index(owner.name)
        status = {"on": problem.unit_status(lp.x)[row].round(6).tolist()}
    return FractionalSchedule(
        kind=owner.kind,
        name=owner.name,
        status={state: shares for state, shares in status.items() if any(shares)},
        power=getattr(problem.schedule(lp.x), owner.kind)[owner.name].power,
    )
