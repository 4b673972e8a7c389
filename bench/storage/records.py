"""The stored form of a run. Times are wall-clock seconds; a value that is not known is None."""

from enum import StrEnum
from typing import Literal

from pydantic import JsonValue

from cases.model import Data, Plant
from cases.offers import Offers
from cases.schedule import Slack, Violation
from formulations.system.flow_limit import FlowLimit

OptionValue = bool | int | float | str
# The name of a registered method.
Method = str
GapMode = Literal["trajectory", "separate"]


class Status(StrEnum):
    """How a run, or one gap of it, ended."""

    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    # The solver ended short of the gap before its time was up: at a limit set by an option, or
    # because `priced` solved its restricted problem and the whole problem's bound is still too far.
    STOPPED = "stopped"
    # A rolling horizon found a schedule for the whole case, and so proves no gap.
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    SKIPPED = "skipped"
    CRASHED = "crashed"
    OUT_OF_MEMORY = "out_of_memory"
    OVERRUN = "overrun"


class RunSpec(Data):
    """One solve. `solver` is the label in tables, `engine` the registered solver behind it."""

    case: str
    formulation: str
    solver: str
    engine: str
    options: dict[str, OptionValue] = {}
    seed: int = 0
    gaps: list[float]
    gap_mode: GapMode = "trajectory"
    method: str = "direct"
    time_limit: float | None = None
    threads: int = 1
    memory_limit_gb: float | None = None
    # Whether the seed also shuffles the model's rows and columns.
    permute: bool = False


class Preparation(Data):
    """The work on a case that all variants share.

    `flow_limits` are the flow rows that go into the model. Under `priced`, `commitments` holds
    the fixed regular units' hourly status, and `bounds` the whole problem's bound for each kind
    of offers.
    """

    format_version: Literal[1] = 1
    case_hash: str | None = None
    method: str = "direct"
    flow_limits: list[FlowLimit] = []
    commitments: dict[str, list[int]] = {}
    bounds: dict[Offers, float] = {}
    time: float = 0.0


class CaseSummary(Data):
    """What a report needs to know of a case."""

    format_version: Literal[1] = 1
    name: str
    digest: str
    source: str | None = None
    synthetic: bool = False
    hours: int
    regular_units: int
    plants: dict[str, Plant] = {}
    # `hours` counts periods of this length.
    period_minutes: int | None = None
    # The market's rules beyond energy and one reserve, in words. Earlier releases stored none.
    rules: list[str] | None = None

    @property
    def period_hours(self) -> float:
        return (self.period_minutes or 60) / 60

    @property
    def horizon(self) -> str:
        """The hours, and their periods if those are not hours."""
        periods = f" ({self.hours} periods of {self.period_minutes} min)"
        return f"{self.hours * self.period_hours:g}{periods * (self.period_hours != 1)}"


class Trajectory(Data):
    """The incumbent's cost and the bound, at each change of either, as parallel lists."""

    time: list[float] = []
    objective: list[float | None] = []
    bound: list[float | None] = []
    nodes: list[int] = []


class GapResult(Data):
    """A run at the moment it first met one gap or, if it never did, at its end (censored).

    The verifier's findings are those for the incumbent of that moment. Under an approximation of
    the plants they are those for its redispatched schedule, whose plants miss their cleared output
    by `undelivered_mwh`, above and below it together.
    """

    target_gap: float
    status: Status
    time: float | None = None
    nodes: int | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    verified: bool | None = None
    true_cost: float | None = None
    violations: list[Violation] = []
    turbine_violations: list[Violation] = []
    slack: Slack | None = None
    undelivered_mwh: float | None = None
    recommitted_hours: int | float | None = None
    # The part of the cost that is penalties for slack.
    penalty_cost: float | None = None


class ModelSize(Data):
    """The model as handed to the solver, before presolve."""

    columns: int
    binaries: int
    rows: int
    nonzeros: int


class Outcome(Data):
    """What a run measured. `message` says why it was skipped, failed or is infeasible.

    The objective and bounds of an `approximate` run are those of another problem than the case's.
    `root_bound` is the bound after the root's cuts, and `work` the solver's deterministic clock.
    """

    status: Status
    message: str | None = None
    gaps: list[GapResult]
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None
    iterations: int | None = None
    lp_objective: float | None = None
    root_lp_time: float | None = None
    preparation_time: float | None = None
    build_time: float | None = None
    load_time: float | None = None
    solve_time: float | None = None
    peak_memory_gb: float | None = None
    size: ModelSize | None = None
    fixed_units: int = 0
    flow_rows: int = 0
    flow_rows_added: list[FlowLimit] = []
    trajectory: Trajectory = Trajectory()
    configurations: dict[str, list[str]] = {}
    approximate: bool = False
    presolved_size: ModelSize | None = None
    root_bound: float | None = None
    work: float | None = None
    # What the method ran with, if it has parameters. They are no part of the run's key.
    method_parameters: dict[str, JsonValue] = {}


class Machine(Data):
    """Where a run was timed. `jobs` is how many runs the sweep kept going there at once."""

    processor: str
    cores: int
    system: str
    versions: dict[str, str]
    jobs: int = 1


class Record(Data):
    """A finished run, with all that is needed to repeat it."""

    format_version: Literal[1] = 1
    key: str
    finished: str
    spec: RunSpec
    offers: Offers
    case_hash: str
    model_hash: str
    solver_version: str | None
    machine: Machine
    outcome: Outcome
    # The loaded plugins' hashes by name.
    plugins: dict[str, str] = {}
    # For an approximation, the revision of the rules by which its schedule was redispatched.
    redispatch: int | None = None


class PriceRecord(Data):
    """The totals of one rule's prices for a case, as in `Prices`. If it failed, `notes` say why.

    Only `relaxed` prices have a `formulation`. `schedule` is a hash of the one they were paid on.
    """

    format_version: Literal[1] = 1
    key: str
    case: str
    case_hash: str
    offers: Offers
    rule: Literal["hull", "lmp", "relaxed"]
    formulation: str | None = None
    model_hash: str | None = None
    schedule: str | None = None
    time_limit: float | None = None
    status: str = "failed"
    gap: float | None = None
    unique: bool | None = None
    notes: list[str] = []
    cost: float | None = None
    bound: float | None = None
    uplift: float | None = None
    network_share: float | None = None
    total_make_whole: float | None = None
    load_payment: float | None = None
    congestion_rent: float | None = None
