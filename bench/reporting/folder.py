"""A results folder, split into the sets of runs that may be compared."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from bench.basics.derived import Derived, derived_in, derived_text
from bench.basics.text import counted, grouped, listed, money, slug, unique
from bench.decomposition.hull import FILE_NAME, HullBound, HullFile
from bench.reporting.paper import BASELINES, other_name
from bench.reporting.sample import Sample, exceeds, is_approximate
from bench.statistics.censoring import Measure, Run
from bench.statistics.pairing import IllegalRuns, Pairing, SequentialPairing
from bench.storage.best_known import best_cost, contradiction
from bench.storage.folder import Store
from bench.storage.frames import load_cases, load_price_records, load_records
from bench.storage.records import CaseSummary, PriceRecord, Record
from bench.storage.study_index import Sequential, sequential_of
from cases.errors import InputError
from cases.offers import Offers

REPORT_FOLDER = "report"


class Setting(NamedTuple):
    """What runs must share before their times are combined or compared."""

    solver: str
    method: str
    gap_mode: str
    threads: int
    processor: str
    permute: bool = False

    @classmethod
    def of(cls, record: Record) -> "Setting":
        spec, processor = record.spec, record.machine.processor
        return cls(spec.solver, spec.method, spec.gap_mode, spec.threads, processor, spec.permute)

    def context(self) -> dict[str, str]:
        titles = ("Solver", "Method", "Gap mode", "Threads", "Processor")
        named = dict(zip(titles, map(str, self), strict=False))
        return named | ({"Rows and columns": "permuted by the seed"} if self.permute else {})


class Contest:
    """The runs of every variant on one case in one setting. `baseline` is the reader's choice."""

    def __init__(
        self,
        records: list[Record],
        summary: CaseSummary | None,
        baseline: str | None = None,
        folder: "Folder | None" = None,
        setting: Setting | None = None,
    ) -> None:
        self.folder = folder or Folder(records)
        self.chosen_baseline = baseline
        self.records = records
        self.summary = summary
        self.case = records[0].spec.case
        self.synthetic = bool(summary and summary.synthetic)
        self.label = labelled(self.case, self.synthetic)
        self.setting = setting or Setting.of(records[0])
        self.period_noun = "period" if summary and summary.period_minutes else "hour"
        runs = [
            Run(r, result, self.label, self.period_noun)
            for r in records
            for result in r.outcome.gaps
        ]
        self._runs = grouped(runs, lambda r: (r.record.spec.formulation, r.result.target_gap))
        self._samples: dict[tuple[str, float | None], Sample] = {}
        self.variants = list(dict.fromkeys(record.spec.formulation for record in records))
        self.gaps = sorted({gap for _, gap in self._runs}, reverse=True)
        self.seeds = len({record.spec.seed for record in records})
        self.has_results = any(run.timed for run in runs)
        self.has_plants = summary is None or bool(summary.plants)
        self.approximations = {r.spec.formulation for r in records if is_approximate(r)}

    def name_of(self, variant: str) -> str | None:
        """The name under which a variant ran here: HM-2 stands for F-1, and so on."""
        return next((n for n in (variant, other_name(variant)) if n in self.variants), None)

    def sample(self, variant: str, gap: float | None = None) -> Sample:
        """A variant's seeds at one gap; by default, the tightest that it has been run for."""
        if (variant, gap) not in self._samples:
            name = self.name_of(variant) or variant
            tightest = min((target for ran, target in self._runs if ran == name), default=0.0)
            runs = self._runs.get((name, tightest if gap is None else gap), [])
            self._samples[variant, gap] = Sample(runs, self.seeds)
        return self._samples[variant, gap]

    def runs(self, variant: str) -> list[Run]:
        """A variant's runs at every gap."""
        return [run for gap in self.gaps for run in self.sample(variant, gap).runs]

    def best_cost(self, variant: str) -> float | None:
        """The cheapest legal schedule known for a variant's problem, whichever run found it.

        An approximation, or a variant whose bound is above that cost, has a problem of its own.
        """
        name, runs = self.name_of(variant), self.runs(variant)
        if not runs or name in self.approximations or name in self.contradictions:
            return None
        return best_cost(runs[0].record, self.folder.records_by_case[self.case])

    @cached_property
    def contradictions(self) -> dict[str, str]:
        """The variants whose figures cannot be right, such as by a cut that loses the optimum."""
        runs = [run for name in self.variants for run in self.runs(name)]
        checked = [run for run in runs if run.result.verified and not run.outcome.approximate]
        found = {}
        for rivals in grouped(checked, lambda run: run.record.offers).values():
            best = Sample(rivals).proof
            for run in rivals:
                record, bound = run.record, run.result.bound
                reason = contradiction(record.case_hash, record.offers, record.outcome)
                if best and bound is not None and exceeds(bound, best.objective):
                    cost = money(best.objective)
                    reason = f"its bound {money(bound)} is above a legal schedule's cost, {cost}"
                if reason:
                    found[record.spec.formulation] = reason
        return found

    def pair_or_all(self, first: str, second: str) -> list[str]:
        """The two variants that a table of the paper sets side by side or, lacking one, all."""
        names = [name for variant in (first, second) if (name := self.name_of(variant))]
        return names if len(names) == 2 else self.variants


@dataclass(frozen=True)
class CasePool:
    """One case or several, in one setting."""

    label: str
    contests: list[Contest]

    @classmethod
    def of(cls, contests: list[Contest]) -> "CasePool":
        if len(contests) == 1:
            return cls(contests[0].label, contests)
        family, *others = {family_of(contest.case) for contest in contests}
        name = f"{'' if others else f'{family}, '}{counted(len(contests), 'case')} pooled"
        synthetic = sum(contest.synthetic for contest in contests)
        if 0 < synthetic < len(contests):
            return cls(f"{name} ({synthetic} synthetic)", contests)
        return cls(labelled(name, bool(synthetic)), contests)

    @cached_property
    def variants(self) -> list[str]:
        return list(dict.fromkeys(name for contest in self.contests for name in contest.variants))

    @property
    def models(self) -> list[str]:
        """The baseline and the other variants. A model with two names counts once."""
        names: list[str] = []
        for name in dict.fromkeys([self.baseline, *self.variants]):
            both_ran = any({name, other_name(name)} <= set(c.variants) for c in self.contests)
            if both_ran or other_name(name) not in names:
                names.append(name)
        return names

    @property
    def approximations(self) -> set[str]:
        return {name for contest in self.contests for name in contest.approximations}

    @property
    def gaps(self) -> list[float]:
        return sorted({gap for contest in self.contests for gap in contest.gaps}, reverse=True)

    @cached_property
    def baseline(self) -> str:
        chosen, variants = self.contests[0].chosen_baseline or "", self.variants
        named = (chosen, other_name(chosen) or chosen) if chosen else ()
        exact = sorted(variants, key=self.approximations.__contains__)
        return next(name for name in (*named, *BASELINES, *exact) if name in variants)

    def sample(self, variant: str, gap: float | None = None) -> Sample:
        samples = [contest.sample(variant, gap) for contest in self.contests]
        return Sample((run for s in samples for run in s.runs), sum(s.seeds for s in samples))

    @property
    def sequential(self) -> Sequential | None:
        """How the runs stopped, if that depended on them. It does not bear on one case's seeds."""
        folder = self.contests[0].folder
        alone = len(self.contests) == 1 and len(folder.records_by_case) > 1
        return None if alone else folder.sequential

    def pairing(
        self,
        variant: str,
        baseline: str,
        gap: float,
        measure: Measure = "time",
        *,
        comparisons: int = 1,
        illegal: IllegalRuns = "at the limit",
        tested: bool = True,
    ) -> Pairing[Run]:
        """The ratio of two variants here, by the test that is valid for how the runs ended."""
        ours, theirs = (self.sample(name, gap).runs for name in (variant, baseline))
        if not self.sequential:
            return Pairing(ours, theirs, measure, comparisons=comparisons, illegal=illegal)
        counted = [run for run in ours if run.case in self.sequential.counted]
        return SequentialPairing(counted, theirs, measure, illegal=illegal, cap=tested)


@dataclass(frozen=True)
class Section:
    """All cases in one setting. `label` and `slug` tell it from the folder's other settings."""

    setting: Setting
    label: str
    slug: str
    contests: list[Contest]

    @property
    def has_results(self) -> bool:
        return any(contest.has_results for contest in self.contests)

    @property
    def gaps(self) -> list[float]:
        return self.pool.gaps

    @cached_property
    def pool(self) -> CasePool:
        return CasePool.of(self.contests)

    @property
    def families(self) -> list[CasePool]:
        groups = grouped(self.contests, lambda c: (family_of(c.case), c.synthetic))
        return [CasePool.of(contests) for contests in groups.values()]


def family_of(case: str) -> str:
    """A name without its last part if that is a number, a scenario, a minimum time or a date.

    ieee118-2h is of ieee118, miso-lite-s1 of miso-lite, miso-s1:size=2 of miso:size=2.
    """
    return re.sub(r"(?<=.)(/\d{4}-\d\d-\d\d\w*|[-_](s\d+|\d+h?))(?=$|:\w+=)", "", case, count=1)


def labelled(name: str, synthetic: bool) -> str:
    return f"{name} (synthetic)" if synthetic else name


@dataclass(frozen=True)
class Folder:
    """All that a report is made from. It holds no path, so a report cannot depend on one."""

    records: list[Record]
    cases: dict[str, CaseSummary] = field(default_factory=dict)
    name: str | None = None
    description: str | None = None
    hull_bounds: list[HullBound] = field(default_factory=list)
    baseline: str | None = None
    variant_descriptions: dict[str, str] = field(default_factory=dict)
    derived: dict[str, list[Derived]] = field(default_factory=dict)
    sequential: Sequential | None = None
    prices: list[PriceRecord] = field(default_factory=list)
    pool_processors: bool = False

    @property
    def of_paper(self) -> bool:
        """Whether it holds one of the studies that repeat the paper's."""
        return self.name == "default" or (self.name or "").startswith("paper-")

    @cached_property
    def records_by_case(self) -> dict[str, list[Record]]:
        return grouped(self.records, lambda record: record.spec.case)

    @cached_property
    def problems(self) -> dict[str, Offers | None]:
        """The offers that each variant clears; None for an approximation of the plants."""
        variants = grouped(self.records, lambda record: record.spec.formulation)
        priced = {p.formulation: p.offers for p in self.prices if p.formulation not in variants}
        found = {
            name: None if any(map(is_approximate, records)) else records[0].offers
            for name, records in variants.items()
        }
        return found | {name: offers for name, offers in priced.items() if name}

    @cached_property
    def _derived(self) -> dict[str, list[Derived]]:
        """Folders of release 0.2.0 do not store it."""
        found = dict(self.derived)
        for case in self.records_by_case.keys() - found.keys():
            about = self.cases.get(case)
            found[case] = derived_in(
                about.plants if about else None, case, about.source if about else None
            )
        return found

    def derived_for(self, variants: Iterable[str], cases: Iterable[str] = ()) -> str:
        """What ccbench supplied that these variants' figures rest on, by default on any case."""
        known = self._derived
        kinds = {
            k for case in list(cases) or known for k in known.get(case) or derived_in({}, case)
        }
        return derived_text(kinds, {n: self.problems[n] for n in variants if n in self.problems})

    @cached_property
    def variants(self) -> list[str]:
        return list(dict.fromkeys(record.spec.formulation for record in self.records))

    def against(self, baseline: str) -> "Folder":
        """The folder with a baseline of the reader's choice, named in upper or lower case."""
        known = {alias.casefold(): n for n in self.variants if (alias := other_name(n))}
        known |= {name.casefold(): name for name in self.variants}
        if baseline.casefold() not in known:
            raise InputError(
                f"The baseline {baseline!r} has no runs in this folder. "
                f"Its variants are: {listed(self.variants) or 'none'}."
            )
        return replace(self, baseline=known[baseline.casefold()])

    @cached_property
    def sections(self) -> list[Section]:
        if self.pool_processors:
            groups = _across_processors(self.records)
        else:
            groups = grouped(self.records, Setting.of)
        labels = [_distinguish(setting, list(groups)) for setting in groups]
        return [
            Section(setting, label, stem, self._contests(setting, groups[setting]))
            for setting, label, stem in zip(groups, labels, unique(map(slug, labels)), strict=True)
        ]

    @property
    def contests(self) -> list[Contest]:
        return [contest for section in self.sections for contest in section.contests]

    def _contests(self, setting: Setting, records: list[Record]) -> list[Contest]:
        groups = grouped(records, lambda record: record.spec.case)
        return [
            Contest(members, self.cases.get(case), self.baseline, self, setting)
            for case, members in groups.items()
        ]


def read_folder(path: Path) -> Folder:
    if path.is_dir() and all(entry.name in (REPORT_FOLDER, FILE_NAME) for entry in path.iterdir()):
        return Folder([], hull_bounds=HullFile.read(path).bounds)
    records = load_records(path)
    index = Store(path).read_index()
    return Folder(
        records,
        load_cases(path),
        index.name,
        index.description,
        HullFile.read(path).bounds,
        index.baseline,
        index.descriptions,
        {name: case.derived for name, case in index.cases.items() if case.derived is not None},
        sequential_of(index),
        load_price_records(path),
    )


def _across_processors(records: list[Record]) -> dict[Setting, list[Record]]:
    """A blocked design: a processor's speed cancels from the ratios of a case that kept to it."""
    pooled = {}
    for setting, members in grouped(records, _but_processor).items():
        for case, own in grouped(members, lambda record: record.spec.case).items():
            if len(used := {record.machine.processor for record in own}) > 1:
                raise InputError(
                    f"The processors cannot be pooled: {case} ran with {setting.solver} on "
                    f"{' and on '.join(sorted(used))}. Each case must have run on one."
                )
        named = " or ".join(sorted({record.machine.processor for record in members}))
        pooled[setting._replace(processor=named)] = members
    return pooled


def _but_processor(record: Record) -> Setting:
    return Setting.of(record)._replace(processor="")


def _distinguish(setting: Setting, settings: list[Setting]) -> str:
    def varies(name: str) -> bool:
        return len({getattr(other, name) for other in settings}) > 1

    extras = {
        "gap_mode": f"{setting.gap_mode} gaps",
        "threads": counted(setting.threads, "thread"),
        "processor": setting.processor,
        "permute": "permuted" if setting.permute else "not permuted",
    }
    return ", ".join([setting.solver, setting.method, *(t for n, t in extras.items() if varies(n))])
