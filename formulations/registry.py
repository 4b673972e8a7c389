"""The variants known by name."""

import warnings

from cases.errors import InputError, did_you_mean
from formulations.catalogue.approximations import APPROXIMATIONS
from formulations.catalogue.fan_guan import EDGE_VARIANTS
from formulations.catalogue.paper import CFBM_STOPS, PAPER_VARIANTS
from formulations.catalogue.tight import CFBM_TIGHT, TIGHT_PLAIN, TIGHT_VARIANTS, TIGHTER
from formulations.units.registry import get_units
from formulations.variant import UNITS_OPTION, Variant

_BUILT_IN = {variant.name.casefold(): variant for variant in (*PAPER_VARIANTS, *TIGHT_VARIANTS)}
# Plugins were free to use these names in release 0.1, so they still may.
_NEWER = {
    v.name.casefold(): v
    for v in (CFBM_TIGHT, CFBM_STOPS, TIGHT_PLAIN, TIGHTER, *EDGE_VARIANTS, *APPROXIMATIONS)
}
_VARIANTS = _BUILT_IN | _NEWER


def register_variant(variant: Variant) -> Variant:
    """Make a variant known by its name. One's own may be registered again, as in a notebook."""
    if not isinstance(variant, Variant):
        raise InputError('Register a Variant, such as get_variant("F-1").plus("mine", my_part).')
    if not variant.name.strip():
        raise InputError("A variant needs a name.")
    if variant.name.casefold() in (_BUILT_IN | _NEWER if variant.program else _BUILT_IN):
        raise InputError(f"{variant.name!r} is a built-in variant. Give yours another name.")
    if _NEWER.get(variant.name.casefold(), variant) != variant:
        warnings.warn(
            f"Your variant {variant.name!r} hides the built-in one. Give it another name, so that "
            "its results are not taken for that one's.",
            stacklevel=2,
        )
    _VARIANTS[variant.name.casefold()] = variant
    return variant


def get_variant(name: str) -> Variant:
    """The variant of this name, in upper or lower case. `NAME:units=MODEL` changes its units."""
    if name.casefold() in _VARIANTS:
        return _VARIANTS[name.casefold()]
    base, colon, option = name.rpartition(":")
    key, equals, units = (word.strip() for word in option.partition("="))
    if f"{colon}{key.casefold()}{equals}" == UNITS_OPTION:
        if UNITS_OPTION in base.casefold() and base.casefold() not in _VARIANTS:
            raise InputError(f"{name}: name one model of regular units, as in F-1:units=KOW.")
        return get_variant(base).with_units(get_units(units))
    if name.casefold().endswith(".toml"):
        raise InputError(f"{name}: load a program's file with --plugin, and then give its `name`.")
    if base.casefold() in _VARIANTS:
        raise InputError(f"{name}: the only option of a variant is units, as in {base}:units=KOW.")
    raise InputError(f"Unknown formulation {name!r}. {did_you_mean(name, variants())}")


def variants() -> dict[str, Variant]:
    """Every registered variant, by name."""
    return {variant.name: variant for variant in _VARIANTS.values()}
