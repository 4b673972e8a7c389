"""Small cases as plain data, for tests to bend."""

import copy
import json
from pathlib import Path

import cases

DATA = Path(__file__).parent.parent / "data"
EXAMPLES = sorted(
    path for path in DATA.glob("*.json") if path.stem.startswith(("small", "two", "forb"))
)
REMOVED = object()


def curve(*points):
    return [{"mw": mw, "cost": cost} for mw, cost in points]


def tiers(*steps):
    return [{"lag": lag, "cost": cost} for lag, cost in steps]


def unit(low=20, high=100, price=10, **changes):
    """On at Pmin, with no limit that binds, costing `price` for each MWh."""
    return {
        "must_run": 0,
        "power_output_minimum": low,
        "power_output_maximum": high,
        "ramp_up_limit": high,
        "ramp_down_limit": high,
        "ramp_startup_limit": high,
        "ramp_shutdown_limit": high,
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "unit_on_t0": 1,
        "time_up_t0": 10,
        "time_down_t0": 0,
        "power_output_t0": low,
        "startup": [],
        "piecewise_production": curve((low, low * price), (high, high * price)),
    } | changes


def off_for(hours):
    return {"unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": hours, "power_output_t0": 0}


def plant():
    """off <-> CT <-> CC, long off. Fuel is $20/MWh in CT and $10/MWh in CC."""

    def running(turbines, low, high, price):
        return {
            "turbines": turbines,
            "piecewise_production": curve((low, low * price), (high, high * price)),
            "ramp_up_limit": 30,
            "ramp_down_limit": 20,
            "ramp_startup_limit": high - 20,
        }

    times = {"time_up_minimum": 1, "time_down_minimum": 1}
    moves = [("off", "CT"), ("CT", "off"), ("CT", "CC"), ("CC", "CT")]
    return {
        "turbines": {
            "CT": times | {"startup": tiers((1, 100), (3, 300))},
            "ST": times | {"startup": tiers((1, 50), (2, 70))},
        },
        "configurations": {
            "off": {"turbines": []},
            "CT": running(["CT"], 40, 100, 20),
            "CC": running(["CT", "ST"], 60, 150, 10),
        },
        "transitions": [{"from": source, "to": target} for source, target in moves],
        "configuration_t0": "off",
        "power_output_t0": 0,
    }


def case(demand, **parts):
    return {"time_periods": len(demand), "demand": demand, "reserves": [0] * len(demand)} | parts


def triangle():
    """Three equal lines, a unit at bus 1, a plant at bus 2 and the load at bus 3."""
    return case(
        [90, 90],
        thermal_generators={"G": unit(bus="1")},
        renewable_generators={
            "W": {"power_output_minimum": [0, 0], "power_output_maximum": [30, 30], "bus": "3"}
        },
        combined_cycle_plants={"P": plant() | {"bus": "2"}},
        network={
            "buses": {"1": {}, "2": {}, "3": {"load_share": 1}},
            "lines": {
                f"L{a}{b}": {"from_bus": a, "to_bus": b, "reactance": 0.1}
                for a, b in ("12", "23", "13")
            },
        },
    )


# A file in UnitCommitment.jl's format.
MW, COST = "Production cost curve (MW)", "Production cost curve ($)"
INSTANCE = {
    "SOURCE": "Made up for this test.",
    "Parameters": {"Version": "0.4", "Time horizon (h)": 2},
    "Buses": {"a": {"Load (MW)": 0}, "b": {"Load (MW)": 10}, "c": {"Load (MW)": [50, 80]}},
    "Generators": {
        "coal": {
            "Bus": "a",
            "Type": "Thermal",
            MW: [20, 60, 100],
            COST: [200, 600, 1400],
            "Startup costs ($)": [100, 300],
            "Startup delays (h)": [2, 5],
            "Minimum uptime (h)": 3,
            "Minimum downtime (h)": 2,
            "Ramp up limit (MW)": 40,
            "Ramp down limit (MW)": 45,
            "Startup limit (MW)": 30,
            "Shutdown limit (MW)": 35,
            "Initial status (h)": 4,
            "Initial power (MW)": 50,
            "Reserve eligibility": ["spin"],
            "Maximum daily starts": None,
        },
        "gas": {
            "Bus": "c",
            "Type": "Thermal",
            MW: [0, 80],
            COST: [0, 4000],
            "Initial status (h)": -6,
            "Initial power (MW)": 0,
        },
        "wind": {"Bus": "b", "Type": "Profiled", "Cost ($/MW)": 1, "Maximum power (MW)": [10, 0]},
    },
    "Transmission lines": {
        "ab": {"Source bus": "a", "Target bus": "b", "Susceptance (S)": 10},
        "bc": {"Source bus": "b", "Target bus": "c", "Susceptance (S)": 10},
        "ac": {
            "Source bus": "a",
            "Target bus": "c",
            "Susceptance (S)": 20,
            "Reactance (ohms)": 7,
            "Normal flow limit (MW)": [70, 70],
        },
    },
    "Reserves": {"spin": {"Type": "Spinning", "Amount (MW)": 5}},
    "Contingencies": {"lose ab": {"Affected lines": ["ab"], "Affected generators": []}},
    "Storage units": {},
}


def edited(data, changes):
    """A copy with {"a/b/0": value} applied; REMOVED deletes the key."""
    data = json.loads(json.dumps(data))
    for path, value in changes.items():
        *steps, last = path.split("|" if "|" in path else "/")
        holder = data
        for step in steps:
            holder = holder[int(step) if isinstance(holder, list) else step]
        key = int(last) if isinstance(holder, list) else last
        if value is REMOVED:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(value)
    return data


def load(data):
    return cases.load_case(cases.Case.model_validate(data))


def write(folder, data, name="case.json"):
    path = folder / name
    path.write_text(json.dumps(data, indent=1, ensure_ascii=False), encoding="utf-8")
    return path


def found(verification):
    return [(each.unit, each.hour, each.rule) for each in verification.violations]
