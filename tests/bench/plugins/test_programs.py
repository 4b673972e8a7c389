"""Outside programs as a user meets them: declared, started, failing, resumed and refused."""

import json
import shutil
from pathlib import Path

import psutil
import pytest
from typer.testing import CliRunner

import bench
from bench import plugins
from bench.cli import app
from bench.plugins import faults
from bench.sweeps.inputs import Inputs
from bench.sweeps.plan import make_plan
from cases import InputError, load_case, save_case
from formulations import build, get_variant, registry
from tests.bench.solving.samples import DATA
from tests.formulations.outside.samples import LP, ONE_UNIT, WRITE, script, writing

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
PROGRAM = f"""
import pathlib, sys
(pathlib.Path(__file__).parent / "started").touch()
open(sys.argv[1], "w").write({LP!r})
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "_VARIANTS", dict(registry._VARIANTS))
    monkeypatch.setattr(plugins, "_sources", {})
    monkeypatch.chdir(tmp_path)
    save_case(ONE_UNIT, "one.json")
    Path("my model").mkdir()
    Path("my model/model.py").write_text(PROGRAM)
    Path("my model/mine.toml").write_text('command = ["{python}", "-S", "model.py", "{lp}"]')
    yield
    faults.variant_places.clear()


def example(name):
    if name == "PYOMO":
        pytest.importorskip("pyomo")
    elif not shutil.which("glpsol"):
        pytest.skip("needs glpsol")
    bench.load_plugins(sorted(EXAMPLES.glob("*.toml")))
    return get_variant(name)


@pytest.mark.parametrize("name", ["PYOMO", "MATHPROG"])
def test_the_examples(name):
    found = bench.solve("tiny", example(name), gap=0)
    assert found.verified and found.objective == pytest.approx(39646.30, abs=0.01)
    with pytest.raises(InputError, match="does not handle"):
        bench.solve(sorted((DATA / "market").glob("*.json"))[0], name)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["PYOMO", "MATHPROG"])
def test_the_examples_pass_check(name):
    assert bench.check(example(name), trials=30).passed


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("print('a\\x1b[2J'); 1 / 0", r"(?s)exited with code 1\..*a \[2J.*ZeroDivisionError"),
        ("input()", "(?s)exited with code 1.*EOFError"),
        ("", "ended without a model.* It printed nothing"),
        ("open('model.lp', 'w'); open('model.mps', 'w')", "wrote both"),
    ],
)
def test_a_failure(code, said):
    with pytest.raises(InputError, match=said):
        build(ONE_UNIT, script(code, keep="kept"))
    assert load_case("kept/case.json").digest() == ONE_UNIT.digest()


def test_keeping_overwrites_nothing_of_the_users():
    with pytest.raises(InputError, match="Give `keep` a new folder"):
        build(ONE_UNIT, script("", keep="my model"))
    assert not Path("my model/case.json").exists()


def test_a_folders_owed_runs_start_no_program():
    bench.load_plugins("my model/mine.toml")
    for allowed in (False, True):
        plan = make_plan("default", {"cases": ["one.json"]}, allow_programs=allowed)
        assert Inputs(plan, None, None, None)._may_repeat("mine") is allowed


def test_a_program_that_hangs_is_stopped_with_its_children():
    code = (
        "import subprocess, sys, time\n"
        "print(subprocess.Popen([sys.executable, '-Sc', 'import time; time.sleep(99)']).pid)\n"
        "sys.stdout.flush(); time.sleep(99)"
    )
    with pytest.raises(InputError, match="did not end within its `timeout` of 2 s") as error:
        build(ONE_UNIT, script(code, timeout=2))
    child = str(error.value).split()[-1]
    if child.isdigit() and psutil.pid_exists(int(child)):
        _, alive = psutil.wait_procs([psutil.Process(int(child))], timeout=1)
        assert all(one.status() == psutil.STATUS_ZOMBIE for one in alive)


def test_no_shell_reads_the_arguments():
    words = ["$HOME; echo *", "a 'b' {other}", "`id`"]
    build(ONE_UNIT, script(f"{WRITE}; assert sys.argv[3:] == {words}", "{lp}", LP, *words))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('command = "python model.py"', "No shell splits it"),
        ("command = []", "name the program"),
        ('command = ["no such program"]', "cannot be started: 'no such program'"),
        ('command = ["x"]\nhandles = ["storage"]', "Did you mean 'storage_units'"),
        ('command = ["x"]\ntimeout = 0', "seconds above 0"),
        ('command = ["x"]\nfiles = ["lib/*.py"]', "has no file 'lib/*.py'"),
        ('command = ["x"]\nname = "EDGE"', "built-in variant"),
        ('comand = ["x"]', "Did you mean 'command'"),
        ("command = [", "not valid TOML"),
    ],
)
def test_a_wrong_declaration(text, said):
    Path("mine.toml").write_text(text)
    with pytest.raises(InputError) as error, plugins.plugin_faults():
        bench.load_plugins("mine.toml")
        bench.solve(ONE_UNIT, "mine")
    assert str(error.value).startswith("mine.toml") and said in str(error.value)


def test_the_hash_follows_the_program_and_not_its_place():
    def digest(folder):
        bench.load_plugins(f"{folder}/mine.toml")
        return bench.solve(ONE_UNIT, "mine").model_hash

    shutil.copytree("my model", "moved")
    assert digest("my model") == digest("moved")
    Path("moved/model.py").write_text(f"{PROGRAM}# changed")
    assert digest("my model") != digest("moved")


def test_a_sweep_needs_leave_and_resumes():
    Path("study.toml").write_text(
        'plugins = ["my model/mine.toml"]\ncases = ["one.json"]\nformulations = ["mine"]'
    )
    started, quietly = Path("my model/started"), {"out": "out", "quiet": True, "report": False}
    for more in ({}, {"formulations": ["mine"]}):
        with pytest.raises(InputError, match=r"(?s)mine: .*model\.py.*--allow-programs"):
            bench.sweep("study.toml", **quietly, **more)
    bench.sweep("study.toml", dry_run=True, **quietly)
    assert not started.exists()

    def sweep():
        runs = bench.sweep("study.toml", allow_programs=True, **quietly).runs
        assert runs.verified.all() and set(runs.objective) == {67}
        return {path.name: path.read_text() for path in Path("out/records").iterdir()}

    first = sweep()
    assert sweep() == first and str(Path.cwd()) not in json.dumps(first)
    Path("my model/model.py").write_text(f"{PROGRAM}# changed")
    assert len(sweep()) == 2

    started.unlink()
    for command in (["pack", "out"], ["compare", "out", "out"]):
        assert CliRunner().invoke(app, command).exit_code == 0
    assert not started.exists()


def test_what_needs_a_models_structure_refuses():
    mine = bench.register_variant(writing(LP))
    for attempt in (
        lambda: bench.solve(ONE_UNIT, mine, method="guided"),
        lambda: bench.solve(ONE_UNIT, mine, method="priced"),
        lambda: bench.prices(ONE_UNIT, mine, "relaxed"),
        lambda: bench.sweep(cases=["tiny"], formulations=[mine], prices=True),
        lambda: get_variant("mine:units=KOW"),
        lambda: mine.plus("more", lambda fleet: None),
    ):
        with pytest.raises(InputError, match="outside program"):
            attempt()
    with pytest.raises(InputError, match="its own model"):
        bench.hull(ONE_UNIT, [mine])
    assert bench.prices(ONE_UNIT, mine, "lmp").status == "optimal"
