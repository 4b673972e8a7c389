"""The regular units' variables, on which every part of a unit model writes its rows."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cases.errors import InputError
from formulations.common.switches import Switches
from formulations.ir import Bools
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr
from formulations.units.data import UnitData


class Status(NamedTuple):
    """What a status part provides. A model with one binary has no starts and stops."""

    on: Expr
    starts: Expr | None = None
    stops: Expr | None = None


class UnitFleet:
    """All regular units of a case. Each grid has a row per unit and a column per hour.

    `status`, `power` and `reserve` are what the parts before have provided. `data` holds the
    offers. `require`, `variables` and `pay` add rows, variables and costs to the model.
    """

    status: Status
    power: Expr
    reserve: Expr

    def __init__(self, builder: Builder, data: UnitData) -> None:
        self.builder = builder
        self.require, self.variables, self.pay = builder.require, builder.variables, builder.pay
        self.hours = builder.hours
        self.data = data
        self.labels = list(data.offers)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            if name in ("status", "power", "reserve"):
                raise InputError(f"A part uses the units' {name} before a part has provided it.")
            # Python also comes here when a property fails, and this repeats that failure.
            return object.__getattribute__(self, name)

    @property
    def on(self) -> Expr:
        return self.status.on

    @property
    def was_on(self) -> Expr:
        """The status an hour earlier."""
        return self.on.earlier(initial=self.data.clocks.on_t0)

    @property
    def starts(self) -> Expr:
        return _provided(self.status.starts)

    @property
    def stops(self) -> Expr:
        return _provided(self.status.stops)

    @property
    def switches(self) -> Switches:
        return Switches(self.labels, self.on, self.starts, self.stops, self.data.clocks)

    @property
    def level(self) -> Expr:
        """The output above the minimum, and 0 while off."""
        return self.power - self.data.curves.minimum * self.on

    @cached_property
    def products(self) -> Expr:
        """What is held of each of `data.reserve_offers` while on."""
        data, offers = self.data, self.data.reserve_offers
        has_room = self.on.nonzero() & (data.top > data.floor)
        return offers.hold(self.builder, "unit_product", has_room[offers.holder])

    @property
    def falling_reserve(self) -> Expr:
        """The reserve of the hour before, for the units whose ramp down it counts against."""
        return (self.data.reserve_falls * self.reserve).earlier()

    @property
    def first_hour(self) -> Bools:
        first: Bools = np.arange(self.hours) == 0
        return first


UnitPart = Callable[[UnitFleet], None]


def _provided(switch: Expr | None) -> Expr:
    if switch is None:
        raise InputError(
            "A part uses the units' starts or stops, but the status part provides none. "
            "Give the unit model a status part that does."
        )
    return switch
