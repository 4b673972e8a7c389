"""The claims and their thresholds. docs/report.md states them; a test holds the two together."""

from bench.basics.derived import sentence
from bench.basics.text import printable
from bench.reporting.claims.effort import SLIGHT, RatioTest
from bench.reporting.claims.models import (
    cost_rises,
    exclusion_is_implied,
    hybrid_costs_less,
    smaller_model,
    weaker_lp_bound,
)
from bench.reporting.claims.verdicts import Claim, ClaimFinding, Rule
from bench.reporting.folder import Folder
from bench.statistics.censoring import Measure

# The paper's own factors are 6 to 23.
_MUCH_SLOWER = 2.0
# The paper reads +2.8% as no slower, and +12% as a significant increase.
_NO_SLOWER = 1.1
_MARKET_GAP = 1e-3
_TIGHTEST_GAP = 1e-4


def _less(variant: str, measure: Measure, gap: float | None = None) -> RatioTest:
    return RatioTest(variant, "F-1", measure, gap, False, 1.0, 1 - SLIGHT)


# Intervals are corrected over each family: the paper's claims on time and nodes, and ours.
_PAPERS = {
    "f-2-faster-root": _less("F-2", "root_lp_time"),
    **{
        name: RatioTest(name, "F-1", "time", _TIGHTEST_GAP, True, _MUCH_SLOWER, _MUCH_SLOWER)
        for name in ("F-2", "F-4", "F-5")
    },
    "f-3-fewer-nodes": _less("F-3", "nodes"),
    **{
        name: RatioTest(name, "HM-2", "time", _MARKET_GAP, True, 1.0, 1 + SLIGHT)
        for name in ("HM-1", "HM-3")
    },
    "hm-2-no-slower": RatioTest("HM-2", "CFBM", "time", _MARKET_GAP, False, _NO_SLOWER, _NO_SLOWER),
}
_OURS = {gap: _less("TIGHT", "time", gap) for gap in (_MARKET_GAP, _TIGHTEST_GAP)}


def _papers(key: str) -> Rule:
    return _PAPERS[key].rule(list(_PAPERS.values()))


def _ours(gap: float) -> Rule:
    return _OURS[gap].rule(list(_OURS.values()))


def _much_slower(variant: str) -> Claim:
    statement = f"{variant} is much slower than F-1 at 0.01%"
    return Claim(f"{variant.lower()}-much-slower", statement, "Table VI", _papers(variant))


def _slower(variant: str) -> Claim:
    statement = f"{variant} is slower than HM-2"
    return Claim(f"{variant.lower()}-slower", statement, "Table VIII", _papers(variant))


CLAIMS = (
    Claim(
        "hybrid-costs-less",
        "The hybrid model costs less than CFBM",
        "Tables IV and VIII",
        hybrid_costs_less(),
    ),
    Claim(
        "hybrid-costs-less-with-stops",
        "The hybrid model costs less than CFBM-STOPS",
        None,
        hybrid_costs_less(("CFBM-STOPS",)),
    ),
    Claim(
        "cfbm-cost-rises",
        "CFBM's cost rises with the minimum time",
        "Table IV",
        cost_rises(hybrid=False),
    ),
    Claim(
        "hybrid-cost-level",
        "The hybrid model's cost does not rise with the minimum time",
        "Table IV",
        cost_rises(hybrid=True),
    ),
    Claim("f-2-weaker-lp", "F-2 has a weaker LP bound than F-1", "Table VII", weaker_lp_bound()),
    Claim(
        "f-2-faster-root",
        "F-2 has a faster root LP than F-1",
        "Table VI",
        _papers("f-2-faster-root"),
    ),
    *map(_much_slower, ("F-2", "F-4", "F-5")),
    Claim(
        "f-3-fewer-nodes", "F-3 needs fewer nodes than F-1", "Table VI", _papers("f-3-fewer-nodes")
    ),
    Claim("28-implied", "(28) follows from (9)-(10)", "section III.C", exclusion_is_implied()),
    *(
        Claim(
            f"fewer-{quantity}",
            f"The hybrid model has fewer {quantity} than CFBM",
            "section II.D",
            smaller_model(quantity),
        )
        for quantity in ("binaries", "rows")
    ),
    *map(_slower, ("HM-1", "HM-3")),
    Claim(
        "hm-2-no-slower",
        "HM-2 is no slower than CFBM",
        "Table VIII",
        _papers("hm-2-no-slower"),
    ),
    Claim(
        "tight-faster",
        "TIGHT is faster than F-1 at 0.1%",
        None,
        _ours(_MARKET_GAP),
    ),
    Claim(
        "tight-faster-to-prove",
        "TIGHT is faster than F-1 at 0.01%",
        None,
        _ours(_TIGHTEST_GAP),
    ),
)


def judge(folder: Folder) -> list[ClaimFinding]:
    found = [(claim, list(claim.rule.examine(folder))) for claim in CLAIMS]
    pooling = sum(claim.rule.margin is not None and bool(evidence) for claim, evidence in found)
    return [
        ClaimFinding(
            claim,
            evidence,
            0 if folder.sequential else pooling,
            printable(sentence(folder.derived_for(claim.rule.variants))),
        )
        for claim, evidence in found
    ]
