"""Reads an MPS or LP file with HiGHS, and refuses what HiGHS would drop or misread."""

import re
from pathlib import Path

import numpy as np
from scipy.sparse import csc_array, csr_array

from formulations.ir import Model
from formulations.ir.export import NamedBlock
from formulations.outside.program import ProgramError

_LINEAR = "Write a linear model with continuous and integer columns only."
_MAXIMISES = "maximises. Minimise the cost."
# What leaves no warning in HiGHS's log.
_MISREAD_IN_MPS = {
    rb"^\* Problem:.*\n\* Class:": (
        "is glpsol's, whose MPS files lose the objective's constant and sense. Use --wlp {lp}."
    ),
    rb"^OBJSENSE\s+MAX": _MAXIMISES,
    rb"^(LAZYCONS|USERCUTS|OBJNAME)\b": "has a section {section}, which HiGHS misreads.",
}
_GLPK_CONSTANT = re.compile(rb"^\\\* constant term = (-?[\d.]+(?:e[+-]\d+)?) \*\\", re.MULTILINE)
# Coefficients below 1e-9 are dropped from our own models too, and repeated terms are summed.
_HARMLESS = re.compile(r"\|value.* ignored|more than once|occurs \d+ times|inconsistent bounds")


def read_model(path: Path) -> Model:
    """The file's model, with its own names for the rows and columns."""
    import highspy

    def fault(text: str) -> ProgramError:
        return ProgramError(f"wrote a {path.name} that {text}")

    content = path.read_bytes()
    if not content.strip():
        raise fault("is empty.")
    for pattern, text in _MISREAD_IN_MPS.items() if path.suffix == ".mps" else ():
        if found := re.search(pattern, content, re.MULTILINE):
            raise fault(text.replace("{section}", found[0].decode(errors="replace").strip()))
    constant = _GLPK_CONSTANT.search(content)

    highs, log = highspy.Highs(), path.with_name("highs.log")  # type: ignore[no-untyped-call]
    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("log_file", str(log))
    status = highs.readModel(str(path))
    highs.setOptionValue("log_file", "")
    said = re.findall(r"^(?:WARNING|ERROR): *(.*)", log.read_text("utf-8", "replace"), re.MULTILINE)
    doubts = [line.replace(str(path), path.name) for line in said if not _HARMLESS.search(line)]
    if doubts or status == highspy.HighsStatus.kError:
        raise fault(
            f"HiGHS cannot read as it stands: {'; '.join(doubts[:2]) or 'no reason given'}."
        )

    lp = highs.getLp()
    try:
        columns, rows = list(lp.col_names_), list(lp.row_names_)
    except UnicodeDecodeError:
        raise fault("has a name that is not UTF-8. Name things by number.") from None
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_)
    cost, integer = np.array(lp.col_cost_), int(highspy.HighsVarType.kInteger)
    if lp.sense_ == highspy.ObjSense.kMaximize:
        raise fault(_MAXIMISES)
    if highs.getHessianNumNz():
        raise fault(f"has a quadratic objective. {_LINEAR}")
    if (len(columns), len(rows)) != (lp.num_col_, lp.num_row_):
        raise fault("gives one name to two columns, or to two rows.")
    if (kinds > integer).any():
        raise fault(f"makes {columns[np.argmax(kinds)]} semi-continuous. {_LINEAR}")
    if not np.isfinite(cost).all():
        raise fault(f"gives {columns[np.argmin(np.isfinite(cost))]} no finite cost.")
    entries = lp.a_matrix_
    by_column = (np.array(entries.value_), np.array(entries.index_, int), np.array(entries.start_))
    return Model(
        cost=cost,
        offset=lp.offset_ + (float(constant[1]) if constant else 0.0),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        integer=kinds == integer,
        matrix=csr_array(csc_array(by_column, shape=(len(rows), len(columns)))),
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
        column_blocks=(NamedBlock.of(columns),),
        row_blocks=(NamedBlock.of(rows),),
    )
