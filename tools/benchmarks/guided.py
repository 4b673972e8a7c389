"""Measures the guided method against direct and priced, with HiGHS on one thread.

    python -m tools.benchmarks.guided [PART ...] [--state FILE]

By default all parts run. Each solve has a process of its own and is timed from the loaded case to
the verified schedule. With a state file, finished solves are kept and not repeated. A baseline is
cut off once it is slow enough to settle its ratio with room to spare; such a ratio is shown after
">". It exits 1 if a target is missed.
"""

import argparse
import json
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import cpu_count, get_context
from pathlib import Path
from statistics import geometric_mean
from subprocess import Popen

import bench
from bench.sweeps.keys import schedule_digest

ROOT = Path(__file__).parents[2]
PUBLIC = ROOT.parent / "shared" / "public"
MID = [
    *(f"suite-{number:02}" for number in (3, 10, 17, 24, 31)),
    *("miso-lite-s1:seed=11", "miso-lite-s2:seed=12", "miso-lite-s3:seed=13"),
    *(f"{PUBLIC}/chile/DATOS{day}.zip.xz:hours=48" for day in (20251019, 20260215, 20260517)),
]
FERC_DAYS = ("01-01_lw", "02-01_hw", "04-01_hw", "07-01_lw", "10-01_lw", "12-01_hw")
FERC = [f"pglib:ferc/2015-{day}" for day in FERC_DAYS]
NETWORK = f"{PUBLIC}/ucjl/matpower-case1888rte-unversioned.json.gz"
MID_SECONDS, LARGE_SECONDS = 120, 400
DECKS = (20251019, 20251109, 20251207, 20260215, 20260407, 20260422, 20260517)
# The best costs that a public run of Gurobi 13 found, at a gap of 0.01%.
BEST_COSTS = {
    "rts_gmlc/2020-01-27": 1_230_475.37,
    "rts_gmlc/2020-07-06": 3_729_194.92,
    "rts_gmlc/2020-12-23": 2_707_509.12,
    "ca/2014-09-01_reserves_3": 48_409.12,
    "ca/Scenario400_reserves_1": 33_590.74,
    "ferc/2015-04-01_lw": 57_001_082.95,
}
PARTS = ["mid", "miso", "ferc", "network", "scale", "rules", "chile", "week", "weak", "threads"]
PARTS += ["repeat", "pglib"]


def solve(source, variant, method, gap, limit, threads):
    warnings.simplefilter("ignore")
    case = bench.load_case(source)
    started = time.perf_counter()
    found = bench.solve(
        case, variant, gap=gap, method=method, total_limit=limit, threads=threads, root_lp=False
    )
    return {
        "verified": found.verified,
        "seconds": time.perf_counter() - started,
        "met": found.status == "optimal" and found.verified,
        "gave_up": found.status == "stopped" and found.gap is not None,
        "gap": found.gap,
        "gb": found.peak_memory_gb,
        "search": [found.objective, found.bound, found.nodes, found.iterations],
        "schedule": found.schedule and schedule_digest(found.schedule),
    }


class Benchmark:
    def __init__(self, state):
        self.state, self.missed = state, 0
        self.runs = json.loads(state.read_text()) if state and state.exists() else {}

    def run(
        self, source, method, gap="0.1%", limit=LARGE_SECONDS, variant="TIGHT", threads=1, tag=""
    ):
        key = f"{source.removeprefix(f'{PUBLIC}/')} {variant} {method} {gap}"
        key += f", {threads} threads" * (threads > 1) + tag
        if key not in self.runs:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                asked = source, variant, method, gap, limit, threads
                self.runs[key] = pool.submit(solve, *asked).result()
            if self.state:
                self.state.write_text(json.dumps(self.runs, indent=1))
        run = self.runs[key]
        reached = "no schedule" if run["gap"] is None else f"{run['gap']:.4%}"
        seconds = f"{'' if run['met'] else '> '}{run['seconds']:.1f} s"
        print(f"  {key}: {seconds}, {reached}, {run['gb']:.2f} GB", flush=True)
        return run

    def judge(self, what, figure, met):
        self.missed += not met
        print(f"{'met   ' if met else 'MISSED'} {what}: {figure}", flush=True)

    def sooner(self, what, pairs, target):
        """By the geometric mean over pairs of a baseline and a guided run."""
        ratio = geometric_mean(slow["seconds"] / fast["seconds"] for slow, fast in pairs)
        unmet = sum(not fast["met"] for _, fast in pairs)
        sign = "" if all(slow["met"] for slow, _ in pairs) or unmet else "> "
        figure = f"{sign}{ratio:.1f}x" + (f", but {unmet} missed the gap" if unmet else "")
        self.judge(f"{what}, at least {target}x", figure, ratio >= target and not unmet)

    def mid(self):
        cases = [source for source in MID if PUBLIC.exists() or str(PUBLIC) not in source]
        guided = [self.run(source, "guided", limit=MID_SECONDS) for source in cases]
        for variant, target in (("TIGHT", 6), ("F-1", 12)):
            direct = [self.run(c, "direct", limit=MID_SECONDS, variant=variant) for c in cases]
            pairs = list(zip(direct, guided, strict=True))
            self.sooner(f"mid-size, against {variant} direct", pairs, target)

    def against_priced(self, source):
        guided = self.run(source, "guided")
        enough = 5 * guided["seconds"] if guided["met"] else LARGE_SECONDS
        # The preparation gets half of the limit, and must not be cut short.
        priced = self.run(source, "priced", limit=max(enough, 240))
        what = f"{source} to 0.1%, against priced"
        if priced.get("gave_up"):
            self.judge(what, f"priced ends at {priced['gap']:.2%}, so no ratio", guided["met"])
        else:
            self.sooner(what, [(priced, guided)], 4)
        return priced

    def miso(self):
        for source in ("miso-s1", "miso-s2", "miso-s3"):
            priced, fine = self.against_priced(source), self.run(source, "guided", "0.02%")
            self.sooner(f"{source} to 0.02%, against priced to 0.1%", [(priced, fine)], 1)
            self.judge(f"{source} in under 2 GB", f"{fine['gb']:.2f} GB", fine["gb"] < 2)

    def ferc(self):
        for source in FERC:
            self.against_priced(source)

    def network(self):
        if not PUBLIC.exists():
            print("network: skipped, because case1888rte is not there")
            return
        run = self.run(NETWORK, "guided", "0.5%", limit=300)
        figure = f"{run['seconds']:.0f} s, {run['gb']:.2f} GB"
        self.judge("case1888rte to 0.5% in 300 s and 4 GB", figure, run["met"] and run["gb"] < 4)

    def scale(self):
        small, large = (self.run(source, "guided") for source in ("miso-s1", "miso-s1:size=4"))
        for what, key, most in (("time", "seconds", 4.5), ("memory", "gb", 4)):
            self.growth(f"{what} at four times miso-s1", small, large, key, most)

    def growth(self, what, small, large, key, most):
        growth = large[key] / small[key]
        met = small["met"] and large["met"] and growth <= most
        self.judge(f"{what}, at most {most}x", f"{growth:.1f}x", met)

    def rules(self):
        plain, full = (self.run(c, "guided", "0.05%") for c in ("miso-s1", "miso-s1:rules=full"))
        self.growth("time of miso-s1 to 0.05% under full rules", plain, full, "seconds", 5)

    def decks(self, hours):
        if not PUBLIC.exists():
            print("skipped, because Chile's decks are not there")
        days = DECKS if PUBLIC.exists() else ()
        return [f"{PUBLIC}/chile/DATOS{day}.zip.xz:hours={hours},rules=full" for day in days]

    def chile(self):
        runs = {deck: self.run(deck, "guided", limit=MID_SECONDS) for deck in self.decks(48)}
        if missed := sum(not run["met"] for run in runs.values()):
            for deck in runs:
                self.run(deck, "direct", limit=MID_SECONDS, variant="F-1")
            self.judge(
                f"Chile in full to 0.1% in {MID_SECONDS} s", f"{missed} missed the gap", False
            )
        elif runs:
            pairs = [
                (self.run(deck, "direct", limit=15 * run["seconds"], variant="F-1"), run)
                for deck, run in runs.items()
            ]
            self.sooner("Chile in full, against F-1 direct", pairs, 10)

    def week(self):
        for deck in self.decks(168)[4:5]:
            run = self.run(deck, "guided", "0.5%", limit=600)
            met = run["met"] and run["gb"] < 4
            self.judge("a week to 0.5% in 600 s and 4 GB", f"{run['gb']:.2f} GB", met)

    def weak(self):
        for variant in ("HM-1", "CFBM"):
            run = self.run("miso-s2", "guided", "25%", MID_SECONDS, variant)
            self.judge(f"{variant} has a verified schedule", run["verified"], bool(run["verified"]))

    def threads(self):
        asked = [("miso-s1", "0.1%"), ("miso-s2", "0.02%"), (FERC[3], "0.1%"), (FERC[5], "0.01%")]
        pairs = [[self.run(c, "guided", gap, threads=n) for n in (1, 2)] for c, gap in asked]
        self.sooner("two threads against one", pairs, 1.5)

    def repeat(self):
        """Each case alone, and then beside a busy process for each core."""
        asked = [("miso-s2", "guided", "0.02%"), ("pglib:rts_gmlc/2020-04-03", "guided", "0.25%")]
        quiet = [self.run(*each) for each in asked]
        busy = [Popen([sys.executable, "-c", "while True: pass"]) for _ in range(cpu_count())]
        try:
            loaded = [self.run(*each, tag=", under load") for each in asked]
        finally:
            for process in busy:
                process.kill()
        pairs = zip(quiet, loaded, strict=True)
        same = sum(all(a[key] == b[key] for key in ("search", "schedule")) for a, b in pairs)
        self.judge("the same run under load", f"{same} of {len(asked)}", same == len(asked))

    def pglib(self):
        """Judges the records of `ccbench sweep pglib` under results/."""
        runs = bench.load_results(ROOT / "results" / "pglib").runs
        for gap, least in ((0.0025, 56), (0.001, 52), (0.0001, 42)):
            last = runs[runs.target_gap == runs.target_gap.min()]
            count = int((last.verified & (last.gap <= gap * (1 + 1e-6))).sum())
            self.judge(f"PGLib-UC within {gap:.2%}, at least {least}", count, count >= least)
        for case, best in BEST_COSTS.items():
            over = runs[runs.case == f"pglib:{case}"].objective.min() / best - 1
            self.judge(f"{case} within 0.03% of the best cost", f"{over:+.4%}", over <= 0.0003)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--state", type=Path, help="a JSON file of finished solves")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown part {min(unknown)}")
    benchmark = Benchmark(arguments.state)
    for part in arguments.parts or PARTS:
        getattr(benchmark, part)()
    return 1 if benchmark.missed else 0


if __name__ == "__main__":
    sys.exit(main())
