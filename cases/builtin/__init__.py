"""The built-in cases. docs/cases.md gives their sources and assumptions."""

from collections.abc import Callable
from functools import partial

from cases.builtin.ieee118 import ieee118_case
from cases.builtin.miso import miso_case
from cases.builtin.small_days import ieee118_cycling_case, miso_small_case
from cases.builtin.suite import suite_case
from cases.builtin.suite_design import TRAITS
from cases.builtin.tiny import tiny_case
from cases.model import Case

BUILTIN_CASES: dict[str, Callable[[], Case]] = {
    "tiny": tiny_case,
    **{f"ieee118-{hours}h": partial(ieee118_case, hours) for hours in (2, 3)},
    "ieee118-cycling": ieee118_cycling_case,
    **{f"miso-s{day}": partial(miso_case, day) for day in (1, 2, 3)},
    **{f"miso-lite-s{day}": partial(miso_case, day, lite=True) for day in (1, 2, 3)},
    "miso-small": miso_small_case,
    **{name: partial(suite_case, name) for name in TRAITS},
}

__all__ = ["BUILTIN_CASES", "miso_case"]
