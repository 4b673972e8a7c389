"""Minimum times, daily starts and energy, on turbines or on configurations."""

from collections.abc import Sequence

from cases.model import Configuration, Turbine
from formulations.common.switches import (
    CONFIGURATIONS,
    TURBINES,
    Switches,
    initial_state_text,
    minimum_times_text,
)
from formulations.common.text import explained, worded
from formulations.ir.builder import Builder
from formulations.ir.expr import Expr, column
from formulations.plants.fleet import Fleet

HOURS_A_DAY = 24


def usage_text(symbols: dict[str, str], output: str, remark: str = "") -> str:
    text = r"""
source: Dai et al., section II.C.3
row daily_starts: For each @each and each day, with $NS_@j$ its `starts_maximum`.
    \sum_{t \in day} @{su}_{@j,t} \le NS_@j

row energy: Once for each @each, with $EN_@j$ its `energy_maximum`. @remark
    \sum_t @output \le EN_@j
"""
    return worded(text, output=output, remark=remark, **symbols)


@explained(
    minimum_times_text("eq16_minimum_up", "eq17_minimum_down", TURBINES),
    initial_state_text("eq20_initial", TURBINES),
    usage_text(
        TURBINES,
        r"\sum_{c \in C_n} share_{n,c} p_{c,t}",
        "Its share is from `output_shares`, and 0 if that omits it; with no such field, the "
        "configuration's turbines have equal shares, counted before any are merged.",
    ),
)
def turbine_limits(fleet: Fleet) -> None:
    """(16)-(20), and the start and energy limits of section II.C.3."""
    fleet.turbines.require_minimum_times(fleet.builder, "eq16_minimum_up", "eq17_minimum_down")
    fleet.turbines.require_initial_state(fleet.builder, "eq20_initial")
    output = fleet.data.turbine_shares @ fleet.p
    require_usage(fleet.builder, fleet.turbines, fleet.data.turbines, output)


@explained(
    minimum_times_text("minimum_stay", "minimum_away", CONFIGURATIONS),
    initial_state_text("initial_stay", CONFIGURATIONS),
    usage_text(CONFIGURATIONS, "p_{c,t}"),
)
def configuration_limits(fleet: Fleet) -> None:
    """The same limits as CFBM has them: each configuration, "all off" too, is like a unit."""
    fleet.configurations.require_minimum_times(fleet.builder, "minimum_stay", "minimum_away")
    fleet.configurations.require_initial_state(fleet.builder, "initial_stay")
    require_usage(fleet.builder, fleet.configurations, fleet.data.configurations, fleet.p)


def require_usage(
    builder: Builder, switches: Switches, offers: Sequence[Turbine | Configuration], output: Expr
) -> None:
    """Each offer's limits on its daily starts and on its energy."""
    starts = column(offer.starts_maximum for offer in offers)
    energy = column(offer.energy_maximum for offer in offers)
    builder.require(
        "daily_starts", switches.starts.totals(builder.per_day) <= starts, switches.labels
    )
    builder.require("energy", output.totals(builder.hours) <= energy, switches.labels)
