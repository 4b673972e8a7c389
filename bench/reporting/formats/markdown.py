"""Tables as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable

from bench.reporting.table import Cell, Table, marks

# Markup anywhere in a line, and what makes a bare address a link.
_ACTIVE = re.compile(r"[\\`*_\[\]<|&~$#@]|:(?=//)|(?<=www)\.")
# A quotation, a list or a heading's underline, at the start of a paragraph.
_BLOCK_START = re.compile(r"^(\s*\d*)([>+=-]|(?<=\d)[.)](?= ))")


def escape(text: str) -> str:
    return _ACTIVE.sub(r"\\\g<0>", text)


def paragraph(text: str) -> str:
    return _BLOCK_START.sub(r"\1\\\2", escape(text.strip()))


def to_markdown(table: Table) -> str:
    footnotes = table.footnotes()
    values = len(table.columns) - table.keys
    lines = [
        _line(escape(column.full_title) for column in table.columns),
        _line([":--"] * table.keys + ["--:"] * values),
        *(_line(_cell(cell, footnotes) for cell in row) for row in table.rows),
    ]
    paragraphs = [
        f"### {escape(table.title)}",
        paragraph(table.subtitle),
        "\n".join(lines),
        *map(paragraph, table.notes),
        *(f"<sup>{letter}</sup> {escape(note)}" for note, letter in footnotes.items()),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _cell(cell: Cell, footnotes: dict[str, str]) -> str:
    text = f"**{escape(cell.text)}**" if cell.bold else escape(cell.text)
    return f"{text} <sup>{marks(cell, footnotes)}</sup>" if cell.notes else text


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
