"""The models of regular units known by name."""

import re

from cases.errors import InputError, did_you_mean
from formulations.units.products import product_ceilings
from formulations.units.published.carrion_arroyo import CA
from formulations.units.published.knueven_ostrowski_watson import KOW
from formulations.units.published.morales_latorre_ramos import MLR
from formulations.units.published.ostrowski_anjos_vannelli import OAV
from formulations.units.record import Units

DEFAULT_UNITS = Units(
    "default",
    "one binary, matched start costs, and segments limited along the ramps",
    source="ccbench's own choice of published rows",
)
PRODUCTS = DEFAULT_UNITS.but(
    "products",
    "the default, with reserve products limited near starts and stops",
    source="ccbench, from inequalities that `diagnose` found",
    extras=(product_ceilings,),
)

_BUILT_IN = {units.name.casefold(): units for units in (DEFAULT_UNITS, CA, OAV, MLR, KOW)}
# Released plugins were free to use the newer name, so they still may.
_MODELS = _BUILT_IN | {PRODUCTS.name: PRODUCTS}


def register_units(units: Units) -> Units:
    """Make a model known by its name. One's own may be registered again, as in a notebook."""
    if not isinstance(units, Units):
        raise InputError('Register a Units, such as get_units("KOW").plus("mine", my_part).')
    # The name becomes part of a variant's, as in F-1:units=NAME.
    if not re.fullmatch(r"[^\s:=,]([^:=,]*[^\s:=,])?", units.name):
        raise InputError(
            f"{units.name!r} cannot name a unit model. "
            "Give a name without ':', '=' or ',', and with no space at either end."
        )
    if units.name.casefold() in _BUILT_IN:
        raise InputError(f"{units.name!r} is a built-in unit model. Give yours another name.")
    _MODELS[units.name.casefold()] = units
    return units


def get_units(name: str) -> Units:
    """The model of this name, in upper or lower case."""
    if name.casefold() not in _MODELS:
        raise InputError(f"Unknown unit model {name!r}. {did_you_mean(name, unit_models())}")
    return _MODELS[name.casefold()]


def unit_models() -> dict[str, Units]:
    """Every registered model, by name."""
    return {units.name: units for units in _MODELS.values()}
