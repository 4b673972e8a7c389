"""What each step saves in true cost: from an approximation to configurations to the hybrid."""

import math
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from bench.basics.text import Rounding, counted, fixed, grouped, listed, money, span
from bench.reporting.folder import Contest, Folder
from bench.reporting.sample import Sample
from bench.reporting.table import Cell, Column, Row, Table
from bench.reporting.tables import cells
from bench.statistics import MINIMUM_PAIRS, mean_interval
from bench.statistics.means import by_source
from cases.offers import Offers

_HYBRID = "hybrid"
_MEAN = "Mean of the cases"
_CONFIGURATION = "CFBM"
_SAVES = "The hybrid optimum saves"
_PENALTIES = "Its cost includes penalties for slack, so the saving depends on their price."
_CUT_SHORT = "Withheld: the solve was unfinished, and its open gap could be all of the saving."
_LOOSE = "Withheld: the gaps that this model's own solves left open could be all of the saving."


class _Saving(NamedTuple):
    """What CFBM saves over a model, and the least and most that the hybrid optimum does.

    `penalties` is the part of the least that is penalties for slack, and `open_gap` how far the
    model's schedule may be from its own optimum.
    """

    step: float | None = None
    low: float | None = None
    high: float | None = None
    penalties: float | None = None
    open_gap: float | None = None


def step_savings(folder: Folder) -> Table | None:
    """Costs belong to a case, so the runs of every solver and method serve."""
    problems = folder.problems
    models = [name for name, offers in problems.items() if offers is None]
    if not models and Offers.HYBRID not in problems.values():
        return None
    models += [name for name, offers in problems.items() if offers not in (None, Offers.HYBRID)]
    cases = grouped((c for c in folder.contests if c.has_plants), lambda contest: contest.case)
    rows: list[Row] = []
    shares: dict[str, dict[str, _Saving]] = {}
    penalised: set[str] = set()
    for contests in cases.values() if models else ():
        label, hybrid = contests[0].label, _hybrid(contests)
        samples = {name: Sample(r for c in contests for r in c.runs(name)) for name in models}
        cfbm = _cost(samples.get(_CONFIGURATION, Sample([])))
        for name, sample in samples.items():
            cost = _cost(sample)
            saving = _saving(sample, None if problems[name] else cfbm, hybrid)
            if cut_short := _within_open_gap(sample, saving):
                saving = _Saving()
            share = _Saving(*(None if s is None or not cost else s / abs(cost) for s in saving))
            if cost is not None:
                shares.setdefault(name, {})[contests[0].case] = share
            if sample.runs:
                model = Cell(name, (_PENALTIES,) * bool(_slack(sample)))
                absent = cells.WITHHELD.noting(_CUT_SHORT) if cut_short else cells.ABSENT
                saved = _saved(saving, share, absent=absent)
                rows.append([Cell(label), model, *_own(sample), *saved])
            if _slack(sample) and not cut_short:
                penalised.add(name)
        if hybrid.proof:
            names = listed(run.record.spec.formulation for run in hybrid.runs)
            name_cell = Cell(_HYBRID, (f"The best schedule and bound of {names}.",))
            rows.append([Cell(label), name_cell, *_own(hybrid), *_saved(_Saving(), _Saving())])
    if len(cases) > 1:
        rows += [
            _mean_row(folder, n, found, n in penalised, len(cases)) for n, found in shares.items()
        ]
    if not rows:
        return None
    return Table(
        "savings",
        "What the hybrid model saves in true cost",
        {"Method": listed(contest.setting.method for contest in folder.contests)},
        2,
        [
            *map(Column, ("Case", "Model", "True cost ($)", "Undelivered (MWh)")),
            *(Column(unit, "CFBM saves") for unit in ("$", "%")),
            *(Column(unit, _SAVES) for unit in ("$", "%", "95% interval", "Penalties (%)")),
        ],
        rows,
        [
            "True cost prices a verified schedule with the turbines' offers; an approximation's "
            "is redispatched first. Undelivered is the output that its plants could not follow. "
            "Each row is from the run with the model's best objective.",
            "CFBM's saving over an approximation compares two schedules. "
            * (_CONFIGURATION in models and None in problems.values())
            + "The hybrid optimum lies between its best bound and its best schedule, which gives "
            "the range. Shares are of the row's true cost. The interval is Student's, for the mean "
            "over cases; it is for each model alone, and does not rank them. Penalties is the part "
            "of the least saving that is penalties for slack.",
        ],
    )


def in_brief(savings: Table) -> Table:
    """The savings alone, where there are any: their means, or those of the only case."""
    titles = {
        "Model": "Model",
        "CFBM saves: %": "CFBM saves (%)",
        f"{_SAVES}: $": "Hybrid saves ($)",
        f"{_SAVES}: %": "Hybrid saves (%)",
        f"{_SAVES}: 95% interval": "95% interval",
        f"{_SAVES}: Penalties (%)": "Penalties (%)",
    }
    means = [row for row in savings.rows if row[0].text == _MEAN]
    if means or any(cell.value is not None for cell in savings.column("Undelivered (MWh)")):
        del titles[f"{_SAVES}: $"]
    rows = [row for row in means or savings.rows if row[1].text != _HYBRID]
    columns = {short: replace(savings, rows=rows).column(full) for full, short in titles.items()}
    kept = {title: column for title, column in columns.items() if set(column) != {cells.ABSENT}}
    rows = list(zip(*kept.values(), strict=True)) if len(kept) > 1 else []
    return replace(
        savings, name="savings-in-brief", keys=1, columns=[*map(Column, kept)], rows=rows
    )


def _hybrid(contests: list[Contest]) -> Sample:
    return Sample(
        run
        for contest in contests
        for name in contest.variants
        if contest.folder.problems[name] == Offers.HYBRID and name not in contest.contradictions
        for run in contest.runs(name)
        if run.result.verified
    )


def _cost(sample: Sample) -> float | None:
    return sample.proof.true_cost if sample.proof and sample.legal else None


def _slack(sample: Sample) -> list[str]:
    slack = sample.proof.run.result.slack if sample.proof and _cost(sample) is not None else None
    return cells.slack_used([slack] if slack else [], lambda amount: fixed(amount, 1))


def _penalties(sample: Sample) -> float | None:
    """Records of release 0.2.0 hold the slack, but not what it costs."""
    stored = sample.proof.run.result.penalty_cost if sample.proof else None
    return 0.0 if stored is None and not _slack(sample) else stored


def _saving(sample: Sample, cfbm: float | None, hybrid: Sample) -> _Saving:
    if (cost := _cost(sample)) is None:
        return _Saving()
    step, best = None if cfbm is None else cost - cfbm, _cost(hybrid)
    if best is None or hybrid.proof is None or hybrid.proof.bound is None:
        return _Saving(step)
    ours, theirs = _penalties(sample), _penalties(hybrid)
    penalties = None if ours is None or theirs is None else ours - theirs
    proof = sample.proof
    open_gap = proof.objective - proof.bound if proof and proof.bound is not None else None
    return _Saving(step, cost - best, cost - min(hybrid.proof.bound, best), penalties, open_gap)


def _within_open_gap(sample: Sample, saving: _Saving) -> bool:
    """A poor schedule at a time limit says nothing of the model's offers."""
    if (proof := sample.proof) is None or proof.finished or saving.low is None:
        return False
    return saving.open_gap is None or saving.open_gap >= saving.low


def _own(sample: Sample) -> Row:
    if sample.proof is None:
        return [cells.no_result(sample), cells.ABSENT]
    run = sample.proof.run
    notes = [note for note in cells.objective(sample).notes if note != cells.APPROXIMATE]
    if (changes := run.result.recommitted_hours) and not run.outdated_redispatch:
        notes.append(f"The redispatch recommitted {changes:g} unit-hours.")
    if slack := _slack(sample):
        notes.append(f"Priced slack: {listed(slack)}.")
    return [
        cells.true_cost(sample).noting(*notes),
        cells.number(run.result.undelivered_mwh, lambda mwh: fixed(mwh, 1)),
    ]


def _share(fraction: float, rounding: Rounding = round) -> str:
    """Two decimals: the gap of a solve, or another plausible offer, moves a saving by more."""
    return fixed(100 * fraction, 2, rounding)


def _saved(
    saving: _Saving, share: _Saving, interval: Cell = cells.ABSENT, absent: Cell = cells.ABSENT
) -> Row:
    both = ((saving, money), (share, _share))
    part = share.penalties / share.low if share.penalties and share.low and share.low > 0 else None
    return [
        *(cells.number(each.step, write) for each, write in both),
        *(
            absent
            if each.low is None or each.high is None
            else Cell(span(each.low, each.high, write), number=True, value=each.low)
            for each, write in both
        ),
        interval,
        cells.number(part, lambda fraction: fixed(100 * fraction, 0)),
    ]


def _mean_row(
    folder: Folder, name: str, shares: dict[str, _Saving], penalised: bool, cases: int
) -> Row:
    """Over the cases that have the most savings, since a study may be unfinished."""
    known = grouped(shares, lambda c: (shares[c].low is not None, shares[c].step is not None))
    alike = known[max(known)]
    # A saving that one case lacks is not a number in the mean.
    sources = by_source((c, *(math.nan if v is None else v for v in shares[c])) for c in alike)
    means = map(fmean, zip(*sources, strict=True))
    mean = _Saving(*(None if math.isnan(each) else each for each in means))
    ranges = [(low, high) for _, low, high, *_ in sources if not math.isnan(low + high)]
    interval = cells.ABSENT
    if len(ranges) >= MINIMUM_PAIRS and not folder.sequential:
        interval = Cell(span(*mean_interval(ranges), _share), number=True)
    label = name if len(alike) == cases else f"{name} ({len(alike)} of {cases} cases)"
    model = Cell(label, (f"Over {counted(len(alike), 'case')}.", *[_PENALTIES] * penalised))
    saved = _saved(_Saving(), mean, interval)
    if mean.low and mean.open_gap and 0 < mean.low <= mean.open_gap:
        saved = _saved(_Saving(), _Saving(mean.step), absent=cells.WITHHELD.noting(_LOOSE))
    return [Cell(_MEAN), model, cells.ABSENT, cells.ABSENT, *saved]
