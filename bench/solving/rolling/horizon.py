"""The loop over a case's windows."""

import hashlib
import math
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from bench import __version__
from bench.basics.deadline import Deadline, Progress
from bench.basics.gaps import format_gap, relative_gap
from bench.basics.memory import peak_memory_gb
from bench.basics.text import counted, listed
from bench.plugins import plugin_hashes
from bench.solvers import Settings, get_solver
from bench.solving.diagnosis import diagnose, lack_of_capacity
from bench.solving.preparation import prepare
from bench.solving.rolling.windows import Checkpoints, Solved, Window, joined
from bench.solving.run import RunResult, run
from bench.storage.records import GapResult, Outcome, RunSpec, Status
from cases import Case, InputError, Schedule, verify
from cases.model import Limit, Term
from cases.transform.carry_limits import EntriesLeft, Usage, budgets, window_of
from cases.transform.carry_state import as_cleared
from cases.transform.slicing import sliced
from formulations import Fleet, UnhandledRule, Variant, build, get_variant, handles, variants
from formulations.common.rules import KEYS

# How many earlier windows are solved again with one that has no schedule, in turn.
_STEPS_BACK = (0, 1, 2, 4)
# In periods times units and configurations. A larger case's LP is what rolling is there to avoid.
_LARGEST_LP = 40_000
# Of what is left of a total limit.
_LP_SHARE, _PREPARATION_SHARE = 0.2, 0.5


class Rolling:
    """One run through a case, in windows of `length` periods that begin `step` periods apart."""

    def __init__(
        self,
        case: Case,
        spec: RunSpec,
        variant: Variant,
        length: int,
        step: int,
        watch: Deadline,
        log_path: Path | None = None,
    ) -> None:
        self._case, self._spec, self._variant = case, spec, variant
        self._length, self._step, self._watch, self._log_path = length, step, watch, log_path
        self._cleared = as_cleared(case, variant.offers)
        self._solved: list[Solved] = []
        self._remarks: list[str] = []
        self._budgets = budgets(self._cleared)
        self._fit_budgets_to_variant()

    @property
    def windows(self) -> list[Window]:
        return [one.window for one in self._solved]

    def run(self, checkpoints: str | Path | None, total_limit: float | None) -> RunResult:
        """Solve the windows that the folder `checkpoints` lacks, and verify the joined schedule."""
        if short := lack_of_capacity(self._case):
            return self._without_schedule(Status.INFEASIBLE, short)
        identity = None if checkpoints is None else [*self._identity(), total_limit]
        store = Checkpoints(checkpoints, identity)
        self._solved = list(store.read())
        if self._solved:
            self._remarks.append(f"Resumed after {counted(len(self._solved), 'window')}.")
        while (done := sum(window.kept for window in self.windows)) < self._case.time_periods:
            if failure := self._advance(done, store.key):
                if not self._watch.over:
                    store.remove()
                return failure
            store.write(self._solved[-1])
        result = self._verified()
        store.remove()
        return result

    def _fit_budgets_to_variant(self) -> None:
        """Plants' own budgets are carried as limits on their parts, which some variants refuse."""
        case, name = self._cleared, self._variant.name
        turbines = (t for p in case.combined_cycle_plants.values() for t in p.turbines.values())
        starts = self._step % case.axis.per_day and any(
            turbine.starts_maximum is not None for turbine in turbines
        )
        energy = self._budgets.keys() - case.limits.keys()
        if not (starts or energy) or _takes_limits_on_turbines(self._case, self._variant):
            return
        if starts:
            raise InputError(
                f"{case.name}: a window that begins within a day carries `starts_maximum` as "
                f"`limits` on turbines, which {name} does not handle. Use a step of whole days."
            )
        self._budgets = {key: limit for key, limit in self._budgets.items() if key not in energy}
        self._remarks.append(f"Under {name}, the first windows may use all `energy_maximum`.")

    def _identity(self) -> list[object]:
        # The first model stands for the variant's code, which may have changed under its name.
        first, _ = window_of(self._cleared, Schedule(), range(self._length), self._budgets, None)
        return [
            *(__version__, plugin_hashes(), get_solver(self._spec.engine).version()),
            *(self._case.digest(), self._spec.model_dump(mode="json", exclude={"case"})),
            *(self._length, self._step, build(first, self._variant, flow_limits=[]).digest()),
        ]

    @cached_property
    def _tight(self) -> Variant:
        """The tightest built-in variant that clears the same offers."""
        known = [get_variant("TIGHT"), *variants().values()]
        return next(one for one in known if one.offers is self._variant.offers)

    @cached_property
    def _relaxation(self) -> tuple[Status | None, Usage | None]:
        """How the whole case's LP without flow limits ends, and what it uses of each budget."""
        case = self._cleared
        states = sum(len(plant.configurations) for plant in case.combined_cycle_plants.values())
        if case.time_periods * (len(case.thermal_generators) + states) > _LARGEST_LP:
            return None, None
        self._watch.tell(Progress("prepare", step="the whole case's LP"))
        whole = case.model_copy(update={"limits": case.limits | self._budgets})
        problem = build(whole, self._tight, flow_limits=[])
        seconds = self._watch.share(_LP_SHARE).limit(self._spec.time_limit)
        found = get_solver("highs").solve(problem.model.relaxed(), Settings(time_limit=seconds))
        if found.status is not Status.OPTIMAL or found.x is None:
            return found.status, None
        return found.status, {k: used.tolist() for k, used in problem.limit_usage(found.x).items()}

    @property
    def _guide(self) -> Usage | None:
        """The LP's use of the budgets, if one of them outlasts a window."""
        daily = self._length < self._case.axis.per_day
        needed = any(daily or limit.per == "horizon" for limit in self._budgets.values())
        return self._relaxation[1] if needed else None

    def _advance(self, done: int, key: str) -> RunResult | None:
        """Solve the window after `done` periods. The result is the run's if that fails."""
        stop = min(done + self._length, self._case.time_periods)
        for back in dict.fromkeys(min(steps, len(self._solved)) for steps in _STEPS_BACK):
            earlier = self._solved[: len(self._solved) - back]
            periods = range(sum(one.window.kept for one in earlier), stop)
            case, entries = window_of(
                self._cleared, joined(earlier), periods, self._budgets, self._guide
            )
            variant = self._variant
            if entries:
                variant = variant.plus(variant.name, partial(_limit_entries, entries))
            result = self._solve(case, variant, done)
            if result.outcome.status is not Status.INFEASIBLE:
                break
        outcome, schedule = result.outcome, result.schedule
        plants = schedule.combined_cycle_plants.values() if schedule else ()
        if schedule is None or not all(plant.configuration for plant in plants):
            return self._failed(result, case, variant, periods, done)
        window = Window(
            first=periods.start + 1,
            last=stop,
            kept=(stop if stop == self._case.time_periods else done + self._step) - periods.start,
            status=outcome.status,
            gap=relative_gap(outcome.objective, outcome.bound),
            nodes=outcome.nodes or 0,
            preparation_time=outcome.preparation_time or 0.0,
            build_time=outcome.build_time or 0.0,
            solve_time=outcome.solve_time or 0.0,
            model_hash=result.model_hash,
        )
        follows = earlier[-1].digest() if earlier else key
        self._solved = [*earlier, Solved(window=window, schedule=schedule, follows=follows)]
        return None

    def _solve(self, case: Case, variant: Variant, done: int) -> RunResult:
        """Under a total limit, a window gets an equal share, and more only to find a schedule."""
        later = max(math.ceil((self._case.time_periods - done - self._length) / self._step), 0)
        label = f"window {done // self._step + 1} of {done // self._step + 1 + later}"

        def tell(progress: Progress) -> None:
            self._watch.tell(progress._replace(step=listed(filter(None, [label, progress.step]))))

        whole = replace(self._watch, on_progress=tell if self._watch.on_progress else None)
        for watch in (whole.share(1 / (later + 1)), whole):
            result = run(
                case,
                self._spec,
                prepare(case, self._spec.method, watch.share(_PREPARATION_SHARE)),
                log_path=self._log_path,
                on_progress=watch.on_progress,
                root_lp=False,
                variant=variant,
                deadline=watch.deadline,
                explain=False,
            )
            cut_short = result.outcome.status is Status.TIME_LIMIT and watch.deadline < math.inf
            if result.schedule or not cut_short or whole.over:
                break
        return result

    def _failed(
        self, result: RunResult, case: Case, variant: Variant, periods: range, done: int
    ) -> RunResult:
        status, where = result.outcome.status, self._span(done, periods.stop)
        if status is not Status.INFEASIBLE:
            broken = result.verification.violations if result.verification else []
            why = result.outcome.message or listed(one.message for one in broken)
            why = why or "Its time ran out"
            resume = " The same command goes on from here." if self._watch.over and done else ""
            message = f"The window of {where} found no schedule. {why.rstrip('.')}.{resume}"
            return self._without_schedule(Status.STOPPED if result.schedule else status, message)
        explain = partial(
            diagnose, flow_limits=[], time_limit=self._spec.time_limit, watch=self._watch
        )
        # A start that is due after a window's end cannot lend that window its first megawatts.
        slow = any(unit.startup_trajectory for unit in case.thermal_generators.values())
        if not periods.start and (periods.stop == self._case.time_periods or not slow):
            return self._without_schedule(status, explain(case, variant))
        if self._relaxation[0] is Status.INFEASIBLE:
            return self._without_schedule(status, explain(self._case, self._tight))
        why = explain(case, variant, earlier=periods.start)
        again = ""
        if periods.start < done:
            again = f", nor with {self._span(periods.start, done)} solved again"
        cause = "from the state and the limits that earlier windows left" if done else "by itself"
        return self._without_schedule(
            Status.STOPPED,
            f"The window of {where} is infeasible {cause}{again}. The whole case may still have a "
            f"schedule: use a longer window. In this window: {why}",
        )

    def _verified(self) -> RunResult:
        self._watch.tell(Progress("verify"))
        schedule, windows = joined(self._solved), self.windows
        found = verify(self._case, schedule, self._variant.offers)
        remarks = ["Rolling proves no bound or gap for the whole case.", *self._remarks]
        if short := sum(window.status is not Status.OPTIMAL for window in windows):
            remarks.append(f"{counted(short, 'window')} missed {format_gap(min(self._spec.gaps))}.")
        if merged := [w for w in windows if w.last - w.first >= self._length]:
            spans = listed(self._span(window.first - 1, window.last) for window in merged)
            remarks.append(
                "A window was infeasible because of the state that an earlier one left, so they "
                f"were solved again as one, with more foresight: {spans}."
            )
        plants = schedule.combined_cycle_plants
        result = self._without_schedule(Status.FEASIBLE, " ".join(remarks))
        figures = {"objective": found.cost, **found.model_dump(exclude={"cost"})}
        gap = GapResult(target_gap=min(self._spec.gaps), status=Status.FEASIBLE, **figures)
        paths = {name: plant.configuration for name, plant in plants.items()}
        changes = {"objective": found.cost, "gaps": [gap], "configurations": paths}
        outcome = result.outcome.model_copy(update=changes)
        return result._replace(outcome=outcome, schedule=schedule, verification=found)

    def _without_schedule(self, status: Status, message: str) -> RunResult:
        totals = ("nodes", "preparation_time", "build_time", "solve_time")
        outcome = Outcome(
            status=status,
            message=message,
            gaps=[GapResult(target_gap=gap, status=status) for gap in self._spec.gaps],
            peak_memory_gb=peak_memory_gb(),
            approximate=not self._variant.exact,
            **{key: sum(getattr(window, key) for window in self.windows) for key in totals},
        )
        hashes = "".join(window.model_hash for window in self.windows)
        return RunResult(outcome, None, hashlib.sha256(hashes.encode()).hexdigest()[:16])

    def _span(self, start: int, stop: int) -> str:
        word = self._case.axis.noun
        return f"{word} {stop}" if stop == start + 1 else f"{word}s {start + 1} to {stop}"


def _takes_limits_on_turbines(case: Case, variant: Variant) -> bool:
    """An approximation does not, nor a plugin that is older than limits."""
    first = sliced(case, slice(1))
    # A variant that refuses the case itself says so here.
    build(first, variant, flow_limits=[])
    terms = [
        Term(plant=name, turbine=next(iter(plant.turbines)), quantity="starts")
        for name, plant in first.combined_cycle_plants.items()
    ]
    limits = {"starts": Limit(per="horizon", terms=terms, maximum=1)}
    try:
        build(first.model_copy(update={"limits": limits}), variant, flow_limits=[])
    except UnhandledRule:
        return False
    return True


@handles(*KEYS)
def _limit_entries(entries: list[EntriesLeft], fleet: Fleet) -> None:
    """Daily limits on entering a configuration, for a window whose days are not the case's."""
    rows = np.array([fleet.data.configuration_row[e.plant, e.configuration] for e in entries])
    days = np.array([[t in e.periods for t in range(fleet.hours)] for e in entries], dtype=float)
    most = np.array([[e.most] for e in entries], dtype=float)
    labels = [f"{e.plant}.{e.configuration}.{e.periods.start + 1}" for e in entries]
    fleet.require("entries_left", (days * fleet.entered[rows]).totals(fleet.hours) <= most, labels)
