"""Flow limits as PTDF rows, for the limits that can matter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from formulations.common.supply import Supply
from formulations.ir import Bools, Floats
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, column, grouping
from formulations.system.balance import supplied_at_buses
from formulations.system.flow_limit import FlowLimit
from formulations.system.grid import Grid

# MW by which a flow may pass a limit that has no row, well inside the verifier's tolerance.
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Flows:
    """The network's part of a built model."""

    grid: Grid
    limits: frozenset[FlowLimit]
    injection: Expr
    overflow: Expr

    @property
    def kinds(self) -> list[FlowLimit]:
        """The limits of each row of the grid of flow rows, with hour 0."""
        return _kinds(sorted(self.limits, key=FlowLimit.sort_key))

    def broken(self, x: Floats) -> list[FlowLimit]:
        """The limits without a row that `x` passes by more than it pays for."""
        found = self.grid.loaded(self.injection.value(x), 1, self.overflow.value(x) + TOLERANCE)
        return [limit for limit in found if limit not in self.limits]

    def near(self, x: Floats, share: float) -> list[FlowLimit]:
        """The limits that `x` loads above `share` of their rating."""
        return self.grid.loaded(self.injection.value(x), share, np.array(TOLERANCE))


def add_flow_limits(
    builder: Builder,
    grid: Grid,
    supplies: Sequence[Supply],
    imbalance: Expr,
    wanted: Iterable[FlowLimit] | None,
) -> Flows:
    """Add a row for each of `wanted`, or for every limit if that is None."""
    limits = sorted(set(grid.all_limits() if wanted is None else wanted), key=FlowLimit.sort_key)
    supplied = supplied_at_buses(grid, supplies, imbalance)
    line = np.array([grid.line_index[limit.line] for limit in limits], dtype=int)
    hour = np.array([limit.hour - 1 for limit in limits], dtype=int)
    watched = np.zeros((len(grid.lines), builder.hours), dtype=bool)
    watched[line, hour] = True
    priced = np.isfinite(grid.penalty)
    overflow = builder.variables("overflow", grid.lines, where=watched & priced)
    builder.pay(np.where(priced, grid.penalty, 0) * overflow)
    if limits:
        injection = (
            _bus_totals(builder, grid, supplied, np.isin(np.arange(builder.hours), hour))
            - grid.load
        )
        _require_limits(builder, grid, limits, injection, overflow)
    return Flows(grid, frozenset(limits), supplied - grid.load, overflow)


def _bus_totals(builder: Builder, grid: Grid, supplied: Expr, hours: Bools) -> Expr:
    """One variable for a bus with many terms keeps the dense flow rows short."""
    many = hours & (np.diff(supplied.terms.indptr).reshape(grid.load.shape) > 1)
    total = builder.variables("bus_supply", grid.buses, lower=-np.inf, where=many)
    builder.require("bus_supply", total.equals(supplied), grid.buses, where=many)
    return total + ~many * supplied


def _require_limits(
    builder: Builder, grid: Grid, limits: list[FlowLimit], injection: Expr, overflow: Expr
) -> None:
    # The grid has a row per line, direction and contingency, with cells in the wanted hours.
    kinds = _kinds(limits)
    row_of = {kind: row for row, kind in enumerate(kinds)}
    row = np.array([row_of[limit._replace(hour=0)] for limit in limits])
    hour = np.array([limit.hour - 1 for limit in limits])
    hours = builder.hours
    operator = csr_array(grouping(row * hours + hour, len(kinds) * hours) @ grid.operator(limits))
    operator.sort_indices()
    flow = injection.combined(operator, (len(kinds), hours))
    present = np.zeros((len(kinds), hours), dtype=bool)
    present[row, hour] = True
    allowed = overflow[[grid.line_index[kind.line] for kind in kinds]]
    allowed += column(grid.rating(kind) for kind in kinds)
    builder.require("flow", flow <= allowed, [_label(kind) for kind in kinds], where=present)


def _kinds(limits: list[FlowLimit]) -> list[FlowLimit]:
    return list(dict.fromkeys(limit._replace(hour=0) for limit in limits))


def _label(limit: FlowLimit) -> str:
    direction = "forward" if limit.direction > 0 else "reverse"
    return f"{limit.line}.{direction}" + (f".{limit.contingency}" if limit.contingency else "")


FLOWS_TEXT = r"""
data Shift factors: The `network` has `buses` $b$, `lines` $l$ and `contingencies` $x$. A line
carries the angle at its `from_bus` less that at its `to_bus`, divided by its `reactance`.
$PTDF_{l,b}$ is its flow when 1 MW enters at bus $b$ and leaves at the first bus of that island,
rounded to 9 decimals. $PTDF^x_{l,b}$ is the same in the network without the `line` of the
contingency $x$. The rating $FL_l$ is `flow_limit`, and $FL^x_l$ is `emergency_limit`, or else
$FL_l$. A line's penalty is its `flow_penalty`, or else `penalties.flow`.

column overflow: $over_{l,t} \ge 0$, for each line that has a penalty and a row of `flow`.

column bus_supply: A free column for $supply_{b,t}$ where that holds several columns, in a period
that has a row of `flow`. It stands for it in those rows, only to keep them short.

cost Overflow: For each line, its penalty times $over_{l,t}$.

source: ccbench
row bus_supply: Each such column equals $supply_{b,t}$.

source: the lossless DC model, with shift factors
row flow: For each line $l$ and both signs, labelled `forward` and `reverse`: in the intact network,
and after each contingency $x$ of another line. An export has them all. A run starts with those that
are likely to bind, and adds others as they break.
    \pm \sum_b PTDF_{l,b} (supply_{b,t} - load_{b,t}) \le FL_l + over_{l,t}
    \pm \sum_b PTDF^x_{l,b} (supply_{b,t} - load_{b,t}) \le FL^x_l + over_{l,t}
"""
