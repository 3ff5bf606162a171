"""Roads, bridges and places as plain arrays, which is all that metrics and stages see."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from resgis.arrays import Bools, Floats, Ints


class Arcs(NamedTuple):
    """The ways out of (or into) each node: those of node v are ``start[v]:start[v + 1]``."""

    start: Ints
    node: Ints
    link: Ints


@dataclass(frozen=True)
class System:
    """A road network with its bridges, places and facilities, numbered from zero.

    Link l runs from node ``tail[l]`` to ``head[l]`` and needs the bridges
    ``link_bridges[link_start[l]:link_start[l + 1]]``. Several places may share a node.
    Without population figures, ``population`` is 1 for each place and ``has_population`` is False.
    """

    n_nodes: int
    link_ids: tuple[str, ...]
    tail: Ints
    head: Ints
    oneway: Bools
    length_km: Floats
    minutes: Floats
    adt: Floats
    bridge_ids: tuple[str, ...]
    link_start: Ints
    link_bridges: Ints
    place_ids: tuple[str, ...]
    place_nodes: Ints
    population: Floats
    has_population: bool
    facility_nodes: Ints

    @cached_property
    def origins(self) -> Ints:
        """The nodes that pathways run between: each place and facility node once, sorted."""
        return np.union1d(self.place_nodes, self.facility_nodes).astype(np.int32)

    @cached_property
    def outgoing(self) -> Arcs:
        return self._arcs(self.tail, self.head)

    @cached_property
    def incoming(self) -> Arcs:
        return self._arcs(self.head, self.tail)

    @cached_property
    def carried_links(self) -> Ints:
        """The link that each entry of ``link_bridges`` belongs to."""
        return np.repeat(np.arange(len(self.tail)), np.diff(self.link_start))

    def blocked_links(self, closed: Bools) -> Bools:
        """Which links are impassable when these bridges are closed."""
        blocked = np.zeros(len(self.tail), dtype=bool)
        blocked[self.carried_links[closed[self.link_bridges]]] = True
        return blocked

    def _arcs(self, near: Ints, far: Ints) -> Arcs:
        forward = np.flatnonzero(near != far)
        backward = forward[~self.oneway[forward]]
        link = np.concatenate([forward, backward])
        source = np.concatenate([near[forward], far[backward]])
        node = np.concatenate([far[forward], near[backward]])
        order = np.lexsort((link, source))
        start = np.searchsorted(source[order], np.arange(self.n_nodes + 1))
        return Arcs(*(array.astype(np.int32) for array in (start, node[order], link[order])))
