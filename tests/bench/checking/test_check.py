"""`check` finds the paper's two faulty variants and planted faults, and passes sound variants."""

import warnings
from pathlib import Path
from random import Random

import numpy as np
import pytest
from typer.testing import CliRunner

from bench import solve
from bench.checking import FaultKind, check
from bench.checking.account import row_lines
from bench.checking.cutting_rows import cutting_rows
from bench.checking.random_cases import random_case
from bench.cli import app
from cases import CaseWarning, InputError, load_case, load_schedule, verify
from formulations import get_variant, handles, variants
from tests.formulations.outside.samples import LP, ONE_UNIT, writing

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")
F1 = get_variant("F-1")


def no_stop_after_start(fleet):
    turbines = fleet.turbines
    fleet.require("cut", turbines.starts + turbines.stops.later() <= 1)


def one_turbine_starts_at_a_time(fleet):
    fleet.require("cut", fleet.turbines.starts[[0]] + fleet.turbines.starts[[-1]] <= 1)


def no_move_both_starts_and_stops(fleet):
    swaps = (fleet.data.turbine_starts.sum(axis=0) > 0) & (fleet.data.turbine_stops.sum(axis=0) > 0)
    fleet.require("cut", fleet.v <= 0, where=swaps[:, None])


def at_most_two_starts(fleet):
    fleet.require("cut", fleet.turbines.starts.totals(fleet.hours) <= 2)


def one_more_hour_down_after_long_stops(fleet):
    turbines = fleet.turbines
    down = turbines.clocks.minimum_down
    fleet.require("cut", turbines.stops.window(0, down) <= 1 - turbines.on, where=down >= 3)


def entry_limit_a_megawatt_low(fleet):
    data = fleet.data
    excess = np.maximum(data.p_max - np.maximum(data.entry_limit - 1, data.p_min), 0)
    fleet.require("cut", fleet.p <= data.p_max * fleet.u - excess * fleet.entered)


def ramp_down_before_leaving(fleet):
    data = fleet.data
    top = data.curves.minimum + 4 * data.ramp_down
    fleet.require("cut", fleet.p <= top + data.curves.maximum * (1 - fleet.left.later()))


def a_dollar_a_stop(fleet):
    fleet.pay(fleet.turbines.stops)


def nothing(fleet):
    pass


def kinds(result):
    return [fault.kind for fault in result.faults]


def test_random_cases_are_valid():
    for seed in range(300):
        case = random_case(Random(seed))
        with warnings.catch_warnings(action="ignore", category=CaseWarning):
            assert load_case(case).digest() == case.digest()


def test_the_command_writes_a_small_case_on_which_a_plain_solve_fails(tmp_path):
    result = CliRunner().invoke(app, ["check", "F-5", "--trials", "6", "--out", str(tmp_path)])
    assert result.exit_code == 1
    assert "F-5 admits illegal schedules" in result.output
    case = load_case(tmp_path / "admits-illegal.json")
    schedule, _, offers = load_schedule(tmp_path / "admits-illegal.schedule.json")
    assert "transition" in [found.rule for found in verify(case, schedule, offers).violations]
    (plant,) = case.combined_cycle_plants.values()
    assert case.time_periods <= 2
    assert len(plant.configurations) <= 4
    assert "pinned to" not in result.output


def test_a_sound_variant_passes_and_writes_nothing(tmp_path):
    out = tmp_path / "out"
    result = CliRunner().invoke(app, ["check", "TIGHT", "--trials", "10", "--out", str(out)])
    assert (result.exit_code, out.exists()) == (0, False)
    assert "PASS" in result.output


def test_an_invalid_cut_comes_with_a_legal_schedule():
    (fault,) = check(F1.plus("cut", no_stop_after_start), trials=4).faults
    assert fault.kind is FaultKind.CUTS_OFF_LEGAL
    assert verify(fault.case, fault.schedule).verified
    assert fault.case.time_periods == 2
    (row,) = fault.rows
    assert (row.name[:4], row.value, row.sense, row.limit) == ("cut(", 2, "<=", 1)
    assert sum(coefficient * value for coefficient, value in row.terms.values()) == 2
    assert next(row_lines(fault.rows)) == f"Cut off by {row.name}: it is 2, and must be <= 1."


def test_a_wrong_row_is_named_even_under_a_sound_familys_name():
    def slower(fleet):
        fleet.data.ramp_down = fleet.data.ramp_down / 100
        F1.ramping(fleet)

    case = load_case(Path(__file__).parents[2] / "data" / "market" / "fuel.json")
    schedule = solve(case, "TIGHT", gap="5%").schedule
    assert cutting_rows(case, F1, [F1], schedule) == ()
    rows = cutting_rows(case, F1.but("slow", ramping=handles("limits")(slower)), [F1], schedule)
    assert {row.name.partition("(")[0] for row in rows} == {"eq13_ramp_down"}


def test_a_wrong_price_is_told_from_a_cut():
    assert kinds(check(F1.plus("dear", a_dollar_a_stop), trials=2)) == [FaultKind.MISPRICES]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"variant": "F1"}, "F-1"), ({"trials": 0}, "one trial"), ({"solver": "high"}, "highs")],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        check(**{"variant": "F-1", **arguments})


@pytest.mark.slow
@pytest.mark.parametrize(
    "variant",
    [
        get_variant("F-2"),
        get_variant("F-5"),
        F1.but("no limits", limits=nothing),
        F1.but("no ramps", ramping=nothing),
    ],
    ids=lambda variant: variant.name,
)
def test_default_settings_find_illegal_schedules(variant):
    assert FaultKind.ADMITS_ILLEGAL in kinds(check(variant))


@pytest.mark.slow
@pytest.mark.parametrize(
    "cut",
    [
        one_turbine_starts_at_a_time,
        no_move_both_starts_and_stops,
        at_most_two_starts,
        one_more_hour_down_after_long_stops,
        entry_limit_a_megawatt_low,
        ramp_down_before_leaving,
    ],
)
def test_default_settings_find_subtle_invalid_cuts(cut):
    (fault,) = check(F1.plus("cut", cut)).faults
    assert fault.kind is FaultKind.CUTS_OFF_LEGAL
    assert {row.name.partition("(")[0] for row in fault.rows} == {"cut"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [n for n, v in variants().items() if n not in ("F-2", "F-5") and not v.alias_of]
)
def test_sound_variants_pass(name):
    assert check(name).passed


@pytest.mark.parametrize(
    ("wrong", "name"),
    [
        (LP.replace("- 50", "- 20"), "capacity"),
        (LP.replace("Binary", "Bounds\n unit_power(1,1) <= 25\nBinary"), "the bound of unit_power"),
    ],
)
def test_an_outside_programs_row_or_bound_is_named(wrong, name):
    (row,) = cutting_rows(ONE_UNIT, writing(wrong), [F1], solve(ONE_UNIT).schedule)
    assert row.name.startswith(name)
