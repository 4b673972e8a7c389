"""Which tables a folder gets, and in what order."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from bench.basics.derived import HEADING
from bench.basics.text import grouped, listed, printable
from bench.reporting.folder import Folder, Section
from bench.reporting.paper import other_name, paper_tables
from bench.reporting.table import Table
from bench.reporting.tables.bounds import hull_distances, integrality_gaps, lp_bounds
from bench.reporting.tables.costs import cost_comparison, market_results
from bench.reporting.tables.models import model_sizes, solver_view
from bench.reporting.tables.ranking import ranking_table
from bench.reporting.tables.savings import step_savings
from bench.reporting.tables.schedules import configuration_status
from bench.reporting.tables.speed import by_case, by_kind, speed_summary
from bench.reporting.tables.spread import time_spread
from bench.reporting.tables.times import formulation_comparison, solver_times
from bench.reporting.tables.uplift import uplift_tables
from bench.storage.best_known import bracket_of
from cases.offers import Offers


def all_tables(folder: Folder, *, with_paper: bool) -> list[Table]:
    """A setting in which no run has a result gets only the tables that say why."""
    measured = [section for section in folder.sections if section.has_results]
    barren = [section for section in folder.sections if not section.has_results]
    by_method = grouped(folder.sections, lambda section: section.setting.method).values()

    def each(make: Callable[[Section], Table | None], sections: list[Section]) -> Iterator[Table]:
        for section in sections:
            yield from _owning_up(make(section), [section])

    numbered = [
        *each(configuration_status, measured),
        *each(cost_comparison, measured),
        *(t for table in solver_times(folder) for t in _owning_up(table, folder.sections)),
        *each(formulation_comparison, folder.sections),
        *each(integrality_gaps, measured),
        *each(market_results, measured),
        *(paper_tables() if with_paper else []),
    ]
    if not (with_paper or folder.of_paper):
        numbered = [replace(table, title=table.unnumbered_title) for table in numbered]
    return [
        *each(ranking_table, measured + barren),
        *_owning_up(step_savings(folder), folder.sections),
        *uplift_tables(folder),
        *each(by_kind, measured),
        *each(by_case, measured),
        *each(time_spread, measured),
        *sorted(numbered, key=lambda table: table.kind),
        *(t for sections in by_method for t in _owning_up(model_sizes(sections), sections)),
        *each(lp_bounds, measured),
        *_owning_up(hull_distances(folder), folder.sections),
        *each(solver_view, measured),
        *each(speed_summary, measured),
    ]


def _owning_up(table: Table | None, sections: list[Section]) -> list[Table]:
    """The table, if there is one, with what was derived for it and the variants that it lacks."""
    if table is None:
        return []
    shown = {text for column in table.columns for text in (column.title, column.group)}
    shown |= {cell.text for row in table.rows for cell in row[: table.keys]}
    # A name may stand in parentheses, or before a unit.
    shown |= {text.removesuffix(" (s)") for text in shown} | {text[1:-1] for text in shown}
    if table.kind == "savings":
        # Its row "hybrid" stands for all of these.
        records = (r for section in sections for c in section.contests for r in c.records)
        sound = (r for r in records if r.offers is Offers.HYBRID and bracket_of(r.outcome).cost)
        shown |= {printable(record.spec.formulation) for record in sound}
    models = [name for section in sections for name in section.pool.models]
    absent = [name for name in models if not {printable(name), other_name(name)} & shown]
    if contests := [contest for section in sections for contest in section.contests]:
        present = (name for name in models if name not in absent)
        if derived := contests[0].folder.derived_for(present, (c.case for c in contests)):
            table = replace(table, context={**table.context, HEADING: derived})
    note = f"No row or column here for: {listed(absent)}. The ranking has every variant."
    return [replace(table, notes=[note, *table.notes]) if absent else table]
