"""Which kind of step to take next."""

import numpy as np


class Portfolio:
    """Shares work among steps by their recent gain per work, as adaptive LNS does (Hendel 2022).

    Each is due again after its work over its weight, as in stride scheduling. The weight is its
    `share` times the sum of `least_weight` and its rate of gain as a part of the best rate.
    A step with no share is never due.
    """

    def __init__(self, shares: list[float], memory: float, least_weight: float) -> None:
        self._shares, self._memory, self._least = shares, memory, least_weight
        self._gain, self._work = np.zeros((2, len(shares)))
        self._due = np.where(np.array(shares) > 0, 0, np.inf)

    def next(self) -> int:
        return int(self._due.argmin())

    def record(self, step: int, gain: float, work: float) -> None:
        # A step that found nothing to do must still lose its turn.
        work = max(work, 1e-3)
        self._gain[step] = self._memory * self._gain[step] + max(gain, 0)
        self._work[step] = self._memory * self._work[step] + work
        rates = np.divide(self._gain, self._work, np.zeros(len(self._due)), where=self._work > 0)
        weight = self._least + rates[step] / (rates.max() or 1)
        self._due[step] += work / (weight * self._shares[step])
