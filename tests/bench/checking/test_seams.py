"""`check` finds planted faults in unit models, transition ramps, approximations and methods."""

import warnings
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from typer.testing import CliRunner

from bench.checking import FaultKind, approximations, check
from bench.checking.account import schedule_lines
from bench.checking.random_cases import random_case, random_system, random_unit_case
from bench.checking.random_rules import with_market_rules
from bench.cli import app
from bench.solving.methods import Method, method_names, registry
from cases import CaseWarning, InputError, Schedule, load_case, verify
from formulations import build, get_units, get_variant, unit_models
from tests.cases import samples

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")
F1, KOW = get_variant("F-1"), get_units("KOW")
ILLEGAL, CUT, MISPRICED = FaultKind.ADMITS_ILLEGAL, FaultKind.CUTS_OFF_LEGAL, FaultKind.MISPRICES


def nothing(units):
    pass


def one_hour_less_up(units):
    clocks = replace(units.data.clocks, minimum_up=np.maximum(units.data.clocks.minimum_up - 1, 1))
    replace(units.switches, clocks=clocks).require_minimum_times(units.builder, "up", "down")


def reserve_never_falls(units):
    units.data.reserve_falls[:] = False
    KOW.ramping(units)


def ramps_a_megawatt_loose(units):
    units.data.ramps = replace(units.data.ramps, up=units.data.ramps.up + 1)
    KOW.ramping(units)


def no_run_of_one_hour(units):
    units.require("cut", units.starts + units.stops.later() <= 1)


def one_more_hour_down_after_long_stops(units):
    down = units.data.clocks.minimum_down
    units.require("cut", units.stops.window(0, down) <= 1 - units.on, where=down >= 3)


def starts_always_keep_the_ramp(units):
    ramps = units.data.ramps
    units.require("cut", units.level <= units.data.floor + ramps.up + 1000 * (1 - units.starts))


def always_cold(units):
    tiers = units.data.tiers
    units.pay(tiers.cost[tiers.coldest.ravel()] * units.starts)


def a_dollar_a_stop(units):
    units.pay(units.stops)


def first_hours_slopes(units):
    curves = units.data.curves
    units.data.curves = replace(curves, slope=curves.slope[:, :1])
    return KOW.output(units)


BROKEN = {
    "no minimum times": (ILLEGAL, {"minimum_times": nothing}),
    "a short minimum time": (ILLEGAL, {"minimum_times": one_hour_less_up}),
    "loose ramps": (ILLEGAL, {"ramping": ramps_a_megawatt_loose}),
    "reserve outside the ramp down": (ILLEGAL, {"ramping": reserve_never_falls}),
    "no short runs": (CUT, {"extras": (no_run_of_one_hour,)}),
    "a long minimum time": (CUT, {"extras": (one_more_hour_down_after_long_stops,)}),
    "ramps in every start": (CUT, {"extras": (starts_always_keep_the_ramp,)}),
    "cold starts": (MISPRICED, {"start_costs": always_cold}),
    "dear stops": (MISPRICED, {"extras": (a_dollar_a_stop,)}),
    "one hour's costs": (MISPRICED, {"output": first_hours_slopes}),
}


def assert_caught_and_shrunk(name, **more):
    kind, changes = BROKEN[name]
    result = check(F1.with_units(KOW.but("broken", **changes)), **more)
    (fault,) = [fault for fault in result.faults if fault.kind is kind]
    assert verify(fault.case, fault.schedule).verified == (kind is not ILLEGAL)
    assert (len(fault.case.thermal_generators), fault.case.combined_cycle_plants) == (1, {})
    assert fault.case.time_periods <= 8
    return result


@pytest.mark.parametrize("name", ["loose ramps", "no short runs", "dear stops"])
def test_a_wrong_unit_model_is_caught_and_shrunk(name, monkeypatch):
    for others in ("plant_paths", "some_systems"):
        monkeypatch.setattr(f"bench.checking.trials.{others}", lambda *_: ())
    monkeypatch.setattr("bench.checking.trials.ENOUGH_FAILURES", 1)
    assert len(assert_caught_and_shrunk(name).faults) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", BROKEN)
def test_default_settings_catch_wrong_unit_models(name):
    assert_caught_and_shrunk(name)


@pytest.mark.slow
@pytest.mark.parametrize("model", unit_models())
def test_sound_unit_models_pass(model):
    assert check(f"TIGHT:units={model}").passed


def test_forgotten_transition_ramps_are_caught(monkeypatch):
    monkeypatch.setattr("bench.checking.trials.ENOUGH_FAILURES", 1)
    (fault,) = check(F1.but("jumps", move_ramps=None)).faults
    assert "transition-ramp" in fault.message


def test_an_approximation_is_judged_by_what_it_settles_to():
    assert check("AGG", trials=2).passed


def test_an_approximation_left_unsettled_is_caught(monkeypatch):
    def unsettled(case, variant, incumbent):
        schedule = incumbent.problem.schedule(incumbent.x)
        return schedule, verify(case, schedule)

    monkeypatch.setattr(approximations, "judged", unsettled)
    monkeypatch.setattr("bench.checking.shrinking.MAXIMUM_TRIES", 0)
    assert [fault.kind for fault in check("AGG", trials=3).faults] == [ILLEGAL]


def test_a_settled_cost_below_the_optimum_is_caught(monkeypatch):
    def discounted(*arguments, judged=approximations.judged):
        schedule, findings = judged(*arguments)
        return schedule, findings.model_copy(update={"true_cost": findings.true_cost - 1e6})

    monkeypatch.setattr(approximations, "judged", discounted)
    monkeypatch.setattr("bench.checking.shrinking.MAXIMUM_TRIES", 0)
    assert [fault.kind for fault in check("AGG", trials=1).faults] == [MISPRICED]


class KeepsInitialStatus(Method):
    """Fixes the units, and passes the smaller problem's bound off as the whole problem's."""

    name = "keeps"

    def prepare(self, case, watch):
        held = {
            name: [int(unit.unit_on_t0)] * case.time_periods
            for name, unit in case.thermal_generators.items()
        }
        return super().prepare(case, watch).model_copy(update={"commitments": held})

    def solve(self, job):
        return job.search().run(job.problem)


def test_a_false_bound_is_caught(monkeypatch):
    monkeypatch.setitem(registry._methods, "keeps", KeepsInitialStatus())
    monkeypatch.setattr("bench.checking.shrinking.MAXIMUM_TRIES", 8)
    result = check(method="keeps", trials=3)
    (fault,) = [fault for fault in result.faults if fault.kind is FaultKind.FALSE_BOUND]
    assert verify(fault.case, fault.schedule).verified
    assert (result.method, result.variant) == ("keeps", "TIGHT")


def test_the_command_checks_a_method():
    result = CliRunner().invoke(app, ["check", "--method", "direct", "--trials", "2"])
    assert result.exit_code == 0
    assert "TIGHT by direct" in result.output


@pytest.mark.slow
@pytest.mark.parametrize("method", method_names())
def test_built_in_methods_pass(method):
    assert check(method=method).passed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Name a variant"),
        ({"method": "prized"}, "priced"),
        ({"variant": "AGG", "method": "direct"}, "exact variant"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        check(**arguments)


def test_random_cases_are_valid():
    for seed in range(60):
        rng = Random(seed)
        for draw in (random_case, random_unit_case, random_system):
            for drawn in (plain := draw(rng), with_market_rules(rng, plain)):
                with warnings.catch_warnings(action="ignore", category=CaseWarning):
                    assert load_case(drawn).digest() == drawn.digest()


def test_forgotten_limits_are_caught_and_the_case_keeps_one(monkeypatch):
    def without_limits(case, variant):
        return build(case.model_copy(update={"limits": {}}), variant)

    monkeypatch.setattr("bench.checking.judge.build", without_limits)
    monkeypatch.setattr("bench.checking.trials.plant_paths", lambda *_: ())
    monkeypatch.setattr("bench.checking.trials.ENOUGH_FAILURES", 1)
    fault = check("F-1", trials=20).faults[0]
    assert len(fault.case.limits) == 1 and fault.case.time_periods <= 2


def test_the_rules_that_a_variant_refuses_are_named(monkeypatch):
    monkeypatch.setattr("bench.checking.trials.plant_paths", lambda *_: [None])
    result = check(get_variant("F-1").plus("mine", lambda fleet: None), trials=8)
    assert result.passed and "period_minutes" in result.refused


def test_a_failing_schedule_is_shown_with_its_reserve():
    case = samples.load(samples.case([30, 0], thermal_generators={"G": samples.unit()}))
    entry = {"on": [1, 0], "power": [30, 0], "reserve": [7, 0], "products": {"up": [2, 0]}}
    lines = schedule_lines(case, Schedule.model_validate({"thermal_generators": {"G": entry}}))
    assert list(lines) == [
        "G: 20 MW -> 30 MW -> off",
        "  reserve: 7, 0 MW",
        "  reserve of up: 2, 0 MW",
    ]
