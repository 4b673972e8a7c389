"""Random small plants: every sound variant finds the optimum that enumeration does."""

import math
from random import Random

import pytest

from bench.checking.judge import reference_for
from bench.checking.optimum import solve_exactly
from bench.checking.random_cases import price_taking_case
from bench.checking.random_plants import SHAPES, with_move_ramps, with_outage
from cases import Offers, load_case, verify
from formulations import build, get_variant, variants
from formulations.catalogue.tight import strongest
from tests.formulations.enumeration import best_plant_cost

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")

ABLATIONS = [name for name in variants() if name.startswith("TIGHT-")]


def seeds(quick, thorough):
    slow = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, thorough)]
    return pytest.mark.parametrize("seed", [*range(quick), *slow])


def plant_case(seed, longest=8):
    rng = Random(seed)
    hours = min(rng.choice([1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 8]), longest)
    most = 16 if hours <= 4 else 7 if hours <= 6 else 4
    shapes = tuple(shape for shape in SHAPES if len(shape.configurations) <= most)
    return load_case(price_taking_case(rng, hours, 1, shapes))


def assert_optimum(case, variant, expected):
    answer = solve_exactly(build(case, variant), None, "highs")
    assert answer.cost == pytest.approx(expected, abs=0.02), variant.name
    if expected < math.inf:
        found = verify(case, answer.schedule, variant.offers)
        assert found.violations == [], variant.name
        assert found.cost == pytest.approx(expected, abs=0.02), variant.name


@seeds(25, 600)
def test_equivalent_variants_agree_with_enumeration(seed):
    case = plant_case(seed)
    expected = best_plant_cost(case, Offers.HYBRID)
    ablation = [ABLATIONS[seed % len(ABLATIONS)]] if ABLATIONS else []
    for name in ["F-1", "F-3", "F-4", "HM-3", "TIGHT", "TIGHTER", "EDGE", "EDGE-S", *ablation]:
        assert_optimum(case, get_variant(name), expected)


@seeds(15, 400)
@pytest.mark.parametrize("offers", [offers for offers in Offers if offers is not Offers.HYBRID])
def test_other_offers_agree_with_enumeration(offers, seed):
    case = plant_case(1000 + seed)
    expected = best_plant_cost(case, offers)
    for variant in (reference_for(offers), strongest(offers)):
        assert_optimum(case, variant, expected)


@seeds(20, 600)
def test_transition_ramps_and_outages_agree_with_enumeration(seed):
    rng, case = Random(seed), plant_case(2000 + seed, longest=6)
    plant = with_move_ramps(rng, case.combined_cycle_plants["CC1"])
    plant = with_outage(rng, plant, case.time_periods) if seed % 3 == 0 else plant
    case = load_case(case.model_copy(update={"combined_cycle_plants": {"CC1": plant}}))
    expected = best_plant_cost(case, Offers.HYBRID)
    for name in ["F-1", "TIGHT", "TIGHTER", "EDGE", "EDGE-S", ABLATIONS[seed % len(ABLATIONS)]]:
        assert_optimum(case, get_variant(name), expected)
    offers = list(Offers)[1 + seed % 3]
    expected = best_plant_cost(case, offers)
    for variant in (reference_for(offers), strongest(offers)):
        assert_optimum(case, variant, expected)
