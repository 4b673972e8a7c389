"""All that is tuned in `guided`, as one record."""

from contextlib import suppress

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from bench.decomposition.lazy_rows import FEW_ROWS
from bench.decomposition.node_lp import NodeParameters
from bench.solvers import Solver
from bench.solvers.base import Options
from bench.storage.records import OptionValue
from cases import InputError


class GuidedParameters(NodeParameters):
    """Each run stores these. Times are of work, and their unit is what the relaxation took."""

    # Under a time limit, the relaxation leaves the rest of it for finding a schedule.
    relaxation_share: float = Field(0.7, gt=0, le=1)

    # The units of time for a dive, if it is not wide.
    dive_time: PositiveFloat = 0.5
    # A dive first rounds up from here, since too much capacity is the cheaper mistake.
    round_up_from: float = Field(0.3, ge=0, le=1)
    # The spread of the random factor on each decision's weight, which makes dives differ.
    dive_noise: NonNegativeFloat = 0.5
    # A rounding that costs more than this share of the gap is also tried the other way.
    second_look: NonNegativeFloat = 0.02
    # A block that is repaired needs its best schedule only to this share of its profit.
    repair_gap: NonNegativeFloat = 0.01

    # A local neighbourhood has this many decisions at first. The size grows by `size_growth` after
    # a sub-MIP that was solved, and shrinks by it after one that was not.
    first_size: PositiveInt = 200
    size_growth: float = Field(1.25, gt=1)
    # A decision this many hours from the centre ranks one point worse. Each neighbourhood draws
    # the number anew, with this spread of its logarithm.
    usual_hours: PositiveFloat = 6
    hours_spread: NonNegativeFloat = 0.7
    # Points for each step down from a decision that differs to one that nothing speaks for.
    rank_points: NonNegativeFloat = 1.5
    # Fixed units may change their dispatch this many hours around a free decision.
    reach_hours: NonNegativeInt = 2
    # A unit with a free decision may change its own this far, which matters on long horizons.
    own_reach_hours: NonNegativeInt = 36
    # A limit of up to `few_blocks` blocks gets a neighbourhood of its own if its penalty is this
    # share of what a new best schedule costs beyond the relaxation.
    few_blocks: NonNegativeInt = 12
    penalty_share: NonNegativeFloat = 0.002
    # A wide neighbourhood spans the horizon, with this many times the decisions.
    wide_sizes: PositiveInt = 4
    # It gets a unit of time, which grows by this after one that was cut short and found nothing.
    wide_time_growth: float = Field(2, ge=1)
    # Of the other blocks' dispatch, a sub-MIP may change this many columns a period.
    marginal_columns: NonNegativeInt = 60

    # The tree counts units whose sizes are within this factor. At 0 it counts none.
    size_ratio: NonNegativeFloat = 1.3
    # It takes the units' convex hulls if their first bound closes this share of what is missing.
    hull_share: NonNegativeFloat = 0.05
    # Cuts end with a round that adds less than this share to what the earlier ones have gained.
    cut_gain: NonNegativeFloat = 0.08
    # Sub-MIPs get the cuts of up to this many terms.
    short_cut: NonNegativeInt = 100
    # A node is solved to this share of what is missing to the gap.
    node_tolerance: NonNegativeFloat = 0.02
    # Strong branching tries so many candidates on the master, and the best few with pricing.
    candidates: PositiveInt = 6
    priced_candidates: PositiveInt = 2
    # A further one is priced only if the master rates it this many times the best so far.
    overrated_by: NonNegativeFloat = 1.5
    # Above this depth it tries `shallow_breadth` times as many.
    shallow_depth: NonNegativeInt = 2
    shallow_breadth: PositiveInt = 2

    # The shares of work of local and wide neighbourhoods, of the tree, and of rounding its nodes.
    local_share: NonNegativeFloat = 1
    wide_share: NonNegativeFloat = 1
    tree_share: NonNegativeFloat = 2
    node_share: NonNegativeFloat = 1
    # Each is weighed by its gain per work, in which each step keeps `memory` of the earlier ones.
    memory: float = Field(0.5, ge=0, le=1)
    least_weight: PositiveFloat = 0.15
    # A gain is little if it closes less than this share of what is missing to the gap.
    little_gain: float = Field(0.1, ge=0, lt=1)
    little_gain_with_plants: float = Field(0.4, ge=0, lt=1)
    # The search ends when it has gained little for `patience` times the work before that, which
    # counts as at least `early_units`.
    patience: NonNegativeFloat = 1
    early_units: PositiveFloat = 64
    early_units_with_plants: PositiveFloat = 8

    # A sub-MIP is solved to this share of the gap, beyond which little is left to gain.
    gap_share: NonNegativeFloat = 0.1
    # A local one gets this many units of time, and none gets less than `least_seconds`.
    local_time: PositiveFloat = 0.3
    least_seconds: PositiveFloat = 0.5
    # One is skipped if its size alone promises this many times its work.
    overrun: PositiveFloat = 2
    # While there is no schedule, one that promises this many times its work ends at the first.
    first_overrun: PositiveFloat = 0.25
    # A legal schedule is redispatched only while that has taken less than this share of the time.
    redispatch_share: NonNegativeFloat = 0.15
    # Beyond `few_rows` flow rows, it gets one with this share of the buses only if it has bound.
    dense_share: NonNegativeFloat = 0.1
    few_rows: NonNegativeInt = FEW_ROWS
    # By solver. Restarts, symmetry and strong branching cost more on a sub-MIP than they save.
    sub_mip_options: dict[str, dict[str, OptionValue]] = {
        "highs": {
            "mip_max_nodes": 200,
            "mip_allow_restart": False,
            "mip_detect_symmetry": False,
            "mip_find_analytic_centre": False,
            "mip_heuristic_run_feasibility_jump": False,
            "mip_heuristic_run_root_reduced_cost": False,
            "mip_pscost_minreliable": 0,
            "mip_allow_cut_separation_at_nodes": False,
        },
        "scip": {
            "limits/totalnodes": 200,
            "presolving/maxrestarts": 0,
            "separating/maxroundsroot": 5,
            "separating/maxrounds": 0,
            "misc/usesymmetry": 0,
        },
    }
    # So do the solver's own sub-MIPs on a local one, which is no larger than they would be.
    local_options: dict[str, dict[str, OptionValue]] = {
        "highs": {"mip_heuristic_run_rens": False, "mip_heuristic_run_rins": False}
    }


DEFAULTS = GuidedParameters()


def brief_options(
    solver: Solver, given: Options, *, wide: bool, parameters: GuidedParameters = DEFAULTS
) -> Options:
    """The user's options, and those for sub-MIPs that they leave alone and this version has."""
    local = {} if wide else parameters.local_options.get(solver.name, {})
    brief = {**parameters.sub_mip_options.get(solver.name, {}), **local}
    with suppress(InputError):
        solver.check_options(options := {**brief, **given})
        return options
    options = dict(given)
    for name, value in brief.items():
        with suppress(InputError):
            solver.check_options({name: value, **given})
            options.setdefault(name, value)
    return options
