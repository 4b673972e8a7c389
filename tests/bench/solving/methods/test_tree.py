"""The tree of the guided method on its own, and what makes the method repeat."""

from itertools import count
from random import Random

import numpy as np
import pytest

import bench
from bench.checking.random_cases import random_system
from bench.checking.random_rules import with_market_rules
from bench.decomposition import unit_dp
from bench.solvers import get_solver
from bench.solving.methods import Guided, registry
from bench.solving.methods.base import Job
from bench.solving.methods.guided import _relax, state
from bench.solving.methods.guided.parameters import GuidedParameters
from bench.solving.methods.guided.portfolio import Portfolio
from bench.solving.methods.guided.tree import Tree
from bench.solving.trajectory import Incumbent
from bench.storage.records import Preparation
from formulations import get_variant
from tests.bench.solving.methods.test_guided import congested
from tests.bench.solving.samples import case_of, spec, unit

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")


def grown(case, variant, dearer, most_steps=25, **parameters):
    """The search after the tree has had to beat a schedule that costs `dearer`."""
    asked = spec(method="guided").model_copy(update={"gaps": [1e-6]})
    job = Job(case, asked, Preparation(), get_variant(variant), get_solver("highs"))
    search = state.SearchState(job, GuidedParameters(**parameters))
    root = _relax(search)
    search.search.note(0, Incumbent(dearer, job.problem, root.x))
    tree = Tree(search, root)
    for _ in range(most_steps):
        if not tree.exhausted:
            tree.step()
    return search, tree, root


def like_units():
    def offer(extra):
        curve = [{"mw": 10, "cost": 1000 + extra}, {"mw": 100, "cost": 1090 + extra}]
        return unit(1, power_output_minimum=10, power_output_t0=10, piecewise_production=curve)

    return case_of([450], {f"u{k}": offer(k) for k in range(10)})


def test_one_branch_on_the_count_does_what_many_on_single_units_do_not():
    optimum = 5 * 1000 + sum(range(5)) + 400
    search, tree, _ = grown(like_units(), "TIGHT", 6000, 2, cut_rounds=0)
    assert tree.exhausted and search.search.end.objective == pytest.approx(optimum)
    search, tree, _ = grown(like_units(), "TIGHT", 6000, 6, cut_rounds=0, size_ratio=0)
    assert search.search.end.bound < optimum - 400


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 500), marks=pytest.mark.slow)])
def test_the_tree_neither_passes_the_optimum_nor_offers_an_illegal_schedule(seeds, monkeypatch):
    monkeypatch.setattr(unit_dp, "FEWEST_UNIT_PERIODS", 1)
    raised = 0
    for seed in seeds:
        case = random_system(random := Random(seed))
        case = bench.load_case(with_market_rules(random, case) if seed % 2 else case)
        variant = ["TIGHT", "F-1", "EDGE-S", "CFBM"][seed // 2 % 4]
        if (optimum := bench.solve(case, variant, gap=0, root_lp=False).objective) is None:
            continue
        # With cuts, with the exact pricer alone, and with the units' hulls.
        how = [{}, {"exact_from": 0, "cut_rounds": 0}, {"exact_from": 0, "hull_share": 0}][seed % 3]
        slack, dearer = 1e-3 + 1e-7 * abs(optimum), optimum + 0.1 * abs(optimum) + 1
        search, tree, root = grown(case, variant, dearer, 12, **how)
        end = search.search.end
        assert max(moment.bound or -np.inf for moment in search.search.moments) <= optimum + slack
        assert not tree.exhausted or end.objective == pytest.approx(optimum, rel=2e-6, abs=1e-3)
        if search.best is not None:
            found = bench.verify(case, search.job.problem.schedule(end.incumbent.x), variant)
            assert not found.violations, seed
        raised += end.bound > root.bound + slack
    assert raised > len(seeds) / 4


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_repeats_however_fast_the_clock_runs(threads, monkeypatch):
    monkeypatch.setattr(registry, "_methods", dict(registry._methods))
    bench.register_method(Guided("small", first_size=8, least_seconds=0.05))
    case, runs = congested(), []
    for speed in (1e-6, 1e3):
        for module in ("bench.basics.deadline", "bench.solving.methods.guided.state"):
            monkeypatch.setattr(f"{module}.perf_counter", count(step=speed).__next__)
        steps = []
        run = bench.solve(
            case, "F-1", gap=0.001, method="small", threads=threads, on_progress=steps.append
        )
        assert "improving" in {progress.step for progress in steps}
        runs.append((run.schedule, run.bound, run.nodes, run.iterations))
    assert runs[0] == runs[1]


def test_work_goes_to_the_step_that_gains_but_none_starves():
    portfolio, taken = Portfolio([1, 1, 0], memory=0.5, least_weight=0.25), []
    for _ in range(600):
        taken.append(step := portfolio.next())
        portfolio.record(step, gain=step, work=1)
    assert np.bincount(taken, minlength=3) == pytest.approx([100, 500, 0], abs=2)
