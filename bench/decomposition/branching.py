"""What to branch on: how many units of about one size are on in a period, or a single decision.

An LP that may not run half of one unit runs half of the next like it, so branching on units one by
one hardly moves the bound. Branching on their number does. This is constraint branching (Ryan and
Foster 1981). It does for similar units what aggregation does for identical ones (Knueven, Ostrowski
and Watson 2018).
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from bench.decomposition.blocks import BlockModel
from cases.model import Case
from formulations import Problem
from formulations.ir import Bools, Floats, Ints
from formulations.ir.expr import widened

# Until known, a count and a single decision are taken to gain these multiples of the mean per MW.
# The mean begins as this share of the usual energy price.
_PROMISE, _FIRST_GAIN = (2.0, 0.2), 0.01


class Disjunctions(NamedTuple):
    """Sums `terms` · x that are whole in every schedule, the counts first.

    Those of one `family` differ only in their period. `megawatts` is the size of what they count.
    """

    terms: csr_array
    family: Ints
    megawatts: Floats
    counts: int


def disjunctions(system: BlockModel, case: Case, size_ratio: float) -> Disjunctions:
    """A class holds the units and configurations within `size_ratio` of its largest, if not 0."""
    status, _ = system.problem.decisions
    sizes, periods = _capacities(system.problem, case), status.constant.shape[1]
    members = _size_classes(sizes, size_ratio) if size_ratio else []
    classes = np.reshape(members, (len(members), len(sizes)))
    columns = len(system.block)
    counts = widened((csr_array(classes.astype(float)) @ status).terms, columns)
    several = np.flatnonzero(np.diff(counts.indptr) > 1)
    typical = (classes @ sizes / classes.sum(axis=1))[several // periods]
    single = np.flatnonzero(system.model.integer)
    own_family = np.cumsum(system.before[single] == single) + len(classes)
    return Disjunctions(
        csr_array(vstack([counts[several], eye_array(columns, format="csr")[single]])),
        np.append(several // periods, own_family),
        np.append(typical, system.megawatts[single]),
        len(several),
    )


class Pseudocosts:
    """What branching down and up has gained per unit of change (Bénichou et al. 1971)."""

    def __init__(self, sums: Disjunctions, usual_price: float) -> None:
        self._megawatts, self._first = sums.megawatts, _FIRST_GAIN * usual_price
        self._promise = np.where(np.arange(len(sums.family)) < sums.counts, *_PROMISE)
        self._gains, self._trials = np.zeros((2, len(sums.family))), np.zeros(len(sums.family))

    def known(self, at: Ints) -> Bools:
        return self._trials[at] > 0

    def record(self, disjunction: int, gains: Floats) -> None:
        self._gains[:, disjunction] += gains
        self._trials[disjunction] += 1

    def of(self, at: Ints) -> Floats:
        """One that is not known is guessed from what the others have gained per MW."""
        trials = 2 * self._trials.sum()
        per_mw = (self._gains / self._megawatts).sum() / trials if trials else self._first
        guess = per_mw * self._megawatts[at] * self._promise[at]
        return np.where(self.known(at), self._gains[:, at] / np.maximum(self._trials[at], 1), guess)


def _capacities(problem: Problem, case: Case) -> Floats:
    """The most output under each of the problem's decisions."""
    sizes = [unit.power_output_maximum for unit in case.thermal_generators.values()]
    for plant, states in problem.configuration_shares(np.zeros(len(problem.model.cost))).items():
        known = case.combined_cycle_plants[plant].configurations
        curves = [known[state].piecewise_production if state in known else [] for state in states]
        sizes += [max((point.mw for point in curve), default=0.0) for curve in curves]
    return np.array(sizes, dtype=float)


def _size_classes(sizes: Floats, ratio: float) -> list[Bools]:
    classes, left = [], sizes > 0
    while left.any():
        classes.append(left & (sizes * max(ratio, 1) >= sizes[left].max()))
        left = left & ~classes[-1]
    return classes
