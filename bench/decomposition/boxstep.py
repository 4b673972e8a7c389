"""The loop of column generation, stabilised by boxstep (Marsten, Hogan and Blankenship 1975)."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from bench.decomposition.lazy_rows import SPARE_MW
from bench.decomposition.lp import InfeasibleError, UnboundedError
from cases.model import Data
from formulations.ir import Bools, Floats, Model

FIRST_STEP = 0.05
# A row cannot be met if it wants this many times the usual price, and `_BEYOND` the largest cost.
HOPELESS, _BEYOND = 1e6, 1e3


class GenerationParameters(Data):
    """What is tuned in column generation."""

    # At first a price moves by at most this share of the usual energy price a round.
    first_step: PositiveFloat = FIRST_STEP
    # The same for flow rows, which come many at a time, so that their prices add up.
    first_flow_step: PositiveFloat = 0.02
    # A box whose bound was reached grows by this after a round that raised the Lagrangian bound.
    box_growth: float = Field(2.0, ge=1)
    # It grows by this if the master was exact there, since the best prices are then far outside.
    fast_box_growth: float = Field(4.0, gt=1)
    # The master counts as exact if its cost is this near the bound at its prices, relatively.
    exact_within: float = 5e-4
    # Of more than `rows_at_once` broken flow rows, this share is added, which mends most others.
    worst_share: float = Field(0.25, ge=0, le=1)
    rows_at_once: PositiveInt = 100
    # A flow row with this many MW to spare is left out until it breaks.
    spare_mw: NonNegativeFloat = SPARE_MW
    # One that has left the master this often stays, so that the rounds cannot cycle.
    most_returns: NonNegativeInt = 3
    # From this round on, few columns join the master, and the primal simplex method is quicker.
    primal_from_round: PositiveInt = 18
    # Beyond this many linking rows, the dual simplex method with steepest edges is always quicker.
    many_linking_rows: NonNegativeInt = 2000
    # If they are also this share of all rows, one LP takes over after `seeding_rounds`, which find
    # most of the lazy rows that it needs.
    whole_lp_share: NonNegativeFloat = 0.03
    seeding_rounds: PositiveInt = 2
    # In a model of `purge_from` columns, the master starts anew if its solution and the last
    # `kept_solutions` of pricing need less than `purge_share` of it. Smaller ones showed no gain.
    purge_from: NonNegativeInt = 550_000
    kept_solutions: PositiveInt = 2
    purge_share: float = Field(0.6, ge=0, lt=1)


DEFAULTS = GenerationParameters()


class MasterSolution(NamedTuple):
    """A solution, its cost, the rows' prices, and the rows whose price is at its box's bound."""

    x: Floats
    cost: float
    prices: Floats
    pressed: Bools


class ColumnGeneration(ABC):
    """Alternates a master, whose prices stay in a box around `center`, with the pricing problems.

    `bound` is the best Lagrangian bound, found at `center`, and holds at any time. `x` and `cost`
    are the master's last. `usual` is the size of an energy price.
    """

    def __init__(
        self, model: Model, prices: int, usual: float, parameters: GenerationParameters
    ) -> None:
        self.usual, self._parameters = max(usual, 1.0), parameters
        self._hopeless = max(HOPELESS * self.usual, _BEYOND * np.abs(model.cost).max(initial=0))
        self.center, self.x = np.zeros(prices), np.zeros(0)
        self._step = np.full(prices, parameters.first_step * self.usual)
        self.bound, self.cost = -np.inf, np.inf

    @abstractmethod
    def _solve_master(self) -> MasterSolution: ...

    @abstractmethod
    def _generate(self, prices: Floats) -> tuple[float, int]:
        """Price the blocks. Returns the bound, and how many columns the master gained."""

    def _separate(self) -> bool:
        """Give the master the lazy rows that `x` breaks, and say whether there were any."""
        return False

    def within(self, tolerance: float) -> bool:
        return self.cost - self.bound <= tolerance * max(abs(self.cost), 1.0)

    def iterate(self, tolerance: float) -> Iterator[None]:
        """Yield after each round, until `x` meets all rows and no column is worth adding."""
        given = self._parameters
        while self._step.max(initial=0) <= self._hopeless:
            try:
                self.x, self.cost, prices, at_bound = self._solve_master()
            except UnboundedError:
                # A column with no bound pays at every price in the box.
                self._step *= given.fast_box_growth
                continue
            broken = self._separate()
            bound, added = (self.bound, 0) if self.within(tolerance) else self._generate(prices)
            if not added or self.cost - bound <= given.exact_within * abs(self.cost):
                self._step[at_bound] *= given.fast_box_growth
            elif bound > self.bound:
                self._step[at_bound] *= given.box_growth
            self._record(prices, bound)
            yield
            if not (broken or added or at_bound.any()):
                return
        raise InfeasibleError

    def _record(self, prices: Floats, bound: float) -> None:
        if bound > self.bound:
            self.bound, self.center = bound, prices
