"""Read a daily PLEXOS deck of Chile's system operator. docs/chile.md explains each rule."""

from datetime import timedelta
from pathlib import Path
from typing import Literal

from cases.errors import InputError
from cases.files import parse
from cases.model import Case, Network
from cases.readers.archives import Archive
from cases.readers.chile.database import Item
from cases.readers.chile.deck import Deck, database_member
from cases.readers.chile.full import SIMPLIFIED, FullDeck, full_case, omissions
from cases.readers.chile.grid import read_network
from cases.readers.chile.hydro import DRAWDOWN_DAYS
from cases.readers.chile.machines import Machines, is_fictitious, is_thermal
from cases.readers.chile.offers import capacity
from cases.readers.chile.plants import read_plants
from cases.readers.chile.resources import read_resources
from cases.readers.chile.tail import tail_doubts
from cases.readers.chile.units import read_units
from cases.validation import report

__all__ = ["is_deck", "read_deck"]

_DAY, _WEEK = 24, 168
_ARCHIVE_MAGIC = (b"PK\x03\x04", b"\xfd7zX")
# In $/MWh. The decks' own value of lost load is so low that shedding would beat a diesel's start.
_PENALTIES = {"balance": 10_000.0, "flow": 5_000.0}
_RULES = (
    "fuel contracts: the cheapest on offer in each hour, with no quotas",
    "transitions: one step up or down, or to off",
    "start costs: split among the turbines",
    "duct burners: only at full load",
    "fixed commitments: on regular units only",
    f"hydro: an energy budget of the inflows and 1/{DRAWDOWN_DAYS} of the stored water a day",
    "batteries: end as full as they began",
    "sun, wind and small hydro: pooled by bus, free to curtail",
    "network: lossless, each line at its highest rating",
    "reserves and security constraints: left out",
)


def is_deck(path: Path) -> bool:
    """Whether a file is named as a deck is, so that damage is reported as such, or holds one."""
    if path.name.lower().endswith((".zip", ".zip.xz")):
        return not path.is_dir()
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            is_archive = file.read(4) in _ARCHIVE_MAGIC
        return is_archive and database_member(Archive(path)) is not None
    except (OSError, ValueError):
        return False


def read_deck(
    path: Path,
    hours: int | None = None,
    rules: Literal["released", "full"] = "released",
    day: int = 1,
) -> Case:
    """24 to 168 hours of a deck, as published or packed in .xz. One day by default.

    The `full` rules add contracts, quotas, reserves, water and the operator's constraints. A later
    `day` is a window of the deck's week, which begins in the deck's own initial state.
    """
    hours = _DAY if hours is None else hours
    if not _DAY <= hours <= _WEEK:
        raise InputError(f"{path}: hours: a deck gives {_DAY} to {_WEEK} hours, not {hours}.")
    if rules not in ("released", "full"):
        raise InputError(f"{path}: rules: give released or full, not {rules!r}.")
    if not 1 <= day <= (last := (_WEEK - hours) // _DAY + 1):
        raise InputError(f"{path}: day: {hours} hours can begin on day 1 to {last}, not {day}.")
    deck = (FullDeck if rules == "full" else Deck)(path, hours, _DAY * (day - 1))
    network = read_network(deck)
    generators, batteries = (_connected(deck, kind, network) for kind in ("Generator", "Battery"))
    loads = [bus.load for bus in network.buses.values() if bus.load]
    date = f"{deck.start - timedelta(days=day - 1):%Y-%m-%d}"
    source = f"Coordinador Eléctrico Nacional (Chile), daily PLEXOS deck of {date}, {hours} hours"
    source += f" from its day {day}, in the initial state of day 1" * (day > 1)
    name = f"chile-{date}" + f"-{hours}h" * (hours != _DAY) + "-full" * (rules == "full")
    system = {
        "name": name + f":day={day}" * (day > 1),
        "time_periods": hours,
        "demand": [round(sum(hour), 6) for hour in zip(*loads, strict=True)],
        "reserves": [0.0] * hours,
        "network": network,
        "penalties": _PENALTIES,
    }
    left_out = []
    if isinstance(deck, FullDeck):
        case = full_case(deck, system, [*generators, *batteries])
        left_out = list(omissions(deck))
        said = [*SIMPLIFIED, *(f"{len(names)} {what}" for what, names in deck.notes.items())]
        source += f", full rules. Simplified or derived: {'; '.join(said)}."
        case = case.model_copy(update={"source": source})
    else:
        machines = Machines(deck, generators)
        renewables, storage = read_resources(deck, generators, batteries)
        data = system | {
            "source": f"{source}. Simplified: {'; '.join(_RULES)}.",
            "thermal_generators": read_units(deck, machines),
            "renewable_generators": renewables,
            "combined_cycle_plants": read_plants(deck, machines),
            "storage_units": storage,
        }
        case = parse(Case, data, deck.label)
    report(dict.fromkeys(deck.doubts), deck.label)
    thermal = [each for each in generators if is_thermal(deck, each) and not is_fictitious(each)]
    # A warning each, since one shows only its first few doubts.
    for doubt in (*tail_doubts(deck, thermal), *left_out):
        report([doubt], deck.label)
    return case


def _connected(deck: Deck, kind: str, network: Network) -> list[Item]:
    found = []
    for each in deck.all(kind):
        if deck.the(each, "Nodes").name in network.buses:
            found.append(each)
        elif kind == "Battery" or (not is_fictitious(each) and capacity(deck, each).any()):
            deck.doubt(each, "is left out, because no line in service reaches its node.")
    return found
