"""A deck as the operator's final daily model sees it: each property as hourly values."""

from collections import defaultdict
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from cases.errors import InputError, did_you_mean
from cases.readers.archives import Archive
from cases.readers.chile.database import Database, Item, Row
from cases.readers.chile.series import Flags, Hourly, SeriesFile, as_number
from cases.validation import Problem, check_size, report

DATABASE = "DBSEN_PRGDIARIO.xml"
MODEL = "PRGdia_Full_Definitivo"
_DAY_ZERO = datetime(1899, 12, 30)
# These give every hour. The others give only changes, so they may end early.
_COMPLETE = ("Load", "Rating")


def database_member(archive: Archive) -> str | None:
    """Where the database lies: at the top, or in a folder if the deck was packed again."""
    found = (name for name in archive.names if name.split("/")[-1].lower() == DATABASE.lower())
    return min(found, key=len, default=None)


class Deck:
    """`doubts` gathers what had to be left out, for one warning at the end.

    `held_constant` has, by property, the objects of which only the first hour was taken though the
    value changes: the hour of the change, from 0, and the new value. The deck's first `skipped`
    hours are left out.
    """

    # Whether a row that ends at 06:00 still holds in the hour from 06:00.
    _HOURS_AFTER_END = 1

    def __init__(self, path: Path, hours: int, skipped: int = 0) -> None:
        self.label, self.hours, self.skipped = str(path), hours, skipped
        self.doubts: list[Problem] = []
        self.held_constant: dict[str, dict[Item, tuple[int, float]]] = defaultdict(dict)
        self._archive = Archive(path)
        member = database_member(self._archive)
        if member is None:
            raise InputError(
                f"{path}: {DATABASE}: there is no such member, so this is no deck of Chile's "
                "system operator. Give a DATOS zip; the PLEXOS zip of each day holds one."
            )
        self._where = f"{path}: {member}"
        self._members = {name.lower(): name for name in reversed(list(self._archive.names))}
        self._folder = member[: -len(DATABASE)]
        self._database = Database(self._archive.read(member), self._where)
        self._files: dict[str, SeriesFile] = {}
        generators, nodes, lines = (len(self.all(kind)) for kind in ("Generator", "Node", "Line"))
        report(check_size(hours, generators, nodes + lines), self.label)
        models = {model.name: model for model in self.all("Model")}
        if MODEL not in models:
            hint = did_you_mean(MODEL, models)
            raise InputError(f"{self._where}: there is no model {MODEL!r}. {hint}")
        self.model = models[MODEL]
        self._scenarios = set(self.related(self.model, "Scenarios"))
        self.start = self._first_hour() + timedelta(hours=skipped)

    def all(self, kind: str) -> list[Item]:
        return self._database.items.get(kind, [])

    def related(self, item: Item, collection: str) -> list[Item]:
        return self._database.children.get((item, collection), [])

    def the(self, item: Item, collection: str) -> Item:
        """The one member of a collection, such as a generator's node."""
        found = self.related(item, collection)
        if len(found) != 1:
            raise self.error(item, f"{collection} has {len(found)} members. Give it one.")
        return found[0]

    def attribute(self, item: Item, name: str, default: float) -> float:
        text = self._database.attributes.get((item, name))
        return default if text is None else self._number(item, name, text)

    def hourly(self, item: Item, name: str, default: float, child: Item | None = None) -> Hourly:
        """A property in each hour. A row with dates wins over one without, then a scenario's."""
        values = np.full(self.hours, float(default))
        rows = self._rows(item, name, child)
        for row in sorted(rows, key=_precedence):
            during = self._during(item, name, row) if _is_dated(row) else slice(None)
            if not values[during].size:
                continue
            if _has(row, "Variable") or (hours := self._pattern_hours(row, during)) is None:
                self.doubt(
                    item, f"a {name} that depends on a band, pattern or variable is ignored."
                )
            elif (file := self._file_name(row)) is None:
                values[hours] = self._number(item, name, row.value)
            else:
                key = item.name + (child.name if child else "")
                if (found := self._from_file(file, name, key, default)) is not None:
                    values[hours] = found[hours]
        return values

    def first(self, item: Item, name: str, default: float = 0.0) -> float:
        """A property in the first hour."""
        values = self.hourly(item, name, default)
        if changes := np.flatnonzero(np.abs(values - values[0]) > 0).tolist():
            self.held_constant[name][item] = changes[0], float(values[changes[0]])
        return float(values[0])

    def standing(self, item: Item, name: str, child: Item | None = None) -> float | None:
        """A property's plain value, without its exceptions for certain dates or scenarios."""
        for row in self._rows(item, name, child):
            if not (row.tags or row.pattern or row.file or _is_dated(row)):
                return self._number(item, name, row.value)
        return None

    def doubt(self, item: Item, text: str) -> None:
        self.doubts.append(Problem((item.kind, item.name), text, fatal=False))

    def error(self, item: Item, text: str) -> InputError:
        return InputError(f"{self._where}: {item.kind} {item.name!r}: {text}")

    def _first_hour(self) -> datetime:
        horizon = self.the(self.model, "Horizon")
        day = self.attribute(horizon, "Chrono Date From", self.attribute(horizon, "Date From", 0))
        if not 0 < day < 1e6 or day % 1:
            raise self.error(horizon, "Date From is missing or is not the start of a day. Set it.")
        return _DAY_ZERO + timedelta(days=day)

    def _rows(self, item: Item, name: str, child: Item | None) -> list[Row]:
        return [
            row
            for row in self._database.rows.get((item, name, child), ())
            if all(tag in self._scenarios for tag in row.tags if tag.kind == "Scenario")
        ]

    def _during(self, item: Item, name: str, row: Row) -> slice:
        def hour(text: str) -> int:
            try:
                return (datetime.fromisoformat(text[:19]) - self.start) // timedelta(hours=1)
            except (ValueError, TypeError):
                raise self.error(item, f"{name}: {text!r} is no date. Correct it.") from None

        end = None
        if row.until:
            # A last date with no time of day includes that day.
            is_day = row.until[11:19] in ("", "00:00:00")
            end = max(hour(row.until) + (24 if is_day else self._HOURS_AFTER_END), 0)
        return slice(max(hour(row.since), 0) if row.since else 0, end)

    def _pattern_hours(self, row: Row, during: slice) -> slice | Flags | None:
        """The hours within its dates in which a row holds, or None if that is not known."""
        return None if row.pattern else during

    def _file_name(self, row: Row) -> str | None:
        file = row.file
        for tag in row.tags:
            if tag.kind == "Data File":
                file = next((each.file for each in self._rows(tag, "Filename", None)), None)
                if not file:
                    raise self.error(tag, "has no Filename. Give it one.")
        return file or None

    def _from_file(self, file: str, name: str, key: str, default: float) -> Hourly | None:
        if file not in self._files:
            self._files[file] = SeriesFile(*self._read(file), self.start.date(), self.hours)
        found = self._files[file]
        if name in _COMPLETE and found.hours_covered < self.hours:
            raise InputError(
                f"{found.where}: covers {found.hours_covered} of the {self.hours} hours from "
                f"{self.start:%Y-%m-%d}. Ask for fewer hours, or complete the file."
            )
        return found.get(key, default)

    def _read(self, file: str) -> tuple[bytes, str]:
        """A member's content, and its place for messages."""
        member = self._member(file)
        return self._archive.read(member), f"{self.label}: {member}"

    def _member(self, file: str) -> str:
        # The decks come from Windows, and spell some names in two letter cases.
        wanted = self._folder + file.replace("\\", "/")
        return self._members.get(wanted.lower(), wanted)

    def _number(self, item: Item, name: str, text: str) -> float:
        if (value := as_number(text)) is None:
            raise self.error(item, f"{name}: {text[:40]!r} is not a number. Correct it.")
        return value


def _precedence(row: Row) -> tuple[bool, ...]:
    return _is_dated(row), _has(row, "Scenario"), bool(row.pattern) or _has(row, "Timeslice")


def _is_dated(row: Row) -> bool:
    return bool(row.since or row.until)


def _has(row: Row, kind: str) -> bool:
    return any(tag.kind == kind for tag in row.tags)
