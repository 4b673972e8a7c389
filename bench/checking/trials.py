"""Search many random cases for the faults of a variant or a method."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from random import Random

from bench.checking.cutting_rows import cutting_rows
from bench.checking.inexact import ApproximationJudge, MethodJudge
from bench.checking.judge import Fault, FaultKind, Judge, reference_for
from bench.checking.optimum import second_opinion
from bench.checking.paths import Paths
from bench.checking.probes import (
    REFUSED_PATHS,
    WALKS,
    JudgeOf,
    Probes,
    free_plants,
    plant_paths,
    plants_under_rules,
    some_systems,
    some_systems_under_rules,
    system_under_rules,
    unit_prices,
    units_under_rules,
    whole_system,
)
from bench.checking.shrinking import shrink
from bench.plugins import load_plugins, plugin_faults
from bench.solving.methods import Method, get_method
from cases import Case, InputError, save_case
from cases.files import write_atomically
from cases.loading import schedule_json
from formulations import UnhandledRule, Variant, get_variant
from formulations.catalogue.tight import strongest
from formulations.outside.features import simplified, uses
from formulations.outside.program import ProgramError
from formulations.units.registry import DEFAULT_UNITS

__all__ = ["REFUSED_PATHS", "WALKS", "CheckResult", "check", "save_fault"]

DEFAULT_TRIALS = 100
# Enough to have a small one to start shrinking from.
ENOUGH_FAILURES = 5


@dataclass(frozen=True)
class CheckResult:
    """`faults` holds the smallest example of each kind, and `failures` how many trials showed it.

    `probes` counts the variant's free and pinned solves, and `undecided` the solves that did not
    finish. `method` is the solution method that was checked, if one was. `refused` are the case's
    keys that the variant declined to model, and so was not checked on.
    """

    variant: str
    reference: str
    trials: int
    probes: int
    undecided: int
    faults: list[Fault]
    failures: dict[FaultKind, int]
    method: str | None = None
    refused: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.faults and not self.undecided


def check(
    variant: str | Variant | None = None,
    *,
    method: str | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    solver: str = "highs",
    on_trial: Callable[[], None] = lambda: None,
) -> CheckResult:
    """Try a variant on random small cases, against its reference and the verifier.

    With `method`, try that solution method instead, on the variant or else on TIGHT.
    """
    load_plugins()
    if variant is None and method is None:
        raise InputError("Name a variant to check, or a method, as in `check --method guided`.")
    variant = "TIGHT" if variant is None else variant
    variant = get_variant(variant) if isinstance(variant, str) else variant
    if trials < 1:
        raise InputError(f"A check needs at least one trial, not {trials}.")
    chosen = None if method is None else get_method(method)
    kind_of_judge, plan = _plan(variant, chosen)
    unfinished: list[Case] = []
    refused: set[str] = set()
    solvers = {"solver": solver, "second_solver": second_opinion(solver)}

    def judge_of(case: Case) -> Judge:
        # Nearly every drawn case has some feature that a program leaves out.
        if program := variant.program:
            refused.update({use.key for use in uses(case, variant.offers)} - {*program.handles})
            case = simplified(case, program.handles)
        return kind_of_judge(case, variant=variant, unfinished=unfinished, **solvers)

    found: list[Fault] = []
    failures: Counter[FaultKind] = Counter()
    probes = 0
    with plugin_faults():
        for trial in range(trials):
            rng = Random(f"{seed}/{trial}")
            verdicts: list[Fault | None] = []
            for probe in plan:
                try:
                    verdicts += probe(rng, judge_of)
                except UnhandledRule as refusal:
                    refused.add(refusal.key)
            faults = [fault for fault in verdicts if fault]
            found += faults
            failures.update({fault.kind for fault in faults})
            probes += len(verdicts)
            on_trial()
            if max(failures.values(), default=0) >= ENOUGH_FAILURES:
                break
        smallest = [
            shrink(min(examples, key=_size), partial(_same_fault, judge_of, kind))
            for kind in FaultKind
            if (examples := [fault for fault in found if fault.kind is kind])
        ]
        if kind_of_judge is Judge:
            smallest = [_with_rows(fault, variant) for fault in smallest]
    if not probes:
        keys = ", ".join(sorted(refused))
        raise InputError(f"{variant.name} cannot be checked: it refuses every case, for {keys}.")
    return CheckResult(
        variant.name,
        reference_for(variant.offers).name,
        trial + 1,
        probes,
        len(unfinished),
        smallest,
        dict(failures),
        chosen.name if chosen else None,
        tuple(sorted(refused)),
    )


def save_fault(fault: Fault, folder: str | Path) -> tuple[Path, Path]:
    """Write a fault's case and its schedule, which `verify` reads, and return their paths."""
    stem = fault.kind.name.lower().replace("_", "-")
    case_path, schedule_path = (Path(folder) / f"{stem}{end}.json" for end in ("", ".schedule"))
    save_case(fault.case.model_copy(update={"name": stem}), case_path)
    write_atomically(schedule_path, schedule_json(fault.schedule, None, fault.offers, indent=1))
    return case_path, schedule_path


def _plan(variant: Variant, method: Method | None) -> tuple[Callable[..., Judge], list[Probes]]:
    """Who judges, and what each trial asks."""
    if method is not None:
        if not variant.exact:
            raise InputError(
                f"{variant.name} is an approximation, so no optimum is known to hold a method's "
                "bounds against. Check the method on an exact variant."
            )
        method.check_variant(variant)
        return partial(MethodJudge, method=method), [whole_system, system_under_rules]
    # The default units are their own reference, and meet the verifier in the whole system.
    units: list[Probes] = [] if variant.units == DEFAULT_UNITS else [unit_prices]
    ruled_units: list[Probes] = [units_under_rules] if units else []
    if not variant.exact:
        return ApproximationJudge, [free_plants, *units, whole_system, system_under_rules]
    ruled = [plants_under_rules, *ruled_units, some_systems_under_rules]
    return Judge, [plant_paths, *units, some_systems, *ruled]


def _with_rows(fault: Fault, variant: Variant) -> Fault:
    if fault.kind is not FaultKind.CUTS_OFF_LEGAL:
        return fault
    sound = reference_for(variant.offers), strongest(variant.offers)
    return replace(fault, rows=cutting_rows(fault.case, variant, sound, fault.schedule))


def _size(fault: Fault) -> tuple[bool, bool, int]:
    """Price takers shrink best, since none needs another beside it to show its fault."""
    plants = fault.case.combined_cycle_plants.values()
    parts = len(fault.case.thermal_generators) + sum(len(plant.configurations) for plant in plants)
    return fault.pinned is not None, any(fault.case.demand), fault.case.time_periods * parts


def _same_fault(
    judge_of: JudgeOf, kind: FaultKind, case: Case, pinned: Paths | None
) -> Fault | None:
    try:
        fault = judge_of(case).fault(pinned)
    except ProgramError:
        # A program may fail on a case that has shrunk to nothing. The fault that was found stands.
        return None
    return fault if fault and fault.kind is kind else None
