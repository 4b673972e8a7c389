"""The case: PGLib-UC's data model, extended with plants, a network and penalties."""

import hashlib
import json
from itertools import groupby
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from cases.limits import MAX_COUNT, MAX_HOURS, MAX_MAGNITUDE


def _whole(value: object) -> object:
    """3.0 and true mean 3 and 1, as they do wherever a number is expected."""
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return value


def _version(value: object) -> object:
    return 1 if value == "1" else _whole(value)


Number = Annotated[float, Field(ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
NonNegative = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE)]
Count = Annotated[int, Field(ge=0, le=MAX_COUNT)]
Series = Annotated[list[Number], Field(fail_fast=True)]
NonNegativeSeries = Annotated[list[NonNegative], Field(fail_fast=True)]
# Refers to a key, which JSON writes as text even where the reference is a number.
Name = Annotated[str, BeforeValidator(_whole, json_schema_input_type=str | int)]
FormatVersion = Annotated[Literal[1], BeforeValidator(_version)]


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

    lag: Count
    cost: Number


class CostPoint(Data):
    """A point of a cost curve, in MW and $/h."""

    mw: Number
    cost: Number


def _without_repeats(points: list[CostPoint]) -> list[CostPoint]:
    """A unit with Pmin = Pmax often lists its one point twice."""
    return [next(same) for _, same in groupby(points, lambda point: (point.mw, point.cost))]


Curve = Annotated[list[CostPoint], AfterValidator(_without_repeats)]


class ThermalGenerator(Data):
    """A regular unit, with the meaning of PGLib-UC's model."""

    must_run: bool
    power_output_minimum: NonNegative
    power_output_maximum: NonNegative
    ramp_up_limit: NonNegative
    ramp_down_limit: NonNegative
    ramp_startup_limit: NonNegative
    ramp_shutdown_limit: NonNegative
    time_up_minimum: Count
    time_down_minimum: Count
    unit_on_t0: bool
    time_up_t0: Count
    time_down_t0: Count
    power_output_t0: NonNegative
    startup: list[StartTier]
    piecewise_production: Curve
    reserve_eligible: bool = True
    bus: Name | None = None
    name: str | None = None


class RenewableGenerator(Data):
    """A unit without commitment. `cost` is hourly, in $/MWh; left out, it is free."""

    power_output_minimum: Series
    power_output_maximum: Series
    cost: Series | None = None
    bus: Name | None = None
    name: str | None = None


class Turbine(Data):
    """A turbine's offer. A clock that is left out has run long enough not to matter."""

    time_up_minimum: Count
    time_down_minimum: Count
    startup: list[StartTier]
    time_up_t0: Count | None = None
    time_down_t0: Count | None = None
    shutdown_cost: Number = 0.0
    starts_maximum: Count | None = None
    energy_maximum: NonNegative | None = None


class Configuration(Data):
    """A configuration's offer. "All off" has no turbines, no curve and no ramps."""

    turbines: list[Name]
    piecewise_production: Curve = []
    ramp_up_limit: NonNegative | None = None
    ramp_down_limit: NonNegative | None = None
    ramp_startup_limit: NonNegative | None = None
    power_output_minimum: NonNegativeSeries | None = None
    power_output_maximum: NonNegativeSeries | None = None
    output_shares: dict[str, NonNegative] | None = None
    time_up_minimum: Count | None = None
    time_down_minimum: Count | None = None
    time_up_t0: Count | None = None
    time_down_t0: Count | None = None
    starts_maximum: Count | None = None
    energy_maximum: NonNegative | None = None

    def share_of(self, turbine: str) -> float:
        """The part of this configuration's output that counts against a turbine's energy."""
        if turbine not in self.turbines:
            return 0.0
        if self.output_shares is None:
            return 1 / len(self.turbines)
        return self.output_shares.get(turbine, 0.0)


class Transition(Data):
    """A legal one-hour move between two configurations."""

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    startup: list[StartTier] | None = None


class Plant(Data):
    """A combined-cycle plant."""

    turbines: dict[str, Turbine]
    configurations: dict[str, Configuration]
    transitions: list[Transition]
    configuration_t0: Name
    power_output_t0: NonNegative
    bus: Name | None = None


class Bus(Data):
    """A bus with a share of the demand, an hourly load, or no load."""

    load_share: Number | None = None
    load: Series | None = None


class Line(Data):
    """A lossless line.

    `emergency_limit` holds after a contingency and defaults to `flow_limit`. `flow_penalty`
    replaces `penalties.flow` for this line.
    """

    from_bus: Name
    to_bus: Name
    reactance: Number
    flow_limit: NonNegative | None = None
    emergency_limit: NonNegative | None = None
    flow_penalty: NonNegative | None = None


class Contingency(Data):
    """The loss of one line, which the other lines must survive without redispatch."""

    line: Name


class Network(Data):
    """A DC network."""

    buses: dict[str, Bus]
    lines: dict[str, Line]
    contingencies: dict[str, Contingency] = {}


class Penalties(Data):
    """Prices of slack in $/MWh. A limit with no price is hard."""

    balance: NonNegative | None = None
    reserve: NonNegative | None = None
    flow: NonNegative | None = None


class Case(Data):
    """A unit-commitment problem in hourly periods."""

    format_version: FormatVersion = 1
    name: str | None = None
    source: str | None = None
    time_periods: int = Field(ge=1, le=MAX_HOURS)
    demand: Series
    reserves: NonNegativeSeries
    thermal_generators: dict[str, ThermalGenerator] = {}
    renewable_generators: dict[str, RenewableGenerator] = {}
    combined_cycle_plants: dict[str, Plant] = {}
    network: Network | None = None
    penalties: Penalties = Penalties()

    @property
    def synthetic(self) -> bool:
        """Whether the source says that the data is made up, which every table then repeats."""
        return (self.source or "").startswith("Synthetic")

    def digest(self) -> str:
        """A hash of the problem, blind to its name, its source, key order and defaults."""
        data = self.model_dump(mode="json", exclude={"name", "source"}, exclude_defaults=True)
        text = json.dumps(data, sort_keys=True)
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
