"""The suite is balanced, is what its traits say, and does not drift."""

from collections import Counter
from functools import cache
from itertools import combinations

import pytest

from cases import Case, InputError, load_case, registry
from cases.builtin.suite import traits_of
from cases.builtin.suite_design import DESIGN, SECOND_DESIGN, Traits
from cases.registry import with_groups_expanded

# Fixed before any two variants were compared on them.
DIGESTS = """
586a0fc489558e9a c6e8c131b8cfc614 b6e1423a3ac5c16a fd9776d0b01941c7
de2523be702a5467 9efcdee47cb8e9c5 bfa9287e97364dd0 1edd91eba64e5a14
71a97550b9c61ef3 2749ea2f0f651d1c 17d898e746bceff1 3efaae7bf6f00f6e
50d36542450767ea 67112714cf291ed3 5525b0af8426199c 07394d3f10e00612
a6d551e450f117bb b0b85239421b180c f42b9dfdb2b2e13f c39e1835c88456c8
efbd6de2bd3641ea d233b5cb390acdc1 2606adc53eb56080 b94c57f03416cd02
4b2dee070acf55f7 88e12c9c0159387f f0856fb39fe0a52f 7c23eca9973a1d84
6bf4eed98c514009 41fd6c2213b241c2 df30c6dfc0677d01 a17d9b7d48b42ac3
e85aa7855094bf3a 376441e0122d3bd5 58eba4931753e976 2738065e0b3285ea
""".split()  # noqa: SIM905
SECOND_DIGESTS = """
4794100cc6af15c3 991e83a7194e0210 343557c6e37bb839 06d58435ca52a467 b9492254323d3291
97a5b0550b27a58e dd6faaa7a451051c 25aa3eb21a94282f 1ebe490a47642f2f a6bcefd9682c49f6
66429eb8d0cc084b 0c86af62bc04b542 c68d35d68a198355 3571fac8d217fe8f eef5e86a9c580997
c057fbfc350d20a1 077dfa22e3b14493 a08d925d81b41fe9 77a3ede56248809f 7f36dc6872a04ea8
c7ef16d567090004 248447f65bc6e6ee 7ba8018e82028dcb dab379bbbd7fe001 d003976826a8bda2
75ca522444986ca4 6bf51e39cb6f0f16 0b901da1a14a940f 853bf0b21c47468e 087ac701cc33aa42
""".split()  # noqa: SIM905

loaded = cache(load_case)
pytestmark = pytest.mark.filterwarnings("error::cases.CaseWarning")


def plants_with(trait):
    cases = [loaded(name) for name, traits in DESIGN.items() if trait in traits]
    return [plant for case in cases for plant in case.combined_cycle_plants.values()]


def test_the_cases_are_valid_and_do_not_drift():
    assert [loaded(name).digest() for name in DESIGN] == DIGESTS
    assert len(set(DIGESTS)) == len(set(DESIGN.values())) == 36


@pytest.mark.parametrize(("first", "second"), list(combinations(Traits._fields, 2)))
def test_two_traits_meet_in_every_way_equally_often(first, second):
    met = Counter((getattr(each, first), getattr(each, second)) for each in DESIGN.values())
    assert len(met) == len({a for a, _ in met}) * len({b for _, b in met}) >= 4
    assert len(set(met.values())) == 1


def test_each_case_has_its_traits():
    for name, traits in DESIGN.items():
        case = loaded(name)
        plants = list(case.combined_cycle_plants.values())
        on = sum(plant.power_output_t0 > 0 for plant in plants)
        tiers = max(len(move.startup or [0]) for plant in plants for move in plant.transitions)
        assert case.synthetic
        assert len(plants) == {"small": 3, "medium": 5, "large": 7}[traits.fleet.split()[0]]
        assert ("DB" in plants[0].turbines) == (traits.shape == "duct burners")
        assert ("CT2" in plants[0].configurations) == (traits.shape == "complete plants")
        assert (on == 0, on == len(plants)) == tuple(
            traits.initial_state == f"all {state} at first" for state in ("off", "on")
        )
        assert (tiers == 3) == (traits.transition_tiers == "three transition tiers")
        assert (case.network is not None) == (traits.network == "network")


def test_ramps_and_start_costs_span_their_range():
    def ramps(trait):
        offers = [c for plant in plants_with(trait) for c in plant.configurations.values()]
        return [c.ramp_up_limit / c.piecewise_production[-1].mw for c in offers if c.turbines]

    def starts(trait):
        turbines = [plant.turbines["CT1"] for plant in plants_with(trait)]
        return [tier.cost for turbine in turbines for tier in turbine.startup]

    assert max(ramps("slow ramps")) < 1 / 3 < 0.49 < min(ramps("fast ramps"))
    assert min(starts("cheap starts")) < 2_000
    assert 50_000 < max(starts("dear starts")) < 61_000


def test_an_edited_copy_has_no_traits():
    case = loaded("suite-01")
    assert traits_of(case) == DESIGN["suite-01"]
    assert traits_of(case.model_copy(update={"reserves": [0.0] * 24})) is None
    assert traits_of(loaded("tiny")) is None


def test_one_name_stands_for_all_in_a_list_and_for_none_alone(monkeypatch):
    assert with_groups_expanded(["tiny", "suite", "./suite"]) == ["tiny", *DESIGN, "./suite"]
    with pytest.raises(InputError, match=r"36 cases.*suite-01"):
        load_case("suite")
    monkeypatch.setitem(registry._registered, "suite", lambda: loaded("tiny"))
    assert with_groups_expanded(["suite"]) == ["suite"]


def test_the_second_suite_is_balanced_has_full_rules_and_does_not_drift():
    cases = [loaded(name) for name in with_groups_expanded(["suite2"])]
    assert [case.digest() for case in cases] == SECOND_DIGESTS
    for levels in zip(*SECOND_DESIGN.values(), strict=True):
        assert len(set(Counter(levels).values())) == 1
    for case in cases:
        assert case.synthetic and case.limits and len(case.reserve_products) == 4
        assert all(plant.steps for plant in case.combined_cycle_plants.values())


def test_a_minimum_time_is_all_that_its_option_changes():
    short, long = (loaded(f"suite-03:minimum_time={hours}").model_dump() for hours in (2, 3))
    for plant in long["combined_cycle_plants"].values():
        for turbine in plant["turbines"].values():
            assert turbine["time_up_minimum"] == turbine["time_down_minimum"] == 3
            turbine.update(time_up_minimum=2, time_down_minimum=2)
    assert long | {"name": "suite-03:minimum_time=2"} == short
    with pytest.raises(InputError, match="minimum_time"):
        load_case("suite-03:minimum_time=0")


def test_free_moves_add_every_transition_and_drop_the_entry_limits():
    free, listed = loaded("suite-06:moves=free"), loaded("suite-06")
    for name, plant in free.combined_cycle_plants.items():
        count, before = len(plant.configurations), listed.combined_cycle_plants[name]
        assert len({(m.source, m.target) for m in plant.transitions}) == count * (count - 1)
        assert plant.transitions[: len(before.transitions)] == before.transitions
        running = [each for each in plant.configurations.values() if each.turbines]
        assert all(each.ramp_startup_limit == each.piecewise_production[-1].mw for each in running)
        for move in plant.transitions:
            started = set(plant.running(move.target)) - set(plant.running(move.source))
            hot = sum(plant.turbines[turbine].startup[0].cost for turbine in started)
            assert (move.startup[0].cost if move.startup else 0) == hot
    assert Case.model_validate(free.model_dump()).digest() == free.digest()
    with pytest.raises(InputError, match="moves"):
        load_case("suite-06:moves=all")
