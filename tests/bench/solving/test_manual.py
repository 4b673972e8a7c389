"""The examples in the manual run."""

import re
from pathlib import Path

import pytest

import bench
from bench.cli import COMMANDS
from bench.solvers import registry
from tests.bench.solving.samples import DATA

DOCS = Path(__file__).parents[3] / "docs"


def run_examples(page):
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL):
        exec(code, names)
    return names


def test_the_python_api_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_examples("python-api.md")
    assert names["power"].shape == (8, 3)
    assert set(names["runs"].status) == {"optimal"}


def test_a_solver_with_no_callbacks(monkeypatch):
    monkeypatch.setattr(registry, "_solvers", dict(registry._solvers))
    run_examples("solvers.md")
    solution = bench.solve(DATA / "small-0.json", solver="scipy", gap=0)
    assert solution.status == "optimal" and solution.verified
    assert solution.objective == pytest.approx(57035.5, abs=0.01)


def test_every_command_and_key_is_documented():
    page = (DOCS / "command-line.md").read_text("utf-8")
    assert [name for name in COMMANDS if f"| `{name}" not in page] == []
    assert [key for key in bench.Solution.model_fields if f"`{key}`" not in page] == []
