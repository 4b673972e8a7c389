"""A diagnosis, and a table of swaps, as lines of text."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from bench.basics.gaps import format_gap
from bench.basics.text import counted, money, printable, seconds
from bench.storage.records import Status

if TYPE_CHECKING:
    from bench.tightness.distance import Diagnosis, FractionalSchedule
    from bench.tightness.inequality import Inequality
    from bench.tightness.swaps import Mixture, Swaps

_MOST_SHARES = 10
_PERIODS_PER_LINE = 12
_NOUNS = {"combined_cycle_plants": "plant", "thermal_generators": "unit", "storage_units": "store"}


def diagnosis_lines(found: "Diagnosis") -> Iterator[str]:
    hull = (
        "of plants, as in `hull`: regular units stay relaxed"
        if found.plants_only
        else "of plants and units, as in `prices --rule hull`"
    )
    yield printable(f"{found.case} under {found.formulation}")
    ends = [
        ("LP bound", found.lp_bound, ""),
        ("Hull bound", found.hull_bound, hull),
        ("Distance", found.distance, ""),
    ]
    width = max(len(money(value)) for _, value, _ in ends)
    for name, value, remark in ends:
        yield f"{name:<11} ${money(value):>{width}}  {remark}".rstrip()
    if found.shares:
        yield ""
        yield from _share_lines(found)
    if found.schedule:
        yield ""
        yield from _schedule_lines(found.schedule)
        if found.inequality:
            yield ""
            yield from _inequality_lines(found, found.inequality, printable(found.schedule.name))
    if found.notes:
        yield ""
        yield from map(printable, found.notes)


def _share_lines(found: "Diagnosis") -> Iterator[str]:
    def row(name: str, dollars: float, *gaps: float) -> list[str]:
        share = f"{round(100 * dollars / found.distance, 1) + 0.0:.1f}%"
        return [name, money(dollars), share, *map(money, gaps)]

    ranked = sorted(found.shares, key=lambda share: -abs(share.dollars))
    rows = [["Owner", "Share ($)", "", "Gap at LP's prices", "at hull's"]]
    rows += [
        row(f"{_NOUNS[one.kind]} {one.name}", one.dollars, one.at_lp_prices, one.at_hull_prices)
        for one in ranked[:_MOST_SHARES]
    ]
    if rest := ranked[_MOST_SHARES:]:
        rows.append(row(counted(len(rest), "other"), sum(one.dollars for one in rest)))
    yield from _aligned([*rows, row("remainder", found.remainder)])
    yield (
        "A gap is the cost of an owner's best legal schedule less that of its best relaxed one. "
        "Each share lies the same part of the way between its two gaps."
    )


def _schedule_lines(schedule: "FractionalSchedule") -> Iterator[str]:
    def cell(share: float) -> str:
        if not 1e-6 < share < 1 - 1e-6:
            return "#" if share > 0.5 else "."
        return f"{min(max(share, 0.01), 0.99):.2f}"[1:]

    yield printable(f"{schedule.name} in the LP's solution (# is 1):")
    rows = [["period", *(str(period + 1) for period in range(len(schedule.power)))]]
    rows += [[state, *map(cell, shares)] for state, shares in schedule.status.items()]
    rows.append(["MW", *(f"{mw:.0f}" for mw in schedule.power)])
    for first in range(1, len(rows[0]), _PERIODS_PER_LINE):
        cells = slice(first, first + _PERIODS_PER_LINE)
        yield from [""] * (first > 1)
        yield from _aligned([[row[0], *(f"{c:>3}" for c in row[cells])] for row in rows], " ")


def _inequality_lines(found: "Diagnosis", cut: "Inequality", owner: str) -> Iterator[str]:
    variant = printable(found.formulation)
    schedules = f"legal schedule of {owner}"
    if not cut.legal:
        schedules = f"schedule of {owner} that {variant} admits"
    yield f"Every {schedules} satisfies this, and the LP's solution does not:"
    terms = [
        (f"{'-' if value < 0 else '+'} {_exact(abs(value))} {name}", cut.lp_values[name])
        for name, value in cut.terms.items()
    ]
    terms.append((f"<= {_exact(cut.upper)}", cut.at_lp))
    width = max(len(text) for text, _ in terms)
    # A backslash begins a comment in an LP file, so these lines can be pasted into one.
    yield from (f"  {text:<{width}}  \\ {round(value, 6) + 0.0:g}" for text, value in terms)
    yield (
        f"The LP's values are on the right. Proved: over every such schedule, HiGHS and SCIP "
        f"solve the left side to a maximum of {_exact(round(cut.maximum, 6))}."
    )
    if not cut.legal:
        yield "These columns are the variant's own. `check` tests that it admits all that is legal."
    other = "" if round(cut.gain, 2) else ", since the LP has another solution that is as cheap"
    yield f"Alone, this row raises the LP bound by ${money(cut.gain)}{other}."


def _exact(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")


def swap_lines(swaps: "Swaps") -> Iterator[str]:
    yield printable(
        f"{swaps.case}: {swaps.formulation} against {swaps.against}, by {swaps.solver} to a gap of "
        f"{format_gap(swaps.gap)}"
    )
    heading = ["", "LP bound ($)", "Columns", "Binaries", "Rows", "Nonzeros", "Time (s)"]
    half = len(swaps.mixtures) // 2
    halves = (swaps.mixtures[:half], swaps.mixtures[half:])
    for (base, *mixtures), other in zip(halves, (swaps.against, swaps.formulation), strict=True):
        # Beside a variant that has no figures, its mixtures show their own.
        origin = None if base.invalid else base
        rows = [heading, [base.base, *_figures(base, None)]]
        rows += [[f" {m.field}", *_figures(m, origin)] for m in mixtures if not m.unchanged]
        yield ""
        yield printable(f"{base.base}, then with one part of {other}:")
        yield from _aligned(rows)
        if same := [str(one.field) for one in mixtures if one.unchanged]:
            yield f"No change to this case's model: {', '.join(same)}."
        for one in (one for one in (base, *mixtures) if one.invalid):
            name = f"With {one.field}={one.part} alone, it" if one.field else one.base
            yield printable(f"{name} {one.invalid}")
    yield ""
    yield (
        "A signed figure is the change from the first row, and > marks an unfinished solve. "
        f"Unusual mixtures had to pass {counted(swaps.trials, 'trial')} of `check`. "
        "Times are of one run each: `versus` tells whether a difference is real."
    )
    yield from map(printable, swaps.notes)


def _figures(one: "Mixture", base: "Mixture | None") -> list[str]:
    if one.invalid or one.size is None:
        return ["not valid" if one.invalid else str(one.status)]
    bound = "none" if one.lp_bound is None else money(one.lp_bound)
    if base and one.lp_bound is not None and base.lp_bound is not None:
        bound = f"{round(one.lp_bound - base.lp_bound, 2) + 0.0:+,.2f}"
    sizes = [
        f"{count - getattr(base.size, key):+,}" if base and base.size else f"{count:,}"
        for key, count in one.size
    ]
    time = str(one.status)
    if one.seconds is not None and one.status is Status.OPTIMAL:
        time = seconds(one.seconds)
    elif one.seconds is not None and one.status is Status.TIME_LIMIT:
        time = f"> {seconds(one.seconds, math.floor)}"
    return [bound, *sizes, time]


def _aligned(rows: Sequence[Sequence[str]], space: str = "  ") -> Iterator[str]:
    """The first column to the left, and the others to the right. A row may end early."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(len(row[k]) for row in rows if k < len(row)) for k in range(len(rows[0]))]
    for name, *cells in rows:
        yield space.join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
