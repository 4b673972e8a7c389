"""The features of a case that a program must declare, so that none is left out in silence.

They follow from the case's fields: a new optional field of the case, a generator or a plant is
refused until a program declares it.
"""

from collections.abc import Collection, Iterator
from itertools import accumulate, pairwise
from typing import Any

from pydantic import BaseModel

from cases.model import (
    Case,
    Configuration,
    CostPoint,
    Penalties,
    Plant,
    PriceSensitiveLoad,
    RenewableGenerator,
    StorageUnit,
    ThermalGenerator,
    Transition,
    Turbine,
)
from cases.model.declared import Place, declared, parts
from cases.offers import Offers
from formulations.common.rules import Use, refusal, terms_of

GENERATORS = ("thermal_generators", "renewable_generators", "combined_cycle_plants")
NONCONVEX = "nonconvex_curves"
_CLOCKS = ("time_up_minimum", "time_down_minimum", "time_up_t0", "time_down_t0")
_RAMPS = ("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit")
_BUDGETS = ("starts_maximum", "energy_maximum")
# Each part's prefix, and its optional keys that need no declaration: labels, what every model of
# the part reads, what comes with another feature, and what ccbench adds itself.
_PARTS: dict[type[BaseModel], tuple[str, Collection[str]]] = {
    Case: ("", ("format_version", "source", "network", "penalties", "reserve_requirements")),
    Penalties: ("penalties.", ("flow",)),
    ThermalGenerator: ("unit.", ("commitment", "startup_steps_t0")),
    RenewableGenerator: ("renewable.", ("cost",)),
    Plant: ("plant.", ()),
    Turbine: ("turbine.", _CLOCKS),
    Configuration: ("configuration.", (*_CLOCKS, *_RAMPS, "output_shares")),
    Transition: ("transition.", ("startup",)),
}
_OF_ANY_PART = ("name", "bus", "piecewise_production", "reserve_offers")
_KEYS = {
    kind: {
        key: prefix + key
        for key, about in kind.model_fields.items()
        if not about.is_required() and key not in (*plain, *_OF_ANY_PART)
    }
    for kind, (prefix, plain) in _PARTS.items()
}
FEATURES = (*(name for names in _KEYS.values() for name in names.values()), NONCONVEX)
# A case cannot lose these and stay what it is.
_LASTING = (
    *("renewable_generators", "period_minutes", "reserve_products", "limits"),
    *("transition.trajectory", "unit.startup_trajectory", "unit.shutdown_trajectory"),
)
# In $/MWh. A slope that falls by less is rounding.
_SLOPE_NOISE = 1e-6


def uses(case: Case, offers: Offers) -> Iterator[Use]:
    """Each place at which the case has a feature that counts under these offers."""
    bare = case.model_copy(update={"network": None})
    for place, part in parts(bare, without=(CostPoint, StorageUnit, PriceSensitiveLoad)):
        unread = _BUDGETS if isinstance(part, Configuration) and offers.limits_on_turbines else ()
        for key, feature in _KEYS.get(type(part), {}).items():
            neutral = declared(type(part))[key].neutral
            if key not in unread and getattr(part, key) not in (None, neutral):
                yield Use(feature, _spelt((*place, key)))
        if isinstance(part, ThermalGenerator | Configuration):
            curves = getattr(part, "hourly_production", None) or [part.piecewise_production]
            if not all(map(_is_convex, curves)):
                yield Use(NONCONVEX, _spelt(place))


def refuse_unhandled(name: str, handles: Collection[str], case: Case, offers: Offers) -> None:
    """Raise UnhandledRule for the first feature that is not declared, and list the others."""
    if terms_of(case, "line") and case.penalties.balance is not None:
        cause = "A line's flow depends on the slack at each bus, which a program does not see."
        raise refusal(name, Use("limits", "limits"), cause)
    if lacking := [use for use in uses(case, offers) if use.key not in handles]:
        keys = ", ".join(f'"{key}"' for key in dict.fromkeys(use.key for use in lacking))
        raise refusal(name, lacking[0], f"If its program models them, add {keys} to `handles`.")


def simplified(case: Case, handles: Collection[str]) -> Case:
    """The case without the features that are not declared, as far as it can lose them."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: plain(each) for name, each in value.items()}
        if isinstance(value, list):
            return [plain(each) for each in value]
        if type(value) not in _KEYS:
            return value
        kind: type[BaseModel] = type(value)
        fields = {key: plain(each) for key, each in value}
        if fields.get("hourly_production") and "unit.hourly_production" not in handles:
            fields["piecewise_production"] = fields["hourly_production"][0]
        for key, feature in _KEYS[kind].items():
            if feature not in (*handles, *_LASTING):
                fields[key] = declared(kind)[key].neutral
        if NONCONVEX not in handles and "piecewise_production" in fields:
            fields["piecewise_production"] = _convex(fields["piecewise_production"])
            if hourly := fields.get("hourly_production"):
                fields["hourly_production"] = list(map(_convex, hourly))
        return value.model_copy(update=fields)

    simple: Case = plain(case)
    runs = simple.thermal_generators or simple.combined_cycle_plants
    # A limit may name what has gone.
    lost = [k for k, group in simple.units_by_kind().items() if getattr(case, k) and not group]
    return simple if runs and not (lost and case.limits) else case


def _steps(curve: list[CostPoint]) -> list[tuple[float, float]]:
    """Each segment's slope and width."""
    return [((b.cost - a.cost) / (b.mw - a.mw), b.mw - a.mw) for a, b in pairwise(curve)]


def _is_convex(curve: list[CostPoint]) -> bool:
    return all(a[0] <= b[0] + _SLOPE_NOISE for a, b in pairwise(_steps(curve)))


def _convex(curve: list[CostPoint]) -> list[CostPoint]:
    """The curve with its slopes put in order."""
    if _is_convex(curve):
        return curve
    steps = _steps(curve)
    rises = (slope * width for (slope, _), (_, width) in zip(sorted(steps), steps, strict=True))
    costs = zip(curve, accumulate(rises, initial=curve[0].cost), strict=True)
    return [point.model_copy(update={"cost": cost}) for point, cost in costs]


def _spelt(place: Place) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)[1:]
