"""Where a solve is, and how much is left of the limit on the whole of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Literal, NamedTuple

from bench.basics.work import WorkClock

Phase = Literal["prepare", "build", "root LP", "solve", "verify"]

# Solvers take no limit of 0, and this one ends a solve at once.
INSTANT = 1e-3


class Progress(NamedTuple):
    """Where a run is. Points come at most once a second, so they do not time a gap."""

    phase: Phase
    time: float | None = None
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None
    step: str | None = None


@dataclass(frozen=True)
class Deadline:
    """Passes progress on, and holds a deadline by `time.perf_counter`.

    It also has what a decomposition may use: `threads`, and work until `clock` shows `work_limit`.
    """

    on_progress: Callable[[Progress], None] | None = None
    deadline: float = math.inf
    clock: WorkClock = field(default_factory=WorkClock, compare=False)
    work_limit: float = math.inf
    threads: int = 1

    def tell(self, progress: Progress) -> None:
        if self.on_progress:
            self.on_progress(progress)

    @property
    def over(self) -> bool:
        return perf_counter() >= self.deadline or self.clock.seconds >= self.work_limit

    def limit(self, most: float | None = None) -> float | None:
        """A solver's time limit: what is left, or `most` if that is less. None is no limit."""
        left = min(self.deadline - perf_counter(), math.inf if most is None else most)
        return None if left == math.inf else max(left, INSTANT)

    def share(self, share: float) -> "Deadline":
        """The deadline of a step that may take this share of what is left."""
        now = perf_counter()
        return replace(self, deadline=now + share * (self.deadline - now))

    def within(self, seconds: float) -> "Deadline":
        return replace(self, deadline=min(self.deadline, perf_counter() + seconds))

    def for_work(self, seconds: float) -> "Deadline":
        """The deadline of a step with this much work, on a clock of its own."""
        return replace(self, clock=WorkClock(), work_limit=seconds)

    def sooner(self, seconds: float) -> "Deadline":
        return replace(self, deadline=self.deadline - seconds)


NEVER = Deadline()
