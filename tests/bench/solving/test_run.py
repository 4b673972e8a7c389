"""The rules of measurement. A scripted solver makes the clock exact."""

import pytest

import bench
from bench.basics.gaps import meets_gap
from bench.solvers import registry
from bench.solving.run import run, run_relaxed
from bench.storage.records import Preparation, Status
from cases import Offers, load_case
from formulations import FlowLimit
from tests.bench.solving.samples import DATA, SOLVERS, case_of, installed, spec, two_buses, unit
from tests.bench.solving.scripted import ALL_DEAR, ALL_ON, OPTIMUM, TIE, UNLIMITED, Scripted

NOTHING = Preparation()


@pytest.fixture
def play(monkeypatch):
    def play(*rounds, case=None, preparation=NOTHING, on_progress=None, **fields):
        case = case or two_buses()
        play.solver = Scripted(rounds)
        monkeypatch.setitem(registry._solvers, "scripted", play.solver)
        asked = spec("scripted", **fields)
        return run(case, asked, preparation, root_lp=False, on_progress=on_progress).outcome

    return play


def copper_plate():
    return case_of([30, 80], {"cheap": unit(1), "dear": unit(5)})


def seen(outcome, *fields):
    return [tuple(getattr(gap, field) for field in fields) for gap in outcome.gaps]


def test_each_gap_gets_the_time_nodes_and_incumbent_of_its_moment(play):
    script = (Status.OPTIMAL, (1, "dear", 100), (2, None, 120), (3, "best", 120), (5, None, 130))
    outcome = play(script, case=copper_plate(), gaps=[0.8, 0.1, 0])
    assert seen(outcome, "time", "nodes", "objective", "bound", "true_cost", "verified") == [
        (2, 20, ALL_DEAR, 120, ALL_DEAR, True),
        (3, 30, UNLIMITED, 120, UNLIMITED, True),
        (5, 50, UNLIMITED, 130, UNLIMITED, True),
    ]
    assert play.solver.settings[0].gap == 0


def test_each_gap_is_verified_on_its_own_incumbent(play):
    script = (Status.OPTIMAL, (1, "dear", 100), (2, "illegal", 110))
    outcome = play(script, case=copper_plate(), gaps=[0.9, 0])
    assert seen(outcome, "verified") == [(True,), (False,)]
    assert outcome.gaps[1].violations[0].unit == "cheap"


@pytest.mark.parametrize(("status", "bound"), [(Status.TIME_LIMIT, 125), (Status.OPTIMAL, 130)])
def test_a_gap_not_met_within_the_limit_is_censored(play, status, bound):
    script = (status, (1, "best", 120), (12, None, bound))
    outcome = play(script, case=copper_plate(), gaps=[0.1, 0.01], time_limit=10)
    assert outcome.status is Status.TIME_LIMIT
    assert seen(outcome, "status", "time", "bound") == [
        (Status.OPTIMAL, 1, 120),
        (Status.TIME_LIMIT, 12, bound),
    ]


def test_a_censored_time_never_exceeds_one_known_to_be_enough(play):
    script = (Status.OPTIMAL, (1.3, "best", 120), (9.3, None, 121))
    outcome = play(script, case=copper_plate(), gaps=[0.1], time_limit=1)
    assert seen(outcome, "status", "time") == [(Status.TIME_LIMIT, 1.3)]


def test_a_solvers_word_does_not_meet_a_gap(play):
    outcome = play((Status.OPTIMAL, (1, "best", 100)), case=copper_plate())
    assert outcome.status is Status.STOPPED
    assert "does not prove" in outcome.message


def test_a_bound_that_the_solver_withdrew_meets_no_gap(play):
    script = (Status.OPTIMAL, (1, "dear", ALL_DEAR), (4, "best", 130))
    assert seen(play(script, case=copper_plate()), "time", "objective") == [(4, UNLIMITED)]


def test_broken_rows_are_added_on_the_same_clock(play):
    first = (Status.OPTIMAL, (1, "dear", 100), (2, "best", 130))
    second = (Status.OPTIMAL, (1, None, 90), (3, "best", OPTIMUM))
    outcome = play(first, second, gaps=[0.8, 0], time_limit=100)
    assert outcome.flow_rows_added == [TIE]
    assert UNLIMITED not in outcome.trajectory.objective
    assert outcome.trajectory.bound == sorted(outcome.trajectory.bound)
    assert seen(outcome, "objective", "nodes") == [(ALL_DEAR, 20), (OPTIMUM, 50)]
    assert outcome.iterations == 14
    assert outcome.solve_time == pytest.approx(100 - play.solver.settings[1].time_limit + 3)
    assert outcome.solve_time > 5


def test_a_commitment_that_breaks_a_limit_is_dispatched_again_with_no_new_search(play):
    outcome = play((Status.OPTIMAL, (2, "all on", 130)), gaps=[0.6])
    assert seen(outcome, "status", "objective", "bound", "verified") == [
        (Status.OPTIMAL, ALL_ON, 130, True)
    ]
    assert outcome.flow_rows_added == [TIE]
    assert outcome.gaps[0].time > 2


def test_a_new_dispatch_that_misses_the_gap_starts_the_next_search(play):
    rounds = (Status.OPTIMAL, (2, "all on", 130)), (Status.OPTIMAL, (3, "best", OPTIMUM))
    outcome = play(*rounds, gaps=[0.6, 0])
    assert seen(outcome, "objective", "verified") == [(ALL_ON, True), (OPTIMUM, True)]
    assert [settings.start is not None for settings in play.solver.settings] == [False, True]


def test_a_new_dispatch_counts_only_once_it_breaks_no_further_limit(play):
    line = {"to_bus": "town", "reactance": 0.1, "flow_limit": 30}
    network = {
        "buses": {"a": {}, "b": {}, "town": {"load_share": 1}},
        "lines": {bus: {**line, "from_bus": bus} for bus in "ab"},
    }
    units = {"a": unit(1, bus="a"), "b": unit(2, bus="b"), "local": unit(5, bus="town")}
    case = case_of([80], units, network=network)
    outcome = play((Status.OPTIMAL, (1, "all on", 100)), case=case, gaps=[0.6])
    assert seen(outcome, "objective", "verified") == [(3 * 10 + 30 + 2 * 30 + 5 * 20, True)]
    assert outcome.flow_rows_added == [FlowLimit("a", 1, 1), FlowLimit("b", 1, 1)]


@pytest.mark.parametrize("status", [Status.TIME_LIMIT, Status.OPTIMAL])
def test_a_time_out_reports_the_best_incumbent_that_breaks_no_limit(play, status):
    outcome = play((status, (1, "dear", 100), (10, "best", 130)), time_limit=10)
    assert seen(outcome, "status", "objective", "bound", "verified") == [
        (Status.TIME_LIMIT, ALL_DEAR, 130, True)
    ]
    assert outcome.flow_rows_added == []


def test_a_search_short_of_memory_keeps_the_gaps_it_met_and_starts_no_new_round(play):
    outcome = play((Status.OUT_OF_MEMORY, (1, "dear", 100), (4, "best", 130)), gaps=[0.9, 0])
    assert seen(outcome, "status", "time", "objective", "verified") == [
        (Status.OPTIMAL, 1, ALL_DEAR, True),
        (Status.OUT_OF_MEMORY, 4, ALL_DEAR, True),
    ]


def test_progress_never_shows_an_incumbent_that_breaks_a_limit(play):
    told = []
    script = (Status.TIME_LIMIT, (1, "dear", 100), (1.5, None, 110), (10, "best", 130))
    play(script, time_limit=10, on_progress=told.append)
    assert [progress[:4] for progress in told if progress.time] == [
        ("solve", 1, ALL_DEAR, 100),
        ("solve", 10, ALL_DEAR, 130),
    ]


def test_thinning_moves_no_crossing(play):
    bounds = [(1 + step / 100, None, 30 + step / 100) for step in range(1, 10_001)]
    outcome = play((Status.OPTIMAL, (1, "best", 30), *bounds), case=copper_plate(), gaps=[0.333, 0])
    kept = outcome.trajectory
    assert len(kept.time) <= 300
    for gap in (0.333, 0.1, 0.005, 0.001, 0):
        times = (
            t
            for t, *sides in zip(kept.time, kept.objective, kept.bound, strict=True)
            if meets_gap(*sides, gap)
        )
        assert next(times) == next(t for t, _, bound in bounds if meets_gap(UNLIMITED, bound, gap))


@pytest.mark.parametrize("engine", SOLVERS)
@pytest.mark.parametrize(
    ("outage", "cost", "row"), [(False, OPTIMUM, TIE), (True, 300, FlowLimit("tie", 2, 1, "storm"))]
)
def test_real_solvers_add_the_rows_that_they_break(engine, outage, cost, row, tmp_path):
    installed(engine)
    log = tmp_path / "logs" / "run.log"
    result = run(two_buses(outage=outage), spec(engine), NOTHING, log_path=log)
    outcome = result.outcome
    assert (outcome.status, outcome.flow_rows_added) == (Status.OPTIMAL, [row])
    assert outcome.objective == pytest.approx(cost)
    assert result.verification.verified
    assert outcome.lp_objective == pytest.approx(110 + 10 * 110 / 100)
    assert outcome.root_lp_time > 0 and outcome.peak_memory_gb > 0.01 and log.stat().st_size


def test_the_relaxation_alone_respects_every_flow_limit():
    outcome = run_relaxed(two_buses(), spec(), NOTHING).outcome
    assert outcome.objective == pytest.approx(80 + 5 * 30 + 10 * 110 / 100)


def priced(bound, **commitments):
    return Preparation(method="priced", bounds={Offers.HYBRID: bound}, commitments=commitments)


@pytest.mark.parametrize("engine", SOLVERS)
def test_priced_reports_only_the_whole_problems_bound(engine):
    installed(engine)
    asked = spec(engine, gaps=[0.2, 0.01], method="priced")
    outcome = run(copper_plate(), asked, priced(125, dear=[1, 1])).outcome
    assert seen(outcome, "status") == [(Status.OPTIMAL,), (Status.STOPPED,)]
    assert outcome.objective == pytest.approx(UNLIMITED + 20)
    assert set(outcome.trajectory.bound) == {outcome.bound} == {125}
    assert outcome.lp_objective == pytest.approx(110 + 11 + 20)
    assert outcome.fixed_units == 1 and "1%" in outcome.message


@pytest.mark.parametrize("variant", ["F-1", "CFBM"])
def test_priced_brackets_the_optimum_from_a_real_preparation(variant):
    optimum = {"F-1": 57035.5, "CFBM": 62131.25}[variant]
    solution = bench.solve(DATA / "small-0.json", variant, method="priced", gap="20%")
    assert solution.status is Status.OPTIMAL and solution.verified
    assert solution.bound - 0.01 <= optimum <= solution.objective + 0.01


def test_priced_stops_the_solver_at_the_gap(play):
    script = (Status.STOPPED, (1, "best", None))
    outcome = play(
        script, case=copper_plate(), preparation=priced(126), gaps=[0.1], method="priced"
    )
    settings = play.solver.settings[0]
    assert (settings.target, settings.gap) == pytest.approx((140, 0.01))
    assert (outcome.status, outcome.message) == (Status.OPTIMAL, None)


def test_an_infeasible_restriction_is_not_an_infeasible_case():
    preparation = priced(125, cheap=[0, 0], dear=[0, 0])
    outcome = run(copper_plate(), spec(method="priced"), preparation).outcome
    assert (outcome.status, outcome.objective, outcome.bound) == (Status.STOPPED, None, 125)
    assert "direct" in outcome.message


def test_a_skipped_run_has_no_numbers():
    installed("cplex")
    outcome = run(load_case("ieee118-2h"), spec("cplex", time_limit=0.1), NOTHING).outcome
    if outcome.status is Status.TIME_LIMIT:
        pytest.skip("this licence has no size limit")
    assert "because" in outcome.message
    assert outcome.model_dump(exclude_defaults=True, exclude={"message"}) == {
        "status": "skipped",
        "gaps": [{"target_gap": 0, "status": "skipped"}],
    }


def test_the_outcome_has_the_final_timeline():
    result = run(load_case(DATA / "two-steps-in-one-hour.json"), spec(formulation="F-5"), NOTHING)
    assert result.outcome.configurations["P"][0] == "2CT1ST"
