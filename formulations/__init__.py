"""Formulations: the IR, the families of constraints, and the registry of variants."""

from formulations.expr import Expr
from formulations.fleet import Fleet, Part
from formulations.flow_limit import FlowLimit
from formulations.ir import Model
from formulations.problem import Problem, build
from formulations.registry import get_variant, register_variant, variants
from formulations.variant import Variant

__all__ = [
    "Expr",
    "Fleet",
    "FlowLimit",
    "Model",
    "Part",
    "Problem",
    "Variant",
    "build",
    "get_variant",
    "register_variant",
    "variants",
]
