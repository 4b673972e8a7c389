"""The texts of a variant's parts and of the rules around them, in the order of a page."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from cases import load_case
from formulations.approximations.components import component_model
from formulations.common import curves, fuel, reserves, switches, tiers
from formulations.common.parts import fault_of
from formulations.common.rules import is_built_in
from formulations.common.text import Entry, Setting, Text, entries, texts_of
from formulations.edge.original import flow_conservation
from formulations.ir.builder import BUILDER_TEXT
from formulations.plants import market
from formulations.plants.fleet import FLEET_TEXT, Rule, move_tiers_text
from formulations.plants.fleet_data import DERIVED_OFFERS_TEXT, FLEET_DATA_TEXT
from formulations.plants.transitions import configuration_logic
from formulations.problem import build
from formulations.system import balance, flows, limits, resources, storage
from formulations.tight.market import shifted_steps
from formulations.units import shared
from formulations.units.data import UNIT_DATA_TEXT
from formulations.units.market import STARTED_TEXT, UNIT_SUPPLY_TEXT
from formulations.units.published.carrion_arroyo import one_binary
from formulations.units.record import Units
from formulations.units.registry import DEFAULT_UNITS
from formulations.variant import Variant

Contents = dict[str, list[Entry]]
UNDOCUMENTED = "Undocumented"
_Part = Callable[..., Any]

_PERIODS_TEXT = r"""
note Periods: A period lasts $h$ hours, which is `period_minutes` over 60, and is the unit of time
throughout. A day is a block of $24 / h$ periods from the first, and the last may be shorter. So
every field, given or by default, is first converted. Those in hours (minimum times, initial times,
`lag`, `duration`) are divided by $h$, and rounded if within 0.0005 hours of a whole number of
periods, as all but `duration` must be. Those in MWh are divided by $h$. Those in MW/h, \$/h, \$/MWh
and MMBtu/h (ramps, the `cost` and `fuel` of points, the costs of renewables and stores, and all
prices and penalties but those of `limits`) are multiplied by $h$. A `loss_factor` $x$ becomes
$1 - (1 - x)^h$. Fields in MW or \$, such as start, stop and entry limits and the costs of starts
and stops, stay as they are. A field that may be one number or a list has a value for each period.

note Sources: Dai et al. is Dai, Chen, Wang, Wan and Wu, "A Tight Configuration-Component Based
Hybrid Model for Combined-Cycle Units in MISO Day-Ahead Market", whose model is F-1. The papers on
regular units could not be opened, so their rows and equation numbers follow Egret 0.6.2.
"""
_OWN_STATUS_TEXT = r"""
let A plugin's status: If it gives the turbines' starts and stops, they take the place of the sums
above. If it gives no $v$, nothing that needs $v$ exists, and `step_next` alone moves a plant on.
"""
_SAMPLE = "tiny"
_UNITS, _PLANTS = "Regular units", "Plants"


def contents(variant: Variant) -> Contents:
    """By chapter. A paragraph that several parts share stands where it is first needed."""
    setting = Setting(variant.offers, variant.binary_v, variant.binary_delta)
    common = [BUILDER_TEXT, _PERIODS_TEXT, curves.CURVES_TEXT, switches.CLOCKS_TEXT]
    common += [tiers.TIERS_TEXT, reserves.OFFERS_TEXT, fuel.FUEL_TEXT]
    page = _Page(setting)
    page.add("Conventions", *common)
    _add_units(page, _UNITS, variant.units)
    _add_unit_market(page, variant.units)
    if variant.approximation is None:
        _add_plants(page, variant)
    else:
        page.add_parts(_PLANTS, variant.approximation)
        if variant.approximation is component_model and variant.units != DEFAULT_UNITS:
            _add_units(page, "Turbines as units of the default model", DEFAULT_UNITS)
    page.add("Renewables, loads and storage", resources.RESOURCES_TEXT, storage.STORAGE_TEXT)
    page.add("The system", balance.BALANCE_TEXT, flows.FLOWS_TEXT, limits.LIMITS_TEXT)
    if page.has_plugin_parts:
        page.chapters[UNDOCUMENTED] += _unnamed_families(variant, page.chapters)
    return page.chapters


def families(chapters: Contents) -> set[tuple[str, str]]:
    """Each as `column` or `row`, and its name."""
    return {(e.kind, name) for own in chapters.values() for e in own for name in e.families}


def _unnamed_families(variant: Variant, chapters: Contents) -> list[Entry]:
    """No test holds a plugin's text against its code, so a small case does."""
    try:
        model = build(load_case(_SAMPLE), variant).model
    except Exception as error:
        said = f"Building `{_SAMPLE}` raised {type(error).__name__}, so texts may omit families."
        return [Entry("note", "Not compared with the code", (said,))]
    named, said = families(chapters), f"Written in the case `{_SAMPLE}`, and in no text."
    written = [("column", b.name) for b in model.column_blocks]
    written += [("row", b.name) for b in model.row_blocks]
    return [Entry(*family, (said,)) for family in dict.fromkeys(written) if family not in named]


class _Page:
    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.has_plugin_parts = False
        # What is missing comes first, so that nobody takes the rest for the whole.
        self.chapters: Contents = {UNDOCUMENTED: []}

    def add(self, chapter: str, *texts: Text) -> None:
        subject = chapter.partition(":")[0]
        for entry in self._entries(texts):
            seen = (own for title, own in self.chapters.items() if title.startswith(subject))
            if not any(entry in own for own in seen):
                self.chapters.setdefault(chapter, []).append(entry)

    def add_parts(self, chapter: str, *parts: _Part) -> None:
        for part in parts:
            texts = texts_of(part) or ()
            self.has_plugin_parts |= not is_built_in(part)
            try:
                if not list(self._entries(texts)):
                    self.chapters[UNDOCUMENTED].append(_undocumented(chapter, part))
            except ValueError as error:
                raise fault_of(part, f"has a text that {error}") from None
            self.add(chapter, *texts)
            provided = self.setting.provided.union(getattr(part, "provides", ()))
            self.setting = replace(self.setting, provided=provided)

    def _entries(self, texts: Iterable[Text]) -> Iterator[Entry]:
        for text in texts:
            yield from entries(text if isinstance(text, str) else text(self.setting))


def _undocumented(chapter: str, part: _Part) -> Entry:
    function = getattr(part, "func", part)
    name = getattr(function, "__name__", type(function).__name__)
    said = f"{chapter}. This part has no text, so its columns, costs and rows are not shown."
    if inspect.isroutine(function) and not hasattr(function, "__wrapped__") and function.__doc__:
        said += f" Its docstring: {' '.join(function.__doc__.split())}".replace("$", r"\$")
    return Entry("note", name, (said.replace("`", "'"),))


def _add_units(page: _Page, chapter: str, units: Units) -> None:
    ours = is_built_in(units.status)
    has_switches = units.status is not one_binary if ours else None
    page.setting = replace(page.setting, unit_switches=has_switches)
    page.add(chapter, UNIT_DATA_TEXT)
    page.add_parts(chapter, *units.parts)
    page.add(chapter, shared.SETTLED_TEXT, shared.HOURLY_LIMITS_TEXT, shared.stops_text)


def _add_unit_market(page: _Page, units: Units) -> None:
    exact = page.setting.unit_switches and is_built_in(units.minimum_times)
    page.add(f"{_UNITS}: market rules and supply", STARTED_TEXT * (not exact), UNIT_SUPPLY_TEXT)


def _add_plants(page: _Page, variant: Variant) -> None:
    offers, rules = variant.offers, f"{_PLANTS}: market rules and supply"
    derived = not (offers.limits_on_turbines and offers.start_costs_on_turbines)
    page.add(_PLANTS, FLEET_DATA_TEXT, DERIVED_OFFERS_TEXT * derived, move_tiers_text)
    page.add_parts(_PLANTS, variant.status)
    page.add(_PLANTS, FLEET_TEXT, _OWN_STATUS_TEXT * (not is_built_in(variant.status)))
    for part in (variant.output, *variant.parts):
        page.add_parts(rules if part is variant.product_limits else _PLANTS, part)
    page.add_parts(rules, variant.fuel)
    conserved = configuration_logic in variant.logic or flow_conservation in variant.logic
    round_trips = not variant.binary_v and Rule.NETWORK_FLOW not in page.setting.provided
    page.add(
        rules,
        market.STEP_ENTERED_TEXT * (variant.status is not shifted_steps),
        market.STEP_LEFT_TEXT * (not conserved),
        market.REAL_MOVE_TEXT * round_trips,
        market.PLANT_SUPPLY_TEXT,
    )
