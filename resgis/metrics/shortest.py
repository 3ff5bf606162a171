"""Shortest routes in whole units of cost, so that ties are exact."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from resgis.arrays import Bools, Floats, Int, Ints, kernel
from resgis.errors import InputError
from resgis.metrics.system import Arcs

# A heap entry is one integer: the cost above, the node below. Ties go to the lower node.
NODE_BITS = 23
NODE_MASK = (1 << NODE_BITS) - 1
UNREACHED = (1 << (63 - NODE_BITS)) - 1
_ONE = np.uint64(1)
UNITS = 1_000_000
"""Whole units in a kilometre or a minute."""


class Graph(NamedTuple):
    """Arcs with their costs. Unsigned positions spare the kernels a check for negative ones."""

    start: NDArray[np.uint32]
    node: NDArray[np.uint32]
    link: NDArray[np.uint32]
    units: Ints


def weighted(arcs: Arcs, costs: Floats) -> Graph:
    """The arcs, each with its link's cost."""
    start, node, link = (array.astype(np.uint32) for array in arcs)
    return Graph(start, node, link, whole_units(costs)[arcs.link])


def whole_units(costs: Floats) -> Ints:
    """Link lengths or times as positive integers."""
    units = np.maximum(np.rint(costs * UNITS), 1)
    # A route plus its estimate uses no link more than twice, and few routes have 100,000 links.
    if not 2 * np.sort(units)[-100_000:].sum() < UNREACHED or 2 * len(units) > NODE_MASK:
        raise InputError(
            f"The network is too large: its links add up to {costs.sum():,.0f} km or minutes. "
            "Check that lengths are in kilometres."
        )
    return units.astype(np.int64)


def cost_to_nearest(incoming: Arcs, costs: Floats, targets: Ints, blocked: Bools) -> Floats:
    """The cost from every node to its nearest target; infinite where none can be reached."""
    return trees_to(weighted(incoming, costs), targets, blocked)[0]


def trees_to(incoming: Graph, targets: Ints, blocked: Bools) -> tuple[Floats, Ints]:
    """As ``cost_to_nearest``, with the link that leads on from each node (-1 where none does)."""
    n_nodes = len(incoming.start) - 1
    cost, onward = np.empty(n_nodes, dtype=np.int64), np.empty(n_nodes, dtype=np.int32)
    heap = np.empty(len(incoming.link) + len(targets) + 2, dtype=np.int64)
    grow_tree(incoming, targets.astype(np.int32), blocked, cost, onward, heap)
    return np.where(cost < UNREACHED, cost / UNITS, np.inf), onward


@kernel
def push(heap: Ints, size: Int, entry: Int) -> Int:
    """Add an entry to a binary heap and return its new size."""
    child = np.uint64(size)
    while child:
        parent = (child - _ONE) >> _ONE
        if heap[parent] <= entry:
            break
        heap[child] = heap[parent]
        child = parent
    heap[child] = entry
    return size + 1


@kernel
def drop_least(heap: Ints, size: Int) -> Int:
    """Remove ``heap[0]`` and return the heap's new size."""
    last = np.uint64(size - 1)
    # The hole sinks to the bottom without a guess for the processor to miss; the entry then rises.
    parent, child = np.uint64(0), _ONE
    while child < last:
        child += np.uint64(heap[child + _ONE] < heap[child])
        heap[parent] = heap[child]
        parent, child = child, child + child + _ONE
    push(heap, np.int64(parent), heap[last])
    return size - 1


@kernel
def grow_tree(
    incoming: Graph,
    targets: Ints,
    blocked: Bools,
    cost: Ints,
    onward: Ints,
    heap: Ints,
) -> None:
    """Dijkstra's search backwards from the targets over incoming arcs."""
    start, node, link, units = incoming
    for v in range(len(cost)):
        cost[v], onward[v] = UNREACHED, -1
    size: Int = np.int64(0)
    for target in targets:
        cost[target] = 0
        size = push(heap, size, np.int64(target))
    while size:
        here, reached = heap[0] & NODE_MASK, heap[0] >> NODE_BITS
        size = drop_least(heap, size)
        if reached > cost[here]:
            continue
        for arc in range(start[here], start[here + 1]):
            there, further = node[arc], reached + units[arc]
            if further < cost[there] and not blocked[link[arc]]:
                cost[there], onward[there] = further, link[arc]
                size = push(heap, size, (further << NODE_BITS) | there)
