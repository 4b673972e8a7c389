"""Each rule of a plant catches a break, under the offers that it belongs to."""

import pytest

from cases import Offers, Schedule, load_case, verify
from tests.cases.samples import DATA, case, edited, found, load, plant, tiers

PMIN = {"off": 0, "CT": 40, "CC": 60}
RUNNING = {"configuration_t0": "CT", "power_output_t0": 70}


def check(changes, path, power=None, reserve=None, offers=Offers.HYBRID):
    path = path.split()
    power = power or [PMIN[name] for name in path]
    problem = load(case(power, combined_cycle_plants={"P": edited(plant(), changes)}))
    hours = {"configuration": path, "power": power, "reserve": reserve or [0] * len(path)}
    return verify(problem, Schedule(combined_cycle_plants={"P": hours}), offers)


@pytest.mark.parametrize("offers", Offers)
def test_an_illegal_move_names_both_configurations(offers):
    result = check({}, "CT CC off", offers=offers)
    assert found(result) == [("P", 3, "transition")]
    assert "from CC to off" in result.violations[0].message
    assert found(check({}, "CC", offers=offers)) == [("P", 1, "transition")]


def test_the_two_step_schedule_costs_what_the_independent_model_found_for_f5():
    backup = {"on": [1] * 4, "power": [75, 0, 0, 0], "reserve": [0] * 4}
    hours = {"configuration": ["2CT1ST"] * 4, "power": [225, 300, 300, 300], "reserve": [0] * 4}
    schedule = Schedule(thermal_generators={"backup": backup}, combined_cycle_plants={"P": hours})
    result = verify(load_case(DATA / "two-steps-in-one-hour.json"), schedule)
    assert found(result) == [("P", 1, "transition")]
    assert result.cost == pytest.approx(29381.64)


@pytest.mark.parametrize(
    ("changes", "path", "legal", "broken", "hour", "rule"),
    [
        ({}, "CT", [40], [39.99], 1, "minimum-output"),
        (RUNNING, "CT CT", [90, 100], [90, 100.01], 2, "maximum-output"),
        (
            {"configurations/CT/power_output_minimum": [40, 50]},
            "CT CT",
            [40, 50],
            [40, 49],
            2,
            "minimum-output",
        ),
        (
            {"configurations/CT/power_output_maximum": [99, 50]},
            "CT CT",
            [60, 50],
            [60, 51],
            2,
            "maximum-output",
        ),
        ({}, "CT", [80], [80.01], 1, "entry-limit"),
        (RUNNING, "CC CT", [130, 80], [130, 81], 2, "entry-limit"),
        ({}, "CT CT", [40, 70], [40, 70.01], 2, "ramp-up"),
        ({}, "CT CT", [80, 60], [80, 59.99], 2, "ramp-down"),
        (RUNNING | {"power_output_t0": 50}, "CT", [80], [81], 1, "ramp-up"),
        (RUNNING, "CT", [50], [49], 1, "ramp-down"),
        (RUNNING, "off", [0], [1], 1, "output-while-off"),
    ],
)
def test_dispatch_rule(changes, path, legal, broken, hour, rule):
    assert check(changes, path, legal).verified
    assert found(check(changes, path, broken)) == [("P", hour, rule)]


@pytest.mark.parametrize(
    ("changes", "path", "power", "most", "rule"),
    [
        (RUNNING | {"configurations/CT/power_output_maximum": [75]}, "CT", 70, 5, "maximum-output"),
        (RUNNING | {"power_output_t0": 50}, "CT", 70, 10, "ramp-up"),
        ({}, "CT", 70, 10, "entry-limit"),
        ({}, "off", 0, 0, "reserve-while-off"),
    ],
)
def test_reserve_counts_against(changes, path, power, most, rule):
    assert check(changes, path, [power], [most]).verified
    assert found(check(changes, path, [power], [most + 0.01])) == [("P", 1, rule)]


TURBINE_RULES = [
    ({"turbines/ST/time_up_minimum": 2}, "CT CC CC CT", "CT CT CC CT", 4, "minimum-up-time"),
    ({"turbines/CT/time_up_minimum": 3}, "CT CC CT off", "off CT CT off", 4, "minimum-up-time"),
    ({"turbines/CT/time_down_minimum": 2}, "CT off off CT", "CT CT off CT", 4, "minimum-down-time"),
    (
        {"turbines/CT/time_down_minimum": 3, "turbines/CT/time_down_t0": 2},
        "off CT",
        "CT CT",
        1,
        "minimum-down-time",
    ),
    (
        RUNNING
        | {"power_output_t0": 40, "turbines/CT/time_up_minimum": 3, "turbines/CT/time_up_t0": 2},
        "CT off",
        "off off",
        1,
        "minimum-up-time",
    ),
    ({"turbines/CT/starts_maximum": 1}, "CT CC CT", "CT off CT", 3, "maximum-starts"),
    (
        {"turbines/CT/starts_maximum": 1},
        "off " * 22 + "CT off CT",
        "CT " * 22 + "off CT CT",
        24,
        "maximum-starts",
    ),
    ({"turbines/CT/energy_maximum": 70}, "CT CC", "CT CT", None, "maximum-energy"),
    (
        {
            "turbines/ST/energy_maximum": 15,
            "configurations/CC/output_shares": {"CT": 0.75, "ST": 0.25},
        },
        "CT CC CT",
        "CT CC CC",
        None,
        "maximum-energy",
    ),
]


@pytest.mark.parametrize("offers", [Offers.HYBRID, Offers.TRANSITION_COSTS])
@pytest.mark.parametrize(("changes", "legal", "broken", "hour", "rule"), TURBINE_RULES)
def test_turbine_rule(changes, legal, broken, hour, rule, offers):
    assert check(changes, legal, offers=offers).verified
    result = check(changes, broken, offers=offers)
    assert found(result) == [("P", hour, rule)]
    assert result.violations[0].message.startswith("turbine ")


CONFIGURATION_RULES = [
    ({"CT/time_up_minimum": 2}, "CT CT CC", "off CT CC", 3, "minimum-up-time"),
    ({"CT/time_down_minimum": 2}, "CT CC CC CT", "CT CT CC CT", 4, "minimum-down-time"),
    ({"off/time_up_minimum": 2}, "CT off off CT", "CT CT off CT", 4, "minimum-up-time"),
    ({"off/time_down_minimum": 2}, "CT CT off", "off CT off", 3, "minimum-down-time"),
    ({"off/time_up_minimum": 3, "off/time_up_t0": 2}, "off CT", "CT CT", 1, "minimum-up-time"),
    ({"CT/time_down_minimum": 3, "CT/time_down_t0": 2}, "off CT", "CT CT", 1, "minimum-down-time"),
    ({"CT/starts_maximum": 1}, "CT CC CC", "CT CC CT", 3, "maximum-starts"),
    ({"CC/energy_maximum": 60}, "CT CC CT", "CT CC CC", None, "maximum-energy"),
]


@pytest.mark.parametrize("offers", [Offers.CONFIGURATION, Offers.CONFIGURATION_LIMITS])
@pytest.mark.parametrize(("changes", "legal", "broken", "hour", "rule"), CONFIGURATION_RULES)
def test_configuration_rule(changes, legal, broken, hour, rule, offers):
    changes = {f"configurations/{path}": value for path, value in changes.items()}
    assert check(changes, legal, offers=offers).verified
    assert found(check(changes, broken, offers=offers)) == [("P", hour, rule)]
    assert check(changes, broken, offers=Offers.HYBRID).verified


def test_turbine_limits_that_cfbm_breaks_are_listed_but_do_not_fail_it():
    changes = {"turbines/CT/starts_maximum": 1, "configurations/CT/starts_maximum": 5}
    result = check(changes, "CT off CT", offers=Offers.CONFIGURATION)
    assert result.verified
    assert [(each.hour, each.rule) for each in result.turbine_violations] == [(3, "maximum-starts")]


@pytest.mark.parametrize(
    ("offers", "starts"),
    [
        (Offers.HYBRID, 300 + 70 + 7 + 50),
        (Offers.CONFIGURATION_LIMITS, 300 + 70 + 7 + 50),
        (Offers.TRANSITION_COSTS, 300 + 70 + 70),
        (Offers.CONFIGURATION, 300 + 70 + 70),
    ],
)
def test_cost_follows_the_offers_and_true_cost_the_turbines(offers, starts):
    result = check({"turbines/ST/shutdown_cost": 7}, "CT CC CT CC", offers=offers)
    fuel = 2 * 800 + 2 * 600
    assert result.cost == fuel + starts
    assert result.true_cost == fuel + 300 + 70 + 7 + 50


@pytest.mark.parametrize(
    ("away_t0", "path", "starts"),
    [(1, "CT", 1), (1, "off CT", 10), (9, "CT off CT", 100 + 1), (9, "CT CC CC CT off CT", 171)],
)
def test_a_transitions_lag_counts_from_leaving_its_target(away_t0, path, starts):
    changes = {
        "transitions/0/startup": tiers((1, 1), (2, 10), (3, 100)),
        "configurations/CT/time_down_t0": away_t0,
    }
    fuel = sum({"off": 0, "CT": 800, "CC": 600}[name] for name in path.split())
    assert check(changes, path, offers=Offers.TRANSITION_COSTS).cost == fuel + starts


@pytest.mark.parametrize(
    ("move", "key", "limit", "hour"),
    [(0, "up", 50, 1), (2, "up", 40, 2), (3, "down", 30, 3), (1, "down", 60, 4)],
)
def test_a_transitions_ramp_limit_bounds_output_without_reserve(move, key, limit, hour):
    power = [50, 90, 60, 0]
    hours = {"configuration": ["CT", "CC", "CT", "off"], "power": power, "reserve": [5, 5, 5, 0]}
    for mw, expected in ((limit, []), (limit - 0.1, [("P", hour, f"transition-ramp-{key}")])):
        offer = plant()
        offer["transitions"][move][f"ramp_{key}_limit"] = mw
        problem = load(case(power, combined_cycle_plants={"P": offer}))
        assert found(verify(problem, Schedule(combined_cycle_plants={"P": hours}))) == expected


def test_configuration_offers_pay_for_stops_only_if_asked():
    changes = {"turbines/CT/shutdown_cost": 70, "turbines/ST/shutdown_cost": 500}
    kinds = (Offers.CONFIGURATION, Offers.CONFIGURATION_AND_STOPS)
    without, paying = (check(changes, "CT CC CT CT", offers=kind) for kind in kinds)
    assert paying.cost - without.cost == pytest.approx(500)
    assert paying.true_cost == without.true_cost
