"""Pieces of offers that the built-in cases share."""

from collections.abc import Callable, Iterable

from cases.model import CostPoint, StartTier


def sampled_curve(
    cost: Callable[[float], float], minimum: float, maximum: float, segments: int
) -> list[CostPoint]:
    """A cost function as equal segments, rounded so that every machine gives the same points."""
    levels = [minimum + (maximum - minimum) * step / segments for step in range(segments + 1)]
    return [CostPoint(mw=round(mw, 6), cost=round(cost(mw), 6)) for mw in levels]


def start_tiers(lags: Iterable[int], costs: Iterable[float]) -> list[StartTier]:
    return [StartTier(lag=lag, cost=cost) for lag, cost in zip(lags, costs, strict=True)]


def fuel_share(loading: float) -> float:
    """A gas plant's fuel use at a share of its capacity, over its fuel use at capacity."""
    return 0.22 + 0.66 * loading + 0.12 * loading * loading
