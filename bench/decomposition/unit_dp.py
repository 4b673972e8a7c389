"""An exact pricer of regular units, which stands in for their MILPs in a decomposition.

It reads the units' reduced costs off the default unit model's columns, lets `unit_dp_kernel` find
their best schedules, and writes those back as columns. So it serves any linking rows.
"""

from itertools import pairwise, starmap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.basics.work import side_by_side
from bench.decomposition.lp import InfeasibleError
from formulations import Problem
from formulations.ir import Bools, Floats, Ints, Model
from formulations.units.data import UnitData

if TYPE_CHECKING:
    from bench.decomposition.unit_dp_kernel import Rules

# Under this many unit-periods, the MILPs are done before Numba has loaded.
FEWEST_UNIT_PERIODS = 500

# A unit with any other column or row has a rule that the recursion does not know.
_COLUMNS = {
    *("unit_on", "unit_start", "unit_stop", "unit_match", "unit_match_t0"),
    *("unit_segment", "unit_reserve", "unit_product", "unit_offline"),
}
_ROWS = {
    *("unit_logic", "unit_minimum_up", "unit_minimum_down", "unit_no_start", "unit_no_stop"),
    *("unit_match_start", "unit_match_stop", "unit_match_stop_t0"),
    *("unit_segment", "unit_segment_last", "unit_capacity", "unit_capacity_last"),
    *("unit_ramp_up", "unit_ramp_down", "unit_hourly_minimum", "unit_hourly_maximum"),
    *("unit_product", "unit_product_up", "unit_product_down", "unit_offline", "unit_offline_total"),
}


class _Cells(NamedTuple):
    """Columns of one block: their places among the pricer's, units, periods and labels' indices."""

    at: Ints
    unit: Ints
    period: Ints
    label: Ints


class _Stack:
    """Columns that share a quantity of their unit and period, such as the segments of its output.

    Each is at its `rank` in the last axis of `widths`.
    """

    def __init__(self, cells: _Cells, rank: Ints, widths: Floats, shape: tuple[int, int]) -> None:
        self._at, self._places = cells.at, (cells.unit, cells.period, rank)
        self.widths = np.zeros((*shape, rank.max(initial=-1) + 1))
        self.widths[self._places] = widths

    def slopes(self, cost: Floats) -> Floats:
        slopes = np.zeros(self.widths.shape)
        slopes[self._places] = cost[self._at]
        return slopes

    def by_merit(self, cost: Floats, shared: Floats) -> tuple[Floats, Floats, Ints]:
        """The widths and slopes of those that pay, the best first, and that order.

        `shared` is a cost that falls on all of them.
        """
        slopes = self.slopes(cost)
        order = np.argsort(slopes, axis=-1)
        slopes = np.take_along_axis(slopes, order, axis=-1)
        pays = (slopes < 0) & (slopes + shared < 0)
        return np.take_along_axis(self.widths, order, axis=-1) * pays, slopes + shared, order

    def write(self, x: Floats, filled: Floats, order: Ints | None = None) -> None:
        if order is not None:
            filled = np.take_along_axis(filled, np.argsort(order, axis=-1), axis=-1)
        x[self._at] = filled[self._places]


def unit_pricer(problem: Problem, threads: int = 1) -> "UnitPricer | None":
    """The pricer of a problem with the default unit model, or None if it would not pay."""
    if suited_units(problem).sum() * problem.commitment.constant.shape[1] < FEWEST_UNIT_PERIODS:
        return None
    return UnitPricer(problem, threads)


def suited_units(problem: Problem) -> Bools:
    """The regular units that the recursion prices exactly. The others need their MILP."""
    model, offers = problem.model, problem.unit_data.offers.values()
    # The last place takes the system's columns and the linking rows.
    unknown = np.zeros(len(model.owners) + 1, dtype=bool)
    for blocks, owner, known in (
        (model.column_blocks, model.column_owner, _COLUMNS),
        (model.row_blocks, model.row_owner, _ROWS),
    ):
        plain = np.zeros(len(owner), dtype=bool)
        for block in blocks:
            plain[block.span] = block.name in known
        unknown[owner[~plain]] = True
    clashes = {
        # Reserve that counts against the next fall joins three periods, where a step sees two.
        "unit_reserve": [unit.reserve_in_ramp_down for unit in offers],
        # A unit on a trajectory is off, but holds no offline reserve.
        "unit_offline": [bool(u.startup_trajectory or u.shutdown_trajectory) for u in offers],
    }
    for block in model.column_blocks:
        if block.name in clashes:
            holders = model.column_owner[block.span]
            unknown[holders[np.array(clashes[block.name])[holders]]] = True
    # A unit with no row of its own is no block, and needs no pricer.
    suited: Bools = np.isin(np.arange(len(offers)), model.row_owner) & ~unknown[: len(offers)]
    return suited


class UnitPricer:
    """Prices the suited units, which are `owners` of the model and hold its `columns`."""

    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self._threads = threads
        model, data = problem.model, problem.unit_data
        self.owners: Ints = np.flatnonzero(suited_units(problem))
        self.columns: Ints = np.flatnonzero(np.isin(model.column_owner, self.owners))
        self._shape = (len(self.owners), periods := data.floor.shape[1])
        self._cells = {name: self._cells_of(model, name) for name in _COLUMNS}
        self._rules = _rules_of(data, self.owners)

        def stack(name: str, holder: Ints, widths: Floats, kept: Bools | bool = True) -> _Stack:
            cells = self._cells[name]
            chosen = np.broadcast_to(kept, len(holder))[cells.label]
            cells = _Cells(*(each[chosen] for each in cells))
            rank = cells.label - np.searchsorted(holder, holder)[cells.label]
            widths = np.broadcast_to(widths, (len(holder), periods))[cells.label, cells.period]
            return _Stack(cells, rank, widths, self._shape)

        offers = data.reserve_offers
        most, upward = np.minimum(offers.maximum, data.ramps.span[offers.holder]), offers.upward
        self._segments = stack("unit_segment", data.curves.owner, data.curves.width)
        self._upward = stack("unit_product", offers.holder, most, upward.ravel())
        self._downward = stack("unit_product", offers.holder, most, ~upward.ravel())
        self._offline = stack("unit_offline", offers.holder, offers.offline_maximum)
        # A match's label ends in the periods from its stop to its start, as in "G1.5h".
        labels = next((b.labels for b in model.column_blocks if b.name == "unit_match"), ())
        lags = np.array([int(label.rpartition(".")[2][:-1]) for label in labels], dtype=int)
        self._lag = lags[self._cells["unit_match"].label]

    def minimise(self, cost: Floats) -> tuple[Floats, float]:
        """The values of `columns` that minimise this cost on them, and that minimum."""
        from bench.decomposition.unit_dp_kernel import Costs, best_schedules

        rules, matches, restart = self._rules, self._cells["unit_match"], np.zeros(self._shape)
        restart[matches.unit, self._lag] = cost[matches.at]
        # The model's reserve is all the upward room, out of which the products are taken.
        reserve, free = self._grid("unit_reserve", cost)[..., None], np.zeros((*self._shape, 1))
        up_widths, up_slopes, up_order = self._upward.by_merit(cost, reserve)
        down_widths, down_slopes, down_order = self._downward.by_merit(cost, free)
        off_widths, off_slopes, off_order = self._offline.by_merit(cost, free)
        offline = _filled(off_widths, self._offline.widths.max(axis=-1, initial=0))
        # The last segment reaches past any room that a step can ask for.
        rest = free + (rules.up + rules.down + rules.top.max(axis=1) + 1)[:, None, None]
        costs = Costs(
            on=self._grid("unit_on", cost),
            off=(offline * off_slopes).sum(axis=-1),
            start=self._grid("unit_start", cost),
            stop=self._grid("unit_stop", cost),
            restart=restart,
            first_start=self._grid("unit_match_t0", cost),
            output=_points([self._segments.widths], [self._segments.slopes(cost)]),
            upward=_points([up_widths, rest], [up_slopes, np.minimum(reserve, 0)]),
            downward=_points([down_widths, rest], [down_slopes, free]),
        )

        def best_of(units: slice) -> tuple[Floats, Bools, Floats, Floats]:
            return best_schedules(
                type(rules)._make(field[units] for field in rules),
                Costs._make(field[units] for field in costs),
            )

        edges = np.linspace(0, self._shape[0], 4 * self._threads - 2).astype(int)
        found = side_by_side(best_of, starmap(slice, pairwise(edges)), self._threads)
        least, on, level, room = map(np.concatenate, zip(*found, strict=True))
        if np.isinf(least).any():
            raise InfeasibleError

        was_on = np.column_stack([rules.on_t0, on[:, :-1]])
        starts, stops = on & ~was_on, was_on & ~on
        period = np.arange(self._shape[1])
        last_stop = np.maximum.accumulate(np.where(stops, period, -1), axis=1)
        lag = np.where(starts & (last_stop >= 0), period - last_stop, 0)
        x, held = np.zeros(len(cost)), _filled(up_widths, room)
        x[matches.at] = lag[matches.unit, matches.period] == self._lag
        self._segments.write(x, _filled(self._segments.widths, level))
        self._upward.write(x, held, up_order)
        self._downward.write(x, _filled(down_widths, level - rules.floor), down_order)
        self._offline.write(x, offline * ~on[..., None], off_order)
        for name, values in (
            ("unit_on", on),
            ("unit_start", starts),
            ("unit_stop", stops),
            ("unit_match_t0", starts & (last_stop < 0)),
            ("unit_reserve", np.where(reserve[..., 0] <= 0, room, held.sum(axis=-1))),
        ):
            cells = self._cells[name]
            x[cells.at] = values[cells.unit, cells.period]
        return x, float(least.sum())

    def _grid(self, name: str, cost: Floats) -> Floats:
        """A block's costs by unit and period. What is settled has no column, and costs nothing."""
        cells, grid = self._cells[name], np.zeros(self._shape)
        grid[cells.unit, cells.period] = cost[cells.at]
        return grid

    def _cells_of(self, model: Model, name: str) -> _Cells:
        for block in model.column_blocks:
            if block.name == name:
                owner = model.column_owner[block.span]
                kept = np.flatnonzero(np.isin(owner, self.owners))
                label, period = np.nonzero(block.present)
                at = np.searchsorted(self.columns, block.start + kept)
                unit = np.searchsorted(self.owners, owner[kept])
                return _Cells(at, unit, period[kept], label[kept])
        return _Cells(*np.zeros((4, 0), dtype=int))


def _rules_of(data: UnitData, units: Ints) -> "Rules":
    # Imported on use, since Numba takes half a second to load.
    from bench.decomposition.unit_dp_kernel import Rules

    def grid(values: NDArray[Any]) -> NDArray[Any]:
        return np.broadcast_to(values, data.floor.shape)[units]

    ramps, clocks = data.ramps, data.clocks
    # A larger ramp changes nothing, and would only cost precision.
    reach = ramps.span + np.abs(ramps.level_t0) + 1
    too_high = (np.arange(data.floor.shape[1]) == 0) & ramps.too_high_to_stop(1)
    return Rules(
        minimum_up=clocks.minimum_up[units, 0].astype(int),
        minimum_down=clocks.minimum_down[units, 0].astype(int),
        on_t0=clocks.on_t0[units, 0],
        level_t0=ramps.level_t0[units, 0],
        up=np.minimum(ramps.up, reach)[units, 0],
        down=np.minimum(ramps.down, reach)[units, 0],
        floor=grid(data.floor),
        top=grid(data.top),
        start=grid(np.maximum(ramps.start, 0)),
        stop=grid(ramps.stop),
        stop_with_reserve=grid(ramps.stop_with_reserve),
        must_be_on=grid(data.must_be_on),
        may_be_on=grid(data.may_be_on),
        may_start=grid(data.may_start),
        may_stop=grid(data.may_stop & ~too_high),
    )


def _filled(widths: Floats, amount: Floats) -> Floats:
    """How much of an amount falls in each of these segments, filled in order."""
    filled: Floats = np.clip(amount[..., None] - (widths.cumsum(axis=-1) - widths), 0, widths)
    return filled


def _points(widths: list[Floats], slopes: list[Floats]) -> Floats:
    """Functions that begin at (0, 0) and have these segments, as the kernel's points."""
    width, slope = np.concatenate(widths, axis=-1), np.concatenate(slopes, axis=-1)
    points = np.zeros((*width.shape[:-1], width.shape[-1] + 1, 2))
    np.cumsum(width, axis=-1, out=points[..., 1:, 0])
    np.cumsum(width * slope, axis=-1, out=points[..., 1:, 1])
    return points
