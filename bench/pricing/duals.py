"""The duals of a model's linking rows, made fit to publish and read as prices."""

from typing import NamedTuple

import numpy as np

from bench.decomposition.lp import NEGLIGIBLE
from bench.pricing.result import LinePrice, Multipliers
from formulations import Problem
from formulations.ir import Block, Floats
from formulations.system.limits import LIMIT_ROWS

# The rows whose duals are published. Those of a plugin's own linking rows are not, so they are
# left out of the bound.
_PRICED = ("balance", "reserve", "requirement", *LIMIT_ROWS, "flow")
_DECIMALS = 10


class Duals(NamedTuple):
    """A dual for each row of a problem, in HiGHS's sign: reduced cost = cost - duals @ matrix."""

    problem: Problem
    rows: Floats

    def carried_to(self, problem: Problem) -> "Duals":
        """The same prices in a model with the same flow limits, such that their bound is finite."""
        model = problem.model
        rows, given = np.zeros(len(model.row_lower)), _system_blocks(self.problem)
        blocks = _system_blocks(problem)
        grids = {name: np.zeros(given[name].present.shape) for name in _PRICED if name in given}
        for name, grid in grids.items():
            grid[given[name].present] = self.rows[given[name].span]
        if "limit_minimum" in grids and "limit_maximum" in grids:
            # A limit has one price, so what both its sides have cancels.
            both = np.minimum(np.maximum(grids["limit_minimum"], grids["limit_maximum"]), 0)
            grids["limit_minimum"] -= both
            grids["limit_maximum"] -= both
        for name in grids.keys() & blocks.keys():
            rows[blocks[name].span] = grids[name][blocks[name].present]
        # A solver's tolerance may leave a dual of the wrong sign, or just beyond a penalty.
        rows = np.where(np.isinf(model.row_lower), np.minimum(rows, 0), rows)
        for name in {"reserve", "requirement"} & blocks.keys():
            # Where all of a requirement goes short, any dual above its penalty is optimal too.
            span = blocks[name].span
            terms = model.matrix[span].tocoo()
            soft = model.column_owner[terms.col] < 0
            np.maximum.at(rows[span], terms.row[soft], -model.cost[terms.col[soft]])
        if "bus_supply" in blocks:
            # Each of these rows defines a free column, which must earn nothing.
            defining = model.matrix[blocks["bus_supply"].span]
            free = np.isinf(model.lower) & (model.column_owner < 0)
            rows[blocks["bus_supply"].span] = -defining @ (free * (rows @ model.matrix))
        earned = rows @ model.matrix
        # Slack with no upper bound must not pay. Beside a penalty of 0, noise is no reason to act.
        beyond = np.isinf(model.upper) & (model.column_owner < 0) & (model.cost >= 0)
        beyond &= earned > np.where(model.cost > 0, model.cost, NEGLIGIBLE)
        return Duals(problem, rows * (model.cost[beyond] / earned[beyond]).min(initial=1))

    def multipliers(self) -> Multipliers:
        found = self.problem.prices(self.rows)
        periods = len(next(iter(found.energy.values())))
        lines: dict[tuple[str, str | None, int], Floats] = {}
        for limit in sorted(found.flows, key=lambda k: (k.line, k.contingency or "", k.direction)):
            key = limit.line, limit.contingency, limit.direction
            lines.setdefault(key, np.zeros(periods))[limit.hour - 1] = -found.flows[limit]
        return Multipliers(
            energy={bus: _plain(prices) for bus, prices in found.energy.items()},
            reserve={name: _plain(prices) for name, prices in found.reserve.items()},
            limits={name: _plain(-prices) for name, prices in found.limits.items()},
            lines=[
                LinePrice(line=line, contingency=lost, direction=direction, price=_plain(prices))
                for (line, lost, direction), prices in lines.items()
                if any(_plain(prices))
            ],
        )


def _system_blocks(problem: Problem) -> dict[str, Block]:
    first = problem.coupling_rows.start
    return {block.name: block for block in problem.model.row_blocks if block.start >= first}


def _plain(prices: Floats) -> list[float]:
    """Without the last bits' noise, or a minus sign on zero."""
    plain: list[float] = (prices.round(_DECIMALS) + 0.0).tolist()
    return plain
