"""The legal schedules in a variant's own columns, whatever rows the variant writes on them."""

from dataclasses import replace
from typing import Any, NamedTuple

from bench.checking.judge import reference_for
from bench.solutions.timetable import PLANTS, UNITS
from formulations import Variant
from formulations.catalogue.fan_guan import EDGE_VARIANTS
from formulations.catalogue.tight import TIGHT, strongest
from formulations.common.rules import is_built_in

# Each sound part of these fields states its rule by itself, in columns of its own.
_KEPT = ("production_cost", "capacity", "move_ramps", "start_costs", "product_limits", "fuel")
_OTHERS = ("status", "output", "one_configuration", "logic", "exclusion", "ramping", "limits")


class Legal(NamedTuple):
    """A variant whose integer solutions are the legal schedules, but for `unsure` kinds of owner.

    Only a plugin understands those owners' columns, so they keep its rows. `tight` has the same
    schedules at the same cost, and is quicker to price, but lacks some of the columns.
    """

    variant: Variant
    tight: Variant
    unsure: frozenset[str]


def legal_twin(variant: Variant) -> Legal:
    """Its status and output under sound rows: F-5 admits too much, and a plugin may too little."""
    units = replace(variant.units, extras=tuple(filter(is_built_in, variant.units.extras)))
    unsure = frozenset([] if all(map(is_built_in, units.parts)) else [UNITS])
    units = variant.units if unsure else units
    if not (is_built_in(variant.status) and is_built_in(variant.output)):
        own = replace(variant, units=units)
        return Legal(own, own, unsure | {PLANTS})
    sources = [*_models(variant), *(one for one in EDGE_VARIANTS if one.offers == variant.offers)]
    kept: dict[str, Any] = {
        field: getattr(variant, field) for field in _KEPT if _is_from(sources, variant, field)
    }
    twin = reference_for(variant.offers).but(
        variant.name,
        status=variant.status,
        output=variant.output,
        units=units,
        # These hold for all of F-1's integer solutions, and spare most of the branching.
        exclusion=TIGHT.exclusion,
        ramping=TIGHT.ramping,
        binary_v=False,
        extras=tuple(filter(is_built_in, variant.extras)),
        **kept,
    )
    tight = replace(strongest(variant.offers), status=variant.status, units=units)
    return Legal(twin, tight, unsure)


def is_sound(variant: Variant) -> bool:
    """Whether it only mixes the parts of F-1 and TIGHT, any of which can stand for another."""
    added: tuple[Any, ...] = (*variant.extras, *variant.units.parts)
    mixed = all(_is_from(_models(variant), variant, field) for field in (*_KEPT, *_OTHERS))
    return mixed and all(map(is_built_in, added))


def _models(variant: Variant) -> list[Variant]:
    return [reference_for(variant.offers), strongest(variant.offers)]


def _is_from(sources: list[Variant], variant: Variant, field: str) -> bool:
    return any(getattr(variant, field) == getattr(source, field) for source in sources)
