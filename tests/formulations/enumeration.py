"""Optima of one price-taking plant, by listing every path, with no use of formulations/.

With whole-numbered data, ramps and limits are differences of two outputs, so some optimal
dispatch is whole too: a dynamic programme over whole MW finds it, on non-convex curves as well.
"""

import math
from collections import Counter
from functools import cache
from itertools import groupby, pairwise

import numpy as np
from scipy.optimize import milp

from cases.offers import with_derived_offers


def best_plant_cost(case, offers):
    (plant,) = case.combined_cycle_plants.values()
    plant = with_derived_offers(plant)
    stay_cost = cache(lambda *stay: _stay_cost(case, plant, *stay))
    candidates = []
    for path in _paths(plant, [plant.configuration_t0], case.time_periods):
        fixed = _switching_cost(plant, path, offers)
        if fixed < math.inf:
            dispatch = sum(stay_cost(*stay) for stay in _spells(path))
            candidates.append((fixed + dispatch, fixed, path))
    # Energy limits and the transitions' ramps join the hours, and can only raise a path's cost.
    best = math.inf
    for least, fixed, path in sorted(candidates):
        if least >= best:
            break
        budgets = _energy_budgets(plant, path, offers)
        joined = budgets or any(_move_limits(plant, path))
        best = min(best, fixed + _budgeted_cost(case, plant, path, budgets) if joined else least)
    return best + _idle_cost(case)


def _paths(plant, prefix, hours):
    """Every path along the transitions. Index 0 is the hour before the horizon."""
    if len(prefix) > hours:
        yield prefix
        return
    onward = [move.target for move in plant.transitions if move.source == prefix[-1]]
    for name in [prefix[-1], *onward]:
        yield from _paths(plant, [*prefix, name], hours)


def _spells(states):
    """(state, first hour, hour after the last) of each unbroken spell."""
    first = 0
    for state, group in groupby(states):
        end = first + len(list(group))
        yield state, first, end
        first = end


def _switches(offer, status):
    """(hour, new status, length of the spell that it ends)."""
    clock = offer.time_up_t0 if status[0] else offer.time_down_t0
    for on, first, end in list(_spells(status))[:-1]:
        earlier = 0 if first else math.inf if clock is None else clock - 1
        yield end, not on, end - first + earlier


def _keeps_limits(offer, status):
    switches = list(_switches(offer, status))
    daily = Counter((hour - 1) // 24 for hour, on, _ in switches if on)
    most = getattr(offer, "starts_maximum", None)
    return (most is None or max(daily.values(), default=0) <= most) and all(
        held >= (offer.time_down_minimum if on else offer.time_up_minimum)
        for _, on, held in switches
    )


def _tier(tiers, hours_off):
    cost = tiers[0].cost
    for tier in tiers:
        if tier.lag <= hours_off:
            cost = tier.cost
    return cost


def _switching_cost(plant, path, offers):
    cost = 0.0
    for name, turbine in plant.turbines.items():
        status = [name in plant.configurations[state].turbines for state in path]
        if offers.limits_on_turbines and not _keeps_limits(turbine, status):
            return math.inf
        if offers.start_costs_on_turbines:
            for _, on, held in _switches(turbine, status):
                cost += _tier(turbine.startup, held) if on else turbine.shutdown_cost
        if offers == "configuration-and-stops":
            cost += turbine.shutdown_cost * sum(not on for _, on, _ in _switches(turbine, status))
    tiers = {(move.source, move.target): move.startup for move in plant.transitions}
    for name in set(path):
        offer, status = plant.configurations[name], [state == name for state in path]
        if not offers.limits_on_turbines and not _keeps_limits(offer, status):
            return math.inf
        if not offers.start_costs_on_turbines:
            entries = [(hour, away) for hour, on, away in _switches(offer, status) if on]
            cost += sum(_tier(tiers[path[hour - 1], name], away) for hour, away in entries)
    return cost


def _prices(case):
    (market,) = case.renewable_generators.values()
    return market.cost


def _idle_cost(case):
    return np.dot(_prices(case), case.demand) + (case.penalties.reserve or 0) * sum(case.reserves)


def _hourly_range(offer, hour):
    curve = offer.piecewise_production
    low = offer.power_output_minimum[hour - 1] if offer.power_output_minimum else 0
    high = offer.power_output_maximum[hour - 1] if offer.power_output_maximum else math.inf
    return max(low, curve[0].mw), min(high, curve[-1].mw)


def _stay_cost(case, plant, name, first, end):
    offer = plant.configurations[name]
    if not offer.turbines:
        return 0.0
    ranges = {hour: _hourly_range(offer, hour) for hour in range(max(first, 1), end)}
    if first:
        ranges[first] = ranges[first][0], min(ranges[first][1], offer.ramp_startup_limit)
    return _dispatch(case, offer, ranges, None if first else plant.power_output_t0)[1].min()


def _dispatch(case, offer, ranges, initial):
    """The least cost, net of sales, of ending at each output. `ranges` caps output plus reserve."""
    mw, dollars = zip(*((p.mw, p.cost) for p in offer.piecewise_production), strict=True)
    levels = np.arange(mw[0], mw[-1] + 1)
    before, costs = (None if initial is None else np.array([initial])), np.zeros(1)
    for hour, (low, high) in ranges.items():
        top, bottom = np.full((1, 1), high), np.full((1, 1), low)
        if before is not None:
            top = np.minimum(high, before[:, None] + offer.ramp_up_limit)
            bottom = np.maximum(low, before[:, None] - offer.ramp_down_limit)
        wanted = case.reserves[hour - 1] * getattr(offer, "reserve_eligible", True)
        step = np.interp(levels, mw, dollars) - _prices(case)[hour - 1] * levels
        step = step - (case.penalties.reserve or 0) * np.minimum(top - levels, wanted)
        allowed = (bottom <= levels) & (levels <= top)
        before, costs = levels, np.where(allowed, costs[:, None] + step, math.inf).min(axis=0)
    return before, costs


def _energy_budgets(plant, path, offers):
    """(each hour's weight, limit) of the energy limits that this path could break."""
    running = [plant.configurations[state] for state in path[1:]]
    if offers.limits_on_turbines:
        budgets = [
            ([offer.share_of(name) for offer in running], turbine.energy_maximum)
            for name, turbine in plant.turbines.items()
        ]
    else:
        budgets = [
            ([float(state == name) for state in path[1:]], offer.energy_maximum)
            for name, offer in plant.configurations.items()
        ]
    most = [offer.piecewise_production[-1].mw if offer.turbines else 0 for offer in running]
    return [(w, limit) for w, limit in budgets if limit is not None and np.dot(w, most) > limit]


def _move_limits(plant, path):
    """(hour from 0, least change, greatest change) of the limited transitions on this path."""
    moves = {(move.source, move.target): move for move in plant.transitions}
    for t, ends in enumerate(pairwise(path)):
        limits = (moves[ends].ramp_down_limit, moves[ends].ramp_up_limit) if ends in moves else ()
        if any(limit is not None for limit in limits):
            down, up = (math.inf if limit is None else limit for limit in limits)
            yield t, -down, up


def _budgeted_cost(case, plant, path, budgets):
    """One path's dispatch as a small MILP, in which each hour picks a piece of its curve."""
    hours, pieces = case.time_periods, []
    for t, state in enumerate(path[1:]):
        curve = plant.configurations[state].piecewise_production
        pieces += [(t, *ends) for ends in list(pairwise(curve)) or [curve * 2] if ends]
    # Columns: whether each piece is picked, how far along it, and each hour's reserve.
    count = len(pieces)
    columns = np.eye(2 * count + hours)
    picked, along, reserve = np.split(columns, [count, 2 * count])
    power, choices = np.zeros((2, hours, len(columns)))
    cost = -(case.penalties.reserve or 0) * reserve.sum(axis=0)
    rows = [(along[k] - picked[k], -math.inf, 0) for k in range(count)]
    for k, (t, left, right) in enumerate(pieces):
        power[t] += left.mw * picked[k] + (right.mw - left.mw) * along[k]
        cost += left.cost * picked[k] + (right.cost - left.cost) * along[k]
        choices[t] += picked[k]
    for t, (previous, state) in enumerate(pairwise(path)):
        offer = plant.configurations[state]
        rows.append((reserve[t], 0, case.reserves[t] if offer.turbines else 0))
        if not offer.turbines:
            continue
        low, high = _hourly_range(offer, t + 1)
        rows += [(choices[t], 1, 1), (power[t], low, math.inf), (power[t] + reserve[t], 0, high)]
        if previous == state:
            rise, initial = (power[t] - power[t - 1], 0) if t else (power[t], plant.power_output_t0)
            rows.append((rise + reserve[t], -math.inf, initial + offer.ramp_up_limit))
            rows.append((rise, initial - offer.ramp_down_limit, math.inf))
        else:
            rows.append((power[t] + reserve[t], 0, offer.ramp_startup_limit))
    rows += [(np.dot(weights, power), 0, limit) for weights, limit in budgets]
    for t, least, most in _move_limits(plant, path):
        rise, initial = (power[t] - power[t - 1], 0) if t else (power[t], plant.power_output_t0)
        rows.append((rise, initial + least, initial + most))
    result = milp(
        cost - np.dot(_prices(case), power),
        integrality=picked.sum(axis=0),
        constraints=tuple(map(np.array, zip(*rows, strict=True))),
        options={"mip_rel_gap": 0},
    )
    return result.fun if result.success else math.inf
