"""The relaxation at a node of branch-and-price, on one warm master that all nodes share."""

from collections.abc import Iterator, Mapping

import numpy as np
from pydantic import NonNegativeInt, PositiveFloat, PositiveInt
from scipy.sparse import csr_array, diags_array, vstack

from bench.basics.deadline import Deadline
from bench.decomposition.boxstep import GenerationParameters, MasterSolution
from bench.decomposition.branching import Disjunctions
from bench.decomposition.column_and_row import LazyRowGeneration, Relaxation
from bench.decomposition.cuts import Cuts
from bench.decomposition.lp import NEGLIGIBLE
from bench.decomposition.master import MixedMaster
from bench.decomposition.pricing import Lagrangian
from bench.decomposition.unit_dp import unit_pricer
from formulations.ir import Floats, Ints

# By disjunction, the least and the most that its sum may be.
Branches = Mapping[int, tuple[float, float]]
UNLIMITED = (-np.inf, np.inf)


class NodeParameters(GenerationParameters):
    # At first a branch's price is at most this share of what its MW earn at the usual price.
    first_branch_step: PositiveFloat = 0.5
    # From this many unit-periods on, regular units are priced exactly. A smaller case is soon
    # done, and would notice the time that the pricer takes to load.
    exact_from: NonNegativeInt = 10_000
    # The most rounds of cuts at the root, and the most cuts in each.
    cut_rounds: NonNegativeInt = 8
    cuts_a_round: PositiveInt = 200


class NodeRelaxation(LazyRowGeneration):
    """Branches and cuts are linking rows, so the pricing problems are the same at every node.

    If pricing the regular units exactly raises the root's bound by `noticeable` dollars, the master
    mixes their schedules as Dantzig-Wolfe does, and so has their convex hulls. Otherwise it
    `takes_cuts`. It cannot do both: the exact pricer needs a unit's segments to get dearer in
    order, which a cut's price can upset.
    """

    def __init__(
        self,
        root: Relaxation,
        sums: Disjunctions,
        noticeable: float,
        watch: Deadline,
        parameters: NodeParameters,
    ) -> None:
        self.deadline, self._plain, self._sums = watch, root.system, sums.terms
        self._places = parameters.cut_rounds * parameters.cuts_a_round
        self.cuts = Cuts.none(len(root.x))
        self.system = system = root.system.with_linking_rows(self._further_rows())
        super().__init__(system.model, system.price_count, root.usual, parameters)
        linking, further = root.system.rows - system.linking, system.rows - root.system.rows
        center = np.pad(root.center, (0, root.system.price_count - len(root.center)))
        self.center = np.insert(center, linking, np.zeros(further))
        megawatts = np.pad(sums.megawatts, (0, self._places), constant_values=1)
        self._first_step = self.usual * np.append(
            np.full(linking, parameters.first_step), parameters.first_branch_step * megawatts
        )
        self._relaxed = root.lagrangian.of(system)
        large = system.problem.commitment.constant.size >= parameters.exact_from
        units = unit_pricer(system.problem, watch.threads) if large else None
        self._lagrangian = Lagrangian(system, None, [units]) if units else self._relaxed
        x, self.bound = self._lagrangian.at(self.center, watch)
        mixed = np.zeros(len(x), dtype=bool)
        if units and self.bound > root.bound + noticeable:
            mixed[units.columns] = True
        self.takes_cuts = not mixed.any()
        self.master: MixedMaster = MixedMaster.around(system, root.x, x, mixed, parameters)
        self.master.choose_simplex()
        self._branches: Branches = {}
        self.feasible = False

    def add_cuts(self, cuts: Cuts) -> None:
        """Each is scaled to MW of the blocks in it, so that its price is like that of energy."""
        per_mw = self._plain.model.integer / self._plain.megawatts
        scale = (abs(cuts.terms) @ diags_array(per_mw)).max(axis=1).toarray().ravel()
        scale = 1 / np.where(scale > 0, scale, 1)
        terms = csr_array(vstack([self.cuts.terms, diags_array(scale) @ cuts.terms]))
        self.cuts = Cuts(terms, np.append(self.cuts.upper, scale * cuts.upper))
        self.system.rewrite_from(self._plain.rows, self._further_rows())
        self.system.model.row_upper[self._cut_rows] = self.cuts.upper
        self.master.follow_limits(self._cut_rows[len(self._cut_rows) - len(scale) :])
        self._lagrangian = self._relaxed

    def drop_idle_cuts(self) -> None:
        """Those on which `x` has room, and that have no price at the center."""
        rows, (terms, upper) = self._cut_rows, self.cuts
        idle = (terms @ self.x < upper - NEGLIGIBLE) & (
            self.center[rows - self.system.linking] == 0
        )
        upper[idle] = self.system.model.row_upper[rows[idle]] = np.inf
        self.master.drop_rows(rows[idle])

    @property
    def _cut_rows(self) -> Ints:
        return self.system.rows - self._places + np.arange(len(self.cuts.upper))

    def _further_rows(self) -> csr_array:
        """The disjunctions, the cuts, and empty rows that keep the places of later cuts."""
        empty = csr_array((self._places - len(self.cuts.upper), self._sums.shape[1]))
        return csr_array(vstack([self._sums, self.cuts.terms, empty], format="csr"))

    def rounds_at(self, branches: Branches, center: Floats, bound: float) -> Iterator[None]:
        """Yield after each round. `center` and `bound` are those of the node's parent.

        `feasible` says whether `x` meets all rows, so that `cost` is no less than the node's value.
        """
        self._move_to(branches)
        self.center, self.bound, self._step = center, bound, self._first_step.copy()
        return self.iterate(-np.inf)

    def estimate(self, branches: Branches, center: Floats) -> float:
        """The master's cost under these branches, with no pricing and with wide boxes."""
        self._move_to(branches)
        self.center, self._step = center, self._parameters.fast_box_growth * self._first_step
        with self.master.basis_kept():
            return super()._solve_master().cost

    def _move_to(self, branches: Branches) -> None:
        limits = dict.fromkeys(self._branches, UNLIMITED) | dict(branches)
        model, rows = self.system.model, self._plain.rows + np.array(list(limits), dtype=int)
        model.row_lower[rows], model.row_upper[rows] = np.reshape(list(limits.values()), (-1, 2)).T
        self.master.follow_limits(rows)
        self._branches = branches

    def _solve_master(self) -> MasterSolution:
        solution = super()._solve_master()
        self.feasible = not solution.pressed.any()
        return solution

    def _separate(self) -> bool:
        broken = super()._separate()
        self.feasible &= not broken
        return broken

    def _generate(self, prices: Floats) -> tuple[float, int]:
        x, bound = self._lagrangian.at(prices, self.deadline)
        return bound, self.master.take(x)
