"""Race Egret's own formulations against our default model of regular units, on PGLib-UC.

    python -m tools.benchmarks.egret_race PYTHON_WITH_EGRET [--out DIR] [-c CASE] [-m MODEL]

The rule, fixed before the race and sized for about ten minutes:

- The cases are the first RTS-GMLC day of each quarter of 2020. The models are Egret's tight and
  KOW. All go to HiGHS on one thread, with seed 0, to a gap of 1% within 60 s, one at a time.
- The clock is the solver's. Building is shown apart, with Egret's start and its LP file.
- A model's figure is the geometric mean of its times, with a time-out at the limit and marked.
- Every schedule must verify, and no bound may pass the cost of another model's schedule. Otherwise
  the exit status is 1. An incumbent may pay more than its schedule costs, which is shown.

It is a sweep, so the same command resumes, and `ccbench report DIR` gives the intervals.
"""

import argparse
import shutil
import sys
from pathlib import Path
from statistics import geometric_mean

import bench
from bench.sequential.comparison import impossible_runs
from bench.storage.frames import load_records
from formulations import Program, Variant

CASES = [f"pglib:rts_gmlc/2020-{day}" for day in ("01-27", "04-03", "07-06", "10-27")]
MODELS = ["tight", "KOW"]
OURS, GAP, SECONDS = "F-1", "1%", 60


def egret(python, name):
    command = [python, "egret_model.py", name, "{case}", "{lp}"]
    handles = ["thermal_generators", "renewable_generators"]
    program = Program(command, handles, folder=Path(__file__).parent)
    return Variant(f"EGRET-{name}", f"Egret's own {name} formulation", program=program)


def show(runs):
    runs = runs.assign(
        timed_out=runs.status != "optimal",
        lp_gap=1 - runs.lp_objective / runs.groupby("case").true_cost.transform("min"),
        overpaid=runs.objective - runs.true_cost,
    )
    print(
        f"{'case':26} {'model':12} {'LP bound':>13} {'objective':>13} {'overpaid':>9} "
        f"{'verified':>8} {'build s':>7} {'solve s':>7}"
    )
    for run in runs.sort_values(["case", "formulation"]).itertuples():
        print(
            f"{run.case:26} {run.formulation:12} {run.lp_objective:13,.2f} {run.objective:13,.2f} "
            f"{run.overpaid:z9,.2f} {run.verified!s:>8} {run.build_time:7.1f} "
            f"{'>' * run.timed_out + format(run.time, '.1f'):>7}"
        )
    print(f"\n{'model':12} {'solved':>6} {'mean s':>7} {'mean LP gap to the best schedule':>32}")
    for name, own in runs.groupby("formulation"):
        mean = geometric_mean(own.time.where(~own.timed_out, SECONDS))
        marked = ">" * bool(own.timed_out.any()) + f"{mean:.1f}"
        print(f"{name:12} {(~own.timed_out).sum():6} {marked:>7} {own.lp_gap.mean():32.3%}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("python", help="an interpreter that has gridx-egret 0.6.2")
    parser.add_argument("--out", default="runs/egret")
    parser.add_argument("-c", "--case", action="append", help="in place of the four days")
    parser.add_argument("-m", "--model", action="append", help="in place of Egret's two")
    given = parser.parse_args()
    python = Path(shutil.which(given.python) or given.python).absolute()
    runs = bench.sweep(
        cases=given.case or CASES,
        formulations=[OURS, *(egret(python, name) for name in given.model or MODELS)],
        baseline=OURS,
        solvers=["highs"],
        gaps=[GAP],
        seeds=1,
        time_limit=SECONDS,
        jobs=1,
        out=given.out,
        quiet=True,
    ).runs
    show(runs)
    faults = list(impossible_runs(load_records(given.out)))
    print("\n".join(faults) or "Every schedule verifies, and no bound contradicts one.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
