"""Small cases with every kind of unit and market rule."""

import json
from functools import cache
from pathlib import Path
from random import Random

from bench.checking.random_cases import random_case, random_system, random_unit_case
from bench.checking.random_rules import with_market_rules
from cases import Case

ROOT = Path(__file__).parents[4]
# Draws that between them write every family, the richest first. A new family may need another.
SEEDS = [119, 116, 19, 151, 15, 96, 35, 74, 29, 0, 8, "rare"]


def rare_case():
    """Two sizes of offline offer, a slow stop, and counted moves between twin configurations."""
    draft = json.loads((ROOT / "tests" / "data" / "market" / "products.json").read_text())
    offers = {"regulation up": {"offline_maximum": 5}, "spinning": {"offline_maximum": 9}}
    draft["thermal_generators"]["peaker"]["reserve_offers"] = offers
    steam = draft["thermal_generators"]["steam"]
    steam |= {"time_up_minimum": 4, "ramp_down_limit": 5}
    steam["ramp_shutdown_limit"] = steam["power_output_minimum"]
    name, plant = next(iter(draft["combined_cycle_plants"].items()))
    key = next(key for key, offer in plant["configurations"].items() if offer["turbines"])
    plant["configurations"]["twin"] = plant["configurations"][key]
    plant["transitions"] += [{"from": key, "to": "twin"}, {"from": "twin", "to": key}]
    terms = [{"plant": name, "quantity": "moves"}]
    draft["limits"] = {"moves": {"per": "day", "maximum": 3, "terms": terms}}
    return Case.model_validate(draft)


@cache
def drawn(seed):
    if seed == "rare":
        return rare_case()
    rng = Random(seed)
    case = (random_case, random_unit_case, random_system)[seed % 3](rng)
    return with_market_rules(rng, case) if seed % 2 else case
