"""Measures what each stage and each parameter of the guided method is worth.

    python -m tools.benchmarks.guided_ablation [stages] [parameters] [--state FILE]

A run scores its time to the gap. If it misses the gap, it scores the limit times the factor by
which it does, at most 4. A figure is the score with a change over that without it, so above 1 the
default is the better.

Stages are turned off one at a time, on hard cases. The parameters change all at once, in a
Plackett-Burman design (1946) on quick cases: each is at its other value in half of the runs, and
any two meet in every way equally often. An interval is from the spread of the cases' effects about
their mean, pooled over all parameters.

A device is worth nothing if, turned off, it scores at most 1 and its interval ends below 1.25, and
the hard cases score at most 1.1 without all such devices, and PGLib-UC keeps its targets.
"""

import argparse
import json
import warnings
from functools import cache
from pathlib import Path

import numpy as np
from scipy import stats

import bench
from tools.benchmarks.guided import PUBLIC

NEVER = 10**9
HARD = {
    "pglib:rts_gmlc/2020-04-03": 2.5e-3,
    "pglib:rts_gmlc/2020-10-27": 2.5e-3,
    "pglib:ca/2014-12-01_reserves_5": 3e-4,
    "miso-s3:seed=7": 1e-4,
    "pglib:ferc/2015-04-01_hw": 1e-4,
}
if PUBLIC.exists():
    HARD["chile/DATOS20251109.zip.xz:rules=full"] = 3e-2
QUICK = {
    "pglib:rts_gmlc/2020-03-05": 3e-3,
    "miso-lite-s2:seed=21": 2e-4,
    "miso-s2:size=0.3,seed=5": 1.5e-4,
    "miso-lite-s1:rules=full,size=0.25,seed=22": 2.5e-2,
}
HARD_SECONDS, QUICK_SECONDS, WORST = 40, 10, 4
STAGES = {
    "the tree": {"tree_share": 0, "node_share": 0},
    "counts": {"size_ratio": 0},
    "cuts": {"cut_rounds": 0},
    "the exact pricer": {"exact_from": NEVER},
    "rounding of nodes": {"node_share": 0},
    "local neighbourhoods": {"local_share": 0},
    "wide neighbourhoods": {"wide_share": 0},
}
# These values turn a device off.
DEVICES = {
    **{"exact_within": -1, "worst_share": 1, "most_returns": 0, "primal_from_round": NEVER},
    **{"round_up_from": 0.5, "dive_noise": 0, "second_look": NEVER, "size_growth": 1.000001},
    **{"hours_spread": 0, "rank_points": 0, "wide_time_growth": 1, "marginal_columns": NEVER},
    **{"cut_gain": 0, "short_cut": 0, "node_tolerance": 0, "overrated_by": 0, "shallow_depth": 0},
    **{"memory": 0, "least_weight": 1e6, "gap_share": 1, "overrun": NEVER, "first_overrun": NEVER},
    **{"redispatch_share": NEVER, "penalty_share": NEVER},
    **{"sub_mip_options": {}, "local_options": {}},
}
DOUBLED = (
    *("first_step", "first_flow_step", "box_growth", "kept_solutions", "dive_time", "first_size"),
    *("usual_hours", "reach_hours", "wide_sizes", "candidates", "priced_candidates", "patience"),
    *("first_branch_step", "cuts_a_round", "local_time", "least_seconds", "fast_box_growth"),
)


@cache
def loaded(source):
    warnings.simplefilter("ignore")
    return bench.load_case(PUBLIC / source if source.startswith("chile/") else source)


class Scores:
    def __init__(self, state):
        self.state = state
        self.known = json.loads(state.read_text()) if state and state.exists() else {}

    def logs(self, cases, seconds, changes):
        return np.log([self.of(source, gap, seconds, changes) for source, gap in cases.items()])

    def of(self, source, gap, seconds, changes):
        if (key := json.dumps([source, gap, seconds, changes], sort_keys=True)) not in self.known:
            bench.register_method(bench.Guided(name := f"ablated-{len(self.known)}", **changes))
            found = bench.solve(loaded(source), "TIGHT", gap=gap, method=name, time_limit=seconds)
            missed = WORST if found.gap is None else min(found.gap / gap, WORST)
            met = found.status == "optimal" and found.verified
            self.known[key] = found.solve_time if met else seconds * max(missed, 1)
            if self.state:
                self.state.write_text(json.dumps(self.known, indent=1))
        return self.known[key]


def stages(scores):
    print(f"Without: score; then by case, for {', '.join(HARD)}")
    base = scores.logs(HARD, HARD_SECONDS, {})
    print(f"nothing: {' '.join(f'{score:.1f} s' for score in np.exp(base))}", flush=True)
    for name, changes in STAGES.items():
        logs = scores.logs(HARD, HARD_SECONDS, changes) - base
        by_case = " ".join(f"{ratio:.2f}" for ratio in np.exp(logs))
        print(f"{name}: {np.exp(logs.mean()):.2f}; {by_case}", flush=True)


def plackett_burman(prime=43):
    """Paley's construction, for a prime that is 3 modulo 4: a row per run, True for a change."""
    squares = np.isin(np.arange(prime), np.arange(prime) ** 2 % prime)
    return np.array([np.zeros(prime, dtype=bool), *(np.roll(squares, k) for k in range(prime))])


def parameters(scores):
    defaults = bench.Guided().stored_parameters()
    others = DEVICES | {name: 2 * defaults[name] for name in DOUBLED}
    design = plackett_burman()[:, : len(others)]
    runs = [{k: v for (k, v), on in zip(others.items(), row, strict=True) if on} for row in design]
    logs = np.array([scores.logs(QUICK, QUICK_SECONDS, changes) for changes in runs])
    effects = np.where(design, 1, -1).T @ logs / (len(design) / 2)
    error = np.sqrt(effects.var(axis=1, ddof=1).mean() / len(QUICK))
    margin = stats.t.ppf(0.975, len(others) * (len(QUICK) - 1)) * error
    print(f"Change: score (95% interval); then by case, for {', '.join(QUICK)}")
    for name, logs in sorted(zip(others, effects, strict=True), key=lambda pair: -pair[1].mean()):
        low, mean, high = np.exp(logs.mean() + np.array([-margin, 0, margin]))
        by_case = " ".join(f"{ratio:.2f}" for ratio in np.exp(logs))
        change = "off" if name in DEVICES else "doubled"
        print(f"{name} {change}: {mean:.2f} ({low:.2f} to {high:.2f}); {by_case}")


def main():
    parts = {part.__name__: part for part in (stages, parameters)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--state", type=Path, help="a JSON file of finished solves")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {min(unknown)}")
    scores = Scores(arguments.state)
    for part in arguments.parts or parts:
        parts[part](scores)


if __name__ == "__main__":
    main()
