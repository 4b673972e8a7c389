"""One regular unit's best schedule at given prices, by dynamic programming, compiled with Numba.

Frangioni and Gentile (2006), "Solving nonlinear single-unit commitment problems with ramping
constraints": a shortest path over runs, in which a run's cost comes from a recursion on convex
functions of the output. Here they are piecewise linear, as in Guan, Pan and Zhou (2018), and each
step also sells reserve from the room that the capacity and the ramp leave.

A function is an array of (x, y) points with rising x. With no points it is infeasible. Levels are
in MW above the unit's minimum output.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numba import njit
from numba.extending import register_jitable

from formulations.ir import Bools, Floats, Ints

# Levels this near, in MW, are the same.
SAME = 1e-9
# A run that began before the horizon, or a start after no stop inside it.
INITIAL = -1

Function = TypeVar("Function", bound=Callable[..., Any])


class Rules(NamedTuple):
    """The limits of `formulations.units.ramps.Ramps` and `UnitData`, by unit or unit and period."""

    minimum_up: Ints
    minimum_down: Ints
    on_t0: Bools
    level_t0: Floats
    up: Floats
    down: Floats
    floor: Floats
    top: Floats
    start: Floats
    stop: Floats
    stop_with_reserve: Floats
    must_be_on: Bools
    may_be_on: Bools
    may_start: Bools
    may_stop: Bools


class Costs(NamedTuple):
    """Costs net of revenue, by unit and period. `restart` is by unit and periods off.

    `start` is a cold start's, which `restart` or, for the first after the initial state,
    `first_start` lowers. The last three hold a convex function for each unit and period: of the
    level, of the room for upward reserve, and of the room for downward reserve.
    """

    on: Floats
    off: Floats
    start: Floats
    stop: Floats
    restart: Floats
    first_start: Floats
    output: Floats
    upward: Floats
    downward: Floats


def _compiled(function: Function) -> Function:
    try:
        return cast(Function, njit(cache=True, nogil=True)(function))
    except RuntimeError:
        # There is no folder in which to keep the machine code.
        return cast(Function, njit(nogil=True)(function))


@register_jitable
def _line(left: float, right: float) -> Floats:
    """Zero from `left` to `right`."""
    points = np.zeros((2, 2))
    points[0, 0], points[1, 0] = left, right
    return points


@register_jitable
def _mirrored(f: Floats, origin: float) -> Floats:
    """x -> f(origin - x)."""
    points = np.empty((len(f), 2))
    for i in range(len(f)):
        points[-1 - i, 0], points[-1 - i, 1] = origin - f[i, 0], f[i, 1]
    return points


@register_jitable
def _value(f: Floats, after: int, x: float) -> float:
    """f(x), where `after` is the first point beyond x."""
    if after == 0 or after == len(f):
        return float(f[min(after, len(f) - 1), 1])
    share = (x - f[after - 1, 0]) / (f[after, 0] - f[after - 1, 0])
    return float(f[after - 1, 1] + share * (f[after, 1] - f[after - 1, 1]))


@register_jitable
def _plus(f: Floats, g: Floats, low: float, high: float) -> Floats:
    """f + g, between `low` and `high`."""
    points = np.empty((len(f) + len(g), 2))
    if len(f) == 0 or len(g) == 0:
        return points[:0]
    x, high = max(low, f[0, 0], g[0, 0]), min(high, f[-1, 0], g[-1, 0])
    if x > high + 10 * SAME:
        return points[:0]
    i = j = count = 0
    while True:
        while i < len(f) and f[i, 0] <= x + SAME:
            i += 1
        while j < len(g) and g[j, 0] <= x + SAME:
            j += 1
        points[count, 0], points[count, 1] = x, _value(f, i, x) + _value(g, j, x)
        count += 1
        if x + SAME >= high:
            return points[:count]
        x = min(f[i, 0], g[j, 0], high)


@register_jitable
def _within(f: Floats, low: float, high: float) -> Floats:
    if low <= f[0, 0] and f[-1, 0] <= high:
        return f
    return _plus(f, _line(f[0, 0], f[-1, 0]), low, high)


@register_jitable
def _convolved(f: Floats, g: Floats) -> Floats:
    """The infimal convolution x -> min f(a) + g(x - a), which merges the segments by slope."""
    if len(f) == 0:
        return f
    points = np.empty((len(f) + len(g) - 1, 2))
    i = j = 0
    for k in range(len(points)):
        points[k, 0], points[k, 1] = f[i, 0] + g[j, 0], f[i, 1] + g[j, 1]
        if j + 1 == len(g) or (
            i + 1 < len(f)
            and (f[i + 1, 1] - f[i, 1]) * (g[j + 1, 0] - g[j, 0])
            <= (g[j + 1, 1] - g[j, 1]) * (f[i + 1, 0] - f[i, 0])
        ):
            i += 1
        else:
            j += 1
    return points


@register_jitable
def _lower_hull(f: Floats, g: Floats) -> Floats:
    """The convex hull of min(f, g), by Andrew's monotone chain."""
    points = np.empty((len(f) + len(g), 2))
    i = j = n = 0
    while i < len(f) or j < len(g):
        if j == len(g) or (i < len(f) and f[i, 0] <= g[j, 0]):
            x, y, i = f[i, 0], f[i, 1], i + 1
        else:
            x, y, j = g[j, 0], g[j, 1], j + 1
        if n and x <= points[n - 1, 0] + SAME:
            n -= 1
            y = min(y, points[n, 1])
        while n > 1:
            left, base = points[n - 2, 0], points[n - 2, 1]
            chord = base + (y - base) * (points[n - 1, 0] - left) / (x - left)
            if points[n - 1, 1] < chord - SAME:
                break
            n -= 1
        points[n, 0], points[n, 1] = x, y
        n += 1
    return points[:n]


@register_jitable
def _lowest(f: Floats) -> tuple[float, float]:
    """Where f is least, and its value there."""
    x, y = 0.0, np.inf
    for i in range(len(f)):
        if f[i, 1] < y:
            x, y = f[i, 0], f[i, 1]
    return x, y


@register_jitable
def _same_shape(f: Floats, g: Floats) -> bool:
    """Whether two feasible functions differ by a constant."""
    if len(f) != len(g) or len(f) == 0:
        return False
    for i in range(len(f)):
        apart = (f[i, 1] - f[0, 1]) - (g[i, 1] - g[0, 1])
        if abs(f[i, 0] - g[i, 0]) > SAME or abs(apart) > SAME + 1e-14 * abs(g[i, 1]):
            return False
    return True


@register_jitable
def _step(
    before: Floats, rise: float, fall: float, cap: float, own: Floats, upward: Floats, high: float
) -> Floats:
    """A run's least cost by its level in this period, from that by its level in the one before.

    `own` is the period's cost. From level q to level x, the room is min(cap, q + rise) - x.
    """
    window = _line(-fall, rise)
    if upward[-1, 1] == 0:
        return _plus(_convolved(before, window), own, -np.inf, min(cap, high))
    # From above cap - rise the capacity limits the room, and from below it the ramp does.
    above = _convolved(_within(before, cap - rise, np.inf), window)
    reached = _plus(above, _mirrored(upward, cap), -np.inf, cap)
    if before[0, 0] < cap - rise:
        climb = _within(_mirrored(upward, rise), -fall, rise)
        reached = _lower_hull(_convolved(_within(before, -np.inf, cap - rise), climb), reached)
    return _plus(reached, own, -np.inf, min(cap, high))


@register_jitable
def _own_costs(
    floor: Floats, top: Floats, on: Floats, output: Floats, downward: Floats
) -> list[Floats]:
    """Each period's cost by its level, with the downward reserve that the level allows."""
    own = []
    for t in range(len(floor)):
        held = np.empty((downward.shape[1], 2))
        for i in range(len(held)):
            held[i, 0], held[i, 1] = downward[t, i, 0] + floor[t], downward[t, i, 1] + on[t]
        own.append(_plus(output[t], held, floor[t], top[t]))
    return own


@register_jitable
def _choose_runs(rules: Rules, costs: Costs, u: int, own: list[Floats], began: Ints) -> float:
    """The unit's least cost. In each period on, `began` gets the first period of that run."""
    periods = len(own)
    # `stopped[s]` is the least cost up to a stop in period s, where s = periods is no stop.
    stopped, run_before = np.full(periods + 1, np.inf), np.full(periods + 1, INITIAL)
    stop_before = np.full(periods + 1, INITIAL)
    # The last run's functions, and its cost if it ends in each period. Once the next run's
    # function has the same shape, so have all that follow, and the recursion can be cut short.
    shapes, ending = [own[0][:0] for _ in range(periods)], np.full(periods, np.inf)
    if rules.on_t0[u] and rules.may_stop[u, 0]:
        stopped[0] = costs.stop[u, 0]

    for first in range(INITIAL if rules.on_t0[u] else 0, periods + 1):
        entry = 0.0
        if first != INITIAL:
            entry, stop_before[first] = _best_wait(rules, costs, u, stopped, first)
            if first == periods:
                break
            if entry == np.inf or not rules.may_start[u, first]:
                continue
            entry += costs.start[u, first]
        level = rules.level_t0[u] if first == INITIAL else 0.0
        f, shift, merged = _line(level, level)[:1], 0.0, False
        for t in range(max(first, 0), periods):
            if merged:
                ending[t] += shift
            elif len(f) == 0 or not rules.may_be_on[u, t]:
                f = shapes[t] = f[:0]
                ending[t] = np.inf
            else:
                rise = rules.start[u, t] if t == first else rules.up[u]
                fall, top, upward = rules.down[u], rules.top[u, t], costs.upward[u, t]
                last = after = _step(f, rise, fall, top, own[t], upward, top)
                cap, high = min(top, rules.stop_with_reserve[u, t]), rules.stop[u, t]
                if t + 1 < periods and min(cap, high) < top:
                    last = _step(f, rise, fall, cap, own[t], upward, high)
                ending[t], f = _lowest(last)[1], after
                merged = _same_shape(f, shapes[t])
                if merged:
                    shift = f[0, 1] - shapes[t][0, 1]
                shapes[t] = f
            if merged and len(shapes[t]) and shapes[t] is not f:
                for i in range(len(shapes[t])):
                    shapes[t][i, 1] += shift
            total = entry + ending[t]
            if t + 1 < periods:
                served = first == INITIAL or t + 1 - first >= rules.minimum_up[u]
                total += costs.stop[u, t + 1] if served and rules.may_stop[u, t + 1] else np.inf
            if total < stopped[t + 1]:
                stopped[t + 1], run_before[t + 1] = total, first

    stop = periods if stopped[periods] < entry else stop_before[periods]
    while stop > 0:
        first = run_before[stop]
        for t in range(max(first, 0), stop):
            began[t] = first
        stop = INITIAL if first == INITIAL else stop_before[first]
    return float(min(entry, stopped[periods]))


@register_jitable
def _best_wait(
    rules: Rules, costs: Costs, u: int, stopped: Floats, start: int
) -> tuple[float, int]:
    """The least cost of being off until `start`, or the horizon's end, and the stop before it."""
    best, chosen, waiting = np.inf, INITIAL, 0.0
    ends = start == len(stopped) - 1
    for stop in range(start - 1, -1, -1):
        if rules.must_be_on[u, stop]:
            return best, chosen
        waiting += costs.off[u, stop]
        if ends or start - stop >= rules.minimum_down[u]:
            total = stopped[stop] + waiting + (0.0 if ends else costs.restart[u, start - stop])
            if total < best:
                best, chosen = total, stop
    never_on = waiting + (0.0 if ends else costs.first_start[u, start])
    if not rules.on_t0[u] and never_on <= best:
        return never_on, INITIAL
    return best, chosen


@register_jitable
def _dispatch(
    rules: Rules,
    costs: Costs,
    u: int,
    own: list[Floats],
    began: Ints,
    level: Floats,
    room: Floats,
) -> None:
    """Repeat the recursion along the chosen runs, and trace their levels and rooms back."""
    periods = len(own)
    before, rises, caps = own.copy(), np.empty(periods), np.empty(periods)
    f = _line(rules.level_t0[u], rules.level_t0[u])[:1]
    for t in range(periods):
        if began[t] == periods:
            continue
        before[t] = _line(0.0, 0.0)[:1] if began[t] == t else f
        rises[t] = rules.start[u, t] if began[t] == t else rules.up[u]
        caps[t] = high = rules.top[u, t]
        if t + 1 < periods and began[t + 1] == periods:
            caps[t], high = min(high, rules.stop_with_reserve[u, t]), rules.stop[u, t]
        f = _step(before[t], rises[t], rules.down[u], caps[t], own[t], costs.upward[u, t], high)
        level[t] = _lowest(f)[0]
    for t in range(periods - 1, -1, -1):
        if began[t] == periods:
            continue
        # The reserve's cost by the level before: it follows the ramp, and is flat from the cap.
        least, rooms = level[t] - rises[t], max(caps[t] - level[t], 0.0)
        sold = _within(costs.upward[u, t], 0.0, rooms)
        reach = np.empty((len(sold) + 1, 2))
        for i in range(len(sold)):
            reach[i, 0], reach[i, 1] = least + sold[i, 0], sold[i, 1]
        reach[-1, 0], reach[-1, 1] = max(reach[-2, 0], before[t][-1, 0]) + 1, reach[-2, 1]
        earlier = _lowest(_plus(before[t], reach, least, level[t] + rules.down[u]))[0]
        room[t] = max(min(rooms, earlier - least), 0.0)
        if t > 0 and began[t] != t:
            level[t - 1] = earlier


@_compiled
def best_schedules(rules: Rules, costs: Costs) -> tuple[Floats, Bools, Floats, Floats]:
    """Each unit's least cost, and by period its status, level and room for upward reserve."""
    units, periods = rules.floor.shape
    least, on = np.empty(units), np.zeros((units, periods), dtype=np.bool_)
    level, room = np.zeros((units, periods)), np.zeros((units, periods))
    for u in range(units):
        own = _own_costs(
            rules.floor[u], rules.top[u], costs.on[u], costs.output[u], costs.downward[u]
        )
        began = np.full(periods, periods)
        least[u] = _choose_runs(rules, costs, u, own, began)
        if least[u] < np.inf:
            _dispatch(rules, costs, u, own, began, level[u], room[u])
        for t in range(periods):
            on[u, t] = began[t] != periods
    return least, on, level, room
