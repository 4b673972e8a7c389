"""The state of one guided search: its clock, best schedule and bound."""

import math
from dataclasses import replace
from time import perf_counter

from bench.basics.deadline import Progress
from bench.basics.gaps import meets_gap, rounding
from bench.basics.memory import peak_memory_gb
from bench.basics.work import WorkClock
from bench.decomposition.blocks import BlockModel
from bench.solving.methods.base import Job
from bench.solving.methods.guided.parameters import DEFAULTS, GuidedParameters
from bench.solving.trajectory import Incumbent
from bench.storage.records import Status
from formulations.ir import Floats


class SearchState:
    """The clock began when the model's build did. `best` is in the system's columns."""

    def __init__(self, job: Job, parameters: GuidedParameters = DEFAULTS) -> None:
        self.parameters = parameters
        self.job, self._started = job, perf_counter() - job.build_time
        limit = job.settings.time_limit
        deadline = min(job.watch.deadline, self._started + limit if limit else job.watch.deadline)
        threads = job.settings.threads
        self.watch = replace(job.watch, deadline=deadline, clock=WorkClock(), threads=threads)
        self.search = job.search()
        if (left := self.watch.limit()) is not None:
            seconds = min(self.time + left, limit or self.time + left)
            self.search.settings = replace(job.settings, time_limit=seconds)
        self.system = BlockModel(job.problem)
        self.best: Floats | None = None
        self._told = ("", 0.0)

    @property
    def time(self) -> float:
        return perf_counter() - self._started

    @property
    def work(self) -> float:
        """The deterministic time, by which all but the time limit is budgeted."""
        return self.watch.clock.seconds

    @property
    def cutoff(self) -> float:
        """The bound that would prove the best schedule to be within the gap."""
        if (cost := self.search.end.objective) is None:
            return math.inf
        return cost - self.search.settings.gap * abs(cost) - rounding(cost) / 2

    @property
    def ending(self) -> Status | None:
        """Why the search should go no further, if it should not."""
        end, settings = self.search.end, self.search.settings
        if meets_gap(end.objective, end.bound, settings.gap):
            return Status.OPTIMAL
        if settings.memory_gb is not None and peak_memory_gb() >= settings.memory_gb:
            return Status.OUT_OF_MEMORY
        return Status.TIME_LIMIT if self.watch.over else None

    @property
    def missing(self) -> float:
        """The dollars by which the gap is missed."""
        bound = self.search.end.bound
        return math.inf if bound is None else self.cutoff - bound

    def finish(self) -> None:
        """End the search short of the whole model."""
        self.search.status = self.ending or Status.STOPPED
        self.search.added = list(self.system.flows.limits)
        self.search.note(self.time)

    def offer(self, x: Floats, time: float | None = None) -> None:
        """Keep a solution that is whole and meets all but lazy rows, if it is legal and better."""
        cost, known = self.system.cost(x), self.search.end.objective
        if (known is None or cost < known - rounding(0)) and self.system.kept_by(x):
            self.best = x
            incumbent = Incumbent(cost, self.job.problem, x[: self.system.columns])
            self.search.note(
                self.time if time is None else min(time, self.time), incumbent=incumbent
            )

    def tell(self, step: str) -> None:
        if step != self._told[0] or self.time >= self._told[1] + 1:
            self._told, end = (step, self.time), self.search.end
            self.watch.tell(Progress("solve", self.time, end.objective, end.bound, end.nodes, step))
