"""Which traits of the plants give TIGHT a higher LP bound than F-1's.

    python -m tools.benchmarks.plant_traits [CASE...]

Each row keeps some of three traits and takes the others out of every plant. The lead is TIGHT's LP
bound above F-1's, in % of it, with no flow limits. The rule, set before any was measured: the
traits explain the lead if, without all three, its mean falls by nine tenths.
"""

import sys
from itertools import combinations
from statistics import fmean

from bench.solvers.highs import load
from cases import load_case
from cases.builtin.suite import with_each_plant, with_every_move
from formulations import build
from tools.benchmarks.unit_models import solved

# They hold each level of each of the suite's traits equally often.
CASES = [f"suite2-{number:02}" for number in range(1, 13)]
RAMPS = ("ramp_up_limit", "ramp_down_limit", "ramp_startup_limit")


def with_each(case, field, edit):
    """The case with `edit`'s changes to each turbine or configuration of each plant."""

    def edited(plant):
        parts = {name: p.model_copy(update=edit(p)) for name, p in getattr(plant, field).items()}
        return plant.model_copy(update={field: parts})

    return with_each_plant(case, edited)


def with_one_start_cost(case):
    return with_each(case, "turbines", lambda turbine: {"startup": turbine.startup[:1]})


def with_instant_ramps(case):
    def instant(configuration):
        curve = configuration.piecewise_production
        return dict.fromkeys(RAMPS, curve[-1].mw) if curve else {}

    return with_each(case, "configurations", instant)


WITHOUT = {
    "start tiers": with_one_start_cost,
    "ramp and entry limits": with_instant_ramps,
    "forbidden moves": with_every_move,
}


def lead(case, kept):
    for trait, remove in WITHOUT.items():
        case = case if trait in kept else remove(case)
    weak, tight = (
        solved(load(build(case, name, flow_limits=[]).model.relaxed())) for name in ("F-1", "TIGHT")
    )
    return 100 * (tight - weak) / abs(weak)


def main(names):
    cases = [load_case(name) for name in names]
    print(f"Cases: {', '.join(case.name for case in cases)}")
    print(f"{'Traits kept':<54}{'mean (%)':>9}{'least':>9}{'most':>9}")
    for count in range(len(WITHOUT), -1, -1):
        for kept in combinations(WITHOUT, count):
            leads = [lead(case, kept) for case in cases]
            figures = "".join(f"{x:>z9.4f}" for x in (fmean(leads), min(leads), max(leads)))
            print(f"{', '.join(kept) or 'none':<54}{figures}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CASES)
