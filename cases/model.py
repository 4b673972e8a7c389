"""The case: PGLib-UC's data model, extended with plants, a network and penalties."""

import hashlib
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, NonNegativeInt, PositiveInt


class Data(BaseModel):
    """Immutable data that refuses unknown keys and non-finite numbers."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        populate_by_name=True,
        coerce_numbers_to_str=True,
    )


class StartTier(Data):
    """The cost of a start after at least `lag` hours off."""

    lag: NonNegativeInt
    cost: float


class CostPoint(Data):
    """A point of a cost curve, in MW and $/h."""

    mw: float
    cost: float


class ThermalGenerator(Data):
    """A regular unit, with the meaning of PGLib-UC's model."""

    must_run: bool
    power_output_minimum: NonNegativeFloat
    power_output_maximum: NonNegativeFloat
    ramp_up_limit: NonNegativeFloat
    ramp_down_limit: NonNegativeFloat
    ramp_startup_limit: NonNegativeFloat
    ramp_shutdown_limit: NonNegativeFloat
    time_up_minimum: NonNegativeInt
    time_down_minimum: NonNegativeInt
    unit_on_t0: bool
    time_up_t0: NonNegativeInt
    time_down_t0: NonNegativeInt
    power_output_t0: NonNegativeFloat
    startup: list[StartTier]
    piecewise_production: list[CostPoint]
    reserve_eligible: bool = True
    bus: str | None = None
    name: str | None = None


class RenewableGenerator(Data):
    """A unit without commitment. `cost` is hourly, in $/MWh; left out, it is free."""

    power_output_minimum: list[float]
    power_output_maximum: list[float]
    cost: list[float] | None = None
    bus: str | None = None
    name: str | None = None


class Turbine(Data):
    """A turbine's offer. A clock that is left out has run long enough not to matter."""

    time_up_minimum: NonNegativeInt
    time_down_minimum: NonNegativeInt
    startup: list[StartTier]
    time_up_t0: NonNegativeInt | None = None
    time_down_t0: NonNegativeInt | None = None
    shutdown_cost: float = 0.0
    starts_maximum: NonNegativeInt | None = None
    energy_maximum: NonNegativeFloat | None = None


class Configuration(Data):
    """A configuration's offer. "All off" has no turbines, no curve and no ramps."""

    turbines: list[str]
    piecewise_production: list[CostPoint] = []
    ramp_up_limit: NonNegativeFloat | None = None
    ramp_down_limit: NonNegativeFloat | None = None
    ramp_startup_limit: NonNegativeFloat | None = None
    power_output_minimum: list[float] | None = None
    power_output_maximum: list[float] | None = None
    output_shares: dict[str, NonNegativeFloat] | None = None
    time_up_minimum: NonNegativeInt | None = None
    time_down_minimum: NonNegativeInt | None = None
    time_up_t0: NonNegativeInt | None = None
    time_down_t0: NonNegativeInt | None = None
    starts_maximum: NonNegativeInt | None = None
    energy_maximum: NonNegativeFloat | None = None

    def share_of(self, turbine: str) -> float:
        """The part of this configuration's output that counts against a turbine's energy."""
        if turbine not in self.turbines:
            return 0.0
        if self.output_shares is None:
            return 1 / len(self.turbines)
        return self.output_shares.get(turbine, 0.0)


class Transition(Data):
    """A legal one-hour move between two configurations."""

    source: str = Field(alias="from")
    target: str = Field(alias="to")
    startup: list[StartTier] | None = None


class Plant(Data):
    """A combined-cycle plant."""

    turbines: dict[str, Turbine]
    configurations: dict[str, Configuration]
    transitions: list[Transition]
    configuration_t0: str
    power_output_t0: NonNegativeFloat
    bus: str | None = None


class Bus(Data):
    """A bus with a share of the demand, an hourly load, or no load."""

    load_share: float | None = None
    load: list[float] | None = None


class Line(Data):
    """A lossless line.

    `emergency_limit` holds after a contingency and defaults to `flow_limit`. `flow_penalty`
    replaces `penalties.flow` for this line.
    """

    from_bus: str
    to_bus: str
    reactance: float
    flow_limit: NonNegativeFloat | None = None
    emergency_limit: NonNegativeFloat | None = None
    flow_penalty: NonNegativeFloat | None = None


class Contingency(Data):
    """The loss of one line, which the other lines must survive without redispatch."""

    line: str


class Network(Data):
    """A DC network."""

    buses: dict[str, Bus]
    lines: dict[str, Line]
    contingencies: dict[str, Contingency] = {}


class Penalties(Data):
    """Prices of slack in $/MWh. A limit with no price is hard."""

    balance: NonNegativeFloat | None = None
    reserve: NonNegativeFloat | None = None
    flow: NonNegativeFloat | None = None


class Case(Data):
    """A unit-commitment problem in hourly periods."""

    format_version: Literal[1] = 1
    name: str | None = None
    source: str | None = None
    time_periods: PositiveInt
    demand: list[float]
    reserves: list[NonNegativeFloat]
    thermal_generators: dict[str, ThermalGenerator] = {}
    renewable_generators: dict[str, RenewableGenerator] = {}
    combined_cycle_plants: dict[str, Plant] = {}
    network: Network | None = None
    penalties: Penalties = Penalties()

    def digest(self) -> str:
        """A hash of the problem, blind to its name, its source and keys left at their default."""
        text = self.model_dump_json(exclude={"name", "source"}, exclude_defaults=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def bus_loads(self) -> dict[str, list[float]]:
        """Each bus's hourly load. Shares divide the demand that listed loads leave."""
        buses = self.network.buses if self.network else {}
        listed = [bus.load for bus in buses.values() if bus.load is not None]
        rest = [demand - sum(load[t] for load in listed) for t, demand in enumerate(self.demand)]
        total = sum(bus.load_share or 0.0 for bus in buses.values()) or 1.0
        return {
            name: bus.load or [mw * (bus.load_share or 0.0) / total for mw in rest]
            for name, bus in buses.items()
        }
