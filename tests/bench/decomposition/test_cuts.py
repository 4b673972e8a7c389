"""Cuts break the LP's solution, and no solution of the model."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

import bench
from bench.basics.work import WorkClock
from bench.checking.random_cases import random_system
from bench.checking.random_rules import with_market_rules
from bench.decomposition.blocks import BlockModel
from bench.decomposition.cuts import MirSeparator
from bench.solvers import Settings, get_solver
from formulations import build
from formulations.ir.pinning import with_rows
from tests.bench.solving.samples import case_of, model, unit

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")
solve = get_solver("highs").solve


def checked_cuts(whole, linking, most):
    """How many cuts there were. Each is held against the most that its terms can come to."""
    if (x := solve(whole.relaxed(), Settings()).x) is None:
        return 0
    terms, upper = MirSeparator(whole, linking).cuts(x, most, WorkClock())
    assert (terms @ x > upper).all()
    for row, limit in zip(terms.toarray(), upper, strict=True):
        found = solve(replace(whole, cost=-row, offset=0.0), Settings())
        assert found.objective is None or -found.objective <= limit + 1e-5 * abs(row).max()
    return len(upper)


def test_a_load_of_one_and_a_half_units_needs_two():
    curve = [{"mw": 10, "cost": 1000}, {"mw": 100, "cost": 1090}]
    like = unit(1, power_output_minimum=10, power_output_t0=10, piecewise_production=curve)
    system = BlockModel(build(case_of([150], dict.fromkeys("abc", like)), "TIGHT"))
    separator, cut, costs = MirSeparator(system.model, system.linking), system.model.relaxed(), []
    for _ in range(8):
        costs.append((relaxed := solve(cut, Settings())).objective)
        terms, upper = separator.cuts(relaxed.x, 5, WorkClock())
        cut = with_rows(cut, terms, np.full(len(upper), -np.inf), upper)
    assert (costs[0], costs[-1]) == pytest.approx((1635, 2130), abs=0.01)


@pytest.mark.parametrize(
    "seeds", [range(25), pytest.param(range(25, 1500), marks=pytest.mark.slow)]
)
def test_cuts_of_random_matrices_keep_every_solution(seeds):
    count = 0
    for random in map(np.random.default_rng, seeds):
        matrix = random.normal(size=(6, 8)).round(1) * (random.random((6, 8)) < 0.5)
        integer = random.random(8) < 0.5
        at = matrix @ random.integers(0, 3, 8)
        low, high = at - random.choice([0, 0.7, np.inf], 6), at + random.choice([0, 0.4], 6)
        rows = list(zip(low, matrix, high, strict=True))
        whole = model(random.normal(size=8), rows, upper=2.5, integer=integer)
        count += checked_cuts(replace(whole, lower=whole.lower - 1), 3, 2)
    assert count > len(seeds) / 2


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 200), marks=pytest.mark.slow)])
def test_cuts_of_random_markets_keep_every_schedule(seeds):
    count = 0
    for seed in seeds:
        case = random_system(random := Random(seed))
        case = bench.load_case(with_market_rules(random, case) if seed % 2 else case)
        system = BlockModel(build(case, ["TIGHT", "F-1"][seed // 2 % 2], flow_limits=[]))
        count += checked_cuts(system.model, system.linking, 2)
    assert count > len(seeds) / 4
