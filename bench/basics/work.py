"""A deterministic clock, and threads whose results do not depend on their timing."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from math import sqrt
from os import getpid
from threading import Lock
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_TICKS_A_SECOND = 10**9
_ADDING = Lock()


class WorkClock:
    """Counts work in "seconds" that follow from sizes and iterations, as CPLEX's ticks do.

    The rates are fitted to HiGHS on one core, and are mostly right to a factor of three.
    """

    def __init__(self) -> None:
        # Whole numbers add up to the same in any order.
        self._ticks = 0

    @property
    def seconds(self) -> float:
        return self._ticks / _TICKS_A_SECOND

    def add(self, seconds: float) -> None:
        with _ADDING:
            self._ticks += round(seconds * _TICKS_A_SECOND)


def lp_work(nonzeros: int, iterations: int) -> float:
    return 1e-3 + 2.5e-7 * (nonzeros + iterations * sqrt(nonzeros))


def milp_work(nonzeros: int, iterations: int) -> float:
    return 1e-2 + 12 * lp_work(nonzeros, iterations)


def side_by_side(
    function: Callable[[_Item], _Result], items: Iterable[_Item], threads: int
) -> list[_Result]:
    """The results in the items' order. HiGHS and the unit pricer let other threads run."""
    return list((map if threads == 1 else _pool(threads, getpid()).map)(function, items))


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork leaves the threads behind."""
    return ThreadPoolExecutor(threads)
