"""The suites' designs. In the first, each pair of traits meets in every way equally often."""

from typing import NamedTuple


class Traits(NamedTuple):
    """What sets one case of the suite apart. Each value reads as a kind of case."""

    fleet: str
    shape: str
    load: str
    initial_state: str
    ramps: str
    start_costs: str
    transition_tiers: str
    network: str


_THREE_LEVELS = (
    ("small fleet", "medium fleet", "large fleet"),
    ("complete plants", "aggregate plants", "duct burners"),
    ("two peaks", "summer sun", "deep solar dip"),
    ("all off at first", "half on at first", "all on at first"),
    ("slow ramps", "medium ramps", "fast ramps"),
    ("cheap starts", "medium starts", "dear starts"),
)
_TIERS = ("one transition tier", "three transition tiers")
_NETWORKS = ("no network", "network")
# A difference matrix: any two columns differ by 0, 1 and 2 (mod 3) in four rows each. Adding 0, 1
# and 2 to each row therefore gives an orthogonal array, whatever else is set row by row.
_ROWS = "020121 012021 010212 001122 011220 000000 012102 021201 022110 002211 000000 021012"

DESIGN: dict[str, Traits] = {
    f"suite-{3 * number + shift + 1:02}": Traits._make(
        [
            *(of[(int(digit) + shift) % 3] for of, digit in zip(_THREE_LEVELS, row, strict=True)),
            _TIERS[number % 2],
            _NETWORKS[number // 2 % 2],
        ]
    )
    for number, row in enumerate(_ROWS.split())
    for shift in range(3)
}
# The first 30 hold each level of each trait equally often.
SECOND_DESIGN: dict[str, Traits] = {
    name.replace("suite", "suite2"): traits._replace(network=_NETWORKS[0])
    for name, traits in list(DESIGN.items())[:30]
}
GROUPS = {"suite": DESIGN, "suite2": SECOND_DESIGN}
TRAITS = DESIGN | SECOND_DESIGN
