"""What every variant writes in the same way: renewables, price-sensitive loads and storage."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cases.model import Case, each_hour
from cases.schedule import LoadSchedule, RenewableSchedule, StorageSchedule
from formulations.common.reserves import ReserveOffers, held_text
from formulations.common.supply import Supply, megawatts
from formulations.ir import Floats
from formulations.ir.builder import Builder
from formulations.ir.owners import owned
from formulations.system.storage import Storage, add_storage_units


@dataclass(frozen=True)
class Resources:
    """Their part of a built model."""

    case: Case
    renewables: Supply
    storage: Storage
    loads: Supply

    @property
    def supplies(self) -> tuple[Supply, ...]:
        return self.renewables, self.storage.supply, self.loads

    def schedules(self, x: Floats, length: float = 1.0) -> dict[str, Any]:
        """Their fields of a Schedule. A period lasts `length` hours."""
        case, storage = self.case, self.storage
        output = megawatts(self.renewables.power, x), self.renewables.products_held(x)
        served = zip(case.price_sensitive_loads, megawatts(-self.loads.power, x), strict=True)
        rates = megawatts(storage.charge, x), megawatts(storage.discharge, x)
        stored = (*rates, megawatts(length * storage.energy, x), storage.supply.products_held(x))
        return {
            "renewable_generators": {
                name: RenewableSchedule(power=mw, products=held)
                for name, mw, held in zip(case.renewable_generators, *output, strict=True)
            },
            "price_sensitive_loads": {name: LoadSchedule(power=mw) for name, mw in served},
            "storage_units": {
                name: StorageSchedule(charge=into, discharge=out, energy=energy, products=held)
                for name, into, out, energy, held in zip(case.storage_units, *stored, strict=True)
            },
        }


def add_resources(builder: Builder, case: Case) -> Resources:
    return Resources(
        case,
        add_renewable_units(builder, case),
        add_storage_units(builder, case),
        add_price_sensitive_loads(builder, case),
    )


def add_renewable_units(builder: Builder, case: Case) -> Supply:
    """Each unit runs anywhere between its limits, and may offer what is left as products."""
    units = case.renewable_generators.values()
    labels = owned("renewable_generators", case.renewable_generators)
    shape = (len(units), builder.hours)
    least = np.reshape([unit.power_output_minimum for unit in units], shape)
    most = np.reshape([unit.power_output_maximum for unit in units], shape)
    power = builder.variables("renewable", labels, lower=least, upper=most)
    builder.pay(power * np.reshape([unit.cost or [0.0] * builder.hours for unit in units], shape))
    offered, products = [unit.reserve_offers for unit in units], {}
    if any(offered):
        offers = ReserveOffers.of(labels, offered, case.reserve_products, builder.hours)
        held = offers.hold(builder, "renewable_product", (most > least)[offers.holder])
        offers.require_room(builder, "renewable_product", held, most - power, power - least)
        products = offers.by_product(held)
    return Supply([unit.bus for unit in units], power, 0 * power, products)


def add_price_sensitive_loads(builder: Builder, case: Case) -> Supply:
    """Each is served up to its demand and pays its price. Its supply is negative."""
    loads, hours = case.price_sensitive_loads.values(), builder.hours
    shape = (len(loads), hours)
    served = builder.variables(
        "load_served",
        owned("price_sensitive_loads", case.price_sensitive_loads),
        upper=np.reshape([each_hour(load.demand, hours) for load in loads], shape),
    )
    builder.pay(-served * np.reshape([each_hour(load.price, hours) for load in loads], shape))
    return Supply([load.bus for load in loads], -served, 0 * served)


RESOURCES_TEXT = r"""
column renewable: What it supplies, $\underline P_{w,t} \le P_{w,t} \le \overline P_{w,t}$, for each
$w$ of `renewable_generators`. The bounds are its `power_output_minimum` and `power_output_maximum`.

cost Renewables: For each $w$, its `cost`, if any, times $P_{w,t}$.

column load_served: $served_{j,t}$, from 0 to its `demand`, for each $j$ of `price_sensitive_loads`.
It supplies $P_{j,t} = -served_{j,t}$.

cost Price-sensitive loads: For each $j$, its `price` times $-served_{j,t}$.
""" + held_text(
    "renewable_product",
    "a renewable",
    "w",
    r", where $\overline P_{w,t} > \underline P_{w,t}$",
    r"\overline P_{w,t} - P_{w,t}",
    r"P_{w,t} - \underline P_{w,t}",
)
