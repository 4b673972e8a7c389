"""Which of a plant's offers a market clears, and the rule that derives those left out."""

from collections.abc import Iterable
from enum import StrEnum

from cases.model import Configuration, Plant, StartTier, Transition


class Offers(StrEnum):
    """Where minimum times, start and energy limits, and start costs are offered."""

    HYBRID = "hybrid"
    TRANSITION_COSTS = "transition-costs"
    CONFIGURATION_LIMITS = "configuration-limits"
    CONFIGURATION = "configuration"
    # A transition also pays for the turbines that it stops.
    CONFIGURATION_AND_STOPS = "configuration-and-stops"

    @property
    def limits_on_turbines(self) -> bool:
        return self in (Offers.HYBRID, Offers.TRANSITION_COSTS)

    @property
    def start_costs_on_turbines(self) -> bool:
        return self in (Offers.HYBRID, Offers.CONFIGURATION_LIMITS)


def with_derived_offers(plant: Plant) -> Plant:
    """The plant with the configuration and transition offers it leaves out filled in.

    Afterwards, None in a clock means "long enough not to matter", and in a limit "no limit".
    """
    return plant.model_copy(
        update={
            "configurations": {name: _configuration(plant, name) for name in plant.configurations},
            "transitions": [_transition(plant, move) for move in plant.transitions],
        }
    )


def _configuration(plant: Plant, name: str) -> Configuration:
    offer = plant.configurations[name]
    members = {turbine: plant.turbines[turbine] for turbine in offer.turbines}
    up = max((t.time_up_minimum for t in (members or plant.turbines).values()), default=1)
    down = max((t.time_down_minimum for t in (members or plant.turbines).values()), default=1)
    energies = [
        turbine.energy_maximum / offer.share_of(key)
        for key, turbine in members.items()
        if turbine.energy_maximum is not None and offer.share_of(key) > 0
    ]
    derived = {
        # Being all off is the turbines' down time.
        "time_up_minimum": up if members else down,
        "time_down_minimum": down if members else up,
        "starts_maximum": _least(turbine.starts_maximum for turbine in members.values()),
        "energy_maximum": min(energies, default=None),
        **_clocks(plant, name),
    }
    return offer.model_copy(
        update={key: value for key, value in derived.items() if getattr(offer, key) is None}
    )


def _clocks(plant: Plant, name: str) -> dict[str, float | None]:
    running = set(plant.running(plant.configuration_t0))
    since_switch = {
        key: turbine.time_up_t0 if key in running else turbine.time_down_t0
        for key, turbine in plant.turbines.items()
    }
    if name == plant.configuration_t0:
        return {"time_up_t0": _least(since_switch.values()), "time_down_t0": 0}
    # The plant cannot have been here since any turbine that differs last switched.
    differing = [since_switch[key] for key in running ^ set(plant.configurations[name].turbines)]
    known = [hours for hours in differing if hours is not None]
    away = max(known, default=None) if len(known) == len(differing) else None
    return {"time_up_t0": 0, "time_down_t0": away}


def _transition(plant: Plant, move: Transition) -> Transition:
    if move.startup is not None:
        return move
    before = plant.configurations[move.source].turbines
    started = [
        plant.turbines[key]
        for key in plant.configurations[move.target].turbines
        if key not in before
    ]
    cold = sum(turbine.startup[-1].cost for turbine in started if turbine.startup)
    return move.model_copy(update={"startup": [StartTier(lag=1, cost=cold)]})


def _least(values: Iterable[float | None]) -> float | None:
    return min((value for value in values if value is not None), default=None)
