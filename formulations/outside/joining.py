"""A program's model, and the rows that ccbench adds to it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.sparse import csr_array, vstack

from cases.model import Case
from cases.offers import Offers
from formulations.common.supply import Supply
from formulations.ir import Model
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, widened
from formulations.ir.owners import SYSTEM
from formulations.outside.case_files import as_given, write_case_files
from formulations.outside.decisions import Decisions
from formulations.outside.model_file import read_model
from formulations.outside.program import CASE_FILE, TABLE_FILE, Program
from formulations.system import balance
from formulations.system.grid import Grid


@dataclass(frozen=True)
class Written:
    """What a program wrote for a case. `digest` covers the program and its columns' names."""

    model: Model
    decisions: Decisions
    digest: str

    @classmethod
    def by(cls, program: Program, case: Case, offers: Offers) -> "Written":
        source = program.digest()
        with TemporaryDirectory(prefix="ccbench-", ignore_cleanup_errors=True) as folder:
            scratch = Path(folder)
            write_case_files(as_given(case, offers), scratch / CASE_FILE, scratch / TABLE_FILE)
            model = read_model(program.run(scratch))
        names = model.column_blocks[0].labels
        digest = hashlib.sha256("\n".join([source, *names]).encode()).hexdigest()
        return cls(model, Decisions(case, names), digest)

    def reserve_columns(self, builder: Builder) -> None:
        """Make the first columns of an empty builder stand for the file's."""
        count = len(self.model.cost)
        cells = np.arange(-(-count // builder.hours) * builder.hours).reshape(-1, builder.hours)
        builder.variables("file", [""] * len(cells), where=cells < count)

    def joined(self, added: Model) -> Model:
        """The file's model in its own order, then that builder's further columns and its rows."""
        own, (rows, columns) = self.model, self.model.matrix.shape
        matrix = csr_array(vstack([widened(own.matrix, len(added.cost)), added.matrix], "csr"))
        matrix.sort_indices()
        matrix.indices, matrix.indptr = matrix.indices.astype("i4"), matrix.indptr.astype("i4")
        later_rows = (replace(block, start=block.start + rows) for block in added.row_blocks)
        return Model(
            cost=np.append(own.cost + added.cost[:columns], added.cost[columns:]),
            offset=own.offset + added.offset,
            lower=np.append(own.lower, added.lower[columns:]),
            upper=np.append(own.upper, added.upper[columns:]),
            integer=np.append(own.integer, added.integer[columns:]),
            matrix=matrix,
            row_lower=np.append(own.row_lower, added.row_lower),
            row_upper=np.append(own.row_upper, added.row_upper),
            column_blocks=(*own.column_blocks, *added.column_blocks[1:]),
            row_blocks=(*own.row_blocks, *later_rows),
            owners=added.owners,
            column_owner=np.full(len(added.cost), SYSTEM),
        )


def require_commitments(
    builder: Builder, case: Case, on: Expr, commitments: Mapping[str, Sequence[int]]
) -> None:
    """The statuses that the case fixes, and those that the caller does."""
    units, free = case.thermal_generators, [None] * builder.hours
    for fixed in ({name: unit.commitment for name, unit in units.items()}, commitments):
        status = np.array([fixed.get(name) or free for name in units], dtype=float)
        status = status.reshape(on.constant.shape)
        held = on.equals(np.nan_to_num(status))
        builder.require("commitment", held, list(units), where=~np.isnan(status))


def pay_renewables(builder: Builder, case: Case, power: Expr) -> None:
    sources = case.renewable_generators
    costs = [source.cost or [0.0] * builder.hours for source in sources.values()]
    if len(sources) == 1 and any(source.cost for source in sources.values()):
        # `check` trades with one source, and reprices it through a block of its own.
        own = builder.variables("renewable", list(sources), lower=-np.inf)
        builder.require("renewable", own.equals(power), list(sources))
        power = own
    builder.pay(power * np.reshape(costs, power.constant.shape))


def place_imbalance(
    builder: Builder, case: Case, decisions: Decisions, supplies: Sequence[Supply], grid: Grid
) -> Expr:
    """Spread the slack that the program has paid for over the buses, and balance each island."""
    given = case.penalties
    if given.balance is None and len(grid.islands) == 1:
        return Expr.of(np.zeros(grid.load.shape))
    paid = given.model_copy(update={"balance": None if given.balance is None else 0.0})
    imbalance = balance.add_balance(
        builder, case.model_copy(update={"penalties": paid}), supplies, grid
    )
    if given.balance is not None:
        for name, sign in (("shortfall", 1), ("surplus", -1)):
            # The imbalance is shortfall less surplus, so a term's sign tells them apart.
            placed = Expr(csr_array((sign * imbalance.terms).maximum(0)), imbalance.constant)
            total = decisions.grid(name, [()], needed=placed.varies().any(axis=0))
            builder.require(f"{name}_placed", placed.total().equals(total), balance.SYSTEM)
    return imbalance
