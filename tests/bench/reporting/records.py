"""Constructed records and folders."""

import hashlib
import random
from pathlib import Path

from bench.reporting.folder import Folder
from bench.storage.folder import Store
from bench.storage.records import (
    CaseSummary,
    GapResult,
    Machine,
    ModelSize,
    Outcome,
    Record,
    RunSpec,
    Status,
    Trajectory,
)
from cases.model import Configuration, StartTier, Turbine
from cases.offers import Offers
from cases.plants.shapes import aggregate_shape
from cases.schedule import Violation

PLANT = aggregate_shape().plant(
    lambda name: Turbine(time_up_minimum=2, time_down_minimum=2, startup=[]),
    lambda turbines: Configuration(turbines=turbines),
    bus="49",
)
TIERS = [StartTier(lag=lag, cost=lag) for lag in (1, 4, 8)]
TIERED = PLANT.model_copy(
    update={
        "transitions": [move.model_copy(update={"startup": TIERS}) for move in PLANT.transitions]
    }
)
PATH = ["off", "off", "1CT", "1CT1ST", "2CT1ST", "2CT1ST"]
MOVE = Violation(unit="P", hour=2, rule="transition", message="moves from off to 2CT1ST")
RAMP = Violation(unit="P", hour=1, rule="ramp-up", message="rises too fast")
_OFFERS = {"CFBM": Offers.CONFIGURATION, "HM-1": Offers.TRANSITION_COSTS}
_OFFERS["CFBM-STOPS"] = Offers.CONFIGURATION_AND_STOPS


def digest(*parts):
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def record(
    variant="F-1",
    *,
    case="day",
    seed=0,
    time=10.0,
    nodes=500,
    objective=1000.0,
    bound=999.95,
    status=Status.OPTIMAL,
    gaps=(1e-4,),
    violations=(),
    solver="highs",
    method="direct",
    gap_mode="trajectory",
    processor="Chip",
    at_gap=None,
    time_limit=600,
    engine="highs",
    **outcome,
):
    """A run with the same result at each of its gaps."""
    result = {"status": status}
    if status in (Status.OPTIMAL, Status.TIME_LIMIT, Status.STOPPED):
        result |= {"time": time, "nodes": nodes, "objective": objective, "bound": bound}
        if objective is not None:
            result |= {"verified": not violations, "violations": violations, "true_cost": objective}
            result["gap"] = None if bound is None else (objective - bound) / abs(objective)
        outcome = {
            "lp_objective": 990.0,
            "root_lp_time": 1.0,
            "preparation_time": 2.0,
            "size": ModelSize(columns=50, binaries=20, rows=40, nonzeros=200),
            "configurations": {} if objective is None else {"P": PATH},
            "trajectory": Trajectory(
                time=[time / 2, time],
                objective=[objective and objective * 2, objective],
                bound=[bound, bound],
                nodes=[0, nodes],
            ),
        } | outcome
    return Record(
        key=digest(variant, case, seed, gaps, solver, method, processor),
        finished="2026-01-02T03:04:05Z",
        spec=RunSpec(
            case=case,
            formulation=variant,
            solver=solver,
            engine=engine,
            seed=seed,
            gaps=list(gaps),
            gap_mode=gap_mode,
            method=method,
            time_limit=time_limit,
        ),
        offers=_OFFERS.get(variant, Offers.HYBRID),
        case_hash=digest(case),
        model_hash=digest(case, variant),
        solver_version="1.0",
        machine=Machine(processor=processor, cores=2, system="Linux", versions={"numpy": "2"}),
        outcome=Outcome(
            status=status,
            gaps=[GapResult(target_gap=gap, **result | (at_gap or {})) for gap in gaps],
            **outcome,
        ),
    )


def seeds(variant, values, measure="time", **shared):
    return [record(variant, seed=seed, **{measure: v}, **shared) for seed, v in enumerate(values)]


def timed_out(variant, **more):
    return record(variant, **{"status": Status.TIME_LIMIT, "time": 600.4, "bound": 995.0} | more)


def approximation(variant="AGG", *, true_cost=1030.0, undelivered=12.5, **more):
    settled = {"true_cost": true_cost, "undelivered_mwh": undelivered}
    usual = {"objective": 900.0, "bound": 900.0, "time": 1.0}
    return record(variant, approximate=True, at_gap=settled, **usual | more)


SPEEDS = {"F-1": 1, "F-3": 1.05, "F-4": 2.5, "HM-1": 3, "HM-3": 1.6, "CFBM": 0.6, "TIGHT": 0.4}
SPEEDS |= {"EDGE": 0.8, "EDGE-S": 0.5, "F-1:units=KOW": 0.9, "TIGHT-no-matching": 0.7, "mine": 0.3}


def large_study(cases=36):
    """Twelve variants, with time-outs."""
    draw, records = random.Random(0), []
    for number in range(cases):
        level = draw.lognormvariate(4.5, 0.8)
        for name, speed in SPEEDS.items():
            time = level * speed * draw.lognormvariate(0, 0.4)
            case = f"suite-{number:02}-{'solar' if number % 2 else 'slow-ramps'}"
            shared = {"case": case, "gaps": (5e-3, 1e-3)}
            late = time > 600
            records.append(timed_out(name, **shared) if late else record(name, time=time, **shared))
    return records


def folder(records, plant=TIERED):
    """Cases whose name starts with "miso" are synthetic."""
    summaries = {
        name: CaseSummary(
            name=name,
            digest=digest(name),
            source=f"Source of {name}",
            synthetic=name.startswith("miso"),
            hours=len(PATH),
            regular_units=3,
            plants={"P": plant} if plant else {},
        )
        for name in dict.fromkeys(r.spec.case for r in records)
    }
    return Folder(list(records), summaries)


def store(path: Path, records) -> Path:
    (path / "records").mkdir(parents=True, exist_ok=True)
    for item in records:
        Store(path).write_record(item)
    for summary in folder(records).cases.values():
        Store(path).write_case(summary)
    return path
