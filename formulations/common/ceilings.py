"""Generation limits that know how recently a run began and how soon it ends.

Gentile, Morales-España and Ramos (2017) give the limits for the first and last hour; Pan and Guan
(2016) carry them along the ramps; Knueven, Ostrowski and Watson (2020) apply them to segments.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from formulations.ir import Bools, Floats
from formulations.ir.builder import NOISE
from formulations.ir.expr import Expr

# Hours from a switch -> the most the limited quantity can be then.
Trajectory = Callable[[int], Floats]


@dataclass(frozen=True)
class Ceilings:
    """`first` holds everywhere. Runs of one hour also need `second`, where `two_rows` says so."""

    first: Expr
    second: Expr
    two_rows: Bools


def ceilings(
    on: Expr,
    starts: Expr,
    stops: Expr,
    minimum_up: Floats,
    full: Floats,
    after_start: Trajectory,
    before_stop: Trajectory,
) -> Ceilings:
    """Limits on a quantity that is at most `full` while on, and less near a start or a stop."""
    hours = on.constant.shape[1]

    def loss(trajectory: Trajectory, distance: int) -> Floats:
        lost = full - np.clip(trajectory(distance), 0, full)
        return np.where(lost > NOISE, lost, 0.0)

    start_loss, stop_loss = loss(after_start, 0), loss(before_stop, 0)
    one_hour = minimum_up < 2
    stops_next = stops.later()
    whole = full * on
    first = whole - start_loss * starts
    first -= np.where(one_hour, np.maximum(stop_loss - start_loss, 0), stop_loss) * stops_next
    second = whole - stop_loss * stops_next - np.maximum(start_loss - stop_loss, 0) * starts

    # The switches in one row must exclude each other: together they span less than a run.
    spare = minimum_up - 1 - (stop_loss > 0)
    for trajectory, switch in ((after_start, starts.earlier), (before_stop, stops_next.later)):
        lost = loss(trajectory, 0)
        for distance in range(1, hours):
            lost = loss(trajectory, distance) * ((spare > 0) & (lost > 0))
            if not lost.any():
                break
            first -= lost * switch(distance)
            spare = spare - (lost > 0)
    return Ceilings(first, second, one_hour & (start_loss > 0) & (stop_loss > 0))


CEILINGS_TEXT = r"""
let Ceilings: Take a quantity of unit $i$ in period $t$ that is at most $X$ while on, at most $A_d$
if the run began $d$ periods ago, and at most $Z_d$ if its last period is $d$ periods ahead. What is
then out of reach is
    \alpha_d = X - clip(A_d, 0, X) \qquad \omega_d = X - clip(Z_d, 0, X)
The switches in one row must exclude each other, which leaves $N = UT_i - 1 - [\omega_0 > 0]$
further terms. $N^\alpha$ is the largest $d \le \min(N, T - 1)$ with $\alpha_0, \dots, \alpha_d$ all
positive, and $N^\omega$ the largest $d \le \min(N - N^\alpha, T - 1)$ with
$\omega_0, \dots, \omega_d$ all positive; each is 0 if there is none. The data in $A_d$ and $Z_d$
wrap round the horizon, so that period 0 is period $T$; the starts and stops do not. With
$\omega' = (\omega_0 - \alpha_0)^+$ if $UT_i = 1$, and else $\omega' = \omega_0$,
    ceil^1 = X \cdot on_{i,t} - \alpha_0 su_{i,t} - \omega' sd_{i,t+1}
        - \sum_{d=1}^{N^\alpha} \alpha_d su_{i,t-d} - \sum_{d=1}^{N^\omega} \omega_d sd_{i,t+1+d}
    ceil^2 = X \cdot on_{i,t} - (\alpha_0 - \omega_0)^+ su_{i,t} - \omega_0 sd_{i,t+1}
The second is needed where $UT_i = 1$, $\alpha_0 > 0$ and $\omega_0 > 0$. Each column that uses
ceilings gives its own $X$, $A_d$ and $Z_d$, and so has its own $ceil^1$ and $ceil^2$.
"""
