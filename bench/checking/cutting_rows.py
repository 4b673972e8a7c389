"""Which of a variant's rows cut off a legal schedule.

The model is held to the schedule, and each row and bound may be broken at a price: Chinneck's
elastic program. What the cheapest solution breaks is enough to let the schedule in.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from bench.checking.optimum import TIME_LIMIT
from bench.solvers import Settings, get_solver
from cases import Case, Schedule
from formulations import Problem, Variant, build
from formulations.ir import Floats, Model
from formulations.ir.export import names_of
from formulations.ir.expr import Expr, widened

# A row that a sound variant has too is this much dearer to break, so a variant's own go first.
_TRUSTED = 1e4
_DEFINING = 10.0
# A schedule comes from a solver, and is no more exact than this many MW.
_LEEWAY = 1e-6
_DECIMALS = 4


class BrokenRow(NamedTuple):
    """A row, or a column's bound, under its exported name: `value`, `sense`, `limit` is false.

    `terms` has the coefficient and the value of each of its columns.
    """

    name: str
    value: float
    sense: str
    limit: float
    terms: dict[str, tuple[float, float]]


class _Row(NamedTuple):
    name: str
    lower: float
    upper: float
    terms: tuple[tuple[str, float], ...]


def cutting_rows(
    case: Case, variant: Variant, sound: Iterable[Variant], schedule: Schedule
) -> tuple[BrokenRow, ...]:
    """Nothing if no row is to blame, as when a variant has no column for what the schedule does."""
    problem = build(case, variant)
    rows = list(_rows(problem.model))
    trusted = {row[1:] for other in sound for row in _rows(build(case, other).model)}
    largest = np.array([max([1, *(abs(value) for _, value in row.terms)]) for row in rows])
    price = np.where([row[1:] in trusted for row in rows], _TRUSTED, 1) / largest
    if variant.program:
        # None of its rows is known to be sound. Its equations mostly define columns.
        price *= np.where([row.lower == row.upper for row in rows], _DEFINING, 1)
    elastic = _elastic(problem, schedule, price)
    x = get_solver("highs").solve(elastic, Settings(time_limit=TIME_LIMIT)).x
    if x is None:
        return ()
    values = dict(zip(names_of(problem.model)[0], x.tolist(), strict=False))
    found = []
    for name, lower, upper, terms in rows:
        value = sum(coefficient * values[column] for column, coefficient in terms)
        if max(lower - value, value - upper) > 10**-_DECIMALS:
            sense = "=" if lower == upper else "<=" if value > upper else ">="
            shown = {column: (factor, _tidy(values[column])) for column, factor in terms}
            limit = upper if value > upper else lower
            found.append(BrokenRow(name, _tidy(value), sense, limit + 0.0, shown))
    return tuple(found)


def _rows(model: Model) -> Iterator[_Row]:
    """The model's rows, and then each column's bounds as one more."""
    (columns, names), matrix = names_of(model), model.matrix
    for row, name in enumerate(names):
        at = slice(*matrix.indptr[row : row + 2])
        terms = zip((columns[j] for j in matrix.indices[at]), matrix.data[at].tolist(), strict=True)
        yield _Row(name, float(model.row_lower[row]), float(model.row_upper[row]), tuple(terms))
    for name, lower, upper in zip(columns, model.lower.tolist(), model.upper.tolist(), strict=True):
        yield _Row(f"the bound of {name}", lower, upper, ((name, 1.0),))


def _elastic(problem: Problem, schedule: Schedule, price: Floats) -> Model:
    """The model's columns, then a shortfall and an excess for each of its rows and bounds."""
    model, slack = problem.model, eye_array(len(price))
    count, more = len(model.cost), (0, 2 * len(price))
    grids, least, most = zip(*_held(problem, schedule), strict=True)
    pins = Expr.stacked(*grids)
    loosened = hstack([vstack([model.matrix, eye_array(count)]), slack, -slack])
    # An integer column stays near its bounds, or the search might not end.
    lower = np.where(model.integer, np.minimum(model.lower, 0), -np.inf)
    upper = np.where(model.integer, np.maximum(model.upper, 1), np.inf)
    least_held, most_held = ((np.vstack(end) - pins.constant).ravel() for end in (least, most))
    return Model(
        cost=np.concatenate([np.zeros(count), price, price]),
        offset=0.0,
        lower=np.pad(lower, more),
        upper=np.pad(upper, more, constant_values=np.inf),
        integer=np.pad(model.integer, more),
        matrix=csr_array(vstack([loosened, widened(pins.terms, count + more[1])], format="csr")),
        row_lower=np.concatenate([model.row_lower, model.lower, least_held]),
        row_upper=np.concatenate([model.row_upper, model.upper, most_held]),
    )


def _held(problem: Problem, schedule: Schedule) -> Iterator[tuple[Expr, Floats, Floats]]:
    """Grids, each with its least and most values. More reserve than the schedule's is no change."""
    units, plants = schedule.thermal_generators, schedule.combined_cycle_plants

    def shaped(grid: Expr, values: object) -> Floats:
        return np.array(values, dtype=float).reshape(grid.constant.shape)

    status = [unit.on for unit in units.values()] + [
        [name == key for name in plants[plant].configuration]
        for plant, key in problem._configuration_row
    ]
    on = shaped(problem.decisions[0], status)
    yield problem.decisions[0], on, on
    for supply, entries in ((problem._units, units), (problem._plants, plants)):
        nothing = [0.0] * supply.power.constant.shape[1]
        series = [(supply.power, [one.power for one in entries.values()])] + [
            (grid, [one.products.get(name, nothing) for one in entries.values()])
            for name, grid in supply.products.items()
        ]
        for grid, values in series:
            yield grid, shaped(grid, values) - _LEEWAY, shaped(grid, values) + _LEEWAY
        reserve = shaped(supply.reserve, [one.reserve or nothing for one in entries.values()])
        yield supply.reserve, reserve - _LEEWAY, reserve + np.inf


def _tidy(value: float) -> float:
    return round(float(value), _DECIMALS) + 0.0
