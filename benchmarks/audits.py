"""Audits: the counts and advice on real cities, the gain over greedy, and time and memory at scale."""

import argparse
import csv
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np

import mincds
from mincds.auditing.advice import Advisor
from mincds.auditing.auditor import _pairs_in_reach, findings_of
from mincds.auditing.findings import Wishes
from mincds.terms.given import terms_of

import common

SPARSE = """
import numpy as np, mincds
from mincds.model.geometry import Placement
from mincds.model.geometry import pairs_within
from mincds.model.graph import NumberedNames, Reading, graph_from_edges
def sparse(n, degree, seed=0):
    points = np.random.default_rng(seed).random((n, 2)) * (np.pi * n / degree) ** 0.5
    return graph_from_edges(pairs_within(Placement(points), 1.0), NumberedNames(n), Reading(), positions=points)
"""


def gains(graph, reach, **roles):
    """For five gateways and for five links: what greedy gains, and what choosing them together does."""
    network = findings_of(terms_of(graph, roles), None, Wishes()).network
    for kind, candidates in (("gateways", np.flatnonzero(~network.gateways)), ("links", _pairs_in_reach(graph, reach))):
        for way in ("greedy", "best"):
            advisor = Advisor(network, candidates, 5)
            yield f"{kind}, {way}", advisor.score(getattr(advisor, way)()) - network.score


def city(row, folder):
    words = shlex.split(row["options"])
    command = [
        sys.executable,
        "-m",
        "mincds",
        "audit",
        row["file"],
        *words,
        "--add-gateways=5",
        "--add-links=5",
        "--reach=200",
    ]
    seconds = common.timed(lambda: subprocess.run(command, cwd=folder, capture_output=True), repeats=3)[1]
    options = {
        flag: [value for own, value in zip(words[::2], words[1::2], strict=True) if own == f"--{flag}"]
        for flag in ("where", "nodes")
    }
    graph = mincds.read_graph(
        folder / row["file"], where=options["where"], nodes=next((folder / one for one in options["nodes"]), None)
    )
    audit = mincds.audit(graph)
    assert [audit.in_need, audit.served, audit.safe] == [int(row[key]) for key in ("in_need", "served", "safe")]
    for count, kind in ((1, "gateway"), (5, "gateways"), (1, "link"), (5, "links")):
        found = mincds.audit(graph, reach=200, **{f"add_{kind.rstrip('s')}s": count})
        score, known = sum((found.new_gateways + found.new_links)[-1][-2:]), int(row[f"after_{count}_{kind}"])
        assert score == known or (count > 1 and score > known), (row["file"], kind, score, known)
    return {"network": row["file"], "seconds": seconds} | dict(gains(graph, 200))


def at_scale(nodes, degree, work):
    setup = f"{SPARSE}\nmincds.audit(sparse(2000, 5), gateways='1', add_gateways=2, add_links=2, reach=2)"
    call = f"mincds.audit(graph, gateways=graph.names[:: {nodes // 20}], {work})"
    seconds, memory = common.in_fresh_process(f"{setup}\ngraph = sparse({nodes}, {degree})", call)
    return {"nodes": nodes, "mean degree": degree, "advice": work or "none", "seconds": seconds, "MB": memory}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="advice.csv, with its files beside it")
    table, scope = parser.parse_args().table, {}
    exec(SPARSE, scope)
    rows = [city(row, table.parent) for row in csv.DictReader(table.read_text().splitlines())]
    for seed in range(3):
        graph = scope["sparse"](3000, 4.5, seed)
        rows.append({"network": f"unit disk {seed}"} | dict(gains(graph, 1.5, gateways=graph.names[:5])))
    common.report(rows)
    advice = "add_gateways=5, add_links=5, reach=1.5"
    common.report([at_scale(10**6, 10, ""), *(at_scale(nodes, 5, advice) for nodes in (10**4, 10**5))])
