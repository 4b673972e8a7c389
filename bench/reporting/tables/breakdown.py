"""Where a ranking's ratios come from: case by case, and for the suite by kind of case."""

from collections.abc import Iterable
from dataclasses import replace

from bench.basics.gaps import format_gap
from bench.basics.text import counted
from bench.reporting.folder import Contest, Pool, Section
from bench.reporting.pairing import Pairing
from bench.reporting.ranking import ranked_gap, ranking
from bench.reporting.sample import Sample
from bench.reporting.table import Cell, Column, Table
from bench.reporting.tables import cells
from bench.reporting.tables.ranking import MARKS
from bench.statistics import MINIMUM_PAIRS
from bench.storage.best_known import best_known
from cases.builtin.suite_design import DESIGN

# Trait by trait, so that the levels of one stand together.
_KINDS = list(dict.fromkeys(kind for trait in zip(*DESIGN.values(), strict=True) for kind in trait))


def by_case(section: Section) -> Table | None:
    if len(section.contests) < 2:
        return None
    pools = [Pool.of([contest]) for contest in section.contests]
    note = "The speed table has the times, intervals and reasons."
    return _breakdown(section, "case", pools, note)


def by_kind(section: Section) -> Table | None:
    """A variant that wins on one kind of case and loses on another can look level overall."""
    traits = [_traits(contest) for contest in section.contests]
    pools = []
    for kind in _KINDS:
        members = [c for c, own in zip(section.contests, traits, strict=True) if kind in own]
        if MINIMUM_PAIRS <= len(members) < len(section.contests):
            pools.append(Pool(f"{kind} ({len(members)})", members))
    note = "Kinds are the traits of the suite's synthetic cases, each with its number of cases."
    return _breakdown(section, "kind", pools, f"{note} They describe, and are not tested.")


def _traits(contest: Contest) -> Iterable[str]:
    """Found by hash, since an edited copy may keep the name."""
    known = best_known().cases.get(contest.records[0].case_hash)
    return DESIGN.get(known.name, ()) if known else ()


def _breakdown(section: Section, row: str, pools: list[Pool], note: str) -> Table | None:
    if not pools:
        return None
    baseline, gap = section.pool.baseline, ranked_gap(section.pool)
    names = [standing.name for standing in ranking(section.pool) if standing.pairing]
    if not names:
        return None
    rows = []
    for pool in pools:
        base = pool.sample(baseline, gap)
        time = replace(cells.effort(base, "time"), notes=())
        ratios = (_ratio(pool.sample(name, gap), base, len(pool.contests)) for name in names)
        rows.append([Cell(pool.label), time, *ratios])
    return cells.section_table(
        section,
        (f"by-{row}", f"Each {row}'s time to {format_gap(gap)} over {baseline}'s"),
        [row.capitalize()],
        [Column(f"{baseline} (s)"), *map(Column, names)],
        rows,
        [f"{MARKS} {note}"],
    )


def _ratio(sample: Sample, base: Sample, cases: int) -> Cell:
    if sample.illegal:
        return Cell("illegal")
    if not sample.legal:
        return replace(cells.no_result(sample), notes=())
    pairing = Pairing(sample.runs, base.runs, "time")
    if not (pairing.pairs and base.legal):
        return cells.ABSENT
    cell, paired = Cell(pairing.estimate(), number=True), pairing.ratio.cases
    return cell.noting(f"From {counted(paired, 'case')}.") if paired < cases else cell
