"""Synthetic nuclear, coal, gas-steam and peaking units, and wind farms."""

from typing import NamedTuple

from cases.builtin.draws import Draws
from cases.builtin.offers import sampled_curve, start_tiers
from cases.model import RenewableGenerator, ThermalGenerator

Range = tuple[float, float]
Hours = tuple[int, int]
LONG_ON = 72
# The share of its range above the minimum at which a unit that starts the day on is running.
INITIAL_LOADING = 0.65


class Technology(NamedTuple):
    """Ranges that a unit's figures are drawn from. Shares are of its capacity."""

    capacity: Range
    minimum_share: Range
    full_load_price: Range
    no_load_share: float
    segments: int
    ramp_share: Range
    start_share: float
    minimum_up: Hours
    minimum_down: Hours
    hot_start_per_mw: Range
    must_run_share: float


# fmt: off
TECHNOLOGIES = {
    "nuclear": Technology(
        (700, 1200), (0.9, 0.95), (7, 9), 0.05, 1, (0.1, 0.1), 0, (24, 24), (24, 24), (200, 300), 1
    ),
    "coal": Technology(
        (80, 500), (0.35, 0.5), (17, 28), 0.1, 3, (0.25, 0.5), 0, (8, 24), (6, 12), (40, 80), 0.6),
    "steam": Technology(
        (60, 320), (0.2, 0.35), (29, 38), 0.12, 3, (0.4, 0.8), 0, (4, 8), (4, 8), (25, 50), 0),
    "peaker": Technology(
        (15, 95), (0.4, 0.7), (33, 60), 0.2, 1, (1, 1), 1, (1, 3), (1, 2), (8, 25), 0),
}
# fmt: on


def thermal_unit(kind: Technology, draws: Draws) -> ThermalGenerator:
    """A unit that starts the day off."""
    high = round(draws.between(*kind.capacity))
    low = round(high * draws.between(*kind.minimum_share))
    full_cost = high * draws.between(*kind.full_load_price)
    ramp = round(high * draws.between(*kind.ramp_share))
    down = draws.whole(*kind.minimum_down)
    hot = high * draws.between(*kind.hot_start_per_mw)
    lags = [down] if kind.start_share else [down, down + 4, down + 24]

    def cost(mw: float) -> float:
        share = mw / high
        return full_cost * (kind.no_load_share * (1 - share) + 0.9 * share + 0.1 * share * share)

    return ThermalGenerator(
        must_run=draws.chance(kind.must_run_share),
        power_output_minimum=low,
        power_output_maximum=high,
        ramp_up_limit=ramp,
        ramp_down_limit=ramp,
        ramp_startup_limit=max(low, kind.start_share * high),
        ramp_shutdown_limit=max(low, kind.start_share * high),
        time_up_minimum=draws.whole(*kind.minimum_up),
        time_down_minimum=down,
        unit_on_t0=False,
        time_up_t0=0,
        time_down_t0=down + draws.whole(0, 36),
        power_output_t0=0,
        startup=start_tiers(lags, [round(hot * (1 + 0.4 * tier)) for tier in range(len(lags))]),
        piecewise_production=sampled_curve(cost, low, high, kind.segments),
    )


def full_load_price(unit: ThermalGenerator) -> float:
    return unit.piecewise_production[-1].cost / unit.power_output_maximum


def started_in_merit_order(
    units: dict[str, ThermalGenerator], load: float
) -> dict[str, ThermalGenerator]:
    """The units with the must-run ones on, and then the cheapest until they carry `load`."""
    started = dict(units)
    for name in sorted(
        units, key=lambda key: (not units[key].must_run, full_load_price(units[key]))
    ):
        unit = units[name]
        if load <= 0 and not unit.must_run:
            break
        low, high = unit.power_output_minimum, unit.power_output_maximum
        output = round(low + INITIAL_LOADING * (high - low), 1)
        state = {"time_up_t0": LONG_ON, "time_down_t0": 0, "power_output_t0": output}
        started[name] = unit.model_copy(update={"unit_on_t0": True, **state})
        load -= output
    return started


def wind_farm(draws: Draws, hours: int) -> RenewableGenerator:
    """A farm that is windier at night, with a drift of its own."""
    capacity, mean = draws.between(40, 150), draws.between(0.25, 0.45)
    drift, available = 0.0, []
    for hour in range(hours):
        drift = 0.85 * drift + draws.between(-0.08, 0.08)
        night = abs((hour - 2) % 24 - 12) / 12 - 0.5
        available.append(round(capacity * min(max(mean + 0.2 * night + drift, 0.0), 1.0), 1))
    return RenewableGenerator(power_output_minimum=[0.0] * hours, power_output_maximum=available)
