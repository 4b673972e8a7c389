"""A hybrid model of combined-cycle plants in Pyomo: python hybrid.py CASE.json MODEL.lp

A plant moves between configurations, and its turbines have the minimum times and start costs.
hybrid.toml says which features of a case this covers, and ccbench refuses the others.
"""

# ruff: noqa: B023 - `row` calls each rule at once

import json
import sys
from collections import defaultdict
from itertools import pairwise
from math import inf
from pathlib import Path

import pyomo.environ as pyo

case = json.loads(Path(sys.argv[1]).read_text())
T = range(1, case["time_periods"] + 1)
m = pyo.ConcreteModel()
costs, supply, held = [], defaultdict(list), defaultdict(list)


def var(family, *index, within=pyo.NonNegativeReals, bounds=(None, None)):
    """A variable for each period, written as family(index, t)."""
    if not m.component(family):
        m.add_component(family, pyo.Var(pyo.Any, dense=False, within=within, bounds=bounds))
    return {t: m.component(family)[*index, t] for t in T}


def row(family, index, rule):
    if not m.component(family):
        m.add_component(family, pyo.Constraint(pyo.Any))
    for t in T:
        m.component(family)[*index, t] = rule(t)


def numbered(group):
    return enumerate((group[name] for name in sorted(group)), 1)


def switch(kind, at, offer, on):
    """Minimum times and start costs of a unit or a turbine. on[0] is its initial status."""
    start, stop = (var(f"{kind}_{one}", *at, within=pyo.Binary) for one in ("start", "stop"))
    lasted = offer["time_up_t0" if on[0] else "time_down_t0"]

    def recent(event, t, hours):
        initial = (event is start) == on[0] and t - 1 + (inf if lasted is None else lasted) < hours
        return sum(event[s] for s in T if t - hours < s <= t) + int(initial)

    up, down = max(offer["time_up_minimum"], 1), max(offer["time_down_minimum"], 1)
    row(f"{kind}_logic", at, lambda t: on[t] - on[t - 1] == start[t] - stop[t])
    row(f"{kind}_up", at, lambda t: recent(start, t, up) <= on[t])
    row(f"{kind}_down", at, lambda t: recent(stop, t, down) <= 1 - on[t])
    costs.extend(tier["cost"] * start[t] for tier in offer["startup"][:1] for t in T)
    for k, (warmer, tier) in enumerate(pairwise(offer["startup"]), 2):
        cold, lag = var(f"{kind}_cold", *at, k), tier["lag"]
        row(f"{kind}_tier", (*at, k), lambda t: cold[t] >= start[t] - recent(stop, t, lag))
        costs.extend((tier["cost"] - warmer["cost"]) * cold[t] for t in T)
    return start, stop


def output(kind, at, curve, on):
    """The output along a convex cost curve, which is paid for."""
    power = {t: curve[0]["mw"] * on[t] for t in T}
    costs.extend(curve[0]["cost"] * on[t] for t in T)
    for k, (low, high) in enumerate(pairwise(curve), 1):
        mw, width = var(f"{kind}_segment", *at, k), high["mw"] - low["mw"]
        row(f"{kind}_width", (*at, k), lambda t: mw[t] <= width * on[t])
        costs.extend((high["cost"] - low["cost"]) / width * mw[t] for t in T)
        power = {t: power[t] + mw[t] for t in T}
    return power


def deliver(kind, number, power, reserve):
    """The decision columns that ccbench reads."""
    for name, value, total in (("power", power, supply), ("reserve", reserve, held)):
        column = var(f"{kind}_{name}", number)
        row(f"{kind}_{name}_is", [number], lambda t: column[t] == value[t])
        for t in T:
            total[t].append(column[t])


for g, unit in numbered(case["thermal_generators"]):
    on = var("unit_on", g, within=pyo.Binary) | {0: int(unit["unit_on_t0"])}
    start, stop = switch("unit", [g], unit, on)
    p = output("unit", [g], unit["piecewise_production"], on) | {0: unit["power_output_t0"]}
    r, low, high = var("r", g) | {0: 0}, unit["power_output_minimum"], unit["power_output_maximum"]
    rise = {t: p[t] - p[t - 1] - low * (start[t] - stop[t]) for t in T}
    first, last = (min(unit[f"ramp_{key}_limit"], high) for key in ("startup", "shutdown"))
    row("must_run", [g], lambda t: on[t] >= int(unit["must_run"]))
    row("first_hour", [g], lambda t: p[t] + r[t] <= high * on[t] - (high - first) * start[t])
    row(
        "last_hour",
        [g],
        lambda t: p[t - 1] + r[t - 1] <= high * (on[t] - start[t]) + last * stop[t],
    )
    row("unit_ramp_up", [g], lambda t: rise[t] + r[t] <= unit["ramp_up_limit"] * on[t])
    row("unit_ramp_down", [g], lambda t: -rise[t] <= unit["ramp_down_limit"] * on[t - 1])
    deliver("unit", g, p, r)

for n, plant in numbered(case["combined_cycle_plants"]):
    offers, was = plant["configurations"], plant["configuration_t0"]
    moves = [
        (e, var("move", n, k, within=pyo.Binary)) for k, e in enumerate(plant["transitions"], 1)
    ]
    status, power, reserve = {}, defaultdict(int), defaultdict(int)
    for c, (name, offer) in enumerate(sorted(offers.items()), 1):
        on = status[name] = var("plant_on", n, c, within=pyo.Binary) | {0: int(name == was)}
        enter = {t: sum(v[t] for e, v in moves if e["to"] == name) for t in T}
        leave = {t: sum(v[t] for e, v in moves if e["from"] == name) for t in T}
        row("flow", [n, c], lambda t: on[t] - on[t - 1] == enter[t] - leave[t])
        row("one_move", [n, c], lambda t: enter[t] <= on[t])
        if curve := offer["piecewise_production"]:
            p = output("plant", [n, c], curve, on) | {0: plant["power_output_t0"] * on[0]}
            r, high = var("configuration_reserve", n, c), curve[-1]["mw"]
            up, down, entry = (offer[f"ramp_{key}_limit"] for key in ("up", "down", "startup"))
            most = {t: up * (on[t] - enter[t]) + entry * enter[t] for t in T}
            row("capacity", [n, c], lambda t: p[t] + r[t] <= high * on[t])
            row("ramp_up", [n, c], lambda t: p[t] + r[t] - p[t - 1] <= most[t])
            row("ramp_down", [n, c], lambda t: p[t - 1] - p[t] <= down * on[t] + high * leave[t])
            for t in T:
                power[t], reserve[t] = power[t] + p[t], reserve[t] + r[t]
    for j, (name, turbine) in enumerate(sorted(plant["turbines"].items()), 1):
        running = [status[key] for key in offers if name in offers[key]["turbines"]]
        switch("turbine", [n, j], turbine, {t: sum(u[t] for u in running) for t in (0, *T)})
    deliver("plant", n, power, reserve)

for n, source in numbered(case["renewable_generators"]):
    for t, mw in var("renewable_power", n, within=pyo.Reals).items():
        mw.bounds = source["power_output_minimum"][t - 1], source["power_output_maximum"][t - 1]
        supply[t].append(mw)

slack = {}
for name, key in (("shortfall", "balance"), ("surplus", "balance"), ("unheld", "reserve")):
    price = case["penalties"][key]
    slack[name] = var(name, bounds=(0, 0 if price is None else None))
    costs.extend((price or 0) * slack[name][t] for t in T)
unmet = {t: slack["shortfall"][t] - slack["surplus"][t] for t in T}
row("balance", [], lambda t: sum(supply[t]) + unmet[t] == case["demand"][t - 1])
row("spinning", [], lambda t: sum(held[t]) + slack["unheld"][t] >= case["reserves"][t - 1])

m.cost = pyo.Objective(expr=sum(costs))
m.write(sys.argv[2], io_options={"symbolic_solver_labels": True})
