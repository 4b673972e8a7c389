"""What each of TIGHTER's two parts adds to TIGHT's bound. test_equivalence.py has its validity."""

from pathlib import Path

import pytest

import bench
from formulations import build, get_variant
from formulations.catalogue.tight import TIGHTER
from formulations.tight.paths import wait_in_configuration, warm_paths

MARKET = Path(__file__).parents[1] / "data" / "market"
TIGHT = get_variant("TIGHT")


def bound(name, variant):
    return bench.solve(MARKET / f"{name}.json", variant, relax=True).objective


@pytest.mark.parametrize(
    ("name", "parts", "gain"),
    [
        ("flows", [warm_paths], 187.9),
        ("minutes", [wait_in_configuration], 702.5),
        ("products", TIGHTER.extras[1:], 1422.8),
    ],
)
def test_the_gain_in_bound(name, parts, gain):
    more = bound(name, TIGHT.plus("more", *parts)) - bound(name, TIGHT)
    assert more == pytest.approx(gain, abs=0.1)


@pytest.mark.parametrize("name", ["CFBM", "F-1"])
def test_a_part_adds_nothing_where_its_rule_or_columns_are_absent(name):
    case, variant = bench.load_case("tiny"), get_variant(name)
    parts = [warm_paths, *[wait_in_configuration] * (name == "CFBM")]
    assert build(case, variant.plus("more", *parts)).model.size == build(case, variant).model.size
