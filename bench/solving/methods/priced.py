"""The `priced` method: prices bound the case and fix most regular units, once for all."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bench.basics.deadline import Deadline, Progress
from bench.basics.gaps import highest_cost_within
from bench.decomposition.dantzig_wolfe import Decomposition
from bench.decomposition.lp import InfeasibleError
from bench.solving.methods.base import Job, Method
from bench.solving.screening import NEAR
from bench.solving.search import Search
from bench.storage.records import Preparation
from cases.errors import InputError
from cases.model import Case
from cases.offers import Offers
from formulations import FlowLimit
from formulations.catalogue.tight import strongest

# How far below the LP bound the search may stop, relatively.
TOLERANCE = 2e-5
SETTLED = 1e-6
# The restricted problem is solved to this share of the gap, beyond which little is left to gain.
_GAP_SHARE = 0.1
# A further kind would change every stored preparation.
_PRICED = [offers for offers in Offers if offers is not Offers.CONFIGURATION_AND_STOPS]


class Priced(Method):
    name = "priced"
    description = "prices bound the case and fix most regular units, once for all variants"
    note = (
        "Under the priced method, times leave out the shared preparation, and gaps are "
        "against the bound of the whole problem."
    )
    restricts = True
    replayable = True
    # Its bound is that of the plants themselves, which an approximation may undercut.
    serves_approximations = False

    def prepare(self, case: Case, watch: Deadline) -> Preparation:
        return priced_preparation(case, watch)

    def solve(self, job: Job) -> Search:
        if job.variant.offers not in _PRICED:
            raise InputError(f"The method priced has no bound for {job.variant.name}. Use guided.")
        search, bound = job.search(), job.preparation.bounds.get(job.variant.offers)
        gap = search.settings.gap
        target = None if bound is None else highest_cost_within(gap, bound)
        settings = replace(search.settings, gap=gap * _GAP_SHARE, target=target)
        search = replace(search, settings=settings, restricted=True, known_bound=bound)
        return search.run(job.problem)


def priced_preparation(case: Case, watch: Deadline | None = None) -> Preparation:
    """A unit is fixed if it has one whole-number status under every kind of offers.

    If the watch's deadline comes first, only the kinds that were priced by then count.
    """

    def on_step() -> None:
        if watch:
            watch.tell(Progress("prepare", step=f"pricing the {offers} offers"))
            if watch.over:
                raise TimeoutError

    decomposition = Decomposition(case, on_step=on_step)
    bounds, statuses, limits = {}, [], set[FlowLimit]()
    with suppress(TimeoutError):
        for offers in _PRICED:
            try:
                # Relaxed plants find nearly the same prices, and far sooner.
                priced = decomposition.solve(strongest(offers), TOLERANCE, exact=False)
                bounds[offers] = priced.search.exact_bound()
            except InfeasibleError:
                # Hard limits may leave a schedule under other offers.
                decomposition = Decomposition(case, on_step=on_step)
                continue
            statuses.append(priced.problem.unit_status(priced.x))
            limits.update(priced.problem.near_limits(priced.x, NEAR), decomposition.limits)
    if not statuses:
        return Preparation(method=Priced.name)
    status = np.rint(statuses[0])
    settled = np.abs(statuses - status).max(axis=(0, 2)) < SETTLED
    units = zip(case.thermal_generators, status.astype(int).tolist(), settled, strict=True)
    return Preparation(
        method=Priced.name,
        flow_limits=sorted(limits | decomposition.limits, key=FlowLimit.sort_key),
        commitments={name: hours for name, hours, fixed in units if fixed},
        bounds=bounds,
    )
