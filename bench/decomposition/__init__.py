"""Decomposition by price: the convex-hull bound, and the preparation of the `priced` method."""

from bench.decomposition.hull import hull_bound
from bench.decomposition.hull_file import HullBound, HullFile

__all__ = ["HullBound", "HullFile", "hull_bound"]
