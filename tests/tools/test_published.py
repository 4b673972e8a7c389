"""The docs say what the published records say, and the records agree with an independent model."""

import json
import re
import shutil

import pytest

import bench
from bench.reporting.ranking import ranking
from bench.statistics import compare_variants
from cases import Offers
from tests.bench.reporting import records as made
from tests.bench.solving.samples import installed
from tools import published, published_blocks

EXPECTED = json.loads((published.ROOT / "tests" / "data" / "expected.json").read_text())
DOCS = [published.ROOT / "README.md", *sorted(published.ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", published.PAGES, ids=lambda page: page.name)
def test_the_figures_in_the_docs_follow_from_the_records(page):
    text = page.read_text("utf-8")
    assert published.BLOCK.search(text)
    assert text == published.regenerated(text), "Run: python -m tools.published"


@pytest.mark.parametrize("study", published.recorded())
def test_a_published_report_follows_from_its_records(study, tmp_path):
    source, copy = published.ROOT / "results" / study, tmp_path / study
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("report", "logs", "schedules"))
    fresh = (published.write(copy).folder / "report.md").read_text("utf-8")
    kept = (source / "report" / "report.md").read_text("utf-8")
    assert kept.splitlines() == fresh.splitlines(), "Run: python -m tools.published"


@pytest.mark.parametrize("solver", ["gurobi", "cplex"])
def test_a_licence_holder_adds_records_beside_the_headline_studys(solver, tmp_path):
    installed(solver)
    copy = shutil.copytree(published.ROOT / "results" / "suite2", tmp_path / "suite2")
    ours = set(bench.load_results(copy).runs.key)
    bench.sweep("suite2", cases=["tiny"], solvers=[solver], out=copy, jobs=1, report=False)
    runs = bench.load_results(copy).runs
    theirs = runs[runs.solver == solver]
    assert ours and set(runs.key) == ours | set(theirs.key)
    assert theirs.key.nunique() == 4 and theirs.verified.all()


def test_blocks_say_how_many_cases_an_unfinished_folder_holds(monkeypatch):
    records = [*made.large_study(3)[:-7], made.record("F-3", case="new", status="crashed")]
    records += [made.approximation(case=record.spec.case, gaps=(1e-3,)) for record in records[::12]]
    unfinished = made.folder(records)
    monkeypatch.setattr(published_blocks, "folder", lambda study: unfinished)
    assert "4 cases" in published_blocks.BLOCKS["pglib"]()
    assert "Suite, 2 cases" in published_blocks.headline()


def test_every_legal_118_bus_run_brackets_the_known_optimum():
    records = published.folder("paper-118").records
    assert records
    for record in records:
        model = "CFBM" if record.offers == Offers.CONFIGURATION else "hybrid"
        optimum = EXPECTED[record.spec.case][model]
        # The known optima are given to ten cents.
        for result in record.outcome.gaps:
            assert result.bound <= optimum + 0.1
            if result.objective is not None and record.spec.formulation not in ("F-2", "F-5"):
                assert result.verified and result.objective >= optimum - 0.1


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", DOCS, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@pytest.mark.parametrize("page", published.PAGES[:2], ids=lambda page: page.name)
def test_pictures_are_there(page):
    sources = re.findall(r'<img src="([^"]+)"', page.read_text("utf-8"))
    assert sources
    assert [source for source in sources if not (page.parent / source).exists()] == []


def test_the_report_and_the_api_give_one_ratio_for_a_variant_with_illegal_runs():
    runs = bench.load_results(published.ROOT / "results" / "suite-variants").runs
    (section,) = published.folder("suite-variants").sections
    shown = next(s.pairing for s in ranking(section.pool) if s.name == "F-2")
    at_gap = runs[runs.target_gap == min(section.gaps)]
    asked = compare_variants(at_gap, "F-2", "F-1", comparisons=shown.comparisons)
    assert asked.estimate == pytest.approx(1.50, abs=0.005)
    assert (asked.estimate, asked.low, asked.high) == pytest.approx(
        (shown.ratio.estimate, shown.ratio.low, shown.ratio.high)
    )
