"""Write a model as an MPS or LP file with readable names. Numbers keep every digit."""

import gzip
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array, vstack

from cases.errors import InputError
from cases.files import write_atomically
from formulations.ir.model import Block, Floats, Ints, Model

Writer = Callable[[Model, str], Iterator[str]]
_TERMS_PER_LINE = 3
# A variable fixed at 1 carries the offset: Gurobi reads a bare number as a variable's name.
_ONE = "constant"
_SIGNS = {"<": "<=", ">": ">=", "=": "="}
# The readers disagree on ranges, so a range is written as two rows.
_HALVES = {"<": ".upper", ">": ".lower"}
_OBJECTIVE = "cost"
_RESERVED = {
    *(_ONE, _OBJECTIVE, "marker", "free", "end", "bound", "bounds", "st", "s.t.", "st.", "sos"),
    *("subject", "such", "min", "max", "minimize", "maximize", "minimum", "maximum", "bin"),
    *("binary", "binaries", "gen", "general", "generals", "int", "integer", "integers"),
    *("semi", "semis", "name", "rows", "columns", "rhs", "ranges", "endata"),
}
# With these, three terms and a row's name fit in the 560 characters of a line of an LP file.
_LONGEST_FAMILY, _LONGEST_LABEL = 32, 64
# Readers take such a beginning for a number.
_NUMBER_LIKE = re.compile(r"[\d.]|e[\de]|e$|inf|nan|$", re.IGNORECASE)


class NamedBlock(Block):
    """The columns or the rows of a file that was read. Each label is a whole name."""

    @classmethod
    def of(cls, names: Sequence[str]) -> "NamedBlock":
        return cls("file", 0, names, np.ones((len(names), 1), dtype=bool))


def writer_for(path: str | Path) -> Writer:
    """The writer that a file's suffix asks for."""
    suffix = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    writers = {".mps": mps_lines, ".lp": lp_lines}
    if suffix not in writers:
        raise InputError(f"{path}: the suffix chooses the format. End the name in .mps or .lp.")
    return writers[suffix]


def write_model(model: Model, path: str | Path, title: str = "model") -> None:
    """Write `.mps` or `.lp`, gzipped if `.gz` follows."""
    lines = writer_for(path)(_with_a_column(_writable(model)), safe(title))
    data = "".join(f"{line}\n" for line in lines).encode("ascii")
    packed = str(path).lower().endswith(".gz")
    write_atomically(path, gzip.compress(data, compresslevel=6, mtime=0) if packed else data)


def _writable(model: Model) -> Model:
    """No format has a lower limit of +∞ or an upper one of −∞. Nothing lies in [1, 0] either."""

    def limits(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        impossible = (lower == np.inf) | (upper == -np.inf)
        return np.where(impossible, 1.0, lower), np.where(impossible, 0.0, upper)

    lower, upper = limits(model.lower, model.upper)
    row_lower, row_upper = limits(model.row_lower, model.row_upper)
    return replace(model, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def _with_a_column(model: Model) -> Model:
    """The readers do not all take a file without variables."""
    if len(model.cost):
        return model
    zero, matrix = np.zeros(1), csr_array((len(model.row_lower), 1))
    return replace(model, cost=zero, lower=zero, upper=zero, integer=zero > 0, matrix=matrix)


def lp_lines(model: Model, title: str) -> Iterator[str]:
    """The CPLEX LP format, in the subset that HiGHS, SCIP, Gurobi and CPLEX read alike."""
    columns, rows = names_of(model)
    yield from (f"\\ {title}", "Minimize")
    # Readers number columns as they meet them: listing all of them here keeps the model's order.
    costs = [_term(cost, name) for cost, name in zip(model.cost.tolist(), columns, strict=True)]
    if model.offset:
        costs.append(_term(float(model.offset), _ONE))
    yield from _wrapped(_OBJECTIVE, costs, "")

    yield "Subject To"
    matrix, sides = model.matrix, sides_of(model)
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    is_range = np.bincount(sides.row) == 2
    for i, sense, value in zip(*(array.tolist() for array in sides), strict=True):
        terms = [_term(values[k], columns[indices[k]]) for k in range(starts[i], starts[i + 1])]
        name = rows[i] + (_HALVES[sense] if is_range[i] else "")
        yield from _wrapped(name, terms or [_term(0, columns[0])], f"{_SIGNS[sense]} {value!r}")

    yield "Bounds"
    for column, low, high in zip(columns, model.lower.tolist(), model.upper.tolist(), strict=True):
        if low == -math.inf and high == math.inf:
            yield f" {column} free"
        elif high != math.inf:
            yield f" {low!r} <= {column} <= {high!r}"
        elif low:
            yield f" {column} >= {low!r}"
    if model.offset:
        yield f" {_ONE} = 1"
    if model.integer.any():
        yield "Generals"
        yield from (f" {columns[j]}" for j in np.flatnonzero(model.integer))
    yield "End"


def _term(value: float, column: str) -> str:
    return f"{'-' if value < 0 else '+'} {abs(value)!r} {column}"


def _wrapped(name: str, terms: list[str], ending: str) -> Iterator[str]:
    for first in range(0, len(terms), _TERMS_PER_LINE):
        stop = first + _TERMS_PER_LINE
        line = " ".join([f" {name}:" if first == 0 else "   ", *terms[first:stop]])
        yield line if stop < len(terms) else f"{line} {ending}".rstrip()


def mps_lines(model: Model, title: str) -> Iterator[str]:
    """Free-format MPS."""
    columns, rows = names_of(model)
    model, rows = _uncrossed(model, columns, rows)
    # A row with no limit says nothing, and a reader might take it for the objective.
    kept = np.flatnonzero(np.isfinite(model.row_lower) | np.isfinite(model.row_upper))
    rows = [rows[i] for i in kept]
    limits = list(
        zip(rows, model.row_lower[kept].tolist(), model.row_upper[kept].tolist(), strict=True)
    )

    yield from (f"NAME {title}", "ROWS", f" N {_OBJECTIVE}")
    for row, low, high in limits:
        yield f" {'E' if low == high else 'G' if high == math.inf else 'L'} {row}"

    yield "COLUMNS"
    matrix = model.matrix[kept].tocsc()
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    integer, marked = model.integer.tolist(), False
    for j, (column, cost) in enumerate(zip(columns, model.cost.tolist(), strict=True)):
        if integer[j] != marked:
            marked = integer[j]
            yield _marker(marked)
        if cost or starts[j] == starts[j + 1]:
            yield f"    {column} {_OBJECTIVE} {cost!r}"
        for k in range(starts[j], starts[j + 1]):
            yield f"    {column} {rows[indices[k]]} {values[k]!r}"
    if marked:
        yield _marker(False)

    yield "RHS"
    if model.offset:
        yield f"    right_hand_side {_OBJECTIVE} {-float(model.offset)!r}"
    for row, low, high in limits:
        if side := low if high == math.inf else high:
            yield f"    right_hand_side {row} {side!r}"
    ranges = [(row, high - low) for row, low, high in limits if 0 < high - low < math.inf]
    if ranges:
        yield "RANGES"
        yield from (f"    range_of_row {row} {width!r}" for row, width in ranges)

    yield "BOUNDS"
    for column, low, high, whole in zip(
        columns, model.lower.tolist(), model.upper.tolist(), integer, strict=True
    ):
        for kind, value in _bounds(low, high, whole):
            yield f" {kind} column_bound {column}" + ("" if value is None else f" {value!r}")
    yield "ENDATA"


def _uncrossed(model: Model, columns: list[str], rows: list[str]) -> tuple[Model, list[str]]:
    """The model and its row names, with a row of its own for each upper limit below a lower one.

    A range cannot be negative, and readers take a negative upper bound to lift a lower one of 0.
    """
    by_row, by_column = model.row_lower > model.row_upper, model.lower > model.upper
    if not (by_row.any() or by_column.any()):
        return model, rows
    names = [f"{name}.upper" for name in (*compress(rows, by_row), *compress(columns, by_column))]
    singles = eye_array(len(columns), format="csr")[np.flatnonzero(by_column)]
    uppers = (model.row_upper[by_row], model.upper[by_column])
    return replace(
        model,
        upper=np.where(by_column, np.inf, model.upper),
        matrix=vstack([model.matrix, model.matrix[np.flatnonzero(by_row)], singles], format="csr"),
        row_lower=np.concatenate([model.row_lower, np.full(len(names), -np.inf)]),
        row_upper=np.concatenate([np.where(by_row, np.inf, model.row_upper), *uppers]),
    ), [*rows, *names]


def _marker(opens: bool) -> str:
    return f"    MARKER 'MARKER' '{'INTORG' if opens else 'INTEND'}'"


def _bounds(low: float, high: float, whole: bool) -> Iterator[tuple[str, float | None]]:
    if low == high:
        yield "FX", low
    elif low == -math.inf and high == math.inf:
        yield "FR", None
    else:
        if low:
            yield ("MI", None) if low == -math.inf else ("LO", low)
        if high != math.inf:
            yield "UP", high
        elif whole:
            # Some readers make an integer without an upper bound binary.
            yield "PL", None


def safe(text: str, longest: int = _LONGEST_LABEL) -> str:
    """The text in ASCII letters, digits, dots and underscores."""
    letters = "".join(
        letter
        for letter in unicodedata.normalize("NFKD", text)
        if not unicodedata.combining(letter)
    )
    plain = re.sub(r"[^A-Za-z0-9.]", "_", letters)
    if len(plain) <= longest:
        return plain
    # Labels begin with the plant and end with the part of it.
    return f"{plain[: longest // 2 - 1]}..{plain[-(longest // 2 - 1) :]}"


def names_of(model: Model) -> tuple[list[str], list[str]]:
    """Unique names for the columns and rows, such as `power(Unit_1,7)`, that every reader takes.

    A label is spelt the same in all of them.
    """
    blocks = [b for b in (*model.column_blocks, *model.row_blocks) if type(b) is not NamedBlock]
    labels = list(dict.fromkeys(label for block in blocks for label in block.labels))
    # A label that needs no change keeps its spelling when another collides with it.
    labels.sort(key=lambda label: safe(str(label)) != label)
    spelling = dict(zip(labels, _unique(safe(str(label)) for label in labels), strict=True))
    rows, columns = model.matrix.shape
    return (
        _names(model.column_blocks, spelling, [f"x{j + 1}" for j in range(columns)]),
        _names(model.row_blocks, spelling, [f"r{i + 1}" for i in range(rows)]),
    )


def _names(blocks: Sequence[Block], spelling: dict[str, str], names: list[str]) -> list[str]:
    for block in blocks:
        if isinstance(block, NamedBlock):
            names[block.span] = map(_own_name, block.labels)
            continue
        family = safe(block.name, _LONGEST_FAMILY)
        if _NUMBER_LIKE.match(family):
            family = f"_{family}"
        names[block.span] = [f"{family}({spelling[at]},{hour})" for at, hour in block.members()]
    return _unique(names)


def _own_name(name: str) -> str:
    """A file's name for a column or a row, changed only where some reader would not take it."""
    plain = re.sub(r"[^\w.,()]", "_", name.replace("[", "(").replace("]", ")"), flags=re.ASCII)
    taken = _NUMBER_LIKE.match(plain) or plain[0] in ",()" or plain.lower() in _RESERVED
    return ("_" * bool(taken) + plain)[: _LONGEST_FAMILY + _LONGEST_LABEL]


def _unique(names: Iterable[str]) -> list[str]:
    """Repeats get `#2`, `#3` and so on, which no safe name contains."""
    seen: dict[str, int] = {}
    result = []
    for name in names:
        count = seen[name] = seen.get(name, 0) + 1
        result.append(name if count == 1 else f"{name}#{count}")
    return result


class Sides(NamedTuple):
    """`sense` is "<", ">" or "=", and `row` the model's row that each side belongs to."""

    row: Ints
    sense: NDArray[np.str_]
    value: Floats


def sides_of(model: Model) -> Sides:
    """Rows with one side each, in the model's order, for formats and solvers without ranges.

    A range gives two, lower first, and a row with no limit none.
    """
    lower, upper = model.row_lower, model.row_upper
    equal = lower == upper
    values = np.column_stack([lower, upper])
    row, is_upper = np.nonzero(np.isfinite(values) & np.column_stack([~equal, np.ones_like(equal)]))
    sense = np.where(equal[row], "=", np.where(is_upper, "<", ">"))
    return Sides(row, sense, values[row, is_upper])
