"""The rows that limit reserve products near a start or a stop."""

import json
from pathlib import Path
from random import Random

import numpy as np
import pytest

import bench
from bench.decomposition.pricing import MilpPricer
from bench.tightness.shares import block_of
from cases import Case
from formulations import build
from formulations.ir import Owner

CASE = Path(__file__).parents[2] / "data" / "market" / "products.json"


def test_they_raise_the_bound():
    plain, more = (
        bench.solve(CASE, name, relax=True) for name in ("TIGHT", "TIGHT:units=products")
    )
    assert more.objective - plain.objective == pytest.approx(98.59, abs=0.01)


def slow_unit_case(rng):
    draft = json.loads(CASE.read_text())
    unit = draft["thermal_generators"]["steam"]
    low = unit["power_output_minimum"]
    unit["time_up_minimum"] = rng.choice([1, 2, 3, 4, 5])
    unit["reserve_in_ramp_down"] = rng.random() < 0.5
    unit["ramp_limits_hold"] = rng.choice(["always", "while-on", "except-initial-start"])
    unit["hourly_minimum"] = [low + rng.choice([0, 0, 0, 7]) for _ in range(8)]
    for key in ("ramp_up_limit", "ramp_down_limit"):
        unit[key] = rng.choice([5, 12, 30])
    for key in ("ramp_startup_limit", "ramp_shutdown_limit"):
        unit[key] = low + rng.choice([0, 8, 25])
    unit["reserve_offers"] = {
        name: {"maximum": [rng.choice([4, 15, 40]) for _ in range(8)]}
        for name in draft["reserve_products"]
    }
    return Case.model_validate(draft | {"combined_cycle_plants": {}})


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 40))]
)
def test_no_schedule_of_the_default_model_breaks_one(seed):
    case, steam = slow_unit_case(Random(seed)), Owner("thermal_generators", "steam")
    plain, more = (
        block_of(build(case, n).model, steam).model for n in ("F-1", "F-1:units=products")
    )
    model = build(case, "F-1:units=products").model
    new = np.zeros(len(model.row_lower), dtype=bool)
    for block in model.row_blocks:
        new[block.span] = block.name.startswith(("unit_product_switch", "unit_product_descent"))
    rows = np.flatnonzero(new[model.row_owner == model.owners.index(steam)])
    assert len(rows)
    pricer = MilpPricer(plain)
    for row in rows:
        _, least = pricer.minimise(-more.matrix[[row]].toarray()[0], exact=True)
        assert -least <= more.row_upper[row] + 1e-5
