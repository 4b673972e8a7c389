"""Users' own unit models: the record, the registry, the shared rules and the manual."""

import re
from dataclasses import fields
from pathlib import Path
from random import Random

import pytest

from bench.checking.random_cases import random_unit_case
from cases import InputError, load_case
from formulations import (
    Units,
    UnitStatus,
    build,
    get_units,
    get_variant,
    register_units,
    unit_models,
)
from formulations.units import registry
from tests.formulations.units.enumeration import best_unit_cost
from tests.formulations.units.test_models import CASE, PINNED, optimum

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")

MANUAL = (Path(__file__).parents[3] / "docs" / "units.md").read_text("utf-8")
F1, DEFAULT, CA = get_variant("F-1"), get_units("default"), get_units("ca")


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_MODELS", dict(registry._MODELS))


def unbounded_status(units):
    """Knows nothing of must-run, commitments, outages or switches that cannot be made."""
    on, starts, stops = (
        units.variables(name, units.labels, upper=1, integer=True) for name in ("u", "v", "w")
    )
    change = on - on.earlier(initial=units.data.clocks.on_t0)
    units.require("logic", change.equals(starts - stops))
    return UnitStatus(on, starts, stops)


def assert_exact(model, seeds):
    for seed in seeds:
        case = load_case(random_unit_case(Random(seed), 1))
        assert optimum(case, model) == pytest.approx(best_unit_cost(case), abs=0.02), seed


@pytest.mark.parametrize("base", ["default", "MLR"])
def test_the_shared_rules_hold_under_a_status_of_ones_own(base):
    register_units(get_units(base).but("mine", status=unbounded_status))
    assert_exact("mine", range(14))


@pytest.mark.parametrize(
    ("base", "field", "giver"),
    [
        ("default", "minimum_times", "CA"),
        ("default", "start_costs", "MLR"),
        ("CA", "status", "MLR"),
    ],
)
def test_the_first_three_parts_mix_freely(base, field, giver):
    register_units(get_units(base).but("mixed", **{field: getattr(get_units(giver), field)}))
    assert_exact("mixed", range(8))


def test_the_manuals_example_runs_and_is_exact():
    (code,) = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    exec(code, {})
    (name,) = unit_models().keys() - {*PINNED, "products"}
    assert_exact(name, range(14))
    assert "unit_stop" not in [
        b.name for b in build(load_case(CASE), f"F-1:units={name}").model.column_blocks
    ]


def test_the_manual_lists_all_that_a_part_may_use():
    seen = []
    build(load_case(CASE), F1.with_units(DEFAULT.plus("spy", seen.append)))
    (units,) = seen
    data = units.data
    holders = {"units": units, "data": data}
    holders |= {name: getattr(data, name) for name in ("clocks", "ramps", "curves", "tiers")}
    offered = {
        f"{prefix}.{name}"
        for prefix, holder in holders.items()
        for name in dir(holder)
        if not name.startswith("_") and name not in ("of", "hourly")
    }
    reference = MANUAL[MANUAL.index("## What a part may use") :]
    assert set(re.findall(rf"`((?:{'|'.join(holders)})\.\w+)", reference)) == offered
    assert all(f"`{field.name}`" in MANUAL for field in fields(Units))


def test_the_manual_shows_the_pinned_figures():
    for model, (bound, size) in PINNED.items():
        assert f"| {model} | {' | '.join(f'{n:,}' for n in size)} | {bound:,.2f} |" in MANUAL


def test_names_ignore_case_and_ones_own_may_be_registered_again():
    register_units(CA.but("Mine"))
    again = register_units(DEFAULT.but("mine"))
    assert get_units("MINE") is again


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: get_units("KWO"), "Did you mean 'KOW'"),
        (lambda: register_units(CA.but("kow")), "built-in"),
        (lambda: register_units(CA.but("a:b")), "cannot name"),
        (lambda: register_units(CA.but("")), "cannot name"),
        (lambda: register_units(F1), "Register a Units"),
        (lambda: CA.but("x", ramps=print), "Did you mean 'ramping'"),
        (lambda: CA.but("x", ramping=None), "ramping cannot be None"),
        (lambda: CA.but("x", extras=print), "give a tuple"),
        (lambda: CA.but("x", print), "by keyword"),
    ],
)
def test_mistakes_in_a_record(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ramping": DEFAULT.ramping}, "status part provides none"),
        ({"status": lambda units: None}, r"test_parts.py, line \d+: .* gives no status"),
        ({"output": lambda units: units.on.total()}, "a row per unit"),
        ({"capacity": lambda units: None}, "for the reserve"),
        ({"minimum_times": lambda units: units.level}, "power before a part has provided it"),
        ({"ramping": lambda units: units.power <= 5}, "hands back its rows"),
    ],
)
def test_mistakes_in_a_part(changes, message):
    with pytest.raises(InputError, match=message):
        build(load_case(CASE), F1.with_units(CA.but("mine", **changes)))
