"""A results folder under a sweep's lock: its records, study.json and runs.csv, kept in step."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from bench.basics.derived import derived_in
from bench.storage.folder import Store
from bench.storage.frames import runs_csv, runs_frame
from bench.storage.records import CaseSummary, Record, RunSpec, Status
from bench.storage.study_index import (
    Conditions,
    CurrentInputs,
    IndexedCase,
    Sequential,
    StudyIndex,
    current_records,
    slot_of,
)
from bench.sweeps.plan import Plan, title
from bench.workers.machine import without_paths
from cases import Case, InputError
from formulations import get_variant

_UNPUBLISHED = b"/logs/\n/schedules/\n/.lock\n.*.tmp\n"

# The file is written anew each time, so a large one is written less often.
_PAUSE_PER_SECOND = 50
_PAUSE_IF_LOCKED = 10.0


@contextmanager
def locked(folder: Path, tell: Callable[[str], None]) -> Iterator[None]:
    """Hold a folder against other sweeps. The system frees the lock however its holder ends."""
    lock = FileLock(folder / ".lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            tell(f"Another sweep is writing to {folder}. Waiting for it to end.")
            lock.acquire(poll_interval=0.2)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{folder}: cannot hold results: {reason}. Give another --out.") from error
    try:
        yield
    finally:
        lock.release()


class LockedStore:
    """The one writer of a folder's records and index."""

    def __init__(
        self, store: Store, plan: Plan, warn: Callable[[str], None] = lambda _: None
    ) -> None:
        self.store = store
        self._plan = plan
        self.index = store.read_index()
        self.records = {record.key: record for record in store.read_records()}
        self._current: tuple[StudyIndex, list[Record]] | None = None
        self._runs: tuple[list[Record], pd.DataFrame] | None = None
        self._sequential: Sequential | None = None
        self._csv = RunsFile(store, warn)
        store.remove_scratch()
        for part in ("records", "logs"):
            (store.folder / part).mkdir(exist_ok=True)
        if not (store.folder / ".gitignore").exists():
            store.write(store.folder / ".gitignore", _UNPUBLISHED)

    def current(self) -> list[Record]:
        if self._current is None or self._current[0] != self.index:
            self._current = self.index, current_records(self.records.values(), self.index)
        return self._current[1]

    def runs(self) -> pd.DataFrame:
        current = self.current()
        if self._runs is None or self._runs[0] is not current:
            self._runs = current, runs_frame(current)
        return self._runs[1]

    def add(self, record: Record) -> None:
        self.store.write_record(record)
        self.records[record.key] = record
        self._current = None
        self._csv.outdate()

    def add_log(self, key: str, text: bytes) -> None:
        if text:
            with self.store.log_path(key).open("ab") as log:
                log.write(text)

    def clear_run_files(self, key: str) -> None:
        """Remove what an interrupted or failed attempt at a run left."""
        self.store.log_path(key).unlink(missing_ok=True)
        self.store.schedule_path(key).unlink(missing_ok=True)

    def comparison(self, case: str, digest: str) -> CurrentInputs | None:
        """What the index holds for this very case under the study's method."""
        entry = self.index.cases.get(case)
        same = entry is not None and entry.digest == digest
        return entry.methods.get(self._plan.study.method) if entry and same else None

    def owe_repeats(self, case: str) -> None:
        """Note a case's current runs as owed, before new flow rows supersede them."""
        place = (case, self._plan.study.method)
        specs = [r.spec for r in self.current() if (r.spec.case, r.spec.method) == place]
        owed = {slot_of(spec): spec for spec in (*self.index.to_repeat, *specs)}
        self.index = self.index.model_copy(update={"to_repeat": list(owed.values())})

    def adopt(
        self,
        case: Case,
        digest: str,
        preparation: str,
        models: Mapping[str, str],
        specs: Sequence[RunSpec],
        versions: Mapping[str, str | None],
    ) -> None:
        """Make these inputs a case's current ones, and keep what other pieces said of the rest."""
        name, method = str(case.name), self._plan.study.method
        before = self.comparison(name, digest) or CurrentInputs(preparation=preparation)
        kept_versions = {k: v for k, v in before.solver_versions.items() if k not in versions}
        one_per_solver = {spec.solver: spec for spec in specs}
        comparison = CurrentInputs(
            preparation=preparation,
            models={**(before.models if before.preparation == preparation else {}), **models},
            conditions=before.conditions | {k: Conditions.of(s) for k, s in one_per_solver.items()},
            solver_versions=kept_versions | {k: v for k, v in versions.items() if v is not None},
        )
        entry = self.index.cases.get(name)
        methods = entry.methods if entry and entry.digest == digest else {}
        derived = derived_in(case.combined_cycle_plants, name, case.source)
        entry = IndexedCase(digest=digest, methods={**methods, method: comparison}, derived=derived)
        self.index = self.index.model_copy(update={"cases": {**self.index.cases, name: entry}})
        self.store.write_case(_summary(case, digest))

    def write_index(self) -> None:
        index, plan = self.index, self._plan
        listed, study = plan.listed, plan.study
        order = _merged(listed.cases, list(index.cases), list(plan.cases))
        cases = {name: index.cases[name] for name in order if name in index.cases}
        formulations = _merged(listed.formulations, index.formulations, study.formulations)
        name = title(plan, list(cases), formulations)
        earlier_description = index.description if index.name == name else None
        self.index = index.model_copy(
            update={
                "name": name,
                "description": (name == study.name and study.description) or earlier_description,
                "cases": cases,
                "formulations": formulations,
                "descriptions": index.descriptions
                | {key: get_variant(key).description for key in study.formulations},
                "baseline": study.baseline if study.baseline in formulations else index.baseline,
                "solvers": _merged(
                    [entry.label or entry.engine for entry in listed.solvers],
                    index.solvers,
                    [str(entry.label) for entry in study.solvers],
                ),
                "to_repeat": self._still_owed(),
                "sequential": self._sequential,
            }
        )
        self.store.write_index(self.index)
        if list(self.index.cases) != list(index.cases):
            self._current = None
        self._csv.outdate(urgently=True)

    def note_sequential(self, counted: list[str]) -> None:
        """Say which cases a sequential comparison counts, so that its report counts the same."""
        self._sequential = Sequential(counted=counted, offered=len(self._plan.cases))
        if self._sequential != self.index.sequential:
            self.write_index()

    def refresh_csv(self, *, now: bool = False) -> None:
        self._csv.refresh(self.runs, now=now)

    def salvage_csv(self) -> None:
        """Refresh runs.csv on the way out, without hiding why the sweep stopped."""
        with suppress(InputError, OSError):
            self.refresh_csv(now=True)

    def _still_owed(self) -> list[RunSpec]:
        if not self.index.to_repeat:
            return []
        done = {slot_of(r.spec) for r in self.current() if r.outcome.status != Status.SKIPPED}
        return [
            spec
            for spec in self.index.to_repeat
            if slot_of(spec) not in done
            and (entry := self.index.cases.get(spec.case))
            and (comparison := entry.methods.get(spec.method))
            and comparison.conditions.get(spec.solver) == Conditions.of(spec)
        ]


def _merged(listed: Sequence[str], earlier: Sequence[str], now: Sequence[str]) -> list[str]:
    """A sweep that covers all earlier ones sets the order; a piece follows the study's."""
    if set(earlier) <= set(now):
        return list(now)
    present = {*earlier, *now}
    return [name for name in dict.fromkeys((*listed, *earlier, *now)) if name in present]


def _summary(case: Case, digest: str) -> CaseSummary:
    return CaseSummary(
        name=str(case.name),
        digest=digest,
        source=case.source and without_paths(case.source),
        synthetic=case.synthetic,
        hours=case.time_periods,
        regular_units=len(case.thermal_generators),
        plants=case.combined_cycle_plants,
        period_minutes=None if case.axis.minutes == 60 else case.axis.minutes,
        rules=_rules(case),
    )


def _rules(case: Case) -> list[str]:
    lines = case.network.lines.values() if case.network else ()
    moves = (move for plant in case.combined_cycle_plants.values() for move in plant.transitions)
    found = {
        "short periods": case.axis.per_hour > 1,
        "line limits": any(line.flow_limit is not None for line in lines),
        "reserve products": case.reserve_products,
        "slow transitions": any(move.trajectory for move in moves),
        "limits such as quotas": case.limits,
        "storage": case.storage_units,
    }
    return [rule for rule, used in found.items() if used]


class RunsFile:
    """On Windows it cannot be replaced while a spreadsheet has it open, which must end no sweep."""

    def __init__(self, store: Store, warn: Callable[[str], None]) -> None:
        self._store, self._warn = store, warn
        self._outdated, self._not_before = True, 0.0

    def outdate(self, *, urgently: bool = False) -> None:
        self._outdated = True
        if urgently:
            self._not_before = 0.0

    def refresh(self, runs: Callable[[], pd.DataFrame], *, now: bool) -> None:
        """Write it if it is due. `now` is the last chance."""
        started, path = time.monotonic(), self._store.folder / "runs.csv"
        if not self._outdated or not (now or started >= self._not_before):
            return
        try:
            self._store.write(path, runs_csv(runs()))
        except InputError as error:
            if not isinstance(error.__context__, PermissionError):
                raise
            self._outdated, self._not_before = not now, started + _PAUSE_IF_LOCKED
            if now:
                self._warn(
                    f"{path} is out of date: another program may have it open. The records are "
                    "whole. Close it, and the same command brings it up to date."
                )
        else:
            pause = _PAUSE_PER_SECOND * (time.monotonic() - started)
            self._outdated, self._not_before = False, started + pause
