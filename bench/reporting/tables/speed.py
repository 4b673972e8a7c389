"""Where a ranking's ratios come from: by gap, by case, and for the suite by kind of case."""

import math
from collections.abc import Iterable
from dataclasses import replace

from bench.basics.gaps import format_gap
from bench.basics.text import counted, listed, seconds
from bench.reporting.folder import CasePool, Contest, Section
from bench.reporting.ranking import Eligibility, Standing, ranked_gap, ranking, standings
from bench.reporting.sample import Sample
from bench.reporting.table import Cell, Column, Row, Table
from bench.reporting.tables import cells
from bench.reporting.tables.ranking import (
    MARKS,
    paired_sample,
    ratio_cells,
    solved,
    what_a_ratio_is,
)
from bench.statistics import MINIMUM_PAIRS, SHIFTS, primal_dual_integral
from bench.statistics.censoring import Run
from bench.statistics.means import mean_over_cases
from bench.storage.best_known import best_known
from bench.storage.records import Status
from cases.builtin.suite_design import DESIGN, TRAITS

# Trait by trait, so that the levels of one stand together.
_KINDS = list(dict.fromkeys(kind for trait in zip(*DESIGN.values(), strict=True) for kind in trait))


def speed_summary(section: Section) -> Table:
    count = len(section.contests)
    levels = [
        [CasePool.of([contest]) for contest in section.contests],
        [family for family in section.families if 1 < len(family.contests) < count],
        [section.pool] * (count > 1),
    ]
    shift = f"{SHIFTS['time']:g} s"
    combined = f"Time and PDI are geometric means over cases and seeds, shifted by {shift}"
    titles = ("Solved", "Time (s)", "PDI (s)", "Ratio", "95% interval", "Verdict")
    return cells.section_table(
        section,
        ("speed", "Speed against the baseline"),
        ["Case and gap", "Model"],
        map(Column, titles),
        (
            _row(pool, gap, standing)
            for pools in levels
            for pool in pools
            for gap in pool.gaps
            for standing in standings(pool, gap, len(pools))
        ),
        [
            cells.seeds_note(section.contests, combined),
            "Solved counts runs that met the gap with a legal schedule. PDI is the primal-dual "
            "integral over the whole time limit. It counts the gap as 0 once it is met, and as 1 "
            "once a run has given up or failed.",
            f"Ratio is the time over the baseline's ({listed(p.baseline for p in levels[0])}), "
            f"paired by case and seed. {MARKS} At each gap the intervals of all single cases hold "
            "together, and so do those of a pool.",
            *[f"In a pool, {what_a_ratio_is(section.pool)}"] * bool(section.pool.sequential),
            *cells.timing_notes(section.contests),
        ],
    )


def _row(pool: CasePool, gap: float, standing: Standing) -> Row:
    single = len(pool.contests) == 1
    sample = paired_sample(standing)
    return [
        Cell(f"{pool.label} at {format_gap(gap)}"),
        cells.model(pool.contests[0], standing.name) if single else Cell(standing.name),
        solved(standing.sample),
        cells.effort(sample, "time"),
        cells.ABSENT if standing.league is Eligibility.APPROXIMATION else _integral(sample),
        *ratio_cells(standing, pool.sample(pool.baseline, gap)),
    ]


def _integral(sample: Sample) -> Cell:
    areas = [(run.case, area) for run in sample.tried if (area := _area(run)) is not None]
    if not sample.legal or len(areas) < len(sample.tried):
        return cells.ABSENT
    text = seconds(mean_over_cases(areas, SHIFTS["time"]))
    if all(run.solved or run.result.status == Status.TIME_LIMIT for run in sample.tried):
        return Cell(text, number=True)
    return Cell(text, ("A run that ended early counts a gap of 1 up to the limit.",), number=True)


def _area(run: Run) -> float | None:
    """A run's integral up to its time limit, or None where there is no honest one."""
    path, span = run.outcome.trajectory, run.record.spec.time_limit
    # An illegal incumbent on the way would shrink the area.
    if any(r.verified is False for r in run.outcome.gaps if r.target_gap >= run.result.target_gap):
        return None
    if not run.solved and (span is None or not run.timed or run.result.verified is None):
        return span
    if not path.time:
        return None
    span = math.inf if span is None else span
    end = span if run.result.status == Status.TIME_LIMIT else min(run.result.time or 0.0, span)
    area = primal_dual_integral(
        path.time,
        [math.nan if value is None else value for value in path.objective],
        [math.nan if value is None else value for value in path.bound],
        end=end,
    )
    return area if run.solved else area + span - end


def by_case(section: Section) -> Table | None:
    if len(section.contests) < 2:
        return None
    pools = [CasePool.of([contest]) for contest in section.contests]
    note = "The speed table has the times, intervals and reasons."
    return _breakdown(section, "case", pools, note)


def by_kind(section: Section) -> Table | None:
    """A variant that wins on one kind of case and loses on another can look level overall."""
    traits = [_traits(contest) for contest in section.contests]
    pools = []
    for kind in _KINDS:
        members = [c for c, own in zip(section.contests, traits, strict=True) if kind in own]
        if MINIMUM_PAIRS <= len(members) < len(section.contests):
            pools.append(CasePool(f"{kind} ({len(members)})", members))
    note = "Kinds are the traits of the suite's synthetic cases, each with its number of cases."
    return _breakdown(section, "kind", pools, f"{note} They describe, and are not tested.")


def _traits(contest: Contest) -> Iterable[str]:
    """Found by hash, since an edited copy may keep the name."""
    known = best_known().cases.get(contest.records[0].case_hash)
    return TRAITS.get(known.name, ()) if known else ()


def _breakdown(section: Section, row: str, pools: list[CasePool], note: str) -> Table | None:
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
        ratios = (_ratio(pool, name, baseline, gap) for name in names)
        rows.append([Cell(pool.label), time, *ratios])
    return cells.section_table(
        section,
        (f"by-{row}", f"Each {row}'s time to {format_gap(gap)} over {baseline}'s"),
        [row.capitalize()],
        [Column(f"{baseline} (s)"), *map(Column, names)],
        rows,
        [f"{MARKS} {note}"],
    )


def _ratio(pool: CasePool, name: str, baseline: str, gap: float) -> Cell:
    sample, base, cases = pool.sample(name, gap), pool.sample(baseline, gap), len(pool.contests)
    if sample.illegal:
        return Cell("illegal")
    if not sample.legal:
        return replace(cells.no_result(sample), notes=())
    pairing = pool.pairing(name, baseline, gap, tested=False)
    if not (pairing.pairs and base.legal):
        return cells.ABSENT
    cell, paired = cells.ratio(pairing), pairing.ratio.cases
    return cell.noting(f"From {counted(paired, 'case')}.") if paired < cases else cell
