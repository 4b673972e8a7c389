"""A solver that sees each model with its rows and columns in another order."""

from dataclasses import replace

import numpy as np

from bench.solvers.base import Options, Point, Settings, Solver, SolverResult, submodel
from formulations.ir import Floats, Ints, Model


def permuted(solver: Solver) -> Solver:
    """The solver, with rows and columns shuffled by `settings.seed`, also when that is 0.

    All that goes in and comes out is in the model's own order.
    """
    return solver if isinstance(solver, _Permuted) else _Permuted(solver)


class _Permuted(Solver):
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self.name, self.install_hint = solver.name, solver.install_hint
        self.reentrant = solver.reentrant

    def version(self) -> str | None:
        return self._solver.version()

    def why_missing(self) -> str | None:
        return self._solver.why_missing()

    def check_options(self, options: Options) -> None:
        self._solver.check_options(options)

    def solve(self, model: Model, settings: Settings) -> SolverResult:
        # RandomState's stream is frozen across NumPy versions, so a record can be repeated.
        random = np.random.RandomState(settings.seed)
        columns, rows = random.permutation(len(model.cost)), random.permutation(model.size.rows)
        column_places, row_places = np.argsort(columns), np.argsort(rows)

        def restored(point: Point) -> Point:
            return point._replace(x=_taken(point.x, column_places))

        on_point = settings.on_point
        shuffled = replace(
            settings,
            start=_taken(settings.start_for(model), columns),
            on_point=(lambda point: on_point(restored(point))) if on_point else None,
        )
        reordered = replace(submodel(model, rows, columns), offset=model.offset)
        reordered.matrix.sort_indices()
        result = self._solver.solve(reordered, shuffled)
        return replace(
            result,
            x=_taken(result.x, column_places),
            trajectory=[restored(point) for point in result.trajectory],
            reduced_costs=_taken(result.reduced_costs, column_places),
            duals=_taken(result.duals, row_places),
        )


def _taken(values: Floats | None, order: Ints) -> Floats | None:
    return None if values is None else np.asarray(values)[order]
