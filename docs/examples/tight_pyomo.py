"""The unit-commitment MILP TIGHT in Pyomo, with the symbols and family names of its page.

`ccbench explain TIGHT` writes that page. This file needs nothing of ccbench. `build` takes a case
as `ccbench case CASE -o case.json` writes it, and `python tight_pyomo.py case.json` prints the
value of the LP relaxation.
"""

import json
import sys
from collections import defaultdict
from itertools import pairwise
from math import ceil, inf
from pathlib import Path
from types import SimpleNamespace as Record

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

# Conventions


class Series(dict):
    """Values by period, and 0 in every other period."""

    def __missing__(self, t):
        return 0


def less(a, b):
    """Whether a < b by more than the tolerance on data."""
    return a < b - 1e-9


def differ(a, b):
    """Whether two data count as unequal."""
    return less(a, b) or less(b, a)


def clip(x, a, b):
    """The nearest to x from a to b."""
    return min(max(x, a), b)


def varies(x):
    """How many columns an expression holds."""
    return len(generate_standard_repn(x).linear_vars)


def live(x):
    """Whether an expression varies, or is a constant other than 0."""
    return bool(varies(x) or generate_standard_repn(x).constant)


class Builder:
    """A case, its periods, and the model that grows from it."""

    def __init__(self, case):
        self.case, self.model, self.cost = case, pyo.ConcreteModel("TIGHT"), []
        self.T, self.h = case["time_periods"], case.get("period_minutes", 60) / 60
        self.periods = range(1, self.T + 1)
        day = round(24 / self.h)
        self.days = [self.periods[t : t + day] for t in range(0, self.T, day)]
        self.reserves = self.series(case["reserves"])
        self.penalties = case.get("penalties", {})

    def each(self, rule):
        """The series of a function of the period."""
        return Series({t: rule(t) for t in self.periods})

    def series(self, field, scale=1):
        """The series of a field that is one number or a list."""
        return self.each(lambda t: scale * (field[t - 1] if isinstance(field, list) else field))

    def time(self, hours):
        """Hours as periods."""
        whole = round(hours / self.h) if hours < inf else 0
        return whole if abs(whole * self.h - hours) <= 0.0005 else hours / self.h

    def family(self, name, make):
        """The component of that name, made on first use."""
        if self.model.component(name) is None:
            self.model.add_component(name, make(pyo.Any))
        return self.model.component(name)

    def column(self, name, key, lo=0, hi=inf, cost=0, binary=False):
        """A column with its cost, or the constant at which its bounds meet."""
        x = hi
        if differ(lo, hi):
            x = self.family(name, lambda index: pyo.Var(index, dense=False))[key]
            x.domain, x.bounds = pyo.Binary if binary else pyo.Reals, (min(lo, hi), hi)
        if less(hi, lo):
            self.le(f"{name}_lower", key, lo, x)
        self.cost.append(cost * x)
        return x

    def binary(self, name, key, lo=0, hi=1):
        """A binary column."""
        return self.column(name, key, lo, hi, binary=True)

    def le(self, name, key, a, b, equal=False):
        """The row a <= b, unless its bound is infinite, or it has no column and is true."""
        row = generate_standard_repn(a - b)
        if row.constant == -inf:
            return
        body = row.to_expression()
        if not row.linear_vars:
            if not (differ(0, body) if equal else less(0, body)):
                return
            body += self.family("zero", lambda _: pyo.Var(bounds=(0, 0)))  # Pyomo needs a column
        self.family(name, pyo.Constraint)[key] = body == 0 if equal else body <= 0

    def eq(self, name, key, a, b):
        """The row a = b."""
        self.le(name, key, a, b, equal=True)


def curve(m, points, slopes=("MC", "F")):
    """A cost curve, in which neighbours that agree in the slopes are one segment."""
    points = [(p["mw"], m.h * p["cost"], m.h * p.get("fuel", 0)) for p in points]
    points = points or [(0, 0, 0)]
    (Pmin, PCmin, Fmin), K = points[0], []
    for a, b in pairwise(points):
        W = b[0] - a[0]
        k = Record(B=a[0] - Pmin, W=W, MC=(b[1] - a[1]) / W, F=(b[2] - a[2]) / W)
        if K and not any(differ(vars(k)[s], vars(K[-1])[s]) for s in slopes):
            K[-1].W += W
        else:
            K.append(k)
    return Record(Pmin=Pmin, Pmax=points[-1][0], PCmin=PCmin, Fmin=Fmin, K=K)


def fill(k, x):
    """What a segment holds at x MW above the minimum."""
    return clip(x - k.B, 0, k.W)


def kinks(curves, slope, falling=True, rising=False):
    """The segments at which a slope falls, or rises, in any of the curves."""
    pairs = [(n, *pair) for c in curves for n, pair in enumerate(pairwise(c.K), 1)]
    changes = [(n, vars(b)[slope] - vars(a)[slope]) for n, a, b in pairs]
    return {n for n, x in changes if (falling and less(x, 0)) or (rising and less(0, x))}


def fuel_sides(m, kind, name):
    """Whether a unit or plant is capped, and whether it is floored."""
    signs = {
        side * np.sign(coefficient)
        for y in m.case.get("limits", {}).values()
        for bound, side in (("maximum", 1), ("minimum", -1))
        for e in y["terms"]
        if bound in y and e["quantity"] == "fuel" and e.get(kind) == name
        for coefficient in m.series(e.get("coefficient", 1)).values()
    }
    return 1 in signs, -1 in signs


def gates(m, family, key, K, f, kinked):
    """The incremental model: a binary at each kink, which fills before it and opens after it."""
    reached = {n: m.binary(f"{family}_reached", (*key, n)) for n in sorted(kinked)}
    for n, k in enumerate(K):
        if before := [g for g in kinked if g <= n]:
            m.le(f"{family}_open", (*key, n), f[n], k.W * reached[max(before)])
        if after := [g for g in kinked if g > n]:
            m.le(f"{family}_full", (*key, n), k.W * reached[min(after)], f[n])


def clocks(m, j, data, on0):
    """Give an owner its minimum times, its clock before the horizon and its start costs."""
    j.UT = max(1, ceil(m.time(data["time_up_minimum"])))
    j.DT = max(1, ceil(m.time(data["time_down_minimum"])))
    j.on0, j.H = on0, m.time(data.get("time_up_t0" if on0 else "time_down_t0", inf))
    j.held = m.each(lambda t: t <= (j.UT if on0 else j.DT) - j.H)
    j.off = m.each(lambda t: inf if on0 else j.H + t - 1)


def start_cost(m, tiers, d):
    """The cost of a start after d periods off."""
    reached = [s for s in tiers if m.time(s["lag"]) <= d] or tiers[:1]
    return reached[-1]["cost"] if reached else 0


def minimum_times(m, j, up, down):
    """The minimum up and down times of a unit or turbine."""
    for t in m.periods:
        m.le(up, (j.name, t), sum(j.su[t - d] for d in range(min(j.UT, t))), j.on[t])
        m.le(down, (j.name, t), sum(j.sd[t - d] for d in range(min(j.DT, t))), 1 - j.on[t])


def matches(m, j, family):
    """Start costs: the coldest tier, less what a match with a stop saves."""
    cold, by_stop = j.SC(inf), defaultdict(list)
    for t in m.periods:
        m.cost.append(cold * j.su[t])
        stops = [(family, t - d, d) for d in range(1, t) if live(j.sd[t - d])]
        matched = []
        for name, stop, d in [*stops, (f"{family}_t0", 0, j.off[t])]:
            if d >= j.DT and less(j.SC(d), cold) and live(j.su[t]):
                matched.append(m.column(name, (j.name, t, d), 0, 1, j.SC(d) - cold))
                by_stop[stop].append(matched[-1])
        if matched:
            m.le(f"{family}_start", (j.name, t), sum(matched), j.su[t])
    m.le(f"{family}_stop_t0", j.name, sum(by_stop.pop(0, [])), 1)
    for t, matched in by_stop.items():
        m.le(f"{family}_stop", (j.name, t), sum(matched), j.sd[t])


def holder(m, name, data):
    """An owner at a bus, with its reserve offers. `counts` is what limits may count of it."""
    j = Record(name=name, data=data, bus=str(data.get("bus")), offers=[], P=Series(), R=Series())
    for product, offer in data.get("reserve_offers", {}).items():
        kind = m.case["reserve_products"][product]
        o = Record(product=product, up=kind["direction"] == "up")
        o.Q, o.Qoff = m.series(offer.get("maximum", 0)), m.series(offer.get("offline_maximum", 0))
        o.price, o.dur = m.series(offer.get("price", 0), m.h), m.time(kind.get("duration", 1))
        o.q, o.qoff = Series(), Series()
        j.offers.append(o)
    j.Qup = m.each(lambda t: sum(o.Q[t] for o in j.offers if o.up))
    j.Qdown = m.each(lambda t: sum(o.Q[t] for o in j.offers if not o.up))
    j.qup, j.qdown, j.counts = Series(), Series(), {"output": j.P}
    return j


def products(m, j, t, family, up, down):
    """What a holder holds while running, within its room up and down."""
    for o in j.offers:
        o.q[t] = m.column(family, (j.name, t, o.product), 0, o.Q[t], o.price[t])
        (j.qup if o.up else j.qdown)[t] += o.q[t]
    for side, held, room in (("up", j.qup[t], up), ("down", j.qdown[t], down)):
        if varies(held):
            m.le(f"{family}_{side}", (j.name, t), held, room)


def offline(m, j, t, family, idle):
    """What a unit or an all-off configuration holds while idle."""
    most = max((o.Qoff[t] for o in j.offers), default=0)
    if not (most and live(idle)):
        return
    for o in j.offers:
        key = j.name, t, o.product
        o.qoff[t] = m.column(family, key, 0, o.Qoff[t], o.price[t])
        if varies(o.qoff[t]) and less(o.Qoff[t], most):
            m.le(f"{family}_row", key, o.qoff[t], o.Qoff[t] * idle)
    m.le(f"{family}_total", (j.name, t), sum(o.qoff[t] for o in j.offers if o.up), most * idle)


# Regular units


def unit_curves(m, data, slopes):
    """A unit's curve in each period, all with as many segments as the longest."""
    hourly = data.get("hourly_production") or [data["piecewise_production"]] * m.T
    curves = m.each(lambda t: curve(m, hourly[t - 1], slopes))
    longest = max(len(c.K) for c in curves.values())
    for c in curves.values():
        c.K += [Record(**vars(c.K[-1]) | {"W": 0}) for _ in range(longest - len(c.K))]
    return curves


def unit_data(m, name, data):
    """A unit's data, and its limits by period."""
    i = holder(m, name, data)
    clocks(m, i, data, int(data["unit_on_t0"]))
    i.SC = lambda d: start_cost(m, data["startup"], d)
    i.curves = unit_curves(m, data, ("MC", "F"))
    i.Pmin, Pmax = data["power_output_minimum"], data["power_output_maximum"]
    i.RU, i.RD = m.h * data["ramp_up_limit"], m.h * data["ramp_down_limit"]
    i.D, i.rho = Pmax - i.Pmin, int(data.get("reserve_in_ramp_down", False))
    i.level0 = (data["power_output_t0"] - i.Pmin) * i.on0
    i.lo, i.hi = Series({0: i.level0}), Series({0: i.level0})
    i.outage, i.SU, i.SD, i.SR = {}, {}, {}, {}
    least, most = m.series(data.get("hourly_minimum", 0)), m.series(data.get("hourly_maximum", inf))
    first, last = (min(data[f"ramp_{x}_limit"] - i.Pmin, i.D) for x in ("startup", "shutdown"))
    hold = data.get("ramp_limits_hold", "always")
    for t in m.periods:
        floor, roof = max(least[t] - i.Pmin, 0), min(most[t] - i.Pmin, i.D)
        i.outage[t] = less(roof, floor)
        i.lo[t], i.hi[t] = (0, i.D) if i.outage[t] else (floor, roof)
        floor = inf if hold == "while-on" else floor
        i.SU[t] = first if (hold, t) == ("except-initial-start", 1) else min(first, floor + i.RU)
        i.SD[t] = min(last, floor + i.RD)
        i.SR[t] = min(i.D, floor + i.RD) if i.rho else last
    i.SU[0], i.SD[0], i.SR[0] = i.SU[1], i.SD[1], i.SD[1]
    i.LF = m.each(lambda t: (i.SR if i.rho else i.SD)[t - 1])
    i.rises_slowly = m.each(lambda t: less(i.lo[t - 1] + i.RU, i.hi[t]))
    i.falls_slowly = m.each(lambda t: less(i.RD, i.hi[t - 1] - i.lo[t]))
    i.spins = m.each(lambda t: data.get("reserve_eligible", True) and m.reserves[t] > 0)
    i.J, i.J0 = len(data.get("startup_trajectory", [])), data.get("startup_steps_t0", 0)
    return i


def settled(i, t):
    """Whether a unit must be on, and whether it must be off."""
    commitment = i.data["commitment"][t - 1] if "commitment" in i.data else None
    arrives = i.J0 > 0 and t == i.J - i.J0 + 1
    on = i.data["must_run"] or commitment or (i.on0 and i.held[t]) or arrives
    waits = not i.on0 and (i.held[t] or t <= i.J - i.J0)
    return bool(on), i.outage[t] or commitment in (False,) or waits


def unit_status(m, i):
    """On, start and stop, and the minimum times."""
    i.on, i.su, i.sd = Series({0: i.on0}), Series(), Series()
    was_lo = was_hi = too_high = i.on0
    for t in m.periods:
        key, (must_on, must_off) = (i.name, t), settled(i, t)
        too_high = too_high and less(i.SD[t - 1], i.level0 - (t - 1) * i.RD)
        lo, hi = int(must_on or too_high), int(not must_off)
        may_start = not less(i.SU[t], i.lo[t])
        may_stop = not less(i.SD[t - 1], i.lo[t - 1] if t > 1 else 0)
        i.on[t] = m.binary("unit_on", key, lo, hi)
        i.su[t] = m.column("unit_start", key, int(lo > was_hi), int(may_start and hi > was_lo))
        i.sd[t] = m.column("unit_stop", key, int(was_lo > hi), int(may_stop and was_hi > lo))
        m.eq("unit_logic", key, i.on[t] - i.on[t - 1], i.su[t] - i.sd[t])
        m.cost.append(i.data.get("shutdown_cost", 0) * i.sd[t])
        for name, applies, x in (  # These rows remain only where bounds cross.
            ("unit_must_be_on", must_on, 1 - i.on[t]),
            ("unit_must_be_off", must_off, i.on[t]),
            ("unit_no_start", not may_start, i.su[t]),
            ("unit_no_stop", not may_stop or (t == 1 and too_high), i.sd[t]),
        ):
            if applies:
                m.le(name, key, x, 0)
        was_lo, was_hi = lo, hi
    minimum_times(m, i, "unit_minimum_up", "unit_minimum_down")


def ceilings(m, i, t, X, A, Z):
    """The first ceiling of a quantity, and the second, or None where it is not needed."""
    alpha, omega = ([X - clip(x, 0, X) for x in side] for side in (A, Z))

    def further(side, most):
        positive = next((d for d, x in enumerate(side) if not less(0, x)), len(side))
        return max(0, min(positive - 1, most, m.T - 1))

    N = i.UT - 1 - less(0, omega[0])
    Na = further(alpha, N)
    No = further(omega, N - Na)
    first = X * i.on[t] - sum(alpha[d] * i.su[t - d] for d in range(Na + 1))
    first -= (max(omega[0] - alpha[0], 0) if i.UT == 1 else omega[0]) * i.sd[t + 1]
    first -= sum(omega[d] * i.sd[t + 1 + d] for d in range(1, No + 1))
    if i.UT > 1 or not less(0, min(alpha[0], omega[0])):
        return first, None
    return first, X * i.on[t] - max(alpha[0] - omega[0], 0) * i.su[t] - omega[0] * i.sd[t + 1]


def reach(m, i, t):
    """The most level d periods after a start, and d periods before a last period on."""
    A = [i.SU[(t - d - 1) % m.T + 1] + d * i.RU for d in range(i.UT)]
    return A, [i.SD[(t + d - 1) % m.T + 1] + d * i.RD for d in range(i.UT)]


def unit_output(m, i):
    """Segments under their ceilings, and the level that they add up to."""
    i.level, kinked = Series(), kinks(i.curves.values(), "MC")
    for t, c in i.curves.items():
        f, (A, Z) = [], reach(m, i, t)
        for n, k in enumerate(c.K):
            key, X = (i.name, t, n), fill(k, i.hi[t])
            first, second = ceilings(m, i, t, X, [fill(k, x) for x in A], [fill(k, x) for x in Z])
            most = X if varies(first) else max(generate_standard_repn(first).constant, 0)
            f.append(m.column("unit_segment", key, 0, most, k.MC))
            if varies(first):
                m.le("unit_segment_row", key, f[n], first)
            if second is not None:
                m.le("unit_segment_last", key, f[n], second)
        gates(m, "unit_curve", (i.name, t), c.K, f, kinked)
        i.level[t] = sum(f)
        m.cost.append(c.PCmin * i.on[t])


def wanted(i, t):
    """Whether a unit's reserve is wanted."""
    return (i.spins[t] or i.Qup[t] > 0) and i.D > 0 and live(i.on[t])


def unit_reserve(m, i):
    """Upward reserve: a column where a second row limits it, and else the headroom."""
    i.r = Series()
    for t in (t for t in m.periods if wanted(i, t)):
        key = i.name, t
        first, second = ceilings(m, i, t, i.hi[t], reach(m, i, t)[0], [i.SR[t]])
        if second is None and not i.rises_slowly[t] and not (i.rho and i.falls_slowly[t + 1]):
            i.r[t] = first - i.level[t]
            continue
        i.r[t] = m.column("unit_reserve", key, 0, i.D)
        m.le("unit_capacity", key, i.level[t] + i.r[t], first)
        if second is not None:
            m.le("unit_capacity_last", key, i.level[t] + i.r[t], second)


def unit_ramps(m, i):
    """Ramps, where they can bind."""
    for t in m.periods:
        key, stay = (i.name, t), i.on[t] - i.su[t]
        rise = i.level[t] - (i.level[t - 1] if t > 1 else i.level0 * stay)
        if i.rises_slowly[t] and live(stay):
            m.le("unit_ramp_up", key, rise + i.r[t], i.RU * stay + i.SU[t] * i.su[t])
        if i.falls_slowly[t] and live(stay):
            most = i.RD * stay + (t > 1) * i.LF[t] * i.sd[t]
            m.le("unit_ramp_down", key, i.rho * i.r[t - 1] - rise, most)


def unit_hourly(m, i):
    """Limits by period."""
    for t in m.periods:
        if less(0, i.lo[t]):
            m.le("unit_hourly_minimum", (i.name, t), i.lo[t] * i.on[t], i.level[t])
        if less(i.hi[t], i.D):
            m.le("unit_hourly_maximum", (i.name, t), i.level[t] + i.r[t], i.hi[t] * i.on[t])


# Regular units: market rules and supply


def unit_fuel(m, i):
    """The fuel of a unit while on, if a limit counts it."""
    fuel, sides = Series(), fuel_sides(m, "unit", i.name)
    curves = unit_curves(m, i.data, ("F",)) if any(sides) else {}
    kinked = kinks(curves.values(), "F", *sides)
    for t, c in curves.items():
        key, phi = (i.name, t), [i.level[t]] * len(c.K)
        if len(c.K) > 1 and live(i.on[t]):
            phi = [m.column("unit_fuel", (*key, n), 0, k.W) for n, k in enumerate(c.K)]
            m.eq("unit_fuel_output", key, i.level[t], sum(phi))
            for n, k in enumerate(c.K if varies(i.on[t]) else []):
                m.le("unit_fuel_row", (*key, n), phi[n], k.W * i.on[t])
        gates(m, "unit_fuel", key, c.K, phi, kinked)
        fuel[t] = c.Fmin * i.on[t] + sum(k.F * x for k, x in zip(c.K, phi, strict=True))
    return fuel


def trajectory_points(i, t):
    """Each point of a unit's trajectories, with what is 1 while the unit is at it."""
    for j, e in enumerate(i.data.get("startup_trajectory", []), 1):
        yield e, int(t >= j) * i.su[t + i.J - j + 1] + int(i.J0 > 0 and t == j - i.J0)
    for j, e in enumerate(i.data.get("shutdown_trajectory", []), 1):
        yield e, i.sd[t - j + 1] + int(i.off[t] == j - 1)


def unit_supply(m, i):
    """Trajectories, reserve products, and what the unit supplies."""
    fuel = unit_fuel(m, i)
    i.counts |= {"on": i.on, "starts": i.su, "fuel": fuel}
    for t in m.periods:
        i.P[t], idle = i.Pmin * i.on[t] + i.level[t], 1 - i.on[t]
        for e, at in trajectory_points(i, t):
            i.P[t] += e["mw"] * at
            fuel[t] += m.h * e.get("fuel", 0) * at
            m.cost.append(m.h * e["cost"] * at)
            idle -= at
        if live(i.on[t]) and less(i.lo[t], i.hi[t]):
            products(m, i, t, "unit_product", i.r[t], i.level[t] - i.lo[t] * i.on[t])
        for o in i.offers:
            if varies(o.q[t]) and varies(i.on[t]) and less(o.Q[t], i.hi[t] - i.lo[t]):
                m.le("unit_product_row", (i.name, t, o.product), o.q[t], o.Q[t] * i.on[t])
        offline(m, i, t, "unit_offline", idle)
        i.R[t] = i.r[t] - i.qup[t] if i.spins[t] else 0


def unit(m, name, data):
    """A regular unit."""
    i = unit_data(m, name, data)
    for part in (unit_status, unit_output, unit_reserve, unit_ramps, unit_hourly, unit_supply):
        part(m, i)
    matches(m, i, "unit_match")
    return i


# Plants


def configuration(m, g, name, data, step=False):
    """A configuration's data, and its limits by period."""
    c = holder(m, (g.name, name), data)
    vars(c).update(vars(curve(m, data.get("piecewise_production", []))))
    c.turbines, c.step, c.In, c.Out = set(data["turbines"]), step, [], []
    c.RU, c.RD = (m.h * data.get(f"ramp_{x}_limit", 0) for x in ("up", "down"))
    c.E = data.get("ramp_startup_limit", 0)
    if step:
        c.RU = c.RD = c.E = c.Pmax
    c.u = Series({0: int(name == g.data["configuration_t0"])})
    c.P[0] = g.data["power_output_t0"] * c.u[0]
    least = m.series(data.get("power_output_minimum", 0))
    most = m.series(data.get("power_output_maximum", inf))
    c.lo, c.hi = m.each(lambda t: max(c.Pmin, least[t])), m.each(lambda t: min(c.Pmax, most[t]))
    c.lo[0] = c.hi[0] = c.P[0]
    c.entry = m.each(lambda t: min(c.E, c.hi[t]))
    c.rises_slowly = m.each(lambda t: c.turbines and less(c.RU, c.hi[t] - c.lo[t - 1]))
    c.falls_slowly = m.each(lambda t: c.turbines and less(c.RD, c.hi[t - 1] - c.lo[t]))
    g.C[name] = c
    return c


def arc(m, b, c, RU, RD):
    """An arc from b to c, with the range of output before (lo0, hi0) and after (lo, hi)."""
    a = Record(name=(*b.name, c.name[1]), b=b, c=c, loop=b is c, top=c.hi if b is c else c.entry)
    a.limited = not a.loop and min(RU, RD) < inf
    up, down = (RU, RD) if a.limited else (inf, inf)
    a.lo0 = m.each(lambda t: max(b.lo[t - 1], c.lo[t] - up))
    a.hi0 = m.each(lambda t: min(b.hi[t - 1], a.top[t] + down))
    a.lo = m.each(lambda t: max(c.lo[t], b.lo[t - 1] - down))
    a.hi = m.each(lambda t: min(a.top[t], b.hi[t - 1] + up))
    a.rise = m.each(lambda t: min(RU, a.hi[t] - a.lo0[t]))
    a.fall = m.each(lambda t: min(RD, a.hi0[t] - a.lo[t]))
    a.z, a.y0, a.y = Series(), Series(), Series()
    b.Out.append(a)
    c.In.append(a)
    return a


def move(m, g, data):
    """A transition: its steps, its links, and the column that they all follow."""
    b, c, points = g.C[data["from"]], g.C[data["to"]], data.get("trajectory", [])
    path = [b]
    for j, point in enumerate(points, 1):
        step = {"turbines": b.turbines | c.turbines, "piecewise_production": [point]}
        path.append(configuration(m, g, f"{data['from']}>{data['to']}:{j}", step, step=True))
    ramps = [inf if points else m.h * data.get(f"ramp_{x}_limit", inf) for x in ("up", "down")]
    links = [arc(m, *ends, *ramps) for ends in pairwise([*path, c])]
    head, j0 = links[0], next((j for j, s in enumerate(path) if j and s.u[0]), inf)
    for t in m.periods:
        head.z[t] = m.column("v", (head.name, t), 0, 1, binary=t + len(points) > m.T)
        for j, link in enumerate(links[1:], 1):
            link.z[t] = head.z[t - j] + int(t == j - j0 + 1)
    g.M += links
    return head


def plant_status(m, g):
    """Where the plant is, and how it enters, leaves and stays."""
    for c in g.C.values():
        c.enter, c.leave = Series(), Series()
        for t in m.periods:
            c.enter[t], c.leave[t] = sum(a.z[t] for a in c.In), sum(a.z[t] for a in c.Out)
            c.u[t] = c.enter[t] if c.step else m.binary("u", (c.name, t))
            m.eq("eq10_logic", (c.name, t), c.u[t] - c.u[t - 1], c.enter[t] - c.leave[t])
            m.le("stayed", (c.name, t), c.enter[t], c.u[t])
        c.loop = arc(m, c, c, c.RU, c.RD)
        c.stay = c.loop.z = Series({t: c.u[t] - c.enter[t] for t in m.periods})
    for t in m.periods:
        m.eq("eq9_exclusive", (g.name, t), sum(c.u[t] for c in g.C.values()), 1)


def configuration_output(m, c, sides):
    """Segments, reserve and fuel."""
    c.f, c.r, c.fuel, kinked = {}, Series(), Series(), kinks([c], "MC")
    c.counts |= {"on": c.u}
    for t in m.periods:
        key = c.name, t
        f = c.f[t] = [m.column("segment", (*key, n), 0, k.W, k.MC) for n, k in enumerate(c.K)]
        c.P[t] = c.Pmin * c.u[t] + sum(f)
        c.fuel[t] = c.Fmin * c.u[t] + sum(k.F * x for k, x in zip(c.K, f, strict=True))
        m.cost.append(c.PCmin * c.u[t])
        if m.reserves[t] > 0 or c.Qup[t] > 0:
            c.r[t] = m.column("r", key, 0, c.Pmax - c.Pmin)
        gates(m, "eq8_curve", key, c.K, f, kinked)
        gates(m, "fuel", key, c.K, f, kinks([c], "F", *sides) - kinked)
        if less(c.Pmin, c.lo[t]):
            m.le("eq11_minimum", key, c.lo[t] * c.u[t], c.P[t])


def most_rise(c, t, ramp):
    """The most that a configuration's output rises, by how the plant comes into t."""
    return ramp * c.stay[t] + c.entry[t] * c.enter[t] - c.lo[t - 1] * c.leave[t]


def most_fall(c, t, ramp):
    """The most that it falls."""
    return ramp * c.stay[t] + c.hi[t - 1] * c.leave[t] - c.lo[t] * c.enter[t]


def configuration_limits(m, c, t):
    """Entry limits, ramps, and the climb after an entry."""
    key, top = (c.name, t), c.P[t] + c.r[t]
    for n, k in enumerate(c.K):
        most = fill(k, c.hi[t] - c.Pmin) * c.stay[t] + fill(k, c.entry[t] - c.Pmin) * c.enter[t]
        m.le("entry_segment", (*key, n), c.f[t][n], most)
    if varies(c.r[t]) or less(c.entry[t], c.Pmin):
        m.le("entry_maximum", key, top, c.hi[t] * c.stay[t] + c.entry[t] * c.enter[t])
    if c.rises_slowly[t]:
        m.le("transition_ramp_up", key, top - c.P[t - 1], most_rise(c, t, c.RU))
    if c.falls_slowly[t]:
        m.le("transition_ramp_down", key, c.P[t - 1] - c.P[t], most_fall(c, t, c.RD))
    lost = [c.Pmax - clip(c.E + d * c.RU, c.Pmin, c.Pmax) for d in range(4)]
    most = c.Pmax * c.u[t] - lost[0] * c.enter[t]
    for d in (1, 2, 3):
        most -= lost[d] * (c.enter[t - d] - c.leave[t - d + 1])
        if less(0, lost[d]):
            m.le(f"climb_{d}h", key, top, most)


def limited_arc(m, a, t):
    """The output that a limited arc carries at each end, and its change."""
    key, z = (a.name, t), a.z[t]
    for name, y, lo, hi in (("move_before", a.y0, a.lo0, a.hi0), ("move_after", a.y, a.lo, a.hi)):
        x = m.column(name, key, 0, max(hi[t] - lo[t], 0))
        y[t] = lo[t] * z + x
        if differ(lo[t], hi[t]):
            m.le(f"{name}_row", key, x, (hi[t] - lo[t]) * z)
    if less(a.rise[t], a.hi[t] - a.lo0[t]):
        m.le("move_rise", key, a.y[t] - a.y0[t], a.rise[t] * z)
    if less(a.fall[t], a.hi0[t] - a.lo[t]):
        m.le("move_fall", key, a.y0[t] - a.y[t], a.fall[t] * z)


def rest_of_output(m, c, t):
    """The output of a running configuration that no limited arc carries."""
    key, stay = (c.name, t), c.stay[t]
    into, out = (any(a.limited for a in arcs) for arcs in (c.In, c.Out))
    In, Out = ([a for a in arcs if not a.limited and not a.loop] for arcs in (c.In, c.Out))
    rest, rest0 = c.P[t] - sum(a.y[t] for a in c.In), c.P[t - 1] - sum(a.y0[t] for a in c.Out)
    lo, hi = sum(a.lo[t] * a.z[t] for a in In), sum(a.hi[t] * a.z[t] for a in In)
    lo0, hi0 = sum(a.lo0[t] * a.z[t] for a in Out), sum(a.hi0[t] * a.z[t] for a in Out)
    if into:
        m.le("rest_minimum", key, lo + c.lo[t] * stay, rest)
        m.le("rest_maximum", key, rest, hi + c.hi[t] * stay)
    if out:
        m.le("rest_minimum_before", key, lo0 + c.lo[t - 1] * stay, rest0)
        m.le("rest_maximum_before", key, rest0, hi0 + c.hi[t - 1] * stay)
    if out and c.rises_slowly[t] and varies(c.r[t]):
        most = c.RU * stay + c.entry[t] * c.enter[t] - lo0
        m.le("rest_reach", key, c.P[t] + c.r[t] - rest0, most)
    if (into or out) and c.rises_slowly[t]:
        m.le("rest_rise", key, rest - rest0, c.RU * stay + hi - lo0)
    if (into or out) and c.falls_slowly[t]:
        m.le("rest_fall", key, rest0 - rest, c.RD * stay + hi0 - lo)


def move_segments(m, c, t):
    """Segments, where a limited arc cannot fill them."""
    after = [(a.hi[t], a.top[t], a.z[t]) for a in c.In]
    before = [(a.hi0[t], c.hi[t - 1], a.z[t]) for a in c.Out if t > 1]
    for name, when, arcs in (("move_segment", t, after), ("move_segment_before", t - 1, before)):
        for n, k in enumerate(c.K):
            if any(less(fill(k, hi - c.Pmin), fill(k, top - c.Pmin)) for hi, top, _ in arcs):
                most = sum(fill(k, hi - c.Pmin) * z for hi, _, z in arcs)
                m.le(name, (c.name, t, n), c.f[when][n], most)


def merged_turbines(m, g):
    """The names of a plant's turbines, in groups that act as one."""
    groups = defaultdict(list)
    for name, data in g.data["turbines"].items():
        runs = tuple(key for key, c in g.C.items() if name in c.turbines)
        clock = "time_up_t0" if g.data["configuration_t0"] in runs else "time_down_t0"
        alone = name if "energy_maximum" in data else None
        groups[runs, m.time(data.get(clock, inf)), alone].append(name)
    return groups.values()


def turbine(m, g, names):
    """A merged turbine's data, and when it runs, starts and stops."""
    parts = [g.data["turbines"][name] for name in names]
    n = Record(name=(g.name, "+".join(names)), first=names[0], parts=parts)
    n.C = [c for c in g.C.values() if n.first in c.turbines]
    longest = {x: max(p[x] for p in parts) for x in ("time_up_minimum", "time_down_minimum")}
    clocks(m, n, parts[0] | longest, sum(c.u[0] for c in n.C))
    n.SC = lambda d: sum(start_cost(m, p["startup"], d) for p in parts)
    n.on = m.each(lambda t: sum(c.u[t] for c in n.C))
    n.su = m.each(lambda t: sum(a.z[t] for a in g.M if n.first in a.c.turbines - a.b.turbines))
    n.sd = m.each(lambda t: sum(a.z[t] for a in g.M if n.first in a.b.turbines - a.c.turbines))
    n.counts = {"on": n.on, "starts": n.su}
    g.turbines |= dict.fromkeys(names, n)
    return n


def share(c, name):
    """A turbine's share of a configuration's output."""
    return c.data.get("output_shares", dict.fromkeys(c.turbines, 1 / len(c.turbines))).get(name, 0)


def turbine_rules(m, n):
    """Minimum times, daily starts, energy, and the costs of starts and stops."""
    minimum_times(m, n, "eq16_minimum_up", "eq17_minimum_down")
    matches(m, n, "match")
    for t in m.periods:
        m.cost.append(sum(p.get("shutdown_cost", 0) for p in n.parts) * n.sd[t])
        if n.held[t]:
            m.eq("eq20_initial", (n.name, t), n.on[t], n.on0)
    starts = min(p.get("starts_maximum", inf) for p in n.parts)
    for number, day in enumerate(m.days, 1):
        m.le("daily_starts", (n.name, number), sum(n.su[t] for t in day), starts)
    energy = sum(share(c, n.first) * c.P[t] for c in n.C for t in m.periods)
    m.le("energy", n.name, energy, n.parts[0].get("energy_maximum", inf) / m.h)


# Plants: market rules and supply


def room(a, t, up):
    """The room for an upward or a downward offer on an arc."""
    if not up:
        return max(a.hi[t] - a.c.lo[t], 0)
    return max(min(a.top[t] - a.lo[t], a.rise[t] + a.fall[t] if a.loop else inf), 0)


def configuration_products(m, c, t):
    """Reserve products, within the configuration's range."""
    if less(c.lo[t], c.hi[t]):
        products(m, c, t, "product", c.r[t], c.P[t] - c.lo[t] * c.u[t])
    if not c.turbines:
        offline(m, c, t, "offline", c.u[t])


def product_limits(m, c, t):
    """Reserve products, within the room on each arc and the ramps."""
    key = c.name, t
    for o in c.offers:
        if varies(o.q[t]) and any(less(o.Q[t], room(a, t, o.up)) for a in c.In):
            most = sum(min(o.Q[t], room(a, t, o.up)) * a.z[t] for a in c.In)
            m.le("product_row", (*key, o.product), o.q[t], most)
    if varies(c.qup[t]) and less(room(c.loop, t, True), c.hi[t] - c.lo[t]):
        m.le("reserve_ramp", key, c.r[t], sum(room(a, t, True) * a.z[t] for a in c.In))
    rise, span0 = c.P[t] - c.P[t - 1], c.hi[t - 1] - c.lo[t - 1]
    G = c.loop.rise[t] + min(c.Qdown[t - 1], span0)
    if varies(c.qdown[t - 1]) and less(G, c.hi[t] - c.lo[t - 1]):
        m.le("product_ramp_up", key, rise + c.r[t] + c.qdown[t - 1], most_rise(c, t, G))
    G = c.loop.fall[t] + min(c.Qdown[t], c.hi[t] - c.lo[t]) + min(c.Qup[t - 1], span0)
    if varies(c.qdown[t] + c.qup[t - 1]) and less(G, c.hi[t - 1] - c.lo[t]):
        m.le("product_ramp_down", key, c.qup[t - 1] + c.qdown[t] - rise, most_fall(c, t, G))


def plant_supply(m, g, heads):
    """What a plant supplies, and what limits count of it."""
    C = g.C.values()
    g.offers = [o for c in C for o in c.offers]
    g.P = g.counts["output"] = m.each(lambda t: sum(c.P[t] for c in C))
    g.R = m.each(lambda t: sum(c.r[t] - c.qup[t] for c in C))
    g.counts["fuel"] = m.each(lambda t: sum(c.fuel[t] for c in C))
    g.counts["moves"] = m.each(lambda t: sum(a.z[t] for a in heads))


def plant(m, name, data):
    """A combined-cycle plant."""
    g = holder(m, name, data)
    g.C, g.M, g.turbines = {}, [], {}
    for item in data["configurations"].items():
        configuration(m, g, *item)
    heads = [move(m, g, transition) for transition in data["transitions"]]
    plant_status(m, g)
    for c in g.C.values():
        configuration_output(m, c, fuel_sides(m, "plant", name))
    for t in m.periods:
        for a in (a for a in g.M if a.limited):
            limited_arc(m, a, t)
        for c in g.C.values():
            configuration_limits(m, c, t)
            configuration_products(m, c, t)
            if c.turbines:
                rest_of_output(m, c, t)
                move_segments(m, c, t)
                product_limits(m, c, t)
    for names in merged_turbines(m, g):
        turbine_rules(m, turbine(m, g, names))
    plant_supply(m, g, heads)
    return g


# Renewables, loads and storage


def renewable(m, name, data):
    """A renewable unit."""
    w, cost = holder(m, name, data), m.series(data.get("cost", 0), m.h)
    lo, hi = m.series(data["power_output_minimum"]), m.series(data["power_output_maximum"])
    for t in m.periods:
        w.P[t] = m.column("renewable", (name, t), lo[t], hi[t], cost[t])
        if less(lo[t], hi[t]):
            products(m, w, t, "renewable_product", hi[t] - w.P[t], w.P[t] - lo[t])
    return w


def load(m, name, data):
    """A price-sensitive load."""
    j, demand, price = holder(m, name, data), m.series(data["demand"]), m.series(data["price"], m.h)
    for t in m.periods:
        j.P[t] = -m.column("load_served", (name, t), 0, demand[t], -price[t])
    return j


def store_rates(m, e, t, field):
    """Charge and discharge, with binaries where they exclude each other or have a minimum."""
    key, modes, sides = (e.name, t), [], ("charge", "discharge")
    exclusive = not field("simultaneous") and all(field(f"{x}_maximum") > 0 for x in sides)
    for x in sides:
        least, most = field(f"{x}_minimum"), field(f"{x}_maximum")
        rate = e.counts[x][t] = m.column(f"storage_{x}", key, 0, most, m.h * field(f"{x}_cost"))
        if exclusive or least > 0:
            modes.append(m.binary(f"storage_{x}_on", key))
            m.le(f"storage_{x}_maximum", key, rate, most * modes[-1])
        if least > 0:
            m.le(f"storage_{x}_minimum", key, least * modes[-1], rate)
    if exclusive:
        m.le("storage_mode", key, sum(modes), 1)
    return e.counts["charge"][t], e.counts["discharge"][t]


def store(m, name, data):
    """A storage unit."""
    e, soc = holder(m, name, data), data.get("energy_t0", 0) / m.h
    e.counts |= {"charge": Series(), "discharge": Series()}
    for t in m.periods:

        def field(name, default=0, t=t):
            value = data.get(name, default)
            return value[t - 1] if isinstance(value, list) else value

        key, (ch, dis) = (name, t), store_rates(m, e, t, field)
        eta_ch, eta_dis = field("charge_efficiency", 1), field("discharge_efficiency", 1)
        lo, hi = bounds = field("energy_minimum") / m.h, field("energy_maximum") / m.h
        if t == m.T:
            final = field("energy_final_minimum") / m.h, field("energy_final_maximum", inf) / m.h
            bounds = max(lo, final[0]), min(hi, final[1])
        kept = (1 - field("loss_factor")) ** m.h * soc
        soc = m.column("storage_energy", key, *bounds)
        m.eq("storage_energy_row", key, soc, kept + eta_ch * ch - dis / eta_dis)
        e.P[t] = dis - ch
        rooms = field("discharge_maximum") - e.P[t], field("charge_maximum") + e.P[t]
        products(m, e, t, "storage_product", *rooms)
        for side, most in (("up", eta_dis * (soc - lo)), ("down", (hi - soc) / eta_ch)):
            if varies(needed := sum(o.dur * o.q[t] for o in e.offers if o.up == (side == "up"))):
                m.le(f"storage_lasts_{side}", key, needed, most)
    return e


# The system


def bus_loads(m, buses):
    """Each bus's own load, or its share of the demand that those leave."""
    own = {b: m.series(data["load"]) for b, data in buses.items() if "load" in data}
    shares = {b: data.get("load_share", 0) for b, data in buses.items() if b not in own}
    left = [x - sum(s[t] for s in own.values()) for t, x in enumerate(m.case["demand"], 1)]
    return own | {b: m.series(left, x and x / sum(shares.values())) for b, x in shares.items()}


def find_islands(buses, lines):
    """The sets of buses that lines connect, each in the order of the case."""
    island = {b: {b} for b in buses}
    for line in lines.values():
        joined = island[str(line["from_bus"])] | island[str(line["to_bus"])]
        island |= dict.fromkeys(joined, joined)
    return list(dict.fromkeys(tuple(x for x in buses if x in island[b]) for b in buses))


def shift_factors(islands, lines):
    """The PTDF, by line and bus."""
    buses = [b for island in islands for b in island[1:]]
    ends = [(str(x["from_bus"]), str(x["to_bus"])) for x in lines.values()]
    A = np.array([[(b == f) - (b == t) for b in buses] for f, t in ends], dtype=float)
    BA = A / [[x["reactance"]] for x in lines.values()]
    rows = np.linalg.solve(A.T @ BA, BA.T).T.round(9).tolist() if lines else []
    return {name: dict(zip(buses, r, strict=True)) for name, r in zip(lines, rows, strict=True)}


def balance(m, owners, islands, loads):
    """Each island's balance. Returns the supply at each bus."""
    price, supply = m.penalties.get("balance"), defaultdict(Series)
    capped = any(m.case.get(x) for x in ("network", "storage_units", "price_sensitive_loads"))
    for island in islands:
        here = [j for j in owners if j.bus in island]
        if not here and not any(any(loads[b].values()) for b in island):
            continue
        for t in m.periods:
            for b in island:
                supply[b][t] = sum(j.P[t] for j in here if j.bus == b)
                if price is not None:
                    most = max(loads[b][t], 0) if capped else inf
                    supply[b][t] += m.column("shortfall", (b, t), 0, most, m.h * price)
                    if m.penalties.get("allow_surplus", True):
                        supply[b][t] -= m.column("surplus", (b, t), cost=m.h * price)
            m.eq("balance", (island[0], t), sum(supply[b][t] - loads[b][t] for b in island), 0)
    return supply


def flows(m, network, islands, supply, loads):
    """Line ratings, intact and after each contingency. Returns the lines, for limits to count."""
    lines, ratings = network.get("lines", {}), defaultdict(list)
    intact = shift_factors(islands, lines)
    for name, line in lines.items():
        if "flow_limit" in line:
            ratings[name].append(("", intact[name], line["flow_limit"]))
    for x, lost in network.get("contingencies", {}).items():
        left = {name: line for name, line in lines.items() if name != lost["line"]}
        for name, ptdf in shift_factors(islands, left).items():
            most = lines[name].get("emergency_limit", lines[name].get("flow_limit"))
            if most is not None:
                ratings[name].append((x, ptdf, most))
    counted = {name: Record(counts={"flow": Series()}) for name in lines}
    for t in m.periods:
        short = {b: s[t] for b, s in supply.items()}
        for b in (b for b in supply if ratings and varies(supply[b][t]) > 1):
            short[b] = m.column("bus_supply", (b, t), -inf)
            m.eq("bus_supply_row", (b, t), short[b], supply[b][t])
        for name, line in counted.items():
            terms = (x * (supply[b][t] - loads[b][t]) for b, x in intact[name].items() if x)
            line.counts["flow"][t] = sum(terms)
        for name, states in ratings.items():
            price = lines[name].get("flow_penalty", m.penalties.get("flow"))
            over = 0 if price is None else m.column("overflow", (name, t), cost=m.h * price)
            for x, ptdf, most in states:
                flow = sum(f * (short.get(b, 0) - loads[b][t]) for b, f in ptdf.items() if f)
                m.le("flow", (name, t, x, "forward"), flow, most + over)
                m.le("flow", (name, t, x, "reverse"), -flow, most + over)
    return counted


def holding(j, names, t):
    """What an owner holds of some products, offline too."""
    return sum(o.q[t] + o.qoff[t] for o in j.offers if o.product in names)


def reserves(m, owners):
    """Spinning reserve, and the requirements for products."""

    def cover(row, column, key, held, amount, price):
        if amount > 0:
            short = 0 if price is None else m.column(column, key, 0, amount, m.h * price)
            m.le(row, key, amount, held + short)

    for t, amount in m.reserves.items():
        held = sum(j.R[t] for j in owners)
        cover("reserve", "reserve_shortfall", t, held, amount, m.penalties.get("reserve"))
    for name, y in m.case.get("reserve_requirements", {}).items():
        here = [j for j in owners if not y.get("buses") or j.bus in map(str, y["buses"])]
        for t, amount in m.series(y["amount"]).items():
            held = sum(holding(j, y["products"], t) for j in here)
            cover("requirement", "requirement_shortfall", (name, t), held, amount, y.get("penalty"))


def usage(m, e, per, owners):
    """What a term of a limit uses in each period."""
    j, quantity = next(owners[kind][e[kind]] for kind in owners if kind in e), e["quantity"]
    if "configuration" in e:
        j = j.C[e["configuration"]]
    elif "turbine" in e:
        j = j.turbines[e["turbine"]]
    scale = m.h if per != "period" and quantity not in ("starts", "moves") else 1
    w = m.series(e.get("coefficient", 1), scale / m.h if quantity == "fuel" else scale)
    if quantity == "reserve":
        return m.each(lambda t: w[t] * holding(j, [e["product"]], t))
    return m.each(lambda t: w[t] * j.counts[quantity][t])


def limit(m, name, y, owners):
    """A limit's bounds in each of its spans."""
    per = y["per"]
    spans = {"period": [[t] for t in m.periods], "day": m.days, "horizon": [m.periods]}[per]
    terms = [usage(m, e, per, owners) for e in y["terms"]]
    for n, span in enumerate(spans):
        key, used = (name, span[0]), sum(term[t] for term in terms for t in span)
        for side, sign in (("minimum", -1), ("maximum", 1)):
            bound, slack = y[side][n] if isinstance(y.get(side), list) else y.get(side), 0
            if bound is None:
                continue
            if "penalty" in y:
                price = y["penalty"] * (m.h if per == "period" else 1)
                slack = m.column(f"limit_{side}_violation", key, cost=price)
            m.le(f"limit_{side}", key, sign * (used - bound), slack)


def build(case: dict) -> pyo.ConcreteModel:
    """The MILP of a parsed case file."""
    m = Builder(case)
    kinds = {
        "unit": ("thermal_generators", unit),
        "plant": ("combined_cycle_plants", plant),
        "renewable": ("renewable_generators", renewable),
        "storage": ("storage_units", store),
        "load": ("price_sensitive_loads", load),
    }
    owners = {
        kind: {name: make(m, name, data) for name, data in case.get(field, {}).items()}
        for kind, (field, make) in kinds.items()
    }
    everyone = [j for kind in owners.values() for j in kind.values()]
    network = case.get("network", {"buses": {"system": {"load_share": 1}}})
    for j in everyone:
        j.bus = j.bus if "network" in case else "system"
    islands = find_islands(network["buses"], network.get("lines", {}))
    loads = bus_loads(m, network["buses"])
    owners["line"] = flows(m, network, islands, balance(m, everyone, islands, loads), loads)
    reserves(m, everyone)
    for name, y in case.get("limits", {}).items():
        limit(m, name, y, owners)
    m.model.objective = pyo.Objective(expr=pyo.quicksum(m.cost))
    return m.model


def lp_value(model):
    """Relax a model in place and solve it. Returns its value, or None if it is infeasible."""
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    results = pyo.SolverFactory("appsi_highs").solve(model, load_solutions=False)
    if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    pyo.assert_optimal_termination(results)
    return results.problem.upper_bound


if __name__ == "__main__":
    value = lp_value(build(json.loads(Path(sys.argv[1]).read_bytes())))
    print("infeasible" if value is None else value)
