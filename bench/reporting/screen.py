"""A report's opening, cut down to one screen of a terminal."""

from collections.abc import Sequence
from dataclasses import replace
from textwrap import shorten

from rich.console import Console

from bench.basics.text import counted
from bench.reporting.formats.terminal import print_grid, print_wrapped
from bench.reporting.table import Row, Table
from bench.reporting.tables.ranking import TITLES
from bench.reporting.tables.savings import in_brief

# What 24 lines leave for rankings. Each takes some lines besides its rows.
_LINES = 16
_FRAME = 4
_LONGEST_REASON = 150
_TIME, _RATIO = (TITLES.index(title) for title in ("Time (s)", "Ratio"))


def print_summary(heading: str, tables: list[Table], console: Console) -> None:
    """As many rankings as fit, the first always."""
    for line, style in zip(heading.splitlines(), ("bold", ""), strict=False):
        print_wrapped(console, line, style=style)
    rankings = [table for table in tables if table.kind == "ranking"]
    shown: list[Table] = []
    room = _LINES
    for table in rankings:
        room -= _FRAME + len(table.rows)
        if shown and room < 0:
            break
        shown.append(replace(table, rows=[_plain(row) for row in _first(table.rows)]))
        setting = f"{table.context['Solver']}, {table.context['Method']}"
        print_wrapped(console, f"{table.title} ({setting})", style="bold")
        print_grid(shown[-1], {}, console)
        print_wrapped(console, table.notes[0], style="dim")
    print_wrapped(console, _legend(shown), style="dim")
    if reason := _first_failure(rankings):
        print_wrapped(console, shorten(reason, _LONGEST_REASON, placeholder=" ..."))
    hidden = sum(len(table.rows) for table in rankings) - sum(len(table.rows) for table in shown)
    rest = [f"{counted(hidden, 'more row')} of ranking"] * bool(hidden)
    for brief in (in_brief(table) for table in tables if table.kind == "savings"):
        if 0 < len(brief.rows) <= room - 1:
            rows = [[replace(cell, notes=()) for cell in row] for row in brief.rows]
            print_grid(replace(brief, rows=rows), {}, console)
        else:
            rest.append("what each step saves")
    if rest:
        print_wrapped(console, f"On the page: {'; '.join(rest)}.")


def _first(rows: Sequence[Row]) -> Sequence[Row]:
    return rows[: _LINES - _FRAME]


def _plain(row: Row) -> Row:
    """The row with a star in place of the notes on its ratio, and no others."""
    name, *figures = (replace(cell, notes=()) for cell in row)
    starred = bool(row[_RATIO].notes)
    return [replace(name, text=name.text + " *" * starred), *figures]


def _legend(tables: list[Table]) -> str:
    texts = [cell.text for table in tables for row in table.rows for cell in row]
    # An interval with an open end has such a mark too, with no run unsolved.
    figures = [row[i].text for table in tables for row in table.rows for i in (_TIME, _RATIO)]
    censored = any(mark in figure for figure in figures for mark in "><~")
    legend = ["> < ~ unsolved runs count at the limit."] * censored
    legend += ["* Other offers, or fewer pairs."] * any(t.endswith(" *") for t in texts)
    return " ".join(legend)


def _first_failure(tables: list[Table]) -> str | None:
    """Why a variant is wrong or has no time at all, which a word in its row does not say."""
    for row in (row for table in tables for row in table.rows):
        if row[0].notes:
            return row[0].notes[0]
        if not row[_TIME].number and row[_TIME].notes:
            return f"{row[0].text}: {row[_TIME].notes[0]}"
    return None
