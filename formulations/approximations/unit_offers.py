"""A regular unit's offer, made from a share of a plant's."""

from collections.abc import Iterable, Sequence

import numpy as np

from cases.limits import MAX_COUNT
from cases.model import Configuration, CostPoint, StartTier, ThermalGenerator, Turbine
from formulations.common.curves import lower_hull
from formulations.ir import Floats


def envelope(configurations: Iterable[Configuration]) -> list[CostPoint]:
    """The highest convex curve under all of theirs: a market takes only rising prices."""
    return lower_hull(p for c in configurations for p in c.piecewise_production)


def scaled(curve: Sequence[CostPoint], mw: float, cost: float) -> list[CostPoint]:
    return [CostPoint(mw=point.mw * mw, cost=point.cost * cost) for point in curve]


def hourly_capacity(configurations: Iterable[Configuration], hours: int) -> Floats:
    """The most that any of them can give in each hour; 0 if none is available."""
    most = np.zeros(hours)
    for offer in configurations:
        curve = offer.piecewise_production
        high = np.minimum(curve[-1].mw, offer.power_output_maximum or curve[-1].mw)
        most = np.maximum(most, np.where(high < curve[0].mw, 0, high))
    return most


def unit_offer(
    curve: list[CostPoint],
    turbine: Turbine,
    *,
    share: float = 1.0,
    ramps: tuple[float, float] | None = None,
    start: float = np.inf,
    stop: float = np.inf,
    output_t0: float | None,
    capacity: Floats | None = None,
) -> ThermalGenerator:
    """A unit with a turbine's times and `share` of its costs, off before the horizon if no output.

    An initial state that would run into a later derate is eased, so that the offer is feasible.
    """
    low, high = curve[0].mw, curve[-1].mw
    up, down = ramps or (high, high)
    start, stop = (float(np.clip(limit, low, high)) for limit in (start, stop))
    on = output_t0 is not None
    clock = turbine.time_up_t0 if on else turbine.time_down_t0
    held = MAX_COUNT if clock is None else clock
    output = float(np.clip(output_t0 or 0.0, low, high))
    if capacity is not None and (capacity >= high).all():
        capacity = None
    if on and capacity is not None:
        hours, out = np.arange(len(capacity)), capacity < low
        reach = np.where(out, stop + hours * down, capacity + (hours + 1) * down)
        output = min(output, float(reach.min()))
        if out.any():
            held = max(held, turbine.time_up_minimum - int(out.argmax()))
    return ThermalGenerator(
        must_run=False,
        power_output_minimum=low,
        power_output_maximum=high,
        ramp_up_limit=up,
        ramp_down_limit=down,
        ramp_startup_limit=start,
        ramp_shutdown_limit=stop,
        ramp_limits_hold="while-on",
        time_up_minimum=turbine.time_up_minimum,
        time_down_minimum=turbine.time_down_minimum,
        unit_on_t0=on,
        time_up_t0=held * on,
        time_down_t0=held * (not on),
        power_output_t0=output * on,
        startup=[StartTier(lag=tier.lag, cost=tier.cost * share) for tier in turbine.startup],
        shutdown_cost=turbine.shutdown_cost * share,
        piecewise_production=curve,
        hourly_maximum=None if capacity is None else capacity.tolist(),
    )
