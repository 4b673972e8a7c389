"""Regular units' offers as arrays. Ramps are in MW above the minimum output, as in PGLib-UC."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cases.model import ReserveProduct, ThermalGenerator
from formulations.common.curves import Curves
from formulations.common.reserves import ReserveOffers
from formulations.common.switches import Clocks
from formulations.common.tiers import Tiers
from formulations.ir import Bools, Floats
from formulations.ir.builder import NOISE
from formulations.ir.expr import column
from formulations.ir.owners import owned


@dataclass(frozen=True)
class Ramps:
    """Arrays with a row per unit. `up` and `down` hold between two hours on.

    `start` limits output plus reserve in the first hour on. In the last hour on, `stop` limits
    output, and `stop_with_reserve` output plus reserve. A negative limit forbids the switch.
    """

    span: Floats
    up: Floats
    down: Floats
    start: Floats
    stop: Floats
    stop_with_reserve: Floats
    level_t0: Floats

    @classmethod
    def of(cls, units: Collection[ThermalGenerator], floor: Floats | None = None) -> "Ramps":
        """`floor` is each hour's least output, from which a start or a stop ramps."""
        minimum = column(unit.power_output_minimum for unit in units)
        floor = np.zeros_like(minimum) if floor is None else floor
        span = column(unit.power_output_maximum for unit in units) - minimum
        up = column(unit.ramp_up_limit for unit in units)
        down = column(unit.ramp_down_limit for unit in units)
        start = np.minimum(column(unit.ramp_startup_limit for unit in units) - minimum, span)
        stop = np.minimum(column(unit.ramp_shutdown_limit for unit in units) - minimum, span)
        on_t0 = column(unit.unit_on_t0 for unit in units)
        level_t0 = on_t0 * (column(unit.power_output_t0 for unit in units) - minimum)

        always = column(unit.ramp_limits_hold == "always" for unit in units) > 0
        in_switches = column(unit.ramp_limits_hold != "while-on" for unit in units) > 0
        in_starts = always | (in_switches & (np.arange(floor.shape[1]) > 0))
        first_rise = np.where(in_starts, floor + up, np.inf)
        last_fall = np.minimum(np.where(in_switches, floor + down, np.inf), span)
        reserve_falls = column(unit.reserve_in_ramp_down for unit in units) > 0
        return cls(
            span,
            up,
            down,
            start=np.minimum(start, first_rise),
            stop=np.minimum(stop, last_fall),
            stop_with_reserve=np.where(reserve_falls, last_fall, stop),
            level_t0=level_t0,
        )

    def too_high_to_stop(self, hours: int) -> Bools:
        """The hours in which a unit cannot yet have come down from its initial output."""
        last_on = np.clip(np.arange(hours) - 1, 0, self.stop.shape[1] - 1)
        too_high = self.level_t0 - self.down * np.arange(hours) > self.stop[:, last_on] + NOISE
        so_far: Bools = np.logical_and.accumulate(too_high, axis=1)
        return so_far


class UnitData:
    """Each array has a row per unit, and one column or one per hour. docs/units.md lists them."""

    def __init__(
        self,
        units: Mapping[str, ThermalGenerator],
        reserves: Sequence[float],
        fixed: Mapping[str, Sequence[int]],
        products: Mapping[str, ReserveProduct] | None = None,
    ) -> None:
        labels, offers = owned("thermal_generators", units), units.values()
        self.offers = dict(zip(labels, offers, strict=True))
        self._shape = (len(units), len(reserves))
        self.clocks = clocks = Clocks(
            minimum_up=column(max(unit.time_up_minimum, 1) for unit in offers),
            minimum_down=column(max(unit.time_down_minimum, 1) for unit in offers),
            on_t0=column(unit.unit_on_t0 for unit in offers) > 0,
            hours_t0=column(u.time_up_t0 if u.unit_on_t0 else u.time_down_t0 for u in offers),
        )
        self.curves = Curves.hourly(
            labels, [unit.hourly_production or [unit.piecewise_production] for unit in offers]
        )
        self.tiers = Tiers.of(labels, [unit.startup for unit in offers], clocks.minimum_down)
        self.shutdown_cost = column(unit.shutdown_cost for unit in offers)

        minimum = column(unit.power_output_minimum for unit in offers)
        floor = np.fmax(self._hourly(unit.hourly_minimum for unit in offers) - minimum, 0)
        self.ramps = ramps = Ramps.of(offers, floor)
        top = np.fmin(self._hourly(unit.hourly_maximum for unit in offers) - minimum, ramps.span)
        outage = floor > np.maximum(top, 0) + NOISE
        outage |= top < -NOISE * np.maximum(minimum, 1)
        # An outage settles the status, and then needs no rows.
        self.floor = np.where(outage, 0, floor)
        self.top = np.where(outage, ramps.span, np.maximum(top, np.minimum(floor, ramps.span)))

        eligible = column(unit.reserve_eligible for unit in offers) > 0
        offered = [unit.reserve_offers for unit in offers]
        self.reserve_offers = ReserveOffers.of(labels, offered, products or {}, len(reserves))
        self.spinning_wanted = eligible & (np.array(reserves) > 0)
        wanted = self.spinning_wanted | (self.reserve_offers.most(upward=True) > 0)
        self.reserve_wanted = wanted & (ramps.span > 0)
        self.reserve_falls = column(unit.reserve_in_ramp_down for unit in offers) > 0
        last = np.where(self.reserve_falls, ramps.stop_with_reserve, ramps.stop)
        self.last_fall = self.earlier(last, ramps.stop[:, :1])

        held = clocks.held(len(reserves))
        self.must_be_on = (column(unit.must_run for unit in offers) > 0) | (held & clocks.on_t0)
        self.may_be_on = (clocks.on_t0 | ~held) & ~outage
        for given in ((unit.commitment for unit in offers), map(fixed.get, labels)):
            status = self._hourly(given)
            self.must_be_on |= status == 1
            self.may_be_on &= status != 0
        # No start comes before its trajectory has had time, and one that is under way must come.
        done = column(unit.startup_steps_t0 for unit in offers)
        earliest = column(len(unit.startup_trajectory) for unit in offers) - done
        self.may_be_on &= clocks.on_t0 | (np.arange(len(reserves)) >= earliest)
        self.must_be_on |= (done > 0) & (np.arange(len(reserves)) == earliest)
        self.may_start = ramps.start >= self.floor - NOISE
        self.may_stop = self.earlier(ramps.stop - self.floor, ramps.stop[:, :1]) >= -NOISE

    def earlier(self, values: ArrayLike, initial: ArrayLike) -> NDArray[Any]:
        """Data of the hour before, with `initial` in hour 1."""
        before = np.broadcast_to(values, self._shape)[:, :-1]
        return np.hstack([np.broadcast_to(initial, (len(before), 1)), before])

    def _hourly(self, series: Iterable[Sequence[float | None] | None]) -> Floats:
        """Not-a-number stands for what is left out."""
        table = np.full(self._shape, np.nan)
        for row, values in enumerate(series):
            if values is not None:
                table[row] = np.array(values, dtype=float)
        return table


UNIT_DATA_TEXT = r"""
data Units: The units $i$ are `thermal_generators`. $P^{min}_i$ and $P^{max}_i$ are
`power_output_minimum` and `power_output_maximum`, and the span is $D_i = P^{max}_i - P^{min}_i$. A
level is MW above $P^{min}_i$. $RU_i$ and $RD_i$ are `ramp_up_limit` and `ramp_down_limit`. $\rho_i$
is 1 with `reserve_in_ramp_down`, and else 0. Start tiers begin at $\sigma_i = DT_i$. $on_{i,0}$ is
`unit_on_t0`, $p_{i,0}$ is `power_output_t0` times $on_{i,0}$, and the level before the horizon is
$\ell_{i,0} = p_{i,0} - P^{min}_i on_{i,0}$.

data Limits by period: Let $floor_{i,t}$ be `hourly_minimum` less $P^{min}_i$, and at least 0. Let
$roof_{i,t}$ be `hourly_maximum` less $P^{min}_i$, and at most $D_i$. Without those fields they are
0 and $D_i$. A period with $floor_{i,t} > roof_{i,t}$ is an outage, and has $lo_{i,t} = 0$ and
$hi_{i,t} = D_i$. In any other, $lo_{i,t} = floor_{i,t}$ and $hi_{i,t} = roof_{i,t}$. Before the
horizon, $lo_{i,0} = hi_{i,0} = \ell_{i,0}$. A unit rises slowly in $t$ if
$lo_{i,t-1} + RU_i < hi_{i,t}$, and falls slowly in $t$ if $RD_i < hi_{i,t-1} - lo_{i,t}$.

data Start and stop limits: With $P^{su}_i$ for `ramp_startup_limit` and $P^{sd}_i$ for
`ramp_shutdown_limit`, the most level in a first and in a last period on are
    SU_{i,t} = \min(P^{su}_i - P^{min}_i, D_i, floor_{i,t} + RU_i)
    SD_{i,t} = \min(P^{sd}_i - P^{min}_i, D_i, floor_{i,t} + RD_i)
The most level plus reserve in a last period on is
    SR_{i,t} = \min(P^{sd}_i - P^{min}_i, D_i) \text{ if } \rho_i = 0
        \qquad SR_{i,t} = \min(D_i, floor_{i,t} + RD_i) \text{ if } \rho_i = 1
If `ramp_limits_hold` is `while-on`, every term with $floor$ is dropped. If it is
`except-initial-start`, that of $SU_{i,1}$ is. Before the horizon, $SU_{i,0} = SU_{i,1}$ and
$SD_{i,0} = SR_{i,0} = SD_{i,1}$. The last fall, into a stop in $t$, is $LF_{i,t} = SD_{i,t-1}$ if
$\rho_i = 0$, and else $SR_{i,t-1}$. A unit may start in $t$ if $SU_{i,t} \ge lo_{i,t}$. It may stop
in $t \ge 2$ if $SD_{i,t-1} \ge lo_{i,t-1}$, and in period 1 if $SD_{i,1} \ge 0$. It is too high in
$t$ if
    \ell_{i,0} - (\tau - 1) RD_i > SD_{i,\tau-1} \quad \text{for all } \tau = 1, \dots, t

data Settled status: Let $J_i$ be the number of points in `startup_trajectory`, and $J^0_i$ be
`startup_steps_t0`. A unit must be on in $t$ if it has `must_run`, if its `commitment` is true, if
it was on and is held, or if $J^0_i > 0$ and $t = J_i - J^0_i + 1$. It must be off in an outage, if
its `commitment` is false, or if it was off and either is held or has $t \le J_i - J^0_i$.

data Reserve wanted: A unit spins in $t$ if it is `reserve_eligible` and the period's `reserves` is
positive. Its reserve is wanted if it spins or $Q^+_{i,t} > 0$, provided that $D_i > 0$ and
$on_{i,t}$ is live.
"""
