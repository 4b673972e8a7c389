"""Make a failing case smaller for as long as it fails in the same way."""

import copy
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from pydantic import ValidationError

from bench.checking.judge import Fault
from bench.checking.paths import Paths
from bench.checking.random_cases import MARKET
from cases import Case, CaseWarning, InputError, load_case

# A case as JSON data, whose plants also carry the path they are pinned to, if any.
Draft = dict[str, Any]
Edit = Callable[[Draft], None]
Retry = Callable[[Case, Paths | None], Fault | None]

MAXIMUM_TRIES = 120
_PLANTS = "combined_cycle_plants"
_HOURLY = ("demand", "reserves", "power_output_minimum", "power_output_maximum", "cost", "path")
_LEFT_OUT = None
_LOOSE = 1000.0
_PLAINEST: dict[str, dict[str, Any]] = {
    "turbines": {
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "startup": [{"lag": 1, "cost": 0.0}],
        **dict.fromkeys(["time_up_t0", "time_down_t0", "shutdown_cost"], _LEFT_OUT),
        **dict.fromkeys(["starts_maximum", "energy_maximum"], _LEFT_OUT),
    },
    "configurations": {
        **dict.fromkeys(["ramp_up_limit", "ramp_down_limit", "ramp_startup_limit"], _LOOSE),
        **dict.fromkeys(["power_output_minimum", "power_output_maximum"], _LEFT_OUT),
        **dict.fromkeys(["time_up_minimum", "time_down_minimum", "output_shares"], _LEFT_OUT),
        **dict.fromkeys(["time_up_t0", "time_down_t0"], _LEFT_OUT),
        **dict.fromkeys(["starts_maximum", "energy_maximum"], _LEFT_OUT),
    },
}


def shrink(fault: Fault, retry: Retry) -> Fault:
    """The smallest fault found; if possible one that a plain solve shows, with nothing pinned."""
    fault = _smaller(fault, retry)
    if fault.pinned is not None:
        for edit in (_unpin, partial(_demand_output, fault)):
            if free := _attempt(fault, edit, retry):
                return _smaller(free, retry)
    return fault


def _smaller(fault: Fault, retry: Retry) -> Fault:
    tries, progress = 0, True
    while progress:
        progress = False
        for edit in _edits(_draft(fault)):
            tries += 1
            if tries > MAXIMUM_TRIES:
                return fault
            if smaller := _attempt(fault, edit, retry):
                fault, progress = smaller, True
    return fault


def _draft(fault: Fault) -> Draft:
    draft = fault.case.model_dump(by_alias=True, exclude_defaults=True)
    for name, path in (fault.pinned or {}).items():
        draft[_PLANTS][name]["path"] = list(path)
    return draft


def _attempt(fault: Fault, edit: Edit, retry: Retry) -> Fault | None:
    before = _draft(fault)
    draft = copy.deepcopy(before)
    edit(draft)
    if draft == before:
        return None
    paths = {name: plant.pop("path") for name, plant in draft[_PLANTS].items() if "path" in plant}
    try:
        with warnings.catch_warnings(action="ignore", category=CaseWarning):
            case = load_case(Case.model_validate(draft))
    except (InputError, ValidationError):
        return None
    return retry(case, paths or None)


def _edits(draft: Draft) -> Iterator[Edit]:
    """Large cuts first. An edit whose target has gone in the meantime changes nothing."""
    hours = draft["time_periods"]
    yield from (partial(_drop_plant, name) for name in draft[_PLANTS] if len(draft[_PLANTS]) > 1)
    yield from (partial(_keep_hours, slice(count)) for count in range(1, hours))
    if hours > 1:
        yield partial(_keep_hours, slice(1, None))
    yield _drop_reserves
    for name, plant in draft[_PLANTS].items():
        for key in reversed(plant["configurations"]):
            yield partial(_in_plant, name, partial(_drop_configuration, key))
        for group, plainest in _PLAINEST.items():
            present = [key for key in plainest if any(key in o for o in plant[group].values())]
            for keys in (present, *([key] for key in present)):
                yield partial(_in_plant, name, partial(_make_plain, group, keys))
        for move in plant["transitions"]:
            yield partial(_in_plant, name, partial(_drop_transition, move))


def _in_plant(name: str, edit: Edit, draft: Draft) -> None:
    if name in draft[_PLANTS]:
        edit(draft[_PLANTS][name])


def _drop_plant(name: str, draft: Draft) -> None:
    if len(draft[_PLANTS]) > 1:
        draft[_PLANTS].pop(name, None)


def _keep_hours(kept: slice, draft: Draft) -> None:
    plants = draft[_PLANTS].values()
    offers = [offer for plant in plants for offer in plant["configurations"].values()]
    for holder in (draft, *draft.get("renewable_generators", {}).values(), *plants, *offers):
        holder.update({key: holder[key][kept] for key in _HOURLY if key in holder})
    draft["time_periods"] = len(draft["demand"])


def _drop_reserves(draft: Draft) -> None:
    draft["reserves"] = [0.0] * draft["time_periods"]


def _drop_configuration(name: str, plant: Draft) -> None:
    offers = plant["configurations"]
    in_use = (plant["configuration_t0"], *plant.get("path", ()))
    if name in in_use or not offers.get(name, {}).get("turbines"):
        return
    del offers[name]
    plant["transitions"] = [m for m in plant["transitions"] if name not in (m["from"], m["to"])]
    used = {turbine for offer in offers.values() for turbine in offer["turbines"]}
    plant["turbines"] = {key: offer for key, offer in plant["turbines"].items() if key in used}


def _drop_transition(move: Draft, plant: Draft) -> None:
    plant["transitions"] = [other for other in plant["transitions"] if other != move]


def _make_plain(group: str, keys: list[str], plant: Draft) -> None:
    for offer in plant[group].values():
        for key in offer.keys() & keys:
            offer[key] = _PLAINEST[group][key]
            if offer[key] is _LEFT_OUT:
                del offer[key]


def _unpin(draft: Draft) -> None:
    for plant in draft[_PLANTS].values():
        del plant["path"]


def _demand_output(fault: Fault, draft: Draft) -> None:
    """Replace the market by a load that wants just what the faulty schedule produces."""
    _unpin(draft)
    plants = fault.schedule.combined_cycle_plants.values()
    draft["demand"] = [sum(mw) for mw in zip(*(plant.power for plant in plants), strict=True)]
    draft["renewable_generators"].pop(MARKET)
    draft.setdefault("penalties", {})["balance"] = 1000.0
