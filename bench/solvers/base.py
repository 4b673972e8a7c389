"""What a solver is given, what it hands back, and the class that an adapter fills in."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import numpy as np

from bench.basics.memory import peak_memory_gb
from bench.storage.records import OptionValue, Status
from cases.errors import InputError
from formulations.ir import Floats, Ints, Model, Size

Options = Mapping[str, OptionValue]

# Solvers write "no value" as 1e20, 1e75, 1e100 or infinity.
INFINITY = 1e20
MOST_THREADS = 1024
# The largest seed that every solver takes.
LARGEST_SEED = 2_000_000_000
_MEMORY_CHECK_SECONDS = 0.1


class Point(NamedTuple):
    """A moment of a solve. `x` is set at the point where the incumbent was found."""

    time: float
    objective: float | None
    bound: float | None
    nodes: int
    x: Floats | None = None


@dataclass(frozen=True)
class Settings:
    """How to solve. The solver stops at `gap`, or at an incumbent that costs `target` or less.

    `gap` is (incumbent − bound) / |incumbent|. The log is appended to `log_path`. A search
    should end, keeping its incumbent, once the process has held `memory_gb`. `start` has a value
    for each column: a MILP takes it as its first incumbent if it is feasible. A solver with no
    option that keeps its root node short should give up there after `root_work` seconds of work.
    """

    gap: float = 0.0
    time_limit: float | None = None
    threads: int = 1
    seed: int = 0
    options: Options = field(default_factory=dict)
    target: float | None = None
    log_path: Path | None = None
    on_point: Callable[[Point], None] | None = None
    memory_gb: float | None = None
    start: Floats | None = field(default=None, compare=False)
    root_work: float | None = None

    def __post_init__(self) -> None:
        # Past these ranges some solver would ignore the value, and the record would be wrong.
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"The time limit is {self.time_limit}. Give some seconds above 0.")
        if not 1 <= self.threads <= MOST_THREADS:
            raise InputError(f"{self.threads} threads cannot be used. Give 1 to {MOST_THREADS}.")
        if not 0 <= self.seed <= LARGEST_SEED:
            raise InputError(f"The seed is {self.seed}. Give one from 0 to {LARGEST_SEED}.")

    def start_for(self, model: Model) -> Floats | None:
        """The start, within the columns' bounds and with whole integers. An LP has none."""
        if self.start is None or not model.integer.any():
            return None
        start = np.asarray(self.start, dtype=np.float64)
        if start.shape != model.cost.shape or not np.isfinite(start).all():
            raise InputError(f"A start needs a number for each of the {len(model.cost)} columns.")
        start = start.clip(model.lower, model.upper)
        return np.where(model.integer, np.rint(start), start)


@dataclass(frozen=True)
class SolverResult:
    """A finished solve. `solve_time` and the trajectory's times leave out `load_time`.

    A solved LP has `duals`, the cost's change per unit rise of each row's limits, and
    `reduced_costs`, which are cost − matrixᵀ·duals. docs/solvers.md defines the last three.
    """

    status: Status
    objective: float | None = None
    bound: float | None = None
    x: Floats | None = None
    nodes: int = 0
    iterations: int | None = None
    load_time: float = 0.0
    solve_time: float = 0.0
    trajectory: Sequence[Point] = ()
    message: str | None = None
    reduced_costs: Floats | None = None
    duals: Floats | None = None
    presolved_size: Size | None = None
    root_bound: float | None = None
    work: float | None = None


def finite(value: float | None) -> float | None:
    """The value, or None for a solver's stand-in for infinity."""
    return float(value) if value is not None and abs(value) < INFINITY else None


class Recorder:
    """The clock and the trajectory of one solve.

    Create it before loading the model, call `start` just before solving and `stop` just after,
    and feed it from the solver's callbacks. It ignores whatever is no improvement.
    """

    def __init__(self, settings: Settings) -> None:
        self._on_point = settings.on_point
        self._points: list[Point] = []
        self._objective, self._bound = math.inf, -math.inf
        self._created = self._started = self._stopped = perf_counter()
        self._memory_gb, self._memory_due = settings.memory_gb, -math.inf
        self.out_of_memory = False

    def start(self) -> None:
        self._started = perf_counter()

    def stop(self) -> None:
        self._stopped = perf_counter()

    def must_stop(self) -> bool:
        """Whether memory is short, so that the callback should interrupt the solver."""
        if self._memory_gb is not None and (now := perf_counter()) >= self._memory_due:
            self._memory_due = now + _MEMORY_CHECK_SECONDS
            self.out_of_memory = peak_memory_gb() >= self._memory_gb
        return self.out_of_memory

    def improves(self, objective: float) -> bool:
        """Whether a solution of this cost is worth fetching."""
        return objective < self._objective

    def incumbent(self, objective: float, x: Sequence[float] | Floats, nodes: float) -> None:
        if self.improves(objective):
            self._objective = objective
            self._record(nodes, np.array(x, dtype=np.float64))

    def bound(self, bound: float, nodes: float) -> None:
        if bound > self._bound and abs(bound) < INFINITY:
            self._bound = bound
            self._record(nodes, None)

    def result(
        self,
        status: Status,
        *,
        objective: float | None = None,
        bound: float | None = None,
        x: Sequence[float] | Floats | None = None,
        nodes: float = 0,
        iterations: float | None = None,
        message: str | None = None,
    ) -> SolverResult:
        """The result, given the solver's final values."""
        if status in (Status.INFEASIBLE, Status.UNBOUNDED):
            objective = bound = x = None
        if self.out_of_memory and status is Status.STOPPED:
            status = Status.OUT_OF_MEMORY
            message = f"stopped at {self._memory_gb:.3g} GB, to stay within the memory limit"
        return SolverResult(
            status,
            None if x is None else finite(objective),
            finite(bound),
            None if x is None else np.array(x, dtype=np.float64),
            max(int(nodes), 0),
            None if iterations is None else int(iterations),
            self._started - self._created,
            self._stopped - self._started,
            self._points,
            message,
        )

    def _record(self, nodes: float, x: Floats | None) -> None:
        elapsed = perf_counter() - self._started
        point = Point(elapsed, finite(self._objective), finite(self._bound), int(nodes), x)
        self._points.append(point)
        if self._on_point:
            self._on_point(point)


class Solver(ABC):
    """A MILP solver. Subclass it, give it a `name`, and pass an instance to `register_solver`."""

    name: str
    # What to tell a user for whom `version` is None.
    install_hint: str = ""
    # Several threads may call `solve` at once, and then run at once.
    reentrant: bool = False

    @abstractmethod
    def version(self) -> str | None:
        """The installed version, or None if the solver is not installed."""

    @abstractmethod
    def solve(self, model: Model, settings: Settings) -> SolverResult:
        """Minimise the model, which may be an LP, and print nothing."""

    def check_options(self, options: Options) -> None:
        """Raise InputError for an option that this solver cannot take. By default, for none."""
        return

    def why_missing(self) -> str | None:
        """Why the solver cannot be used, or None if it can."""
        if self.version() is not None:
            return None
        hint = f" ({self.install_hint})" if self.install_hint else ""
        return f"{self.name} is not installed{hint}"


def submodel(model: Model, rows: Ints, columns: Ints) -> Model:
    """These rows and columns, in this order, with no offset and no names."""
    return Model(
        cost=model.cost[columns],
        offset=0.0,
        lower=model.lower[columns],
        upper=model.upper[columns],
        integer=model.integer[columns],
        matrix=model.matrix[rows][:, columns],
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
    )
