"""The report's opening advice, the deck as the unit of evidence, and the spread of times."""

import math
from random import Random

import pytest

from bench.reporting.advice import advice
from bench.reporting.ranking import ranking
from bench.reporting.tables.spread import time_spread
from bench.statistics.means import by_source
from bench.statistics.spread import LogTime, spread
from tests.bench.reporting.records import MOVE, folder, record


def section(times, names=None, **more):
    names = names or [f"c{k}" for k in range(len(times["F-1"]))]
    records = [
        record(variant, case=name, time=time, **more.get(variant, {}))
        for variant, each in times.items()
        for name, time in zip(names, each, strict=True)
    ]
    return folder(records).sections[0]


def test_a_proven_lead_is_advised_with_its_market_its_rival_and_its_exceptions():
    times = {"F-1": [100] * 12, "A": [20, 22] * 5 + [21, 150], "B": [30, 18] * 5 + [40, 160]}
    said = dict(advice(section(times)))
    assert said["Ship"] == "A."
    assert said["For"].endswith("on 6 hours of 3 regular units and 1 plant.")
    assert "on 12 cases. Its lead over B is not proven" in said["How sure"]
    assert "slower than F-1 on 1 of 12 cases, most of all on c11 (1.50 times)" in said["Where not"]


def test_no_variant_is_advised_for_an_unproven_lead_another_problem_or_an_illegal_schedule():
    times = {"F-1": [100] * 4, "A": [20, 300, 30, 200], "CFBM": [1] * 4, "B": [1] * 4}
    said = dict(advice(section(times, B={"violations": [MOVE]})))
    assert said["Ship"].startswith("F-1, or whichever") and said["How sure"].startswith("A's")
    assert advice(section({"F-1": [100, 90], "A": [1, 1]})) == []


def test_the_days_of_a_deck_count_once():
    def ratio(times, names):
        found = ranking(section({"F-1": [100] * len(times), "A": times}, names).pool)
        return next(standing.pairing.ratio for standing in found if standing.name == "A")

    decks, times = ["a", "b", "c", "d"], [50, 60, 120, 70]
    days = [deck + day for day in ("", ":day=2", ":day=3") for deck in decks]
    once, thrice, apart = ratio(times, decks), ratio(times * 3, days), ratio(times * 3, None)
    assert thrice.cases == 4 and (thrice.low, thrice.high) == pytest.approx((once.low, once.high))
    assert apart.high < 1 < thrice.high
    assert by_source([("a", 1.0), ("b", 5.0), ("a:day=2", 2.0)]) == [[1.5], [5.0]]


def test_the_components_of_a_simulated_spread_come_back():
    random, times = Random(0), []
    for case in range(600):
        level = random.gauss(0, 0.8)
        for seed in range(3):
            luck = level + random.gauss(0, 0.4)
            times += [
                LogTime(case, seed, luck + random.gauss(0, 0.2)) for _ in range(1 + (not seed))
            ]
    assert [math.sqrt(v) for v in spread(times)] == pytest.approx([0.8, 0.4, 0.2], rel=0.1)
    assert spread(time for time in times if not time.seed) is None


def test_a_second_label_gives_the_machine_its_part():
    times = {("a", 0): 9, ("a", 1): 39, ("b", 0): 99, ("b", 1): 399}
    records = [record(case=case, seed=seed, time=time) for (case, seed), time in times.items()]
    again = [record(case="a", time=19, solver="again"), record(case="a", engine="scip", solver="x")]
    plain, full = (time_spread(folder(each).sections[0]) for each in (records, records + again))
    assert plain.column("Typical factor: Machine")[0].value is None
    assert full.column("Typical factor: Machine")[0].text == f"{2 ** math.sqrt(0.5):.2f}"
