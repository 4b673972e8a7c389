"""The rules that are written in one way under every model, so that no part need know them."""

from formulations.common.text import Setting, worded
from formulations.ir import Floats
from formulations.ir.expr import Expr
from formulations.units.fleet import UnitFleet


def require_settled_status(units: UnitFleet) -> None:
    """This writes no row where the status part has made the status a constant."""
    data = units.data
    units.require("unit_must_be_on", units.on >= 1, units.labels, where=data.must_be_on)
    units.require("unit_must_be_off", units.on <= 0, units.labels, where=~data.may_be_on)


def require_hourly_limits(units: UnitFleet) -> None:
    data = units.data
    raised, lowered = data.floor > 0, data.top < data.ramps.span
    if raised.any() or lowered.any():
        level, on, labels = units.level, units.on, units.labels
        units.require("unit_hourly_minimum", level >= data.floor * on, labels, where=raised)
        offered = level + units.reserve
        units.require("unit_hourly_maximum", offered <= data.top * on, labels, where=lowered)


def pay_stops(units: UnitFleet) -> None:
    cost = units.data.shutdown_cost
    if units.status.stops is not None:
        units.pay(cost * units.stops)
    else:
        pay_when_both(units, "unit_stop", cost, units.was_on, 1 - units.on)


def pay_when_both(units: UnitFleet, name: str, cost: Floats, one: Expr, other: Expr) -> None:
    """Pay `cost`, of either sign, where two binary expressions are both 1."""
    priced = (cost != 0) & one.nonzero() & other.nonzero()
    both = units.variables(name, units.labels, upper=1, where=priced)
    units.pay(cost * both)
    units.require(name, both >= one + other - 1, units.labels, where=priced & (cost > 0))
    for side, binary in (("before", one), ("after", other)):
        units.require(f"{name}_{side}", both <= binary, units.labels, where=priced & (cost < 0))


SETTLED_TEXT = r"""
source: ccbench
row unit_must_be_on: Where unit $i$ must be on. Under a built-in status, only where the bounds of
$on_{i,t}$ cross.
    on_{i,t} \ge 1

row unit_must_be_off: Likewise where it must be off.
    on_{i,t} \le 0
"""
HOURLY_LIMITS_TEXT = r"""
source: ccbench
row unit_hourly_minimum: For each unit $i$, where $lo_{i,t} > 0$.
    \ell_{i,t} \ge lo_{i,t} on_{i,t}

row unit_hourly_maximum: For each unit $i$, where $hi_{i,t} < D_i$.
    \ell_{i,t} + r_{i,t} \le hi_{i,t} on_{i,t}
"""


def stops_text(setting: Setting) -> str:
    paid = "cost Stops: For each unit $i$, its `shutdown_cost` times $sd_{i,t}$.\n"
    if setting.unit_switches:
        return paid
    which = "each unit" if setting.unit_switches is False else "a status with no stops, each unit"
    return paid + both_text(
        "unit_stop", "sd", f"{which} with a `shutdown_cost`", "on_{i,t-1}", "(1 - on_{i,t})"
    )


def both_text(
    name: str, both: str, each: str, one: str, other: str, *, charges: bool = True
) -> str:
    text = r"""
source: the inequalities of McCormick (1976)
column @name: $0 \le @{both}_{i,t} \le 1$. For @each, where $@one$ and $@other$ are live.

row @{name}_before, @{name}_after: For each column of `@name` whose cost is negative.
    @{both}_{i,t} \le @one \qquad @{both}_{i,t} \le @other
"""
    charged = r"""
row @name: For each column of `@name` whose cost is positive.
    @{both}_{i,t} \ge @one + @other - 1
"""
    return worded(text + charged * charges, name=name, both=both, each=each, one=one, other=other)
