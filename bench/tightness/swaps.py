"""Two variants' parts, swapped one at a time, with the bound, size and time of each mixture."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any, NamedTuple

from bench.api import prepare, solve
from bench.basics.deadline import Deadline
from bench.basics.derived import derived_note
from bench.basics.gaps import parse_gap
from bench.basics.text import money
from bench.checking import check
from bench.checking.judge import below
from bench.checking.optimum import second_opinion
from bench.decomposition.lp import UnsolvedError
from bench.storage.records import ModelSize, Status
from bench.tightness import screen
from bench.tightness.bounds import Relaxed
from bench.tightness.legal import is_sound
from cases import Case, InputError
from cases.model import Data
from formulations import Variant, build

DEFAULT_TRIALS = 10
_NO_PARTS = ("name", "description", "alias_of")


class Mixture(Data):
    """The variant `base`, with the other's `part` for its `field`, or as it is if that is None.

    One that is `invalid`, for that reason, has no figures, nor has one that leaves the model
    `unchanged`. Unless `status` is optimal, `seconds` is only a lower limit on the time to the gap.
    """

    base: str
    field: str | None = None
    part: str | None = None
    unchanged: bool = False
    invalid: str | None = None
    lp_bound: float | None = None
    size: ModelSize | None = None
    status: Status | None = None
    seconds: float | None = None


class Swaps(Data):
    """Each of two variants, followed by its mixtures with the other."""

    case: str
    formulation: str
    against: str
    solver: str
    gap: float
    seed: int
    trials: int
    mixtures: list[Mixture]
    notes: list[str]

    def __str__(self) -> str:
        return "\n".join(screen.swap_lines(self))


def swap_parts(
    case: Case,
    pair: tuple[Variant, Variant],
    solver: str,
    gap: str | float,
    time_limit: float,
    seed: int,
    trials: int,
) -> Swaps:
    """Both ways round: what a part adds to one variant is not what it takes from the other."""
    first, second = pair
    if first.offers != second.offers:
        raise InputError(
            f"{first.name} clears {first.offers} offers and {second.name} {second.offers} offers. "
            "Those are different problems, so their parts cannot be swapped."
        )
    differing = [
        field.name
        for field in fields(Variant)
        if field.name not in _NO_PARTS and getattr(first, field.name) != getattr(second, field.name)
    ]
    if not differing:
        raise InputError(f"{first.name} and {second.name} have the same parts. Name another.")
    if trials < 1:
        raise InputError(f"A check needs at least one trial, not {trials}.")
    second_opinion(solver)
    gap = parse_gap(gap)
    runs = _Runs(case, {"solver": solver, "gap": gap, "seed": seed}, time_limit, trials)
    mixtures = [*runs.of(first, second, differing), *runs.of(second, first, differing)]
    return Swaps(
        case=str(case.name),
        formulation=first.name,
        against=second.name,
        solver=solver,
        gap=gap,
        seed=seed,
        trials=trials,
        mixtures=[runs.confirmed(one) for one in mixtures],
        notes=list(filter(None, [derived_note(case, {one.name: one.offers for one in pair})])),
    )


class _Measured(NamedTuple):
    """A mixture, and the bound that its search ended with."""

    mixture: Mixture
    bound: float | None = None


class _Runs:
    """Solves each distinct model once, with the same flow rows."""

    def __init__(self, case: Case, settings: dict[str, Any], seconds: float, trials: int) -> None:
        self._case, self._settings, self._seconds, self._trials = case, settings, seconds, trials
        self._preparation = prepare(case)
        self._known: dict[str, _Measured] = {}
        self._cheapest: float | None = None

    def of(self, base: Variant, other: Variant, differing: list[str]) -> Iterator[_Measured]:
        own = self._digest(base)
        yield self._named(base, own, {"base": base.name})
        for field in differing:
            part = getattr(other, field)
            names: dict[str, Any] = {"base": base.name, "field": field, "part": _name_of(part)}
            try:
                mixed = base.but(f"{base.name} with {other.name}'s {field}", **{field: part})
                digest = self._digest(mixed)
            except InputError as error:
                yield _Measured(Mixture(**names, invalid=f"cannot be built. {error}"))
                continue
            if digest == own:
                yield _Measured(Mixture(**names, unchanged=True))
            else:
                yield self._named(mixed, digest, names)

    def confirmed(self, measured: _Measured) -> Mixture:
        """No valid mixture proves a bound above a schedule that any of them found."""
        mixture, bound = measured
        if bound is None or self._cheapest is None or not below(self._cheapest, bound):
            return mixture
        reason = f"cuts off this case's legal schedule at ${money(self._cheapest)}."
        return Mixture(base=mixture.base, field=mixture.field, part=mixture.part, invalid=reason)

    def _digest(self, variant: Variant) -> str:
        return build(self._case, variant, flow_limits=[]).model.digest()

    def _named(self, variant: Variant, digest: str, names: dict[str, Any]) -> _Measured:
        if digest not in self._known:
            self._known[digest] = self._measured(variant)
        mixture, bound = self._known[digest]
        return _Measured(mixture.model_copy(update={"field": None, "part": None} | names), bound)

    def _measured(self, variant: Variant) -> _Measured:
        def invalid(reason: str) -> _Measured:
            return _Measured(Mixture(base=variant.name, invalid=reason))

        try:
            faults = [] if is_sound(variant) else check(variant, trials=self._trials).faults
        except InputError as error:
            return invalid(f"cannot be built for every plant. {error}")
        if faults:
            return invalid(f"{faults[0].kind}. {faults[0].message}")
        case, prepared, watch = self._case, self._preparation, Deadline().within(self._seconds)
        try:
            lp_bound = Relaxed(case, variant, prepared.flow_limits, watch).bound
        except UnsolvedError:
            lp_bound = None
        run = solve(
            case,
            variant,
            time_limit=self._seconds,
            root_lp=False,
            preparation=prepared,
            **self._settings,
        )
        if run.violations:
            return invalid(f"solves this case wrongly. {run.violations[0].message}.")
        if run.verified and run.true_cost is not None:
            self._cheapest = min(run.true_cost, self._cheapest or run.true_cost)
        mixture = Mixture(
            base=variant.name,
            lp_bound=lp_bound,
            size=run.size,
            status=run.status,
            seconds=run.gaps[0].time,
        )
        return _Measured(mixture, float("inf") if run.status is Status.INFEASIBLE else run.bound)


def _name_of(part: object) -> str:
    if isinstance(part, tuple):
        return " + ".join(map(_name_of, part)) or "none"
    if part is None or isinstance(part, bool):
        return str(part).lower()
    function = getattr(part, "func", part)
    return str(getattr(function, "__name__", getattr(part, "name", type(part).__name__)))
