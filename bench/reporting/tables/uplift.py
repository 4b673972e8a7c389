"""The uplift that each variant's relaxed prices leave, beside LMP and the convex hull."""

from collections.abc import Iterator
from statistics import fmean, median

from bench.basics.derived import HEADING
from bench.basics.text import Rounding, counted, fixed, grouped, listed, span, whole
from bench.reporting.folder import Folder, labelled
from bench.reporting.table import Cell, Column, Row, Table
from bench.reporting.tables import cells
from bench.reporting.tables.provenance import PROBLEMS
from bench.statistics import MINIMUM_PAIRS, mean_interval
from bench.statistics.means import by_source
from bench.storage.records import PriceRecord

_HULL, _LMP = "convex hull", "LMP"
# The hull's prices are proved to this share of the cost, so a smaller difference ranks nothing.
_SAME = 1e-6
_MEANING = (
    "Uplift is the owners' lost opportunity, with the network's share: the schedule's cost less "
    "the bound that the prices prove. A variant's prices are the duals of its LP relaxation. Each "
    "problem has one schedule of each case; what a cheaper one would save adds to every uplift "
    "alike, and does not change what lies above the hull's."
)

# One case under one kind of offers: its prices by the name of their row.
_Priced = dict[str, PriceRecord]


def uplift_tables(folder: Folder) -> list[Table]:
    """The ranking over all cases, then each case."""
    if not folder.prices:
        return []
    problems = {
        PROBLEMS[offers]: [
            {_name(record): record for record in case}
            for case in grouped(records, lambda record: record.case).values()
        ]
        for offers, records in grouped(folder.prices, lambda record: record.offers).items()
    }
    variants = (record.formulation for record in folder.prices if record.formulation)
    derived = folder.derived_for(variants, (record.case for record in folder.prices))
    context = {HEADING: derived} if derived else {}
    shares = [Column(title, "Above the hull's (%)") for title in ("Mean", "95% interval", "Median")]
    dollars = ("Cost", "Lost opportunity", "Network's share", "Above the hull's", "Make-whole")
    return [
        Table(
            "uplift",
            "Uplift by prices, with the network's share, in % of the cost",
            context,
            2,
            [*map(Column, ("Problem", "Prices", "Rank", "Uplift (%)")), *shares],
            [row for name, cases in problems.items() for row in _ranked(folder, name, cases)],
            [
                _MEANING,
                "Variants are ranked by the mean, within their own problem, whose offers, schedule "
                "and hull are its own. The order is not a test. The interval is Student's, over "
                "cases.",
            ],
        ),
        Table(
            "prices",
            "Uplift on each case ($)",
            context,
            2,
            [*map(Column, ("Case and offers", "Prices", *dollars, "Load payment"))],
            [row for cases in problems.values() for case in cases for row in _case(folder, case)],
            [_MEANING],
        ),
    ]


def _name(record: PriceRecord) -> str:
    return (
        f"{record.formulation} relaxed"
        if record.formulation
        else {"hull": _HULL, "lmp": _LMP}[record.rule]
    )


def _excess(case: _Priced, name: str) -> float | None:
    """Known only against a hull that was proved, and for prices that are the rule's own."""
    hull, ours = case.get(_HULL), case.get(name)
    if not hull or not ours or hull.bound is None or ours.bound is None:
        return None
    return max(0.0, hull.bound - ours.bound) if hull.status == ours.status == "optimal" else None


def _share(fraction: float, rounding: Rounding = round) -> str:
    return fixed(100 * fraction, 3, rounding)


def _ranked(folder: Folder, problem: str, cases: list[_Priced]) -> Iterator[Row]:
    """Every row is over the same cases: those with all the prices that any case has."""
    names = list(dict.fromkeys(name for case in cases for name in case))
    found = [name for name in names if any(_excess(case, name) is not None for case in cases)]
    full = [
        c
        for c in cases
        if found and all(_excess(c, n) is not None for n in found) and c[_HULL].cost
    ]

    def per_source(dollars: list[float]) -> list[float]:
        """Each as a share of its case's cost."""
        hulls = zip((case[_HULL] for case in full), dollars, strict=True)
        return [s for (s,) in by_source((h.case, d / abs(h.cost or 1.0)) for h, d in hulls)]

    excess = {
        name: per_source([_excess(case, name) or 0.0 for case in full])
        for name in found * bool(full)
    }
    means = {name: fmean(shares) for name, shares in excess.items()}
    rivals = {name: mean for name, mean in means.items() if name not in (_HULL, _LMP)}
    synthetic = any(_synthetic(folder, case[_HULL]) for case in full)
    held = (
        counted(len(cases), "case")
        if len(full) == len(cases)
        else f"{len(full)} of {len(cases)} cases"
    )
    label = Cell(labelled(f"{problem}, {held}", synthetic))
    for name in sorted(
        names, key=lambda n: (n != _HULL, n == _LMP, n not in rivals, rivals.get(n))
    ):
        if name not in means:
            reasons = listed(
                note for case in cases if name in case for note in case[name].notes[:1]
            )
            missing = Cell("no result", (reasons or "The hull's prices are missing.",))
            yield [label, Cell(name), cells.ABSENT, missing, *[cells.ABSENT] * 3]
            continue
        place = 1 + sum(mean < means[name] - _SAME for mean in rivals.values())
        total = fmean(per_source([(c[name].cost or 0.0) - (c[name].bound or 0.0) for c in full]))
        interval = cells.ABSENT
        if len(excess[name]) >= MINIMUM_PAIRS and name != _HULL:
            low, high = mean_interval((share, share) for share in excess[name])
            interval = Cell(span(max(low, 0.0), high, _share), number=True)
        yield [
            label,
            Cell(name),
            cells.number(place if name in rivals and len(rivals) > 1 else None, whole),
            cells.number(total, _share),
            cells.number(means[name], _share),
            interval,
            cells.number(median(excess[name]), _share),
        ]


def _synthetic(folder: Folder, record: PriceRecord) -> bool:
    return record.case in folder.cases and folder.cases[record.case].synthetic


def _case(folder: Folder, case: _Priced) -> Iterator[Row]:
    for name, record in case.items():
        label = f"{labelled(record.case, _synthetic(folder, record))}, {PROBLEMS[record.offers]}"
        figures = [record.cost, record.uplift, record.network_share, _excess(case, name)]
        figures += [record.total_make_whole, record.load_payment]
        yield [
            Cell(label),
            Cell(name, tuple(record.notes)),
            *(cells.number(f, whole) for f in figures),
        ]
