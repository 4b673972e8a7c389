"""Load and save cases and schedules."""

import gzip
import os
from pathlib import Path

from pydantic import ConfigDict

from cases.errors import InputError, did_you_mean
from cases.files import parse, write_atomically
from cases.json_text import read_json
from cases.model import Case, Data
from cases.offers import Offers
from cases.registry import PGLIB_PREFIX, case_names, named_case, pglib_file
from cases.schedule import Schedule

_UNNAMED = "case"


def load_case(source: str | Path | Case) -> Case:
    """A validated, named case, from a name, a `pglib:` name, a file or a Case made in Python.

    A name wins over a file of the same name; write `./tiny` for the file.
    """
    if isinstance(source, Case):
        return _finish(source, source.name or _UNNAMED, label=source.name or _UNNAMED)
    if isinstance(source, str):
        if source.startswith(PGLIB_PREFIX):
            name = source.removesuffix(".json")
            return _finish(_read_case(pglib_file(name)), name, label=name)
        if not _is_surely_a_file(source):
            if (case := named_case(source)) is not None:
                return _finish(case, source, label=source)
            if not source or not os.path.lexists(source):
                raise InputError(
                    f"{source}: no case has this name, and there is no such file. "
                    + did_you_mean(source, case_names())
                )
    case = _read_case(source)
    stem = Path(source).name.removesuffix(".gz").removesuffix(".json")
    return _finish(case, case.name or stem or _UNNAMED, label=str(source))


def _is_surely_a_file(source: str) -> bool:
    return source.endswith((".json", ".gz")) or source.startswith(("/", "./", "../", "~"))


def _read_case(path: str | Path) -> Case:
    return parse(Case, read_json(path), str(path))


def _finish(case: Case, name: str, *, label: str) -> Case:
    return case if case.name == name else case.model_copy(update={"name": name})


def save_case(case: Case, path: str | Path) -> None:
    """Write a case as JSON, gzipped if the path ends in `.gz`."""
    data = case.model_dump_json(by_alias=True, exclude_none=True, indent=1).encode() + b"\n"
    write_atomically(path, gzip.compress(data, mtime=0) if str(path).endswith(".gz") else data)


class _Solved(Data):
    """What a verifier needs of the object that `solve --json` prints."""

    model_config = ConfigDict(extra="ignore")

    schedule: Schedule | None
    objective: float | None = None
    offers: Offers | None = None


def load_schedule(path: str | Path) -> tuple[Schedule, float | None, Offers | None]:
    """A schedule, with the cost reported for it and the offers it cleared if the file has them.

    The file holds the output of `solve --json`, or a bare schedule.
    """
    data = read_json(path)
    if not (isinstance(data, dict) and "schedule" in data):
        return parse(Schedule, data, str(path)), None, None
    solved = parse(_Solved, data, str(path))
    if solved.schedule is None:
        raise InputError(
            f"{path}: schedule: this run found none, so there is nothing to verify. "
            "Solve again without --relax, or with a longer time limit."
        )
    return solved.schedule, solved.objective, solved.offers
