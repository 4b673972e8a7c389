"""Packs a sweep's tasks, sets their deadlines, and hands them to a pool."""

import math
import pickle
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial
from typing import TypeVar

import cloudpickle

from bench.plugins import loaded_sources
from bench.solvers import get_solver
from bench.solving.methods import get_method
from bench.storage.records import Preparation, RunSpec
from bench.sweeps import task_bodies as work
from bench.sweeps.plan import Plan
from bench.workers.child import Context, Ending, Task
from bench.workers.pool import Pool
from formulations import get_variant

# The root LP and the solve may each take the time limit, and solvers overshoot.
_LIMITS_PER_RUN = 3
_GRACE_SECONDS = 20.0
# Loading and verifying grow with the model, as building does.
_BUILDS_PER_RUN = 30
_BUILD_SECONDS = 120.0
# An approximation's schedule is redispatched at each gap and at the end, off its clock.
_REDISPATCH_SECONDS = 120.0
# Prices are settled after their time limit, by solving each owner's own problem.
_SETTLEMENT_SECONDS = 600.0
_PREPARATION_SECONDS = 6 * 3600.0
_POLL_SECONDS = 1.0
_Name = TypeVar("_Name", bound=Hashable)


class OutOfTime(Exception):
    """The deadline passed while tasks were still going."""


class Dispatcher:
    """Makes the tasks of one plan, and collects their endings until a monotonic `deadline`."""

    def __init__(self, plan: Plan, pool: Pool, deadline: float = math.inf) -> None:
        self.pool, self._deadline = pool, deadline
        self._study = plan.study
        self._plugins = loaded_sources()
        self._method = _packed(get_method(plan.study.method))
        self._cases = {name: pickle.dumps(case) for name, case in plan.cases.items()}

    def version_task(self, engine: str) -> Task:
        parcel = work.Parcel(solver=_packed(get_solver(engine)))
        return Task(
            pickle.dumps(partial(work.solver_version, parcel, engine)),
            self._plugins,
            _BUILD_SECONDS,
        )

    def preparation_task(self, case: str) -> Task:
        parcel = work.Parcel(self._cases[case], method=self._method)
        call = partial(work.prepare_case, parcel, self._study.method)
        return self._task(call, _PREPARATION_SECONDS)

    def build_task(self, case: str, formulation: str, preparation: Preparation) -> Task:
        variant = get_variant(formulation)
        parcel = work.Parcel(self._cases[case], _packed(variant))
        # A program's own limit comes first, and says better what went wrong.
        seconds = _BUILD_SECONDS + (variant.program.timeout if variant.program else 0)
        return self._task(partial(work.build_model, parcel, formulation, preparation), seconds)

    def variant_task(
        self, body: Callable[[work.Parcel, str, Context], object], formulation: str
    ) -> Task:
        """Work on a variant alone, which the limits on a run do not bind."""
        call = partial(body, work.Parcel(variant=_packed(get_variant(formulation))), formulation)
        return Task(pickle.dumps(call), self._plugins, _PREPARATION_SECONDS)

    def case_task(
        self, body: Callable[[work.Parcel, str, Context], object], case: str, formulation: str
    ) -> Task:
        """Other work on a case under a variant, within the limits on a run."""
        parcel = work.Parcel(self._cases[case], _packed(get_variant(formulation)))
        return self._task(partial(body, parcel, formulation), _SETTLEMENT_SECONDS)

    def run_task(
        self, spec: RunSpec, preparation: Preparation, version: str | None, build_seconds: float
    ) -> Task:
        variant, solver = get_variant(spec.formulation), get_solver(spec.engine)
        parcel = work.Parcel(
            self._cases[spec.case], _packed(variant), _packed(solver), self._method
        )
        call = partial(work.solve, parcel, spec, preparation, version)
        redispatching = 0.0 if variant.exact else _REDISPATCH_SECONDS * (len(spec.gaps) + 1)
        task = self._task(
            call, _GRACE_SECONDS + _BUILDS_PER_RUN * build_seconds + redispatching, spec
        )
        return replace(task, salvage=pickle.dumps(partial(work.recover, *call.args)))

    def each(
        self,
        makers: Mapping[_Name, Callable[[], Task]],
        progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> Iterator[tuple[_Name, Ending]]:
        """Carry out tasks side by side, and yield each as it ends. `progress` hears every poll."""
        waiting = deque(makers)
        going: dict[Future[Ending], _Name] = {}
        while waiting or going:
            room = self.pool.capacity()
            while waiting and len(going) < room:
                name = waiting.popleft()
                going[self.pool.submit(makers[name]())] = name
            progress(len(makers) - len(waiting) - len(going), len(makers))
            yield from self.ended(going)

    def ended(self, going: dict[Future[Ending], _Name]) -> Iterator[tuple[_Name, Ending]]:
        """Wait a moment, then take the tasks that have ended out of `going`."""
        if time.monotonic() >= self._deadline:
            raise OutOfTime
        for future in wait(going, _POLL_SECONDS, FIRST_COMPLETED).done:
            ending = self.pool.result(future)
            if ending.error is not None:
                raise ending.error
            yield going.pop(future), ending

    def _task(
        self, call: Callable[[Context], object], allowance: float, spec: RunSpec | None = None
    ) -> Task:
        limits = spec or self._study
        seconds = limits.time_limit and _LIMITS_PER_RUN * limits.time_limit + allowance
        return Task(pickle.dumps(call), self._plugins, seconds, limits.memory_limit_gb)


def _packed(registered: object) -> bytes | None:
    try:
        packed: bytes = cloudpickle.dumps(registered)
    except Exception:
        # It holds a handle or a lock. If a plugin registered it, the watched process has its own.
        return None
    return packed
