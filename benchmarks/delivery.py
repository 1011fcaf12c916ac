"""Delivery: on measured links, in real cities, and at scale. The folder holds quality/ and mesh/."""

import argparse
import logging
import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

import mincds
from mincds.model.graph import Reading, graph_from_edges, largest_component_vertices, subgraph
from mincds.model.links import LinkTable
from mincds.terms.quality import own_qualities

import common

MESHED = ["node:is_online=true", "link:type!=vpn", "gateway:uplink=yes"]


def cities(folder):
    for name in ("bremen", "leipzig"):
        yield name, mincds.read_graph(folder / f"mesh/{name}-meshviewer.json.gz", where=MESHED)
    links, nodes = (folder / f"mesh/aachen-{part}.csv" for part in ("links", "nodes"))
    yield "aachen", mincds.read_graph(links, nodes=nodes, where=MESHED[1:])


def grenoble(folder):
    graph = mincds.read_graph(folder / "quality/grenoble.csv")
    for budget in (11, 14, 18):
        result = mincds.solve(graph, quality="pdr", budget=budget, time_limit=5)
        yield {"relays": budget, "delivery": result.delivery, "bound": result.delivery_bound}
    for share in (0.8, 0.95):
        result = mincds.solve(graph, "exact", quality="pdr", delivery=share, time_limit=10)
        yield {"share": share} | figures(result)


def next_hops(folder):
    """With every router relaying, as they do."""
    for name, graph in cities(folder):
        result = mincds.solve(graph, "greedy", quality="auto", skip_unreachable=True)
        everyone = sorted(set(graph.names) - set(result.unreachable))
        routes = mincds.routes(
            graph, mincds.solve(graph, "greedy", quality="auto", skip_unreachable=True, require=everyone)
        )
        own = dict(zip(graph.names, graph.attributes.get("gateway_nexthop", ()), strict=False))
        agrees = [hop == own[node] for node, hop in routes.next_hop.items() if hop and own.get(node) in own]
        best = np.max(own_qualities(graph))
        place = {name: node for node, name in enumerate(graph.names)}
        qualities = csr_array((own_qualities(graph) / best, graph.indices, graph.indptr))
        used = [
            qualities[place[node], place[hop]] for node, hop in mincds.routes(graph, result).next_hop.items() if hop
        ]
        yield {
            "city": name,
            "routers": len(agrees),
            "agree": np.mean(agrees) if agrees else None,
            "dead links used": used.count(0),
        }


def shares(folder):
    for name, graph in cities(folder):
        for share in (None, 0.8, 0.95):
            result = mincds.solve(graph, quality="auto", delivery=share, skip_unreachable=True, time_limit=5)
            yield {"city": name, "share": share} | figures(result)


def figures(result):
    return {key: getattr(result, key) for key in ("size", "lower_bound", "delivery", "delivery_bound", "seconds")}


def unit_disk(size, degree=12):
    """Its links get poorer with their length."""
    points = np.random.default_rng(0).random((size, 2))
    radius = (degree / size / np.pi) ** 0.5
    ends = KDTree(points).query_pairs(radius, output_type="ndarray").astype(np.int32)
    quality = 1 - 0.6 * (np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1) / radius) ** 4
    links = LinkTable(ends, np.ones(len(ends), bool), {"quality": quality})
    graph = graph_from_edges(ends, range(size), Reading(), _links=links)
    return subgraph(graph, largest_component_vertices(graph))


def first_and_best(size, gateways, terms):
    graph = unit_disk(size)
    terms = {"quality": "quality", "gateways": list(graph.names[:gateways]), **terms}
    mincds.solve(unit_disk(300), iterations=1000, **terms | {"gateways": [0] * bool(gateways)})
    first, seconds = common.timed(lambda: mincds.solve(graph, time_limit=0, **terms))
    row = {"first, s": seconds, "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024}
    row |= {"first size": first.size, "first delivery": first.delivery}
    return row | figures(mincds.solve(graph, time_limit=10, **terms))


def scale(_):
    cases = [
        (100_000, 100, {"delivery": 0.8}),
        (100_000, 1, {"delivery": 0.8}),
        (1000, 0, {"delivery": 0.8}),
        (1000, 0, {"budget": 250}),
        (1000, 0, {"budget": 250, "max_hops": 4}),
        (1000, 3, {"budget": 250}),
    ]
    for size, gateways, terms in cases:
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
            row = pool.submit(first_and_best, size, gateways, terms).result()
        yield {"nodes": size, "gateways": gateways, "terms": str(terms)} | row


def main():
    parts = {part.__name__: part for part in (grenoble, next_hops, shares, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    logging.getLogger("mincds").setLevel(logging.ERROR)
    for name in arguments.only:
        common.report(list(parts[name](arguments.folder)))


if __name__ == "__main__":
    main()
