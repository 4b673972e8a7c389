"""The `explain` command."""

from typer.testing import CliRunner

import bench
import formulations
from bench.cli import app


def run(*arguments):
    return CliRunner().invoke(app, ["explain", *map(str, arguments)])


def test_it_prints_the_page_or_writes_the_format_of_the_suffix(tmp_path):
    assert "explained" in formulations.__all__
    assert run("f-1", "F-5").stdout == bench.explain("F-1", "F-5")
    tex = bench.explain("F-1", "F-5", format="latex")
    assert run("F-1", "F-5", "--format", "latex").stdout == tex
    assert run("F-1", "F-5", "-o", tmp_path / "page.tex").exit_code == 0
    assert (tmp_path / "page.tex").read_text("utf-8") == tex


def test_bad_input_writes_nothing(tmp_path):
    (plugin := tmp_path / "mine.py").write_text("# mine")
    for arguments, cause in (
        (["TIGTH", "-o", tmp_path / "page.md"], "Did you mean 'TIGHT'"),
        (["F-1", "-o", tmp_path / "page.pdf"], "run pdflatex"),
        (["F-1", "--plugin", plugin, "-o", plugin], "reads that file"),
    ):
        result = run(*arguments)
        assert (result.exit_code, cause in result.output) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["# mine"]
