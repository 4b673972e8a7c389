"""One owner's inequality: found near the LP's fractions, rounded, and proved as it is printed."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bench.basics.deadline import Deadline
from bench.decomposition.lp import UnsolvedError
from bench.solvers import Settings, get_solver
from bench.storage.records import Status
from bench.tightness.bounds import Relaxed
from bench.tightness.local_cuts import restricted, separate, windows
from bench.tightness.shares import HALF_A_CENT, block_of
from cases.model import Data
from formulations.ir import Floats, Model, Owner
from formulations.ir.export import names_of

DECIMALS = 4
# A proof is a solver's word, so there are two.
PROVERS = ("highs", "scip")
# What the solvers' tolerances may add to a maximum, per unit of the largest term.
_SLACK = 1e-8
_FRACTIONAL = 1e-6
# So many inequalities that raise the bound, or so many of any kind, are enough to choose from.
_ENOUGH_THAT_PAY, _ENOUGH = 3, 12
# With one inequality in hand, the search ends after this share of its time.
_SHARE_ONCE_FOUND = 0.2


class Inequality(Data):
    """The sum of `terms`, a coefficient per column name, is at most `upper`.

    The LP's point has `lp_values` in those columns. `maximum` is the proved limit of the left side,
    over the legal schedules if `legal`, and otherwise over those that the variant admits.
    `gain` is how far this row alone raises the LP bound.
    """

    terms: dict[str, float]
    upper: float
    lp_values: dict[str, float]
    maximum: float
    legal: bool
    gain: float

    @property
    def at_lp(self) -> float:
        return sum(value * self.lp_values[name] for name, value in self.terms.items())


class Separator:
    """Cuts the LP's point off from an owner's integer solutions in `schedules`.

    That is the LP's own model, or one that gives some of its columns the same names.
    """

    def __init__(self, lp: Relaxed, schedules: Model, owner: Owner, *, legal: bool) -> None:
        self._lp, self._legal = lp, legal
        self._block, columns = block_of(schedules, owner)
        self._names = names_of(lp.problem.model)[0]
        place = {name: column for column, name in enumerate(self._names)}
        theirs = names_of(schedules)[0]
        self._place = np.array([place.get(theirs[column], -1) for column in columns], dtype=int)
        self._shared = self._place >= 0
        self._point = np.where(self._shared, lp.x[self._place], 0.0)
        self._period = schedules.column_period[columns]

    @property
    def columns(self) -> int:
        """How many of the LP's columns an inequality may have."""
        return int(self._shared.sum())

    def best(self, search: Deadline, proof: Deadline) -> Inequality | None:
        """Of the first few that are found by the deadline, the one that raises the bound most."""
        found: list[tuple[float, Floats]] = []
        early = search.share(_SHARE_ONCE_FOUND)
        with suppress(UnsolvedError):
            for cut in self._cuts(lambda: early if found else search):
                if (upper := self._upper(cut, PROVERS[:1], proof)) is not None:
                    found.append((self._gain(cut, upper[0]), cut))
                paying = sum(gain >= HALF_A_CENT for gain, _ in found)
                if paying >= _ENOUGH_THAT_PAY or len(found) >= _ENOUGH:
                    break
        found.sort(key=lambda one: (-round(one[0], 2), np.count_nonzero(one[1])))
        for _, cut in found:
            if (upper := self._upper(cut, PROVERS, proof)) is not None:
                used = np.flatnonzero(cut)
                used = used[np.argsort(self._period[used], kind="stable")]
                names = [self._names[column] for column in self._place[used]]
                return Inequality(
                    terms=dict(zip(names, cut[used].tolist(), strict=True)),
                    upper=upper[0],
                    lp_values=dict(zip(names, (self._point[used] + 0.0).tolist(), strict=True)),
                    maximum=upper[1],
                    legal=self._legal,
                    gain=self._gain(cut, upper[0]),
                )
        return None

    def _cuts(self, watch: Callable[[], Deadline]) -> Iterator[Floats]:
        """Rounded coefficients, from the shortest runs of periods that have a cut."""
        block, point, period = self._block, self._point, self._period
        fractional = block.integer & (np.abs(point - np.rint(point)) > _FRACTIONAL)
        wanted = np.isin(np.arange(period.max(initial=0) + 1), period[fractional])
        done: list[range] = []
        # A point with no fraction can still be an illegal schedule.
        for runs in windows(wanted if wanted.any() else ~wanted):
            for run in runs:
                if any(old.start in run and old[-1] in run for old in done):
                    continue
                inside = (period >= run.start) & (period < run.stop)
                if not (usable := self._shared[inside]).any():
                    continue
                local = separate(restricted(block, inside), point[inside], usable, watch())
                if local is not None and local.any():
                    cut = np.zeros(len(point))
                    cut[inside] = local
                    done.append(range(period[cut != 0].min(), period[cut != 0].max() + 1))
                    yield self._rounded(cut)

    def _rounded(self, cut: Floats) -> Floats:
        """In MW if it has such columns, and otherwise in its smallest coefficient."""
        sizes = np.abs(cut)
        in_mw = sizes[self._block.upper - self._block.lower != 1].max(initial=0)
        return np.asarray(np.round(cut / (in_mw or sizes[sizes > 0].min()), DECIMALS))

    def _upper(
        self, cut: Floats, solvers: tuple[str, ...], watch: Deadline
    ) -> tuple[float, float] | None:
        """The right side and the maximum that proves it, if the LP's point is beyond them."""
        model, maximum = replace(self._block, cost=-cut), -math.inf
        for solver in solvers:
            result = get_solver(solver).solve(model, Settings(time_limit=watch.limit()))
            if result.status is not Status.OPTIMAL or result.objective is None:
                return None
            bound = result.objective if result.bound is None else result.bound
            maximum = max(maximum, -result.objective, -bound)
        slack = min(_SLACK * np.abs(cut).sum(), 1e-6)
        upper = math.ceil((maximum - slack) * 10**DECIMALS) / 10**DECIMALS
        return (upper, maximum + 0.0) if cut @ self._point > upper + 10**-DECIMALS else None

    def _gain(self, cut: Floats, upper: float) -> float:
        used = np.flatnonzero(cut)
        return self._lp.gain(self._place[used], cut[used], upper)
