"""The stored form of convex-hull bounds: `hull.json` in a results folder."""

from pathlib import Path
from typing import Literal

from cases.files import parse, write_atomically
from cases.json_text import read_json
from cases.model import Data
from cases.offers import Offers

FILE_NAME = "hull.json"
# Below this relative distance from the baseline to the hull, there is no share to speak of.
NO_DISTANCE = 1e-7


class HullBound(Data):
    """The convex-hull bound of one case and kind of offers, which lies from `bound` to `upper`.

    `lp_bounds` holds the plain LP bound of each variant that clears those offers.
    """

    case: str
    case_hash: str
    synthetic: bool
    offers: Offers
    bound: float
    upper: float
    lp_bounds: dict[str, float]

    def closed(self, formulation: str, baseline: str = "F-1") -> float | None:
        """The share of the baseline's distance from the hull that a variant closes."""
        base = self.lp_bounds.get(baseline)
        if base is None or self.upper - base <= NO_DISTANCE * abs(self.upper):
            return None
        return (self.lp_bounds[formulation] - base) / (self.upper - base)


class HullFile(Data):
    """All the convex-hull bounds of a results folder."""

    format_version: Literal[1] = 1
    bounds: list[HullBound] = []

    @classmethod
    def read(cls, folder: Path) -> "HullFile":
        """The folder's bounds; none if it has no such file."""
        path = folder / FILE_NAME
        return parse(cls, read_json(path), str(path)) if path.exists() else cls()

    def with_bound(self, new: HullBound) -> "HullFile":
        """`new` replaces that of its case and offers, whose other variants stay if the case did."""
        kept = []
        for old in self.bounds:
            if (old.case, old.offers) != (new.case, new.offers):
                kept.append(old)
            elif old.case_hash == new.case_hash:
                new = new.model_copy(update={"lp_bounds": old.lp_bounds | new.lp_bounds})
        return HullFile(bounds=[*kept, new])

    def write(self, folder: Path) -> None:
        write_atomically(folder / FILE_NAME, (self.model_dump_json(indent=1) + "\n").encode())
