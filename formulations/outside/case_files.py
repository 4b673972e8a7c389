"""The case as a program gets it: as JSON, and as one table of numbers."""

import csv
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from cases.model import Case, Plant
from cases.offers import Offers, with_derived_offers

_INDICES = ("i", "j", "k", "l")
# The keys whose values are names, with the key of what they name.
_REFERENCES = {
    **dict.fromkeys(("configuration_t0", "from", "to", "configuration"), "configurations"),
    **dict.fromkeys(("turbines", "output_shares", "turbine"), "turbines"),
    **dict.fromkeys(("reserve_offers", "products", "product"), "reserve_products"),
    **{"unit": "thermal_generators", "plant": "combined_cycle_plants"},
    **{"renewable": "renewable_generators", "storage": "storage_units"},
}
_BY_NAME = {*_REFERENCES.values(), "price_sensitive_loads", "reserve_requirements", "limits"}
_NOT_NUMBERS = ("name", "source", "network")


def numbered(names: Mapping[str, object]) -> dict[str, int]:
    """Numbers from 1 in the order of the names, which a JSON reader cannot lose."""
    return {name: number for number, name in enumerate(sorted(names), 1)}


def numbered_states(plant: Plant) -> dict[str, int]:
    """The configurations, then the steps of each transition in turn."""
    steps = (step for move in plant.transitions for step in move.steps)
    return {name: n for n, name in enumerate([*sorted(plant.configurations), *steps], 1)}


def as_given(case: Case, offers: Offers) -> Case:
    """Without the commitments and renewables' costs that ccbench adds, and with all offers."""
    units, sources = case.thermal_generators.items(), case.renewable_generators.items()
    changes: dict[str, Any] = {
        "thermal_generators": {n: u.model_copy(update={"commitment": None}) for n, u in units},
        "renewable_generators": {n: r.model_copy(update={"cost": None}) for n, r in sources},
    }
    if offers is not Offers.HYBRID:
        plants = case.combined_cycle_plants.items()
        changes["combined_cycle_plants"] = {n: with_derived_offers(p) for n, p in plants}
    return case.model_copy(update=changes)


def write_case_files(case: Case, as_json: Path, as_table: Path) -> None:
    """Every default is spelt out, and names are in order."""
    data = case.model_dump(mode="json", by_alias=True)
    as_json.write_text(json.dumps(data, sort_keys=True), "ascii")
    names = {key: numbered(value) for key, value in data.items() if key in _BY_NAME}
    plants = {
        name: {"configurations": numbered_states(plant), "turbines": numbered(plant.turbines)}
        for name, plant in case.combined_cycle_plants.items()
    }

    def rows(
        value: Any, keys: tuple[str, ...], at: tuple[int, ...], names: dict[str, dict[str, int]]
    ) -> Iterator[tuple[str, tuple[int, ...], float]]:
        """`value` is a part, a series or a single value."""
        if isinstance(value, list):
            for number, each in enumerate(value, 1):
                yield from rows(each, keys, (*at, number), names)
        elif isinstance(value, dict):
            names = names | plants.get(value.get("plant", ""), {})
            for key, inner in sorted(value.items()):
                if key in _NOT_NUMBERS:
                    continue
                if not isinstance(inner, dict) or key == "penalties":
                    yield from rows(inner, (*keys, key), at, names)
                    continue
                for name, each in sorted(inner.items()):
                    own = plants[name] if key == "combined_cycle_plants" else {}
                    place = (*at, names[_REFERENCES.get(key) or key][name])
                    yield ".".join((*keys, key)), place, each if key == "output_shares" else 1
                    if key != "output_shares":
                        yield from rows(each, (*keys, key), place, names | own)
        elif isinstance(value, str) and keys[-1] in _REFERENCES:
            yield ".".join(keys), at, names[_REFERENCES[keys[-1]]][value]
        elif isinstance(value, str):
            yield f"{'.'.join(keys)}={value}", at, 1
        elif value is not None:
            yield ".".join(keys), at, +value

    with as_table.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(("key", *_INDICES, "value"))
        for key, at, number in rows(data, (), (), names):
            table.writerow((key, *at, *[0] * (len(_INDICES) - len(at)), number))
