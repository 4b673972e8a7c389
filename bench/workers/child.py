"""What is sent to a watched process, how it carries that out, and what comes back."""

import ctypes
import errno
import faulthandler
import os
import pickle
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from bench.basics.memory import lacks_memory
from bench.plugins import PluginSource, load_sources
from bench.plugins.faults import CURE, PluginError, PluginWarning, fault_of
from bench.storage.records import Machine, Status
from formulations.outside.program import ProgramError

_PR_SET_PDEATHSIG = 1
_LONGEST_MESSAGE = 500


@dataclass(frozen=True)
class Task:
    """`call` is a pickled function of one `Context`. It is unpickled after the plugins load.

    `salvage` is the recovery: a function of the `Ending` and the `Context`. It follows a call that
    was ended for its time or memory. Its value, unless it is None, becomes the task's.
    """

    call: bytes
    plugins: list[PluginSource] = field(default_factory=list)
    seconds: float | None = None
    memory_gb: float | None = None
    salvage: bytes | None = None


@dataclass(frozen=True)
class Ending:
    """How a task ended: with its `value`, or with a `failure` and a message that explains it.

    `progress` is what the task reported on its way. `log` is what has to be added to the log file.
    `error` is the exception, if it is one that must stop the sweep. `plugin_fault` is for the
    terminal, if the failure is a plugin's mistake. `worker` is a Dask worker's address.
    """

    machine: Machine
    value: Any = None
    failure: Status | None = None
    message: str | None = None
    error: Exception | None = None
    progress: list[Any] = field(default_factory=list)
    peak_memory_gb: float | None = None
    log: bytes = b""
    plugin_fault: str | None = None
    worker: str = ""

    def announced(self) -> "Ending":
        """Itself, after a warning of a plugin's mistake."""
        if self.plugin_fault:
            warnings.warn(self.plugin_fault, PluginWarning, stacklevel=1)
        return self


@dataclass(frozen=True)
class Context:
    """Where a task writes its log, and a folder and a way to report that outlive its process."""

    log_path: Path | None
    scratch: Path
    report: Callable[[Any], None]


def carry_out(
    task: Task,
    killed: Ending | None,
    log_path: Path | None,
    output: Path,
    pipe: Connection,
    inherited: Sequence[int],
) -> None:
    """Send ("progress", value) any number of times, then ("end", fields of an Ending).

    Given the ending of a process that was `killed`, carry out the task's recovery.
    """
    _isolate(output, inherited)
    lock = threading.Lock()

    def send(kind: str, value: object) -> None:
        with lock:
            pipe.send((kind, value))

    try:
        load_sources(task.plugins)
        context = Context(log_path, output.parent, lambda progress: send("progress", progress))
        if killed and task.salvage:
            ending = {"value": pickle.loads(task.salvage)(killed, context)}
        else:
            ending = {"value": pickle.loads(task.call)(context)}
    except BaseException as error:
        with suppress(OSError):
            traceback.print_exc()
        ending = _failure(error)
    with suppress(OSError, ValueError):
        sys.stdout.flush()
        sys.stderr.flush()
    send("end", ending)
    os._exit(0)


def disk_is_full(error: BaseException | None) -> bool:
    """Whether this error, or one that led to it, is a full disk or quota."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return True
        error = error.__context__
    return False


def _isolate(output: Path, inherited: Sequence[int]) -> None:
    for descriptor in inherited:
        os.close(descriptor)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform != "win32":
        # A group of its own lets the watchdog end whatever a solver starts.
        os.setpgid(0, 0)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with suppress(OSError):
            # When memory runs out, the kernel takes the solve and spares the sweep.
            Path("/proc/self/oom_score_adj").write_text("1000")
    with output.open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    faulthandler.enable(2)


def _failure(error: BaseException) -> dict[str, Any]:
    if disk_is_full(error):
        return {"error": OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))}
    fault = fault_of(error)
    if fault is None and isinstance(error, ProgramError):
        fault = PluginError("registered in Python", str(error), "")
    if fault:
        problem = " ".join(fault.problem.split())[:_LONGEST_MESSAGE]
        message = f"{problem} ({Path(fault.place).name}). {CURE}"
        return {"failure": Status.CRASHED, "message": message, "plugin_fault": str(fault)}
    frame = traceback.extract_tb(error.__traceback__)[-1]
    text = " ".join(str(error).split())[:_LONGEST_MESSAGE]
    place = f"{Path(frame.filename).name}, line {frame.lineno}"
    return {
        "failure": Status.OUT_OF_MEMORY if lacks_memory(error) else Status.CRASHED,
        "message": f"{type(error).__name__}{': ' if text else ''}{text} ({place})",
    }
