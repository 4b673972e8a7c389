"""The comparison that was run: the variants in order of speed."""

from bench.basics.gaps import format_gap
from bench.basics.text import counted, factor, listed, span, whole
from bench.reporting.folder import CasePool, Section
from bench.reporting.ranking import Eligibility, Standing, ranked_gap, ranking, ranks
from bench.reporting.sample import Sample
from bench.reporting.table import Cell, Column, Row, Table
from bench.reporting.tables import cells
from bench.reporting.tables.cells import contradicted
from bench.reporting.tables.provenance import PROBLEMS
from bench.statistics import MINIMUM_PAIRS
from bench.statistics.confidence_sequence import CAP, heavy_losses
from bench.statistics.means import source_of

MARKS = (
    "Below 1 is faster. Unsolved runs count at the time limit: > marks the variant's, < the "
    "baseline's and ~ both."
)
TITLES = ("Model", "Rank", "Solved", "Time (s)", "Ratio", "95% interval", "Verdict")
OTHER_OFFERS = "Clears other offers than the baseline: a different problem."


def ranking_table(section: Section) -> Table:
    pool = section.pool
    gap, order = ranked_gap(pool), ranking(pool)
    base = pool.sample(pool.baseline, gap)
    places = ranks(order)
    problems = [Cell(PROBLEMS[standing.offers]) for standing in order]
    mixed = len(set(problems)) > 1
    rows = [
        [
            Cell(standing.name, tuple(contradicted(pool.contests, standing.name)[:1])),
            cells.number(places.get(standing.name), whole),
            solved(standing.sample),
            cells.effort(paired_sample(standing), "time"),
            *ratio_cells(standing, base),
            *[problem] * mixed,
        ]
        for standing, problem in zip(order, problems, strict=True)
    ]
    apart = " Each problem is ranked apart, and a variant with no rival in its own has no rank."
    return cells.section_table(
        section,
        ("ranking", f"Time to {format_gap(gap)} against {pool.baseline}"),
        [TITLES[0]],
        map(Column, [*TITLES[1:], *["Problem"] * mixed]),
        rows,
        [
            reach(pool, order),
            f"Time is a shifted geometric mean, and {what_a_ratio_is(pool)} {MARKS} "
            f"The order is that of the ratios; only the verdicts are tested.{apart * mixed}",
            *_depth(pool, base),
            *cells.timing_notes(section.contests),
        ],
    )


def what_a_ratio_is(pool: CasePool) -> str:
    if not pool.sequential:
        return "Ratio is the time over the baseline's."
    return (
        "Ratio is the geometric mean of each case's time over the baseline's, with none counted "
        f"beyond a factor of {CAP:g}."
    )


def _depth(pool: CasePool, base: Sample) -> list[str]:
    """What limits the runs as evidence about the search."""
    notes = []
    if max(contest.seeds for contest in pool.contests) == 1:
        permuted = pool.contests[0].setting.permute
        notes.append(f"One seed per case{'' if permuted else ', with the model not permuted'}.")
    at_root = sum(run.solved and run.result.nodes in (0, 1) for run in base.legal)
    if 2 * at_root > len(base.tried):
        notes.append(
            f"{pool.baseline} needed no branching in {at_root} of {counted(len(base.tried), 'run')}"
            ", so its times are mostly those of the root node."
        )
    return [" ".join(notes)] * bool(notes)


def reach(pool: CasePool, order: list[Standing]) -> str:
    """What the intervals are evidence of."""
    tests = [standing.pairing for standing in order if standing.pairing]
    if not tests:
        return "No two models can be compared."
    if stopped := pool.sequential:
        found = tests[0].ratio
        scope = f"From {found.cases} of {counted(stopped.offered, 'case')}, run by versus"
        if not tests[0].testable:
            return f"{scope}: too few for an interval."
        text = f"{scope}. The interval is its confidence sequence, valid at any stop."
        if found.estimate < 1:
            ends = span(1 / found.high, 1 / found.low, factor)
            text += f" As a speedup: {factor(1 / found.estimate)}x ({ends})."
        return text
    if not any(pairing.testable for pairing in tests):
        return f"An interval needs {MINIMUM_PAIRS} cases, or {MINIMUM_PAIRS} seeds of each case."
    cases, comparisons = len({source_of(c.case) for c in pool.contests}), tests[0].comparisons
    if cases >= MINIMUM_PAIRS:
        scope = f"Intervals are over {units_of_evidence(pool)}"
    else:
        scope = f"Intervals hold for {'this case' if cases == 1 else 'these two cases'} only"
    return f"{scope}{f', corrected for {comparisons} comparisons' * (comparisons > 1)}."


def units_of_evidence(pool: CasePool) -> str:
    sources, cases = len({source_of(c.case) for c in pool.contests}), len(pool.contests)
    return counted(sources, "case") + f" in {cases} parts" * (sources < cases)


def conclusion(section: Section) -> str:
    """The ranking's verdicts in words."""
    pool = section.pool
    order = [standing for standing in ranking(pool) if standing.league is Eligibility.RANKED]
    openings = {"faster": "Faster than", "slower": "Slower than", "unclear": "Not told apart from"}
    return " ".join(
        f"{opening} {pool.baseline}: {names}."
        for verdict, opening in openings.items()
        if (names := listed(s.name for s in order if s.verdict == verdict))
    )


def solved(sample: Sample) -> Cell:
    return Cell(f"{sum(run.solved for run in sample.legal)} of {len(sample.runs)}")


def paired_sample(standing: Standing) -> Sample:
    """The runs that the ratio rests on, so that the time beside it agrees with it."""
    if standing.pairing is None or len(standing.pairing.runs) == len(standing.sample.tried):
        return standing.sample
    return Sample(standing.pairing.runs, standing.sample.seeds)


def ratio_cells(standing: Standing, base: Sample) -> Row:
    """The ratio, its interval and the verdict."""
    verdict = Cell(standing.verdict) if standing.verdict else cells.ABSENT
    if standing.league is Eligibility.APPROXIMATION:
        verdict = verdict.noting(cells.APPROXIMATE)
    pairing = standing.pairing
    if pairing is None:
        return [Cell("baseline") if standing.is_baseline else cells.ABSENT, cells.ABSENT, verdict]
    sign = {"faster": 1, "slower": -1}.get(standing.verdict or "", 0)
    slowdowns = {case: ratio**sign for case, ratio in pairing.case_ratios().items() if ratio}
    if heavy := heavy_losses(slowdowns):
        winner = standing.name if sign > 0 else "the baseline"
        verdict = verdict.noting(f"That is about a typical case: {winner} is {heavy}.")
    estimate = cells.ratio(pairing)
    if pairing.runs[0].record.offers != pairing.base[0].record.offers:
        estimate = estimate.noting(OTHER_OFFERS)
    if len(pairing.base) < len(base.tried):
        time = cells.effort(Sample(pairing.base), "time").text
        pairs = counted(len(pairing.base), "pair")
        estimate = estimate.noting(f"From {pairs} of runs, in which the baseline takes {time} s.")
    interval = pairing.interval()
    return [estimate, Cell(interval, number=True) if interval else cells.ABSENT, verdict]
