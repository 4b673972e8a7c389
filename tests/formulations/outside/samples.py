"""Programs for tests: TIGHT by way of a file, and one unit's model as text."""

import json
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from cases import Case
from cases.model import CostPoint, ThermalGenerator
from formulations import Expr, Program, Variant, build
from formulations.ir.export import NamedBlock, names_of, write_model
from formulations.outside.features import FEATURES

ONE_UNIT = Case(
    name="one",
    time_periods=1,
    demand=[30],
    reserves=[0],
    thermal_generators={
        "Río 1, [a]": ThermalGenerator(
            **dict.fromkeys(["ramp_up_limit", "ramp_down_limit"], 50),
            **dict.fromkeys(["ramp_startup_limit", "ramp_shutdown_limit"], 50),
            **dict.fromkeys(["time_up_minimum", "time_down_minimum", "time_down_t0"], 1),
            **dict.fromkeys(["must_run", "unit_on_t0", "time_up_t0", "power_output_t0"], 0),
            power_output_minimum=0,
            power_output_maximum=50,
            startup=[],
            piecewise_production=[CostPoint(mw=0, cost=7), CostPoint(mw=50, cost=107)],
        )
    },
)
# Its optimum is 67.
LP = """Minimize
 cost: 7 unit_on(1,1) + 2 unit_power(1,1)
Subject To
 balance: unit_power(1,1) = 30
 capacity: unit_power(1,1) - 50 unit_on(1,1) <= 0
Binary
 unit_on(1,1)
End
"""
MPS = """NAME one
ROWS
 N cost
 E balance
 L capacity[1]
COLUMNS
 unit_on[1,1] cost 7 capacity[1] -50
 unit_power[1,1] cost 2 balance 1
 unit_power[1,1] capacity[1] 1
RHS
 rhs balance 30
BOUNDS
 BV bound unit_on[1,1]
ENDATA
"""
WRITE = "import sys; open(sys.argv[1], 'w').write(sys.argv[2])"


def script(code, *arguments, **more):
    return Variant("mine", program=Program(["{python}", "-Sc", code, *arguments], **more))


def writing(text):
    class Writes(Program):
        def run(self, scratch):
            path = scratch / ("model.mps" if text.startswith(("NAME", "*")) else "model.lp")
            path.write_text(text)
            return path

    return Variant("mine", program=Writes(["none"]))


def through_a_file(variant, handles=FEATURES, suffix="lp"):
    """A built-in variant as a program that sees nothing but the case file."""

    class Exports(Program):
        def run(self, scratch):
            data = json.loads((scratch / "case.json").read_text())
            case = Case.model_validate(data)
            write_model(_with_decisions(case, variant), path := scratch / f"model.{suffix}")
            return path

    return Variant("mine", offers=variant.offers, program=Exports(["none"], handles))


def _with_decisions(case, variant):
    problem = build(case.model_copy(update={"network": None}), variant)
    stores, sources = problem._renewables.storage, problem._renewables.renewables
    grids = {
        "unit_on": problem.commitment,
        "load_served": -problem._renewables.loads.power,
        "storage_charge": stores.charge,
        "storage_discharge": stores.discharge,
        "storage_energy": stores.energy * case.axis.length,
        "renewable_power": sources.power,
    }
    for kind, supply in (("unit", problem._units), ("plant", problem._plants)):
        grids |= {f"{kind}_power": supply.power, f"{kind}_reserve": supply.reserve}
    rows = {
        f"{family}({n + 1},": grid[n]
        for family, grid in grids.items()
        for n in range(len(grid.constant))
    }
    holders = {"unit": problem._units, "plant": problem._plants, "renewable": sources}
    for kind, supply in (holders | {"storage": stores}).items():
        for k, product in enumerate(case.reserve_products, 1):
            for n in range(len(supply.buses) * (product in supply.products)):
                rows[f"{kind}_product({n + 1},{k},"] = supply.products[product][n]
    for p, (name, plant) in enumerate(case.combined_cycle_plants.items(), 1):
        steps = [step for move in plant.transitions for step in move.steps]
        for c, key in enumerate([*plant.configurations, *steps], 1):
            row = problem._configuration_row[name, key]
            rows[f"plant_on({p},{c},"] = problem._configurations[row]

    model, grid = problem.model, Expr.stacked(*rows.values())
    columns, named_rows = names_of(model)
    columns = [name.replace("(system,", "(") for name in columns]
    columns = [n if n.startswith(("shortfall", "surplus")) else f"own_{n}" for n in columns]
    added = [f"{start}{t + 1})" for start in rows for t in range(case.time_periods)]
    count, terms = len(added), grid.terms.copy()
    terms.resize((count, len(columns)))
    top = hstack([model.matrix, csr_array((len(named_rows), count))])
    return replace(
        model,
        cost=np.append(model.cost, np.zeros(count)),
        lower=np.append(model.lower, np.full(count, -np.inf)),
        upper=np.append(model.upper, np.full(count, np.inf)),
        integer=np.append(model.integer, np.zeros(count, bool)),
        matrix=csr_array(vstack([top, hstack([-terms, eye_array(count)])])),
        row_lower=np.append(model.row_lower, grid.constant),
        row_upper=np.append(model.row_upper, grid.constant),
        column_blocks=(NamedBlock.of([*columns, *added]),),
        row_blocks=(NamedBlock.of(named_rows),),
    )
