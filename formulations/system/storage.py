"""Storage units."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cases.model import Case, StorageUnit, each_hour
from formulations.common.reserves import ReserveOffers, held_text
from formulations.common.supply import Meters, Supply, meters
from formulations.common.text import worded
from formulations.ir import Bools, Floats
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, column
from formulations.ir.owners import owned


@dataclass(frozen=True)
class Storage:
    """A row per storage unit: MW at its bus, and MW × periods held at the end of the period."""

    buses: list[str | None]
    charge: Expr
    discharge: Expr
    energy: Expr
    products: Mapping[str, Expr] = field(default_factory=dict)
    meters: Meters = field(default_factory=dict)

    @property
    def supply(self) -> Supply:
        power = self.discharge - self.charge
        return Supply(self.buses, power, 0 * power, self.products, self.meters)


def add_storage_units(builder: Builder, case: Case) -> Storage:
    labels, units = owned("storage_units", case.storage_units), case.storage_units.values()

    def hourly(of: Callable[[StorageUnit], object]) -> Floats:
        values: list[Any] = [each_hour(of(unit), builder.hours) for unit in units]
        return np.reshape(values, (len(units), builder.hours)).astype(float)

    most_in, most_out = hourly(lambda u: u.charge_maximum), hourly(lambda u: u.discharge_maximum)
    either = (hourly(lambda u: u.simultaneous) == 0) & (most_in * most_out > 0)
    charge, charging = _rate(
        builder, "storage_charge", labels, hourly(lambda u: u.charge_minimum), most_in, either
    )
    discharge, discharging = _rate(
        builder,
        "storage_discharge",
        labels,
        hourly(lambda u: u.discharge_minimum),
        most_out,
        either,
    )
    builder.require("storage_mode", charging + discharging <= 1, labels, where=either)
    builder.pay(hourly(lambda u: u.charge_cost) * charge)
    builder.pay(hourly(lambda u: u.discharge_cost) * discharge)

    lower, upper = hourly(lambda u: u.energy_minimum), hourly(lambda u: u.energy_maximum)
    lower[:, -1:] = np.maximum(lower[:, -1:], column(u.energy_final_minimum or 0 for u in units))
    upper[:, -1:] = np.minimum(upper[:, -1:], column(u.energy_final_maximum for u in units))
    energy = builder.variables("storage_energy", labels, lower=lower, upper=upper)
    before = energy.earlier(initial=column(unit.energy_t0 for unit in units))
    after = (
        (1 - hourly(lambda u: u.loss_factor)) * before
        + hourly(lambda u: u.charge_efficiency) * charge
        - (1 / hourly(lambda u: u.discharge_efficiency)) * discharge
    )
    builder.require("storage_energy", energy.equals(after), labels)

    offered, products = [unit.reserve_offers for unit in units], {}
    if any(offered):
        offers = ReserveOffers.of(labels, offered, case.reserve_products, builder.hours)
        held, net = offers.hold(builder, "storage_product"), discharge - charge
        offers.require_room(builder, "storage_product", held, most_out - net, most_in + net)
        # Each product must be able to last for its duration.
        stored = hourly(lambda u: u.discharge_efficiency) * (
            energy - hourly(lambda u: u.energy_minimum)
        )
        free = (hourly(lambda u: u.energy_maximum) - energy) / hourly(lambda u: u.charge_efficiency)
        offers.require_room(builder, "storage_lasts", offers.duration * held, stored, free)
        products = offers.by_product(held)
    rates = meters("charge", charge, labels) | meters("discharge", discharge, labels)
    return Storage([unit.bus for unit in units], charge, discharge, energy, products, rates)


def _rate(
    builder: Builder, name: str, labels: list[str], least: Floats, most: Floats, exclusive: Bools
) -> tuple[Expr, Expr]:
    """A rate and its status, which is a variable only where a rule depends on it."""
    switched = exclusive | (least > 0)
    rate = builder.variables(name, labels, upper=most)
    on = builder.variables(f"{name}_on", labels, upper=1, integer=True, where=switched)
    builder.require(f"{name}_maximum", rate <= most * on, labels, where=switched)
    builder.require(f"{name}_minimum", rate >= least * on, labels, where=least > 0)
    return rate, on


_RATE_TEXT = r"""
column storage_@name: $0 \le @{x}_{e,t} \le \overline{@x}_{e,t}$, for each store $e$. The bound is
its `@{name}_maximum`, and $\underline{@x}_{e,t}$ is its `@{name}_minimum`.

column storage_@{name}_on: Binary $@{x}^{on}_{e,t}$, where the store is exclusive or
$\underline{@x}_{e,t} > 0$.

source: ccbench
row storage_@{name}_maximum: Where that binary exists.
    @{x}_{e,t} \le \overline{@x}_{e,t} @{x}^{on}_{e,t}

row storage_@{name}_minimum: Where $\underline{@x}_{e,t} > 0$.
    @{x}_{e,t} \ge \underline{@x}_{e,t} @{x}^{on}_{e,t}
"""
STORAGE_TEXT = (
    worded(_RATE_TEXT, name="charge", x="ch")
    + worded(_RATE_TEXT, name="discharge", x="dis")
    + r"""
data Stores: The stores $e$ are `storage_units`. $\eta^{ch}_{e,t}$, $\eta^{dis}_{e,t}$ and
$loss_{e,t}$ are `charge_efficiency`, `discharge_efficiency` and `loss_factor`.
$\underline{soc}_{e,t}$ and $\overline{soc}_{e,t}$ are `energy_minimum` and `energy_maximum`. A
store is exclusive in a period without `simultaneous` in which both its largest rates are positive.

column storage_energy: $\underline{soc}_{e,t} \le soc_{e,t} \le \overline{soc}_{e,t}$, at the end of
the period. $soc_{e,T}$ also lies from `energy_final_minimum` to `energy_final_maximum`. $soc_{e,0}$
is `energy_t0`.

let What a store supplies: $P_{e,t} = dis_{e,t} - ch_{e,t}$. A limit's `charge` and `discharge` are
$ch_{e,t}$ and $dis_{e,t}$.

cost Storage: For each store, `charge_cost` times $ch_{e,t}$ and `discharge_cost` times $dis_{e,t}$.

source: ccbench
row storage_mode: Where store $e$ is exclusive.
    ch^{on}_{e,t} + dis^{on}_{e,t} \le 1

row storage_energy: For each store $e$.
    soc_{e,t} = (1 - loss_{e,t}) soc_{e,t-1}
        + \eta^{ch}_{e,t} ch_{e,t} - dis_{e,t} / \eta^{dis}_{e,t}

row storage_lasts_up, storage_lasts_down: For each store $e$, each where its left side varies, with
$dur_o$ the `duration` of the offer's product, by default 1 hour.
    \sum_{o \in O^+_e} dur_o q_{o,t} \le \eta^{dis}_{e,t} (soc_{e,t} - \underline{soc}_{e,t})
    \sum_{o \in O^-_e} dur_o q_{o,t} \le (\overline{soc}_{e,t} - soc_{e,t}) / \eta^{ch}_{e,t}
"""
    + held_text(
        "storage_product",
        "a store",
        "e",
        "",
        r"\overline{dis}_{e,t} - P_{e,t}",
        r"\overline{ch}_{e,t} + P_{e,t}",
    )
)
