"""The case's `limits`: bounds on weighted sums over a period, a day or the horizon."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cases.model import Case, Term, each_hour
from cases.model.market import SUBJECTS
from formulations.common.supply import Meters, Supply, meters
from formulations.ir import Floats, Ints
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, column, grouping
from formulations.system.grid import Grid

LIMIT_ROWS = ("limit_minimum", "limit_maximum")


@dataclass(frozen=True)
class Limits:
    """A row per limit. `usage` is each period's part of the sum.

    The row of a day or of the horizon stands in its first period, which `first` gives.
    """

    names: list[str]
    usage: Expr
    first: Ints


def add_limits(
    builder: Builder, case: Case, supplies: Mapping[str, Supply], flows: Meters
) -> Limits:
    """`supplies` are by kind of owner, and `flows` has the lines that terms name."""
    names, limits, hours = list(case.limits), list(case.limits.values()), builder.hours
    usage = _usage(case, {SUBJECTS["line"]: flows, **_owners_meters(case, supplies)}, hours)
    lengths = {"period": 1, "day": builder.per_day, "horizon": hours}
    length = column(lengths[limit.per] for limit in limits).astype(np.int64)
    first = np.arange(hours) // length * length
    cell = (np.arange(len(names))[:, None] * hours + first).ravel()
    total = usage.combined(grouping(cell, cell.size), first.shape)
    penalty = column(limit.penalty for limit in limits)
    for side, sign in (("minimum", -1), ("maximum", 1)):
        bound = np.full(first.shape, np.nan)
        for row, limit in enumerate(limits):
            bound[row, :: length[row, 0]] = np.array(getattr(limit, side), dtype=float)
        given = ~np.isnan(bound)
        soft = given & np.isfinite(penalty)
        violation = builder.variables(f"limit_{side}_violation", names, where=soft)
        builder.pay(np.where(soft, penalty, 0) * violation)
        within = sign * (total - np.nan_to_num(bound)) <= violation
        builder.require(f"limit_{side}", within, names, where=given)
    return Limits(names, usage, first)


def line_meters(grid: Grid, terms: Sequence[Term], injection: Expr) -> Meters:
    """The intact network's flow on each line that a term names."""
    lines = list(dict.fromkeys(str(term.line) for term in terms))
    return meters("flow", grid.ptdf(lines) @ injection, lines)


def _owners_meters(case: Case, supplies: Mapping[str, Supply]) -> dict[str, Meters]:
    found = {}
    for kind, supply in supplies.items():
        names = list(getattr(case, kind))
        found[kind] = supply.meters | meters("output", supply.power, names)
        for product, held in supply.products.items():
            found[kind] |= meters("reserve", held, names, product)
    return found


def _usage(case: Case, readings: Mapping[str, Meters], hours: int) -> Expr:
    # Terms are gathered by grid, so that the algebra is done once for each quantity.
    gathered: dict[Expr, list[tuple[int, int, Floats]]] = defaultdict(list)
    for index, limit in enumerate(case.limits.values()):
        for term in limit.terms:
            subject, name = term.subjects[0]
            known = readings[SUBJECTS[subject]]
            who: Hashable = name
            for key in ("configuration", "turbine"):
                who = who if getattr(term, key) is None else (who, key, getattr(term, key))
            reading = (who, term.quantity, term.product)
            # With no offer of a product, none of it is held.
            if term.quantity != "reserve" or reading in known:
                grid, row = known[reading]
                gathered[grid].append((index, row, np.array(each_hour(term.coefficient, hours))))
    usage = Expr.of(np.zeros((len(case.limits), hours)))
    for grid, terms in gathered.items():
        limits, rows, weights = map(np.array, zip(*terms, strict=True))
        usage += grouping(limits, len(case.limits)) @ (weights * grid[rows])
    return usage


LIMITS_TEXT = r"""
let Usage of a limit: Each $y$ of `limits` has spans $\theta$: the periods, the days or the horizon,
as its `per` says. Each $e$ of its `terms` names a `quantity` of a `unit`, `plant`, `renewable`,
`storage` or `line`. Beside `plant`, a key `configuration` or `turbine` narrows it. It has the
weight $w_{e,t}$: its `coefficient`, by default 1, times $h$ if `per` is not `period` and the
quantity is neither `starts` nor `moves`, and divided by $h$ if it is `fuel`. Its $quantity_{e,t}$
is as given above for units, plants and stores. Any owner's `output` is its $P_{j,t}$, and its
`reserve` is what it holds of the term's `product`, offline too. A line's `flow` is
$\sum_b PTDF_{l,b} (supply_{b,t} - load_{b,t})$.
    usage_{y,\theta} = \sum_{t \in \theta} \sum_e w_{e,t} quantity_{e,t}

column limit_minimum_violation, limit_maximum_violation: $under_{y,\theta} \ge 0$ and
$above_{y,\theta} \ge 0$, where the limit has that bound and a `penalty`.

cost Violations: Once for each span of a limit, $under_{y,\theta} + above_{y,\theta}$ times its
`penalty`, and times $h$ if `per` is `period`.

source: the case format
row limit_minimum, limit_maximum: For each span, where the limit's `minimum` or `maximum` is given.
Each is one number, or a list by span with `null` for none, and is not scaled by $h$. These rows and
columns are exported under the span's first period.
    minimum_{y,\theta} - under_{y,\theta} \le usage_{y,\theta}
        \le maximum_{y,\theta} + above_{y,\theta}
"""
