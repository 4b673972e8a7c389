"""The plants' variables, on which every part of a variant writes its rows."""

from collections.abc import Callable
from enum import StrEnum
from functools import cached_property, wraps

import numpy as np

from cases.model import Case
from cases.offers import Offers
from formulations.common.fuel import FuelLimits
from formulations.common.parts import check_grid, fault_of, returned, write
from formulations.common.reserves import ReserveOffers
from formulations.common.supply import Supply
from formulations.common.switches import Switches
from formulations.common.text import Setting
from formulations.common.tiers import Tiers
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, grouping
from formulations.plants.fleet_data import FleetData
from formulations.plants.variables import (
    PlantOutput,
    PlantStatus,
    configuration_status,
    segment_output,
)

Part = Callable[["Fleet"], None]
StatusPart = Callable[["Fleet"], PlantStatus]
OutputPart = Callable[["Fleet"], PlantOutput]


class Rule(StrEnum):
    """A rule that parts of different fields may enforce, and that only one of them needs to."""

    ENTRY_LIMIT = "entry limit"
    NETWORK_FLOW = "network flow"
    SEGMENT_ORDER = "segment order"


def provides(*rules: Rule) -> Callable[[Part], Part]:
    """Declare the rules that a part enforces. Later parts find them in `fleet.provided`."""

    def declare(part: Part) -> Part:
        @wraps(part)
        def declared(fleet: "Fleet") -> None:
            write(part, fleet)
            fleet.provided.update(rules)

        vars(declared)["provides"] = (*getattr(part, "provides", ()), *rules)
        return declared

    return declare


class Fleet:
    """All plants of a case, under the paper's names. docs/parts.md lists what a part may use.

    A row per configuration: `u` status, `p` output, `r` all upward reserve, and `entered`, `left`
    and `stayed`, the sums of `v` into and out of it and `u - entered`. A row per transition: `v`.
    `turbines.on`, `.starts` and `.stops` are i, su and sd of (4). `data` holds the offers.
    `require`, `variables` and `pay` add rows, variables and costs to the model.
    """

    def __init__(
        self,
        builder: Builder,
        case: Case,
        offers: Offers,
        *,
        binary_v: bool,
        binary_delta: bool,
        status: StatusPart = configuration_status,
        output: OutputPart = segment_output,
    ) -> None:
        self.builder = builder
        self.require, self.variables, self.pay = builder.require, builder.variables, builder.pay
        self.hours, self.per_day = builder.hours, builder.per_day
        self.offers, self.binary_v, self.binary_delta = offers, binary_v, binary_delta
        self.provided: set[Rule] = set()
        self.data = data = FleetData(case.combined_cycle_plants, builder.hours)
        self.labels = data.configuration_labels
        self.move_tiers = _move_tiers(data, offers)
        offered = [offer.reserve_offers for offer in data.configurations]
        self.reserve_offers = ReserveOffers.of(
            self.labels, offered, case.reserve_products, self.hours
        )
        wanted = (np.array(case.reserves) > 0) | (self.reserve_offers.most(upward=True) > 0)
        self.holds_reserve = data.running & wanted
        self.fuel_limits = FuelLimits.of(case, "plant", [key[0] for key in data.configuration_row])

        self._grids: dict[str, Expr] = {}
        self._makers: dict[str, Callable[..., object]] = {}
        self._adopt(status, PlantStatus)
        self._adopt(output, PlantOutput)

    @cached_property
    def u(self) -> Expr:
        return self._given("u")

    @cached_property
    def v(self) -> Expr:
        return self._given("v")

    @cached_property
    def tiered_v(self) -> Expr:
        one_tier_each = len(self.move_tiers.labels) == len(self.data.transitions)
        return self.v if one_tier_each else self._given("tiered_v")

    @cached_property
    def entered(self) -> Expr:
        return grouping(self.data.target, len(self.labels)) @ self.v

    @cached_property
    def left(self) -> Expr:
        return grouping(self.data.source, len(self.labels)) @ self.v

    @cached_property
    def stayed(self) -> Expr:
        return self.u - self.entered

    @cached_property
    def configurations(self) -> Switches:
        clocks = self.data.configuration_clocks
        return Switches(self.labels, self.u, self.entered, self.left, clocks)

    @cached_property
    def turbines(self) -> Switches:
        data, given = self.data, self._grids
        return Switches(
            data.turbine_labels,
            data.turbine_on @ self.u,
            given["starts"] if "starts" in given else data.turbine_starts @ self.v,
            given["stops"] if "stops" in given else data.turbine_stops @ self.v,
            data.turbine_clocks,
        )

    @cached_property
    def p(self) -> Expr:
        return self._given("p")

    @cached_property
    def r(self) -> Expr:
        return self._given("r")

    @cached_property
    def segments(self) -> Expr:
        return self._given("segments")

    @cached_property
    def products(self) -> Expr:
        offers = self.reserve_offers
        has_room = self.data.p_max > self.data.p_min
        return offers.hold(self.builder, "product", has_room[offers.holder])

    def has(self, name: str) -> bool:
        """Whether `status` or `output` gave a grid that they may leave out."""
        return name in self._grids

    @property
    def entry_limit_held(self) -> bool:
        """The released spelling of `Rule.ENTRY_LIMIT in provided`."""
        return Rule.ENTRY_LIMIT in self.provided

    @entry_limit_held.setter
    def entry_limit_held(self, held: bool) -> None:
        (self.provided.add if held else self.provided.discard)(Rule.ENTRY_LIMIT)

    def by_plant(self, grid: Expr) -> Expr:
        """Sum a grid with a row per configuration into a row per plant."""
        return grouping(self.data.plant_of, len(self.data.plants)) @ grid

    def supply(self) -> Supply:
        buses = [plant.bus for plant in self.data.plants.values()]
        return Supply(buses, self.by_plant(self.p), self.by_plant(self.r))

    def _adopt(self, part: StatusPart | OutputPart, kind: type[object]) -> None:
        data = self.data
        rows = {
            **dict.fromkeys(["u", "p", "r"], (len(self.labels), "configuration")),
            **dict.fromkeys(["starts", "stops"], (len(data.turbines), "turbine")),
            "v": (len(data.transitions), "transition"),
            "tiered_v": (len(self.move_tiers.labels), "tier of a transition"),
            "segments": (len(data.curves.labels), "cost segment"),
        }
        for name, grid in vars(returned(part, part(self), kind)).items():
            self._makers[name] = part
            if grid is not None or name in ("u", "p", "r"):
                check_grid(part, name, grid, rows[name], self.hours)
                self._grids[name] = grid

    def _given(self, name: str) -> Expr:
        if name in self._grids:
            return self._grids[name]
        if name not in self._makers:
            raise ValueError(f"{name} does not exist yet: `status` comes first, then `output`")
        raise fault_of(
            self._makers[name],
            f"gives no {name}, which another of the variant's parts uses. Return it too, or "
            "replace the parts that docs/parts.md lists as using it",
        )


def _move_tiers(data: FleetData, offers: Offers) -> Tiers:
    priced = not offers.start_costs_on_turbines
    tiers = [(move.startup or []) if priced else [] for move in data.transitions]
    # The time away goes on during a trajectory, but its tier is settled as it begins.
    shortest = np.maximum(data.configuration_clocks.minimum_down[data.destination] - data.steps, 0)
    # Without configuration limits, even a clock of 0 hours before the horizon allows a return.
    return Tiers.of(data.transition_labels, tiers, shortest * (not offers.limits_on_turbines))


FLEET_TEXT = r"""
let Entering, leaving and staying: For each configuration $c$.
    in_{c,t} = \sum_{m: to(m) = c} v_{m,t} \qquad out_{c,t} = \sum_{m: from(m) = c} v_{m,t}
    stay_{c,t} = u_{c,t} - in_{c,t}

let Turbines: For each turbine $n$, where $C_n$ are the configurations in which it runs. The first
also holds at $t = 0$.
    on_{n,t} = \sum_{c \in C_n} u_{c,t}
    su_{n,t} = \sum_{m: from(m) \notin C_n, to(m) \in C_n} v_{m,t}
    sd_{n,t} = \sum_{m: from(m) \in C_n, to(m) \notin C_n} v_{m,t}
"""


def move_tiers_text(setting: Setting) -> str:
    if setting.offers.start_costs_on_turbines:
        return ""
    shortest = "0" if setting.offers.limits_on_turbines else "(DT_{dest(m)} - J_m)^+"
    return rf"""
data Tiers of transitions: A transition's tiers count the periods since the plant last left
$dest(m)$, and begin at $\sigma_m = {shortest}$.
"""
