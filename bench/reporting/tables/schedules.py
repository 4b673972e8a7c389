"""Table III: the hourly configuration of one plant."""

from bench.reporting.folder import Contest, Section
from bench.reporting.table import Cell, Column, Table
from bench.reporting.tables import cells

_HOURS_PER_COLUMN = 12
_PAPER_BUS = "49"


def paths(contest: Contest, plant: str) -> dict[str, list[str]]:
    """A plant's hours in the cheapest run of each of the compared variants that has them."""
    proofs = {name: contest.sample(name).proof for name in contest.pair_or_all("CFBM", "F-1")}
    return {
        name: path
        for name, proof in proofs.items()
        if proof and (path := proof.run.outcome.configurations.get(plant))
    }


def featured_plant(contest: Contest) -> str | None:
    """The paper's plant on 118 buses; elsewhere, the one on which the variants differ most."""
    plants = contest.summary.plants if contest.summary else {}

    def interest(name: str) -> tuple[bool, int, int]:
        found = paths(contest, name).values()
        disagreements = sum(len(set(hour)) > 1 for hour in zip(*found, strict=False))
        visited = len({state for path in found for state in path})
        is_papers = contest.case.startswith("ieee118") and plants[name].bus == _PAPER_BUS
        return is_papers, disagreements, visited

    return max((name for name in plants if paths(contest, name)), key=interest, default=None)


def configuration_status(section: Section) -> Table | None:
    shown = [(c, c.summary, plant) for c in section.contests if (plant := featured_plant(c))]
    if not shown:
        return None
    hours = max(summary.hours for _, summary, _ in shown if summary)
    starts = range(0, hours, _HOURS_PER_COLUMN)
    rows = []
    for contest, summary, plant in shown:
        assert summary is not None
        numbers = {name: str(n) for n, name in enumerate(summary.plants[plant].configurations, 1)}
        width = len(str(len(numbers)))
        legend = ", ".join(f"{digit} = {name}" for name, digit in numbers.items())
        case = Cell(contest.label, (f"Plant {plant}: {legend}.",))
        for variant, path in paths(contest, plant).items():
            sample = contest.sample(variant)
            digits = [numbers.get(state, "?").rjust(width) for state in path]
            name = cells.fenced(sample, cells.model(contest, variant))
            notes = (*cells.objective(sample).notes, *cells.true_cost(sample).notes)
            blocks = (Cell(" ".join(digits[t : t + _HOURS_PER_COLUMN])) for t in starts)
            rows.append([case, name.noting(*notes), *blocks])
    contests = [contest for contest, _, _ in shown]
    return cells.section_table(
        section,
        ("table-3", "Table III. Configuration status of one plant"),
        ["Case", "Model"],
        [Column(f"Hours {t + 1}-{min(t + _HOURS_PER_COLUMN, hours)}") for t in starts],
        rows,
        [
            cells.seeds_note(contests, "Each row is from the seed with the cheapest schedule"),
            *cells.case_notes(contests),
        ],
    )
