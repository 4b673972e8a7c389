"""Reserve products that know how recently a run began and how soon it ends."""

import numpy as np

from formulations.common.ceilings import CEILINGS_TEXT, ceilings
from formulations.common.text import explained
from formulations.ir import Floats
from formulations.units.fleet import UnitFleet


@explained(
    CEILINGS_TEXT,
    r"""
source: ccbench, from inequalities that `diagnose` found
row unit_product_switch, unit_product_switch_last: For each offer $o$ of a unit $i$. Take ceilings
with $X = \min(Q_{o,t}, hi_{i,t})$ and $A_d = SU_{i,t-d} + d \cdot RU_i$. For a downward product,
$Z_d = SD_{i,t+d} + d \cdot RD_i$. For an upward one, $Z_0 = SR_{i,t}$, and any other $Z_d$ is $X$.
Where $q_{o,t}$ and $ceil^1 - X \cdot on_{i,t}$ vary, and for the second where it is needed too:
    q_{o,t} \le ceil^1 \qquad q_{o,t} \le ceil^2

row unit_product_descent: For each upward offer $o$ of a unit $i$ with $UT_i \ge 2$. Take ceilings
with $X = A_d = hi_{i,t}$, $Z_0 = SR_{i,t}$, and for $d \ge 1$,
$Z_d = SD_{i,t+d} + d \cdot RD_i + Q_{o,t}$. Where $q_{o,t}$ varies and $N^\omega > 0$:
    \ell_{i,t} + q_{o,t} \le ceil^1
""",
)
def product_ceilings(units: UnitFleet) -> None:
    """A product's maximum is scaled by the status, though a share that switches has less room."""
    data, ramps, offers = units.data, units.data.ramps, units.data.reserve_offers
    if not offers.labels:
        return
    held, unit, upward = units.products, offers.holder, offers.upward
    on, top, last = units.on[unit], data.top[unit], ramps.stop_with_reserve[unit]
    switches = (on, units.starts[unit], units.stops[unit], data.clocks.minimum_up[unit])

    def rising(hours: int) -> Floats:
        return np.asarray(np.roll(ramps.start, hours, axis=1) + hours * ramps.up)[unit]

    def falling(hours: int) -> Floats:
        return np.asarray(np.roll(ramps.stop, -hours, axis=1) + hours * ramps.down)[unit]

    def room(hours: int) -> Floats:
        return np.where(upward, top if hours else last, falling(hours))

    def with_product(hours: int) -> Floats:
        return falling(hours) + offers.maximum if hours else last

    most = np.minimum(offers.maximum, top)
    limit = ceilings(*switches, most, rising, room)
    lowered = held.varies() & (limit.first - most * on).varies()
    units.require("unit_product_switch", held <= limit.first, offers.labels, where=lowered)
    two_rows = lowered & limit.two_rows
    units.require("unit_product_switch_last", held <= limit.second, offers.labels, where=two_rows)

    # Reserve as a whole has no limit on the way down to a stop, but one product has its maximum.
    limit = ceilings(*switches, top, lambda _: top, with_product)
    descends = upward & held.varies() & (limit.first - limit.second).varies()
    offered = units.level[unit] + held
    units.require("unit_product_descent", offered <= limit.first, offers.labels, where=descends)
