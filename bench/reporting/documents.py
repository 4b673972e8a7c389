"""The text files of a report, and its HTML page, which loads nothing."""

from base64 import b64encode
from collections import Counter
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from bench.basics.text import counted, listed, printable
from bench.reporting.advice import advice
from bench.reporting.claims.verdicts import ClaimFinding, Verdict
from bench.reporting.figures.isolation import Drawing
from bench.reporting.folder import Folder
from bench.reporting.formats.latex import latex_document, to_latex
from bench.reporting.formats.markdown import escape, paragraph, to_markdown
from bench.reporting.formats.spreadsheet import csv_text, to_csv
from bench.reporting.table import Cell, Table, marks
from bench.reporting.tables.provenance import provenance, variant_key
from bench.reporting.tables.ranking import conclusion
from bench.reporting.tables.savings import in_brief

MEANING = (
    "A verdict says whether the paper's finding holds on this folder's cases and solvers, by a "
    "rule fixed in code. The paper's offers and its MISO data are unpublished, so its dollars and "
    "seconds cannot be matched."
)
# The kinds of table that a report opens on.
OPENING = ("ranking", "savings", "uplift")
_NAMES_IN_A_TITLE = 3
# A longer table starts folded.
_OPEN_ROWS = 16


def title_of(folder: Folder) -> str:
    """What the folder holds, after its study's name if it has one of its own."""
    cases = list(dict.fromkeys(contest.label for contest in folder.contests))
    cases = cases or list(dict.fromkeys(record.case for record in folder.prices))
    variants = _few(list(folder.problems), "variant")
    held = f"{variants} on {_few(cases, 'case')}" if cases else "no runs"
    return printable(f"{folder.name if is_named(folder) else 'ccbench report'}: {held}")


def is_named(folder: Folder) -> bool:
    """A sweep of any cases and variants may have borrowed the default study's name."""
    return folder.name not in (None, "default")


def _few(names: list[str], noun: str) -> str:
    return listed(names) if len(names) <= _NAMES_IN_A_TITLE else counted(len(names), noun)


def scope_of(folder: Folder) -> str:
    if not folder.records:
        return f"This folder holds {'prices, and ' * bool(folder.prices)}no finished run."
    cases = {contest.case: contest.synthetic for contest in folder.contests}
    synthetic = f" ({sum(cases.values())} synthetic)" * any(cases.values())
    illegal = sum(any(g.verified is False for g in r.outcome.gaps) for r in folder.records)
    held = counted(len(cases), "case")
    held += f" of the {folder.sequential.offered} on offer" if folder.sequential else ""
    return (
        f"{counted(len(folder.records), 'run')} on {held}{synthetic}; "
        f"{illegal or 'none'} gave an illegal schedule."
    )


def tally(findings: list[ClaimFinding]) -> str:
    counts = Counter(finding.verdict for finding in findings)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])


def untested(findings: list[ClaimFinding]) -> str:
    count = sum(not finding.evidence for finding in findings)
    return f"Not tested by these runs: {counted(count, 'claim')}, in claims.csv." * bool(count)


def _split(folder: Folder, tables: list[Table]) -> tuple[list[Table], list[Table]]:
    """The tables that a report opens on, and the rest. Savings on many cases open in brief."""
    many = len(folder.records_by_case) > 1
    opening = [
        in_brief(t) if many and t.kind == "savings" else t for t in tables if t.kind in OPENING
    ]
    return [table for table in opening if table.rows], [t for t in tables if t not in opening]


def text_files(folder: Folder, tables: list[Table], findings: list[ClaimFinding]) -> dict[str, str]:
    """Each file's text by its path inside the report's folder."""
    files = {
        f"tables/{table.name}.{suffix}": render(table)
        for table in tables
        for suffix, render in (("md", to_markdown), ("csv", to_csv), ("tex", to_latex))
    }
    tested = [finding for finding in findings if finding.evidence]
    sections = [f"# {escape(title_of(folder))}\n", f"{scope_of(folder)}\n"]
    opening, rest = _split(folder, tables)
    for lines in filter(None, map(advice, folder.sections)):
        sections.append("".join(f"- **{heading}:** {escape(text)}\n" for heading, text in lines))
    sections += map(to_markdown, opening)
    sections += map(to_markdown, filter(None, [variant_key(folder)]))
    if tested:
        sections += ["## Claims\n", f"{MEANING}\n", *map(_finding_markdown, tested)]
    sections += [f"{untested(findings)}\n", *["## Tables\n"] * bool(tables)]
    sections += map(to_markdown, rest)
    sections += map(to_markdown, provenance(folder))
    return files | {
        "report.md": "\n".join(sections),
        "claims.csv": _claims_csv(findings),
        "tables.tex": latex_document(f"{table.name}.tex" for table in tables),
    }


def captions(drawings: list[Drawing]) -> str:
    """The figures with their captions, for a reader of the folder."""
    return "\n".join(f"![]({d.name}.png)\n\n{paragraph(d.caption)}\n" for d in drawings)


def _finding_markdown(finding: ClaimFinding) -> str:
    claim = finding.claim
    blocks = [
        f"### {escape(claim.statement)}: {finding.verdict}",
        paragraph(f"Claim: {claim.origin}. Rule: {claim.rule.text} {finding.summary}"),
        "\n".join(
            f"- **{item.verdict}** on {escape(item.where)}. {escape(item.text)}"
            for item in finding.evidence
        ),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _claims_csv(findings: list[ClaimFinding]) -> str:
    rows = [["claim", "statement", "origin", "verdict", "where", "verdict_there", "evidence"]]
    for finding in findings:
        claim = finding.claim
        found = [
            [item.where, item.verdict, f"{item.text} {finding.derived}".strip()]
            for item in finding.evidence
        ]
        for rest in found or [["", "", finding.summary]]:
            rows.append([claim.name, claim.statement, claim.origin, finding.verdict, *rest])
    return csv_text([Cell(str(text)) for text in row] for row in rows)


def to_html(
    folder: Folder, tables: list[Table], findings: list[ClaimFinding], drawings: list[Drawing]
) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda content: b64encode(content).decode()
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    tested = [finding for finding in findings if finding.evidence]
    opening, rest = _split(folder, tables)
    sections = {f"ranking.{section.slug}": section for section in folder.sections}
    beside = {drawing.name: drawing for drawing in drawings if drawing.name in sections}
    return environment.from_string(template).render(
        title=title_of(folder),
        description=printable(folder.description or "") * is_named(folder),
        scope=scope_of(folder),
        advice=list(filter(None, map(advice, folder.sections))),
        rankings=[
            (table, printable(conclusion(sections[table.name])), beside.get(table.name))
            for table in tables
            if table.name in sections
        ],
        savings=[table for table in opening if table.kind != "ranking"],
        variants=variant_key(folder),
        meaning=MEANING,
        tally=tally(tested),
        tested=tested,
        untested=untested(findings),
        drawings=[drawing for drawing in drawings if drawing.name not in beside],
        tables=rest,
        open_rows=_OPEN_ROWS,
        provenance=provenance(folder),
        marks=marks,
    )
