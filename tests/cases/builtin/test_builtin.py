"""The built-in cases have the figures they are documented to have, on every machine."""

import pytest

from cases import InputError, load_case
from cases.builtin import BUILTIN_CASES, miso_case
from cases.offers import with_derived_offers
from cases.transform.merge import merge_turbines

MISO = [name for name in BUILTIN_CASES if name.startswith("miso") and name != "miso-small"]
# Published results rest on these exact cases.
DIGESTS = {
    "tiny": "b429a12d33be4fd4",
    "ieee118-2h": "77deae1f387ffc51",
    "ieee118-3h": "46e0db51e2e507da",
    "ieee118-cycling": "1dcb023b651b380e",
    "miso-small": "ebcaab71cff8918e",
    "miso-s1": "413bec1575d1fd77",
    "miso-s2": "5f829723a05e7547",
    "miso-s3": "03449521f1a23a76",
    "miso-lite-s1": "f6a428b6e29f12ab",
    "miso-lite-s2": "842b97eaaeac72f4",
    "miso-lite-s3": "bd1ba190774153eb",
}


@pytest.mark.filterwarnings("error::cases.CaseWarning")
@pytest.mark.parametrize("name", [name for name in BUILTIN_CASES if "suite" not in name])
def test_cases_are_valid_and_do_not_drift(name):
    assert load_case(name).digest() == DIGESTS[name]


@pytest.mark.parametrize("hours", [2, 3])
def test_ieee118(hours):
    case = load_case(f"ieee118-{hours}h")
    limits = [line.flow_limit for line in case.network.lines.values()]
    assert (len(case.network.buses), len(limits), len(case.thermal_generators)) == (118, 186, 54)
    assert [limits.count(mw) for mw in (500, 200, 140, 175)] == [39, 3, 1, 143]
    assert sum(unit.power_output_maximum for unit in case.thermal_generators.values()) == 7220
    plant = with_derived_offers(case.combined_cycle_plants["CC10"])
    assert plant.configurations["2CT1ST"].piecewise_production[-1].cost == pytest.approx(3571.05)
    assert {(c.time_up_minimum, c.time_down_minimum) for c in plant.configurations.values()} == {
        (hours, hours)
    }
    costs = {(move.source, move.target): move.startup[-1].cost for move in plant.transitions}
    assert (costs["off", "2CT"], costs["1CT", "1CT1ST"], costs["2CT", "off"]) == (600, 450, 0)


@pytest.mark.parametrize("name", MISO)
def test_the_fleet_has_the_counts_of_the_paper(name):
    case = BUILTIN_CASES[name]()
    plants = case.combined_cycle_plants.values()
    assert case.source.startswith("Synthetic")
    assert len(plants) == 31
    assert sum(len(plant.configurations) for plant in plants) == 119
    assert sum(len(plant.turbines) for plant in plants) == 100
    assert sum("DB" in plant.turbines for plant in plants) == 14
    assert sum(len(merge_turbines(plant).turbines) for plant in plants) == 74
    if "lite" in name:
        assert (case.time_periods, len(case.thermal_generators), case.network) == (24, 100, None)
    else:
        assert len(case.thermal_generators) + len(case.renewable_generators) + len(plants) == 1085
        assert (case.time_periods, len(case.network.lines)) == (36, 305)


@pytest.mark.parametrize("lite", [False, True])
def test_the_days_differ_only_in_load(lite):
    days = [miso_case(day, lite=lite) for day in (1, 2, 3)]
    rest = [day.model_dump(exclude={"name", "source", "demand", "reserves"}) for day in days]
    assert rest[0] == rest[1] == rest[2]
    assert sum(days[1].demand) > sum(days[0].demand) > sum(days[2].demand)


def test_size_hours_and_seed():
    small = load_case(miso_case(size=0.1, hours=5, seed=4))
    assert (small.time_periods, len(small.combined_cycle_plants), len(small.network.buses)) == (
        5,
        3,
        16,
    )
    assert small.digest() != miso_case(size=0.1, hours=5, seed=5).digest()


@pytest.mark.parametrize("bad", [{"size": 0}, {"size": 1e6}, {"hours": 0}, {"scenario": 4}])
def test_parameters_out_of_range_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        miso_case(**bad)
