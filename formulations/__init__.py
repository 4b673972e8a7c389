"""Formulations: the IR, the families of constraints, and the registries of variants and units."""

from functools import partial
from typing import TYPE_CHECKING

from cases.moved import moved_module
from cases.offers import Offers
from formulations.approximations.sketch import Sketch
from formulations.common.rules import UnhandledRule, handles
from formulations.common.text import explained
from formulations.ir import Model
from formulations.ir.expr import Expr, column, grouping
from formulations.outside.program import Program
from formulations.plants.fleet import Fleet, Part, Rule, provides
from formulations.plants.variables import PlantOutput, PlantStatus
from formulations.problem import Problem, build
from formulations.registry import get_variant, register_variant, variants
from formulations.system.flow_limit import FlowLimit
from formulations.units.fleet import Status as UnitStatus
from formulations.units.fleet import UnitFleet, UnitPart
from formulations.units.record import Units
from formulations.units.registry import get_units, register_units, unit_models
from formulations.variant import Variant

__all__ = [
    "Expr",
    "Fleet",
    "FlowLimit",
    "Model",
    "Offers",
    "Part",
    "PlantOutput",
    "PlantStatus",
    "Problem",
    "Program",
    "Rule",
    "Sketch",
    "UnhandledRule",
    "UnitFleet",
    "UnitPart",
    "UnitStatus",
    "Units",
    "Variant",
    "build",
    "column",
    "explained",
    "get_units",
    "get_variant",
    "grouping",
    "handles",
    "provides",
    "register_units",
    "register_variant",
    "unit_models",
    "variants",
]

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:
    __getattr__ = partial(moved_module, __name__)
