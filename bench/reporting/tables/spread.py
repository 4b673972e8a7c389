"""What a run's time owes to its case, its seed and the machine."""

import math

from bench.basics.gaps import format_gap
from bench.basics.text import factor, fixed
from bench.reporting.folder import Section
from bench.reporting.ranking import ranked_gap
from bench.reporting.table import Cell, Column, Table
from bench.reporting.tables import cells
from bench.statistics import SHIFTS
from bench.statistics.censoring import Run
from bench.statistics.spread import LogTime, spread


def time_spread(section: Section) -> Table | None:
    gap, rows = ranked_gap(section.pool), []
    sections = section.contests[0].folder.sections
    for name in section.pool.models:
        own = section.pool.sample(name, gap).legal
        made = set(map(_computation, own))
        others = (
            run for s in sections if s is not section for run in s.pool.sample(name, gap).legal
        )
        repeats = [run for run in others if run.solved and _computation(run) in made]
        found = spread(
            LogTime(run.case, run.record.spec.seed, math.log(time.value + SHIFTS["time"]))
            for run in (*own, *repeats)
            if (time := run.read("time"))
        )
        if found and (total := sum(filter(None, found))):
            factors = (cells.number(v, lambda v: factor(math.exp(math.sqrt(v)))) for v in found)
            shares = (None if v is None else 100 * v / total for v in found)
            percents = (cells.number(share, lambda share: fixed(share, 0)) for share in shares)
            rows.append([Cell(name), *factors, *percents])
    if not rows:
        return None
    groups = ("Typical factor", "Share of the variance (%)")
    return cells.section_table(
        section,
        ("spread", f"The spread of the time to {format_gap(gap)}"),
        ["Model"],
        [Column(title, group) for group in groups for title in ("Case", "Seed", "Machine")],
        rows,
        [
            "A factor is one standard deviation of the log time. The machine's part is from runs "
            "that a second solver label repeats; without them, the seed's includes it. Unsolved "
            "runs count at the limit, which understates the spread."
        ],
    )


def _computation(run: Run) -> tuple[object, ...]:
    """All that decides what the solver does, and on which processor."""
    record = run.record
    spec = record.spec.model_dump_json(exclude={"solver"})
    return spec, record.model_hash, record.solver_version, record.machine.processor
