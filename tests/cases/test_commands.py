"""The `case` and `schema` commands."""

import json

import pytest
from typer.testing import CliRunner

from bench.cli import app
from cases import load_case
from tests.cases.samples import edited, plant, triangle, write


def run(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments])


def test_case_writes_the_same_problem(tmp_path):
    assert run("case", "tiny", "-o", tmp_path / "out.json").exit_code == 0
    assert load_case(tmp_path / "out.json") == load_case("tiny")


def test_case_adds_given_and_generated_plants(tmp_path):
    base, plants = write(tmp_path, triangle()), write(tmp_path, {"Q": plant()}, "plants.json")
    result = run(
        "case", base, "--plants", plants, "--add-plants", 2, "-o", tmp_path / "out.json.gz"
    )
    assert result.exit_code == 0
    assert list(load_case(tmp_path / "out.json.gz").combined_cycle_plants) == [
        "P",
        "Q",
        "CC1",
        "CC2",
    ]


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [({"demand": [1]}, [], "demand: has 1 values"), ({}, ["--seed", 3], "--add-plants")],
)
def test_bad_input_exits_2_and_keeps_the_old_file(tmp_path, changes, options, words):
    (tmp_path / "out.json").write_text("old")
    source = write(tmp_path, edited(triangle(), changes))
    result = run("case", source, *options, "-o", tmp_path / "out.json")
    assert (result.exit_code, (tmp_path / "out.json").read_text()) == (2, "old")
    assert words in result.output


def test_schema_prints_or_writes(tmp_path):
    printed = run("schema").stdout
    run("schema", "-o", tmp_path / "schema.json")
    assert (tmp_path / "schema.json").read_text(encoding="utf-8") == printed
    assert "combined_cycle_plants" in json.loads(printed)["properties"]
