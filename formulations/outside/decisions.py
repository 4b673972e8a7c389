"""The columns of a program's model that make up a schedule, found by their names."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from cases.model import Case
from formulations.common.supply import Supply
from formulations.ir.expr import Expr
from formulations.outside.case_files import numbered, numbered_states
from formulations.outside.program import ProgramError
from formulations.system.resources import Resources
from formulations.system.storage import Storage

# Each family, with the letters that the docs give its indices.
FAMILIES = {
    **dict.fromkeys(("unit_on", "unit_power", "unit_reserve"), "gt"),
    **dict.fromkeys(("plant_power", "plant_reserve"), "pt"),
    **dict.fromkeys(("storage_charge", "storage_discharge", "storage_energy"), "st"),
    **{"plant_on": "pct", "renewable_power": "rt", "load_served": "lt"},
    **{"unit_product": "gkt", "plant_product": "pkt"},
    **{"renewable_product": "rkt", "storage_product": "skt"},
    **{"shortfall": "t", "surplus": "t"},
}
# Writers spell x[1,2] as x(1,2), x(1_2), x_1_2_ and more.
_NAME = re.compile(rf"({'|'.join(FAMILIES)})((?:[\W_]+\d{{1,9}})+)[\W_]*", re.ASCII | re.IGNORECASE)
_KINDS = {
    "unit": "thermal_generators",
    "plant": "combined_cycle_plants",
    "renewable": "renewable_generators",
    "storage": "storage_units",
    "load": "price_sensitive_loads",
}
_Index = tuple[int, ...]


class Decisions:
    """Grids over a file's columns, with their rows in the case's order."""

    def __init__(self, case: Case, names: Sequence[str]) -> None:
        self._case, self._names = case, names
        self._columns: dict[str, dict[_Index, int]] = {family: {} for family in FAMILIES}
        for column, name in enumerate(names):
            if found := _NAME.fullmatch(name):
                index = tuple(map(int, re.findall(r"\d+", found[2])))
                if (first := self._columns[found[1].lower()].setdefault(index, column)) != column:
                    raise ProgramError(f"names one decision twice: {names[first]} and {name}.")

    def unit_status(self) -> Expr:
        return self._of_each("unit_on")

    def configurations(self) -> tuple[Expr, dict[tuple[str, str], int]]:
        """The status of each configuration and step, and each one's row."""
        plants = self._case.combined_cycle_plants
        states = {
            (name, key): (numbered(plants)[name], number)
            for name, plant in plants.items()
            for key, number in numbered_states(plant).items()
        }
        row = {key: row for row, key in enumerate(states)}
        return self.grid("plant_on", list(states.values())), row

    def supply(self, kind: str) -> Supply:
        """That of each `unit`, `plant` or `renewable`."""
        case = self._case
        power = self._of_each(f"{kind}_power")
        members = getattr(case, _KINDS[kind]).values()
        reserve = 0 * power
        if kind != "renewable":
            eligible = np.array([getattr(one, "reserve_eligible", True) for one in members], bool)
            wanted = eligible[:, None] & (np.array(case.reserves) > 0)
            reserve = self._of_each(f"{kind}_reserve", needed=wanted)
        return Supply([one.bus for one in members], power, reserve, self._products(kind))

    def resources(self) -> Resources:
        case = self._case
        storage = Storage(
            [store.bus for store in case.storage_units.values()],
            self._of_each("storage_charge"),
            self._of_each("storage_discharge"),
            self._of_each("storage_energy") / case.axis.length,
            self._products("storage"),
        )
        served = self._of_each("load_served")
        loads = Supply(
            [one.bus for one in case.price_sensitive_loads.values()], -served, 0 * served
        )
        return Resources(case, self.supply("renewable"), storage, loads)

    def grid(self, family: str, rows: Sequence[_Index], needed: ArrayLike = True) -> Expr:
        """A row for each index. A column that is not `needed` is 0 if the file lacks it."""
        shape, known = (len(rows), self._case.time_periods), self._columns[family]
        cells = [(*row, period + 1) for row in rows for period in range(shape[1])]
        if strays := known.keys() - cells:
            raise ProgramError(
                f"has a column {self._names[known[min(strays)]]}, but the case has no such "
                f"{family}({','.join(FAMILIES[family])}). Every index counts from 1."
            )
        columns = np.array([known.get(cell, -1) for cell in cells], dtype=int)
        there = columns >= 0
        lacking = np.flatnonzero(~there & np.broadcast_to(np.asarray(needed), shape).ravel())
        if len(lacking):
            name = f"{family}({','.join(map(str, cells[lacking[0]]))})"
            more = f", nor {len(lacking) - 1:,} more of that family" if len(lacking) > 1 else ""
            raise ProgramError(f"has no column {name}{more}. {self._hint(family, name)}")
        entries = (np.ones(there.sum()), (np.flatnonzero(there), columns[there]))
        return Expr(csr_array(entries, shape=(len(cells), len(self._names))), np.zeros(shape))

    def _numbers(self, kind: str) -> list[int]:
        members = getattr(self._case, _KINDS[kind])
        return list(map(numbered(members).__getitem__, members))

    def _of_each(self, family: str, needed: ArrayLike = True) -> Expr:
        numbers = self._numbers(family.partition("_")[0])
        return self.grid(family, [(number,) for number in numbers], needed)

    def _products(self, kind: str) -> dict[str, Expr]:
        products, numbers = numbered(self._case.reserve_products), self._numbers(kind)
        rows = [(number, product) for number in numbers for product in products.values()]
        held = self.grid(f"{kind}_product", rows, needed=False)
        return {name: held[number - 1 :: len(products)] for name, number in products.items()}

    def _hint(self, family: str, name: str) -> str:
        if self._columns[family]:
            return "Writers leave out a variable that is fixed, or in no row: use bounds or a row."
        # One name of each family in the file.
        samples = {re.split(r"[\d(\[]", one)[0]: one for one in reversed(self._names)}
        shown = get_close_matches(name, list(samples.values())[:1000], n=3, cutoff=0)
        cure = (
            "This case needs them, so add them."
            if any(self._columns.values())
            else "Index by number, and have the writer keep names (Pyomo's symbolic_solver_labels)."
        )
        return f"Its nearest names are {', '.join(shown) or 'none'}. {cure}"
