"""What sums up the runs of one variant."""

import math
import re
from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from bench.basics.text import grouped
from formulations.ir import Floats

# Added to every value before it is averaged, so that trivial runs do not decide a mean.
SHIFTS = {"time": 1.0, "nodes": 100.0, "root_lp_time": 0.01}
_PART_OF_A_SOURCE = re.compile(r":(day|minimum_time)=\d+")


def source_of(case: Hashable) -> Hashable:
    """The unit of evidence. The days of one deck are not independent, nor are edits of one case."""
    return _PART_OF_A_SOURCE.sub("", case) if isinstance(case, str) else case


def by_source(rows: Iterable[tuple[Hashable, *tuple[float, ...]]]) -> list[list[float]]:
    """Of rows that begin with a case, the means of the other values for each source."""
    sources = grouped(rows, lambda row: source_of(row[0])).values()
    return [np.mean([row[1:] for row in each], axis=0).tolist() for each in sources]


def shift_of(measure: str) -> float:
    return SHIFTS.get(measure, SHIFTS["time"])


def mean_over_cases(values: Iterable[tuple[Hashable, float]], shift: float) -> float:
    """The shifted geometric mean of (case, value) pairs, with each source weighted alike."""
    cases = grouped(values, lambda pair: source_of(pair[0])).values()
    means = [shifted_geometric_mean([value for _, value in each], shift) for each in cases]
    return max(shifted_geometric_mean(means, shift), 0.0)


def shifted_geometric_mean(values: ArrayLike, shift: float) -> float:
    """exp(mean(log(value + shift))) − shift; NaN for no values (Achterberg 2007)."""
    array = np.asarray(values, dtype=float)
    if array.size == 0:
        return math.nan
    if array.min() == array.max():
        return float(array.min())
    return float(np.exp(shifted_logs(array, shift).mean()) - shift)


def shifted_logs(values: ArrayLike, shift: float) -> Floats:
    shifted = np.asarray(values, dtype=float) + shift
    if (shifted <= 0).any():
        raise ValueError(
            f"A shift of {shift} leaves a value that is not positive. Use a larger one."
        )
    logs: Floats = np.log(shifted)
    return logs


def primal_dual_integral(
    time: ArrayLike, objective: ArrayLike, bound: ArrayLike, end: float | None = None
) -> float:
    """The area under the gap from time 0 to `end` (the last point if left out), in seconds.

    The gap is capped at 1, and is 1 while the incumbent or the bound is missing (Berthold 2013).
    """
    moments, upper, lower = (np.asarray(series, dtype=float) for series in (time, objective, bound))
    if end is None:
        end = float(moments[-1]) if moments.size else 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.where(upper <= lower, 0.0, (upper - lower) / np.abs(upper))
    gaps = np.where(np.isfinite(upper) & np.isfinite(lower), np.minimum(gaps, 1.0), 1.0)
    edges = np.clip(np.concatenate([[0.0], moments, [end]]), 0.0, end)
    return float(np.diff(edges) @ np.concatenate([[1.0], gaps]))
