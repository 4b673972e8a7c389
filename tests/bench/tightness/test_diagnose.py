"""`diagnose` points at weaknesses that were put there, and what it prints is true."""

import re
from dataclasses import fields, replace
from pathlib import Path
from random import Random

import highspy
import numpy as np
import pytest

import bench
from bench.checking.random_cases import random_system
from bench.checking.random_rules import with_market_rules
from bench.solvers import Settings, get_solver
from bench.storage.records import Status
from bench.tightness import diagnose
from bench.tightness.legal import is_sound
from cases import Case, InputError, load_case
from formulations import build, get_variant
from formulations.ir.export import names_of
from tests.formulations.outside.samples import LP, writing

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")
F1, TIGHT = get_variant("F-1"), get_variant("TIGHT")
DATA = Path(__file__).parents[2] / "data"


def plant(*, ramp=100, entry=150, no_load=1000, starts=((1, 0),), on=False):
    curve = [{"mw": 50, "cost": no_load}, {"mw": 150, "cost": no_load + 1000}]
    tiers = [{"lag": lag, "cost": cost} for lag, cost in starts]
    limits = {"ramp_up_limit": ramp, "ramp_down_limit": ramp, "ramp_startup_limit": entry}
    clock = {"time_up_t0": 9 * on, "time_down_t0": 9 * (not on), "startup": tiers}
    return {
        "turbines": {"CT": {"time_up_minimum": 1, "time_down_minimum": 1, **clock}},
        "configurations": {
            "off": {"turbines": []},
            "on": {"turbines": ["CT"], "piecewise_production": curve, **limits},
        },
        "transitions": [{"from": "off", "to": "on"}, {"from": "on", "to": "off"}],
        "configuration_t0": "on" if on else "off",
        "power_output_t0": 50 * on,
    }


def case_of(weak, demand, units=None):
    """Beside the weak plant, a dear one of which every variant is the hull."""
    plants = {"sound": plant(no_load=4000), "weak": weak}
    hours = len(demand)
    backup = {"power_output_minimum": [0] * hours, "power_output_maximum": [999] * hours}
    return load_case(
        Case.model_validate(
            {
                "name": "planted",
                "time_periods": hours,
                "demand": demand,
                "reserves": [0] * hours,
                "thermal_generators": units or {},
                "renewable_generators": {"backup": backup | {"cost": [90] * hours}},
                "combined_cycle_plants": plants,
            }
        )
    )


ENTRY = case_of(plant(entry=60), [50, 100, 150])
RAMPS = case_of(plant(ramp=10, on=True), [100, 75, 0])
MATCHING = case_of(plant(starts=((1, 0), (4, 3000))), [37.5, 0, 37.5, 75])


def maximum(case, cut, variant=F1):
    """The left side's largest value in another model, with no linking row, found by name."""
    model = build(case, variant).model
    cost = np.array([-cut.terms.get(name, 0.0) for name in names_of(model)[0]])
    assert np.count_nonzero(cost) == len(cut.terms)
    linking = model.row_owner < 0
    free = replace(
        model,
        cost=cost,
        offset=0.0,
        row_lower=np.where(linking, -np.inf, model.row_lower),
        row_upper=np.where(linking, np.inf, model.row_upper),
    )
    return -get_solver("scip").solve(free, Settings()).objective


def columns(cut):
    return {re.fullmatch(r"(\w+)\(.*,(\d+)\)", name).groups() for name in cut.terms}


def periods(cut, family):
    return sorted(int(period) for name, period in columns(cut) if name == family)


def pointed_at(case, variant):
    assert diagnose(case, TIGHT).shares == []
    found = diagnose(case, variant)
    assert found.distance > 1
    assert found.shares[0].name == found.schedule.name == "weak"
    assert found.shares[0].dollars == pytest.approx(found.distance)
    cut = found.inequality
    assert cut.legal
    assert maximum(case, cut) <= cut.upper + 1e-6 < cut.at_lp
    return cut


def test_it_points_at_a_weak_entry_limit():
    cut = pointed_at(ENTRY, "TIGHT-no-entry")
    # Output in one period, less the 90 MW that are out of reach on entry.
    assert len(periods(cut, "segment")) == 1
    assert 90 in cut.terms.values()
    assert cut.gain == pytest.approx(500 / 3)


def test_it_points_at_weak_ramps():
    cut = pointed_at(RAMPS, "TIGHT-no-ramps")
    # One ramp from the initial output, which (12) gives whole to any share that stays.
    assert (cut.terms, cut.upper) == ({"segment(weak.on.1,1)": 1}, 10)
    assert cut.gain > 1


def test_it_points_at_a_stop_that_warms_two_starts():
    cut = pointed_at(MATCHING, "TIGHT-no-matching")
    assert periods(cut, "delta")
    assert not periods(cut, "segment")
    assert cut.gain > 1


def test_the_printed_row_can_be_pasted_into_the_exported_model(tmp_path):
    found = diagnose(RAMPS, "F-1")
    row = [line for line in str(found).split("\n") if line.startswith(("  +", "  -", "  <="))]
    path = tmp_path / "model.lp"
    bounds = []
    for relax in (True, False):
        bench.export(RAMPS, path, "F-1", relax=relax)
        path.write_text(path.read_text().replace("Bounds", "\n".join([" cut:", *row, "Bounds"])))
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        assert highs.getNumCol() == build(RAMPS, F1).model.size.columns
        highs.run()
        bounds.append(highs.getObjectiveValue())
    assert bounds[0] == pytest.approx(found.lp_bound + found.inequality.gain)
    assert bounds[1] == pytest.approx(bench.solve(RAMPS, gap=0).objective)


def test_a_unit_and_a_plant_share_the_distance_to_either_hull():
    unit = {
        "power_output_minimum": 50,
        "power_output_maximum": 150,
        "piecewise_production": [{"mw": 50, "cost": 1000}, {"mw": 150, "cost": 2000}],
        "ramp_up_limit": 10,
        "ramp_down_limit": 10,
        "ramp_limits_hold": "while-on",
        "unit_on_t0": True,
        "power_output_t0": 50,
        "time_up_t0": 9,
        "time_down_t0": 0,
        "must_run": False,
        "startup": [{"lag": 1, "cost": 0}],
        **dict.fromkeys(["time_up_minimum", "time_down_minimum"], 1),
        **dict.fromkeys(["ramp_startup_limit", "ramp_shutdown_limit"], 150),
    }
    case = case_of(plant(ramp=10, on=True), [200, 75, 75], {"coal": unit})
    found = diagnose(case, "F-1:units=CA", owner="coal")
    assert {share.name for share in found.shares} == {"weak", "coal"}
    assert sum(share.dollars for share in found.shares) == pytest.approx(found.distance)
    assert sum(share.at_lp_prices for share in found.shares) <= found.distance + 1e-6
    assert sum(share.at_hull_prices for share in found.shares) >= found.distance - 1e-6
    assert found.lp_bound == pytest.approx(bench.solve(case, "F-1:units=CA", relax=True).objective)
    assert list(found.schedule.status) == ["on"]
    assert all("(coal" in name for name in found.inequality.terms)
    assert maximum(case, found.inequality, "F-1:units=CA") <= found.inequality.upper + 1e-6

    found = diagnose(case, "F-1", plants_only=True)
    assert found.hull_bound == pytest.approx(bench.hull(case, ["F-1"])[0].bound)
    assert [share.name for share in found.shares] == ["weak"]


def test_illegal_schedules_count_toward_the_distance():
    case = load_case(DATA / "two-steps-in-one-hour.json")
    found = diagnose(case, "F-5")
    assert found.remainder == pytest.approx(0, abs=0.01)
    assert maximum(case, found.inequality) <= found.inequality.upper + 1e-6
    assert maximum(case, found.inequality, "F-5") > found.inequality.upper + 0.1


def test_a_plugins_wrong_rows_prove_nothing():
    def half_a_ramp(fleet):
        rise = fleet.p - fleet.p.earlier(initial=fleet.data.p_t0)
        fleet.require("wrong", rise <= 5 + 200 * (1 - fleet.stayed))

    variant = F1.plus("cuts", half_a_ramp)
    found = diagnose(RAMPS, variant)
    assert found.inequality.legal
    assert maximum(RAMPS, found.inequality, variant) < found.inequality.upper - 1
    assert maximum(RAMPS, found.inequality) <= found.inequality.upper + 1e-6


def test_a_variant_above_the_hull_is_told_so():
    def never_on(fleet):
        fleet.require("wrong", fleet.p <= 0)

    found = diagnose(RAMPS, F1.plus("cuts", never_on))
    assert found.distance < 0
    assert min(share.dollars for share in found.shares) < 0
    assert found.inequality is None
    assert "is above the hull" in str(found)


def test_columns_that_only_a_plugin_knows_get_the_weaker_claim():
    found = diagnose(RAMPS, F1.but("mine", status=lambda fleet: F1.status(fleet)))
    assert not found.inequality.legal
    assert "that mine admits" in str(found)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"formulation": "AGG"}, "approximation"),
        ({"formulation": writing(LP)}, "outside program"),
        ({"against": writing(LP)}, "outside program"),
        ({"against": "CFBM"}, "different problems"),
        ({"against": "HM-2"}, "same parts"),
        ({"against": "TIGHT", "owner": "weak"}, "no owner"),
        ({"owner": "week"}, "weak"),
        ({"time_limit": 0}, "time limit"),
        ({"case": case_of(plant(), [5000])}, "no schedule"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        diagnose(**{"case": RAMPS, **arguments})


def test_each_swap_is_worth_what_its_own_solve_shows():
    swaps = diagnose(RAMPS, "F-1", "TIGHT")
    found = {(one.base, one.field): one for one in swaps.mixtures}
    ablated = bench.solve(RAMPS, "TIGHT-no-ramps", relax=True)
    assert found["TIGHT", "ramping"].lp_bound == pytest.approx(ablated.objective)
    assert found["TIGHT", "ramping"].size.rows == ablated.size.rows
    assert found["F-1", "ramping"].lp_bound > found["F-1", None].lp_bound + 1
    assert found["F-1", "binary_v"].size.binaries < found["F-1", None].size.binaries
    assert found["F-1", "fuel"].unchanged

    late = found["F-1", None].model_copy(update={"status": Status.TIME_LIMIT, "seconds": 59.99})
    assert "> 59.9" in str(swaps.model_copy(update={"mixtures": [late, late]}))


def test_a_swap_that_is_not_valid_alone_has_no_figures(monkeypatch):
    monkeypatch.setattr("bench.checking.shrinking.MAXIMUM_TRIES", 0)
    swaps = diagnose(DATA / "two-steps-in-one-hour.json", F1, "F-5", trials=1)
    wrong = [one for one in swaps.mixtures if one.invalid]
    assert [(one.base, one.field) for one in wrong] == [("F-1", "exclusion"), ("F-5", None)]
    assert {(one.lp_bound, one.seconds) for one in wrong} == {(None, None)}
    assert "not valid" in str(swaps)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_any_mixture_of_f1_and_tight_is_sound(seed):
    rng = Random(seed)
    parts = {field.name: getattr(rng.choice([F1, TIGHT]), field.name) for field in fields(F1)}
    mixture = replace(F1, **parts)
    assert is_sound(mixture)
    assert bench.check(mixture, trials=5, seed=seed).passed


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_random_systems_get_true_inequalities(seed):
    rng = Random(seed)
    case = load_case(with_market_rules(rng, random_system(rng)))
    name = ["F-1", "F-2", "F-5", "TIGHT-no-ramps", "CFBM", "F-1:units=CA", "EDGE"][seed % 7]
    variant = get_variant(name)
    try:
        found = diagnose(case, variant)
    except InputError as error:
        pytest.skip(str(error))
    assert found.remainder == pytest.approx(0, abs=0.05)
    if cut := found.inequality:
        sound = F1 if name in ("F-2", "F-5") else variant
        assert maximum(case, cut, sound) <= cut.upper + 1e-5 < cut.at_lp
