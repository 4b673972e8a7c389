"""A fixed workload that measures the machine, and shares no code with what is benchmarked."""

from pathlib import Path
from random import Random
from time import perf_counter
from typing import Literal

import numpy as np
from pydantic import PositiveFloat

from cases.files import parse
from cases.json_text import read_json
from cases.model import Data

CALIBRATION_FILE = "calibration.json"
_PROBLEMS, _ITEMS, _LIMITS = 3, 16, 4


class Calibration(Data):
    """How long the workload took beside each run, by record key.

    A change to the workload is a new format_version.
    """

    format_version: Literal[1] = 1
    highs_version: str | None
    seconds: dict[str, PositiveFloat]


def read_calibration(folder: str | Path) -> Calibration | None:
    path = Path(folder).expanduser() / CALIBRATION_FILE
    return parse(Calibration, read_json(path), str(path)) if path.is_file() else None


def time_workload() -> float:
    """Seconds for HiGHS to solve a few knapsack problems, called without our adapter."""
    from highspy import Highs, HighsVarType

    # Of Python's and NumPy's generators, only this method is promised never to change.
    draw = Random(0).random
    items, zeros, ones = np.arange(_ITEMS, dtype=np.int32), np.zeros(_ITEMS), np.ones(_ITEMS)
    started = perf_counter()
    for _ in range(_PROBLEMS):
        values, *weights = np.array(
            [[round(1 + 99 * draw()) for _ in items] for _ in range(1 + _LIMITS)], float
        )
        highs = Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.resetGlobalScheduler(True)
        highs.addVars(_ITEMS, zeros, ones)
        highs.changeColsCost(_ITEMS, items, -values)
        highs.changeColsIntegrality(
            _ITEMS, items, np.full(_ITEMS, HighsVarType.kInteger.value, np.uint8)
        )
        for row in weights:
            highs.addRow(0, row.sum() // 2, _ITEMS, items, row)
        highs.run()
    return perf_counter() - started
