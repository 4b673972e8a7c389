"""Every format that a case is read from or written to, behind one recogniser."""

import os
import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple

from cases.errors import InputError
from cases.files import parse
from cases.json_text import read_json
from cases.model import Case, Data
from cases.readers.egret import is_egret, read_egret
from cases.readers.native import read_native, revalidated, write_native
from cases.readers.ucjl import is_ucjl, read_ucjl
from cases.readers.unknown import other_programs, other_than_a_case, other_than_json

__all__ = ["read_case", "split_options", "write_case"]


class _Dialect(NamedTuple):
    """A foreign kind of JSON, known by its content. Its reader validates the case."""

    name: str
    recognises: Callable[[object], bool]
    read: Callable[[dict[str, Any], str], Case]


class _Reader(NamedTuple):
    """A format that is not JSON, known by its path. `read` gets the options as keywords."""

    name: str
    recognises: Callable[[Path], bool]
    read: Callable[..., Case]
    options: type[Data] | None = None
    validates: bool = False


class _Writer(NamedTuple):
    wanted: Callable[[str | Path], bool]
    write: Callable[[Case, str | Path], None]


class _Horizon(Data):
    hours: int | None = None
    rules: Literal["released", "full"] = "released"
    day: int = 1


def _on_use(module: str, name: str) -> Callable[..., Any]:
    """A reader's function, imported when it is called, so that `import cases` stays light."""
    return lambda *given, **options: getattr(import_module(f"{__name__}.{module}"), name)(
        *given, **options
    )


_DIALECTS = (
    _Dialect("UnitCommitment.jl's JSON", is_ucjl, read_ucjl),
    _Dialect("Egret's JSON", is_egret, read_egret),
)
_READERS = (
    _Reader(
        "workbooks (.xlsx), folders of CSV files",
        _on_use("tables", "is_tables"),
        _on_use("tables", "read_tables"),
        validates=True,
    ),
    _Reader(
        "the daily decks of Chile's operator (.zip)",
        _on_use("chile", "is_deck"),
        _on_use("chile", "read_deck"),
        _Horizon,
    ),
)
_WRITERS = (_Writer(_on_use("tables", "wants_tables"), _on_use("tables", "write_tables")),)

_WITH_OPTIONS = re.compile(r"(?P<path>.+):(?P<options>\s*\w+\s*=[^:/\\]*)", re.DOTALL)


def split_options(source: str | Path) -> tuple[str, str]:
    """`deck.zip:hours=48` as its path and its options, unless a file has that very name."""
    text = str(source)
    found = _WITH_OPTIONS.fullmatch(text)
    if found is None or os.path.lexists(_expanded(text)):
        return text, ""
    return found["path"], found["options"]


def read_case(path: str | Path, label: str, options: str = "") -> Case:
    """The validated case in a file or folder of any format."""
    place = _expanded(path)
    _refuse_as(other_programs(place), label)
    other = other_than_json(place)
    for reader in _READERS if other else ():
        if reader.recognises(place):
            case = reader.read(place, **_chosen(reader.options, options, label))
            return case if reader.validates else revalidated(case, label)
    try:
        data = read_json(path)
    except InputError:
        _refuse_as(other, label)
        raise
    _chosen(None, options, label)
    for dialect in _DIALECTS:
        if dialect.recognises(data):
            return dialect.read(data, label)
    _refuse_as(other_than_a_case(data), label)
    return read_native(data, label)


def _refuse_as(what: str | None, label: str) -> None:
    if what is not None:
        names = ", ".join([*(each.name for each in _DIALECTS), *(each.name for each in _READERS)])
        text = f"{label}: {what}. ccbench reads its own JSON, PGLib-UC's JSON, {names}."
        raise InputError(text) from None


def write_case(case: Case, path: str | Path) -> None:
    for writer in _WRITERS:
        if writer.wanted(path):
            return writer.write(case, path)
    return write_native(case, path)


def _expanded(path: str | Path) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path's raises for an unknown user


def _chosen(kind: type[Data] | None, text: str, label: str) -> dict[str, Any]:
    if not text:
        return {}
    if kind is None:
        raise InputError(f"{label}: a file of this format sets its own horizon. Remove {text!r}.")
    pairs = [[part.strip() for part in item.split("=")] for item in text.split(",")]
    options = {pair[0]: pair[1] for pair in pairs if len(pair) == 2}
    if len(options) < len(pairs):
        raise InputError(f"{label}: give each option once, as in hours=48.")
    return parse(kind, options, label).model_dump()
