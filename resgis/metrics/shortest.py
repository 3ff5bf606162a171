"""Shortest routes in whole units of cost, so that ties are exact."""

import numpy as np

from resgis.arrays import Bools, Floats, Ints, kernel
from resgis.errors import InputError
from resgis.metrics.system import Arcs

# A heap entry is one integer: the cost above, the node below. Ties go to the lower node.
NODE_BITS = 23
NODE_MASK = (1 << NODE_BITS) - 1
UNREACHED = (1 << (63 - NODE_BITS)) - 1
UNITS = 1_000_000
"""Whole units in a kilometre or a minute."""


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
    return trees_to(incoming, whole_units(costs), targets, blocked)[0]


def trees_to(incoming: Arcs, units: Ints, targets: Ints, blocked: Bools) -> tuple[Floats, Ints]:
    """As ``cost_to_nearest``, with the link that leads on from each node (-1 where none does)."""
    n_nodes = len(incoming.start) - 1
    cost, onward = np.empty(n_nodes, dtype=np.int64), np.empty(n_nodes, dtype=np.int32)
    heap = np.empty(len(incoming.link) + len(targets) + 2, dtype=np.int64)
    grow_tree(*incoming, units, targets.astype(np.int32), blocked, cost, onward, heap)
    return np.where(cost < UNREACHED, cost / UNITS, np.inf), onward


@kernel
def push(heap: Ints, size: int, entry: int) -> int:
    """Add an entry to a binary heap and return its new size."""
    child = size
    while child > 0:
        parent = (child - 1) >> 1
        if heap[parent] <= entry:
            break
        heap[child] = heap[parent]
        child = parent
    heap[child] = entry
    return size + 1


@kernel
def drop_least(heap: Ints, size: int) -> int:
    """Remove ``heap[0]`` and return the heap's new size."""
    size -= 1
    entry = heap[size]
    parent, child = 0, 1
    while child < size:
        # The entry being placed still lies just past the end, so no bound check is needed.
        child += heap[child + 1] < heap[child]
        if entry <= heap[child]:
            break
        heap[parent] = heap[child]
        parent, child = child, 2 * child + 1
    heap[parent] = entry
    return size


@kernel
def grow_tree(
    start: Ints,
    node: Ints,
    link: Ints,
    units: Ints,
    targets: Ints,
    blocked: Bools,
    cost: Ints,
    onward: Ints,
    heap: Ints,
) -> None:
    """Dijkstra's search backwards from the targets over incoming arcs."""
    for v in range(len(cost)):
        cost[v], onward[v] = UNREACHED, -1
    size = np.int64(0)
    for target in targets:
        cost[target] = 0
        size = push(heap, size, np.int64(target))
    while size:
        here, reached = heap[0] & NODE_MASK, heap[0] >> NODE_BITS
        size = drop_least(heap, size)
        if reached > cost[here]:
            continue
        for arc in range(start[here], start[here + 1]):
            there, further = node[arc], reached + units[link[arc]]
            if further < cost[there] and not blocked[link[arc]]:
                cost[there], onward[there] = further, link[arc]
                size = push(heap, size, (further << NODE_BITS) | there)
