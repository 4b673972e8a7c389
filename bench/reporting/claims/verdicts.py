"""What a claim is, and how its pieces of evidence become one verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum

from bench.basics.text import counted, percent, printable, span
from bench.reporting.folder import Folder
from bench.statistics import mean_interval
from bench.statistics.means import by_source

# The tightest gap that the paper solves to: no solve of its own could show a smaller difference.
NEGLIGIBLE = 1e-4


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced"
    NEGLIGIBLE = "too small to matter"
    INCONCLUSIVE = "inconclusive"
    NOT_TESTED = "not tested"

    @classmethod
    def of(cls, *, holds: bool, fails: bool) -> "Verdict":
        return cls.REPRODUCED if holds else cls.NOT_REPRODUCED if fails else cls.INCONCLUSIVE


@dataclass(frozen=True)
class Evidence:
    """What one case, or the cases of one setting, say of a claim.

    `effect` is the range of a case's relative difference, positive in the claim's direction.
    """

    where: str
    verdict: Verdict
    text: str
    effect: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "where", printable(self.where))
        object.__setattr__(self, "text", printable(self.text))


@dataclass(frozen=True)
class Rule:
    """`text` states the rule, and `needs` the runs without which it yields no evidence."""

    text: str
    needs: str
    examine: Callable[[Folder], Iterable[Evidence]]
    # A statement about all cases falls to one counterexample.
    universal: bool = False
    # The effect above which a case is evidence for the claim, if the cases' effects may be pooled.
    margin: float | None = None
    # Those that it is about, where their offers may have been derived.
    variants: tuple[str, ...] = ()


@dataclass(frozen=True)
class Claim:
    """`source` is the part of the paper that makes it, or None for a claim of our own."""

    name: str
    statement: str
    source: str | None
    rule: Rule

    @property
    def origin(self) -> str:
        return f"the paper, {self.source}" if self.source else "ours, not the paper's"


@dataclass(frozen=True)
class ClaimFinding:
    """A claim with its evidence in one folder. `comparisons` claims may pool their cases there.

    With none, as after a sequential stop, it does not pool. `derived` is said beside the verdict.
    """

    claim: Claim
    evidence: list[Evidence]
    comparisons: int = 1
    derived: str = ""

    @property
    def verdict(self) -> Verdict:
        if not self.evidence:
            return Verdict.NOT_TESTED
        return pooled.verdict if (pooled := self._pooled()) else self._unanimous()

    @property
    def summary(self) -> str:
        if not self.evidence:
            return f"Missing: {self.claim.rule.needs}."
        words = {
            Verdict.REPRODUCED: "for",
            Verdict.NOT_REPRODUCED: "against",
            Verdict.INCONCLUSIVE: "undecided",
        }
        tally = ", ".join(f"{n} {word}" for v, word in words.items() if (n := self._count(v)))
        mean = pooled.text if (pooled := self._pooled()) else ""
        return " ".join(filter(None, [f"Evidence: {tally}.", mean, self.derived]))

    def _unanimous(self) -> Verdict:
        holds, fails = self._count(Verdict.REPRODUCED), self._count(Verdict.NOT_REPRODUCED)
        if holds and fails and not self.claim.rule.universal:
            return Verdict.INCONCLUSIVE
        return Verdict.of(holds=bool(holds) and not fails, fails=bool(fails))

    def _pooled(self) -> Evidence | None:
        """Where the single cases do not decide a claim, the interval of their mean effect may."""
        margin = self.claim.rule.margin
        sources = by_source((item.where, *item.effect) for item in self.evidence if item.effect)
        effects = [(low, high) for low, high in sources]
        undecided = self._unanimous() is Verdict.INCONCLUSIVE
        if margin is None or not effects or not self.comparisons or not undecided:
            return None
        low, high = mean_interval(effects, comparisons=self.comparisons)
        verdict = Verdict.of(holds=low > margin, fails=high <= margin)
        if verdict is Verdict.INCONCLUSIVE and max(-low, high) < NEGLIGIBLE:
            verdict = Verdict.NEGLIGIBLE
        where = counted(len(effects), "case")
        return Evidence(where, verdict, f"Mean effect on {where}: {span(low, high, percent)}%.")

    def _count(self, verdict: Verdict) -> int:
        return sum(item.verdict == verdict for item in self.evidence)
