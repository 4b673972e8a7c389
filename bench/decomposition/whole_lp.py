"""A variant's LP relaxation as one LP, which takes in the lazy rows as they break."""

import numpy as np
from scipy.sparse import vstack

from bench.basics.deadline import Deadline
from bench.decomposition.blocks import BlockModel
from bench.decomposition.lp import optimum
from bench.solvers.base import submodel
from bench.solvers.highs import load
from formulations.ir import Floats


def whole_optimum(system: BlockModel, watch: Deadline) -> tuple[Floats, Floats]:
    """The solution, and the prices of the linking and flow rows."""
    model, flows = system.model, system.flows
    # Flow rows count on from the model's rows.
    rows, new = np.append(np.arange(system.linking), system.limited_rows), np.zeros(0, dtype=int)
    lp, known = load(submodel(model, rows, np.arange(len(model.cost))).relaxed()), 0
    while True:
        fresh, known = np.arange(known, len(flows)), len(flows)
        terms = vstack([model.matrix[new], flows.written(fresh)], format="csr")
        lower = np.append(model.row_lower[new], np.full(len(fresh), -np.inf))
        upper = np.append(model.row_upper[new], flows.upper[fresh])
        starts, at = terms.indptr[:-1].astype(np.int32), terms.indices.astype(np.int32)
        lp.addRows(len(lower), lower, upper, terms.nnz, starts, at, terms.data)
        rows = np.concatenate([rows, new, system.rows + fresh])
        x = optimum(lp, watch)
        flows.add_broken(x)
        new = np.setdiff1d(system.dense.broken(model, x), rows)
        if not len(new) and known == len(flows):
            prices = np.zeros(system.rows + known)
            prices[rows] = lp.getSolution().row_dual
            return x, prices[system.linking :]
