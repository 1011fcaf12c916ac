"""Runs `exact`, and stops loudly if a bound ever exceeds a known size."""

import argparse
import functools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mincds

import common


def measure(arguments, path):
    graph = common.load(path, arguments.shuffle)
    result = mincds.solve(graph, "exact", time_limit=arguments.seconds)
    common.check_backbone(common.as_networkx(graph), result.backbone)
    for table in arguments.reference:
        common.check_bound(path.name, result.lower_bound, common.reference_rows(table).get(path.name, {}))
    row = {"file": path.name, "mincds": result.size, "bound": result.lower_bound, "seconds": result.seconds}
    print(*row.values(), flush=True)
    return row | {"gap_percent": 100 * (1 - result.lower_bound / result.size)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    common.add_graph_arguments(parser)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=1, help="graphs at a time")
    parser.add_argument("--reference", type=Path, nargs="+", default=[], metavar="CSV", help="known sizes by file")
    parser.add_argument("--output", type=Path, default=Path("benchmark-results/proofs"))
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        rows = list(pool.map(functools.partial(measure, arguments), common.graph_paths(arguments)))
    proven = sum(row["bound"] == row["mincds"] for row in rows)
    common.report(rows, [f"Proven: {proven} of {len(rows)}."], arguments.output)


if __name__ == "__main__":
    main()
