"""A report: made from a results folder, written to its report/ folder, printed to a console."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import shorten

from rich.console import Console
from rich.text import Text

from bench.basics.derived import HEADING, sentence
from bench.basics.text import counted, listed, printable
from bench.reporting import documents
from bench.reporting.claims.catalogue import judge
from bench.reporting.claims.verdicts import ClaimFinding
from bench.reporting.figures.isolation import draw_figures
from bench.reporting.folder import REPORT_FOLDER, read_folder
from bench.reporting.formats.terminal import print_grid, print_line, print_table, print_wrapped
from bench.reporting.table import Cell, Column, Table
from bench.reporting.tables.catalogue import all_tables
from bench.reporting.tables.provenance import PROBLEMS
from bench.reporting.tables.ranking import OTHER_OFFERS, TITLES
from bench.reporting.tables.savings import in_brief
from cases.errors import InputError
from cases.files import write_atomically

_PAGE = "index.html"
# Lists the files of the last report, so that the next removes its own stale ones and no others.
_MANIFEST = "files.txt"
_MEASURED = ("table-5", "table-6", "table-7", "table-8")
# What 24 lines leave for rankings. Each takes some lines besides its rows.
_LINES = 16
_FRAME = 4
_LONGEST_REASON = 150


@dataclass(frozen=True)
class Report:
    """`folder` holds the report's files, and `page` is its HTML page.

    `printed` are the tables that the terminal gets in full.
    """

    folder: Path
    tables: list[Table]
    findings: list[ClaimFinding]
    heading: str = ""
    printed: Sequence[Table] = ()

    @property
    def page(self) -> Path:
        return self.folder / _PAGE


def write_report(
    folder: str | Path,
    *,
    with_paper: bool = False,
    figures: bool = True,
    baseline: str | None = None,
    pool_processors: bool = False,
) -> Report:
    """Write the ranking, verdicts, tables, figures and page of a results folder into its report/.

    `baseline` names the variant that the others are compared with. `pool_processors` ranks
    cases together that ran on different processors, each wholly on one.
    """
    path = Path(folder).expanduser()
    results = replace(read_folder(path), pool_processors=pool_processors)
    if baseline is not None:
        results = results.against(baseline)
    tables, findings = all_tables(results, with_paper=with_paper), judge(results)
    printed = [
        table
        for table in tables
        if (with_paper and table.kind.startswith("table-"))
        or (results.of_paper and table.kind in _MEASURED)
    ]
    heading = f"{documents.title_of(results)}\n{documents.scope_of(results)}"
    report = Report(path / REPORT_FOLDER, tables, findings, heading, printed)
    try:
        report.folder.mkdir(exist_ok=True)
        drawings = draw_figures(results, report.folder) if figures else []
        texts = documents.text_files(results, tables, findings)
        texts[_PAGE] = documents.to_html(results, tables, findings, drawings)
        if drawings:
            texts["figures/captions.md"] = documents.captions(drawings)
        files = {name: text.encode() for name, text in texts.items()}
        for drawing in drawings:
            files |= {f"figures/{drawing.name}.{kind}": b for kind, b in drawing.files.items()}
        _replace_files(report.folder, files)
    except OSError as error:
        raise InputError(
            f"{report.folder}: the report cannot be written: {error.strerror}. "
            "Copy the results to a folder that you can write to."
        ) from None
    return report


def print_report(report: Report, console: Console) -> None:
    """Print one screen and the page's path; before it, a study of the paper's gets its tables."""
    for table in report.printed:
        print_table(table, console)
    tested = [finding for finding in report.findings if finding.evidence]
    if report.printed and tested:
        print_wrapped(console, "Claims", style="bold")
        for finding in tested:
            text = finding.claim.statement + ("" if finding.claim.source else " (our claim)")
            print_wrapped(console, text, lead=f"{finding.verdict:<21}")
        console.print()
    print_summary(report.heading, report.tables, console)
    if tested:
        print_wrapped(console, f"Claims: {documents.tally(tested)}.")
    print_line(console, Text(f"Report: {printable(str(report.page))}"))


def _replace_files(folder: Path, files: dict[str, bytes]) -> None:
    manifest = folder / _MANIFEST
    before = manifest.read_text(errors="replace").splitlines() if manifest.is_file() else []
    stale = set(before) - set(files)
    for path in list(folder.rglob("*")):
        if path.relative_to(folder).as_posix() in stale and path.is_file():
            path.unlink()
    listing = "".join(f"{name}\n" for name in sorted(files)).encode()
    for name, content in {**files, _MANIFEST: listing}.items():
        path = folder / name
        if not path.is_file() or path.read_bytes() != content:
            write_atomically(path, content)


def print_summary(heading: str, tables: list[Table], console: Console) -> None:
    """The report's opening on one screen: as many rankings as fit, the first always."""
    for line, style in zip(heading.splitlines(), ("bold", ""), strict=False):
        print_wrapped(console, line, style=style)
    rankings = [table for table in tables if table.kind == "ranking"]
    others = _other_problems(rankings)
    shown: list[Table] = []
    room = _LINES
    for table in rankings:
        room -= _FRAME + len(table.rows)
        if shown and room < 0:
            break
        shown.append(replace(table, rows=table.rows[: _LINES - _FRAME]))
        setting = f"{table.context['Solver']}, {table.context['Method']}"
        print_wrapped(console, f"{table.title} ({setting})", style="bold")
        print_grid(_starred(shown[-1], others), {}, console)
        print_wrapped(console, table.notes[0], style="dim")
    print_wrapped(console, _legend(shown, others), style="dim")
    if reason := _first_failure(rankings):
        print_wrapped(console, shorten(reason, _LONGEST_REASON, placeholder=" ..."))
    hidden = sum(len(table.rows) for table in rankings) - sum(len(table.rows) for table in shown)
    rest = [f"{counted(hidden, 'more row')} of ranking"] * bool(hidden)
    for brief in (in_brief(table) for table in tables if table.kind == "savings"):
        if 0 < len(brief.rows) <= room - 1:
            rows = [[replace(cell, notes=()) for cell in row] for row in brief.rows]
            print_wrapped(console, brief.title, style="bold")
            print_grid(replace(brief, rows=rows), {}, console)
        else:
            rest.append("the savings in true cost")
    uplift = [table for table in tables if table.kind == "uplift"]
    for table in uplift:
        print_wrapped(console, table.title, style="bold")
        print_grid(table, table.footnotes(), console)
        for note, letter in table.footnotes().items():
            print_wrapped(console, shorten(note, _LONGEST_REASON), lead=f"[{letter}] ")
    for derived in dict.fromkeys(table.context.get(HEADING, "") for table in shown + uplift):
        print_wrapped(console, sentence(derived), style="dim")
    if rest:
        print_wrapped(console, f"On the page: {'; '.join(rest)}.")


def _other_problems(rankings: list[Table]) -> dict[str, str]:
    """A mark for each problem but the first: a screen has no room for their column."""
    mixed = (table for table in rankings if Column("Problem") in table.columns)
    problems = dict.fromkeys(cell.text for table in mixed for cell in table.column("Problem"))
    problems.pop(PROBLEMS[None], None)
    return {problem: "*" * number for number, problem in enumerate(problems) if number}


def _starred(table: Table, others: dict[str, str]) -> Table:
    """The ranking with marks in place of its notes and of its column of problems."""
    rows = []
    for row, ratio in zip(table.rows, table.column("Ratio"), strict=True):
        name, *figures = (replace(cell, notes=()) for cell in row[: len(TITLES)])
        marks = "".join(others.get(problem.text, "") for problem in row[len(TITLES) :])
        rows.append(
            [replace(name, text=f"{name.text} {marks}{'+' * _partial(ratio)}".strip()), *figures]
        )
    return replace(table, columns=table.columns[: len(TITLES)], rows=rows)


def _partial(ratio: Cell) -> bool:
    return bool(set(ratio.notes) - {OTHER_OFFERS})


def _legend(tables: list[Table], others: dict[str, str]) -> str:
    censored = any(cell.censored for table in tables for row in table.rows for cell in row)
    partial = any(_partial(cell) for table in tables for cell in table.column("Ratio"))
    legend = ["> < ~ unsolved runs count at the limit."] * censored + ["+ Fewer pairs."] * partial
    apart = listed(f"{mark} {problem}" for problem, mark in others.items())
    return " ".join(legend + [f"Ranked apart: {apart}."] * bool(apart))


def _first_failure(tables: list[Table]) -> str | None:
    """Why a variant is wrong or has no time at all, which a word in its row does not say."""
    for table in tables:
        for name, time in zip(table.column("Model"), table.column("Time (s)"), strict=True):
            if name.notes:
                return name.notes[0]
            if time.value is None and time.notes:
                return f"{name.text}: {time.notes[0]}"
    doubts = (c for t in tables for c in t.column("Verdict") if c.text in ("faster", "slower"))
    return next((cell.notes[0] for cell in doubts if cell.notes), None)
