"""One comparison from start to end: the drawn order, the checks, the runs and the stop."""

import hashlib
import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from bench.basics.text import counted
from bench.duels import betting
from bench.duels.conclusion import conclude
from bench.duels.evidence import Bout, bouts_of, finished_cases, ranges, up_to_decision
from bench.duels.faults import failed_checks, impossible_runs
from bench.duels.result import Versus
from bench.duels.wording import too_few
from bench.solvers import get_solver
from bench.storage.records import Record
from bench.storage.study_index import slot_of
from bench.sweeps.display import Display
from bench.sweeps.held_folder import Ledger
from bench.sweeps.lifecycle import job_count, opened
from bench.sweeps.missing_runs import Runner
from bench.sweeps.naming import settings
from bench.sweeps.plan import Plan, make_plan, variant_name
from bench.sweeps.task_queue import OutOfTime
from cases import InputError
from formulations import Variant, get_variant, register_variant

# Longer than the suite's own limit: a time-out can never count for its variant.
TIME_LIMIT = 300


def duel_plan(a: str | Variant, b: str | Variant, overrides: Mapping[str, object]) -> Plan:
    """The suite's study for two variants, with the runs of each case together, in a drawn order."""
    first, second = (get_variant(variant_name(variant)) for variant in (a, b))
    if first.name == second.name:
        if isinstance(a, Variant) and isinstance(b, Variant) and a != b:
            raise InputError(f"Both variants are called {a.name!r}. Give one another name.")
        # A variant against itself shows the noise, if each side has runs of its own.
        second = register_variant(first.but(f"{first.name.replace(':', ' ')} again"))
    names = {"name": f"{first.name} versus {second.name}", "baseline": first.name}
    if overrides.get("time_limit") is None:
        overrides = {**overrides, "time_limit": TIME_LIMIT}
    plan = make_plan("suite", {**overrides, **names, "formulations": [first.name, second.name]})
    # One problem under two names is one piece of evidence.
    distinct = {case.digest(): name for name, case in reversed(plan.cases.items())}
    draws = {name: _draw(digest) for digest, name in distinct.items()}
    specs = sorted(
        (spec for spec in plan.specs if spec.case in draws),
        key=lambda s: (draws[s.case], s.seed, _draw(f"{draws[s.case]} {s.seed} {s.formulation}")),
    )
    cases = {name: case for name, case in plan.cases.items() if name in draws}
    study = plan.study.model_copy(update={"description": None})
    return replace(plan, study=study, cases=cases, specs=specs)


def _draw(text: str) -> str:
    """A place in a random order that is the same everywhere, and keeps when cases are added."""
    return hashlib.sha256(f"versus {text}".encode()).hexdigest()


class _Tally:
    """What a folder's current records say, worked out anew whenever they change."""

    def __init__(self, plan: Plan, ledger: Ledger, all_cases: bool) -> None:
        self._plan, self._ledger, self._all_cases = plan, ledger, all_cases
        self._slots = set(map(slot_of, plan.specs))
        self._seen: list[Record] | None = None
        self.finished: dict[str, list[Record]] = {}
        self.bouts: Sequence[Bout] = []
        self.faults: list[str] = []

    def settled(self) -> bool:
        if self._ledger.current() is not self._seen:
            self._seen = self._ledger.current()
            records = [record for record in self._seen if slot_of(record.spec) in self._slots]
            self.faults = list(impossible_runs(records))
            self.finished = finished_cases(self._plan.specs, records)
            bouts = bouts_of(self.finished, *self._plan.study.formulations)
            self.bouts = bouts if self._all_cases else up_to_decision(bouts)
        decided = not self._all_cases and betting.side(*ranges(self.bouts))
        return bool(self.faults or decided)


def fight(
    plan: Plan,
    *,
    out: str | Path | None,
    budget: float,
    jobs: int | None,
    scheduler: str | None,
    all_cases: bool,
    retry_failed: bool,
    quiet: bool,
) -> Versus:
    deadline, study = time.monotonic() + budget, plan.study
    folder = plan.default_folder if out is None else Path(out).expanduser()
    display = Display(Console(stderr=True, quiet=quiet), Console(stderr=True))
    if scheduler is None and (missing := get_solver(study.solvers[0].engine).why_missing()):
        raise InputError(f"{study.solvers[0].engine} cannot run: {missing}")
    jobs = job_count(plan, jobs, scheduler, display)
    within = "" if math.isinf(budget) else f" and {budget:g} s"
    display.say(f"{study.name}: at most {counted(len(plan.cases), 'case')}{within}, into {folder}")
    display.say(f"Settings: {settings(study)}")
    if len(plan.cases) < betting.fewest_cases():
        display.warn(too_few(len(plan.cases)))

    with opened(plan, folder, jobs, scheduler, display) as (ledger, pool):
        runner = Runner(plan, ledger, pool, display, retry_failed=retry_failed, deadline=deadline)
        tally, faults = _Tally(plan, ledger, all_cases), []
        # Until the models are hashed and checked, what the folder holds counts for nothing.
        with suppress(OutOfTime):
            runner.establish()
            display.say("Checking both variants")
            faults = failed_checks(study.formulations, study.method, ledger, runner.dispatcher)
            if not faults:
                with suppress(OutOfTime):
                    runner.make_runs(until=tally.settled)
                tally.settled()
    return conclude(plan, folder, tally.bouts, tally.finished, faults + tally.faults)
