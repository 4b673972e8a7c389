"""A case under a variant: its model, and the way back from a solution to a schedule."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cases.errors import InputError
from cases.model import Case
from cases.schedule import PlantSchedule, Schedule, UnitSchedule
from cases.transform.periods import per_period
from formulations.approximations.sketch import add_approximation, refuse_plant_rules
from formulations.common.parts import write
from formulations.common.rules import plant_rules, refuse_undeclared, terms_of, unit_rules
from formulations.common.supply import DECIMALS, Meters, Supply, megawatts
from formulations.edge.original import flow_conservation
from formulations.ir import Floats, Ints, Model, Owner
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr
from formulations.ir.owners import owned
from formulations.ir.pinning import held_to
from formulations.outside.features import refuse_unhandled
from formulations.outside.joining import (
    Written,
    pay_renewables,
    place_imbalance,
    require_commitments,
)
from formulations.outside.program import ProgramError
from formulations.plants.fleet import Fleet
from formulations.plants.market import plant_supply, require_steps
from formulations.plants.transitions import configuration_logic
from formulations.registry import get_variant
from formulations.system.balance import (
    add_balance,
    add_requirements,
    add_reserve,
    supplied_at_buses,
)
from formulations.system.flow_limit import FlowLimit
from formulations.system.flows import Flows, add_flow_limits
from formulations.system.grid import Grid
from formulations.system.limits import Limits, add_limits, line_meters
from formulations.system.prices import Prices, prices_of
from formulations.system.resources import Resources, add_resources
from formulations.units.data import UnitData
from formulations.units.thermal import add_thermal_units
from formulations.variant import Variant

__all__ = ["DECIMALS", "Problem", "build"]

_OWNER_KINDS = (
    *("thermal_generators", "combined_cycle_plants"),
    *("renewable_generators", "storage_units", "price_sensitive_loads"),
)


@dataclass(frozen=True)
class Problem:
    """A built model. `model` declares who owns each column, and which rows link owners.

    The three slices only say where things were written: the regular units' columns, the plants',
    and all rows after theirs. `written` is an outside program's own model: nothing is known of its
    structure, so all its columns are the system's.
    """

    model: Model
    unit_columns: slice
    plant_columns: slice
    coupling_rows: slice
    _case: Case
    _status: Expr
    _units: Supply
    _renewables: Resources
    _configurations: Expr
    _configuration_row: Mapping[tuple[str, str], int]
    _plants: Supply
    _imbalance: Expr
    _flows: Flows | None
    _limits: Limits | None = None
    _length: float = 1.0
    _commitments: Mapping[str, Sequence[int]] = field(default_factory=dict)
    written: Written | None = None

    def digest(self) -> str:
        """The model's hash, and under an outside program also the program's."""
        digest = self.model.digest()
        if self.written is None:
            return digest
        return hashlib.sha256(f"{digest}{self.written.digest}".encode()).hexdigest()[: len(digest)]

    @property
    def flows(self) -> Flows | None:
        """The network's part of the model."""
        return self._flows

    @property
    def flow_limits(self) -> frozenset[FlowLimit]:
        """The flow limits that have a row."""
        return self._flows.limits if self._flows else frozenset()

    @property
    def commitment(self) -> Expr:
        """The regular units' status."""
        return self._status

    @property
    def unit_data(self) -> UnitData:
        """The arrays that the regular units were written from, with the period as unit of time."""
        case = self._case
        units, products = case.thermal_generators, case.reserve_products
        return UnitData(units, case.reserves, self._commitments, products)

    @property
    def decisions(self) -> tuple[Expr, Ints]:
        """The status of every unit and configuration, and each row's index in `model.owners`."""
        index = {owner: k for k, owner in enumerate(self.model.owners)}
        owners = [Owner(_OWNER_KINDS[0], name) for name in self._case.thermal_generators]
        owners += [Owner(_OWNER_KINDS[1], plant) for plant, _ in self._configuration_row]
        status = Expr.stacked(self.commitment, self._configurations)
        return status, np.array([index[owner] for owner in owners], dtype=int)

    def schedule(self, x: Floats) -> Schedule:
        """The schedule that an integer solution stands for.

        Under an approximation, the plants have their cleared output and no configurations.
        """
        case = self._case
        on = np.rint(self.unit_status(x)).astype(int).tolist()
        units = zip(case.thermal_generators, on, _in_megawatts(self._units, x), strict=True)
        plants = zip(
            case.combined_cycle_plants,
            self._timelines(x),
            _in_megawatts(self._plants, x),
            strict=True,
        )
        buses = case.network.buses if case.network else {}
        imbalance = zip(buses, megawatts(self._imbalance, x), strict=False)
        return Schedule(
            thermal_generators={name: UnitSchedule(on=status, **mw) for name, status, mw in units},
            combined_cycle_plants={
                name: PlantSchedule(configuration=timeline, **mw) for name, timeline, mw in plants
            },
            imbalance={bus: mw for bus, mw in imbalance if any(mw)},
            **self._renewables.schedules(x, self._length),
        )

    def unit_status(self, x: Floats) -> Floats:
        """The regular units' status by hour, fractional if `x` is."""
        return self.commitment.value(x)

    def configuration_shares(self, x: Floats) -> dict[str, dict[str, list[float]]]:
        """By plant, the status of each configuration and step, fractional if `x` is."""
        shares: dict[str, dict[str, list[float]]] = {}
        status = megawatts(self._configurations, x)
        for (plant, key), row in self._configuration_row.items():
            shares.setdefault(str(plant), {})[key] = status[row]
        return shares

    def limit_usage(self, x: Floats) -> dict[str, Floats]:
        """What each period adds to each of the case's limits, in the unit of its bounds."""
        limits = self._limits
        return dict(zip(limits.names, limits.usage.value(x), strict=True)) if limits else {}

    def prices(self, duals: Floats, further: Mapping[FlowLimit, float] | None = None) -> Prices:
        """The prices that the duals of the model's rows stand for: reduced cost = c − duals · A.

        `further` has the duals of flow rows that were added outside this model.
        """
        if self.written:
            raise InputError("An outside program's model has no prices: its rows are not known.")
        blocks = [b for b in self.model.row_blocks if b.start >= self.coupling_rows.start]
        network = (self._flows, self._limits, further or {})
        return prices_of(self._case, self._length, blocks, duals, *network)

    def broken_limits(self, x: Floats) -> list[FlowLimit]:
        """The flow limits without a row that `x` breaks; of a line's outages, the worst."""
        return self._flows.broken(x) if self._flows else []

    def near_limits(self, x: Floats, share: float) -> list[FlowLimit]:
        """The flow limits that `x` loads above `share` of their rating."""
        return self._flows.near(x, share) if self._flows else []

    def pinned(self, timelines: Mapping[str, Sequence[str]]) -> Model:
        """The model with the named plants held to a configuration in every hour."""
        keys = [key for key in self._configuration_row if key[0] in timelines]
        if timelines and not self._configuration_row:
            raise ValueError("These plants have no configurations to be held to.")
        rows = np.array([self._configuration_row[key] for key in keys], dtype=int)
        status = [[name == held for name in timelines[plant]] for plant, held in keys]
        return held_to(self.model, self._configurations[rows], np.array(status, dtype=float))

    def _timelines(self, x: Floats) -> list[list[str]]:
        if not self._configuration_row:
            return [[] for _ in self._case.combined_cycle_plants]
        return [
            [list(shares)[row] for row in np.argmax(list(shares.values()), axis=0)]
            for shares in self.configuration_shares(x).values()
        ]


def _in_megawatts(supply: Supply, x: Floats) -> list[dict[str, Any]]:
    series = (megawatts(supply.power, x), megawatts(supply.reserve, x), supply.products_held(x))
    return [{"power": p, "reserve": r, "products": q} for p, r, q in zip(*series, strict=True)]


def build(
    case: Case,
    variant: Variant | str,
    *,
    flow_limits: Iterable[FlowLimit] | None = None,
    commitments: Mapping[str, Sequence[int]] | None = None,
    written: Written | None = None,
) -> Problem:
    """Write a case as a MILP.

    `flow_limits` are the flow rows to include, all of them by default. `commitments` fixes the
    hourly status of the regular units it names. Given the `written` of an earlier problem of this
    case, an outside program is not run again.
    """
    if isinstance(variant, str):
        variant = get_variant(variant)
    if variant.program:
        try:
            if written is None:
                refuse_unhandled(variant.name, variant.program.handles, case, variant.offers)
                written = Written.by(variant.program, case, variant.offers)
            return _completed(case, written, flow_limits, commitments or {})
        except ProgramError as error:
            on = f" on {case.name}" if case.name else ""
            raise ProgramError(f"The program of {variant.name}{on} {error}") from None
    _refuse_unhandled_rules(case, variant)
    axis, case = case.axis, per_period(case)
    builder = Builder(axis.periods, axis.per_day)
    owners = [owned(kind, getattr(case, kind)) for kind in _OWNER_KINDS]
    builder.supplies([owner for of_kind in owners for owner in of_kind])
    status, units = add_thermal_units(builder, case, commitments or {}, variant.units)
    unit_columns = slice(0, builder.columns)
    configurations, configuration_row, plants = _add_plants(builder, case, variant)
    plant_columns = slice(unit_columns.stop, builder.columns)
    own_rows = builder.rows

    resources = add_resources(builder, case)
    supplies = (units, plants, *resources.supplies)
    grid = Grid(case, case.network) if case.network else None
    for of_kind, supply in zip(owners, supplies, strict=True):
        builder.supplies(of_kind, supply.power, supply.reserve)
    with builder.linking():
        imbalance = add_balance(builder, case, supplies, grid)
        add_reserve(builder, case, supplies)
        if case.reserve_requirements:
            add_requirements(builder, case, supplies)
        limits = _add_limits(builder, case, supplies, imbalance, grid) if case.limits else None
        flows = add_flow_limits(builder, grid, supplies, imbalance, flow_limits) if grid else None
    return Problem(
        builder.model(),
        unit_columns,
        plant_columns,
        slice(own_rows, builder.rows),
        case,
        status.on,
        units,
        resources,
        configurations,
        configuration_row,
        plants,
        imbalance,
        flows,
        limits,
        axis.length,
        commitments or {},
    )


def _completed(
    case: Case,
    written: Written,
    flow_limits: Iterable[FlowLimit] | None,
    commitments: Mapping[str, Sequence[int]],
) -> Problem:
    """A program's model, with the fixed statuses, the renewables' costs and the network."""
    found = written.decisions
    on, units = found.unit_status(), found.supply("unit")
    (configurations, configuration_row), plants = found.configurations(), found.supply("plant")
    resources = found.resources()
    supplies = (units, plants, *resources.supplies)
    axis, case = case.axis, per_period(case)
    builder = Builder(axis.periods, axis.per_day)
    builder.supplies([owner for kind in _OWNER_KINDS for owner in owned(kind, getattr(case, kind))])
    imbalance, flows = Expr.of(np.zeros((0, axis.periods))), None
    with builder.linking():
        written.reserve_columns(builder)
        require_commitments(builder, case, on, commitments)
        pay_renewables(builder, case, resources.renewables.power)
        if case.network:
            grid = Grid(case, case.network)
            imbalance = place_imbalance(builder, case, found, supplies, grid)
            flows = add_flow_limits(builder, grid, supplies, imbalance, flow_limits)
    model = written.joined(builder.model())
    return Problem(
        model,
        slice(0, 0),
        slice(0, 0),
        slice(0, model.size.rows),
        case,
        on,
        units,
        resources,
        configurations,
        configuration_row,
        plants,
        imbalance,
        flows,
        _length=axis.length,
        _commitments=commitments,
        written=written,
    )


def _refuse_unhandled_rules(case: Case, variant: Variant) -> None:
    plants = case.combined_cycle_plants
    if plants and variant.approximation:
        refuse_plant_rules(variant.name, variant.approximation, case)
    elif plants:
        parts = (variant.status, variant.output, variant.fuel, *variant.parts)
        refuse_undeclared(variant.name, parts, plant_rules(case))
    if case.thermal_generators or variant.approximation:
        refuse_undeclared(variant.name, variant.units.parts, unit_rules(case))


def _add_limits(
    builder: Builder, case: Case, supplies: Sequence[Supply], imbalance: Expr, grid: Grid | None
) -> Limits:
    flows = Meters()
    if grid and (terms := terms_of(case, "line")):
        flows = line_meters(grid, terms, supplied_at_buses(grid, supplies, imbalance) - grid.load)
    return add_limits(builder, case, dict(zip(_OWNER_KINDS, supplies, strict=True)), flows)


def _add_plants(
    builder: Builder, case: Case, variant: Variant
) -> tuple[Expr, Mapping[tuple[str, str], int], Supply]:
    """The configurations' status, each one's row in it, and what the plants supply."""
    nothing = Expr.of(np.zeros((0, builder.hours)))
    if not case.combined_cycle_plants:
        return nothing, {}, Supply([], nothing, nothing)
    if variant.approximation:
        return nothing, {}, add_approximation(builder, case, variant.approximation, variant.units)
    fleet = Fleet(
        builder,
        case,
        variant.offers,
        binary_v=variant.binary_v,
        binary_delta=variant.binary_delta,
        status=variant.status,
        output=variant.output,
    )
    for part in variant.parts:
        write(part, fleet)
    conserved = configuration_logic in variant.logic or flow_conservation in variant.logic
    require_steps(fleet, conserved=conserved)
    return fleet.u, fleet.data.configuration_row, plant_supply(fleet, case, variant.fuel)
