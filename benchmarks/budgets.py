"""Budgets: the published optima of Kuzbakov and Ljubić, sparse unit-disk graphs, the tradeoff, and scale."""

import argparse
import csv
import functools
import lzma
import statistics
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path

import mincds
from mincds.experiments.generators import generate
from mincds.model.graph import Reading, graph_from_edges

import common


@functools.lru_cache(maxsize=1)
def distances(path):
    """Between the vertices of a pmed file. Of two edges between one pair, the later counts."""
    text = path.read_text() if path.exists() else lzma.decompress(Path(f"{path}.xz").read_bytes()).decode()
    (size, _, _), *edges = (list(map(int, line.split())) for line in text.splitlines() if line.strip())
    lengths = np.zeros((size, size))
    for u, v, length in edges:
        lengths[u - 1, v - 1] = lengths[v - 1, u - 1] = length
    return shortest_path(lengths)


def published(arguments, row):
    """Each vertex is an optional site and a forbidden client; site 1 is the gateway."""
    apart = distances(arguments.table.parent / row["file"])
    links = np.argwhere(np.triu(apart <= float(row["link_radius"]), 1))
    covers = np.argwhere(apart <= float(row["cover_radius"]))
    graph = graph_from_edges(np.concatenate([links, np.add(covers, [0, len(apart)])]), range(2 * len(apart)), Reading())
    is_site = np.arange(graph.vertices) < len(apart)
    roles = {
        "optional": is_site & (np.arange(graph.vertices) > 0),
        "forbid": ~is_site,
        "gateways": [0],
        "demand": ~is_site * 1,
    }
    result = mincds.solve(graph, arguments.method, budget=int(row["budget"]), time_limit=arguments.seconds, **roles)
    best = len(apart) - int(row["unserved"])
    assert result.served <= best <= result.served_bound, (row, result.served, result.served_bound)
    return row | {
        "short by": best - result.served,
        "bound above": result.served_bound - best,
        "seconds": result.seconds,
    }


def sparse(case):
    degree, share, has_gateway = case
    graph = generate("udg", 3000, degree=degree)
    terms = {"budget": int(share * mincds.solve(graph, time_limit=1).size), "gateways": "1" if has_gateway else None}
    greedy, result = mincds.solve(graph, "greedy", **terms), mincds.solve(graph, time_limit=10, **terms)
    figures = {"greedy": greedy.served, "auto": result.served, "bound": result.served_bound}
    return (
        {"degree": degree}
        | terms
        | figures
        | {"gain": result.served / greedy.served - 1, "gap": 1 - result.served / result.served_bound}
    )


def curve():
    graph = generate("udg", 3000)
    points, seconds = common.timed(lambda: mincds.tradeoff(graph, gateways="1", time_limit=20))
    plain = mincds.solve(graph, gateways="1", time_limit=5)
    gap = statistics.fmean(1 - one.served / one.served_bound for one in points)
    ends = f"the last costs {points[-1].cost}, solve {plain.cost}"
    return f"tradeoff: {len(points)} points in {seconds:.1f} s, mean gap {gap:.1%}; {ends}."


def at_scale(nodes):
    setup = "import mincds; from mincds.experiments.generators import generate as g"
    setup += f"; mincds.solve(g('udg', 60_000), 'greedy', budget=99); graph = g('udg', {nodes})"
    seconds, memory = common.in_fresh_process(setup, f"mincds.solve(graph, 'greedy', budget={nodes // 10})")
    return f"{nodes:,} nodes: a first answer in {seconds:.2f} s and {memory:.0f} MB."


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "table", type=Path, nargs="?", help="optima.csv, with its files beside it; else unit-disk graphs"
    )
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every N-th instance")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        if arguments.table:
            table = list(csv.DictReader(arguments.table.read_text().splitlines()))[:: arguments.every]
            rows = list(pool.map(functools.partial(published, arguments), table))
            met = sum(row["short by"] == 0 for row in rows)
            proven = sum(row["short by"] == row["bound above"] == 0 for row in rows)
            common.report(
                [row for row in rows if row["short by"] or row["bound above"]],
                [f"Of {len(rows)}: {met} optimal, {proven} proven."],
            )
        else:
            cases = [(degree, share, degree == 10) for degree in (7, 10) for share in (0.25, 0.5, 0.75)]
            rows = list(pool.map(sparse, cases))
            means = {key: statistics.fmean(row[key] for row in rows) for key in ("gap", "gain")}
            common.report(
                rows,
                [
                    "Mean gap {gap:.1%}; mean gain over greedy {gain:.1%}.".format(**means),
                    curve(),
                    *map(at_scale, (10**4, 10**5)),
                ],
            )
