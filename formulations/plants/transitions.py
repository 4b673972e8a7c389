"""Which configuration a plant is in, and how it moves between them."""

from formulations.common.switches import CONFIGURATIONS, TURBINES, logic_text
from formulations.common.text import explained
from formulations.plants.fleet import Fleet


@explained(r"""
source: Dai et al., (9)
row eq9_exclusive: For each plant $g$.
    \sum_{c \in C_g} u_{c,t} = 1
""")
def one_configuration(fleet: Fleet) -> None:
    """(9): a plant is in exactly one configuration."""
    fleet.require("eq9_exclusive", fleet.by_plant(fleet.u).equals(1), list(fleet.data.plants))


@explained(logic_text("eq10_logic", "Dai et al., (10)", CONFIGURATIONS))
def configuration_logic(fleet: Fleet) -> None:
    """(10): a configuration's status changes by the transitions into it less those out of it."""
    fleet.configurations.require_logic(fleet.builder, "eq10_logic")


@explained(logic_text("eq27_turbine_logic", "Dai et al., (27)", TURBINES))
def turbine_logic(fleet: Fleet) -> None:
    """(27): a turbine's status changes by the transitions that start it less those that stop it."""
    fleet.turbines.require_logic(fleet.builder, "eq27_turbine_logic")


@explained(r"""
source: Dai et al., (28)
row eq28_one_move: For each plant $g$.
    \sum_{m \in M_g} v_{m,t} \le 1
""")
def one_transition(fleet: Fleet) -> None:
    """(28): a plant makes at most one transition an hour."""
    fleet.require("eq28_one_move", fleet.by_plant(fleet.left) <= 1, list(fleet.data.plants))
