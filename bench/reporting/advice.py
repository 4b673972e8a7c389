"""What a setting's runs say to ship, for which market, how surely, and where it does not hold."""

from collections import Counter
from math import comb

from bench.basics.gaps import format_gap
from bench.basics.text import counted, factor, listed, printable
from bench.reporting.folder import CasePool, Section
from bench.reporting.ranking import Eligibility, Standing, ranked_gap, ranking
from bench.reporting.tables.ranking import units_of_evidence
from bench.statistics import MINIMUM_PAIRS

_NAMED_CASES = 3


def advice(section: Section) -> list[tuple[str, str]]:
    """Headings and their text. There are none unless some variant was tested against the baseline.

    A variant is advised only if its lead over the baseline is proven, and then the first such.
    """
    pool = section.pool
    rivals = [standing for standing in ranking(pool) if standing.league is Eligibility.RANKED]
    tested = [s for s in rivals if s.verdict in ("faster", "slower", "unclear")]
    if not tested:
        return []
    faster = [standing for standing in tested if standing.verdict == "faster"]
    first = (faster or tested)[0]
    ship = first.name if faster else pool.baseline
    reason = "" if faster else ", or whichever you have: no variant is proven faster"
    if all(standing.verdict == "slower" for standing in tested):
        reason = ": every other variant is slower"
    found = [
        ("Ship", f"{ship}{reason}."),
        ("For", _market(pool)),
        ("How sure", _certainty(pool, first, rivals)),
        ("Where not", _exceptions(pool, first, ahead=bool(faster))),
    ]
    return [(heading, printable(text)) for heading, text in found]


def _market(pool: CasePool) -> str:
    setting, known = pool.contests[0].setting, [c.summary for c in pool.contests if c.summary]
    text = f"A gap of {format_gap(ranked_gap(pool))} with {setting.solver} ({setting.method})"
    if len(known) < len(pool.contests):
        return f"{text}."
    units = _range([each.regular_units for each in known])
    hours = _range([each.hours * each.period_hours for each in known])
    text += f", on {hours} hours of {units} regular units"
    if all(each.plants for each in known):
        plants = _range([len(each.plants) for each in known])
        text += f" and {plants} plant{'s' * (plants != '1')}"
    if any(each.rules is None for each in known):
        return f"{text}."
    rules = Counter(rule for each in known for rule in each.rules or ())
    named = (rule + f" (in {n} of the cases)" * (n < len(known)) for rule, n in rules.items())
    return f"{text}, with {listed(named) or 'no network, reserve products or limits'}."


def _range(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:g}" for end in (min(values), max(values))))


def _certainty(pool: CasePool, first: Standing, rivals: list[Standing]) -> str:
    ratio = first.pairing.with_interval() if first.pairing else ""
    text = f"{first.name}'s time over {pool.baseline}'s is {ratio}, on {units_of_evidence(pool)}."
    if first.pairing and first.pairing.ratio.cases < MINIMUM_PAIRS:
        text += " That is too few to say anything of other cases."
    second = next(standing for standing in rivals if standing is not first)
    if first.verdict != "faster" or second.is_baseline:
        return text
    # The pair is chosen for its result, so the interval holds for all pairs at once.
    pairing = pool.pairing(
        first.name, second.name, ranked_gap(pool), comparisons=comb(len(rivals), 2)
    )
    proven = "proven" if pairing.ratio.verdict == "faster" else "not proven"
    return f"{text} Its lead over {second.name} is {proven}: {pairing.with_interval()}."


def _exceptions(pool: CasePool, first: Standing, *, ahead: bool) -> str:
    ratios = first.pairing.case_ratios() if first.pairing else {}
    sign, word = (1, "slower") if ahead else (-1, "faster")
    against = sorted(((r**sign, str(case)) for case, r in ratios.items() if r), reverse=True)
    against = [(ratio, case) for ratio, case in against if ratio > 1]
    text = f"{first.name} was {word} than {pool.baseline} on "
    text += f"{len(against) or 'none'} of {counted(len(ratios), 'case')}"
    if against:
        most = (f"{case} ({factor(ratio)} times)" for ratio, case in against[:_NAMED_CASES])
        text += f", most of all on {listed(most)}"
    real = " All these cases are synthetic." * all(c.synthetic for c in pool.contests)
    return f"{text}. Other solvers, gaps and sizes may differ.{real}"
