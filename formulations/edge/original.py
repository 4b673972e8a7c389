"""Fan and Guan's edge-based model (2016): a plant is one unit of flow along its transition graph.

Ramps are big-M rows on a plant's total output, one per arc. A start's cost is a continuous variable
above a row per tier, so that only arcs are binary.
"""

import numpy as np

from formulations.common.text import explained, worded
from formulations.ir import Floats
from formulations.ir.expr import Expr, column, grouping
from formulations.plants.arcs import ARCS_TEXT, Arcs
from formulations.plants.fleet import Fleet
from formulations.plants.start_costs import (
    SHUTDOWNS_TEXT,
    pay_shutdowns,
    turbine_tiers,
    turbine_tiers_text,
)
from formulations.plants.variables import PlantStatus, transition_variables, transitions_text


def _totals_text(name: str, total: str) -> str:
    text = r"""
data Big M: For each plant $g$, $Big_g$ is the largest $P^{max}_c$ or $p_{c,0}$ in it.

column @name: $0 \le @{total}_{g,t} \le Big_g$, for each plant $g$@which. At $t = 0$ it is
`power_output_t0`.

source: ccbench
row @name: For each such column.
    @{total}_{g,t} = \sum_{c \in C_g} p_{c,t}
"""
    which = ", if the case has a limited arc" * (name == "moving_output")
    return worded(text, name=name, total=total, which=which)


def _switched_text(name: str, arcs: str, amount: str, limit: str) -> str:
    text = r"""
source: our reading of Fan and Guan (2016)
row @name: For each @arcs, in a plant $g$, where $@limit < Big_g$.
    @amount \le @limit z_{a,t} + Big_g (1 - z_{a,t})
"""
    return worded(text, name=name, arcs=arcs, amount=amount, limit=limit)


_LOOP, _RESERVE = "loop $a$ of a running configuration", r"\sum_{c \in C_g} r_{c,t}"


@explained(
    r"""
column loop: Binary $loop_{c,t}$, for each configuration $c$. It is 1 if the plant stays there.

let Status: For each configuration $c$.
    u_{c,t} = loop_{c,t} + in_{c,t}
""",
    lambda setting: transitions_text(setting, "arc", binary=True),
)
def arc_status(fleet: Fleet) -> PlantStatus:
    """A binary per arc and hour. A configuration's status is the sum of the arcs into it."""
    stay = fleet.variables("loop", fleet.labels, upper=1, integer=True)
    v, tiered_v = transition_variables(fleet, "arc", integer=True)
    u = stay + grouping(fleet.data.target, len(fleet.labels)) @ v
    return PlantStatus(u, v, tiered_v=tiered_v)


@explained(r"""
source: Fan and Guan (2016)
row arc_flow: For each configuration $c$.
    stay_{c,t} + out_{c,t} = u_{c,t-1}
""")
def flow_conservation(fleet: Fleet) -> None:
    """The arcs out of a configuration carry what the arcs into it did an hour before."""
    arrived = fleet.u.earlier(initial=fleet.data.configuration_clocks.on_t0)
    fleet.require("arc_flow", (fleet.stayed + fleet.left).equals(arrived), fleet.labels)


@explained(
    ARCS_TEXT,
    _totals_text("plant_output", "Y"),
    _switched_text("arc_ramp_up", _LOOP, f"Y_{{g,t}} + {_RESERVE} - Y_{{g,t-1}}", "RU_a"),
    _switched_text("arc_ramp_down", _LOOP, "Y_{g,t-1} - Y_{g,t}", "RD_a"),
    _switched_text(
        "arc_entry",
        r"transition $a$ with $top_{a,t} < \overline P_{to(a),t}$",
        f"Y_{{g,t}} + {_RESERVE}",
        "top_{a,t}",
    ),
)
def switched_ramping(fleet: Fleet) -> None:
    """A self-loop has its configuration's ramps, and a transition its target's entry limit."""
    data, arcs = fleet.data, Arcs(fleet)
    output, before = _totals(fleet, arcs, "plant_output")
    offered = output + fleet.by_plant(fleet.r)[arcs.plant_of]
    stays = np.where(arcs.loop & data.running[arcs.target], 0, np.inf)
    entry = np.where(~arcs.loop & (arcs.top < data.p_max[arcs.target]), arcs.top, np.inf)
    _switched(fleet, arcs, "arc_ramp_up", offered - before, stays + data.ramp_up[arcs.target])
    _switched(fleet, arcs, "arc_ramp_down", before - output, stays + data.ramp_down[arcs.target])
    _switched(fleet, arcs, "arc_entry", offered, entry)


@explained(
    ARCS_TEXT,
    _totals_text("moving_output", "Y'"),
    _switched_text("arc_move_up", "transition $a$", "Y'_{g,t} - Y'_{g,t-1}", "RU_a"),
    _switched_text("arc_move_down", "transition $a$", "Y'_{g,t-1} - Y'_{g,t}", "RD_a"),
)
def switched_move_ramps(fleet: Fleet) -> None:
    """The same rows for the transitions that have ramp limits."""
    data, arcs = fleet.data, Arcs(fleet)
    if not arcs.limited.any():
        return
    output, before = _totals(fleet, arcs, "moving_output")
    loops = np.full((len(fleet.labels), 1), np.inf)
    _switched(fleet, arcs, "arc_move_up", output - before, np.vstack([loops, data.move_up]))
    _switched(fleet, arcs, "arc_move_down", before - output, np.vstack([loops, data.move_down]))


def _totals(fleet: Fleet, arcs: Arcs, name: str) -> tuple[Expr, Expr]:
    """Each arc's plant's output, now and an hour before. As a variable it keeps the rows short."""
    plants = fleet.data.plants
    output = fleet.variables(name, list(plants), upper=_capacity(fleet))
    fleet.require(name, output.equals(fleet.by_plant(fleet.p)), list(plants))
    initial = column(plant.power_output_t0 for plant in plants.values())
    return output[arcs.plant_of], output.earlier(initial=initial)[arcs.plant_of]


def _capacity(fleet: Fleet) -> Floats:
    data = fleet.data
    capacity = np.zeros((len(data.plants), 1))
    np.maximum.at(capacity, data.plant_of, np.maximum(data.curves.maximum, data.p_t0))
    return capacity


def _switched(fleet: Fleet, arcs: Arcs, name: str, amount: Expr, limit: Floats) -> None:
    capacity = _capacity(fleet)[arcs.plant_of]
    limit = np.minimum(limit, capacity)
    room = limit * arcs.z + capacity * (1 - arcs.z)
    fleet.require(name, amount <= room, arcs.labels, where=limit < capacity)


@explained(
    turbine_tiers_text,
    r"""
column start_surcharge: $0 \le extra_{n,t} \le SC_n(\infty) - SC_n(\sigma_n)$, for each turbine $n$.

cost Starts: For each turbine $n$: the hottest tier, and a surcharge.
    SC_n(\sigma_n) su_{n,t} + extra_{n,t}

source: our reading of Fan and Guan (2016)
row start_tier: For each tier $s$ but the hottest of a turbine $n$, where $off_{n,t} \ge first_s$.
    extra_{n,t} \ge (SC_s - SC_n(\sigma_n))
        \cdot \Big(su_{n,t} - \sum_{d=\max(\sigma_n, 1)}^{first_s - 1} sd_{n,t-d}\Big)
""",
    SHUTDOWNS_TEXT,
)
def stepped_start_costs(fleet: Fleet) -> None:
    """A start pays the hottest tier, and a colder one's surcharge unless a stop is more recent."""
    turbines, tiers = fleet.turbines, turbine_tiers(fleet)
    owner, count = tiers.owner, len(turbines.labels)
    hottest = (np.diff(owner, prepend=-1) != 0)[:, None]
    hot = grouping(owner, count) @ (hottest * tiers.cost)
    dearest = tiers.cost[tiers.coldest.ravel()] - hot
    surcharge = fleet.variables("start_surcharge", turbines.labels, upper=dearest)
    fleet.pay(hot * turbines.starts + surcharge)

    stopped_before = turbines.clocks.hours_off(fleet.hours)[owner] < tiers.first
    shortest = np.maximum(tiers.first[hottest.ravel()], 1)[owner]
    charged = ~hottest & ~stopped_before
    stopped = turbines.stops[owner].window(shortest, tiers.first - 1, where=charged)
    fleet.require(
        "start_tier",
        surcharge[owner] >= (tiers.cost - hot[owner]) * (turbines.starts[owner] - stopped),
        tiers.labels,
        where=charged,
    )
    pay_shutdowns(fleet)
