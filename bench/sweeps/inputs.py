"""Works out what each run would be given (solver version, preparation, model), and so its key."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

from bench.solvers import solver_names
from bench.solving.preparation import REVISION
from bench.storage.folder import StoredPreparation
from bench.storage.records import Preparation, RunSpec, Status
from bench.storage.study_index import Conditions, slot_of
from bench.sweeps import keys
from bench.sweeps.display import Display
from bench.sweeps.locked_store import LockedStore
from bench.sweeps.plan import Plan, named
from bench.sweeps.task_bodies import Built
from bench.sweeps.task_queue import Dispatcher
from bench.workers.child import Ending
from cases import Case, InputError
from formulations import FlowLimit, get_variant

MOST_ENLARGEMENTS = 3
_PREPARING_SOLVER = "highs"


@dataclass
class CaseInputs:
    """One case's share of a sweep. An Ending stands in place of what could not be made."""

    case: Case
    digest: str
    specs: list[RunSpec]
    stored_as: str = ""
    stored: StoredPreparation | Ending | None = None
    preparation_digest: str = keys.NO_PREPARATION
    models: dict[str, Built | Ending] = field(default_factory=dict)
    versions: dict[str, str | None] = field(default_factory=dict)

    @property
    def preparation(self) -> Preparation:
        assert isinstance(self.stored, StoredPreparation)
        return self.stored.preparation

    def model_digest(self, formulation: str) -> str:
        model = self.models[formulation]
        return model.digest if isinstance(model, Built) else keys.NO_MODEL

    def key(self, spec: RunSpec) -> str:
        return keys.run_key(
            spec,
            case_digest=self.digest,
            preparation=self.preparation_digest,
            model_digest=self.model_digest(spec.formulation),
            offers=get_variant(spec.formulation).offers,
            solver_version=self.versions[spec.solver],
            redispatch=keys.redispatch_revision(spec.formulation),
        )


class Inputs:
    """The inputs of all of a plan's runs, which it makes the folder's current ones."""

    def __init__(
        self, plan: Plan, ledger: LockedStore, dispatcher: Dispatcher, display: Display
    ) -> None:
        self._method, self._plan = plan.study.method, plan
        self._locked, self._dispatcher, self._display = ledger, dispatcher, display
        self._versions: dict[str, str | None] = {}
        self.specs = list(plan.specs)
        self.cases = {
            name: CaseInputs(case, case.digest(), [s for s in plan.specs if s.case == name])
            for name, case in plan.cases.items()
        }

    def establish(self) -> None:
        self._find_versions([_PREPARING_SOLVER, *(spec.engine for spec in self.specs)])
        self._prepare()
        self._adopt(list(self.cases))

    def enlarge(self, name: str, rows: Sequence[FlowLimit]) -> list[str]:
        """Give all runs of a case these flow rows too. Returns the cases whose keys changed."""
        inputs = self.cases[name]
        assert isinstance(inputs.stored, StoredPreparation)
        limits = {*inputs.preparation.flow_limits, *rows}
        added = len(limits) - len(set(inputs.preparation.flow_limits))
        if not added or inputs.stored.enlargements >= MOST_ENLARGEMENTS:
            return []
        ordered = sorted(limits, key=FlowLimit.sort_key)
        stored = StoredPreparation(
            enlargements=inputs.stored.enlargements + 1,
            preparation=inputs.preparation.model_copy(update={"flow_limits": ordered}),
        )
        self._locked.store.write_preparation(inputs.stored_as, stored)
        self._display.say(
            f"{name}: a run needed {added} more flow rows. Every variant now gets them, "
            "and the case's earlier runs are repeated."
        )
        changed = self._share(inputs.stored_as, stored)
        self._adopt(changed)
        return changed

    def _find_versions(self, engines: Iterable[str]) -> None:
        new = [engine for engine in dict.fromkeys(engines) if engine not in self._versions]
        tasks = {engine: partial(self._dispatcher.version_task, engine) for engine in new}
        for engine, ending in self._dispatcher.each(tasks):
            self._versions[engine] = ending.value

    def _prepare(self) -> None:
        package, highs = keys.PREPARED_AS_IN, self._versions[_PREPARING_SOLVER]
        missing: dict[str, str] = {}
        for name, inputs in self.cases.items():
            key = keys.preparation_key(inputs.digest, self._method, package, REVISION, highs)
            inputs.stored_as = key
            if stored := self._locked.store.read_preparation(key):
                self._share(key, stored)
            else:
                missing.setdefault(key, name)
        if missing:
            self._display.say(f"Preparing {named(list(missing.values()), 'case')}")
        tasks = {key: partial(self._dispatcher.preparation_task, n) for key, n in missing.items()}
        for key, ending in self._dispatcher.each(tasks, self._display.stage("Preparing")):
            if isinstance(ending.value, InputError):
                raise ending.value
            if ending.failure:
                self._share(key, ending)
            else:
                stored = StoredPreparation(preparation=ending.value)
                self._locked.store.write_preparation(key, stored)
                self._share(key, stored)

    def _share(self, key: str, stored: StoredPreparation | Ending) -> list[str]:
        """Hand a preparation to its case, under each name that the case has."""
        names = [name for name, inputs in self.cases.items() if inputs.stored_as == key]
        for name in names:
            self.cases[name].stored = stored
            if isinstance(stored, StoredPreparation):
                self.cases[name].preparation_digest = keys.preparation_digest(stored.preparation)
        return names

    def _adopt(self, names: list[str]) -> None:
        for name in names:
            self._take_on_repeats(name)
        self._find_versions(spec.engine for spec in self.specs)
        self._build_models(names)
        for name in names:
            inputs = self.cases[name]
            inputs.versions = {spec.solver: self._version(inputs, spec) for spec in inputs.specs}
            models = {
                formulation: inputs.model_digest(formulation) for formulation in inputs.models
            }
            self._locked.adopt(
                inputs.case,
                inputs.digest,
                inputs.preparation_digest,
                models,
                inputs.specs,
                inputs.versions,
            )
        self._locked.write_index()

    def _take_on_repeats(self, name: str) -> None:
        """Add the runs of other pieces of the study that new flow rows have superseded."""
        inputs = self.cases[name]
        before = self._locked.comparison(name, inputs.digest)
        if before is None or not isinstance(inputs.stored, StoredPreparation):
            return
        if before.preparation != inputs.preparation_digest and inputs.stored.enlargements:
            self._locked.owe_repeats(name)
        if not self._locked.index.to_repeat:
            return
        planned = {slot_of(spec) for spec in inputs.specs}
        conditions = before.conditions | {s.solver: Conditions.of(s) for s in inputs.specs}
        engines = solver_names()
        owed = [
            spec
            for spec in self._locked.index.to_repeat
            if (spec.case, spec.method) == (name, self._method)
            and slot_of(spec) not in planned
            and conditions.get(spec.solver) == Conditions.of(spec)
            and self._may_repeat(spec.formulation)
            and spec.engine in engines
        ]
        inputs.specs += owed
        self.specs = (
            sorted([*self.specs, *owed], key=lambda spec: spec.seed) if owed else self.specs
        )

    def _may_repeat(self, formulation: str) -> bool:
        """A name in a results folder is no leave to start a program."""
        try:
            variant = get_variant(formulation)
        except InputError:
            return False
        plan = self._plan
        return not variant.program or plan.allow_programs or variant.name in plan.study.formulations

    def _build_models(self, names: list[str]) -> None:
        tasks = {}
        for name in names:
            inputs = self.cases[name]
            for formulation in dict.fromkeys(spec.formulation for spec in inputs.specs):
                if isinstance(inputs.stored, Ending):
                    inputs.models[formulation] = inputs.stored
                else:
                    tasks[name, formulation] = partial(
                        self._dispatcher.build_task, name, formulation, inputs.preparation
                    )
        # Filled in the plan's order, so that study.json does not depend on which ended first.
        endings = dict(self._dispatcher.each(tasks, self._display.stage("Building the models")))
        for name, formulation in tasks:
            ending = endings[name, formulation]
            if isinstance(ending.value, str):
                ending = Ending(ending.machine, failure=Status.SKIPPED, message=ending.value)
            self.cases[name].models[formulation] = ending if ending.failure else ending.value

    def _version(self, inputs: CaseInputs, spec: RunSpec) -> str | None:
        """The installed version; without one, that of the runs made where it was installed."""
        if (installed := self._versions[spec.engine]) is not None:
            return installed
        before = self._locked.comparison(spec.case, inputs.digest)
        conditions = before.conditions.get(spec.solver) if before else None
        same_engine = conditions is not None and conditions.engine == spec.engine
        return before.solver_versions.get(spec.solver) if before and same_engine else None
