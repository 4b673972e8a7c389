"""ccbench's Python API: what the command line does, as functions.

Names are imported on first use, so that `import bench` takes no time.
"""

# First, before a file in the current folder can stand in for a module.
from bench.basics import search_path  # noqa: F401

# isort: split
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bench.api import export, load_case, prepare, solve, verify
    from bench.checking import check
    from bench.decomposition import hull_bound as hull
    from bench.plugins import load_plugins
    from bench.pricing import Prices, prices, write_prices
    from bench.regression import compare
    from bench.reporting import write_report as report
    from bench.reporting.explanation import explain
    from bench.sequential import Versus, versus
    from bench.solutions.solution import Solution
    from bench.solvers import get_solver, register_solver, solver_names
    from bench.solving.methods import Guided, Method, get_method, method_names, register_method
    from bench.storage.frames import load_prices, load_results
    from bench.storage.records import Status
    from bench.sweeps import sweep
    from bench.tightness import diagnose
    from cases import InputError, case_names, register_case, save_case
    from formulations import (
        get_units,
        get_variant,
        register_units,
        register_variant,
        unit_models,
        variants,
    )

__version__ = "0.3.0"

__all__ = [
    "Guided",
    "InputError",
    "Method",
    "Prices",
    "Solution",
    "Status",
    "Versus",
    "case_names",
    "check",
    "compare",
    "diagnose",
    "explain",
    "export",
    "get_method",
    "get_solver",
    "get_units",
    "get_variant",
    "hull",
    "load_case",
    "load_plugins",
    "load_prices",
    "load_results",
    "method_names",
    "prepare",
    "prices",
    "register_case",
    "register_method",
    "register_solver",
    "register_units",
    "register_variant",
    "report",
    "save_case",
    "solve",
    "solver_names",
    "sweep",
    "unit_models",
    "variants",
    "verify",
    "versus",
    "write_prices",
]

_HOMES = {
    "bench.api": ("export", "load_case", "prepare", "solve", "verify"),
    "bench.checking": ("check",),
    "bench.decomposition": ("hull",),
    "bench.sequential": ("Versus", "versus"),
    "bench.plugins": ("load_plugins",),
    "bench.storage.records": ("Status",),
    "bench.pricing": ("Prices", "prices", "write_prices"),
    "bench.regression": ("compare",),
    "bench.reporting": ("report",),
    "bench.reporting.explanation": ("explain",),
    "bench.storage.frames": ("load_prices", "load_results"),
    "bench.solving.methods": ("Guided", "Method", "get_method", "method_names", "register_method"),
    "bench.solutions.solution": ("Solution",),
    "bench.solvers": ("get_solver", "register_solver", "solver_names"),
    "bench.sweeps": ("sweep",),
    "bench.tightness": ("diagnose",),
    "cases": ("InputError", "case_names", "register_case", "save_case"),
    "formulations": (
        *("get_units", "register_units", "unit_models"),
        *("get_variant", "register_variant", "variants"),
    ),
}
_NAMES_AT_HOME = {"hull": "hull_bound", "report": "write_report"}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home), _NAMES_AT_HOME.get(name, name))
        if name.startswith("_"):
            raise AttributeError(f"module 'bench' has no attribute {name!r}")
        return import_module("cases.moved").moved_module(__name__, name)


def __dir__() -> list[str]:
    return __all__
