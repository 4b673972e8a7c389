"""How much of the spread of run times is the case, the seed and the machine."""

from collections.abc import Hashable, Iterable
from statistics import fmean, variance
from typing import NamedTuple

from bench.basics.text import grouped


class LogTime(NamedTuple):
    """Several of one case and seed are repeats of one computation."""

    case: Hashable
    seed: int
    value: float


class Spread(NamedTuple):
    """Variances of log times. Without repeats, `machine` is None and `seed` includes it."""

    case: float
    seed: float
    machine: float | None


def spread(times: Iterable[LogTime]) -> Spread | None:
    """Nested variance components, by the method of moments. It needs two cases of two seeds."""
    repeats = grouped(times, lambda time: (time.case, time.seed)).values()
    firsts = grouped((each[0] for each in repeats), lambda time: time.case).values()
    cases = [[time.value for time in each] for each in firsts if len(each) > 1]
    if len(cases) < 2 or (within := _pooled(cases)) is None:
        return None
    machine = _pooled([time.value for time in each] for each in repeats)
    between = variance(map(fmean, cases)) - within * fmean(1 / len(each) for each in cases)
    return Spread(max(between, 0.0), max(within - (machine or 0.0), 0.0), machine)


def _pooled(groups: Iterable[list[float]]) -> float | None:
    several = [each for each in groups if len(each) > 1]
    return fmean(map(variance, several), [len(each) - 1 for each in several]) if several else None
