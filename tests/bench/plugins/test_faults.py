"""A plugin's mistake ends a command with exit 2, and the line that is marked `# here`."""

import sys

import pytest
from typer.testing import CliRunner

from bench import plugins
from bench.cli import app
from bench.plugins import faults
from bench.solvers import registry as solvers
from bench.solving.methods import registry as methods
from bench.storage.frames import load_results
from cases import registry as cases
from formulations import registry as variants
from formulations.units import registry as units
from tests.bench.solving.samples import DATA

CASE = str(DATA / "two-steps-in-one-hour.json")
START = """
import sys
from dataclasses import replace
import numpy as np
import bench
from bench.solvers import Solver, SolverResult
F1, highs = bench.get_variant("F-1"), bench.get_solver("highs")
"""


def part(body):
    return f"def part(fleet):{body}\nbench.register_variant(F1.plus('mine', part))"


def solver(body, head="(self, model, settings):  # here", version="'1'"):
    return (
        f"class Mine(Solver):\n name = 'mine'\n def version(self): return {version}\n"
        f" def solve{head}\n  r = highs.solve(model, settings)\n  {body}\n"
        "bench.register_solver(Mine())"
    )


def method(members):
    return f"class Mine(bench.Method):{members}\n name = 'mine'\nbench.register_method(Mine())"


PLAIN = "(self, model, settings):"
LOADING = {
    "syntax": ("x = (  # here", "SyntaxError"),
    "import": ("import no_such_module  # here", "Install that module"),
    "exit": ("sys.exit(0)  # here", "must not end the program"),
    "base exception": ("raise GeneratorExit  # here", "GeneratorExit"),
    "no variant": ("bench.register_variant('F-1')  # here", ""),
    "no unit model": ("bench.register_units(F1)  # here", "Units"),
    "a class": ("bench.register_solver(Solver)  # here", "instance"),
    "field": ("F1.but('mine', logic=lambda fleet: None)  # here", "logic"),
    "parameters": ("F1.plus('mine', lambda fleet, more: None)  # here", "one argument"),
    "no field": ("F1.but('mine', logics=())  # here", "logics"),
}
PARTS = {
    "misspelt": (part("\n fleet.entred  # here"), "Did you mean 'entered'"),
    "equals": (part("\n fleet.require('a', fleet.u == 1, fleet.labels)  # here"), "=="),
    "exit": (part("\n sys.exit()  # here"), "must not end the program"),
    "rows returned": (part("  # here\n return fleet.u <= 1"), "fleet.require"),
    "not a number": (part("\n fleet.require('a', fleet.u <= np.nan, fleet.labels)  # here"), ""),
}
FACTORIES = {
    "raises": ("def f():\n 1 / 0  # here", "ZeroDivisionError"),
    "exit": ("def f():\n sys.exit(0)  # here", "SystemExit"),
    "no case": ("def f():  # here\n return {}", "must return a cases.Case"),
    "not valid": (
        "name = 'mine'  # here\n"
        "f = lambda: bench.load_case('tiny').model_copy(update={'demand': []})",
        "demand",
    ),
    "parameters": ("def f(size):  # here\n pass", "size"),
}
SOLVERS = {
    "raises": (solver("raise OSError('no')  # here", PLAIN), "OSError: no"),
    "exit": (solver("sys.exit(0)  # here", PLAIN), "must not end the program"),
    "none": (solver("return None"), "not a SolverResult"),
    "status": (solver("return replace(r, status='fine')"), "bench.Status"),
    "short x": (solver("return replace(r, x=r.x[1:])"), "finite numbers"),
    "nan x": (solver("return replace(r, x=r.x * np.nan)"), "finite numbers"),
    "no x": (solver("return SolverResult(bench.Status.OPTIMAL)"), "its solution `x`"),
    "objective": (solver("return replace(r, objective=r.objective + 900)"), "model.offset"),
    "bound": (solver("return replace(r, bound=r.objective + 900)"), "above its objective"),
    "no rows": (solver("return replace(r, x=r.x * 0, objective=0, bound=0)"), "breaks a"),
    "relaxed": (solver("return highs.solve(model.relaxed(), settings)"), "breaks integrality"),
    "time": (solver("return replace(r, solve_time=-1)"), "at least 0"),
    "trajectory": (solver("return replace(r, trajectory=[1])"), "Points"),
    "parameters": (solver("pass", "(self, model):  # here"), "solve(self, model, settings)"),
    "version": (solver("return r", PLAIN, "(1, 2)  # here"), "a str"),
}
METHODS = {
    "raises": (method("\n def solve(self, job): job.serch()  # here"), "Did you mean 'search'"),
    "none": (method("\n def solve(self, job): pass  # here"), "Return a Search"),
    "parameters": (method("  # here\n def solve(self): pass"), ""),
    "preparation": (
        method("\n def solve(self, job): pass\n def prepare(self, *_): return 3  # here"),
        "Return a Preparation",
    ),
}


@pytest.fixture
def fails(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plugins, "_sources", {})
    registries = {solvers: "_solvers", methods: "_methods", cases: "_registered"}
    for module, name in (registries | {variants: "_VARIANTS", units: "_MODELS"}).items():
        monkeypatch.setattr(module, name, dict(getattr(module, name)))

    def run(text, words, *arguments):
        lines = (START + text).splitlines()
        (tmp_path / "my.py").write_text("\n".join(lines))
        (line,) = (n for n, code in enumerate(lines, 1) if "# here" in code)
        result = CliRunner().invoke(app, [*arguments, "--plugin", "my.py"], catch_exceptions=False)
        assert result.exit_code == 2, result.output
        message = f"\n{result.stderr}".partition("\nError: ")[2]
        assert message.startswith(f"my.py, line {line}: ") and words in message

    yield run
    faults.variant_places.clear()
    faults.case_places.clear()
    for name in [name for name in sys.modules if name.startswith("ccbench_plugin_")]:
        del sys.modules[name]


@pytest.mark.parametrize("name", LOADING)
def test_on_loading(fails, name):
    fails(*LOADING[name], "list", "variants")


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize(
    "command",
    [
        ("solve", CASE, "-f"),
        ("export", CASE, "-o", "m.lp", "-f"),
        ("hull", CASE, "-f"),
        ("check", "--trials", "1"),
    ],
    ids=lambda command: command[0],
)
def test_in_a_part(fails, name, command):
    fails(*PARTS[name], *command, "mine")


@pytest.mark.parametrize("name", FACTORIES)
@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "sweep -c",
        *(pytest.param(c, marks=pytest.mark.slow) for c in ("hull", "export -o m.lp")),
    ],
)
def test_in_a_case_factory(fails, name, command):
    text, words = FACTORIES[name]
    fails(f"{text}\nbench.register_case('mine', f)", words, *command.split(), "mine")


@pytest.mark.parametrize("name", SOLVERS)
def test_in_a_solver(fails, name):
    fails(*SOLVERS[name], "solve", CASE, "-s", "mine")


@pytest.mark.parametrize("name", ["exit", "short x"])
def test_in_the_solver_of_a_check(fails, name):
    fails(*SOLVERS[name], "check", "F-1", "--trials", "1", "--solver", "mine")


@pytest.mark.parametrize("name", METHODS)
def test_in_a_method(fails, name):
    fails(*METHODS[name], "solve", CASE, "--method", "mine")


SWEEP = ("sweep", "-c", CASE, "--seeds", "1", "--gap", "0", "-j", "1", "--no-report", "--out", "o")


@pytest.mark.parametrize(
    ("mistake", "flags"),
    [
        (PARTS["exit"], "-f mine -f F-1 -s highs"),
        (SOLVERS["none"], "-f F-1 -s mine -s highs"),
    ],
    ids=["part", "solver"],
)
def test_a_sweep_makes_its_other_runs_first(fails, mistake, flags):
    fails(*mistake, *SWEEP, *flags.split())
    assert sorted(load_results("o").runs.status) == ["crashed", "optimal"]


@pytest.mark.parametrize("name", ["raises", "preparation"])
def test_in_the_method_of_a_sweep(fails, name):
    fails(*METHODS[name], *SWEEP, "-f", "F-1", "--method", "mine")


@pytest.mark.parametrize("body", ["\n units.onn  # here", "  # here\n return 3"])
def test_in_a_unit_model(fails, body):
    text = f"def part(units):{body}\n"
    text += "bench.register_units(replace(bench.get_units('default'), name='mine', status=part))"
    fails(text, "", "export", "tiny", "-o", "m.lp", "-f", "F-1:units=mine")


def test_bad_input_is_not_blamed_on_a_plugin(fails, tmp_path):
    (tmp_path / "my.py").write_text(START + part(" pass"))
    for command in ("solve absent.json -f", "check --trials 0", "export tiny -o m.txt -f"):
        result = CliRunner().invoke(app, [*command.split(), "mine", "--plugin", "my.py"])
        assert result.exit_code == 2 and "my.py" not in result.stderr
