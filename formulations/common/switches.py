"""Things that are on or off for a minimum time: units, turbines and configurations."""

from dataclasses import dataclass

import numpy as np

from formulations.common.text import worded
from formulations.ir import Bools, Floats
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr


@dataclass(frozen=True)
class Clocks:
    """Minimum times (at least 1) and the state before the horizon, as columns.

    `hours_t0` is how long that state has lasted, and infinite if long enough not to matter.
    """

    minimum_up: Floats
    minimum_down: Floats
    on_t0: Bools
    hours_t0: Floats

    def held(self, hours: int) -> Bools:
        """The hours in which the initial state must still be kept: (18) and (19)."""
        minimum = np.where(self.on_t0, self.minimum_up, self.minimum_down)
        return np.arange(hours) < minimum - self.hours_t0

    def hours_off(self, hours: int) -> Floats:
        """How long ago, at each hour, the last stop before the horizon was; infinite if none."""
        return np.where(self.on_t0, np.inf, self.hours_t0) + np.arange(hours)


@dataclass(frozen=True)
class Switches:
    """Status, start and stop indicators by hour: the paper's i, su and sd."""

    labels: list[str]
    on: Expr
    starts: Expr
    stops: Expr
    clocks: Clocks

    def require_logic(self, builder: Builder, name: str) -> None:
        """The status changes by starts less stops."""
        change = self.on - self.on.earlier(initial=self.clocks.on_t0)
        builder.require(name, change.equals(self.starts - self.stops), self.labels)

    def require_minimum_times(self, builder: Builder, up_name: str, down_name: str) -> None:
        """Rajan and Takriti's inequalities (2005), with the window cut at hour 1."""
        recent_starts = self.starts.window(0, self.clocks.minimum_up - 1)
        recent_stops = self.stops.window(0, self.clocks.minimum_down - 1)
        builder.require(up_name, recent_starts <= self.on, self.labels)
        builder.require(down_name, recent_stops <= 1 - self.on, self.labels)

    def require_initial_state(self, builder: Builder, name: str) -> None:
        """The state before the horizon lasts until its minimum time is served."""
        held = self.clocks.held(builder.hours)
        builder.require(name, self.on.equals(self.clocks.on_t0), self.labels, where=held)


CLOCKS_TEXT = r"""
data Clocks: For a unit, turbine or configuration $j$, the minimum times $UT_j$ and $DT_j$ are
`time_up_minimum` and `time_down_minimum`, and at least 1. $H_j$ is `time_up_t0` if it is on before
the horizon, else `time_down_t0`, and infinite if that is left out. It is held in period $t$ if
$t \le UT_j - H_j$ when it was on, or $t \le DT_j - H_j$ when it was off. The time since the stop
before the horizon is $off_{j,t} = H_j + t - 1$ if it was off, and else infinite.
"""
# The symbols of each kind of Switches, for the texts that they share.
UNITS = {"each": "unit $i$", "j": "i", "on": "on", "su": "su", "sd": "sd"}
TURBINES = UNITS | {"each": "turbine $n$", "j": "n"}
CONFIGURATIONS = {"each": "configuration $c$", "j": "c", "on": "u", "su": "in", "sd": "out"}


def logic_text(name: str, source: str, symbols: dict[str, str]) -> str:
    text = r"""
source: @source
row @name: For each @each.
    @{on}_{@j,t} - @{on}_{@j,t-1} = @{su}_{@j,t} - @{sd}_{@j,t}
"""
    return worded(text, name=name, source=source, **symbols)


def minimum_times_text(up: str, down: str, symbols: dict[str, str]) -> str:
    text = r"""
source: Rajan and Takriti (2005), with the window cut at period 1
row @up: For each @each.
    \sum_{d=0}^{UT_@j - 1} @{su}_{@j,t-d} \le @{on}_{@j,t}

row @down: For each @each.
    \sum_{d=0}^{DT_@j - 1} @{sd}_{@j,t-d} \le 1 - @{on}_{@j,t}
"""
    return worded(text, up=up, down=down, **symbols)


def initial_state_text(name: str, symbols: dict[str, str]) -> str:
    text = r"""
source: Dai et al., (18) to (20)
row @name: For each @each, while it is held.
    @{on}_{@j,t} = @{on}_{@j,0}
"""
    return worded(text, name=name, **symbols)
