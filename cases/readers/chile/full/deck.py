"""A deck with its time patterns read, which keeps account of what was not read."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from datetime import timedelta
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from cases.errors import InputError
from cases.readers.chile.database import Item, Row
from cases.readers.chile.deck import Deck
from cases.readers.chile.series import UNLIMITED, Flags, Hourly, SeriesFile, as_number

DAY, WEEK = 24, 168
# Such as H8-21 or W2: hours of the day, days of the week from Sunday, days of the month, months.
_RANGE = re.compile(r"([HWDM]?)(\d{1,2})(?:-(\d{1,2}))?")
_OFFERS = ("Max Response", "Max Replacement")
# These steer PLEXOS's own solution, or its medium-term phase, and are no rules of the market.
_SETTINGS = (
    *("Include in MT Schedule", "Formulate Upfront", "Formulate NPL Upfront", "Is Slack Bus"),
    *("Unit Commitment Optimality", "Max Capacity", "Filename", "Profile", "Slicing Block"),
)


class FullDeck(Deck):
    """`notes` lists names under what became of them, for the warnings."""

    # A gas day from 06:00 to 06:00 has 24 hours.
    _HOURS_AFTER_END = 0

    def __init__(self, path: Path, hours: int, skipped: int = 0) -> None:
        self.notes: dict[str, dict[str, None]] = defaultdict(dict)
        self._asked: set[tuple[str, str, str | None]] = set()
        self._patterns: dict[str, Flags | None] = {}
        self._tables: dict[str, dict[str, Hourly]] = {}
        super().__init__(path, hours, skipped)

    def note(self, what: str, name: str) -> None:
        self.notes[what][name] = None

    def is_on(self, item: Item, switch: str = "Include in ST Schedule") -> Flags:
        return self.hourly(item, switch, -1).astype(bool)

    def bound(self, item: Item, name: str, default: float) -> Hourly:
        """A property in each hour, infinite where the deck sets no limit."""
        values = self.hourly(item, name, default)
        return np.where(np.abs(values) >= UNLIMITED, np.copysign(np.inf, values), values)

    def coefficients(self, constraint: Item) -> Iterator[tuple[Item, str, Hourly]]:
        """A constraint's terms that are not 0: the object, the quantity, and the coefficient."""
        for item, name in self._terms.get(constraint, ()):
            if (values := self.hourly(item, name, 0, constraint)).any():
                yield item, name.removesuffix(" Coefficient"), values

    def properties(self, item: Item) -> list[str]:
        """The names of an object's own properties that have a row in the active scenarios."""
        return [
            name for name in self._properties.get(item, ()) if Deck._rows(self, item, name, None)
        ]

    @cached_property
    def whole_week(self) -> Self:
        """The same deck over its own horizon."""
        week = copy(self)
        week.hours, week._files, week._patterns, week._tables = WEEK, {}, {}, {}
        week.start, week.skipped = self.start - timedelta(hours=self.skipped), 0
        vars(week).pop("_calendar", None)
        return week

    @cached_property
    def week_starts(self) -> list[int]:
        """The hours, from 0, in which a week of quotas begins or the horizon cuts into one."""
        first_day = self.attribute(self.the(self.model, "Horizon"), "Week Beginning", 0)
        begins = (self._calendar["W"] == first_day) & (self._calendar["H"] == 1)
        return sorted({0, *np.flatnonzero(begins).tolist()})

    def unread_properties(self) -> list[str]:
        """Those that the deck sets in the horizon, and that the reader never asked for."""
        owners: dict[str, set[Item]] = defaultdict(set)
        for item, name, child in self._database.rows:
            kind = child.kind if child else None
            if name in _SETTINGS or kind == "Constraint" or (item.kind, name, kind) in self._asked:
                continue
            for row in super()._rows(item, name, child):
                is_set = as_number(row.value) != 0 or self._file_name(row)
                if is_set and range(self.hours)[self._during(item, name, row)]:
                    owners[f"{item.kind} {name}"].add(child or item)
        return [f"{name} ({len(items)})" for name, items in sorted(owners.items())]

    @cached_property
    def _terms(self) -> dict[Item, list[tuple[Item, str]]]:
        terms = defaultdict(list)
        for item, name, child in self._database.rows:
            if child and child.kind == "Constraint":
                terms[child].append((item, name))
        return terms

    @cached_property
    def _properties(self) -> dict[Item, list[str]]:
        names = defaultdict(list)
        for item, name, child in self._database.rows:
            if child is None:
                names[item].append(name)
        return names

    @cached_property
    def _calendar(self) -> dict[str, Hourly]:
        times = [self.start + timedelta(hours=hour) for hour in range(self.hours)]
        fields = [(t.hour + 1, t.isoweekday() % 7 + 1, t.day, t.month, t.year) for t in times]
        return dict(zip("HWDMY", np.array(fields).T, strict=True))

    def _rows(self, item: Item, name: str, child: Item | None) -> list[Row]:
        self._asked.add((item.kind, name, child.kind if child else None))
        return super()._rows(item, name, child)

    def _pattern_hours(self, row: Row, during: slice) -> slice | Flags | None:
        patterns = [tag.name for tag in row.tags if tag.kind == "Timeslice"]
        if not (pattern := ";".join([row.pattern] if row.pattern else patterns)):
            return during
        dated = np.zeros(self.hours, dtype=bool)
        dated[during] = True
        return None if (hours := self._hours_of(pattern)) is None else hours & dated

    def _hours_of(self, pattern: str) -> Flags | None:
        """`;` is "or". `,` is "and", but "or" between two ranges of one letter."""
        if pattern not in self._patterns:
            # Unknown until it is worked out, in case a timeslice is defined by itself.
            self._patterns[pattern] = None
            options = [self._all_of(option) for option in pattern.split(";") if option.strip()]
            known = [hours for hours in options if hours is not None]
            if known and len(known) == len(options):
                self._patterns[pattern] = np.logical_or.reduce(known)
        return self._patterns[pattern]

    def _all_of(self, option: str) -> Flags | None:
        timeslices = {each.name: each for each in self.all("Timeslice")}
        conditions: dict[str, Flags] = defaultdict(lambda: np.zeros(self.hours, dtype=bool))
        letter = ""
        for part in map(str.strip, option.split(",")):
            if part in timeslices:
                conditions[part] = self.hourly(timeslices[part], "Include", 0) != 0
            elif (found := _RANGE.fullmatch(part.upper())) and (letter := found[1] or letter):
                values, first, last = self._calendar[letter], found[2], found[3] or found[2]
                # A range such as H22-6 wraps round.
                join = np.logical_and if int(first) <= int(last) else np.logical_or
                conditions[letter] |= join(values >= int(first), values <= int(last))
            else:
                return None
        return np.asarray(np.logical_and.reduce(list(conditions.values())))

    def _from_file(self, file: str, name: str, key: str, default: float) -> Hourly | None:
        if name not in _OFFERS:
            return self._lookup(file, name, key, default)
        # One provider's file of hundreds is no reason to refuse a deck, nor to lift its limit.
        is_there = self._member(file).lower() in self._members
        if not is_there or (found := self._lookup(file, name, key, 0)) is None:
            self.note("files of reserve offers are missing or empty, and offer nothing", file)
            return np.zeros(self.hours)
        return found

    def _lookup(self, file: str, name: str, key: str, default: float) -> Hourly | None:
        if file not in self._files and file not in self._tables:
            data, where = self._read(file)
            if b"PATTERN" in data.partition(b"\n")[0].upper():
                self._tables[file] = self._pattern_table(data, where)
            else:
                when = self.start.date(), self.hours
                self._files[file] = SeriesFile(data, where, *when, name == "Include", margin=True)
                if self._files[file].has_notes:
                    self.note("files have cells under no title, which are not read", file)
        if file in self._tables:
            values = self._tables[file].get(key)
            return None if values is None else np.where(np.isnan(values), default, values)
        found = super()._from_file(file, name, key, default)
        # A file for one object has no names, and so only this column.
        return super()._from_file(file, name, "VALUE", default) if found is None else found

    def _pattern_table(self, data: bytes, where: str) -> dict[str, Hourly]:
        """A file with a row for each pattern. NaN in the hours that none covers."""
        table: dict[str, Hourly] = defaultdict(lambda: np.full(self.hours, np.nan))
        lines = csv.reader(data.decode("utf-8-sig", errors="replace").splitlines())
        try:
            titles = [title.strip() for title in next(lines)]
            upper = [title.upper() for title in titles]
            named = [at for at, t in enumerate(upper) if t not in ("NAME", "PATTERN", "YEAR", "")]
            width = max(at for at, title in enumerate(titles) if title) + 1
            for line in (line for line in lines if "".join(line).strip()):
                cells = dict(zip(upper, line, strict=False))
                place = f"{where}: line {lines.line_num}"
                if (hours := self._hours_of(pattern := cells.get("PATTERN", ""))) is None:
                    raise InputError(f"{place}: {pattern[:40]!r} is no time pattern. Correct it.")
                if stray := "".join(line[width : width + 1]).strip():
                    text = f"{stray[:40]!r} stands under no title. Remove it."
                    raise InputError(f"{place}, column {width + 1}: {text}")
                if "YEAR" in cells:
                    hours = hours & (self._calendar["Y"] == as_number(cells["YEAR"]))
                for at in named:
                    if (value := as_number(text := cells.get(upper[at], ""))) is None:
                        raise InputError(
                            f"{place}, column {at + 1} ({titles[at]}): {text[:40]!r} is not a "
                            "number. Correct it."
                        )
                    table[cells.get("NAME", titles[at])][hours] = value
        except csv.Error as error:
            raise InputError(f"{where}: line {lines.line_num}: {error}.") from None
        return dict(table)
