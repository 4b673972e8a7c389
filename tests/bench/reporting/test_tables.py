import math
from dataclasses import replace

import pytest

from bench.reporting.folder import family_of
from bench.reporting.formats.markdown import to_markdown
from bench.reporting.tables.catalogue import all_tables
from bench.statistics import compare_variants
from bench.statistics.pairing import Pairing
from bench.storage.frames import runs_frame
from bench.storage.records import ModelSize, Status, Trajectory
from cases.errors import InputError
from cases.schedule import Slack
from formulations.system.flow_limit import FlowLimit
from tests.bench.reporting.records import (
    MOVE,
    RAMP,
    approximation,
    folder,
    record,
    seeds,
    timed_out,
)


def tables(records, stem, **options):
    found = all_tables(folder(records), with_paper=options.get("with_paper", False))
    return [table for table in found if table.name.startswith(f"{stem}.")]


def row(records, stem, *keys):
    """The cells, by column, of the row with these last keys."""
    (table,) = tables(records, stem)
    (found,) = (
        r
        for r in table.rows
        if tuple(c.text for c in r[table.keys - len(keys) : table.keys]) == keys
    )
    return {column.full_title: cell for column, cell in zip(table.columns, found, strict=True)}


TIME = "0.01%: Time (s)"


def test_seeds_combine_by_shifted_geometric_mean():
    records = [record(seed=0, time=3, nodes=0), record(seed=1, time=24, nodes=300)]
    cells = row(records, "table-6", "F-1")
    assert cells[TIME].text == "9.00"  # sqrt(4 * 25) - 1
    assert cells["0.01%: Nodes"].text == "100"  # sqrt(100 * 400) - 100


@pytest.mark.parametrize(
    ("stem", "column"),
    [
        ("table-5", "highs: 0.01%"),
        ("table-6", TIME),
        ("table-8", "Time (s)"),
        ("speed", "Time (s)"),
    ],
)
def test_a_time_out_is_never_a_plain_number(stem, column):
    cell = row([timed_out("F-1")], stem, "F-1")[column]
    assert (cell.text, cell.notes) == ("> 600", ("The run ran out of time.",))
    cell = row([timed_out("F-1"), record(seed=1, time=99)], stem, "F-1")[column]
    assert (cell.text, cell.notes) == ("> 244", ("1 of 2 runs ran out of time.",))


def test_a_root_lp_that_never_finished_is_censored():
    records = [timed_out("F-1", root_lp_time=None, lp_objective=None)]
    assert row(records, "table-6", "F-1")["R (s)"].text == "> 600"


def test_an_illegal_schedule_is_named_and_never_ranked():
    illegal = record("F-5", time=1, objective=900, bound=900, violations=[RAMP, MOVE])
    records = [record("F-1"), record("F-3", time=8), illegal]
    cell = row(records, "table-6", "F-5")[TIME]
    assert (cell.text, cell.bold) == ("(1.00)", False)
    assert "P, hour 2: moves from off to 2CT1ST" in cell.notes[0]
    assert row(records, "table-6", "F-3")[TIME].bold
    market, speed = row(records, "table-8", "F-5"), row(records, "speed", "F-5")
    assert market["Obj ($)"].text == "(900.00)"
    assert market["Saving ($)"].text == market["Proven saving ($)"].text == "–"
    assert [speed[c].text for c in ("Solved", "PDI (s)", "Ratio")] == ["0 of 1", "–", "–"]
    assert row(records, "lp-bounds", "F-5")["Igap (%)"].text == "–"


def test_an_illegal_seed_counts_as_unsolved():
    illegal = record("F-2", seed=3, time=1, objective=900, bound=900, violations=[MOVE])
    records = [*seeds("F-1", [50] * 4), *seeds("F-2", [20] * 3), illegal]
    cell = row(records, "table-6", "F-2")[TIME]
    assert (cell.text, cell.bold) == ("> 47.5", False)
    assert row(records, "table-8", "F-2")["Obj ($)"].text == "1,000.00"
    assert row(records, "speed", "F-2")["Verdict"].text == "illegal"


def test_bold_needs_the_same_problem_and_an_exact_time():
    records = [record("F-1"), record("F-3", time=20), record("CFBM", time=1)]
    assert [row(records, "table-6", n)[TIME].bold for n in ("F-1", "CFBM")] == [True, False]
    records = [record("F-1"), record("F-3", time=1, status=Status.STOPPED), approximation()]
    assert [n for n in ("F-1", "F-3", "AGG") if row(records, "table-6", n)[TIME].bold] == ["F-1"]


@pytest.mark.parametrize("status", ["skipped", "crashed", "infeasible", "out_of_memory", "overrun"])
def test_a_run_without_a_result_says_why(status):
    cell = row([record(status=status, message="because of this")], "table-6", "F-1")[TIME]
    assert cell.text == status.replace("_", " ")
    assert "because of this" in cell.notes[0]


@pytest.mark.parametrize(("verified", "text"), [(True, "> 600"), (None, "out of memory")])
def test_a_run_out_of_memory_counts_only_if_its_schedule_was_checked(verified, text):
    ending = {"time": 12.0, "objective": 1000.0, "bound": 990.0, "verified": verified}
    cell = row([record(status="out_of_memory", at_gap=ending)], "table-6", "F-1")[TIME]
    assert cell.text == text
    assert "of memory" in cell.notes[0]


def test_table_8():
    broken = {"turbine_violations": [RAMP], "true_cost": 1004.5}
    records = [
        record("CFBM", objective=1010, bound=1009, at_gap=broken),
        record("HM-2", objective=1001, bound=999.5),
        record("HM-2", seed=1, objective=1000, bound=999),
    ]
    assert [cell.text for cell in row(records, "table-8", "HM-2").values()] == [
        *("day", "HM-2", "1,000.00", "4.50", "1,000.00", "10.00", "9.00 to 10.50"),
        *("0.0500", "10.0", "1.00", "2.00"),
    ]
    cfbm = row(records, "table-8", "CFBM")
    assert (cfbm["Saving ($)"].text, cfbm["True cost ($)"].text) == ("N/A", "1,004.50")
    assert "rises too fast" in cfbm["True cost ($)"].notes[0]


def test_slack_and_added_rows_are_noted():
    used = record(at_gap={"slack": Slack(reserve=2.5)}, flow_rows_added=[FlowLimit("a", 1, 1)])
    slack, added = row([used], "table-8", "F-1")["Model"].notes
    assert "2.500 MWh of reserve" in slack
    assert "1 more row" in added


def test_integrality_gaps():
    records = [record("F-1"), record("F-3"), timed_out("F-2", lp_objective=980)]
    cells = row(records, "table-7", "day")
    assert (cells["F-1: Igap (%)"].text, cells["F-2: Igap (%)"].text) == ("1.0000", "≤ 2.0000")
    assert "unfinished" in cells["F-2: MIPobj"].notes[0]
    assert not cells["F-1: MIPobj"].notes


def test_a_restricted_lp_gives_no_integrality_gap():
    records = [record(method="priced", status=Status.STOPPED)]
    cells = row(records, "table-7", "day")
    assert cells["F-1: Igap (%)"].text == "–"
    assert "restricted" in cells["F-1: LPobj"].notes[0]
    time = row(records, "table-8", "F-1")["Time (s)"]
    assert time.text == "> 600"
    assert time.notes == ("The run stopped before the gap was proven, after 10.0 s.",)


@pytest.mark.parametrize(("fixed_units", "gap"), [(0, "1.0000"), (7, "–")])
def test_an_unknown_methods_lp_is_restricted_if_it_fixed_units(fixed_units, gap):
    known = record(fixed_units=fixed_units)
    own = known.model_copy(update={"spec": known.spec.model_copy(update={"method": "own"})})
    assert row([own], "table-7", "day")["F-1: Igap (%)"].text == gap


def test_table_3_numbers_configurations_as_the_paper_does():
    assert row([record()], "table-3", "F-1")["Hours 1-6"].text == "1 1 2 4 5 5"


def test_settings_are_never_pooled_and_every_table_names_its_method():
    others = [
        {"solver": "scip"},
        {"method": "priced"},
        {"processor": "B"},
        {"gap_mode": "separate"},
    ]
    records = [record(time=10 + n, seed=n, **other) for n, other in enumerate([{}, *others])]
    times = [table.rows[0][3].text for table in tables(records, "table-6")]
    assert times == ["10.0", "11.0", "12.0", "13.0", "14.0"]
    every = all_tables(folder(records), with_paper=False)
    assert all(table.context["Method"] for table in every)
    assert len({table.name for table in every}) == len(every)


def test_processors_are_pooled_on_request_if_each_case_kept_to_one():
    records = [
        record(name, case=f"c{n}", time=share * speed - 1, processor=chip)
        for n, (chip, speed) in enumerate([("A", 10), ("A", 10), ("B", 80)])
        for name, share in (("F-1", 4), ("TIGHT", 1))
    ]
    assert len(folder(records).sections) == 2
    (section,) = replace(folder(records), pool_processors=True).sections
    assert {contest.setting.processor for contest in section.contests} == {"A or B"}
    ratio = section.pool.pairing("TIGHT", "F-1", min(section.gaps)).ratio
    assert (ratio.cases, ratio.estimate) == (3, pytest.approx(19 / 79))
    split = replace(
        folder([*records, record("F-3", case="c0", processor="B")]), pool_processors=True
    )
    with pytest.raises(InputError, match="c0 ran with highs on A and on B"):
        all_tables(split, with_paper=False)


def test_a_synthetic_case_is_labelled_wherever_it_is_named():
    records = [record(case=f"miso-s{n}", violations=[MOVE] * n) for n in (0, 1)]
    for table in all_tables(folder(records), with_paper=False):
        texts = [column.title for column in table.columns] + list(table.footnotes())
        named = [t for t in texts + [c.text for r in table.rows for c in r] if "miso" in t]
        assert named
        assert all("(synthetic)" in text for text in named), table.name


def test_ratios_per_case_and_pooled():
    records = [
        item
        for case, factor in (("day-1", 2), ("day-2", 8))
        for item in seeds("HM-2", [9] * 3, case=case) + seeds("X", [10 * factor - 1] * 3, case=case)
    ]
    (table,) = tables(records, "speed")
    assert {r[0].text: (r[2].text, r[5].text) for r in table.rows if r[1].text == "X"} == {
        "day-1 at 0.01%": ("3 of 3", "2.11"),
        "day-2 at 0.01%": ("3 of 3", "8.78"),
        "day, 2 cases pooled at 0.01%": ("6 of 6", "4.33"),
    }


def test_the_primal_dual_integral():
    # No incumbent for 5 s, then a gap of one half for 5 s.
    assert row([record(bound=1000)], "speed", "F-1")["PDI (s)"].text == "7.50"


@pytest.mark.parametrize(
    ("names", "baseline"), [("X HM-2 F-1", "F-1"), ("X HM-2", "HM-2"), ("X Y", "X")]
)
def test_the_baseline(names, baseline):
    records = [record(name) for name in names.split()]
    assert row(records, "speed", baseline)["Ratio"].text == "baseline"


def test_pairing_agrees_with_the_public_statistics():
    records = [*seeds("F-1", [10, 30, 20, 5]), *seeds("X", [40, 35, 90]), timed_out("X", seed=3)]
    (contest,) = folder(records).contests
    ours = Pairing(contest.runs("X"), contest.runs("F-1"), "time").ratio
    public = compare_variants(runs_frame(records), "X", "F-1")
    assert (ours.estimate, ours.low) == pytest.approx((public.estimate, public.low))
    assert ours.high == public.high == math.inf


def test_the_papers_tables_follow_ours_and_are_marked():
    assert len(tables([record()], "table-6")) == 1
    ours, papers = tables([record()], "table-6", with_paper=True)
    assert (ours.title[:5], papers.title[:11]) == ("Table", "The paper's")
    assert "not measured here" in papers.context["Source"]


@pytest.mark.parametrize(
    ("case", "family"),
    [
        ("ieee118-3h", "ieee118"),
        ("miso-s2", "miso"),
        ("miso-lite-s1", "miso-lite"),
        ("miso-s1:size=2", "miso:size=2"),
        ("pglib:ferc/2015-07-01_lw", "pglib:ferc"),
        ("two-steps-in-one-hour", "two-steps-in-one-hour"),
    ],
)
def test_families(case, family):
    assert family_of(case) == family


def test_a_late_return_is_censored_at_the_limit():
    path = Trajectory(
        time=[0.5, 1.3, 9.3], objective=[2e3, 1e3, 1e3], bound=[1e3] * 3, nodes=[4, 7, 90]
    )
    late = timed_out("F-1", time=9.34, nodes=90, bound=1000, time_limit=1, trajectory=path)
    cells = row([late], "table-6", "F-1")
    assert (cells[TIME].text, cells["0.01%: Nodes"].text) == ("> 1.00", "> 4")


def test_a_ratio_agrees_with_the_times_beside_it():
    assert row([record(time=0.334), record("X", time=0.181)], "speed", "X")["Ratio"].text == "0.54"


def test_giving_up_never_has_the_smaller_integral():
    quitter = record("X", time=0.1, status=Status.STOPPED, bound=999, time_limit=50)
    records = [record(time=40, time_limit=50), quitter]
    assert [row(records, "speed", n)["PDI (s)"].text for n in ("F-1", "X")] == ["30.0", "50.0"]


@pytest.mark.parametrize("names", ["F-1 TIGHT mine", "CFBM F-1 F-2 mine", "A B C D E mine"])
def test_no_table_drops_a_variant_silently(names):
    records = [record(name, case=case) for name in names.split() for case in "ab"]
    records += [record("lost", case="a", status="crashed")]
    for table in all_tables(folder(records), with_paper=False):
        for name in ("mine", "lost"):
            assert name in to_markdown(table), table.name


def test_only_older_scip_root_times_carry_the_warning():
    def notes(engine, version):
        made = record(engine=engine)
        machine = made.machine.model_copy(update={"versions": {"ccbench": version}})
        return row([made.model_copy(update={"machine": machine})], "table-6", "F-1")["R (s)"].notes

    assert "symmetry detection" in notes("scip", "0.1.0")[0]
    assert notes("highs", "0.1.0") == notes("scip", "0.2.0") == ()


def test_the_solvers_own_figures_are_shown_where_there_are_any():
    assert tables([record()], "search") == []
    size = ModelSize(columns=30, binaries=12, rows=25, nonzeros=99)
    cells = row([record(presolved_size=size, root_bound=995.5)], "search", "F-1")
    assert [cell.text for cell in cells.values()][2:] == ["30", "12", "25", "99", "995.50"]
    records = [record(work=4.0), timed_out("X", work=2.0)]
    assert [row(records, "search", n)["Work"].text for n in ("F-1", "X")] == ["4.00", "> 2.00"]


STEPS = [
    approximation(),
    record("CFBM", objective=1008, bound=1007, at_gap={"true_cost": 1010.0}),
    record("F-1", objective=1001, bound=995),
    record("TIGHT", objective=1000, bound=998),
]


def test_what_each_step_saves():
    def texts(name):
        (table,) = (t for t in all_tables(folder(STEPS), with_paper=False) if t.name == "savings")
        return next([cell.text for cell in r[2:]] for r in table.rows if r[1].text == name)

    assert texts("AGG") == [
        *("1,030.00", "12.5", "20.00", "1.94"),
        *("30.00 to 32.00", "2.91 to 3.11", "–", "–"),
    ]
    assert texts("CFBM")[4] == "10.00 to 12.00"
    assert texts("hybrid")[0] == "1,000.00"


def test_an_approximation_is_neither_ranked_nor_compared_by_objective():
    cells = row(STEPS, "ranking", "AGG")
    assert [cells[c].text for c in ("Rank", "Ratio", "Verdict")] == ["–", "–", "approximation"]
    crashed = [record(), record("AGG", status="crashed")]
    assert row(crashed, "ranking", "AGG")["Verdict"].text == "approximation"
    market = row(STEPS, "table-8", "AGG")
    assert market["Saving ($)"].text == market["Proven saving ($)"].text == "–"
    assert "not comparable" in market["Obj ($)"].notes[0]
    assert row([approximation(), record("X")], "ranking", "X")["Ratio"].text == "baseline"
