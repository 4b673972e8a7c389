"""The savings table says what its figures rest on, and a worse run never proves more."""

import random

import pytest

from bench.reporting.tables.savings import in_brief, step_savings
from cases.schedule import Slack
from tests.bench.reporting.records import approximation, folder, record, timed_out


def proven(records):
    """The least and the most that the hybrid optimum saves over AGG, in dollars."""
    (row,) = [row for row in step_savings(folder(records)).rows if row[1].text == "AGG"]
    return [float(end.replace(",", "")) for end in row[6].text.split(" to ")]


def test_a_worse_run_never_favours_its_model():
    draw = random.Random(0)
    for _ in range(40):
        best, settled = draw.uniform(1000, 1010), draw.uniform(1010, 1100)
        bound, loss = best - draw.uniform(0, 5), draw.uniform(0.1, 9)
        hybrid, cleared = record(objective=best, bound=bound), approximation(true_cost=settled)
        low, high = proven([hybrid, cleared])
        assert low <= settled - best <= settled - bound <= high
        cut_off = record(objective=best + loss, bound=bound - loss, status="time_limit")
        wider_low, wider_high = proven([cut_off, cleared])
        assert wider_low < low and wider_high > high
        assert proven([hybrid, approximation(true_cost=settled + loss)])[0] > low


def test_a_saving_that_rests_on_penalties_says_so():
    records = [record(case=case, bound=1000) for case in "ab"] + [approximation(case="a")]
    short = approximation(case="b", true_cost=9000)
    gaps = [gap.model_copy(update={"slack": Slack(reserve=8)}) for gap in short.outcome.gaps]
    short = short.model_copy(update={"outcome": short.outcome.model_copy(update={"gaps": gaps})})
    table = step_savings(folder([*records, short]))
    clean, penalised = (row for row in table.rows[:4] if row[1].text == "AGG")
    assert not clean[1].notes and "Priced slack: 8.0 MWh of reserve." in penalised[2].notes
    assert "includes penalties" in in_brief(table).rows[0][0].notes[-1]


def test_the_brief_table_has_a_column_for_cfbm_only_if_it_ran():
    records = [record(bound=1000), approximation()]
    for more, titles in (([], 2), ([record("CFBM")], 3)):
        brief = in_brief(step_savings(folder([*records, *more])))
        assert len(brief.columns) == len(brief.rows[0]) == titles


def test_a_poor_schedule_at_the_time_limit_is_no_saving():
    records = [record(case=case, bound=1000) for case in "ab"]
    records += [timed_out("CFBM", case="a", objective=1100, bound=999)]
    records += [timed_out("CFBM", case="b", objective=1020, bound=1015)]
    poor, close, mean = (r for r in step_savings(folder(records)).rows if "CFBM" in r[1].text)
    assert (poor[6].text, close[6].text) == ("withheld", "20.00 to 20.00")
    assert (mean[1].text, mean[7].text) == ("CFBM (1 of 2 cases)", close[7].text)


@pytest.mark.parametrize(("bound", "shown"), [(1015, "1.96 to 1.97"), (999, "withheld")])
def test_a_mean_saving_is_withheld_if_solves_to_a_loose_gap_could_explain_it(bound, shown):
    records = [record("F-1", case=case, bound=1000) for case in "ab"]
    records += [record("CFBM", case=c, objective=1020, bound=bound, gaps=(0.05,)) for c in "ab"]
    assert step_savings(folder(records)).rows[-1][7].text == shown
