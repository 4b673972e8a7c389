"""Which of a plant's turbines are combustion turbines, steam turbines and duct burners."""

import re
from dataclasses import dataclass
from enum import Enum

from cases.model import Configuration, Plant


class Kind(Enum):
    """Each with the words that name it, in English and in Spanish."""

    BURNER = ("db", "duct", "burner", "firing", "fa")
    STEAM = ("st", "stg", "steam", "tv")
    COMBUSTION = ("ct", "ctg", "gt", "gtg", "gas", "tg")


@dataclass(frozen=True)
class Anatomy:
    """A plant's turbines by kind, and its configurations that have any."""

    plant: Plant
    combustion: list[str]
    steam: list[str]
    burners: list[str]
    running: list[Configuration]

    @classmethod
    def of(cls, plant: Plant) -> "Anatomy":
        running = [offer for offer in plant.configurations.values() if offer.turbines]
        used = [name for name in plant.turbines if any(name in c.turbines for c in running)]
        kinds = {name: _by_name(plant, name) or _by_offers(plant, running, name) for name in used}
        if Kind.COMBUSTION not in kinds.values():
            kinds[min(running, key=lambda c: len(c.turbines)).turbines[0]] = Kind.COMBUSTION

        def named(kind: Kind) -> list[str]:
            return [name for name in used if kinds[name] is kind]

        return cls(plant, named(Kind.COMBUSTION), named(Kind.STEAM), named(Kind.BURNER), running)

    @property
    def combined(self) -> list[Configuration]:
        """The configurations with steam, or all if there are none."""
        return [c for c in self.running if self.count(c, self.steam)] or self.running

    @property
    def full(self) -> Configuration:
        """The largest configuration without duct firing."""
        unfired = [c for c in self.combined if not self.count(c, self.burners)]
        return max(unfired or self.combined, key=capacity)

    @property
    def initial(self) -> Configuration:
        return self.plant.configurations[self.plant.configuration_t0]

    @staticmethod
    def count(configuration: Configuration, turbines: list[str]) -> int:
        return sum(name in configuration.turbines for name in turbines)

    def next_to_off(self, *, starting: bool) -> list[Configuration]:
        """The configurations that the plant can start into, or stop from."""
        offers = self.plant.configurations
        ends = [(offers[m.source], offers[m.target]) for m in self.plant.transitions]
        return [b if starting else a for a, b in ends if not (a if starting else b).turbines]


def capacity(configuration: Configuration) -> float:
    return configuration.piecewise_production[-1].mw if configuration.turbines else 0.0


def full_cost(configuration: Configuration) -> float:
    return configuration.piecewise_production[-1].cost if configuration.turbines else 0.0


def step_of(plant: Plant, turbines: set[str]) -> tuple[Configuration, Configuration] | None:
    """The largest two configurations that differ by just these turbines: without, and with."""
    offers = plant.configurations.values()
    pairs = [
        (low, high)
        for high in offers
        for low in offers
        if turbines <= set(high.turbines) and set(low.turbines) == set(high.turbines) - turbines
    ]
    return max(pairs, key=lambda pair: capacity(pair[1]), default=None)


def _by_name(plant: Plant, name: str) -> Kind | None:
    """A word that all turbines share, as in "St Clair 2", says nothing. Nor does the FA of 7FA."""

    def words_of(text: str) -> list[str]:
        return re.findall(r"(?<![a-z0-9])[a-z]+", text.casefold())

    words = [w for w in words_of(name) if not all(w in words_of(t) for t in plant.turbines)]
    return next((kind for word in reversed(words) for kind in Kind if word in kind.value), None)


def _by_offers(plant: Plant, running: list[Configuration], name: str) -> Kind:
    """Steam adds output for little fuel, and a burner adds little output."""

    def places(turbine: str) -> list[bool]:
        return [turbine in offer.turbines for offer in running]

    group = [other for other in plant.turbines if places(other) == places(name)]
    if len(group) > 1:
        has_steam = any(_by_name(plant, other) is Kind.STEAM for other in group)
        return Kind.STEAM if name == group[-1] and not has_steam else Kind.COMBUSTION
    step = step_of(plant, {name})
    if step is None or not step[0].turbines:
        return Kind.COMBUSTION
    low, high = step
    gain, fuel = capacity(high) - capacity(low), full_cost(high) - full_cost(low)
    if fuel * capacity(high) < gain * full_cost(high) / 2:
        return Kind.STEAM
    return Kind.BURNER if gain < min(map(capacity, running)) / 2 else Kind.COMBUSTION


ANATOMY_TEXT = r"""
note An approximation: Dai et al. describe it in their section I.B and print no rows, so these rules
are ccbench's. Its objective is that of another problem. It refuses a plant's `trajectory` and
`reserve_offers`, and `limits` on anything of a plant but its whole output.

data Kinds of turbine: A turbine that never runs is left out. Another is a combustion turbine (CT),
a steam turbine (ST) or a duct burner by the last such word in its name: `ct`, `ctg`, `gt`, `gtg`,
`gas`, `tg`; `st`, `stg`, `steam`, `tv`; `db`, `duct`, `burner`, `firing`, `fa`. A word that all of
the plant's turbines share does not count. Failing a name, the last of several that always run
together is an ST, unless another is named so, and the rest are CTs. For one that runs alone, take
the largest two running configurations that differ by just it. It is an ST if it adds output at
under half the larger one's average cost, else a burner if it adds under half of the smallest
configuration, and else a CT. If that leaves no CT, the first turbine of the configuration with the
fewest is one.

data Configurations: A configuration's size is its $P^{max}_c$. The combined ones are those with an
ST, or all running ones if there is none. The full one is the largest of them without a burner, or
else the largest. A plant's $cap_{g,t}$ is the most that a configuration can give under its
`power_output_maximum`, which is nothing if that is below its $P^{min}_c$.

data Offers made up: A unit that is made up below has `ramp_limits_hold` at `while-on`. Its start
and stop limits and its initial output are clipped to its range. Limits that are not mentioned do
not bind, and a clock that is left out is long enough not to matter.
"""
