"""The pages of `explain`: differences, plugins' texts, and the two formats."""

import functools
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from bench.reporting.explanation import explain
from cases import InputError
from formulations import Program, Variant, get_units, get_variant, unit_models, variants
from formulations.common.text import explained

F1 = get_variant("F-1")
HOSTILE = "a_b $x$ \\input{x} 100% #1 & <b> [l](u) `c` ~^ 東\n# h"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def named(page):
    heads = re.findall(r"^\*\*(?:Row|Column) (.*?)\.\*\*", page, flags=re.M)
    return [name for head in heads for name in re.findall(r"`(.+?)`", head)]


def cut_with(text=None):
    def cut(fleet):
        """No passing through, for $5."""
        fleet.require("cut", fleet.stayed >= 0, fleet.labels)

    return explained(text)(cut) if text is not None else cut


def hostile():
    words = HOSTILE.replace("\n", " ")
    part = cut_with(f"source: {words}\nrow cut, a%b: 5% & \\$3 for `x_#` <i>\n    [a] \\le 1")
    units = get_units("KOW").but("u_1%", HOSTILE)
    return F1.but(HOSTILE, HOSTILE, extras=(part, cut_with()), units=units)


@pytest.mark.parametrize(
    ("one", "other", "differing"),
    [
        ("F-1", "F-5", ["eq28_one_move"]),
        ("F-1", "HM-3", ["delta", "delta"]),
        ("F-1", "F-4", ["v", "v", "real_move"]),
        ("F-1", "F-2", ["eq10_logic", "eq27_turbine_logic", "step_left", "step_next"]),
        ("TIGHT-no-climb", "TIGHT", ["climb_1h", "climb_2h", "climb_3h"]),
        ("F-1", "HM-2", []),
    ],
)
def test_two_variants_show_only_what_differs(one, other, differing):
    assert named(explain(one, other)) == differing


def test_a_difference_says_whose_it_is():
    assert re.findall(r"^### (.*)", explain("F-5", "F-1"), flags=re.M) == ["Only in F-1: rows"]
    assert "the same data, columns, objective and rows" in explain("F-3", "HM-4")


def test_a_row_follows_what_earlier_parts_enforce():
    assert named(explain("TIGHT", "TIGHT-no-entry")).count("transition_ramp_up") == 2


def test_the_manuals_plugin_shows_its_row():
    manual = (Path(__file__).parents[4] / "docs" / "explain.md").read_text("utf-8")
    code = re.search(r"```python\nfrom .*?\n(.*?)```", manual, flags=re.S)[1]
    made = []
    scope = {"explained": explained, "get_variant": get_variant, "Fleet": object}
    exec(code, scope | {"register_variant": made.append})
    page = explain(F1, made[0])
    assert named(page) == ["no_passing"]
    assert "Source: Fan and Guan (2016)." in page
    assert "$$\nin_{c,t} \\le u_{c,t}\n$$" in page
    assert "Undocumented" not in page


def wrapped(part):
    @functools.wraps(part)
    def wrapper(fleet):
        part(fleet)

    return wrapper


@pytest.mark.parametrize(
    ("changes", "listed"),
    [
        ({"extras": (cut_with(),)}, ["cut.", "Row `cut`."]),
        ({"extras": (cut_with(""),)}, ["cut.", "Row `cut`."]),
        ({"extras": (functools.partial(cut_with()),)}, ["cut.", "Row `cut`."]),
        ({"extras": (cut_with("row other: A slip."),)}, ["Row `cut`."]),
        ({"exclusion": wrapped(F1.exclusion)}, ["one\\_transition.", "Row `eq28_one_move`."]),
        ({"units": F1.units.plus("u", lambda units: None)}, ["\\<lambda>."]),
        ({"extras": (explained("note x: y")(lambda f: 1 / 0),)}, ["Not compared with the code."]),
    ],
)
def test_what_has_no_text_is_listed_first(changes, listed):
    variant = F1.but("mine", **changes)
    for page in (explain(variant), explain(F1, variant)):
        title, _, chapter = page.split("\n## ")[1].partition("\n")
        assert title == "Undocumented"
        assert re.findall(r"^\*\*(.*?)\*\*", chapter, flags=re.M) == listed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A cut.", "Begin with `KIND NAME:`"),
        ("row cut: For $c.", "leaves a $ open"),
        ("row cut:\n    u_{c \\le 1", "unmatched braces"),
        ("row cut:\n    \beta \\le 1", 'Write it as r"""'),
    ],
)
def test_a_faulty_text_is_refused_at_its_part(text, cause):
    with pytest.raises(InputError, match=rf"test_pages.py, line \d+: .*{re.escape(cause)}"):
        explain(F1.plus("mine", cut_with(text)))


def test_misuse_is_refused():
    with pytest.raises(InputError, match="Give the text"):
        explained(cut_with())
    with pytest.raises(InputError, match="markdown or latex"):
        explain("F-1", format="html")
    with pytest.raises(InputError, match="theirs is an outside program"):
        explain("F-1", Variant("theirs", program=Program(["true"])))


def test_markdown_reads_no_markup_in_formulas_or_in_users_words():
    reader = MarkdownIt()
    for page in (explain(hostile()), explain("TIGHT")):
        blocks = reader.parse(page)
        kinds = {inner.type for block in blocks for inner in block.children or ()}
        assert kinds == {"text", "code_inline", "softbreak", "strong_open", "strong_close"}
        assert {b.type.partition("_")[0] for b in blocks} == {"heading", "paragraph", "inline"}
    title = reader.parse(explain(hostile()))[1].children[0].content
    assert title == HOSTILE.replace("\n", " ")


def compiled(page, folder):
    (folder / "page.tex").write_text(page, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "page.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
    return run.stdout


@needs_latex
def test_latex_compiles_with_users_words(tmp_path):
    assert "Overfull" not in compiled(explain("TIGHT", format="latex"), tmp_path)
    compiled(explain(hostile(), "CPBM", format="latex"), tmp_path)


@needs_latex
@pytest.mark.slow
@pytest.mark.parametrize("name", [*variants(), *(f"F-1:units={units}" for units in unit_models())])
def test_every_page_compiles_within_its_margins(name, tmp_path):
    assert "Overfull" not in compiled(explain(name, format="latex"), tmp_path)
