"""First energy prices, from the offers' merit order."""

from itertools import pairwise

import numpy as np

from bench.decomposition.generation import first_curve
from cases.model import Case, CostPoint
from formulations.common.curves import lower_hull
from formulations.ir import Floats


def merit_order_prices(case: Case) -> Floats:
    """Where each hour's demand and reserve meet the offers, with no starts, ramps or network."""
    hours = case.time_periods
    steps: list[tuple[float, float]] = []
    for unit in case.thermal_generators.values():
        curve = first_curve(unit)
        forced = [(-np.inf, curve[0].mw)] if unit.must_run and curve else []
        steps += forced + _steps(curve, curve[0] if forced else None)
    for plant in case.combined_cycle_plants.values():
        steps += _steps([p for c in plant.configurations.values() for p in c.piecewise_production])
    table = np.array(steps).reshape(-1, 2)
    renewables = case.renewable_generators.values()
    price = np.vstack(
        [np.tile(table[:, :1], hours), *(u.cost or [0.0] * hours for u in renewables)]
    )
    mw = np.vstack([np.tile(table[:, 1:], hours), *(u.power_output_maximum for u in renewables)])
    if not len(price):
        return np.zeros(hours)
    order = np.argsort(price, axis=0, kind="stable")
    supply = np.take_along_axis(mw, order, axis=0).cumsum(axis=0)
    marginal = np.minimum((supply < np.array(case.demand)).sum(axis=0), len(price) - 1)
    prices = np.take_along_axis(price, order, axis=0)[marginal, np.arange(hours)]
    # At a price beyond the penalty, slack would pay without limit.
    cap = np.inf if case.penalties.balance is None else case.penalties.balance
    return np.asarray(np.clip(np.nan_to_num(prices, neginf=0.0), -cap, cap))


def _steps(points: list[CostPoint], start: CostPoint | None = None) -> list[tuple[float, float]]:
    """The price and MW of each step of the points' lower convex hull, from being off."""
    start = start or CostPoint(mw=0.0, cost=0.0)
    hull = lower_hull([start, *(point for point in points if point.mw > start.mw)])
    return [((b.cost - a.cost) / (b.mw - a.mw), b.mw - a.mw) for a, b in pairwise(hull)]
