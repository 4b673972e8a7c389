"""A results folder as records, and as two tidy tables from which all else derives."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from bench.records import CaseSummary, GapResult, ModelSize, Record
from bench.store import Store
from bench.study_index import current_records
from cases.errors import InputError

__all__ = [
    "DamagedFileWarning",
    "Results",
    "load_cases",
    "load_records",
    "load_results",
    "runs_frame",
    "trajectories_frame",
]

# An int column that lacks a value holds floats, with NaN for it; `verified` holds None.
_RUN_COLUMNS: dict[str, type] = {
    **dict.fromkeys(["key", "case", "formulation", "solver"], str),
    **{"seed": int, "target_gap": float, "status": str},
    **dict.fromkeys(["objective", "bound", "gap", "time"], float),
    **{"nodes": int, "root_lp_time": float, "lp_objective": float},
    **{"verified": bool, "true_cost": float, "violations": int},
    **dict.fromkeys(["message", "method", "gap_mode", "offers"], str),
    **{"time_limit": float, "threads": int, "jobs": int, "iterations": int},
    **dict.fromkeys(["preparation_time", "build_time", "load_time", "solve_time"], float),
    "peak_memory_gb": float,
    **dict.fromkeys([*ModelSize.model_fields, "fixed_units", "flow_rows", "flow_rows_added"], int),
    **dict.fromkeys(["case_hash", "model_hash", "solver_version", "processor"], str),
}


class DamagedFileWarning(UserWarning):
    """A file of a results folder could not be read and was left out."""


class Results(NamedTuple):
    """`runs` has a row per record and gap, `trajectories` one per change of incumbent or bound."""

    runs: pd.DataFrame
    trajectories: pd.DataFrame


def load_results(folder: str | Path) -> Results:
    """The current runs of a results folder, and their trajectories."""
    records = load_records(folder)
    return Results(runs_frame(records), trajectories_frame(records))


def load_records(folder: str | Path) -> list[Record]:
    """The folder's records in the study's order, without those that a later sweep superseded."""
    store = _open(folder)
    return current_records(store.read_records(), store.read_index())


def load_cases(folder: str | Path) -> dict[str, CaseSummary]:
    """The folder's current cases by name, in the study's order."""
    store = _open(folder)
    digests = {name: case.digest for name, case in store.read_index().cases.items()} or {
        record.spec.case: record.case_hash for record in load_records(folder)
    }
    # One problem may go by two names, and is stored once.
    return {
        name: summary.model_copy(update={"name": name})
        for name, digest in digests.items()
        if (summary := store.read_case(digest))
    }


def runs_frame(records: Iterable[Record]) -> pd.DataFrame:
    """A row per record and gap."""
    rows: list[dict[str, object]] = []
    for record in records:
        shared = _run_cells(record)
        rows += [shared | _gap_cells(result) for result in record.outcome.gaps]
    return pd.DataFrame(
        {
            name: _column([row.get(name) for row in rows], kind)
            for name, kind in _RUN_COLUMNS.items()
        }
    )


def trajectories_frame(records: Iterable[Record]) -> pd.DataFrame:
    """A row per record and change of its incumbent or bound."""
    records = list(records)
    paths = [record.outcome.trajectory for record in records]
    frame = pd.DataFrame(
        {
            "key": _column([record.key for record in records], str),
            **{
                name: _column([getattr(r.spec, name) for r in records], _RUN_COLUMNS[name])
                for name in ("case", "formulation", "solver", "seed")
            },
        }
    )
    owners = np.repeat(np.arange(len(paths)), np.array([len(p.time) for p in paths], dtype=int))
    frame = frame.take(owners).reset_index(drop=True)
    for name in ("time", "objective", "bound"):
        frame[name] = _column([value for path in paths for value in getattr(path, name)], float)
    distance = (frame["objective"] - frame["bound"]).clip(lower=0.0)
    frame["gap"] = (distance / frame["objective"].abs()).mask(distance == 0, 0.0)
    frame["nodes"] = _column([value for path in paths for value in path.nodes], int)
    return frame


def runs_csv(records: Iterable[Record]) -> bytes:
    """The text of runs.csv. A name that a spreadsheet would run as a formula gets an apostrophe."""
    frame = runs_frame(records)
    for name, kind in _RUN_COLUMNS.items():
        if kind is int:
            frame[name] = frame[name].astype("Int64")
        elif kind is str:
            text = frame[name].fillna("").astype(str)
            frame[name] = text.str.replace(r"^(\s*[=+\-@]|[\t\r])", r"'\1", regex=True)
    # With this terminator the writer quotes a cell that holds either kind of line break.
    return frame.to_csv(index=False, lineterminator="\r\n").encode(errors="backslashreplace")


def _open(folder: str | Path) -> Store:
    path = Path(folder).expanduser()
    if not (path / "records").is_dir() and not (path / "study.json").is_file():
        problem = "holds no records/ or study.json" if path.exists() else "does not exist"
        raise InputError(f"{folder} {problem}. Give the folder that a sweep wrote (its --out).")
    return Store(path, lambda message: warnings.warn(message, DamagedFileWarning, stacklevel=2))


def _run_cells(record: Record) -> dict[str, object]:
    outcome = record.outcome
    return {
        **vars(record),
        **vars(record.spec),
        **vars(record.machine),
        **vars(outcome),
        **(vars(outcome.size) if outcome.size else {}),
        "offers": record.offers.value,
        "flow_rows_added": len(outcome.flow_rows_added),
    }


def _gap_cells(result: GapResult) -> dict[str, object]:
    return {**vars(result), "status": result.status.value, "violations": len(result.violations)}


def _column(values: list[object], kind: type) -> "pd.Series":
    if kind is str:
        return pd.Series(values, dtype=None if any(values) else object)
    if kind is bool:
        return pd.Series(values, dtype=object if None in values else bool)
    return pd.Series(np.array(values, dtype=float if None in values else kind))
