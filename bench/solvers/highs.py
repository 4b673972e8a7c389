"""HiGHS, through highspy."""

import math
import os
import re
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from bench.solvers.base import Recorder, Settings, SolverResult
from bench.solvers.native import NativeSolver, Root
from bench.storage.records import OptionValue, Status
from formulations.ir import Floats, Model

if TYPE_CHECKING:
    from highspy import Highs

_FEASIBLE = 2
# The work of a round of cuts, for each pair of a row and a nonzero.
_ROUND_SECONDS, _FEWEST_ROUNDS = 4e-10, 4
_PRESOLVED = (
    r"Solving MIP model with:\s+(?P<rows>\d+) rows?\s+(?P<columns>\d+) cols? "
    r"\((?P<binaries>\d+) binary, (?P<integers>\d+) integer.*\s+(?P<nonzeros>\d+) nonzero"
)
_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kTimeLimit": Status.TIME_LIMIT,
    "kInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kUnboundedOrInfeasible": Status.UNBOUNDED,
    "kMemoryLimit": Status.OUT_OF_MEMORY,
    "kObjectiveTarget": Status.STOPPED,
    "kObjectiveBound": Status.STOPPED,
    "kIterationLimit": Status.STOPPED,
    "kSolutionLimit": Status.STOPPED,
    "kInterrupt": Status.STOPPED,
    "kHighsInterrupt": Status.STOPPED,
}


def load(model: Model, options: Mapping[str, OptionValue] | None = None) -> "Highs":
    """A HiGHS instance that holds the model. It is quiet and has one thread, unless told."""
    import highspy

    highs = _quiet()
    # HiGHS sizes its thread pool at the first solve, and refuses any other size until a reset.
    highs.resetGlobalScheduler(True)
    for name, value in {"threads": 1, **(options or {})}.items():
        highs.setOptionValue(name, value)
    matrix = model.matrix
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        model.offset,
        model.cost,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        matrix.indptr.astype(np.int32, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
        model.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model: a number in it is too large or not a number")
    return highs


def _quiet() -> "Highs":
    from highspy import Highs

    highs = Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    return highs


class HighsSolver(NativeSolver):
    name = "highs"
    install_hint = "pip install highspy"
    reentrant = True
    reserved: ClassVar = {
        "gap": ("mip_rel_gap", "mip_abs_gap", "objective_target", "objective_bound"),
        "time limit": ("time_limit",),
        "threads": ("threads",),
        "seed": ("random_seed",),
        "log": ("output_flag", "log_to_console", "log_file"),
        "model": ("solve_relaxation",),
    }

    def version(self) -> str | None:
        try:
            return _quiet().version()
        except ImportError:
            return None

    def option_defaults(self) -> dict[str, OptionValue]:
        highs = _quiet()
        # The options object lacks the advanced ones, but a file of options lists them all.
        with TemporaryDirectory() as folder:
            listing = Path(folder, "options.txt")
            highs.writeOptions(str(listing))
            names = re.findall(r"^(\w+) *=", listing.read_text(), re.MULTILINE)
        names += [name for name in dir(highs.getOptions()) if not name.startswith("_")]
        found = {name: highs.getOptionValue(name) for name in names}
        return {name: value for name, (status, value) in found.items() if status.name == "kOk"}

    def accepts(self, name: str, value: OptionValue) -> bool:
        return _quiet().setOptionValue(name, value).name == "kOk"

    def optimise(self, model: Model, settings: Settings) -> SolverResult:
        recorder, root = Recorder(settings), Root(_PRESOLVED, "B&B Tree")
        is_mip = bool(model.integer.any())
        highs = load(model, _options(settings, is_mip))
        if settings.start is not None:
            _start_from(highs, settings.start)
        try:
            with raised_afterwards() as errors, ExitStack() as stack:
                if is_mip:
                    read = stack.enter_context(log_taken_over(highs, settings.log_path, root))
                    follow(highs, recorder, root, read, errors, _root_rounds(model, settings))
                recorder.start()
                highs.run()
                recorder.stop()
        finally:
            highs.resetGlobalScheduler(True)
            highs.setOptionValue("log_file", "")

        ending, info = highs.getModelStatus(), highs.getInfo()
        status = _STATUSES.get(ending.name, Status.CRASHED)
        found = status is Status.OPTIMAL or info.primal_solution_status == _FEASIBLE
        counts = (info.simplex_iteration_count, info.ipm_iteration_count)
        solution = highs.getSolution()
        result = recorder.result(
            status,
            objective=info.objective_function_value,
            bound=info.mip_dual_bound if info.valid else None,
            x=solution.col_value if found else None,
            nodes=info.mip_node_count,
            iterations=sum(max(count, 0) for count in counts),
            message=f"HiGHS ended with: {highs.modelStatusToString(ending)}",
        )
        if is_mip:
            return root.added_to(result, branched=result.nodes > 1)
        return replace(result, duals=np.array(solution.row_dual) if solution.dual_valid else None)


def _root_rounds(model: Model, settings: Settings) -> float:
    """HiGHS has no option to end its cuts, but offers to stop between their rounds."""
    each = _ROUND_SECONDS * model.size.rows * model.size.nonzeros
    return _FEWEST_ROUNDS + settings.root_work / each if settings.root_work and each else math.inf


def _start_from(highs: "Highs", start: Floats) -> None:
    from highspy import HighsSolution

    solution = HighsSolution()
    solution.col_value = start.tolist()
    highs.setSolution(solution)


def _options(settings: Settings, is_mip: bool) -> dict[str, OptionValue]:
    options = {
        **settings.options,
        # It names an LP algorithm, and given one, older versions drop a MILP's integrality.
        **({"solver": "choose"} if is_mip else {}),
        "log_to_console": False,
        # On even with no file, since the callback for log lines is silent without it.
        "output_flag": True,
        "log_file": str(settings.log_path or ""),
        "mip_rel_gap": settings.gap,
        "threads": settings.threads,
        "random_seed": settings.seed,
        "time_limit": settings.time_limit,
        "objective_target": settings.target,
    }
    return {name: value for name, value in options.items() if value is not None}


@contextmanager
def log_taken_over(
    highs: "Highs", path: Path | None, root: Root
) -> Iterator[Callable[[str], None]]:
    """Older versions call back with the log only if they have a file, and then leave it empty."""
    highs.setOptionValue("log_file", os.devnull)
    with Path(path or os.devnull).open("a", buffering=1, encoding="utf-8") as file:

        def read(text: str) -> None:
            root.read(text)
            file.write(text)

        yield read


@contextmanager
def raised_afterwards() -> Iterator[list[BaseException]]:
    """Collect exceptions, Ctrl-C among them: HiGHS takes one in a callback for its own failure."""
    errors: list[BaseException] = []
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, lambda *_: errors.append(KeyboardInterrupt()))
    try:
        yield errors
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if errors:
        raise errors[0]


def follow(
    highs: "Highs",
    recorder: Recorder,
    root: Root,
    read: Callable[[str], None],
    errors: list[BaseException],
    root_rounds: float = math.inf,
) -> None:
    from highspy._core.cb import HighsCallbackType as Event

    found, may_stop = int(Event.kCallbackMipImprovingSolution), int(Event.kCallbackMipInterrupt)
    logged = int(Event.kCallbackLogging)

    def observe(event: Any, message: str, data: Any, answer: Any, _: object) -> None:
        nonlocal root_rounds
        try:
            if int(event) == logged:
                read(message)
                return
            nodes = data.mip_node_count
            if int(event) == found:
                recorder.incumbent(data.objective_function_value, data.mip_solution, nodes)
            root_rounds -= int(event) == may_stop and not nodes
            recorder.bound(data.mip_dual_bound, nodes)
            root.see(data.mip_dual_bound, branched=nodes > 1)
        except BaseException as error:
            errors.append(error)
        if int(event) == may_stop and (errors or root_rounds < 0 or recorder.must_stop()):
            answer.user_interrupt = True

    highs.setCallback(observe, None)
    for event in (found, may_stop, logged, int(Event.kCallbackMipLogging)):
        highs.startCallbackInt(event)
