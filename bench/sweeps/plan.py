"""A study with every name resolved and checked, and its runs in the order in which they start."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.basics.gaps import format_gap
from bench.basics.text import counted, listed, printable
from bench.plugins import load_plugins
from bench.solvers import get_solver, solver_names
from bench.solving.methods import get_method
from bench.storage.records import RunSpec
from bench.sweeps.case_labels import load_cases, located
from bench.sweeps.study import SolverEntry, Study, read_study
from bench.workers.machine import available_memory_gb, usable_cores
from cases import Case, InputError
from cases.errors import did_you_mean
from cases.registry import with_groups_expanded
from formulations import Variant, get_variant, register_variant

_MOST_RUNS = 1_000_000
# A rough allowance for a solve, where the study sets no memory limit.
_BASE_GB = 0.5
_GB_PER_UNIT_HOUR = 1e-4
_LONGEST_LIST = 40


@dataclass(frozen=True)
class Plan:
    """`study` has the overrides applied; `listed` is the study as its file has it."""

    study: Study
    listed: Study
    cases: dict[str, Case]
    specs: list[RunSpec]
    by_default: bool = False
    allow_programs: bool = False

    @property
    def default_folder(self) -> Path:
        name = unicodedata.normalize("NFC", str(self.study.name))
        return Path("runs", re.sub(r"[^\w.+-]+", "-", name)[:80].strip(".-") or "_")

    def default_jobs(self) -> int:
        """As many as the cores allow, and the memory."""
        largest = max(map(_unit_hours, self.cases.values()))
        each = self.study.memory_limit_gb or _BASE_GB + _GB_PER_UNIT_HOUR * largest
        return max(1, min(usable_cores() // self.study.threads, int(available_memory_gb() / each)))


def make_plan(
    source: str | Path, overrides: Mapping[str, Any], *, allow_programs: bool = False
) -> Plan:
    """Check a study and its overrides, which have the study's keys. Nothing runs or is written."""
    listed, label, folder = read_study(source)
    given = {key: value for key, value in overrides.items() if value is not None}
    for key in ("plugins", "cases", "formulations", "solvers"):
        if key in given and not isinstance(given[key], list | tuple):
            given[key] = [given[key]]
        if key != "plugins" and key in given and not given[key]:
            raise InputError(f"The options: {key}: name at least one, or leave this out.")

    def place(key: str) -> str:
        return "" if overrides.get(key) is not None else f"{label}: {key}: "

    load_plugins([*(folder / path for path in listed.plugins), *given.pop("plugins", ())])
    chosen_cases = [located(case, Path()) for case in with_groups_expanded(given.pop("cases", ()))]
    if "formulations" in given:
        given["formulations"] = [variant_name(variant) for variant in given["formulations"]]
    if "solvers" in given:
        given["solvers"] = [_listed_entry(solver, listed) for solver in given["solvers"]]
    study = listed.overridden(given)
    if not chosen_cases and not study.cases:
        raise InputError(f'{label}: cases: name at least one, as in cases = ["tiny"].')
    if not study.formulations:
        raise InputError(f'{label}: formulations: name at least one, as in formulations = ["F-1"].')

    with _at(place("method")):
        method = get_method(study.method)
    with _at(place("formulations")):
        names = list(dict.fromkeys(get_variant(name).name for name in study.formulations))
        for name in names:
            method.check_variant(get_variant(name))
    programs = {name: program for name in names if (program := get_variant(name).program)}
    # A study's plugin may have put its own command behind a name that the user gave.
    if programs and not allow_programs and (listed.plugins or "formulations" not in given):
        commands = "".join(f"\n  {name}: {printable(str(one))}" for name, one in programs.items())
        raise InputError(
            f"{label}: this study would start outside programs, with your rights:{commands}\n"
            "If you trust them, sweep with --allow-programs."
        )
    if study.prices and programs:
        raise InputError(
            f"{place('prices')}{next(iter(programs))} is an outside program, whose model gives no "
            "prices. Leave it out, or give --no-prices."
        )
    if study.prices and not any(get_variant(name).exact for name in names):
        raise InputError(f"{place('prices')}approximations are not priced. Add an exact variant.")
    with _at(place("solvers")):
        solvers = _checked_solvers(study, keep_seeds="seeds" not in given)
    listed = listed.model_copy(update={"cases": with_groups_expanded(listed.cases)})
    listed_cases = [located(case, folder) for case in listed.cases]
    with _at(place("cases")):
        cases = load_cases(listed_cases, chosen_cases)
    # The description does not cover what flags bring in from outside the study.
    within = (
        all(case in listed_cases for case in chosen_cases)
        and {name.casefold() for name in names} <= {n.casefold() for n in listed.formulations}
        and all(entry in listed.solvers for entry in study.solvers)
    )
    checked = {"formulations": names, "solvers": solvers, "method": method.name}
    study = study.model_copy(update=checked | ({} if within else {"description": None}))
    if study.baseline is not None:
        with _at(place("baseline")):
            study = study.model_copy(update={"baseline": get_variant(study.baseline).name})
    solves = len(study.gaps) if study.gap_mode == "separate" else 1
    count = len(cases) * len(names) * solves * sum(len(entry.seeds or ()) for entry in solvers)
    if count > _MOST_RUNS:
        raise InputError(f"{label}: {count:,} runs are more than {_MOST_RUNS:,}. Use fewer seeds.")
    specs = list(_interleaved(study, list(cases)))
    return Plan(study, listed, cases, specs, source == "default", allow_programs)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{error}") from None


def variant_name(variant: str | Variant) -> str:
    """Its name, under which one's own variant is registered if it was not."""
    if not isinstance(variant, Variant):
        return variant
    with suppress(InputError):
        if (known := get_variant(variant.name)) == variant:
            return known.name
    return register_variant(variant).name


def _listed_entry(solver: object, study: Study) -> object:
    """The study's own entry, options and all, if `solver` is its label."""
    if not isinstance(solver, str):
        return solver
    entries = {entry.label or entry.engine: entry for entry in study.solvers}
    known = {**{name: name for name in solver_names()}, **entries}
    folded = {name.casefold(): entry for name, entry in known.items()}
    if solver.casefold() not in folded:
        raise InputError(f"Unknown solver {solver!r}. {did_you_mean(solver, known)}")
    return known.get(solver, folded[solver.casefold()])


def _checked_solvers(study: Study, *, keep_seeds: bool) -> list[SolverEntry]:
    entries: dict[str, SolverEntry] = {}
    for entry in study.solvers:
        solver = get_solver(entry.engine)
        solver.check_options(entry.options)
        label = entry.label or solver.name
        seeds = entry.seeds if keep_seeds and entry.seeds else study.seeds
        checked = entry.model_copy(update={"engine": solver.name, "label": label, "seeds": seeds})
        if entries.setdefault(label, checked) != checked:
            raise InputError(f"Two solvers are called {label!r}. Give each its own `label`.")
    return list(entries.values())


def _interleaved(study: Study, cases: Sequence[str]) -> Iterator[RunSpec]:
    """Seed by seed, with the variants' order turning, so that none always runs early or late."""
    seeds_of = {entry.label: set(entry.seeds or ()) for entry in study.solvers}
    seeds = list(dict.fromkeys(seed for entry in study.solvers for seed in entry.seeds or ()))
    solves = [[gap] for gap in study.gaps] if study.gap_mode == "separate" else [study.gaps]
    names = study.formulations
    stride = max(1, len(names) // len(seeds))
    shared = study.model_dump(
        include={"gap_mode", "method", "permute", "time_limit", "threads", "memory_limit_gb"}
    )
    for turn, seed in enumerate(seeds):
        blocks = itertools.product(cases, study.solvers, solves)
        for block, (case, entry, gaps) in enumerate(blocks):
            if seed not in seeds_of[entry.label]:
                continue
            first = (turn * stride + block) % len(names)
            for name in names[first:] + names[:first]:
                yield RunSpec(
                    case=case,
                    formulation=name,
                    solver=str(entry.label),
                    engine=entry.engine,
                    options=entry.options,
                    seed=seed,
                    gaps=gaps,
                    **shared,
                )


def _unit_hours(case: Case) -> int:
    plants = case.combined_cycle_plants.values()
    moves = sum(len(plant.configurations) + len(plant.transitions) // 4 for plant in plants)
    return case.time_periods * (len(case.thermal_generators) + moves)


def named(names: Sequence[str], noun: str) -> str:
    """The names, or their count if they are many."""
    text = listed(names)
    return text if len(names) == 1 or len(text) <= _LONGEST_LIST else counted(len(names), noun)


def settings(study: Study) -> str:
    """What every run is held to, whether a flag or the study set it."""
    limit = "no time limit" if study.time_limit is None else f"{study.time_limit:g} s per solve"
    gaps = f"{'gap' if len(study.gaps) == 1 else 'gaps'} {listed(map(format_gap, study.gaps))}"
    parts = [listed(entry.label for entry in study.solvers), f"method {study.method}", gaps, limit]
    return "; ".join(
        parts + ["rows and columns permuted"] * study.permute + ["prices"] * bool(study.prices)
    )


def title(plan: Plan, cases: Sequence[str], formulations: Sequence[str]) -> str | None:
    """The study's name. A folder that only borrowed the default study's settings has none."""
    own = set(plan.listed.cases), set(plan.listed.formulations)
    asked, held = (set(plan.cases), set(plan.study.formulations)), (set(cases), set(formulations))
    return None if plan.by_default and own not in (asked, held) else plan.study.name
