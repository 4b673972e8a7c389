import re
from pathlib import Path

import pytest

from bench.reporting.claims.catalogue import CLAIMS, judge
from bench.reporting.claims.verdicts import Verdict
from bench.storage.records import ModelSize, Status
from cases import load_case
from tests.bench.reporting.records import (
    MOVE,
    PLANT,
    RAMP,
    approximation,
    folder,
    record,
    seeds,
    timed_out,
)

YES, NO, OPEN = Verdict.REPRODUCED, Verdict.NOT_REPRODUCED, Verdict.INCONCLUSIVE
UNTESTED = Verdict.NOT_TESTED
BASE = [100, 110, 90]
GAPS = (1e-3, 1e-4)


def finding(name, records, **more):
    return next(f for f in judge(folder(records, **more)) if f.claim.name == name)


def race(variant, factors, baseline="F-1", measure="time", **more):
    """The variant takes `factors` times as much as the baseline, seed by seed."""
    whole = round if measure == "nodes" else float
    base = [value * (10 if measure == "nodes" else 1) for value in BASE]
    values = [whole(factor * value) for factor, value in zip(factors, base, strict=True)]
    return [
        *seeds(baseline, base, measure, gaps=GAPS),
        *seeds(variant, values, measure, gaps=GAPS, **more),
    ]


def cost(variant, objective, bound, case="day", **more):
    return record(variant, case=case, objective=objective, bound=bound, **more)


def rise(variant, objective, bound):
    return [
        cost(variant, 1000, 999.95, "ieee118-2h"),
        cost(variant, objective, bound, "ieee118-3h"),
    ]


def sized(variant, **counts):
    size = {"columns": 50, "binaries": 20, "rows": 40, "nonzeros": 200} | counts
    return record(variant, size=ModelSize(**size))


LESS, SAME, MORE = (0.5, 0.52, 0.48), (1, 1.01, 0.99), (1.5, 1.52, 1.48)
FAR_MORE, NOISY = (5, 5.2, 4.8), (0.2, 1, 6)
OUTCOMES = {
    "hybrid-costs-less-with-stops": tuple(
        [cost("CFBM-STOPS", objective, bound), cost("CFBM", 900, 899), cost("F-1", 1000, 995)]
        for objective, bound in ((1010, 1005), (994, 990), (1010, 998))
    ),
    "hybrid-costs-less": (
        [cost("CFBM", 1010, 1005), cost("HM-2", 1000, 995)],
        [cost("CFBM", 994, 990), cost("F-1", 1000, 995)],
        # The incumbents say yes, but the bounds leave room for no.
        [cost("CFBM", 1010, 999), cost("F-1", 1000, 995)],
    ),
    "cfbm-cost-rises": (
        rise("CFBM", 1003, 1002.9),
        rise("CFBM", 1000.1, 1000),
        rise("CFBM", 1003, 1000),
    ),
    "hybrid-cost-level": (
        rise("F-1", 1000.1, 1000),
        rise("F-1", 1003, 1002.9),
        rise("F-1", 1003, 1000),
    ),
    "f-2-weaker-lp": (
        [record("F-1"), record("F-2", lp_objective=989.9, violations=[MOVE])],
        [record("F-1"), record("F-2", lp_objective=990 - 1e-7)],
        [record("F-1", method="priced"), record("F-2", lp_objective=900, method="priced")],
    ),
    "f-2-faster-root": [race("F-2", f, measure="root_lp_time") for f in (LESS, SAME, NOISY)],
    **{
        f"{name.lower()}-much-slower": [race(name, f) for f in (FAR_MORE, MORE, NOISY)]
        for name in ("F-2", "F-4", "F-5")
    },
    "f-3-fewer-nodes": [race("HM-4", f, measure="nodes") for f in (LESS, SAME, NOISY)],
    "28-implied": (
        [record("F-5")],
        [record("F-5", case="other"), record("F-5", violations=[RAMP, MOVE])],
        [record("F-5", gaps=(5e-3,))],
    ),
    **{
        f"fewer-{what}": (
            [sized("F-1", **{what: 10}), sized("CFBM")],
            [sized("F-1"), sized("CFBM")],
            [sized("F-1"), record("CFBM", status=Status.SKIPPED)],
        )
        for what in ("binaries", "rows")
    },
    "hm-1-slower": [race("HM-1", f, "HM-2") for f in (MORE, SAME, NOISY)],
    "hm-3-slower": [race("HM-3", f, "F-1") for f in (MORE, SAME, NOISY)],
    "hm-2-no-slower": [race("HM-2", f, "CFBM") for f in (SAME, MORE, NOISY)],
    "tight-faster": [race("TIGHT", f, "HM-2") for f in (LESS, SAME, NOISY)],
    "tight-faster-to-prove": [race("TIGHT", f) for f in (LESS, MORE, NOISY)],
}


@pytest.mark.parametrize("name", [claim.name for claim in CLAIMS])
def test_every_rule_has_three_outcomes(name):
    # A model's size and LP value are exact: a run has them or not.
    last = UNTESTED if name in ("f-2-weaker-lp", "fewer-binaries", "fewer-rows") else OPEN
    assert [finding(name, records).verdict for records in OUTCOMES[name]] == [YES, NO, last]


def test_without_runs_every_claim_says_what_is_missing():
    for found in judge(folder([])):
        assert found.verdict == "not tested"
        assert found.summary == f"Missing: {found.claim.rule.needs}."


def test_only_the_claims_on_our_variants_are_marked_as_ours():
    ours = [claim.name for claim in CLAIMS if claim.origin.startswith("ours")]
    assert ours == ["hybrid-costs-less-with-stops", "tight-faster", "tight-faster-to-prove"]


def test_the_saving_is_the_range_between_bounds_and_incumbents():
    (evidence,) = finding("hybrid-costs-less", OUTCOMES["hybrid-costs-less"][0]).evidence
    assert "5.00 to 15.00 $" in evidence.text
    assert "leave out" not in evidence.text


def test_a_cfbm_that_is_cheaper_only_on_its_own_offers_is_said_to_be():
    records = [cost("CFBM", 994, 990, at_gap={"true_cost": 1001.0}), cost("F-1", 1000, 995)]
    (evidence,) = finding("hybrid-costs-less", records).evidence
    assert evidence.verdict == NO
    assert "CFBM's offers leave out 7.00 $" in evidence.text


@pytest.mark.parametrize(
    "hybrid",
    [
        [cost("F-1", 900, 899, violations=[MOVE])],
        [cost("F-1", 900, None)],
        [cost("F-1", 900, 899, at_gap={"verified": None, "status": Status.OVERRUN})],
        [cost("F-1", 900, 899), cost("F-3", 950, 949)],
    ],
    ids=["illegal", "no bound", "unverified", "contradicted bound"],
)
def test_a_cheap_cost_that_proves_nothing_decides_nothing(hybrid):
    assert finding("hybrid-costs-less", [cost("CFBM", 1010, 1005), *hybrid]).verdict == OPEN


def test_tights_bound_can_refute_a_saving_that_f1_leaves_open():
    records = [cost("CFBM", 1000, 999), cost("F-1", 1003, 998)]
    assert finding("hybrid-costs-less", records).verdict == OPEN
    assert finding("hybrid-costs-less", [*records, cost("TIGHT", 1002, 1001)]).verdict == NO


def test_time_outs_can_show_slowness_but_not_speed():
    late = [timed_out("F-4", seed=seed) for seed in range(3)]
    assert finding("f-4-much-slower", seeds("F-1", BASE) + late).verdict == YES
    # Under twice F-1's time when it was stopped, but it may have needed far longer.
    assert finding("f-4-much-slower", seeds("F-1", [500, 510, 490]) + late).verdict == OPEN
    both = late + [timed_out("F-1", seed=seed) for seed in range(3)]
    assert finding("f-4-much-slower", both).verdict == OPEN


def test_an_illegal_run_can_show_slowness_but_not_speed():
    quick = finding("f-5-much-slower", race("F-5", LESS, violations=[MOVE]))
    assert quick.verdict == OPEN
    assert "illegal schedule in 3 runs" in quick.evidence[0].text
    assert finding("f-5-much-slower", race("F-5", FAR_MORE, violations=[MOVE])).verdict == YES
    assert finding("tight-faster", race("TIGHT", LESS, violations=[MOVE])).verdict == OPEN


def test_illegal_runs_are_also_timed_as_they_ended():
    legal = finding("f-5-much-slower", race("F-5", LESS)).evidence[0].text
    illegal = finding("f-5-much-slower", race("F-5", LESS, violations=[MOVE])).evidence[0].text
    ratio = re.search(r"0\.50 \(95% interval [\d.]+ to [\d.]+\)", legal)[0]
    assert f"legal or not: {ratio}." in illegal
    assert "legal or not" not in legal


def test_the_root_lp_of_an_illegal_run_counts():
    records = race("F-2", LESS, measure="root_lp_time", violations=[MOVE])
    assert finding("f-2-faster-root", records).verdict == YES


def test_crashing_on_a_hard_seed_is_not_speed():
    hard = [record("F-1", seed=3, gaps=GAPS), record("TIGHT", seed=3, gaps=GAPS, status="crashed")]
    assert finding("tight-faster", race("TIGHT", LESS) + hard).verdict == OPEN


@pytest.mark.parametrize("other", [cost("F-5", 900, 899), approximation("F-1")])
def test_another_problem_is_no_evidence_on_the_hybrid_optimum(other):
    assert finding("hybrid-costs-less", [cost("CFBM", 1010, 1005), other]).verdict == UNTESTED


def test_any_cases_are_pooled_and_one_seed_of_each_is_enough():
    records = [
        record(name, case=case, time=time, gaps=GAPS)
        for case in ("miso-s1", "monday", "chile")
        for name, time in (("HM-2", 100), ("TIGHT", 10))
    ]
    (evidence,) = finding("tight-faster", records).evidence
    assert evidence.verdict == YES
    assert evidence.where == "3 cases pooled (1 synthetic); highs, direct"
    assert "Missing: 3 cases" in finding("tight-faster", records[:4]).evidence[0].text


def test_intervals_widen_with_the_number_of_the_papers_claims_tested():
    records = race("HM-3", (1.2, 1.3, 1.4))
    assert finding("hm-3-slower", records).verdict == YES
    for name in ("F-2", "F-4", "HM-1"):
        records += seeds(name, BASE, gaps=GAPS)
    found = finding("hm-3-slower", records)
    assert found.verdict == OPEN
    assert "Corrected for 5 comparisons" in found.evidence[0].text


@pytest.mark.parametrize(
    ("weaker_by", "verdict"),
    [
        ([0, 0.005], Verdict.NEGLIGIBLE),
        ([0, 5], OPEN),
        ([0, 4, 5, 6, 5, 4, 5, 6], YES),
        ([0.1, -4, -5, -6, -5, -4, -5, -6], NO),
    ],
)
def test_cases_that_disagree_are_decided_by_their_mean_effect(weaker_by, verdict):
    records = [
        record(name, case=f"day-{n}", lp_objective=990 - lower)
        for n, by in enumerate(weaker_by)
        for name, lower in (("F-1", 0), ("F-2", by))
    ]
    assert finding("f-2-weaker-lp", records).verdict == verdict


def test_no_claim_is_judged_on_a_case_without_plants():
    records = [*race("TIGHT", SAME), *race("CFBM", SAME)[3:]]
    assert {found.verdict for found in judge(folder(records, plant=None))} == {UNTESTED}


def test_trivial_runs_decide_nothing():
    records = seeds("F-1", [0.01] * 3) + seeds("F-4", [0.1] * 3)
    assert finding("f-4-much-slower", records).verdict == OPEN


@pytest.mark.parametrize(
    "other",
    [{"solver": "scip"}, {"method": "priced"}, {"processor": "B"}, {"gap_mode": "separate"}],
)
def test_no_pair_spans_two_settings(other):
    assert finding("tight-faster", race("TIGHT", LESS, **other)).evidence == []


def test_solvers_that_disagree_are_inconclusive():
    scip = seeds("F-1", BASE, solver="scip") + seeds("F-4", BASE, solver="scip")
    found = finding("f-4-much-slower", race("F-4", FAR_MORE) + scip)
    assert (found.verdict, found.summary) == (OPEN, "Evidence: 1 for, 1 against.")


def test_only_an_illegal_move_refutes_28():
    assert finding("28-implied", [record("F-5", violations=[RAMP])]).verdict == OPEN
    assert finding("28-implied", [record("F-5")], plant=None).verdict == UNTESTED
    refuted = finding("28-implied", [record("F-5", violations=[MOVE])])
    assert "P, hour 2: moves from off to 2CT1ST" in refuted.evidence[0].text


def test_plants_that_may_make_any_move_do_not_test_28():
    free, *_ = load_case("suite-01:moves=free").combined_cycle_plants.values()
    assert finding("28-implied", [record("F-5")], plant=free).verdict == UNTESTED


def test_the_docs_state_every_threshold():
    page = (Path(__file__).parents[3] / "docs" / "report.md").read_text(encoding="utf-8")
    for claim in CLAIMS:
        (row,) = re.findall(rf"^\| .*`{claim.name}`.*", page, re.MULTILINE)
        limit = r"(?:above|below|more than) \d+(?:\.\d+)?%?"
        assert re.findall(limit, row) == re.findall(limit, claim.rule.text), claim.name
        assert all(gap in row for gap in re.findall(r" at ([\d.]+%)", claim.rule.text))


@pytest.mark.parametrize("name", ["fewer-binaries", "fewer-rows"])
def test_sizes_are_judged_only_with_the_papers_three_start_tiers(name):
    assert finding(name, OUTCOMES[name][1], plant=PLANT).verdict == UNTESTED


def test_a_tight_bound_on_cfbms_problem_proves_the_saving():
    records = [cost("CFBM", 1010, 990), cost("TIGHT", 1000, 999)]
    assert finding("hybrid-costs-less", records).verdict == OPEN
    tight = cost("CFBM-TIGHT", 1006, 1005)
    assert finding("hybrid-costs-less", [*records, tight]).verdict == YES


def test_minimum_times_are_judged_on_each_edited_case_and_then_by_their_mean():
    def pairs(variant, rises):
        return [
            cost(variant, objective, objective - 0.01, f"suite-0{number}:minimum_time={hours}")
            for number, rise in enumerate(rises)
            for hours, objective in ((2, 1000), (3, 1000 + rise))
        ]

    mostly = [0, 5, 6, 5, 6, 5]
    rises, level = finding("cfbm-cost-rises", pairs("CFBM", mostly)), "hybrid-cost-level"
    assert [item.verdict for item in rises.evidence] == [NO] + [YES] * 5 and rises.verdict == YES
    assert finding(level, pairs("TIGHT", mostly)).verdict == NO
    assert finding(level, pairs("TIGHT", [0] * 6)).verdict == YES
    assert finding(level, pairs("TIGHT", [0, 0, 0, 9])).verdict == OPEN
