"""Each rule of the full reading, with figures worked out from the miniature deck.

Its week begins on Sunday 9 March.
"""

import warnings
from itertools import pairwise

import pytest

import bench
from cases import CaseWarning, InputError, load_case
from cases.verification import limit_usage
from tests.cases.readers.chile.miniature import during, pack
from tools import chile_operator

pytestmark = pytest.mark.filterwarnings("error")

SHAPES = ("TG1", "TG2", "TG1+0.5TV", "TG2+0.5TV", "TG1+TG2+TV")
BIG = "PUMA-TG1+TG2+TV_GNL_A"


@pytest.fixture
def full(deck, read):
    """Read in full. The warnings' text is left in `full.said`."""
    deck.attribute("Week", "Week Beginning", 5)
    deck.set("PUNTA-OTRA_DIE", Rating=0)

    def full(hours=None, day=1):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", CaseWarning)
            case = read(hours, rules="full", day=day)
        full.said = "\n".join(str(each.message) for each in caught)
        return case

    return full


def terms(limit):
    return {
        (t.configuration or t.turbine or t.subjects[0][1], t.product or t.quantity): t.coefficient
        for t in limit.terms
    }


def solved(case, variant="TIGHT"):
    solution = bench.solve(case, variant, gap="0.5%", root_lp=False)
    assert solution.verified
    assert solution.slack.balance == pytest.approx(0, abs=1e-6)
    assert sum(solution.slack.limits.values()) == pytest.approx(0, abs=1e-6)
    return solution.schedule


def offer_cheap_gas(deck):
    for shape in SHAPES:
        deck.set(f"PUMA-{shape}_DIE", Rating=0)
    deck.set("PUMA-TG1+TG2+TV_GN_B", Rating=300)


def test_the_option_and_the_source(deck, tmp_path):
    path = pack(deck.members(), tmp_path / "DATOS.zip")
    with pytest.warns(CaseWarning, match="1 contracts are moved to the bus .*PUNTA-OTRA_DIE"):
        case = load_case(f"{path}:rules=full,hours=30")
    assert (case.name, case.time_periods) == ("chile-2031-03-09-30h-full", 30)
    assert all(
        word in case.source for word in ("derived penalties", "all are legal", "1 contracts")
    )
    assert load_case(f"{path}:rules=released") == load_case(path)
    with pytest.raises(InputError, match="rules"):
        load_case(f"{path}:rules=all")


def test_contracts_are_configurations_and_fictitious_objects_turbines(full):
    plants = full().combined_cycle_plants
    assert full.said == ""
    puma = plants["PUMA"]
    assert len(puma.configurations) == 11
    assert len(puma.transitions) == 11 * 10
    assert puma.configurations[BIG].turbines == ["PUMA_TG1_GAS", "PUMA_TG2_GAS", "PUMA_TV_GAS"]
    steam = puma.turbines["PUMA_TV_GAS"]
    assert (steam.startup[0].cost, steam.time_up_minimum, steam.time_down_minimum) == (2000, 3, 4)
    assert (puma.configuration_t0, puma.power_output_t0) == ("PUMA-TG1+0.5TV_GNL_A", 120)
    costs = {name: each.startup[0].cost for name, each in plants["PUNTA"].turbines.items()}
    assert costs == {"PUNTA_CA": 150, "PUNTA_DIE": 400}


def test_ties_and_uniqueness_need_no_limit_but_a_burner_does(full):
    assert {name: terms(limit) for name, limit in full().limits.items() if "LOA" in name} == {
        "LOA-FA needs steam": {("LOA-FA", "on"): 1, ("LOA-TG+TV_GNL_A", "on"): -1}
    }
    assert not any(name.startswith(("Tie", "Uniq")) for name in full().limits)


def test_a_plant_changes_contract_without_a_start_when_its_quota_runs_out(deck, full):
    offer_cheap_gas(deck)
    deck.set("GasB", Max_Offtake_Day=0.1)
    case = full()
    schedule = solved(case)
    hours = schedule.combined_cycle_plants["PUMA"].configuration
    assert sum(limit_usage(case, schedule)["GasB Max Offtake Day"]) == pytest.approx(100, rel=0.05)
    assert set(hours[17:22]) == {BIG, "PUMA-TG1+TG2+TV_GN_B"}
    both = case.combined_cycle_plants["PUMA"].configurations
    assert both[BIG].turbines == both["PUMA-TG1+TG2+TV_GN_B"].turbines


def test_a_quota_too_small_to_run_on_takes_the_contract_off_offer(deck, full):
    offer_cheap_gas(deck)
    deck.set("GasB", Max_Offtake_Day=0.026)  # An hour at 140 MW burns 26.6.
    case = full()
    assert "PUMA-TG1+TG2+TV_GN_B" not in case.combined_cycle_plants["PUMA"].configurations
    assert "GasB Max Offtake Day" not in case.limits


def test_a_contract_cannot_idle_through_its_outage(deck, full):
    deck.set(BIG, Min_Stable_Level=0, Rating=during(1, 5, 0, 300))
    offer = full().combined_cycle_plants["PUMA"].configurations[BIG]
    assert offer.power_output_maximum[0] < offer.piecewise_production[0].mw


@pytest.mark.parametrize(("hours", "quotas"), [(24, [100]), (108, [400, 50]), (168, [400, 300])])
def test_weeks_begin_on_thursday_and_are_pro_rated(deck, full, hours, quotas):
    deck.set("Coal", Max_Offtake_Week=0.7)
    limits = [limit for name, limit in full(hours).limits.items() if name.startswith("Coal")]
    assert [limit.maximum for limit in limits] == pytest.approx(quotas)
    first = limits[0].terms[0].coefficient
    assert first == (0.35 if hours == 24 else during(1, 96, 0.35)[:hours])


@pytest.mark.parametrize(("hours", "quota"), [(24, 150), (48, 200)])
def test_a_gas_day_runs_from_six_to_six(deck, full, hours, quota):
    day = "2031-03-09T06:00:00", "2031-03-10T06:00:00"
    deck.rule("Day", [("Coal", "Offtake", 1, *day)], Sense=-1, RHS_Custom=0.2)
    limit = full(hours).limits["Day"]
    assert (limit.per, limit.maximum, limit.minimum) == ("horizon", quota, None)
    assert terms(limit) == {("CARBON", "output"): during(7, 30, 0.35)[:hours]}


def test_a_later_day_has_its_own_hours_and_the_initial_state_of_the_first(deck, full):
    day = "2031-03-09T06:00:00", "2031-03-10T06:00:00"
    deck.rule("Day", [("Coal", "Offtake", 1, *day)], Sense=-1, RHS_Custom=0.1)
    deck.set("CARBON", Rating=during(30, 40, 150, 200))
    both, second = full(48), full(day=2)
    assert second.name == "chile-2031-03-09-full:day=2" and second.demand == both.demand[24:]
    whole, window = (case.thermal_generators["CARBON"] for case in (both, second))
    assert window.hourly_maximum == whole.hourly_maximum[24:] != whole.hourly_maximum[:24]
    assert window.power_output_t0 == whole.power_output_t0 > 0
    assert second.limits["Day"].maximum == pytest.approx(100 * 6 / 24)
    with pytest.raises(InputError, match="48 hours can begin on day 1 to 6, not 7"):
        full(48, day=7)


@pytest.mark.parametrize(
    ("pattern", "hours"),
    [
        ("H8-19", [*range(8, 20), *range(32, 44)]),
        ("H1-2,H24", [1, 2, 24, 25, 26, 48]),
        ("W2-6,H3;H5", [5, 27, 29]),
        ("M3,D9,H23-1", [1, 23, 24]),
    ],
)
def test_starts_are_barred_in_the_hours_of_a_pattern(deck, full, pattern, hours):
    deck.rule("Starts", [("PUMA_TV_GAS", "Units Started", 1)], Sense=-1)
    deck.row("Starts", "RHS", 0, pattern=pattern)
    deck.row("Starts", "RHS", 1)
    limit = full(48).limits["Starts"]
    assert terms(limit) == {("PUMA_TV_GAS", "starts"): 1}
    assert limit.maximum == [0 if hour in hours else None for hour in range(1, 49)]


def test_a_crew_limits_starts_and_stops_together(deck, full):
    offer_cheap_gas(deck)
    moves = [("PUMA_TG1_GAS", f"Units {move}", 1) for move in ("Started", "Shutdown")]
    deck.rule("Crew", moves, Sense=-1, RHS_Day=2)
    case = full()
    schedule = solved(case)
    on = [True, *("TG1" in name for name in schedule.combined_cycle_plants["PUMA"].configuration)]
    changes = sum(before != after for before, after in pairwise(on))
    # The bound is 2, less 1 for the turbine being on before the horizon.
    assert case.limits["Crew, day 1"].maximum == 1
    assert sum(limit_usage(case, schedule)["Crew, day 1"]) + 1 == changes == 2


def test_only_what_can_bind_is_kept(deck, full):
    flow, coal = [("Ramal", "Flow", 1)], [("CARBON", "Generation", 1)]
    deck.rule("Far", flow, Sense=-1, RHS=21)  # Sur takes 20 MW at most.
    deck.rule("Near", flow, Sense=-1, RHS=19)
    deck.rule("Idle", coal, Sense=-1, RHS=110)
    deck.rule("Off", coal, Sense=-1, RHS=50, Include_in_ST_Schedule=0)
    deck.rule("Equal", coal, RHS=50)
    deck.rule(
        "Either", [(f"PUMA-{shape}_DIE", "Generation", 1) for shape in SHAPES], Sense=-1, RHS=290
    )
    limits = full().limits
    assert {"Far", "Near", "Idle", "Off", "Equal", "Either"} & limits.keys() == {"Near", "Equal"}
    assert (limits["Equal"].minimum, limits["Equal"].maximum) == (50, 50)


def test_a_renewable_leaves_its_pool_only_for_a_rule(deck, full):
    assert "Solar Farms at Norte" in full().renewable_generators
    deck.rule("Cap", [("ALBA_FV", "Generation", 1), ("BAT", "Load", -1)], Sense=-1, RHS=90)
    case = full()
    assert max(case.renewable_generators["Solar Farms at Norte"].power_output_maximum) == 200
    assert terms(case.limits["Cap"]) == {("ALBA_FV", "output"): 1, ("BAT", "charge"): -1}


def test_what_is_not_read_is_counted_and_named(deck, full):
    for name in ("Steep", "Steeper"):
        deck.rule(name, [("CARBON", "Ramp Up", 1)], Sense=-1, RHS=5)
    deck.rule("Monthly", [("CARBON", "Generation", 1)], Sense=-1, RHS_Month=5)
    deck.rule("Hopeless", [("CARBON", "Generation", 1)], Sense=1, RHS=500)
    deck.set("CARBON", Rough_Running_Point=50)
    case = full()
    assert "2 constraints are not read, for Generator Ramp Up: Steep, Steeper." in full.said
    assert "1 constraints are not read, for their RHS Month: Monthly." in full.said
    assert "are eased: Hopeless." in full.said
    assert "Generator Rough Running Point (1)" in full.said
    assert case.limits["Hopeless"].minimum == 110


def add_reserves(deck):
    deck.add("Timeslice", "DO")
    deck.row("DO", "Include", 0, own_file="Days.csv")
    deck.add("Reserve", "UP", Type=6, Include_in_ST_Schedule=0)
    deck.add("Reserve", "DOWN", Type=4, Min_Provision=4)
    deck.add("Reserve", "UNUSED", Type=1, Is_Enabled=0, Min_Provision=50)
    for reserve, member in (("UP", BIG), ("UP", "PUNTA_DIE"), ("DOWN", "CARBON"), ("UNUSED", BIG)):
        deck.link(reserve, "Generators", member)
    deck.row("UP", "Max Response", 1e30, child=BIG, own_file="CFdata\\Up.csv")
    deck.row("UP", "Max Replacement", 0.01, child=BIG)
    deck.row("UP", "Max Replacement", 12, child="PUNTA_DIE")
    deck.row("UP", "Max Response", 0, child="PUNTA_DIE")
    deck.rule("Need", [("UP", "Provision", 1)], Sense=1)
    deck.row("Need", "RHS", 999, own_file="Needs.csv")
    deck.files = {
        "Days.csv": "YEAR,MONTH,DAY,DO\n2031,3,9,-1\n2031,3,10,0\n",
        "CFdata/Up.csv": "YEAR,MONTH,DAY,PERIOD,BAND,VALUE\n2031,3,9,1,1,20\n2031,3,9,3,1,25\n",
        "Needs.csv": 'NAME,PATTERN,VALUE\nNeed,H1-24,10\nNeed,"DO,H20",30\n',
    }


def test_reserves(deck, full):
    add_reserves(deck)
    case = full(48)
    assert {name: p.direction for name, p in case.reserve_products.items()} == {
        "DOWN": "down",
        "UP": "up",
        "UP offline": "up",
    }
    need = case.reserve_requirements["Need"]
    assert (need.products, need.amount) == (["UP", "UP offline"], during(20, 20, 30, 10)[:48])
    assert case.reserve_requirements["DOWN Min Provision"].amount == 4
    puma, punta = (case.combined_cycle_plants[name].configurations for name in ("PUMA", "PUNTA"))
    assert puma[BIG].reserve_offers["UP"].maximum == during(1, 2, 20, 25)[:48]
    assert not puma["off"].reserve_offers
    assert punta["off"].reserve_offers["UP offline"].offline_maximum == 12
    assert case.thermal_generators["CARBON"].reserve_offers["DOWN"].maximum == 80


def test_a_need_that_follows_the_largest_injection(deck, full):
    offer_cheap_gas(deck)
    add_reserves(deck)
    deck.add("Decision Variable", "Largest", Lower_Bound=50, Objective_Function_Coefficient=1)
    deck.add("Decision Variable", "Spare")
    deck.rule("Size", [("Largest", "Value", 1), ("CARBON", "Generation", -1)], Sense=1)
    held = [("CARBON", "Regulation Lower Reserve Provision", 1), ("Largest", "Value", -0.1)]
    deck.rule("Cover", held, Sense=1)
    deck.rule("Note", [("Spare", "Value", 1), ("CARBON", "Generation", -1)])
    case = full()
    assert "Note" not in case.limits
    coal = solved(case).thermal_generators["CARBON"]
    assert max(coal.power) > 100
    for mw, down in zip(coal.power, coal.products["DOWN"], strict=True):
        assert down >= 0.1 * max(mw, 50) - 1e-6


def test_a_burner_bars_reserve(deck, full):
    deck.add("Reserve", "AGC", Type=3, Unit_Commitment=-1)
    deck.link("AGC", "Generators", "LOA-TG+TV_GNL_A")
    deck.row("AGC", "Max Response", 40, child="LOA-TG+TV_GNL_A")
    holds = ("LOA-TG+TV_GNL_A", "Reserve Units", 1)
    deck.rule("Bar", [("LOA-FA_GNL_A", "Units Generating", 1), holds], Sense=-1, RHS=1)
    deck.rule("Many", [holds], Sense=1, RHS=1)
    limits = full().limits
    assert terms(limits["Bar"]) == {("LOA-FA", "on"): 1, ("LOA-TG+TV_GNL_A", "AGC"): 1 / 40}
    assert "relaxed, for Reserve Units: Bar." in full.said
    assert "not read, for Generator Reserve Units: Many." in full.said


@pytest.mark.parametrize(("rate", "points", "entry"), [(2.3333, [], 140), (1, [60, 120], 220)])
def test_run_up(deck, full, rate, points, entry):
    deck.set(BIG, Run_Up_Rate=rate)
    deck.set("CARBON", Run_Up_Rate=0.25)
    case = full()
    puma = case.combined_cycle_plants["PUMA"]
    [start] = (move for move in puma.transitions if (move.source, move.target) == ("off", BIG))
    assert [point.mw for point in start.trajectory] == points
    assert puma.configurations[BIG].ramp_startup_limit == pytest.approx(entry, abs=0.1)
    coal = case.thermal_generators["CARBON"]
    assert ([point.mw for point in coal.startup_trajectory], coal.ramp_startup_limit) == ([15], 30)


def test_water_has_its_value_and_is_conserved(deck, full):
    deck.set("Lago", Water_Value=2400, Initial_Volume=110)
    deck.add("Waterway", "Vertedero", Max_Flow=0, Max_Flow_Penalty=3.6)
    deck.link("Vertedero", "Storage From", "Toma")
    case = full(30)
    # $2,400 for a CMD, which gives 24 × 2 MWh. What Toma does not use is lost, so it is free.
    costs = [case.thermal_generators[name].piecewise_production[-1] for name in ("ALTO", "BAJO")]
    assert [point.cost / point.mw for point in costs] == [50, 0]
    # 10 CMD above the minimum, and 9 m³/s less 2 for irrigation.
    volume = case.limits["Volume of Lago after hour 24"]
    assert volume.minimum == -(10 * 24 + 7 * 24)
    assert terms(volume) == {("ALTO", "output"): during(1, 24, -0.5)[:30]}
    intake = case.limits["Water at Toma"]
    assert (terms(intake), intake.minimum) == (
        {("ALTO", "output"): 0.5, ("BAJO", "output"): -2},
        -1,
    )


def test_a_battery_s_cycles_and_free_end(deck, full):
    deck.set("BAT", Max_Cycles_Day=1, End_Effects_Method=1)
    case = full()
    assert case.storage_units["BAT"].energy_final_minimum is None
    assert case.limits["BAT Max Cycles Day"].maximum == 80 * 0.9


def test_a_plant_whose_contract_has_ended_begins_in_its_like(deck, full):
    deck.set("PUMA-TG1+0.5TV_GNL_A", Rating=0)
    puma = full().combined_cycle_plants["PUMA"]
    assert max(puma.configurations[puma.configuration_t0].power_output_maximum) == 0
    deck.set("PUMA-TG1+0.5TV_GN_B", Rating=150)
    assert full().combined_cycle_plants["PUMA"].configuration_t0 == "PUMA-TG1+0.5TV_GN_B"


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("Needs.csv", "DO,", "XX,", "line 3: 'XX,H20' is no time pattern"),
        ("Needs.csv", ",30", ",3O", r"line 3, column 3 \(VALUE\): '3O' is not a number"),
        ("Needs.csv", ",30", ",30,5", "line 3, column 4: '5' stands under no title"),
        ("CFdata/Up.csv", ",25", ",25,5", "line 3, column 7: '5' stands under no title"),
    ],
)
def test_an_error_names_the_member_and_the_place(deck, full, file, old, new, message):
    add_reserves(deck)
    deck.files[file] = deck.files[file].replace(old, new)
    with pytest.raises(InputError, match=f"DATOS.zip: {file}: {message}"):
        full()


def test_a_note_in_a_file_s_margin_is_passed_over(deck, full):
    add_reserves(deck)
    deck.files["CFdata/Up.csv"] = deck.files["CFdata/Up.csv"].replace(",25", ",25,,3")
    full()
    assert "1 files have cells under no title" in full.said


def test_the_comparison_prices_both_sides_alike(deck, full, tmp_path):
    offer_cheap_gas(deck)
    case = full()
    schedule = solved(case)
    real = chile_operator.Deck(tmp_path / "DATOS.zip", 24)
    machines = chile_operator.Machines(real, real.all("Generator"))
    ours = chile_operator.our_energy(real, machines, case, schedule)
    stored = schedule.storage_units["BAT"]
    assert sum(ours.values()) == pytest.approx(
        sum(case.demand) + sum(stored.charge) - sum(stored.discharge)
    )
    theirs = {each: 2 * mwh for each, mwh in ours.items()}
    lines = list(chile_operator.comparison(real, machines, theirs, ours))
    assert [line.split()[-1] for line in lines[1:3]] == ["-50.0%", "-50.0%"]


def test_a_missing_file_of_offers_offers_nothing(deck, full):
    add_reserves(deck)
    del deck.files["CFdata/Up.csv"]
    assert not full().combined_cycle_plants["PUMA"].configurations[BIG].reserve_offers
    assert "1 files of reserve offers are missing" in full.said
