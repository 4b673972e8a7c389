"""Whose relaxation the distance to the hull is due to.

An owner's gap at some prices is its best legal schedule's cost less its best relaxed one's. By weak
duality the gaps add up to at most the distance at the LP's prices, and to at least the distance at
the hull's. So one weight, the same for all owners, makes the two add up to the distance itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bench.decomposition.pricing import MilpPricer
from bench.solvers.base import submodel
from bench.tightness.bounds import Prices, priced_cost
from cases.model import Data
from formulations import Problem
from formulations.ir import Ints, Model, Owner

HALF_A_CENT = 0.005


class Share(Data):
    """An owner's `dollars` of the distance, which lie between its gaps at the two sets of prices.

    With its hull alone the bound gains at least the first. Without it, it loses at most the second.
    """

    kind: str
    name: str
    dollars: float
    at_lp_prices: float
    at_hull_prices: float


class OwnBlock(NamedTuple):
    """An owner's own rows and columns, and the places of those columns in the whole model."""

    model: Model
    columns: Ints


def block_of(model: Model, owner: Owner) -> OwnBlock:
    index = model.owners.index(owner)
    columns = np.flatnonzero(model.column_owner == index)
    return OwnBlock(submodel(model, np.flatnonzero(model.row_owner == index), columns), columns)


def share_out(
    distance: float,
    problem: Problem,
    legal: Problem,
    owners: Sequence[Owner],
    prices: tuple[Prices, Prices],
) -> list[Share]:
    """Those of the owners with a gap, the largest first. `prices` are the LP's and the hull's."""
    gaps = np.zeros((len(owners), 2))
    for one, sign in ((legal, 1), (problem, -1)):
        costs = [priced_cost(one, each) for each in prices]
        for k, owner in enumerate(owners):
            block = block_of(one.model, owner)
            if len(block.columns):
                pricer = MilpPricer(block.model)
                least = [pricer.minimise(c[block.columns], exact=sign > 0)[1] for c in costs]
                gaps[k] += sign * np.array(least)
    low, high = gaps.sum(axis=0)
    weight = float(np.clip((distance - low) / (high - low), 0, 1)) if high > low else 1.0
    shares = [
        Share(
            kind=owner.kind,
            name=owner.name,
            dollars=at_lp + weight * (at_hull - at_lp),
            at_lp_prices=at_lp,
            at_hull_prices=at_hull,
        )
        for owner, (at_lp, at_hull) in zip(owners, gaps.tolist(), strict=True)
        if max(abs(at_lp), abs(at_hull)) >= HALF_A_CENT
    ]
    return sorted(shares, key=lambda share: -share.dollars)
