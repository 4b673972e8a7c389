"""TIGHT as it was written in Pyomo from its page has our LP values and our families."""

import json
import runpy
from collections import Counter

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from cases import load_case, save_case
from formulations import build
from tests.bench.reporting.explanation.draws import ROOT, SEEDS, drawn

pyo = pytest.importorskip("pyomo.environ")
pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")
EXAMPLE = runpy.run_path(str(ROOT / "docs" / "examples" / "tight_pyomo.py"))
MARKET = ["counts", "flows", "fuel", "minutes", "products", "trajectories"]


def compare(case, folder):
    save_case(case, folder / "case.json")
    theirs = EXAMPLE["build"](json.loads((folder / "case.json").read_bytes()))
    ours = build(load_case(folder / "case.json"), "TIGHT").model
    for kind, blocks in ((pyo.Var, ours.column_blocks), (pyo.Constraint, ours.row_blocks)):
        sizes = Counter()
        for block in blocks:
            sizes[block.name] += block.size
        found = {c.name.removesuffix("_row"): len(c) for c in theirs.component_objects(kind)}
        assert {name: size for name, size in found.items() if name != "zero"} == sizes
    assert sum(x.is_binary() for x in theirs.component_data_objects(pyo.Var)) == ours.size.binaries

    rows = LinearConstraint(ours.matrix, ours.row_lower, ours.row_upper)
    lp = milp(ours.cost, constraints=rows, bounds=Bounds(ours.lower, ours.upper))
    expected = pytest.approx(lp.fun + ours.offset, rel=1e-7, abs=1e-5) if lp.success else None
    assert EXAMPLE["lp_value"](theirs) == expected
    return lp.success


@pytest.mark.parametrize("seed", [116, 19, 35, "rare"])
def test_draws_that_use_most_families(seed, tmp_path):
    assert compare(drawn(seed), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*SEEDS, *range(1000, 1300)])
def test_more_draws(seed, tmp_path):
    compare(drawn(seed), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tiny", "suite-01", "suite-02", *MARKET])
def test_named_cases(name, tmp_path):
    source = ROOT / "tests" / "data" / "market" / f"{name}.json" if name in MARKET else name
    assert compare(load_case(source), tmp_path)
