"""Claims that depend on no seed and no clock: about optimal costs, LP bounds and models.

Only a range that the bounds prove can decide one about costs.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import perm

from bench.basics.gaps import format_gap
from bench.basics.text import counted, grouped, listed, money, percent, span, whole
from bench.reporting.claims.verdicts import Evidence, Rule, Verdict
from bench.reporting.folder import Contest, Folder
from bench.reporting.paper import CFBM_PROBLEM
from bench.reporting.sample import ILLEGAL_MOVE, Proof, Sample
from bench.reporting.tables.cells import describe
from bench.reporting.tables.models import size_of

# A relative difference below this is within the solvers' tolerances.
NOISE = 1e-6
# Twice the paper's tightest gap: the least that two such solves can rule out.
RISE = 2e-4

# The formulations of F-1's problem. F-2 and F-5 solve another one.
_HYBRID = ("F-1", "HM-2", "F-3", "HM-4", "F-4", "HM-3", "TIGHT", "EDGE", "EDGE-S")
# The only cases known to differ in nothing but the minimum time.
_MINIMUM_TIME_CASES = ("ieee118-2h", "ieee118-3h")
_SHORT, _LONG = ":minimum_time=2", ":minimum_time=3"
_ONLY_CLIMBS = " No plant ever steps down in these schedules, so minimum times bind only upward."
# A looser solve can stop before it finds the illegal schedule that would be cheaper.
SEARCHED_GAP = 1e-4
_PAPERS_TIERS = 3


def hybrid_costs_less(rivals: tuple[str, ...] = CFBM_PROBLEM) -> Rule:
    name = rivals[0]

    def examine(folder: Folder) -> Iterator[Evidence]:
        for contests in _by_case(folder).values():
            cfbm, hybrid = _sample(contests, rivals), _sample(contests, _HYBRID)
            if cfbm.runs and hybrid.runs and contests[0].has_plants:
                sides = {name: cfbm, "the hybrid model": hybrid}
                found = _exceeds(contests[0].label, "saving", sides, NOISE, expected=True)
                text = _truly(cfbm, hybrid) + found.text + _unpaid(name, cfbm.proof)
                yield replace(found, text=text)

    return Rule(
        f"On each case, reproduced if {name}'s proven bound lies above the cost of a legal hybrid "
        f"schedule by more than {100 * NOISE:g}%; not reproduced if the bounds rule that out.",
        f"runs of {name} and of F-1 (or HM-2) on one case with plants",
        examine,
        margin=NOISE,
        variants=rivals,
    )


def _truly(cfbm: Sample, hybrid: Sample) -> str:
    saving = cfbm.proof.true_excess_over(hybrid.proof) if cfbm.proof and hybrid.proof else None
    if saving is None or cfbm.only_illegal or hybrid.only_illegal:
        return ""
    return (
        f"In true cost the hybrid schedule saves {money(saving)} $. "
        "What follows is on each model's own offers. "
    )


def _unpaid(name: str, cfbm: Proof | None) -> str:
    """CFBM's optimum can be the lower or higher one merely by how its offers price a start."""
    true_cost = cfbm.true_cost if cfbm else None
    if not cfbm or true_cost is None or abs(true_cost - cfbm.objective) <= NOISE * abs(true_cost):
        return ""
    amount = money(abs(true_cost - cfbm.objective))
    what = f"leave out {amount} $ of" if true_cost > cfbm.objective else f"add {amount} $ to"
    return f" {name}'s offers {what} what its schedule costs the turbines to start and stop."


def cost_rises(*, hybrid: bool) -> Rule:
    """CFBM's cost is claimed to rise with the minimum time, and the hybrid model's not to."""
    model, variants = ("the hybrid model", _HYBRID) if hybrid else ("CFBM", CFBM_PROBLEM)

    def examine(folder: Folder) -> Iterator[Evidence]:
        cases = _by_case(folder)
        edited = [(case, case.replace(_SHORT, _LONG)) for case in cases if case.endswith(_SHORT)]
        for pair in (_MINIMUM_TIME_CASES, *edited):
            short, long = (_sample(cases.get(case, []), variants) for case in pair)
            if short.runs and long.runs:
                labels = [sample.runs[0].label for sample in (short, long)]
                sides = {f"{model} on {labels[1]}": long, f"{model} on {labels[0]}": short}
                found = _exceeds(" to ".join(labels), "rise", sides, RISE, expected=not hybrid)
                if found.effect and hybrid:
                    found = replace(found, effect=(-found.effect[1], -found.effect[0]))
                climbs = all(_only_climbs(folder, sample) for sample in (short, long))
                yield replace(found, text=found.text + _ONLY_CLIMBS * climbs)

    risen, level = ("not reproduced", "reproduced") if hybrid else ("reproduced", "not reproduced")
    return Rule(
        f"From a minimum time of 2 hours to one of 3, {risen} if the bounds prove a rise of more "
        f"than {100 * RISE:g}%; {level} if they rule that out.",
        f"runs of {'F-1 (or HM-2)' if hybrid else 'CFBM'} on ieee118-2h and ieee118-3h, or on a "
        "case of a suite with minimum_time=2 and 3",
        examine,
        margin=-RISE if hybrid else RISE,
        variants=variants,
    )


def _only_climbs(folder: Folder, sample: Sample) -> bool:
    about = folder.cases.get(sample.runs[0].record.spec.case)
    paths = sample.proof.run.outcome.configurations if sample.proof else {}
    if about is None or not paths.keys() & about.plants.keys():
        return False
    sizes = (
        [len(plant.running(state)) for state in [plant.configuration_t0, *paths.get(name, [])]]
        for name, plant in about.plants.items()
    )
    return all(counts == sorted(counts) for counts in sizes)


def _by_case(folder: Folder) -> dict[str, list[Contest]]:
    return grouped(folder.contests, lambda contest: contest.case)


def _sample(contests: list[Contest], variants: tuple[str, ...]) -> Sample:
    """An optimum belongs to the problem, so any solver's schedule or bound is evidence of it."""
    return Sample(
        run
        for contest in contests
        for name in contest.variants
        if name in variants and name not in contest.approximations
        for run in contest.runs(name)
    )


def _exceeds(
    where: str, noun: str, sides: dict[str, Sample], margin: float, *, expected: bool
) -> Evidence:
    """Whether the first optimum exceeds the second by more than a relative margin."""
    proofs: list[Proof] = []
    for name, sample in sides.items():
        if sample.proof is None or sample.only_illegal:
            return Evidence(where, Verdict.INCONCLUSIVE, f"Missing: a legal schedule of {name}.")
        proofs.append(sample.proof)
    first, second = proofs
    proven = first.excess_over(second)
    if proven is None:
        lacking = listed(n for n, proof in zip(sides, proofs, strict=True) if proof.bound is None)
        return Evidence(where, Verdict.INCONCLUSIVE, f"Missing: a valid bound of {lacking}.")
    low, high = proven
    scale = abs(first.objective) or 1.0
    above, below = low > margin * scale, high <= margin * scale
    specs = [run.record.spec for sample in sides.values() for run in sample.legal]
    return Evidence(
        where,
        Verdict.of(holds=above if expected else below, fails=below if expected else above),
        f"The proven {noun} is {span(low, high, money)} $ "
        f"({span(low / scale, high / scale, percent)}%). Best schedules and bounds of "
        f"{listed(spec.formulation for spec in specs)} on "
        f"{listed(f'{spec.solver} ({spec.method})' for spec in specs)}.",
        (low / scale, high / scale),
    )


def weaker_lp_bound() -> Rule:
    def value(contest: Contest, variant: str) -> float | None:
        sample = contest.sample(variant)
        return None if sample.restricted else sample.lp_objective

    return Rule(
        "On each case, reproduced if F-2's LP relaxation is lower than F-1's by more than "
        f"{100 * NOISE:g}%; not reproduced otherwise.",
        "LP values of F-2 and F-1 on one case with plants, with no units fixed",
        lambda folder: _is_less(folder, "F-2", "F-1", value, NOISE, money),
        margin=NOISE,
    )


def smaller_model(quantity: str) -> Rule:
    def value(contest: Contest, variant: str) -> float | None:
        size = size_of(contest, variant)
        return getattr(size, quantity) if size and _sizes_compare(contest) else None

    return Rule(
        "On each case whose plants all have three start tiers on a transition, reproduced if "
        f"F-1's model has fewer {quantity} than CFBM's before presolve; not reproduced otherwise.",
        "models of F-1 (or HM-2) and CFBM on a case with three start tiers on transitions",
        lambda folder: _is_less(folder, "F-1", "CFBM", value, 0.0, whole),
        margin=0.0,
        variants=CFBM_PROBLEM,
    )


def exclusion_is_implied() -> Rule:
    def examine(folder: Folder) -> Iterator[Evidence]:
        for where, contests in _places(folder).items():
            sample = Sample(run for contest in contests for run in contest.runs("F-5"))
            if sample.illegal or (sample.runs and not _allows_every_move(contests[0])):
                yield Evidence(where, *_judge_exclusion(sample))

    return Rule(
        "Not reproduced if any schedule of F-5, which has (9) and (10) but not (28), makes a move "
        f"that is not a transition. Reproduced if F-5 reaches {format_gap(SEARCHED_GAP)} and "
        "gives no illegal schedule.",
        "runs of F-5 on a case whose plants have a forbidden move",
        examine,
        universal=True,
    )


def _sizes_compare(contest: Contest) -> bool:
    """Whether the paper's count applies, and both models are of the same units."""
    plants = contest.summary.plants.values() if contest.summary else []
    tiers = [max((len(move.startup or []) for move in p.transitions), default=0) for p in plants]
    runs = [run for name in ("F-1", "CFBM") for run in contest.runs(name) if run.outcome.size]
    same_units = len({run.outcome.fixed_units for run in runs}) == 1
    return same_units and min(tiers, default=0) >= _PAPERS_TIERS


def _allows_every_move(contest: Contest) -> bool:
    """Whether F-5 could not have made a move that is no transition."""
    plants = contest.summary.plants.values() if contest.summary else []
    return bool(plants) and all(
        len(p.transitions) == perm(len(p.configurations), 2) for p in plants
    )


def _judge_exclusion(sample: Sample) -> tuple[Verdict, str]:
    violation = sample.violation
    if violation and violation.rule == ILLEGAL_MOVE:
        move = describe(violation, sample.illegal[0].period_noun)
        return Verdict.NOT_REPRODUCED, f"F-5 admits an illegal move ({move})."
    if sample.illegal:
        return Verdict.INCONCLUSIVE, "F-5 gave an illegal schedule, but with no illegal move."
    searched = [
        run
        for run in sample.legal
        if run.solved and run.result.verified and run.result.target_gap <= SEARCHED_GAP
    ]
    if not searched:
        return Verdict.INCONCLUSIVE, f"Missing: F-5 solved to {format_gap(SEARCHED_GAP)}."
    return Verdict.REPRODUCED, (
        f"No illegal move in {counted(len(searched), 'finished run')} of F-5. This case holds no "
        "counterexample that pays; that is not a proof."
    )


def _places(folder: Folder) -> dict[str, list[Contest]]:
    """By case and method. A case without plants gives every variant the same model."""
    contests = (c for c in folder.contests if c.has_plants)
    return grouped(contests, lambda contest: f"{contest.label}; {contest.setting.method}")


def _is_less(
    folder: Folder,
    variant: str,
    baseline: str,
    value: Callable[[Contest, str], float | None],
    margin: float,
    write: Callable[[float], str],
) -> Iterator[Evidence]:
    with_plants = (contest for contest in folder.contests if contest.has_plants)
    for contests in grouped(with_plants, lambda contest: contest.case).values():
        for contest in contests:
            ours, theirs = value(contest, variant), value(contest, baseline)
            if ours is not None and theirs is not None:
                effect = (theirs - ours) / (abs(theirs) or 1.0)
                names = contest.name_of(variant), contest.name_of(baseline)
                yield Evidence(
                    f"{contest.label}; {contest.setting.method}",
                    Verdict.of(holds=effect > margin, fails=effect <= margin),
                    f"{names[0]}: {write(ours)}; {names[1]}: {write(theirs)}.",
                    (effect, effect),
                )
                break
