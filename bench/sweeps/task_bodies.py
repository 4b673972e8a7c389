"""The tasks of a sweep, as they are carried out in a watched process."""

import pickle
import time
from contextlib import closing, suppress
from functools import partial
from typing import NamedTuple

from bench.plugins import plugin_faults
from bench.solvers import get_solver, register_solver
from bench.solving.methods import get_method, register_method
from bench.solving.preparation import prepare
from bench.solving.run import RunResult, recovered, run
from bench.storage.records import Outcome, Preparation, RunSpec, Status
from bench.sweeps.recovery import Journalling, Replay, unfinished
from bench.workers.child import Context, Ending
from cases import InputError
from cases.loading import schedule_json
from formulations import UnhandledRule, build, get_variant, register_variant

# A search stops short of the memory limit if it can, so that the solver confirms its bound.
_SEARCH_MEMORY_SHARE = 0.9
_JOURNAL = "journal"


class Parcel(NamedTuple):
    """A case, variant, solver and method, each pickled once for all the tasks that need it.

    The last three travel because a script or notebook may have registered them.
    """

    case: bytes = b""
    variant: bytes | None = None
    solver: bytes | None = None
    method: bytes | None = None

    def register(self) -> None:
        for packed, register in (
            (self.variant, register_variant),
            (self.solver, register_solver),
            (self.method, register_method),
        ):
            # A built-in one is there already, and is refused.
            with suppress(InputError):
                if packed is not None:
                    register(pickle.loads(packed))


class Built(NamedTuple):
    """A model's digest, and the seconds that building it took."""

    digest: str
    seconds: float


class Solved(NamedTuple):
    """A run's result. `schedule` is the text of a file that `verify` reads."""

    outcome: Outcome
    solver_version: str | None
    model_digest: str | None = None
    schedule: bytes | None = None


def solver_version(parcel: Parcel, engine: str, context: Context) -> str | None:
    parcel.register()
    return get_solver(engine).version()


def prepare_case(parcel: Parcel, method: str, context: Context) -> Preparation | InputError:
    parcel.register()
    try:
        with plugin_faults():
            return prepare(pickle.loads(parcel.case), method)
    except InputError as error:
        return error


def build_model(
    parcel: Parcel, name: str, preparation: Preparation, context: Context
) -> Built | str:
    """The model or, if the variant refuses one of the case's rules, its reason."""
    parcel.register()
    started = time.perf_counter()
    try:
        problem = build(
            pickle.loads(parcel.case),
            get_variant(name),
            flow_limits=preparation.flow_limits,
            commitments=preparation.commitments,
        )
    except UnhandledRule as refusal:
        return str(refusal)
    return Built(problem.digest(), time.perf_counter() - started)


def solve(
    parcel: Parcel, spec: RunSpec, preparation: Preparation, expected: str | None, context: Context
) -> Solved:
    version = solver_version(parcel, spec.engine, context)
    if version not in (None, expected):
        message = (
            f"skipped, because this worker has {spec.engine} {version} "
            f"and the sweep began with {expected or 'none'}"
        )
        return Solved(unfinished(spec, Status.SKIPPED, message), None)
    journal = context.scratch / _JOURNAL
    make_run = partial(
        run,
        pickle.loads(parcel.case),
        spec,
        preparation,
        log_path=context.log_path,
        on_progress=context.report,
        memory_gb=spec.memory_limit_gb and spec.memory_limit_gb * _SEARCH_MEMORY_SHARE,
    )
    if not get_method(spec.method).replayable:
        return _solved(spec, make_run(checkpoints=journal), version)
    with closing(Journalling(get_solver(spec.engine), journal)) as solver:
        return _solved(spec, make_run(solver=solver), version)


def recover(
    parcel: Parcel,
    spec: RunSpec,
    preparation: Preparation,
    version: str | None,
    killed: Ending,
    context: Context,
) -> Solved | None:
    """Judge what a search had found by the time it was killed, if it had found a schedule."""
    assert killed.failure is not None
    if not killed.progress or killed.progress[-1].phase != "solve":
        return None
    parcel.register()
    case, journal = pickle.loads(parcel.case), context.scratch / _JOURNAL
    if get_method(spec.method).replayable:
        replay = Replay(journal, killed.failure)
        result = run(case, spec, preparation, solver=replay) if replay.has_incumbent else None
    else:
        result = recovered(case, spec, preparation, journal, killed.failure)
    if result is None:
        return None
    known = {
        "message": f"solve: {killed.message}",
        "peak_memory_gb": killed.peak_memory_gb,
        "iterations": None,
    }
    return _solved(spec, result._replace(outcome=result.outcome.model_copy(update=known)), version)


def _solved(spec: RunSpec, result: RunResult, version: str | None) -> Solved:
    schedule = None
    if result.schedule is not None:
        offers = get_variant(spec.formulation).offers
        # An approximation's schedule is redispatched, and its objective does not price that.
        objective = None if result.outcome.approximate else result.outcome.objective
        schedule = schedule_json(result.schedule, objective, offers)
    return Solved(result.outcome, version, result.model_hash, schedule)
