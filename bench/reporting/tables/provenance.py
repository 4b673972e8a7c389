"""What was run, on what, with which versions, and each variant spelt out."""

from collections import Counter
from collections.abc import Iterable

from bench.basics.text import grouped, listed
from bench.reporting.folder import Folder
from bench.reporting.table import Cell, Column, Table
from bench.storage.records import Record
from cases.errors import InputError
from cases.offers import Offers
from formulations import get_variant

PROBLEMS = {
    None: "an approximation",
    Offers.HYBRID: "hybrid offers",
    Offers.TRANSITION_COSTS: "start costs on transitions",
    Offers.CONFIGURATION_LIMITS: "minimum times on configurations",
    Offers.CONFIGURATION: "configuration offers",
    Offers.CONFIGURATION_AND_STOPS: "configuration offers with stop costs",
}


def provenance(folder: Folder) -> list[Table]:
    if not folder.records:
        return []
    cases = {}
    for contest in folder.contests:
        about = contest.summary
        counts = (about.horizon, about.regular_units, len(about.plants)) if about else "–––"
        source = about.source if about else None
        cases[contest.case] = [contest.label, contest.records[0].case_hash, source or "–", *counts]
    settings = []
    for section in folder.sections:
        records = [record for contest in section.contests for record in contest.records]
        machines = [record.machine for record in records]
        days = sorted(record.finished[:10] for record in records)
        settings.append(
            [
                section.label,
                listed(f"{r.spec.engine} {r.solver_version or '(not installed)'}" for r in records),
                listed(f"{k} = {v}" for r in records for k, v in r.spec.options.items()) or "none",
                listed(sorted({record.spec.seed for record in records})),
                listed(f"{m.processor}, {m.cores} cores, {m.system}" for m in machines),
                listed(f"{name} {number}" for m in machines for name, number in m.versions.items()),
                " to ".join(dict.fromkeys((days[0], days[-1]))),
            ]
        )
    case_titles = ["Case", "Hash", "Source", "Hours", "Regular units", "Plants"]
    setting_titles = ["Setting", "Solver", "Options", "Seeds", "Machine", "Software", "Run on"]
    plugins = Counter(item for record in folder.records for item in record.plugins.items())
    loaded = [[name, digest, runs] for (name, digest), runs in plugins.items()]
    return [
        _table("cases", "Cases", case_titles, cases.values()),
        _table("settings", "Solvers and machines", setting_titles, settings),
        *[_table("plugins", "Plugins", ["Plugin", "Hash", "Runs"], loaded)] * bool(loaded),
    ]


def _table(name: str, title: str, titles: list[str], rows: Iterable[Iterable[object]]) -> Table:
    cells = [[Cell(str(value)) for value in row] for row in rows]
    return Table(name, title, {}, len(titles), [Column(text) for text in titles], cells)


def variant_key(folder: Folder) -> Table | None:
    rows = []
    for name, records in grouped(folder.records, lambda record: record.spec.formulation).items():
        description = folder.variant_descriptions.get(name) or _described(name, records)
        rows.append([Cell(name), Cell(description), Cell(PROBLEMS[folder.problems[name]])])
    columns = [*map(Column, ("Model", "What it is", "Problem"))]
    return Table("variants", "The variants", {}, 3, columns, rows) if rows else None


def _described(name: str, records: list[Record]) -> str:
    """For a folder that stores no description."""
    try:
        return get_variant(name).description or "no description was given"
    except InputError:
        plugins = listed(plugin for record in records for plugin in record.plugins)
        return f"not built in; it ran with the plugins {plugins}" if plugins else "not built in"
