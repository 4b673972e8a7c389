"""A failing schedule in a few lines, with all that may be the cause."""

from collections.abc import Iterable, Iterator, Sequence

from bench.checking.cutting_rows import BrokenRow
from cases import Case, Schedule

_IN_THE_FIRST_LINE = ("on", "configuration", "power")
_MOST_ROWS = 8


def schedule_lines(case: Case, schedule: Schedule) -> Iterator[str]:
    """Each unit's course from its initial state, then each of its other series that is not 0."""
    for kind, units in case.units_by_kind().items():
        for name, entry in getattr(schedule, kind).items():
            offer, series = dict(units[name]), dict(entry)
            if "configuration" in series:
                steps = zip(entry.configuration, entry.power, strict=True)
                start = f"{offer['configuration_t0']} {offer['power_output_t0']:g} MW"
                yield f"{name}: {start}" + "".join(f" -> {c} {mw:g} MW" for c, mw in steps)
            elif "on" in series:
                on, power = (
                    [offer["unit_on_t0"], *entry.on],
                    [offer["power_output_t0"], *entry.power],
                )
                yield f"{name}: " + " -> ".join(map(_state, on, power))
            else:
                yield f"{name}: {_figures(series['power'])} MW" if "power" in series else f"{name}:"
            products = {f"reserve of {key}": mw for key, mw in series.pop("products", {}).items()}
            for key, values in (series | products).items():
                if key not in _IN_THE_FIRST_LINE and any(values):
                    yield f"  {key}: {_figures(values)} {'MWh' if key == 'energy' else 'MW'}"
    for bus, values in schedule.imbalance.items():
        yield f"imbalance at {bus}: {_figures(values)} MW"


def row_lines(rows: Sequence[BrokenRow]) -> Iterator[str]:
    """Each row that cuts the schedule off, and under it its terms with their columns' values."""
    for row in rows[:_MOST_ROWS]:
        yield f"Cut off by {row.name}: it is {row.value:g}, and must be {row.sense} {row.limit:g}."
        for column, (coefficient, value) in row.terms.items():
            yield f"  {coefficient:+g} {column} [{value:g}]"
    if rest := rows[_MOST_ROWS:]:
        yield f"And by {', '.join(row.name for row in rest)}."


def _state(on: int, mw: float) -> str:
    return f"{mw:g} MW" if on else f"off, {mw:g} MW" if mw else "off"


def _figures(values: Iterable[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)
