"""Runs `exact` on every network of topohub that has up to 200 vertices, and shows the slowest."""

import argparse
import itertools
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


def meshes(folder):
    """Each NAME-links.csv, whole and with only its radio links."""
    for path in sorted(folder.glob("*-links.csv")) if folder else ():
        for where in ([], ["link:type=wifi"]):
            yield " ".join([path.stem, *where]), common.as_networkx(mincds.read_graph(path, where=where))


def measure(name, graph, failures):
    result = mincds.solve(graph, "exact", time_limit=SECONDS, failures=failures)
    figures = {"size": result.size, "bound": result.lower_bound, "seconds": result.seconds}
    return {"network": name, "vertices": len(graph)} | figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--failures", type=int, default=0)
    parser.add_argument("--meshes", type=Path, metavar="FOLDER", help="also these tables of links")
    arguments = parser.parse_args()
    cases = itertools.chain(meshes(arguments.meshes), networks())
    rows = sorted((measure(*case, arguments.failures) for case in cases), key=lambda row: -row["seconds"])
    proven = sum(row["size"] == row["bound"] for row in rows)
    common.report(rows[:SHOWN], [f"Proven within {SECONDS} s: {proven} of {len(rows)}."])
