"""Two variants compared on the same cases and seeds."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from typing import Literal

from bench.basics.text import factor, span
from bench.reporting.sample import Measure, Reading, Run
from bench.statistics import MINIMUM_PAIRS, SHIFTS, Pair, Ratio, pooled_ratio

# How an illegal run's time counts. The last lets a wrong variant look quick.
IllegalRuns = Literal["at the limit", "unfinished", "as they ended"]


class Pairing:
    """The ratio of a variant's runs to a baseline's, as one of `comparisons`.

    A run that failed or gave up counts as unsolved at its time limit, and by default so does an
    illegal one. An "unfinished" one is only known to need longer than it took.
    """

    def __init__(
        self,
        runs: Iterable[Run],
        base: Iterable[Run],
        measure: Measure,
        *,
        comparisons: int = 1,
        illegal: IllegalRuns = "at the limit",
    ) -> None:
        ours, theirs = (_readings(side, measure, illegal) for side in (runs, base))
        shared = [place for place in ours if place in theirs]
        self.runs, self.base = ([side[place][0] for place in shared] for side in (ours, theirs))
        self.pairs = [
            Pair(place[0], *ours[place][1], *theirs[place][1], _limit(ours[place][0], measure))
            for place in shared
        ]
        self.seeds = len({seed for _, seed in shared})
        self.largest = max((max(pair.value, pair.base) for pair in self.pairs), default=0.0)
        self._shift, self.comparisons = SHIFTS[measure], comparisons

    @cached_property
    def ratio(self) -> Ratio:
        return pooled_ratio(self.pairs, shift=self._shift, comparisons=self.comparisons)

    @property
    def testable(self) -> bool:
        """Whether there are enough cases for an interval, or enough seeds of each."""
        seeds = Counter(pair.case for pair in self.pairs)
        return max(len(seeds), min(seeds.values(), default=0)) >= MINIMUM_PAIRS

    def estimate(self) -> str:
        value = self.ratio.estimate
        match self.ratio.reading:
            case "exact":
                return factor(value)
            case "at least":
                return f"> {factor(value, math.floor)}"
            case "at most":
                return f"< {factor(value, math.ceil)}"
        some_solved = any(not (pair.censored and pair.base_censored) for pair in self.pairs)
        return f"~ {factor(value)}" if some_solved else "unknown"

    def interval(self) -> str | None:
        low, high = self.ratio.low, self.ratio.high
        if math.isinf(high):
            return f"> {factor(low, math.floor)}" if low else None
        return span(low, high, factor) if low else f"< {factor(high, math.ceil)}"

    def with_interval(self) -> str:
        interval = self.interval()
        return self.estimate() + (f" (95% interval {interval})" if interval else "")


def _readings(
    runs: Iterable[Run], measure: Measure, illegal: IllegalRuns
) -> dict[tuple[str, int], tuple[Run, Reading]]:
    readings = {}
    for run in runs:
        reading = run.charged(measure)
        excused = run.illegal and measure == "time" and illegal != "at the limit"
        if excused and (own := run.read(measure)):
            reading = Reading(own.value, own.censored or illegal == "unfinished")
        if reading:
            readings[run.record.spec.case, run.record.spec.seed] = run, reading
    return readings


def _limit(run: Run, measure: Measure) -> float:
    return (run.record.spec.time_limit if measure != "nodes" else None) or math.inf
