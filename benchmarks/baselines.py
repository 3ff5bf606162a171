"""The pathway search as a plain loop over NetworkX and over igraph, to compare with."""

from collections.abc import Callable
from warnings import catch_warnings

import igraph
import networkx as nx
import numpy as np

from resgis import System

Counter = Callable[[int, int], int]


def _arcs(system: System) -> list[tuple[int, int, int]]:
    tails = np.repeat(np.arange(system.n_nodes), np.diff(system.outgoing.start))
    return np.column_stack([tails, system.outgoing.node, system.outgoing.link]).tolist()


def with_networkx(system: System) -> Counter:
    """Bidirectional Dijkstra, taking links out and putting them back rather than copying."""
    graph = nx.MultiDiGraph()
    km = system.length_km.tolist()
    graph.add_edges_from((a, b, link, {"km": km[link]}) for a, b, link in _arcs(system))

    def count(origin: int, target: int) -> int:
        removed, found = [], 0
        try:
            while True:
                for a, b in nx.utils.pairwise(nx.shortest_path(graph, origin, target, "km")):
                    link = min(graph[a][b], key=km.__getitem__)
                    arcs = [(a, b, link)] + ([] if system.oneway[link] else [(b, a, link)])
                    graph.remove_edges_from(arcs)
                    removed += arcs
                found += 1
        except nx.NetworkXNoPath:
            graph.add_edges_from((a, b, link, {"km": km[link]}) for a, b, link in removed)
            return found

    return count


def with_igraph(system: System) -> Counter:
    """Dijkstra, with an infinite weight on the links that are used."""
    arcs = _arcs(system)
    graph = igraph.Graph(system.n_nodes, [arc[:2] for arc in arcs], directed=True)
    km = [float(system.length_km[link]) for _, _, link in arcs]
    arcs_of: dict[int, list[int]] = {}
    for arc, (_, _, link) in enumerate(arcs):
        arcs_of.setdefault(link, []).append(arc)

    def count(origin: int, target: int) -> int:
        weights, found = km.copy(), 0
        with catch_warnings(action="ignore"):
            while route := graph.get_shortest_path(origin, target, weights, output="epath"):
                if any(weights[arc] == np.inf for arc in route):
                    break
                for arc in route:
                    for twin in arcs_of[arcs[arc][2]]:
                        weights[twin] = np.inf
                found += 1
        return found

    return count
