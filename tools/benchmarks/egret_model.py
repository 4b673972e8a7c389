"""Write one of Egret's formulations of a PGLib-UC case, as an outside program.

    PYTHON_WITH_EGRET tools/benchmarks/egret_model.py NAME CASE.json MODEL.lp

NAME is that of one of Egret's `create_NAME_unit_commitment_model`, such as tight or KOW. This needs
gridx-egret, and not ccbench. tools.benchmarks.egret_race runs it.
"""

import json
import sys
from pathlib import Path


def write(name, case_file, model_file):
    import pyomo.environ as pyo
    from egret.models import unit_commitment
    from egret.parsers.pglib_uc_parser import create_ModelData

    # Egret knows a generator by its `name`, which becomes its number.
    case = json.loads(Path(case_file).read_text())
    for kind in ("thermal_generators", "renewable_generators"):
        for number, key in enumerate(sorted(case[kind]), 1):
            case[kind][key]["name"] = str(number)
    Path("numbered.json").write_text(json.dumps(case))
    create = getattr(unit_commitment, f"create_{name}_unit_commitment_model")
    # Not its copper plate, which lets supply exceed demand and so count as reserve under CA.
    m = create(create_ModelData("numbered.json"), network_constraints="btheta_power_flow")
    # Egret prices slack. PGLib-UC's balance and reserve are hard.
    for slack in (m.LoadShedding, m.OverGeneration, m.ReserveShortfall):
        if slack.ctype is pyo.Var:
            slack.fix(0)

    def expose(family, source):
        values = {(int(label[:-2]), t): value for (label, t), value in source.items()}
        m.add_component(family, column := pyo.Var(list(values)))
        rows = pyo.Constraint(list(values), rule=lambda m, *at: column[at] == values[at])
        m.add_component(f"{family}_is", rows)

    expose("unit_on", m.UnitOn)
    expose("unit_power", m.PowerGenerated)
    expose("renewable_power", m.NondispatchablePowerUsed)
    if any(case["reserves"]):
        expose("unit_reserve", m.ReserveProvided)
    m.write(model_file, io_options={"symbolic_solver_labels": True})


if __name__ == "__main__":
    # This folder's modules must not stand in for Egret's imports.
    sys.path.pop(0)
    write(*sys.argv[1:])
