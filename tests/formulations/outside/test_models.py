"""What a program writes becomes the problem that it means, or is refused."""

import csv
from pathlib import Path
from random import Random

import pytest

import bench
from bench.checking.random_cases import random_system
from bench.checking.random_rules import with_market_rules
from cases import InputError, load_case
from formulations import UnhandledRule, build, get_variant
from formulations.common.rules import terms_of
from formulations.ir.export import names_of
from formulations.outside.case_files import write_case_files
from formulations.outside.decisions import FAMILIES
from formulations.outside.features import FEATURES, GENERATORS, simplified, uses
from formulations.outside.model_file import read_model
from tests.formulations.outside.samples import LP, MPS, ONE_UNIT, through_a_file, writing


def system(seed):
    """Names are out of order, as a program's numbers are not."""
    rng = Random(seed)
    case = random_system(rng)
    case = with_market_rules(rng, case) if seed % 2 else case
    units = dict(reversed(case.thermal_generators.items()))
    return case.model_copy(update={"thermal_generators": units})


def same_optimum(case, name, suffix="lp"):
    variant = get_variant(name)
    ours = bench.solve(case, variant, gap=0, root_lp=False)
    theirs = bench.solve(case, through_a_file(variant, suffix=suffix), gap=0, root_lp=False)
    assert theirs.status == ours.status
    if ours.status == "optimal":
        assert theirs.verified and theirs.objective == pytest.approx(ours.objective, abs=0.01)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 100))]
)
def test_a_variant_keeps_its_optimum_by_way_of_a_file(seed):
    case = system(seed)
    if terms_of(case, "line"):
        with pytest.raises(UnhandledRule, match="slack at each bus"):
            build(case, through_a_file(get_variant("TIGHT")))
    else:
        same_optimum(case, ("TIGHT", "CFBM", "HM-1")[seed % 3], ("lp", "mps")[seed // 2 % 2])


@pytest.mark.parametrize("spelling", ["(1,1)", "(1_1)", "_1_1", "_1_1_", ".1.1", "(01,001)"])
def test_writers_spellings(spelling):
    found = bench.solve(ONE_UNIT, writing(LP.replace("(1,1)", spelling)))
    assert found.verified and found.objective == 67
    assert found.schedule.thermal_generators["Río 1, [a]"].power == [30]


@pytest.mark.parametrize(
    "text",
    [
        LP.replace("\nSubject", " + 5\nSubject"),
        LP.replace("Subject", "\\* constant term = 5 *\\\nSubject"),
        MPS.replace("RHS\n", "RHS\n rhs cost -5\n"),
    ],
)
def test_a_constant_cost_is_kept(text):
    assert build(ONE_UNIT, writing(text)).model.offset == 5


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "is empty"),
        (LP.replace("Minimize", "Maximize"), "maximises"),
        (MPS.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"), "maximises"),
        (LP.replace("\nSubject", " + [ y^2 ]/2\nSubject"), "quadratic"),
        (LP.replace("End", "Bounds\n y <= 3\nSemi-continuous\n y\nEnd"), "y semi-continuous"),
        (MPS.replace("ENDATA", "SOS\n S2 SOS s 1\nENDATA"), "SOS"),
        (MPS.replace("COLUMNS", "LAZYCONS\n L lazy\nCOLUMNS"), "section LAZYCONS"),
        (MPS.replace("RHS", " unit_on[1,1] balance 0\nRHS"), "same name"),
        (MPS.replace("RHS", " unit_power[1,1] balance 2\nRHS"), "duplicate"),
        (f"* Problem: one\n* Class: MIP\n{MPS}", "Use --wlp"),
        (MPS[:-30], "cannot read"),
        (LP.replace("7 unit", "1e30 unit"), r"unit_on\(1,1\) no finite cost"),
        (LP.replace("unit_on", "u"), r"no column unit_on\(1,1\)\. Its nearest names are"),
        (LP.replace("(1,1)", "(0,0)"), r"no such unit_on\(g,t\)\. Every index counts from 1"),
        (LP.replace("50 unit_on(1,1)", "50 unit_on_1_1"), "names one decision twice"),
    ],
)
def test_a_file_that_would_be_misread(text, said):
    with pytest.raises(InputError, match=f"^The program of mine on one .*{said}"):
        build(ONE_UNIT, writing(text))


def test_reserve_columns_are_needed_where_reserve_is():
    with pytest.raises(InputError, match=r"no column unit_reserve\(1,1\)"):
        build(ONE_UNIT.model_copy(update={"reserves": [5]}), writing(LP))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_export_keeps_the_files_names(tmp_path, suffix):
    text = MPS.replace("balance", "End")
    model = bench.export(ONE_UNIT, path := tmp_path / f"again.{suffix}", writing(text))
    assert names_of(model) == (["unit_on(1,1)", "unit_power(1,1)"], ["_End", "capacity(1)"])
    assert read_model(path).digest() == model.digest()


def test_a_wrong_model_is_caught():
    assert not bench.solve(ONE_UNIT, writing(LP.replace("= 30", "= 20"))).verified
    cut = bench.solve(ONE_UNIT, writing(LP.replace("50 unit", "20 unit")))
    assert cut.status == "infeasible" and "but the case has a schedule" in cut.message
    short = bench.solve(
        ONE_UNIT.model_copy(update={"demand": [60]}), writing(LP.replace("= 30", "= 60"))
    )
    assert "10 MW short of the demand" in short.message


def test_undeclared_features_are_refused_together():
    case = next(c for c in map(system, range(0, 99, 2)) if c.storage_units)
    with pytest.raises(UnhandledRule, match=r'add "storage_units", .*"penalties.balance"'):
        build(case, writing(LP))


def test_a_simplified_case_has_only_what_is_declared():
    offers, seen = get_variant("CFBM").offers, set()
    for case in map(system, range(0, 60, 2)):
        seen |= {use.key for use in uses(case, offers)}
        assert simplified(case, FEATURES) == case
        assert {use.key for use in uses(simplified(case, GENERATORS), offers)} <= {*GENERATORS}
    assert {"nonconvex_curves", "unit.hourly_production", "turbine.starts_maximum"} <= seen


def test_the_table_numbers_what_has_a_name(tmp_path):
    write_case_files(load_case("tiny"), tmp_path / "case.json", tmp_path / "case.csv")
    with (tmp_path / "case.csv").open() as file:
        table = {",".join(row[:5]): row[5] for row in csv.reader(file)}
    assert table["demand,3,0,0,0"] == "420.0"
    assert table["thermal_generators.ramp_limits_hold=always,2,0,0,0"] == "1"
    # Of 1CT, 1CT1ST, 2CT, 2CT1ST and off.
    assert table["combined_cycle_plants.configuration_t0,1,0,0,0"] == "5"
    assert "penalties.balance,0,0,0,0" not in table


def test_every_feature_and_column_is_documented():
    page = (Path(__file__).parents[3] / "docs" / "outside-programs.md").read_text("utf-8")
    for prefix, _, key in (feature.rpartition(".") for feature in FEATURES):
        assert any(f"`{key}`" in line and prefix in line for line in page.split("\n| ")), key
    assert all(f"`{family}(" in page for family in FAMILIES if "product" not in family)
