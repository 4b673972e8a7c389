"""The report's opening, on the page and in the terminal."""

import io

import pytest
from rich.console import Console

from bench.reporting import print_report, write_report
from bench.reporting.documents import title_of
from bench.reporting.folder import Folder
from bench.reporting.tables.provenance import variant_key
from bench.reporting.tables.ranking import conclusion, ranking_table
from bench.storage.folder import Store
from bench.storage.study_index import StudyIndex
from cases.errors import InputError
from tests.bench.reporting.records import (
    MOVE,
    approximation,
    folder,
    large_study,
    record,
    seeds,
    store,
)

RACE = [
    *seeds("F-1", [20, 21, 22]),
    *seeds("F-5", [1, 1, 1], violations=[MOVE]),
    *seeds("CFBM", [2, 2, 2]),
    *seeds("slow", [80, 84, 88]),
    *seeds("mine", [10, 10.5, 11]),
]


def test_variants_that_never_meet_the_gap_share_a_rank():
    unsolved = [record(name, status="time_limit", time=600) for name in ("F-1", "F-3", "F-4")]
    (section,) = folder([*unsolved, record("TIGHT")]).sections
    assert [row[1].text for row in ranking_table(section).rows] == ["1", "2", "2", "2"]


def screen(report):
    stream = io.StringIO()
    print_report(report, Console(file=stream, width=80, color_system=None))
    return stream.getvalue()


def test_only_legal_rivals_on_the_baselines_problem_get_a_rank():
    (section,) = folder(RACE).sections
    assert [[row[i].text for i in (0, 1, 2, 4, 6)] for row in ranking_table(section).rows] == [
        ["mine", "1", "3 of 3", "0.50", "faster"],
        ["F-1", "2", "3 of 3", "baseline", "–"],
        ["slow", "3", "3 of 3", "4.00", "slower"],
        ["CFBM", "–", "3 of 3", "0.095", "faster"],
        ["F-5", "–", "0 of 3", "–", "illegal"],
    ]
    assert conclusion(section) == "Faster than F-1: mine. Slower than F-1: slow."
    assert "this case only" in ranking_table(section).notes[0]


def test_a_cut_that_loses_the_optimum_is_flagged_and_not_ranked():
    records = [record(), record("cut", time=1, objective=1010, bound=1010)]
    _, cut = ranking_table(folder(records).sections[0]).rows
    assert (cut[0].text, cut[1].text, cut[6].text) == ("cut", "–", "contradicted")
    assert "bound 1,010.00 is above a legal schedule's cost, 1,000.00" in cut[0].notes[0]


def test_the_reader_chooses_the_baseline(tmp_path):
    store(tmp_path, RACE)
    table = write_report(tmp_path, figures=False, baseline="MINE").tables[0]
    assert table.title.endswith("against mine")
    assert [row[4].text for row in table.rows[:3]] == ["baseline", "2.00", "8.00"]
    Store(tmp_path).write_index(StudyIndex(baseline="slow"))
    assert write_report(tmp_path, figures=False).tables[0].title.endswith("against slow")
    assert folder(RACE).against("hm-2").baseline == "F-1"
    with pytest.raises(InputError, match=r"'TIGHT' has no runs.*mine"):
        write_report(tmp_path, baseline="TIGHT")


def test_in_an_unfinished_folder_times_and_ratios_are_of_the_same_runs():
    records = [record(case="a", time=10), record(case="b", time=500), record("X", case="a", time=5)]
    ours, _ = ranking_table(folder(records).sections[0]).rows
    assert (ours[3].text, ours[4].text) == ("5.00", "0.50")
    assert "baseline takes 10.0 s" in ours[4].notes[0]


def test_twelve_variants_fit_one_screen(tmp_path):
    lines = screen(write_report(store(tmp_path, large_study(4)), figures=False)).splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines[:-1])) <= 80
    assert lines[-1].endswith("index.html")


@pytest.mark.parametrize(("name", "printed"), [("paper-118", 4), ("default", 4), ("mine", 0)])
def test_the_papers_studies_print_tables_5_to_8(tmp_path, name, printed):
    Store(store(tmp_path, RACE)).write_index(StudyIndex(name=name))
    text = screen(write_report(tmp_path, figures=False))
    assert sum(f"Table {n}. " in text for n in ("V", "VI", "VII", "VIII")) == printed


def test_the_screen_says_why_a_variant_has_no_time(tmp_path):
    store(tmp_path, [record(status="skipped", message="there is no licence")])
    assert "there is no licence" in screen(write_report(tmp_path, figures=False))


def test_the_screen_has_the_mean_saving_over_an_approximation(tmp_path):
    records = [record(case=case, bound=1000) for case in "ab"]
    records += [approximation(case="a", true_cost=1250), approximation(case="b", true_cost=2000)]
    records += [approximation(case="no hybrid run yet")]
    assert "35.00 to 35.00" in screen(write_report(store(tmp_path, records), figures=False))


def test_an_open_interval_is_not_explained_as_unsolved_runs(tmp_path):
    records = [*seeds("F-1", [0.2, 0.2, 0.2]), *seeds("mine", [0.05, 0.15, 0.3])]
    text = screen(write_report(store(tmp_path, records), figures=False))
    assert "3 of 3" in text and " < " in text
    assert "unsolved" not in text
    late = record("mine", seed=2, status="time_limit", time=600)
    assert "unsolved" in screen(write_report(store(tmp_path, [late]), figures=False))


def test_a_report_is_named_for_what_it_holds():
    assert title_of(Folder([record(case="tiny")], name="default")) == "ccbench report: F-1 on tiny"
    assert title_of(Folder(RACE, name="cuts")) == "cuts: 5 variants on day"


def test_a_users_variant_has_no_claims_beside_it_and_its_plugin_is_named(tmp_path):
    records = [record(), record("mine").model_copy(update={"plugins": {"cuts.py": "0a1b2c"}})]
    page = write_report(store(tmp_path, records), figures=False).page.read_text("utf-8")
    assert 'class="verdict' not in page
    assert "Not tested by these runs: 18 claims" in page
    assert "0a1b2c" in page


def test_each_variant_is_spelt_out_once():
    records = [record(n, seed=s) for n in ("F-1:units=KOW", "stored", "lost") for s in (0, 1)]
    table = variant_key(Folder(records, variant_descriptions={"stored": "F-1 and a cut"}))
    built_in, stored, lost = (row[1].text for row in table.rows)
    assert ("KOW" in built_in, stored, lost) == (True, "F-1 and a cut", "not built in")
