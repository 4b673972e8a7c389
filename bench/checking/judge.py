"""Try a variant on one case. Every fault comes with a schedule that the verifier has judged."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from bench.checking.cutting_rows import BrokenRow
from bench.checking.optimum import Answer, solve_exactly
from bench.checking.paths import Paths, lowest_schedule
from bench.checking.random_cases import MARKET
from cases import Case, Offers, Schedule, Verification, verify
from formulations import Problem, Variant, build, get_variant

REFERENCES = {
    Offers.HYBRID: "F-1",
    Offers.TRANSITION_COSTS: "HM-1",
    Offers.CONFIGURATION: "CFBM",
    Offers.CONFIGURATION_AND_STOPS: "CFBM-STOPS",
}


class FaultKind(StrEnum):
    """The ways in which a variant or a method can solve another problem than it claims to."""

    ADMITS_ILLEGAL = "admits illegal schedules"
    CUTS_OFF_LEGAL = "cuts off legal schedules"
    MISPRICES = "misprices schedules"
    FALSE_BOUND = "claims bounds above the optimum"


@dataclass(frozen=True)
class Fault:
    """What a variant gets wrong on `case`, with the plants held to `pinned` if that is given.

    `schedule` is the one admitted, cut off or mispriced, as judged under `offers`. `rows` are
    those that cut it off.
    """

    kind: FaultKind
    offers: Offers
    message: str
    case: Case
    pinned: Paths | None
    schedule: Schedule
    rows: tuple[BrokenRow, ...] = ()


class Legal(NamedTuple):
    """A schedule that the verifier accepts, at the verifier's price."""

    cost: float
    schedule: Schedule


def reference_for(offers: Offers) -> Variant:
    """The paper's plain formulation of the problem that these offers pose, with default units."""
    if offers in REFERENCES:
        return get_variant(REFERENCES[offers])
    limits = get_variant("CFBM").limits
    return get_variant("F-1").but("F-1 with CFBM's limits", offers=offers, limits=limits)


@dataclass
class Judge:
    """A case under a variant and under its reference. `unfinished` collects undecided solves."""

    case: Case
    variant: Variant
    solver: str
    second_solver: str
    unfinished: list[Case]

    @cached_property
    def _problem(self) -> Problem:
        return build(self.case, self.variant)

    @cached_property
    def _reference(self) -> Problem:
        return build(self.case, reference_for(self.variant.offers))

    def repriced(self, prices: list[float]) -> "Judge":
        """The same plants in a market with other prices, without building the models again."""
        market = self.case.renewable_generators[MARKET].model_copy(update={"cost": prices})
        case = self.case.model_copy(update={"renewable_generators": {MARKET: market}})
        judge = replace(self, case=case)
        costs = [price * case.axis.length for price in prices]
        judge._problem = _repriced(self._problem, costs)
        judge._reference = _repriced(self._reference, costs)
        return judge

    def fault(self, pinned: Paths | None = None, *, expect_legal: bool = True) -> Fault | None:
        """The variant's fault, if it has one here. Without `expect_legal` it may find nothing."""
        fault = self._fault(pinned, self.solver, expect_legal)
        # "There is nothing better" is only a solver's word, and presolve has its bugs.
        if fault and fault.kind is not FaultKind.ADMITS_ILLEGAL:
            return self._fault(pinned, self.second_solver, expect_legal)
        return fault

    def _fault(self, pinned: Paths | None, solver: str, expect_legal: bool) -> Fault | None:
        answer = self._decided(solve_exactly(self._problem, pinned, solver))
        if answer is None:
            return None
        if answer.schedule:
            found = verify(self.case, answer.schedule, self.variant.offers)
            if found.violations:
                return self._illegal(found, answer.schedule, pinned)
            if below(answer.cost, found.cost) or below(found.cost, answer.cost):
                message = (
                    f"It pays ${answer.cost:,.2f} for a schedule that costs ${found.cost:,.2f}."
                )
                return self._blame(FaultKind.MISPRICES, message, answer.schedule, pinned)
        elif answer.cost < 0:
            return self._unbounded(pinned)
        elif not expect_legal:
            return None

        best = self._best_known(pinned, solver)
        if best is None or not below(best.cost, answer.cost):
            return None
        # The better schedule may be in the model after all, at too high a price.
        held = self._fault_on(best.schedule, solver) if answer.schedule and not pinned else None
        if held and held.kind is FaultKind.MISPRICES:
            return held
        its = f"its best costs ${answer.cost:,.2f}" if answer.schedule else "it finds none"
        return self._cut_off(best, its, pinned)

    def _fault_on(self, schedule: Schedule, solver: str) -> Fault | None:
        """The fault with the units and plants held to a schedule's status."""
        paths = {name: own.configuration for name, own in schedule.combined_cycle_plants.items()}
        units = {
            name: unit.model_copy(
                update={"commitment": [bool(on) for on in schedule.thermal_generators[name].on]}
            )
            for name, unit in self.case.thermal_generators.items()
        }
        if units == self.case.thermal_generators:
            return self._fault(paths, solver, True) if paths else None
        held = replace(self, case=self.case.model_copy(update={"thermal_generators": units}))
        return held._fault(paths or None, solver, True)

    def _best_known(self, pinned: Paths | None, solver: str) -> Legal | None:
        """The cheapest legal schedule that the reference, or plain arithmetic, can show."""
        schedules = [lowest_schedule(self.case, pinned)] if pinned else []
        answer = self._decided(solve_exactly(self._reference, pinned, solver))
        if answer and answer.schedule:
            schedules.append(answer.schedule)
        judged = [(verify(self.case, one, self.variant.offers), one) for one in schedules]
        legal = [Legal(found.cost, one) for found, one in judged if found.verified]
        return min(legal, key=lambda one: one.cost, default=None)

    def _decided(self, answer: Answer | None) -> Answer | None:
        if answer is None:
            self.unfinished.append(self.case)
        return answer

    def _blame(
        self, kind: FaultKind, message: str, schedule: Schedule, pinned: Paths | None = None
    ) -> Fault:
        return Fault(kind, self.variant.offers, message, self.case, pinned, schedule)

    def _illegal(self, found: Verification, schedule: Schedule, pinned: Paths | None) -> Fault:
        first = found.violations[0]
        hour = f", {self.case.axis.noun} {first.hour}" if first.hour else ""
        message = f"{first.unit}{hour}: {first.message} ({first.rule})."
        return self._blame(FaultKind.ADMITS_ILLEGAL, message, schedule, pinned)

    def _cut_off(self, best: Legal, its: str, pinned: Paths | None) -> Fault:
        message = f"A legal schedule costs ${best.cost:,.2f}, but {its}."
        return self._blame(FaultKind.CUTS_OFF_LEGAL, message, best.schedule, pinned)

    def _unbounded(self, pinned: Paths | None) -> Fault:
        paths = pinned or {
            name: [plant.configuration_t0] * self.case.time_periods
            for name, plant in self.case.combined_cycle_plants.items()
        }
        schedule = lowest_schedule(self.case, paths)
        return self._blame(FaultKind.MISPRICES, "Its cost has no lower limit.", schedule, pinned)


def _repriced(problem: Problem, prices: list[float]) -> Problem:
    model, cost = problem.model, problem.model.cost.copy()
    cost[next(b.span for b in model.column_blocks if list(b.labels) == [MARKET])] = prices
    return replace(problem, model=replace(model, cost=cost))


def below(cost: float, other: float) -> bool:
    """Lower by more than solvers' tolerances explain."""
    return cost < other - 0.05 - 1e-6 * min(abs(cost), abs(other))
