"""What a solution method is given, the class that it fills in, and the simplest one."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import TypeVar

from pydantic import JsonValue

from bench.basics.deadline import Deadline, Progress
from bench.solvers import Settings, Solver
from bench.solving.screening import screened_limits
from bench.solving.search import Search
from bench.solving.trajectory import TrajectoryPoint
from bench.storage.records import Preparation, RunSpec
from cases import Case, InputError
from formulations import FlowLimit, Problem, Variant, build
from formulations.common.parts import fault_of
from formulations.outside.joining import Written

_Kind = TypeVar("_Kind")


class Job:
    """One case under one variant, for one solver. `problem` has the preparation's flow rows."""

    def __init__(
        self,
        case: Case,
        spec: RunSpec,
        preparation: Preparation,
        variant: Variant,
        solver: Solver,
        *,
        log_path: Path | None = None,
        memory_gb: float | None = None,
        watch: Deadline | None = None,
        relaxed: bool = False,
    ) -> None:
        self.case, self.spec, self.preparation = case, spec, preparation
        self.variant, self.solver, self.watch = variant, solver, watch or Deadline()
        self._relaxed = relaxed
        self._written: Written | None = None
        self.settings = Settings(
            gap=min(spec.gaps),
            time_limit=spec.time_limit,
            threads=spec.threads,
            seed=spec.seed,
            options=spec.options,
            log_path=log_path,
            memory_gb=memory_gb,
        )
        self.keep: Callable[[TrajectoryPoint], None] | None = None
        if log_path:
            log_path.parent.mkdir(parents=True, exist_ok=True)
        self.watch.tell(Progress("build"))
        started = perf_counter()
        self.problem = self.build([])
        self.build_time = perf_counter() - started

    def build(self, added: Sequence[FlowLimit]) -> Problem:
        """The problem with these flow rows as well as the preparation's."""
        problem = build(
            self.case,
            self.variant,
            flow_limits=[*self.preparation.flow_limits, *added],
            commitments=self.preparation.commitments,
            written=self._written,
        )
        self._written = problem.written
        return replace(problem, model=problem.model.relaxed()) if self._relaxed else problem

    def search(self) -> Search:
        """A search that has not begun, with the time that is left for it."""
        settings = replace(self.settings, time_limit=self.watch.limit(self.settings.time_limit))
        followed = self.watch.on_progress or self.keep
        return Search(
            self.solver, settings, self.build, on_moment=self._report if followed else None
        )

    def _report(self, moment: TrajectoryPoint) -> None:
        if self.keep:
            self.keep(moment)
        self.watch.tell(
            Progress("solve", moment.time, moment.objective, moment.bound, moment.nodes)
        )


class Method(ABC):
    """A way to use a solver. Subclass it, name it, and pass an instance to `register_method`."""

    name: str
    description: str = ""
    # What a reader of its times has to know. Reports print it under their tables.
    note: str = ""
    # Its preparation cuts schedules off, so that its models' LP values bound nothing.
    restricts: bool = False
    # It solves the relaxation and finds the flow rows on its own clock, so a run does neither.
    self_contained: bool = False
    # Its solves follow from the solver's answers alone, so a killed run can be played again.
    # Any other method's run is recovered from the moments that its search has passed.
    replayable: bool = False
    serves_approximations: bool = True
    # It needs no knowledge of which columns and rows are whose, as an outside model gives none.
    serves_programs: bool = False

    def prepare(self, case: Case, watch: Deadline) -> Preparation:
        """The work that all variants share. By default, choosing the flow rows."""
        return Preparation(flow_limits=screened_limits(case, watch))

    @abstractmethod
    def solve(self, job: Job) -> Search:
        """Take `job.search()` to its end, and return it."""

    def stored_parameters(self) -> dict[str, JsonValue]:
        """What each run's record keeps as `method_parameters`."""
        return {}

    def checked(self, step: str, result: object, kind: type[_Kind]) -> _Kind:
        """The result of `prepare` or `solve`, or an InputError with the file and line of it."""
        if isinstance(result, kind):
            return result
        found = "nothing" if result is None else f"a {type(result).__name__}"
        text = f"of the method {self.name} returns {found}. Return a {kind.__name__}"
        raise fault_of(getattr(self, step), text)

    def check_variant(self, variant: Variant) -> None:
        """Raise InputError for a variant that this method cannot serve."""
        if not variant.exact and not self.serves_approximations:
            raise InputError(
                f"{variant.name} is an approximation of the plants, which the method {self.name} "
                "cannot serve. Use the method direct for it."
            )
        if variant.program and not self.serves_programs:
            raise InputError(
                f"{variant.name} is an outside program, and the method {self.name} needs a "
                "model's structure. Use the method direct for it."
            )


class Direct(Method):
    name = "direct"
    description = "the whole model goes to the solver"
    replayable = True
    serves_programs = True

    def solve(self, job: Job) -> Search:
        return job.search().run(job.problem)
