"""Which buses hang together, and which lines alone hold them together."""

from collections.abc import Iterator
from typing import NamedTuple

from cases.model import Network


class Topology(NamedTuple):
    """`island` names each bus's island by its first bus. Losing one of `bridges` splits one."""

    island: dict[str, str]
    bridges: set[str]


def topology(network: Network) -> Topology:
    """One depth-first search (Tarjan's), without recursion since a feeder can be long."""
    links: dict[str, list[tuple[str, str]]] = {bus: [] for bus in network.buses}
    for name, line in network.lines.items():
        links[line.from_bus].append((name, line.to_bus))
        links[line.to_bus].append((name, line.from_bus))
    found = Topology({}, set())
    visited_at: dict[str, int] = {}
    reaches_back_to: dict[str, int] = {}
    path: list[tuple[str, str | None, Iterator[tuple[str, str]]]] = []

    def enter(bus: str, via: str | None, root: str) -> None:
        visited_at[bus] = reaches_back_to[bus] = len(visited_at)
        found.island[bus] = root
        path.append((bus, via, iter(links[bus])))

    for root in network.buses:
        if root not in visited_at:
            enter(root, None, root)
        while path:
            bus, via, onward = path[-1]
            for name, other in onward:
                if other not in visited_at:
                    enter(other, name, root)
                    break
                if name != via:
                    reaches_back_to[bus] = min(reaches_back_to[bus], visited_at[other])
            else:
                path.pop()
                if via is not None:
                    parent = path[-1][0]
                    reaches_back_to[parent] = min(reaches_back_to[parent], reaches_back_to[bus])
                    if reaches_back_to[bus] > visited_at[parent]:
                        found.bridges.add(via)
    return found
