"""The guided method, against direct solves."""

import json
from dataclasses import replace
from random import Random

import numpy as np
import pytest

import bench
from bench.basics.deadline import NEVER
from bench.checking.random_cases import random_system
from bench.checking.random_rules import with_market_rules
from bench.decomposition import lazy_rows
from bench.decomposition.blocks import BlockModel
from bench.decomposition.column_and_row import Relaxation, merit_order_prices
from bench.decomposition.presolve import restricted
from bench.solvers import Settings, get_solver
from bench.solving.methods import Guided, registry
from bench.solving.methods.guided import lns
from bench.solving.methods.guided.neighbourhoods import Neighbourhoods
from bench.solving.methods.guided.parameters import GuidedParameters
from bench.solving.run import recovered, run
from bench.storage.records import Preparation, Status
from cases.builtin import miso_case
from cases.builtin.market_rules import with_market_rules as builtin_rules
from formulations import build
from tests.bench.solving.samples import DATA, case_of, model, spec, two_buses, unit

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")
VARIANTS = ["TIGHT", "F-1", "CFBM", "EDGE", "HM-1", "F-4"]
EXPECTED = json.loads((DATA / "expected.json").read_text())


@pytest.fixture(autouse=True)
def small_neighbourhoods(monkeypatch):
    """Small cases then pass through every stage, as large ones do."""
    monkeypatch.setattr(
        bench.get_method("guided"), "parameters", GuidedParameters(first_size=8, least_seconds=0.05)
    )


def congested():
    case = miso_case(2, size=0.04, hours=5, seed=1)
    lines = {
        name: line.model_copy(update={"flow_limit": 0.3 * line.flow_limit})
        for name, line in case.network.lines.items()
    }
    network = case.network.model_copy(update={"lines": lines})
    return bench.load_case(case.model_copy(update={"network": network}))


def assert_agrees(case, variant, solver="highs", gap=0.0):
    direct = bench.solve(case, variant, gap=0, root_lp=False)
    guided = bench.solve(case, variant, solver, gap=gap, method="guided")
    assert guided.status == direct.status
    if direct.objective is None:
        return guided
    slack = 1e-3 + 1e-7 * abs(direct.objective)
    assert guided.verified and guided.gap <= gap + 1e-9
    assert max(b for b in guided.trajectory.bound if b is not None) <= direct.objective + slack
    assert guided.objective >= direct.objective - slack
    assert guided.trajectory.time == sorted(guided.trajectory.time)
    return guided


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(s, marks=pytest.mark.slow) for s in range(12, 400))]
)
def test_random_systems_get_the_direct_optimum_and_a_valid_bound(seed):
    case = bench.load_case(random_system(Random(seed)))
    solver, gap = ["highs", "scip"][seed // 6 % 2], [0, 0, 0, 0.01][seed % 4]
    guided = assert_agrees(case, VARIANTS[seed % len(VARIANTS)], solver, gap)
    if guided.lp_objective is not None:
        relaxed = bench.solve(case, guided.formulation, relax=True)
        assert guided.lp_objective == pytest.approx(relaxed.objective, rel=1e-7, abs=1e-4)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("name", ["small-0", "small-3", "small-9"])
def test_the_optima_of_an_independent_model(name, solver):
    solution = bench.solve(DATA / f"{name}.json", "TIGHT", solver, gap=0, method="guided")
    assert (solution.status, solution.gap, solution.verified) == ("optimal", 0, True)
    assert solution.objective == pytest.approx(EXPECTED[name]["hybrid"], abs=0.011)


@pytest.mark.parametrize("gap", [0, 0.003])
def test_a_congested_market(gap):
    case = congested()
    guided = assert_agrees(case, "TIGHT", gap=gap)
    assert guided.flow_rows > 0 and guided.flow_rows_added == []
    assert guided.lp_objective == pytest.approx(bench.solve(case, "TIGHT", relax=True).objective)
    assert guided.solve_time > guided.root_lp_time > guided.build_time


@pytest.mark.parametrize(("outage", "cost"), [(False, 260), (True, 300)])
def test_hard_flow_limits_are_found_on_the_way(outage, cost):
    assert assert_agrees(two_buses(outage=outage), "F-1").objective == pytest.approx(cost)


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (lambda: two_buses(local=10), "line tie"),
        # Its relaxation has a solution.
        (lambda: case_of([20], {"big": BIG}), "hour 1"),
    ],
)
def test_an_infeasible_case_is_explained(case, cause):
    solution = bench.solve(case(), method="guided")
    assert (solution.status, solution.objective, solution.bound) == ("infeasible", None, None)
    assert cause in solution.message


BIG = unit(
    1,
    power_output_minimum=50,
    power_output_t0=50,
    piecewise_production=[{"mw": 50, "cost": 60}, {"mw": 100, "cost": 110}],
)


def test_a_variant_with_free_columns_and_rows_across_plants():
    def odd(fleet):
        total = fleet.variables("total", ["all"], lower=-np.inf)
        fleet.require("total", total.equals(fleet.p.total()))
        fleet.variables("unused", ["all"], lower=-np.inf, integer=True)

    assert_agrees(DATA / "small-0.json", bench.get_variant("F-1").plus("odd", odd))


def test_a_killed_run_is_recovered_from_its_checkpoints(tmp_path, monkeypatch):
    # With no patience, the search goes from its first schedule to the whole model.
    monkeypatch.setattr(bench.get_method("guided"), "parameters", GuidedParameters(patience=0))
    case, asked = congested(), spec(method="guided")
    asked, file = asked.model_copy(update={"gaps": [0.05, 0.0]}), tmp_path / "checkpoints"

    def kill(progress):
        if progress.step == "whole model":
            raise MemoryError

    assert recovered(case, asked, Preparation(), file, Status.OVERRUN) is None
    with pytest.raises(MemoryError):
        run(case, asked, Preparation(), checkpoints=file, on_progress=kill)
    found = recovered(case, asked, Preparation(), file, Status.OVERRUN)
    assert [gap.status for gap in found.outcome.gaps] == [Status.OPTIMAL, Status.OVERRUN]
    assert found.verification.verified
    assert (
        found.outcome.bound <= bench.solve(case, gap=0).objective <= found.outcome.objective + 1e-3
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_reduction_keeps_the_optimum(seed):
    random = np.random.default_rng(seed)
    matrix = random.integers(-2, 3, (6, 8)) * (random.random((6, 8)) < 0.35)
    x = random.integers(0, 2, 8).astype(float)
    low, high = matrix @ x - random.choice([0, 1, np.inf], 6), matrix @ x + random.choice([0, 1], 6)
    rows = list(zip(low, matrix, high, strict=True))
    whole = model(random.normal(size=8), rows, upper=1, integer=random.random(8) < 0.5, offset=3)
    free, held = random.random(8) < 0.6, np.where(random.random(8) < 0.1, 1 - x, x)
    pinned = replace(whole, lower=np.where(free, 0, held), upper=np.where(free, 1, held))
    expected = get_solver("highs").solve(pinned, Settings())
    part = restricted(whole, free, held)
    found = part and get_solver("highs").solve(part.model, Settings())
    if expected.objective is None:
        assert not found or found.status is Status.INFEASIBLE
    else:
        assert found.objective == pytest.approx(expected.objective)
        assert whole.cost @ part.expand(found.x) + 3 == pytest.approx(expected.objective)


def test_screening_by_prices_finds_the_binding_limits(monkeypatch):
    case = congested()
    expected = bench.solve(case, "TIGHT", relax=True).objective
    monkeypatch.setattr("bench.solving.screening._MANY_PAIRS", 0)
    screened = build(case, "TIGHT", flow_limits=bench.prepare(case).flow_limits).model.relaxed()
    assert get_solver("highs").solve(screened, Settings()).objective == pytest.approx(expected)


def test_whole_decisions_that_contradict_each_other_are_repaired(monkeypatch):
    """F-1's LP leaves some plant of these cases no legal path through its whole decisions."""
    repair, scheduled = lns.NeighbourhoodSearch._repair, []

    def watched(self):
        before = self._state.best is not None
        repair(self)
        scheduled.append((before, self._state.best is not None))

    monkeypatch.setattr(lns.NeighbourhoodSearch, "_repair", watched)
    for hours, seed in ((8, 0), (12, 0), (12, 2)):
        case = miso_case(2, lite=True, size=0.1, hours=hours, seed=seed)
        assert bench.solve(case, "F-1", gap="50%", method="guided").verified
    assert (False, True) in scheduled and (False, False) not in scheduled


def test_a_run_stores_the_parameters_that_a_user_has_varied(monkeypatch):
    monkeypatch.setattr(registry, "_methods", dict(registry._methods))
    bench.register_method(Guided("impatient", patience=0))
    steps = []
    solution = bench.solve(congested(), gap=0, method="impatient", on_progress=steps.append)
    assert GuidedParameters(**solution.method_parameters) == GuidedParameters(patience=0)
    assert solution.verified and "improving" not in {progress.step for progress in steps}
    with pytest.raises(bench.InputError, match="first_size"):
        Guided("empty", first_size=0)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(s, marks=pytest.mark.slow) for s in range(4, 120))]
)
def test_random_market_rules_get_the_direct_optimum_and_a_valid_bound(seed):
    random = Random(seed)
    case = bench.load_case(with_market_rules(random, random_system(random)))
    assert_agrees(case, VARIANTS[seed % 4], ["highs", "scip"][seed // 2 % 2])


def test_a_limit_whose_penalty_is_paid_frees_its_own_unit_near_that_period():
    units = {name: unit(1) for name in ("needed", "other")}
    terms, minimum = [{"unit": "needed", "quantity": "on"}], [1] + [None] * 7
    limit = {"per": "period", "terms": terms, "minimum": minimum, "penalty": 1000}
    system = BlockModel(build(case_of([10] * 8, units, limits={"inertia": limit}), "TIGHT"))
    relaxed = np.zeros(len(system.block))
    choice = Neighbourhoods(system, relaxed, np.random.default_rng(0))
    freed = choice.penalised(1.0 * (system.model.cost == 1000))
    assert system.block[freed].tolist() == [0] * 3 and system.period[freed].tolist() == [0, 1, 2]
    assert not choice.penalised(relaxed).any()


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(s, marks=pytest.mark.slow) for s in range(4, 120))]
)
def test_one_lp_with_lazy_limits_gets_the_direct_optimum_and_lp_value(seed, monkeypatch):
    whole = GuidedParameters(first_size=8, many_linking_rows=0, whole_lp_share=0)
    monkeypatch.setattr(bench.get_method("guided"), "parameters", whole)
    monkeypatch.setattr(lazy_rows, "DENSE_TERMS", 0)
    random = Random(seed)
    case = bench.load_case(with_market_rules(random, random_system(random)))
    guided = assert_agrees(case, "TIGHT")
    if guided.lp_objective is not None:
        relaxed = bench.solve(case, "TIGHT", relax=True)
        assert guided.lp_objective == pytest.approx(relaxed.objective, rel=1e-7, abs=1e-4)


@pytest.mark.parametrize(
    "changes",
    [{"purge_from": 0, "purge_share": 0.99}, {"many_linking_rows": 0, "whole_lp_share": 0}],
    ids=["purged", "whole"],
)
def test_the_relaxation_keeps_its_value_under_flow_rows_and_lazy_limits(changes, monkeypatch):
    case = builtin_rules(congested(), 0)
    take_or_pay = {"minimum": 3000, "maximum": None}
    limits = {name: gas.model_copy(update=take_or_pay) for name, gas in case.limits.items()}
    case = bench.load_case(case.model_copy(update={"limits": limits}))
    expected = bench.solve(case, "TIGHT", relax=True).objective
    monkeypatch.setattr(lazy_rows, "DENSE_TERMS", 0)
    system = BlockModel(build(case, "TIGHT", flow_limits=[]))
    relaxation = Relaxation(system, merit_order_prices(case), NEVER, GuidedParameters(**changes))
    list(relaxation.rounds())
    assert relaxation.solved and system.kept_by(relaxation.x)
    assert [relaxation.bound, system.cost(relaxation.x)] == pytest.approx([expected] * 2, rel=1e-7)
    assert len(system.flows) and len(system.dense.left_out) < len(system.dense.rows)
    assert relaxation.master.free.sum() < relaxation.moved.sum()
