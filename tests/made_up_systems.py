"""Small made-up road systems, and the metrics worked out the slow way with NetworkX."""

import math

import networkx as nx
import numpy as np

from resgis.metrics.system import System


def random_system(seed, nodes=9, links=16, bridges=6, facilities=2, tied=False):
    rng = np.random.default_rng(seed)
    carries = rng.random((links, bridges)) < 1.5 / links
    length = rng.integers(1, 3, links) * 1.0 if tied else rng.uniform(0.2, 9, links).round(6)
    places = np.sort(rng.choice(nodes, rng.integers(2, nodes + 1), replace=False))
    return System(
        n_nodes=nodes,
        link_ids=tuple(f"l{k}" for k in range(links)),
        tail=rng.integers(nodes, size=links).astype(np.int32),
        head=rng.integers(nodes, size=links).astype(np.int32),
        oneway=rng.random(links) < 0.3,
        length_km=length,
        minutes=rng.uniform(1, 9, links).round(3),
        adt=rng.integers(0, 5, links) * 100.0,
        bridge_ids=tuple(f"b{k}" for k in range(bridges)),
        link_start=np.concatenate([[0], np.cumsum(carries.sum(axis=1))]),
        link_bridges=np.nonzero(carries)[1].astype(np.int32),
        place_ids=tuple(f"p{k}" for k in places),
        place_nodes=places.astype(np.int32),
        population=rng.integers(1, 900, len(places)).astype(float),
        has_population=True,
        facility_nodes=np.sort(rng.choice(nodes, facilities, replace=False)).astype(np.int32),
    )


def bridges_of(system, link):
    return set(system.link_bridges[system.link_start[link] : system.link_start[link + 1]].tolist())


def graph_of(system, without=()):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(system.n_nodes))
    for link, (a, b) in enumerate(zip(system.tail.tolist(), system.head.tolist(), strict=True)):
        if link not in without:
            costs = {"km": system.length_km[link], "minutes": system.minutes[link]}
            graph.add_edge(a, b, link, **costs)
            if not system.oneway[link]:
                graph.add_edge(b, a, link, **costs)
    return graph


def slow_pathways(system, origin, target, without=()):
    found, used = [], set(without)
    while nx.has_path(graph := graph_of(system, used), origin, target):
        nodes = nx.shortest_path(graph, origin, target, weight="km")
        steps = nx.utils.pairwise(nodes)
        found.append([min(graph[a][b], key=system.length_km.__getitem__) for a, b in steps])
        used.update(found[-1])
    return found


def slow_max_flow(system, origin, target):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(system.n_nodes))
    roads = graph_of(system)
    for a, b in set(roads.edges()):
        graph.add_edge(a, b, capacity=roads.number_of_edges(a, b))
    return nx.maximum_flow_value(graph, origin, target)


def slow_cost_to_facility(system, weight, without=()):
    backwards = graph_of(system, without).reverse()
    sources = set(system.facility_nodes.tolist())
    return nx.multi_source_dijkstra_path_length(backwards, sources, weight=weight)


def slow_metrics(system, x, u=0.5):
    origins, facilities = system.origins.tolist(), set(system.facility_nodes.tolist())
    n = len(origins)
    km = slow_cost_to_facility(system, "km") if facilities else dict.fromkeys(origins, 1)
    closeness = {i: 1 / max(km[i], 1) if i in km else 0 for i in origins}
    totals = dict.fromkeys(["ripw", "eipw", "tipw", "wipw"], 0.0)
    for i in origins:
        for j in set(origins) - {i}:
            pathways = slow_pathways(system, i, j)
            traffic = [min(system.adt[pathway]) for pathway in pathways]
            nearness = [1 / sum(system.length_km[pathway]) for pathway in pathways]
            for k, pathway in enumerate(pathways):
                crossed = set().union(*(bridges_of(system, link) for link in pathway))
                worth = math.prod(x[b] for b in crossed)
                t = len(pathways) * traffic[k] / sum(traffic) if sum(traffic) else 1
                near = len(pathways) * nearness[k] / sum(nearness)
                totals["ripw"] += worth / n / (n - 1)
                totals["tipw"] += t * worth / n / (n - 1)
                share = closeness[i] / sum(closeness.values())
                totals["wipw"] += share * (u * near + (1 - u) * t) * worth / (n - 1)
                if j in facilities and i not in facilities:
                    totals["eipw"] += worth / len(facilities) / (n - len(facilities))
    return totals
