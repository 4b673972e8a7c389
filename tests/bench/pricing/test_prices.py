"""What prices mean and say, on markets small enough to work out by hand."""

import pytest
from pytest import approx

import bench
from bench.pricing import market as pricing
from bench.pricing import settlement
from bench.pricing.duals import Duals
from cases import InputError, Schedule
from formulations import build
from tests.bench.pricing.markets import BLOCK, RAMP, market, network, unit

pytestmark = pytest.mark.filterwarnings("ignore::cases.CaseWarning")
RULES = ("lmp", "relaxed", "hull")
PAIR = {"A": unit(0, 200, 20, bus="A"), "B": unit(0, 200, 50, bus="B")}


@pytest.mark.parametrize("rule", RULES)
def test_a_contingency_and_an_island_part_the_prices(rule):
    grid = network(
        {"A": 30, "B": 90, "C": 10}, {"AB1": 40, "AB2": 100}, contingencies={"out": {"line": "AB2"}}
    )
    case = market([130], PAIR | {"C": unit(0, 50, 70, bus="C")}, network=grid)
    found = bench.prices(case, rule=rule)
    assert found.energy == {"A": approx([20]), "B": approx([50]), "C": approx([70])}
    assert found.congestion == {"A": approx([-22.5]), "B": approx([7.5]), "C": [0]}
    assert [line.model_dump() for line in found.lines] == [
        {"line": "AB1", "contingency": "out", "direction": 1, "price": approx([30])}
    ]
    assert (found.congestion_rent, found.load_payment) == approx((30 * 40, 600 + 4500 + 700))
    assert found.unique and not found.notes


@pytest.mark.parametrize("bounds", [{"maximum": 0}, {"minimum": 0, "maximum": 0}])
def test_a_limit_that_is_met_exactly_but_holds_nothing_back_has_no_lmp(bounds):
    units = {"cheap": unit(0, 200, 20), "dear": unit(0, 200, 50), "host": unit(5, 50, 70)}
    terms = [
        {"unit": "dear", "quantity": "output"},
        {"unit": "host", "quantity": "on", "coefficient": -10},
    ]
    limit = {"per": "period", "terms": terms, "penalty": 5000, **bounds}
    found = bench.prices(market([100], units, limits={"hosted": limit}), rule="lmp")
    assert (found.limits, found.uplift) == ({"hosted": [0]}, 0)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("per", "maximum"), [("period", 40), ("horizon", 20)])
def test_prices_are_per_mwh_in_short_periods(rule, per, maximum):
    offer = {"reserve_offers": {"fast": {"maximum": 30, "price": 4}}}
    units = {"cheap": unit(0, 200, 20, ramp=900), "dear": unit(0, 200, 50, ramp=900, **offer)}
    term = {"unit": "cheap", "quantity": "output"}
    case = market(
        [100, 100],
        units,
        period_minutes=15,
        reserve_products={"fast": {"direction": "up"}},
        reserve_requirements={"up": {"products": ["fast"], "amount": 10}},
        limits={"cap": {"per": per, "maximum": maximum, "terms": [term]}},
    )
    found = bench.prices(case, rule=rule)
    assert found.energy == {"system": approx([50, 50])}
    assert found.reserve == {"reserves": [0, 0], "up": approx([4, 4])}
    assert found.limits == {"cap": approx([30] * (2 if per == "period" else 1))}
    assert (found.load_payment, found.reserve_payment) == approx((2500, 20))
    cheap = found.accounts[0]
    assert (cheap.revenue, cheap.profit, cheap.limit_charge) == approx((1000, 600, 600))
    assert found.uplift == approx(0, abs=1e-5)


@pytest.mark.parametrize("rule", RULES)
def test_it_says_when_a_penalty_sets_a_price(rule):
    case = market([50, 150], {"G": unit(0, 100, 20)}, penalties={"balance": 900})
    found = bench.prices(case, rule=rule)
    assert found.energy == {"system": approx([20, 900])}
    assert found.notes == ["The energy price is set by its penalty of 900.00 in period 2."]
    assert found.bound == approx(150 * 20 + 50 * 900)


@pytest.mark.parametrize("rule", RULES)
def test_a_requirement_that_goes_wholly_short_is_priced_at_its_penalty(rule):
    case = market(
        [50],
        {"G": unit(0, 100, 20, reserve_offers={"fast": {"maximum": 30, "price": 50}})},
        reserve_products={"fast": {"direction": "up"}},
        reserve_requirements={"up": {"products": ["fast"], "amount": 10, "penalty": 24}},
    )
    found = bench.prices(case, rule=rule)
    assert found.reserve["up"] == approx([24])
    assert found.bound == approx(50 * 20 + 10 * 24) and found.unique


def test_it_says_when_a_lines_penalty_sets_a_price():
    grid = network({"A": 0, "B": 90}, {"AB": 40})
    found = bench.prices(market([90], PAIR, network=grid, penalties={"flow": 8}))
    assert found.energy == {"A": approx([20]), "B": approx([28])}
    assert found.notes == ["Congestion is set by the flow penalty on 1 line: AB."]


@pytest.mark.parametrize("rule", RULES)
def test_it_says_when_prices_are_not_unique(rule):
    units = {"cheap": unit(0, 100, 20), "dear": unit(0, 100, 50, must_run=True)}
    between = bench.prices(market([60, 100], units), rule=rule)
    assert between.unique is False
    assert "differ by 30.00 $/MWh, in period 2" in between.notes[0]
    full = bench.prices(market([200], units), rule=rule)
    assert full.unique is False and "no limit" in full.notes[0]


def test_a_dual_just_beyond_its_penalty_is_brought_back():
    case = market([150], {"G": unit(0, 100, 20)}, penalties={"balance": 900})
    problem = build(case, "TIGHT")
    duals = Duals(problem, (problem.model.row_owner < 0) * 900.001).carried_to(problem)
    assert duals.multipliers().energy == {"system": [900]}


def test_a_stores_mode_is_fixed_where_it_matters():
    """Relaxed, the store would burn the surplus by charging and discharging at once."""
    store = {"energy_maximum": 5, "charge_maximum": 50, "discharge_maximum": 50}
    wind = {"power_output_minimum": [0], "power_output_maximum": [25], "cost": [-30]}
    case = market(
        [10],
        {},
        storage_units={"S": store | {"charge_efficiency": 0.5}},
        renewable_generators={"S": wind},
    )
    found = bench.prices(case, rule="lmp")
    assert found.energy == {"system": approx([-30])}
    assert found.lost_opportunity == {"renewable_generators.S": 0, "storage_units.S": 0}


def test_the_rules_are_compared_on_a_given_schedule():
    hours = {"G1": ([1, 1, 1], [70, 100, 100]), "G2": ([0, 0, 1], [0, 0, 70])}

    def given(**changes):
        units = {k: {"on": on, "power": mw, "reserve": [0] * 3} for k, (on, mw) in changes.items()}
        return Schedule.model_validate({"thermal_generators": units})

    with pytest.raises(InputError, match=r"not legal.*G2, period 3"):
        bench.prices(RAMP, schedule=given(**hours))
    dearer = given(G1=([1, 1, 1], [70, 90, 100]), G2=([0, 1, 1], [0, 10, 70]))
    found = bench.prices(RAMP, schedule=dearer)
    assert found.energy == {"system": approx([60, 60, 65.6])}
    assert (found.cost, found.uplift) == approx((21280, 21280 - 20792))


def test_a_search_that_is_cut_short_says_so_and_is_still_settled():
    schedule = bench.solve(RAMP).schedule
    found = bench.prices(RAMP, schedule=schedule, time_limit=1e-6)
    assert found.status == "time_limit" and found.notes[0].startswith("STOPPED EARLY")
    assert found.bound <= 20792 <= found.bound / (1 - found.gap) + 1e-6


@pytest.mark.parametrize("side", ["model", "verifier"])
def test_a_dollar_astray_on_either_side_fails_the_run(side, monkeypatch):
    lagrangian, verify = pricing.lagrangian, settlement.owner_costs
    if side == "model":
        monkeypatch.setattr(
            pricing, "lagrangian", lambda *a: (lagrangian(*a)[0] + 1, lagrangian(*a)[1])
        )
    else:
        monkeypatch.setattr(
            settlement, "owner_costs", lambda *a: {k: v + 1 for k, v in verify(*a).items()}
        )
    with pytest.raises(pricing.SettlementError):
        bench.prices(BLOCK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rule": "hul"}, "Did you mean 'hull'"),
        ({"gap": "2"}, "is not a gap"),
        ({"time_limit": 0}, "above 0"),
        ({"schedule": Schedule(), "schedule_gap": 0}, "not both"),
        ({"case": market([500], {"G": unit(0, 100, 20)})}, "no schedule was found"),
    ],
)
def test_bad_input_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        bench.prices(**{"case": BLOCK, **options})


def test_a_best_schedule_that_is_not_the_best_fails_the_run(monkeypatch):
    """Everyone stays off, with the bound that would follow, so that the sums still agree."""
    case, lagrangian = (
        market([150], {"A": unit(0, 100, 20), "B": unit(0, 100, 50)}),
        pricing.lagrangian,
    )
    monkeypatch.setattr(pricing, "lagrangian", lambda *a: (150 * 50, 0 * lagrangian(*a)[1]))
    with pytest.raises(pricing.SettlementError, match="pays A more"):
        bench.prices(case)
