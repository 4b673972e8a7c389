"""Claims about optimal costs. Only a range that the bounds prove can decide one."""

from collections.abc import Iterator
from dataclasses import replace

from bench.basics.text import listed, money, percent, span
from bench.reporting.claims.verdicts import Evidence, Rule, Verdict
from bench.reporting.folder import Contest, Folder, grouped
from bench.reporting.paper import CFBM_PROBLEM
from bench.reporting.sample import Proof, Sample

# A relative difference below this is within the solvers' tolerances.
NOISE = 1e-6
# Twice the paper's tightest gap: the least that two such solves can rule out.
RISE = 2e-4

# The formulations of F-1's problem. F-2 and F-5 solve another one.
_HYBRID = ("F-1", "HM-2", "F-3", "HM-4", "F-4", "HM-3", "TIGHT", "EDGE", "EDGE-S")
# The only cases known to differ in nothing but the minimum time.
_MINIMUM_TIME_CASES = ("ieee118-2h", "ieee118-3h")


def hybrid_costs_less() -> Rule:
    def examine(folder: Folder) -> Iterator[Evidence]:
        for contests in _by_case(folder).values():
            cfbm, hybrid = _sample(contests, CFBM_PROBLEM), _sample(contests, _HYBRID)
            if cfbm.runs and hybrid.runs and contests[0].has_plants:
                sides = {"CFBM": cfbm, "the hybrid model": hybrid}
                found = _exceeds(contests[0].label, "saving", sides, NOISE, expected=True)
                yield replace(found, text=found.text + _unpaid(cfbm.proof))

    return Rule(
        "On each case, reproduced if CFBM's proven bound lies above the cost of a legal hybrid "
        f"schedule by more than {100 * NOISE:g}%; not reproduced if the bounds rule that out.",
        "runs of CFBM and of F-1 (or HM-2) on one case with plants",
        examine,
        margin=NOISE,
    )


def _unpaid(cfbm: Proof | None) -> str:
    """CFBM's optimum can be the lower one merely because its offers leave costs out."""
    true_cost = cfbm.run.result.true_cost if cfbm else None
    if not cfbm or true_cost is None or true_cost - cfbm.objective <= NOISE * abs(true_cost):
        return ""
    return (
        f" CFBM's offers leave out {money(true_cost - cfbm.objective)} $ of what its schedule "
        "costs the turbines to start and stop."
    )


def cost_rises(*, hybrid: bool) -> Rule:
    """CFBM's cost is claimed to rise with the minimum time, and the hybrid model's not to."""
    model, variants = ("the hybrid model", _HYBRID) if hybrid else ("CFBM", CFBM_PROBLEM)

    def examine(folder: Folder) -> Iterator[Evidence]:
        cases = _by_case(folder)
        short, long = (_sample(cases.get(case, []), variants) for case in _MINIMUM_TIME_CASES)
        if short.runs and long.runs:
            labels = [sample.runs[0].label for sample in (short, long)]
            sides = {f"{model} on {labels[1]}": long, f"{model} on {labels[0]}": short}
            yield _exceeds(" to ".join(labels), "rise", sides, RISE, expected=not hybrid)

    risen, level = ("not reproduced", "reproduced") if hybrid else ("reproduced", "not reproduced")
    return Rule(
        f"From ieee118-2h to ieee118-3h, {risen} if the bounds prove a rise of more than "
        f"{100 * RISE:g}%; {level} if they rule that out.",
        f"runs of {'F-1 (or HM-2)' if hybrid else 'CFBM'} on ieee118-2h and ieee118-3h",
        examine,
    )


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
