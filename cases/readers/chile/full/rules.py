"""Linear rules, and the ones that a deck states: constraints, quotas and limits on starts."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Generic, Literal, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from cases.readers.chile.database import Item
from cases.readers.chile.full.deck import DAY, WEEK, FullDeck
from cases.readers.chile.series import Hourly

K = TypeVar("K")
Per = Literal["period", "day", "horizon"]

_AT_MOST, _AT_LEAST = -1, 1
# A bound over a day or longer is in thousands, unless it counts units.
_THOUSAND = 1000
_COUNTS = ("Units Started", "Units Shutdown")
# A property such as Max Offtake Week is a constraint of one term: its quantity and its sense.
_OWN_LIMITS = {
    ("Fuel", "Max Offtake"): ("Offtake", _AT_MOST),
    ("Fuel", "Min Offtake"): ("Offtake", _AT_LEAST),
    ("Generator", "Max Starts"): ("Units Started", _AT_MOST),
    ("Generator", "Max Energy"): ("Generation", _AT_MOST),
    ("Generator", "Min Energy"): ("Generation", _AT_LEAST),
}
_SPANS = {"RHS": "Hour", **{f"RHS {span}": span for span in ("Hour", "Day", "Week", "Custom")}}


class Measure(NamedTuple):
    """A quantity of one of the deck's objects, in PLEXOS's words."""

    item: Item
    quantity: str


@dataclass
class Linear(Generic[K]):
    """A sum of terms and a constant, each with a value for every hour."""

    terms: dict[K, Hourly] = field(default_factory=dict)
    constant: Hourly | float = 0.0

    def add(self, other: "Linear[K]", factor: Hourly | float = 1.0) -> Self:
        for key, values in other.terms.items():
            self.terms[key] = self.terms.get(key, 0.0) + factor * values
            if np.abs(self.terms[key]).max() < 1e-12:
                del self.terms[key]
        self.constant = self.constant + factor * other.constant
        return self


@dataclass
class Rule(Generic[K]):
    """Bounds on a sum, one pair for each hour or each day, or one for the horizon."""

    name: str
    sum: Linear[K]
    low: Hourly
    high: Hourly
    per: Per = "period"

    def block_starts(self, hours: int) -> NDArray[np.int_]:
        return np.arange(0, hours, {"period": 1, "day": DAY, "horizon": hours}[self.per])

    def totals(self, hourly: Hourly) -> Hourly:
        """Hourly values, summed over each hour, day or horizon."""
        return np.add.reduceat(hourly, self.block_starts(len(hourly)))

    def gains_from(self, weight: Hourly) -> bool:
        """Whether more of a term with this coefficient could help to keep the bounds."""
        raises, lowers = (self.totals(np.maximum(sign * weight, 0)) > 0 for sign in (1, -1))
        return bool((raises & np.isfinite(self.low) | lowers & np.isfinite(self.high)).any())

    def by_day(self, hours: int) -> "Iterator[Rule[K]]":
        """A daily rule as one rule for each day."""
        for day, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            window = np.arange(hours) // DAY == day
            yield over(f"{self.name}, day {day + 1}", self.sum, window, low, high)


def over(
    name: str, terms: Linear[K], window: NDArray[np.bool_], low: float, high: float
) -> Rule[K]:
    """A rule on the sum over some hours."""
    part = Linear[K]().add(terms, window.astype(float))
    return Rule(name, part, np.array([low]), np.array([high]), "horizon")


def deck_rules(deck: FullDeck) -> Iterator[Rule[Measure]]:
    for constraint in deck.all("Constraint"):
        if deck.is_on(constraint).any():
            yield from _constraint(deck, constraint)
    for (kind, limit), (quantity, sense) in _OWN_LIMITS.items():
        for item in deck.all(kind):
            terms = Linear({Measure(item, quantity): np.ones(deck.hours)})
            for span in ("Day", "Week"):
                if (name := f"{limit} {span}") in deck.properties(item):
                    right = deck.bound(item, name, np.nan)
                    yield from _rules(deck, f"{item.name} {name}", terms, sense, span, right)


def _constraint(deck: FullDeck, constraint: Item) -> Iterator[Rule[Measure]]:
    active, sense = deck.is_on(constraint), deck.first(constraint, "Sense")
    terms = Linear[Measure]()
    for item, quantity, values in deck.coefficients(constraint):
        terms.add(Linear({Measure(item, quantity): values}), active.astype(float))
    # A variable that names a constraint as its definition is a term of it.
    for variable in deck.all("Decision Variable"):
        if constraint in deck.related(variable, "Definition"):
            terms.terms[Measure(variable, "Definition")] = np.ones(deck.hours)
    if not terms.terms:
        return
    sides = [name for name in deck.properties(constraint) if name.startswith("RHS")] or ["RHS"]
    for side in sides:
        name = constraint.name if len(sides) == 1 else f"{constraint.name} {side}"
        if side not in _SPANS:
            deck.note(f"constraints are not read, for their {side}", name)
            continue
        right = deck.bound(constraint, side, 0 if sides == ["RHS"] else np.nan)
        if side == "RHS Custom":
            right = right * _share_in_horizon(deck, constraint)
        yield from _rules(deck, name, terms, sense, _SPANS[side], np.where(active, right, np.nan))


def _share_in_horizon(deck: FullDeck, constraint: Item) -> float:
    """The share of a custom period's hours, within the deck's week, that the case has."""
    hours = np.zeros(WEEK, dtype=bool)
    for _, quantity, values in deck.whole_week.coefficients(constraint):
        if quantity not in _COUNTS:
            hours |= values != 0
    inside = hours[deck.skipped : deck.skipped + deck.hours]
    return float(inside.sum() / hours.sum()) if hours.any() else 1.0


def _rules(
    deck: FullDeck, name: str, terms: Linear[Measure], sense: float, span: str, right: Hourly
) -> Iterator[Rule[Measure]]:
    """`right` is NaN in hours with no bound. A day or week that the horizon cuts is pro-rated."""
    is_count = all(measure.quantity in _COUNTS for measure in terms.terms)
    starts = {"Hour": range(deck.hours), "Day": range(0, deck.hours, DAY), "Week": deck.week_starts}
    edges = [*starts.get(span, [0]), deck.hours]
    if span != "Hour":
        length = {"Day": DAY, "Week": WEEK}.get(span)
        share = np.diff(edges) / length if length and not is_count else 1
        right = np.fmax.reduceat(right, edges[:-1]) * share * (1 if is_count else _THOUSAND)
    low = np.where(np.isnan(right) | (sense == _AT_MOST), -np.inf, right)
    high = np.where(np.isnan(right) | (sense == _AT_LEAST), np.inf, right)
    rule = Rule(name, terms, low, high)
    if span == "Week":
        week = np.searchsorted(edges, np.arange(deck.hours), side="right") - 1
        for at in range(len(right)):
            yield over(f"{name} {at + 1}", terms, week == at, low[at], high[at])
    elif span == "Hour":
        yield rule
    else:
        yield replace(rule, per="day" if span == "Day" else "horizon")


def fuel_ceilings(deck: FullDeck, rules: list[Rule[Measure]]) -> dict[Item, Hourly]:
    """For each fuel, the most that its quotas would let one hour burn."""
    ceilings = {fuel: np.full(deck.hours, np.inf) for fuel in deck.all("Fuel")}
    for rule in rules:
        terms = rule.sum.terms
        if all(key.quantity == "Offtake" and (terms[key] >= 0).all() for key in terms):
            most = np.repeat(rule.high, np.diff([*rule.block_starts(deck.hours), deck.hours]))
            for (fuel, _), weight in terms.items():
                counted = weight > 0
                ceiling = ceilings[fuel]
                ceiling[counted] = np.minimum(ceiling[counted], most[counted] / weight[counted])
    return ceilings
