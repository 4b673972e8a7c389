"""Branch-cut-and-price, least bound first, which proves more than the relaxation does."""

import heapq
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from bench.decomposition.branching import Pseudocosts, disjunctions
from bench.decomposition.column_and_row import Relaxation
from bench.decomposition.cuts import Cuts, MirSeparator
from bench.decomposition.lp import InfeasibleError
from bench.decomposition.node_lp import UNLIMITED, Branches, NodeRelaxation
from bench.solving.methods.guided.neighbourhoods import WHOLE
from bench.solving.methods.guided.state import SearchState
from formulations.ir import Bools, Floats, Ints

# In a score, a side that gains nothing counts as gaining this share of the way to the cutoff.
_LEAST_GAIN = 1e-3


class _Node(NamedTuple):
    """`center` has the prices that prove `bound`, and `change` is its solution less the root's.

    A node has no `change` before it is solved, or if nothing in it is left to search.
    """

    bound: float
    number: int
    branches: Branches
    center: csr_array
    cost: float = np.inf
    change: csr_array | None = None


class Tree:
    """It needs a schedule to prune by. Only Lagrangian bounds count, never a master's cost."""

    def __init__(self, state: SearchState, root: Relaxation) -> None:
        self._state, self._given, self._root = state, state.parameters, root.x
        self._sums = sums = disjunctions(state.system, state.job.case, self._given.size_ratio)
        noticeable = self._given.hull_share * (state.cutoff - root.bound)
        self._lp = lp = NodeRelaxation(root, sums, noticeable, state.watch, self._given)
        self._pseudocosts = Pseudocosts(sums, lp.usual)
        self._cut_rounds = self._given.cut_rounds if lp.takes_cuts else 0
        self._separator: MirSeparator | None = None
        self._first_bound = root.bound
        self._numbers, self._closed, self._visited = count(1), np.inf, {0}
        self._open = [_Node(max(root.bound, lp.bound), 0, {}, csr_array(lp.center[None]))]
        self._note()

    @property
    def exhausted(self) -> bool:
        return not self._open or self._open[0].bound >= self._state.cutoff

    @property
    def moved(self) -> Bools:
        """The columns that the prices of some node have moved."""
        return self._lp.master.moved

    @property
    def cuts(self) -> Cuts:
        return self._lp.cuts

    def best_solution(self) -> Floats:
        """The relaxed solution of the node with the least bound."""
        return self._solution(self._open[0]) if self._open else self._root

    def unvisited_solution(self) -> Floats | None:
        """That of the best node that has not been given out here before."""
        cutoff, visited = self._state.cutoff, self._visited
        fresh = [node for node in self._open if node.number not in visited and node.bound < cutoff]
        if not fresh:
            return None
        visited.add((node := min(fresh)).number)
        return self._solution(node)

    def step(self) -> None:
        """Solve the root, give it a round of cuts, or branch on the node with the least bound."""
        node = self._open[0]
        if node.change is None:
            children = [self._solved(node, {})]
        else:
            children = self._tightened(node) or self._branched(node)
        heapq.heappop(self._open)
        for child in children:
            if child.change is None:
                self._closed = min(self._closed, child.bound)
            else:
                heapq.heappush(self._open, child)
        self._state.search.count_nodes(len(children))
        self._note()

    def _note(self) -> None:
        bound = min(self._closed, self._open[0].bound if self._open else np.inf)
        if np.isfinite(bound):
            self._state.search.note(self._state.time, bound=bound)

    def _solution(self, node: _Node) -> Floats:
        return self._root if node.change is None else self._root + node.change.toarray()[0]

    def _fractional(self, x: Floats) -> tuple[Ints, Floats]:
        values = self._sums.terms @ x
        at = np.flatnonzero(np.abs(values - np.rint(values)) > WHOLE)
        return at, values[at]

    def _solved(self, parent: _Node, branches: Branches) -> _Node:
        lp, state, change, whole = self._lp, self._state, None, False
        with suppress(InfeasibleError):
            for _ in lp.rounds_at(branches, parent.center.toarray()[0], parent.bound):
                if whole := lp.feasible and not len(self._fractional(lp.x)[0]):
                    state.offer(lp.x)
                near = lp.cost - lp.bound <= self._given.node_tolerance * state.missing
                if lp.bound >= state.cutoff or (lp.feasible and near and not whole):
                    break
            if lp.bound < state.cutoff and not whole:
                change = csr_array((lp.x - self._root)[None])
        center = csr_array(lp.center[None])
        return _Node(lp.bound, next(self._numbers), branches, center, lp.cost, change)

    def _tightened(self, root: _Node) -> list[_Node]:
        """The root after one more round of cuts, or nothing once they have ceased to pay."""
        lp, state, given = self._lp, self._state, self._given
        if not self._cut_rounds:
            return []
        self._separator = self._separator or MirSeparator(state.system.model, state.system.linking)
        cuts = self._separator.cuts(self._solution(root), given.cuts_a_round, state.watch.clock)
        if not len(cuts.upper):
            self._cut_rounds = 0
            return []
        lp.add_cuts(cuts)
        tighter = self._solved(root, {})
        lp.drop_idle_cuts()
        pays = tighter.cost - root.cost > given.cut_gain * (root.cost - self._first_bound)
        self._cut_rounds = self._cut_rounds - 1 if pays else 0
        return [tighter]

    def _branched(self, node: _Node) -> list[_Node]:
        """Strong branching in phases: by pseudocosts, on the master alone, and with pricing.

        The master lacks the columns that would make up for a branch, so it overrates the gains.
        """
        given, lp, room = self._given, self._lp, self._state.cutoff - node.bound
        at, values = self._fractional(self._solution(node))
        if not len(at):
            # Rounding has made a barely fractional solution whole.
            return [node._replace(change=None)]
        moves = np.array([values - np.floor(values), np.ceil(values) - values])

        def score(gains: Floats) -> Floats:
            """The product rule (Achterberg 2007). A gain beyond the cutoff is worth no more."""
            return np.asarray(np.clip(gains / room, _LEAST_GAIN, 1).prod(axis=0))

        def sides(k: int) -> list[Branches]:
            least, most = node.branches.get(at[k], UNLIMITED)
            limits = (least, np.floor(values[k])), (np.ceil(values[k]), most)
            return [{**node.branches, at[k]: each} for each in limits]

        gains = self._pseudocosts.of(at) * moves
        order = np.lexsort((-gains.prod(axis=0), -score(gains)))
        # One fraction in one family is mostly one spell of one unit, so one period of it will do.
        alike = np.column_stack([self._sums.family[at], moves[0].round(5)])[order]
        order = order[np.sort(np.unique(alike, axis=0, return_index=True)[1])]
        breadth = given.shallow_breadth if len(node.branches) < given.shallow_depth else 1
        order = order[: given.candidates * breadth]
        center = node.center.toarray()[0]
        for k in order[~self._pseudocosts.known(at[order])]:
            costs = [lp.estimate(side, center) for side in sides(k)]
            gains[:, k] = np.array(costs) - node.cost

        best, children, hoped = -np.inf, [], score(gains)
        order = order[np.argsort(-hoped[order], kind="stable")]
        for k in order[: given.priced_candidates * breadth]:
            if hoped[k] <= given.overrated_by * best:
                break
            pair = [self._solved(node, side) for side in sides(k)]
            values_of = [child.bound if child.change is None else child.cost for child in pair]
            found = np.maximum(np.array(values_of) - node.cost, 0)
            self._pseudocosts.record(at[k], np.minimum(found, 2 * room) / moves[:, k])
            if score(found) > best:
                best, children = float(score(found)), pair
        return children
