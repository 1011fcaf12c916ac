"""Runs `exact` on every network of topohub that has up to 200 vertices, and shows the slowest."""

import json
from importlib.resources import files
from pathlib import Path

import networkx as nx

import mincds

import common

MOST_VERTICES, SECONDS, SHOWN = 200, 10, 10


def networks():
    root = Path(str(files("topohub"))) / "data"
    for path in sorted(root.rglob("*.json")):
        document = json.loads(path.read_bytes())
        if len(document["nodes"]) <= MOST_VERTICES:
            links = "edges" if "edges" in document else "links"
            yield path.relative_to(root).with_suffix("").as_posix(), nx.node_link_graph(document, edges=links)


def measure(name, graph):
    result = mincds.solve(graph, "exact", time_limit=SECONDS)
    figures = {"size": result.size, "bound": result.lower_bound, "seconds": result.seconds}
    return {"network": name, "vertices": len(graph)} | figures


if __name__ == "__main__":
    rows = sorted((measure(*network) for network in networks()), key=lambda row: -row["seconds"])
    proven = sum(row["size"] == row["bound"] for row in rows)
    common.report(rows[:SHOWN], [f"Proven within {SECONDS} s: {proven} of {len(rows)}."])
