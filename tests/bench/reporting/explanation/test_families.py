"""Each family of rows or columns has a text, and each text's families are written."""

import re
from functools import cache
from itertools import cycle
from unittest.mock import patch

import pytest

from bench.reporting.explanation.contents import UNDOCUMENTED, contents, families
from cases import Case
from formulations import UnhandledRule, build, get_variant, unit_models, variants
from formulations.ir.builder import Builder
from tests.bench.reporting.explanation.draws import SEEDS, drawn

BUILT_IN = [name for name, variant in variants().items() if not variant.alias_of]
UNITS = list(unit_models())
ALL = [*BUILT_IN, *(f"CPBM:units={units}" for units in UNITS)]
# Rows that the code asks for, and that always hold under these parts.
EMPTY = {("row", "step_entered"), ("row", "unit_start_reward")}


@cache
def built(name, seed):
    """The families that the code asks for, even if they come out empty, and those it writes."""
    with (
        patch.object(Builder, "require", autospec=True, side_effect=Builder.require) as rows,
        patch.object(Builder, "variables", autospec=True, side_effect=Builder.variables) as columns,
    ):
        try:
            model = build(drawn(seed), name).model
        except UnhandledRule:
            return set(), set()
    asked = {("row", call.args[1]) for call in rows.call_args_list}
    asked |= {("column", call.args[1]) for call in columns.call_args_list}
    written = {("row", block.name) for block in model.row_blocks}
    return asked, written | {("column", block.name) for block in model.column_blocks}


@cache
def page(name):
    return contents(get_variant(name))


@cache
def paragraphs(name):
    return {entry for own in page(name).values() for entry in own}


def without_text(name, seeds):
    notes = " ".join(str(entry.body) for entry in page(name)["Conventions"])
    named = families(page(name)) | {("row", x) for x in re.findall(r"`(\w+_lower)`", notes)}
    asked, written = (set().union(*(built(name, seed)[k] for seed in seeds)) for k in (0, 1))
    assert written
    return (written | (asked - EMPTY)) - named


def few_variants():
    """Between them they have every paragraph. Each takes another model of regular units."""
    units, seen, names = cycle(UNITS), set(), []
    for name in sorted(BUILT_IN, key=lambda name: -len(paragraphs(name))):
        if not paragraphs(name) <= seen:
            seen |= paragraphs(name)
            names.append(f"{name}:units={next(units)}")
    return names


def never_written(names):
    left = {(entry, f) for name in names for entry in paragraphs(name) for f in entry.families}
    for seed in SEEDS:
        untried = {entry for entry, _ in left}
        for name in names:
            own = paragraphs(name)
            if untried & own and (written := built(name, seed)[1]):
                untried -= own
                left -= {(e, f) for e, f in left if e in own and (e.kind, f) in written}
    return {(entry.kind, family) for entry, family in left}


def test_every_part_has_a_text_and_every_row_a_source():
    for name in ALL:
        assert not page(name)[UNDOCUMENTED]
        assert not [e.title for e in paragraphs(name) if e.kind == "row" and not e.source]


def test_the_texts_name_the_families_that_are_written_and_no_others():
    names = few_variants()
    assert not {name: lacking for name in names if (lacking := without_text(name, SEEDS[:2]))}
    assert not never_written(names)


@pytest.mark.slow
@pytest.mark.parametrize("name", ALL)
def test_every_family_has_a_text_in_all_the_draws(name):
    assert not without_text(name, SEEDS)


def test_the_page_of_tight_names_every_field_that_sets_the_problem():
    labels = {"format_version", "name", "source"}
    schema = Case.model_json_schema()
    fields = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    quoted = re.findall(r"`([^`]+)`", " ".join(str(entry.body) for entry in paragraphs("TIGHT")))
    missing = fields - labels - {word for name in quoted for word in name.split(".")}
    assert not sorted(missing)
