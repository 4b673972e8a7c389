"""The generated blocks of the docs. That of a folder with no records is empty."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean, median

from bench.basics.gaps import format_gap, relative_gap
from bench.basics.text import counted, fixed, grouped, listed
from bench.reporting.claims.catalogue import CLAIMS, judge
from bench.reporting.claims.verdicts import Verdict
from bench.reporting.folder import Folder, labelled, read_folder
from bench.reporting.formats.markdown import to_markdown
from bench.reporting.ranking import ranked_gap, ranking
from bench.reporting.sample import Sample
from bench.reporting.table import Cell, Column, Table
from bench.reporting.tables import cells
from bench.reporting.tables.bounds import shares_closed
from bench.reporting.tables.catalogue import all_tables
from bench.reporting.tables.ranking import paired_sample

ROOT = Path(__file__).parents[1]
# The studies that test claims, and what a reader calls their cases.
CASES_OF = {
    "suite2": "Second suite, full rules",
    "suite2-nodes": "Second suite, full rules",
    "suite": "Suite",
    "suite-variants": "Suite",
    "suite-proofs": "Suite",
    "free-moves": "Suite",
    "minimum-times": "Suite",
    "chile": "Chile",
    "chile-full": "Chile, full rules",
    "paper-118": "118-bus",
    "paper-miso-lite": "miso-lite",
    "paper-miso-draws": "miso-lite draws",
    "paper-miso": "full size",
    "paper-miso-guided": "full size",
}
STUDIES = [*CASES_OF, "ablation", "approximations", "unit-models", "pglib", "prices"]
STUDIES += ["suite2-spread"]
# Their cases ran on more than one kind of processor, each wholly on one.
POOLED = ["suite2"]
BLOCKS = {}


def block(make):
    BLOCKS[make.__name__] = make
    return make


@cache
def folder(study):
    path = ROOT / "results" / study
    if not (path / "study.json").exists():
        return Folder([])
    return replace(read_folder(path), pool_processors=study in POOLED)


def recorded(studies=STUDIES):
    return [study for study in studies if folder(study).records or folder(study).prices]


def markdown(table):
    """The table and its footnotes, without its heading and general notes."""
    return to_markdown(replace(table, context={}, notes=[])).partition("\n\n")[2]


def grid(keys, titles, rows):
    rows = [[cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row] for row in rows]
    return markdown(Table("", "", {}, keys, [Column(title) for title in titles], rows))


def chapter(name, study, heading, parts):
    """A block with a heading of its own, so that all of it goes if there are no records."""
    BLOCKS[name] = lambda: "\n".join([f"{heading}\n", *parts(study)]) if recorded([study]) else ""


def studies_by_verdict():
    """For each claim, the studies that give each verdict."""
    studies = recorded(CASES_OF)
    for claim, *findings in zip(CLAIMS, *(judge(folder(study)) for study in studies), strict=True):
        verdicts = {study: f.verdict for study, f in zip(studies, findings, strict=True)}
        yield claim.statement + ("" if claim.source else " (ours)"), grouped(studies, verdicts.get)


@block
def claims():
    shown = [verdict for verdict in Verdict if verdict is not Verdict.NOT_TESTED]
    rows = [
        [claim, *(listed(studies.get(verdict, ())) or "–" for verdict in shown)]
        for claim, studies in studies_by_verdict()
    ]
    return grid(1 + len(shown), ["Claim", *map(str.capitalize, shown)], rows)


def ours(study):
    return " (transitions and penalties ours)" * bool(folder(study).derived_for(()))


def races(study):
    """TIGHT against F-1, as the study's ranking has it."""
    for section in folder(study).sections:
        pool, gap = section.pool, ranked_gap(section.pool)
        for standing in ranking(pool):
            if standing.name == "TIGHT" and standing.pairing and pool.baseline in ("F-1", "HM-2"):
                pairing, interval = standing.pairing, standing.pairing.interval()
                sources, days = pairing.ratio.cases, len(pairing.by_case())
                count = f"{days} days of {sources} decks" * (days > sources)
                name = f"{CASES_OF[study]}, {count or counted(sources, 'case')}"
                solver, method = section.setting.solver, section.setting.method
                yield [
                    labelled(name, all(c.synthetic for c in pool.contests)) + ours(study),
                    solver + f", {method}" * (method != "direct"),
                    format_gap(gap),
                    cells.effort(Sample(pairing.base), "time").text,
                    cells.effort(paired_sample(standing), "time").text,
                    pairing.estimate() + (f" ({interval})" if interval else ""),
                ]


@block
def headline():
    studies = ["suite2", "suite", "paper-miso-draws", "chile", "chile-full"]
    titles = ["Cases", "Solver", "Gap", "F-1 (s)", "TIGHT (s)", "Ratio (95% interval)"]
    return grid(3, titles, [row for study in studies for row in races(study)])


@block
def hull():
    rows = []
    for study in recorded(["suite", "chile", "paper-118", "paper-miso-lite"]):
        hulls = [each for each in folder(study).hull_bounds if "TIGHT" in each.lp_bounds]
        if shares := shares_closed(hulls, "TIGHT"):
            edge = shares_closed(hulls, "EDGE-S")
            figures = (fmean(shares), shares[0], fmean(edge) if edge else None)
            percents = (cells.number(share, lambda s: fixed(100 * s, 1)) for share in figures)
            rows.append([CASES_OF[study] + ours(study), len(shares), *percents])
    return grid(
        1, ["Cases", "Number", "TIGHT, mean (%)", "TIGHT, least (%)", "EDGE-S, mean (%)"], rows
    )


@cache
def tables_of(study):
    return all_tables(folder(study), with_paper=False)


def excerpt(name, study, kind):
    """A block that is the first table of a kind in a study's report."""

    def make():
        return next((markdown(table) for table in tables_of(study) if table.kind == kind), "")

    BLOCKS[name] = make


excerpt("uplift", "prices", "uplift")
excerpt("suite2_ranking", "suite2", "ranking")
excerpt("suite2_uplift", "suite2", "uplift")
excerpt("spread", "suite2-spread", "spread")
excerpt("chile_full_ranking", "chile-full", "ranking")


def family_row(name, records, gaps):
    row = [name, len(records)]
    for gap in gaps:
        results = [g for record in records for g in record.outcome.gaps if g.target_gap == gap]
        times = [g.time for g in results if g.status == "optimal" and g.verified]
        row.append(f"{len(times)} ({median(times):.0f} s)" if times else 0)
    ends = [relative_gap(record.outcome.objective, record.outcome.bound) for record in records]
    return [*row, "no schedule" if None in ends else fixed(100 * max(ends), 3)]


def families(study):
    """A row for each of PGLib-UC's families of cases."""
    records = folder(study).records
    gaps = sorted({g.target_gap for record in records for g in record.outcome.gaps}, reverse=True)
    by_family = grouped(records, lambda r: r.spec.case.removeprefix("pglib:").split("/")[0])
    cases = counted(len(folder(study).cases), "case")
    yield f"Of {cases}, how many met each gap, and the median time of those:\n"
    titles = ["Family", "Cases", *map(format_gap, gaps), "Widest gap (%)"]
    yield grid(1, titles, [family_row(*family, gaps) for family in by_family.items()])


@block
def pglib_cases():
    rows = []
    for contest in folder("pglib").contests:
        sample = contest.sample("TIGHT")
        proof = sample.proof
        figures = [cells.number(proof and proof.objective), cells.bound(sample)]
        seconds = cells.number(proof and proof.run.outcome.solve_time, lambda s: fixed(s, 0))
        figures = [*(cells.fenced(sample, c) for c in figures), cells.proven_gap(sample), seconds]
        rows.append([contest.case, *(Cell(c.text, number=c.number) for c in figures)])
    return grid(1, ["Case", "Cost", "Bound", "Gap (%)", "Time (s)"], rows)


chapter("pglib", "pglib", "## PGLib-UC", families)
