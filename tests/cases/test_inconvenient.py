"""Legal but inconvenient cases load, solve to an optimum worked out on paper, and verify."""

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from cases import load_case, verify
from formulations import build, get_variant
from tests.cases.samples import (
    INSTANCE,
    REMOVED,
    case,
    curve,
    edited,
    off_for,
    plant,
    tiers,
    triangle,
    unit,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")


def with_backup(demand, offer=None, plant_changes=None):
    """Whatever the unit or plant leaves is served at $100/MWh."""
    units = {"backup": unit(0, 1000, 100, must_run=1)} | ({"G": offer} if offer else {})
    plants = {} if plant_changes is None else {"P": edited(plant(), plant_changes)}
    return case(demand, thermal_generators=units, combined_cycle_plants=plants)


TWIN = {"from_bus": 1, "to_bus": 3, "reactance": 0.1, "flow_limit": 24}
NO_PLANT = {"combined_cycle_plants": REMOVED, "renewable_generators/W/cost": [50, 50]}
CT = "configurations/CT"

CASES = {
    "one period": (with_backup([100], plant_changes={}), 300 + 80 * 20 + 20 * 100),
    "minimum up time beyond the horizon": (
        with_backup([50, 0, 50], unit(time_up_minimum=99, **off_for(1))),
        5000 + 500,
    ),
    "minimum down time beyond the horizon": (
        with_backup([50, 0, 50], unit(time_down_minimum=10**9)),
        500 + 5000,
    ),
    "a turbine's minimum time beyond the horizon": (
        with_backup([50, 0, 50], plant_changes={"turbines/CT/time_up_minimum": 10**9}),
        5000 + 300 + 1000,
    ),
    "Pmin = 0": (with_backup([0, 5], unit(0, 100, startup=tiers((1, 7)), **off_for(1))), 7 + 50),
    "Pmin = Pmax, listed twice": (with_backup([60, 40], unit(50, 50)), 500 + 1000 + 4000),
    "Pmax = 0": (with_backup([10], unit(0, 0)), 1000),
    "a one-point curve": (
        with_backup([60], plant_changes={f"{CT}/piecewise_production": curve((50, 9))}),
        300 + 9 + 1000,
    ),
    "negative costs": (
        with_backup([50, 50], unit(price=-10, startup=tiers((1, -30)), **off_for(1))),
        -1030,
    ),
    "unequal start and stop limits": (
        with_backup([0, 90, 0], unit(ramp_startup_limit=60, ramp_shutdown_limit=40, **off_for(1))),
        400 + 5000,
    ),
    "an hour in which a configuration is out": (
        with_backup([50, 50], plant_changes={f"{CT}/power_output_maximum": [0, 500]}),
        5000 + 300 + 1000,
    ),
    "an hourly range wider than the curve": (
        with_backup(
            [30, 200],
            plant_changes={
                f"{CT}/power_output_minimum": [0, 0],
                f"{CT}/power_output_maximum": [500, 500],
                f"{CT}/ramp_startup_limit": 500,
            },
        ),
        3000 + 300 + 2000 + 10_000,
    ),
    "no regular units": (case([80, 130], combined_cycle_plants={"P": plant()}), 370 + 1600 + 1300),
    "only renewables": (
        case(
            [5],
            renewable_generators={
                "W": {"power_output_minimum": [0], "power_output_maximum": [9], "cost": [2]}
            },
        ),
        10,
    ),
    "parallel lines": (
        edited(triangle(), NO_PLANT | {"network/lines/twin": TWIN}),
        2 * (600 + 1500),
    ),
    "an empty bus with no line": (
        edited(
            triangle(),
            NO_PLANT
            | {
                "network/buses": {"0": {}, "1": {}, "2": {}, "3": {"load_share": 2}},
                "network/lines/L13/flow_limit": 50,
            },
        ),
        2 * (750 + 750),
    ),
    "one bus and no line": (
        case(
            [50],
            thermal_generators={"G": unit(bus=1)},
            network={"buses": {"1": {"load_share": 1}}, "lines": {}},
        ),
        500,
    ),
    # Coal runs at 55 beside wind at 5, so that it can ramp to 90 and still hold the reserve.
    "UnitCommitment.jl": (INSTANCE, 5 + 550 + 1200),
    # After losing ab, all of coal's output crosses ac.
    "UnitCommitment.jl with a binding contingency": (
        edited(INSTANCE, {"Transmission lines/ac/Emergency flow limit (MW)": 60}),
        10 + 500 + 600 + 1500,
    ),
}


@pytest.mark.parametrize("variant", ["F-1", "CFBM"])
@pytest.mark.parametrize("name", CASES)
def test_optimum(tmp_path, name, variant):
    data, optimum = CASES[name]
    loaded = load_case(write(tmp_path, data))
    problem = build(loaded, get_variant(variant))
    model = problem.model
    solved = milp(
        model.cost,
        integrality=model.integer,
        bounds=Bounds(model.lower, model.upper),
        constraints=LinearConstraint(model.matrix, model.row_lower, model.row_upper),
    )
    assert solved.fun + model.offset == pytest.approx(optimum)
    result = verify(loaded, problem.schedule(solved.x), get_variant(variant).offers, optimum)
    assert result.violations == []
    assert result.cost == pytest.approx(optimum)
