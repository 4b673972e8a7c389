"""Which tables a folder gets, and in what order."""

from bench.reporting.folder import Folder, grouped
from bench.reporting.paper import paper_tables
from bench.reporting.table import Table
from bench.reporting.tables.bounds import integrality_gaps, lp_bounds
from bench.reporting.tables.costs import cost_comparison, market_results
from bench.reporting.tables.hull import hull_distances
from bench.reporting.tables.models import model_sizes
from bench.reporting.tables.schedules import configuration_status
from bench.reporting.tables.speed import speed_summary
from bench.reporting.tables.times import formulation_comparison, solver_times


def all_tables(folder: Folder, *, with_paper: bool) -> list[Table]:
    """A setting in which no run has a result gets only the tables that say why."""
    measured = [section for section in folder.sections if section.has_results]
    by_method = grouped(folder.sections, lambda section: section.setting.method)
    numbered = [
        *filter(None, map(configuration_status, measured)),
        *map(cost_comparison, measured),
        *solver_times(folder),
        *map(formulation_comparison, folder.sections),
        *map(integrality_gaps, measured),
        *map(market_results, measured),
        *(paper_tables() if with_paper else []),
    ]
    return [
        *sorted(numbered, key=lambda table: table.name.partition(".")[0]),
        *filter(None, map(model_sizes, by_method.values())),
        *map(lp_bounds, measured),
        *filter(None, [hull_distances(folder)]),
        *map(speed_summary, measured),
    ]
