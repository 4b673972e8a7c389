"""Synthetic combined-cycle plants in the numbers that the paper gives for MISO."""

from cases.builtin.draws import Draws
from cases.builtin.offers import fuel_share, sampled_curve, start_tiers
from cases.model import Configuration, Plant, StartTier, Transition, Turbine
from cases.plants.shapes import (
    DUCT_BURNER,
    OFF,
    STEAM_TURBINE,
    Shape,
    aggregate_shape,
    duct_burner_shape,
)

GAS_PRICE = 3.0
SEGMENTS = 3
TIER_FACTORS = (1.0, 1.4, 1.9)
# A plant whose full output costs less than this, in $/MWh, starts the day on.
CHEAP = 21.5
LONG_ON = 24


def _steam_coupled(cts: int) -> Shape:
    return aggregate_shape(cts, simple_cycle=False)


# 31 plants with 119 configurations and 100 turbines. 14 have a duct burner, and in 26 the ST
# always switches with the first CT.
MIX = (
    (duct_burner_shape(1), 7),
    (duct_burner_shape(2), 6),
    (duct_burner_shape(3), 1),
    (_steam_coupled(1), 3),
    (_steam_coupled(2), 8),
    (_steam_coupled(3), 1),
    (aggregate_shape(2), 4),
    (aggregate_shape(3), 1),
)
FLEET_SIZE = sum(count for _, count in MIX)


def synthetic_plants(count: int, *, seed: int = 0, ramps: float = 1.0) -> dict[str, Plant]:
    """Plants without buses. The shapes are dealt in turn, so a few plants already differ."""
    dealt = [shape for turn in range(FLEET_SIZE) for shape, number in MIX if turn < number]
    return {
        f"CC{index + 1:02}": synthetic_plant(
            dealt[index % FLEET_SIZE], Draws(seed, f"plant {index}"), ramps=ramps
        )
        for index in range(count)
    }


def synthetic_plant(
    shape: Shape,
    draws: Draws,
    *,
    ramps: float = 1.0,
    start_costs: float = 1.0,
    gas_price: float = GAS_PRICE,
    starts_on: bool | None = None,
    transition_tiers: bool = True,
) -> Plant:
    """`ramps` and `start_costs` scale what is drawn. By default a cheap plant starts the day on."""
    ct_size = draws.whole(150, 210)
    heat_rate = draws.between(6.6, 7.8)
    fuel_cost = gas_price * draws.between(0.9, 1.1) * heat_rate * 1.5 * ct_size
    turndown, ramp, entry = draws.between(0.45, 0.6), draws.between(0.4, 0.8), draws.between(0.7, 1)
    burner_gain, burner_price = draws.between(0.08, 0.14), gas_price * draws.between(8.5, 10)
    cts = sum(name not in (STEAM_TURBINE, DUCT_BURNER) for name in shape.turbines)
    charged = start_costs * ct_size
    offers = {
        "CT": _turbine(draws, up=(2, 5), down=(2, 4), hot=charged * draws.between(10, 25)),
        STEAM_TURBINE: _turbine(
            draws, up=(6, 8), down=(3, 6), hot=cts * charged / 2 * draws.between(10, 25)
        ),
        DUCT_BURNER: _turbine(draws, up=(1, 2), down=(1, 2), hot=draws.between(30, 120)),
    }

    def configuration(turbines: list[str]) -> Configuration:
        steam, fired = STEAM_TURBINE in turbines, DUCT_BURNER in turbines
        running = len(turbines) - steam - fired
        unfired = running * ct_size * (1.5 if steam else 1.0)
        high = round(unfired * (1 + burner_gain * fired), 1)
        low = unfired if fired else round(turndown * unfired, 1)

        def cost(mw: float) -> float:
            extra = burner_price * max(mw - unfired, 0)
            return running * fuel_cost * fuel_share(min(mw / unfired, 1)) + extra

        return Configuration(
            turbines=turbines,
            piecewise_production=sampled_curve(cost, low, high, 1 if fired else SEGMENTS),
            ramp_up_limit=round(ramps * ramp * high, 1),
            ramp_down_limit=round(ramps * ramp * high, 1),
            ramp_startup_limit=high if fired else round(entry * high, 1),
        )

    unfired = [name for name in shape.turbines if name != DUCT_BURNER]
    full = next(name for name, members in shape.configurations.items() if list(members) == unfired)
    if starts_on is None:
        starts_on = fuel_cost / (1.5 * ct_size) < CHEAP
    hours_off = draws.whole(2, 30)

    def turbine(name: str) -> Turbine:
        on = starts_on and name != DUCT_BURNER
        clocks = {"time_up_t0": LONG_ON * on, "time_down_t0": hours_off * (not on)}
        return offers.get(name, offers["CT"]).model_copy(update=clocks)

    plant = shape.plant(
        turbine,
        configuration,
        configuration_t0=full if starts_on else OFF,
        power_output_t0=round(0.8 * 1.5 * ct_size * cts, 1) if starts_on else 0.0,
    )
    if not transition_tiers:
        return plant
    moves = [with_start_tiers(plant, move) for move in plant.transitions]
    return plant.model_copy(update={"transitions": moves})


def _turbine(draws: Draws, *, up: tuple[int, int], down: tuple[int, int], hot: float) -> Turbine:
    minimum_down = draws.whole(*down)
    warm = minimum_down + draws.whole(3, 6)
    return Turbine(
        time_up_minimum=draws.whole(*up),
        time_down_minimum=minimum_down,
        startup=start_tiers(
            [minimum_down, warm, warm + draws.whole(6, 18)],
            [round(hot * factor) for factor in TIER_FACTORS],
        ),
    )


def with_start_tiers(plant: Plant, move: Transition) -> Transition:
    """A transition's tiers add up those of the turbines it starts, at the longest of their lags."""
    before, after = (plant.configurations[name].turbines for name in (move.source, move.target))
    started = [plant.turbines[name].startup for name in after if name not in before]
    tiers = [
        StartTier(lag=max(tier.lag for tier in alike), cost=sum(tier.cost for tier in alike))
        for alike in zip(*started, strict=True)
    ]
    return move.model_copy(update={"startup": tiers or None})
