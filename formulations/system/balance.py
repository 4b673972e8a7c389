"""Power balance and reserve requirements, each hard or with priced slack."""

from collections.abc import Sequence

import numpy as np

from cases.model import Case, each_hour
from formulations.common.supply import Supply
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, column
from formulations.system.grid import Grid

SYSTEM = ["system"]


def add_balance(
    builder: Builder, case: Case, supplies: Sequence[Supply], grid: Grid | None
) -> Expr:
    """Supply meets demand on each island. Returns the load not served, less surplus, by bus."""
    price = case.penalties.balance
    labels = grid.buses if grid else SYSTEM
    allowed = (price is not None) & (grid.connected[:, None] if grid else np.True_)
    # Only load can go unserved: slack must not charge a store or earn a load's price.
    has_sinks = case.storage_units or case.price_sensitive_loads
    load = np.maximum(grid.load if grid else case.demand, 0) if grid or has_sinks else np.inf
    shortfall = builder.variables("shortfall", labels, upper=load, where=allowed)
    surplus = builder.variables("surplus", labels, where=allowed & case.penalties.allow_surplus)
    builder.pay((price or 0) * (shortfall + surplus))
    imbalance = shortfall - surplus
    if grid and len(grid.islands) > 1:
        net = grid.by_island @ (supplied_at_buses(grid, supplies, imbalance) - grid.load)
        builder.require("balance", net.equals(0), grid.islands)
        return imbalance
    supplied = sum((supply.power.total() for supply in supplies), start=imbalance.total())
    builder.require("balance", supplied.equals(case.demand), SYSTEM)
    return imbalance


def supplied_at_buses(grid: Grid, supplies: Sequence[Supply], imbalance: Expr) -> Expr:
    return sum((grid.at_buses(s.buses) @ s.power for s in supplies), start=imbalance)


def add_reserve(builder: Builder, case: Case, supplies: Sequence[Supply]) -> None:
    """The reserve held meets the requirement."""
    price, required = case.penalties.reserve, np.array(case.reserves)
    shortfall = builder.variables(
        "reserve_shortfall", SYSTEM, upper=required, where=price is not None
    )
    builder.pay((price or 0) * shortfall)
    held = sum((supply.reserve.total() for supply in supplies), start=shortfall)
    builder.require("reserve", held >= required, SYSTEM, where=required > 0)


def add_requirements(builder: Builder, case: Case, supplies: Sequence[Supply]) -> None:
    """Each requirement is met by its products at its buses."""
    names, wanted = list(case.reserve_requirements), case.reserve_requirements.values()
    amount = np.array([each_hour(one.amount, builder.hours) for one in wanted], dtype=float)
    price = column(one.penalty for one in wanted)
    soft = np.isfinite(price)
    held = builder.variables("requirement_shortfall", names, upper=amount, where=soft)
    builder.pay(np.where(soft, price, 0) * held)
    zones = [None if one.buses is None else set(one.buses) for one in wanted]
    for supply in supplies:
        inside = np.array([[z is None or bus in z for bus in supply.buses] for z in zones])
        for product, grid in supply.products.items():
            held += (inside * column(product in one.products for one in wanted)) @ grid
    builder.require("requirement", held >= amount, names, where=amount > 0)


BALANCE_TEXT = r"""
data Buses: Without a `network`, all stands at one bus $b$, `system`, whose $load_{b,t}$ is
`demand`. With one, $load_{b,t}$ is the bus's `load`. A bus with none takes a part of what those
leave of `demand`, in proportion to its `load_share`, by default 0. An island is a set of buses that
lines connect. One with no load and nothing standing on it is left out.

column shortfall: $short_{b,t} \ge 0$, for each bus, if `penalties.balance` is given. It is at most
$(load_{b,t})^+$ if the case has a network, a store or a price-sensitive load.

column surplus: $spill_{b,t} \ge 0$, for each bus, if `penalties.balance` is given and
`penalties.allow_surplus` is not false.

let Supply at a bus: The sum is over the units, plants, renewables, stores and price-sensitive loads
whose `bus` is $b$.
    supply_{b,t} = \sum_j P_{j,t} + short_{b,t} - spill_{b,t}

column reserve_shortfall: $short^R_t$, from 0 to `reserves`, if `penalties.reserve` is given.

column requirement_shortfall: $short_{y,t}$, from 0 to its `amount`, for each $y$ of
`reserve_requirements` that has a `penalty`.

cost Shortfalls: `penalties.balance` times $\sum_b (short_{b,t} + spill_{b,t})$, `penalties.reserve`
times $short^R_t$, and each requirement's `penalty` times $short_{y,t}$.

source: the case format
row balance: For each island.
    \sum_{b \in island} supply_{b,t} = \sum_{b \in island} load_{b,t}

row reserve: Where the period's `reserves`, $reserves_t$, is positive. Only units and plants hold
it.
    \sum_i R_{i,t} + \sum_g R_{g,t} + short^R_t \ge reserves_t

row requirement: For each requirement $y$, where its `amount`, $amount_{y,t}$, is positive. The sum
is over the offers of its `products` by all holders at its `buses`, or anywhere if it lists none.
    \sum_o (q_{o,t} + q^{off}_{o,t}) + short_{y,t} \ge amount_{y,t}
"""
