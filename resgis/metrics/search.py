"""The compiled search for independent pathways."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from resgis.arrays import Bools, Ints, kernel
from resgis.metrics.shortest import (
    NODE_BITS,
    NODE_MASK,
    UNREACHED,
    drop_least,
    grow_tree,
    push,
    whole_units,
)
from resgis.metrics.system import Arcs, System

# Each subset of this many of a target's entrances gets a tree of its own to guide the search.
_GUIDED_ENTRANCES = 5


class Routes(NamedTuple):
    """Pathways to one target: origin i has ``counts[i]`` of them, in the order found.

    Pathway p uses ``links[start[p]:start[p + 1]]``, from the origin onward.
    """

    counts: Ints
    start: Ints
    links: Ints


@dataclass(frozen=True)
class Search:
    """A network made ready for the search."""

    outgoing: Arcs
    incoming: Arcs
    units: Ints
    ends: Ints
    closed: Bools

    @classmethod
    def on(cls, system: System, closed_links: Bools | None = None) -> "Search":
        closed = np.zeros(len(system.tail), dtype=bool) if closed_links is None else closed_links
        # One end of a link XOR this gives the other.
        ends = (system.tail ^ system.head).astype(np.int32)
        return cls(system.outgoing, system.incoming, whole_units(system.length_km), ends, closed)

    def routes(self, origins: Ints, target: int) -> Routes:
        """From each origin take the shortest route, remove its links, and repeat."""
        network = *self.outgoing, *self.incoming, self.units, self.ends, self.closed.copy()
        return Routes(*_routes_to(*network, origins.astype(np.int32), int(target)))


@kernel
def _routes_to(
    out_start: Ints,
    out_node: Ints,
    out_link: Ints,
    in_start: Ints,
    in_node: Ints,
    in_link: Ints,
    units: Ints,
    ends: Ints,
    blocked: Bools,
    origins: Ints,
    target: int,
) -> tuple[Ints, Ints, Ints]:
    n_nodes = len(out_start) - 1
    entrances = in_link[in_start[target] : in_start[target + 1]]
    guided = min(len(entrances), _GUIDED_ENTRANCES)
    estimates = np.empty((1 << guided, n_nodes), dtype=np.int64)
    onward = np.empty((1 << guided, n_nodes), dtype=np.int32)
    grown = np.zeros(1 << guided, dtype=np.int64)
    closed = blocked.copy()
    targets = np.empty(1, dtype=np.int32)
    targets[0] = target
    heap = np.empty(len(out_link) + 3, dtype=np.int64)
    work = np.zeros((5, n_nodes), dtype=np.int64)

    counts = np.zeros(len(origins), dtype=np.int64)
    start = np.zeros(len(origins) * len(entrances) + 1, dtype=np.int64)
    links = np.empty(64 * len(origins), dtype=np.int32)
    found, stamp = 0, np.int64(0)
    for i in range(len(origins)):
        origin, first = np.int64(origins[i]), found
        if start[found] + len(units) > len(links):
            longer = np.empty(2 * len(links) + len(units), dtype=np.int32)
            for k in range(start[found]):
                longer[k] = links[k]
            links = longer
        while origin != target and counts[i] < len(entrances):
            taken = 0
            for k in range(guided):
                taken |= np.int64(blocked[entrances[k]] != closed[entrances[k]]) << k
            if not grown[taken]:
                grown[taken] = 1
                shut = closed.copy()
                for k in range(guided):
                    shut[entrances[k]] = blocked[entrances[k]]
                grow_tree(
                    in_start, in_node, in_link, units, targets, shut,
                    estimates[taken], onward[taken], heap,
                )  # fmt: skip
            if estimates[taken, origin] == UNREACHED:
                break
            end = start[found]
            if counts[i] == 0:
                here = origin
                while here != target:
                    links[end] = onward[0, here]
                    here ^= ends[links[end]]
                    end += 1
            else:
                stamp += 1
                if not _a_star(
                    out_start, out_node, out_link, in_start, in_node, in_link, units, blocked,
                    estimates[taken], origin, target, stamp, work, heap,
                ):  # fmt: skip
                    break
                here, came_by = target, work[1]
                while here != origin:
                    links[end] = came_by[here]
                    here ^= ends[links[end]]
                    end += 1
                for k in range((end - start[found]) // 2):
                    a, b = start[found] + k, end - 1 - k
                    links[a], links[b] = links[b], links[a]
            for k in range(start[found], end):
                blocked[links[k]] = True
            counts[i] += 1
            found += 1
            start[found] = end
        for k in range(start[first], start[found]):
            blocked[links[k]] = False
    return counts, start[: found + 1], links[: start[found]]


@kernel
def _a_star(
    out_start: Ints,
    out_node: Ints,
    out_link: Ints,
    in_start: Ints,
    in_node: Ints,
    in_link: Ints,
    units: Ints,
    blocked: Bools,
    estimate: Ints,
    origin: int,
    target: int,
    stamp: int,
    work: Ints,
    heap: Ints,
) -> bool:
    """Whether a route is left. If so, ``work[1]`` holds the link by which it came to each node."""
    cost, came_by, seen, flooded, flood = work[0], work[1], work[2], work[3], work[4]
    cost[origin], seen[origin] = 0, stamp
    flooded[target], flood[0] = stamp, target
    flood_next, flood_end, flooding = 0, 1, True
    size, entry = np.int64(0), (estimate[origin] << NODE_BITS) | origin
    while True:
        here = entry & NODE_MASK
        if here == target:
            return True
        # Flooding back from the target finds out early when it is walled in.
        if flooding:
            if flood_next == flood_end:
                return False
            edge = flood[flood_next]
            flood_next += 1
            flooding = seen[edge] != stamp
            for arc in range(in_start[edge], in_start[edge + 1]):
                if flooded[in_node[arc]] != stamp and not blocked[in_link[arc]]:
                    flooded[in_node[arc]] = stamp
                    flood[flood_end] = in_node[arc]
                    flood_end += 1
        total, entry = entry >> NODE_BITS, -1
        if total == cost[here] + estimate[here]:
            for arc in range(out_start[here], out_start[here + 1]):
                there, link = out_node[arc], out_link[arc]
                further = cost[here] + units[link]
                if blocked[link] or (seen[there] == stamp and further >= cost[there]):
                    continue
                if estimate[there] == UNREACHED:
                    continue
                cost[there], came_by[there], seen[there] = further, link, stamp
                candidate = ((further + estimate[there]) << NODE_BITS) | there
                # A step that loses nothing is next anyway, so it skips the heap.
                if entry < 0 and further + estimate[there] == total:
                    entry = candidate
                else:
                    size = push(heap, size, candidate)
        if entry < 0:
            if size == 0:
                return False
            entry = heap[0]
            size = drop_least(heap, size)
