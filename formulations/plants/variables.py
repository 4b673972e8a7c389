"""What the two parts that make a variant's variables hand back, and the paper's choice of them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from formulations.common.text import Setting, domain, explained
from formulations.ir.expr import Expr, grouping

if TYPE_CHECKING:
    from formulations.plants.fleet import Fleet


@dataclass(frozen=True)
class PlantStatus:
    """Where the plants are and how they move, as any expressions in a variant's own variables.

    `u` has a row per configuration, `v` one per transition, and `starts` and `stops` one per
    turbine. The last two follow from `v` unless they are given. `tiered_v` is `v` with a row per
    start tier, for offers that price transitions. What is left out, no part may use.
    """

    u: Expr
    v: Expr | None = None
    starts: Expr | None = None
    stops: Expr | None = None
    tiered_v: Expr | None = None


@dataclass(frozen=True)
class PlantOutput:
    """Output and spinning reserve in MW, and `segments`, how full each cost segment is."""

    p: Expr
    r: Expr
    segments: Expr | None = None


def transitions_text(setting: Setting, name: str, binary: bool, which: str = "") -> str:
    """`which` narrows the transitions that have a column."""
    if setting.offers.start_costs_on_turbines:
        cells = "$v_{m,t}$, for each transition $m$"
    else:
        cells = r"$v_{s,t}$, with $v_{m,t} = \sum_{s \in S_m} v_{s,t}$, for each tier of each $m$"
    return f"column {name}: {domain(binary)}: {cells}{which}. It is 1 if the move leads into $t$."


@explained(
    "column u: Binary $u_{c,t}$, for each configuration $c$. It is 1 where the plant is.",
    lambda setting: transitions_text(setting, "v", setting.binary_v),
)
def configuration_status(fleet: "Fleet") -> PlantStatus:
    """A binary u per configuration, and a v per transition."""
    u = fleet.variables("u", fleet.labels, upper=1, integer=True)
    v, tiered_v = transition_variables(fleet, "v", integer=fleet.binary_v)
    return PlantStatus(u, v, tiered_v=tiered_v)


def transition_variables(fleet: "Fleet", name: str, *, integer: bool) -> tuple[Expr, Expr]:
    """v and tiered v. With start costs on transitions, each tier is a variable (section II.D)."""
    data, tiers = fleet.data, fleet.move_tiers
    labels = data.transition_labels if fleet.offers.start_costs_on_turbines else tiers.labels
    tiered_v = fleet.variables(name, labels, upper=1, integer=integer)
    return grouping(tiers.owner, len(data.transitions)) @ tiered_v, tiered_v


@explained(r"""
column segment: $0 \le f_{k,t} \le W_k$, for each segment $k$ of each configuration.

column r: All upward reserve, $0 \le r_{c,t} \le P^{max}_c - P^{min}_c$. For each running
configuration $c$, where the period's `reserves` or $Q^+_{c,t}$ is positive.

let Output: For each configuration $c$.
    p_{c,t} = P^{min}_c u_{c,t} + \sum_{k \in K_c} f_{k,t}
""")
def segment_output(fleet: "Fleet") -> PlantOutput:
    """Output as the minimum plus a variable per cost segment, and a variable for reserve."""
    curves = fleet.data.curves
    segments = fleet.variables("segment", curves.labels, upper=curves.width)
    span = curves.maximum - curves.minimum
    r = fleet.variables("r", fleet.labels, upper=span, where=fleet.holds_reserve)
    return PlantOutput(curves.minimum * fleet.u + curves.above_minimum(segments), r, segments)
