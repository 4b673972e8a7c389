"""The `diagnose` command."""

import json

import pytest
from typer.testing import CliRunner

import bench
from bench.cli import app
from tests.bench.tightness.test_diagnose import RAMPS


@pytest.fixture
def run(tmp_path):
    bench.save_case(RAMPS, tmp_path / "case.json")
    return lambda *more: CliRunner().invoke(app, ["diagnose", str(tmp_path / "case.json"), *more])


def test_it_prints_the_shares_the_schedule_and_the_inequality(run):
    output = run("-f", "TIGHT-no-ramps").output
    for text in ("plant weak", "100.0%", "weak in the LP's solution", "+ 1 segment(weak.on.1,1)"):
        assert text in output
    found = json.loads(run("-f", "TIGHT-no-ramps", "--json").output)
    assert found == bench.diagnose(RAMPS, "TIGHT-no-ramps").model_dump(mode="json")


def test_it_says_when_there_is_no_distance(run):
    result = run("-f", "TIGHT")
    assert (result.exit_code, "There is no distance" in result.output) == (0, True)
