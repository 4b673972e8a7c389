"""A case small enough for the free Gurobi and CPLEX licences."""

from cases.builtin.ieee118 import UnitType, regular_unit, two_by_one
from cases.model import Case

LOAD = (180, 260, 420, 520, 480, 300, 200, 380)
UNITS = {
    "coal": UnitType(40, 12.5, 0.008, 80, 250, 4, 400, ()),
    "peaker": UnitType(30, 32, 0.02, 20, 200, 1, 60, ()),
}


def tiny_case() -> Case:
    """One 2×1 plant and two regular units over eight hours."""
    return Case(
        name="tiny",
        source="Synthetic: one plant of the 118-bus case and two regular units",
        time_periods=len(LOAD),
        demand=list(LOAD),
        reserves=[load / 20 for load in LOAD],
        thermal_generators={name: regular_unit(kind, None) for name, kind in UNITS.items()},
        combined_cycle_plants={"CC": two_by_one(gas_price=1.9, minimum_time=2, bus=None)},
    )
