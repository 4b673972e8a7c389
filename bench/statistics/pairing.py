"""Two variants' runs as paired observations: the one source of every ratio of two variants."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from statistics import fmean
from typing import Generic, Literal, TypeVar

import numpy as np

from bench.basics.text import factor, grouped
from bench.statistics.censoring import Measurement, Observation
from bench.statistics.confidence_sequence import (
    PairedObservation,
    capped,
    fewest_cases,
    interval,
    ranges,
)
from bench.statistics.means import shift_of, shifted_geometric_mean, source_of
from bench.statistics.ratios import MINIMUM_PAIRS, NO_RATIO, Pair, Ratio, pooled_ratio, ratio_of

# How an illegal run's time counts. The last lets a wrong variant look quick.
IllegalRuns = Literal["at the limit", "unfinished", "as they ended"]

_Run = TypeVar("_Run", bound=Observation)
# Two runs are paired only if they agree on all of these.
_SHARED = ["case", "seed", "solver", "method", "processor", "target_gap", "gap_mode", "threads"]
_SHARED += ["permute"]
# With no shift, this stands in for a time or a count of 0, which has no logarithm.
_LEAST = 1e-3


class Pairing(Generic[_Run]):
    """The ratio of a variant's runs to a baseline's, as one of `comparisons`.

    All runs of one case and seed, such as those to several gaps, are one pair. An illegal run
    counts as unsolved at its time limit, or if "unfinished", as needing longer than it took.
    """

    def __init__(
        self,
        runs: Iterable[_Run],
        base: Iterable[_Run],
        measure: str,
        *,
        comparisons: int = 1,
        illegal: IllegalRuns = "at the limit",
        shift: float | None = None,
        confidence: float = 0.95,
    ) -> None:
        self._shift = shift_of(measure) if shift is None else shift
        self.comparisons, self._confidence = comparisons, confidence
        sides = {"faster": list(runs), "slower": list(base)}
        self._barred = [verdict for verdict, side in sides.items() if any(r.illegal for r in side)]
        ours, theirs = (_readings(side, measure, illegal) for side in sides.values())
        shared = [place for place in ours if place in theirs]
        self.runs, self.base = ([side[place][0] for place in shared] for side in (ours, theirs))
        self.pairs = []
        for (case, _), places in grouped(shared, lambda place: place[:2]).items():
            new, old = (combined([s[p][1] for p in places], self._shift) for s in (ours, theirs))
            limit = max(side[p][0].limit or math.inf for side in (ours, theirs) for p in places)
            timed = measure in ("time", "root_lp_time")
            self.pairs.append(Pair(case, *new, *old, limit if timed else math.inf))
        self.seeds = len({place[1] for place in shared})
        self.largest = max((max(pair.value, pair.base) for pair in self.pairs), default=0.0)

    def by_case(self) -> list[PairedObservation]:
        """Each case's mean log ratio over its seeds, with the shift left in."""
        return [
            PairedObservation(
                case,
                fmean(math.log((p.value + self._shift) / (p.base + self._shift)) for p in pairs),
                any(pair.censored for pair in pairs),
                any(pair.base_censored for pair in pairs),
            )
            for case, pairs in grouped(self.pairs, lambda pair: pair.case).items()
        ]

    def case_ratios(self) -> dict[Hashable, float]:
        """Each case's mean over the baseline's, as the table by case has it."""
        return {
            case: shifted_geometric_mean([pair.value for pair in pairs], self._shift)
            / max(shifted_geometric_mean([pair.base for pair in pairs], self._shift), _LEAST)
            for case, pairs in grouped(self.pairs, lambda pair: pair.case).items()
        }

    def _pooled(self) -> Ratio:
        pairs = [pair._replace(case=source_of(pair.case)) for pair in self.pairs]
        return pooled_ratio(
            pairs, shift=self._shift, confidence=self._confidence, comparisons=self.comparisons
        )

    @cached_property
    def ratio(self) -> Ratio:
        """A variant that gave an illegal schedule is never found to be the faster."""
        ratio = self._pooled()
        return replace(ratio, verdict="inconclusive") if ratio.verdict in self._barred else ratio

    @property
    def testable(self) -> bool:
        """Whether there are enough cases for an interval, or enough seeds of each."""
        seeds = Counter(source_of(pair.case) for pair in self.pairs)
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
        return self.ratio.interval()

    def with_interval(self) -> str:
        interval = self.interval()
        return self.estimate() + (f" (95% interval {interval})" if interval else "")


class SequentialPairing(Pairing[_Run]):
    """The ratio of runs that stopped as soon as they decided, as those of `versus` do.

    A test for a fixed number of cases is not valid then, so the interval is a confidence sequence,
    for the mean of the cases' capped log ratios. Without the cap there is only the estimate.
    """

    def __init__(
        self,
        runs: Iterable[_Run],
        base: Iterable[_Run],
        measure: str,
        *,
        illegal: IllegalRuns = "at the limit",
        cap: bool = True,
    ) -> None:
        super().__init__(
            runs, base, measure, illegal=illegal, shift=0.0 if measure == "time" else None
        )
        self._cap = cap

    @property
    def testable(self) -> bool:
        return self._cap and sum(case.telling for case in self.by_case()) >= fewest_cases()

    def _pooled(self) -> Ratio:
        if not self.pairs:
            return NO_RATIO
        cases = self.by_case()
        logs = [case.log_ratio for case in cases if case.telling] or [0.0]
        ends = interval(*ranges(cases)) if self.testable else (-math.inf, math.inf)
        late = np.array([(pair.censored, pair.base_censored) for pair in self.pairs]).T
        mean = fmean(capped(logs) if self._cap else logs)
        return replace(ratio_of((mean, *ends), late[0], late[1], 0.0, 0.0), cases=len(cases))


def combined(readings: Sequence[Measurement], shift: float) -> Measurement:
    """One observation from several that are not independent, such as the gaps of one solve."""
    values = [reading.value if shift else max(reading.value, _LEAST) for reading in readings]
    return Measurement(shifted_geometric_mean(values, shift), any(r.censored for r in readings))


def _readings(
    runs: Iterable[_Run], measure: str, illegal: IllegalRuns
) -> dict[tuple[Hashable, ...], tuple[_Run, Measurement]]:
    readings = {}
    for run in runs:
        reading = run.charged(measure)
        excused = run.illegal and measure == "time" and illegal != "at the limit"
        if excused and (own := run.read(measure)):
            reading = Measurement(own.value, own.censored or illegal == "unfinished")
        if reading:
            readings[tuple(map(run.cells.get, _SHARED))] = run, reading
    return readings
