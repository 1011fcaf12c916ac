"""Solves the cases of a table that has the columns file, options, best, bound and source, and compares the results."""

import argparse
import csv
import functools
import re
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx

import mincds

import common


def steiner_case(path):
    """A vertex on each edge carries its weight, every vertex is optional, and the terminals are required."""
    graph, cost, terminals = nx.Graph(), {}, []
    for number, (kind, *words) in enumerate(line.split() or [""] for line in path.read_text().splitlines()):
        if kind == "E":
            nx.add_path(graph, [words[0], number, words[1]])
            cost |= {words[0]: 0, words[1]: 0, number: int(words[2])}
        terminals += words * (kind == "T")
    return graph, {"cost": cost, "optional": list(graph), "require": terminals}


def case_of(row, arguments):
    path = arguments.table.parent / row["file"]
    if path.suffix == ".stp":
        return steiner_case(path)
    flags = dict(re.findall(r"--([a-z-]+) (\S+)", row["options"]))
    terms = {flag.replace("-", "_"): int(value) for flag, value in flags.items() if flag != "gateway"}
    return common.load(path, None if "gateway" in flags else arguments.shuffle), terms | {
        "gateways": flags.get("gateway")
    }


def measure(arguments, row):
    graph, terms = case_of(row, arguments)
    seconds = arguments.seconds * (3 if "large/" in row["file"] else 1)
    result = mincds.solve(graph, arguments.method, time_limit=seconds, **terms)
    if result.lower_bound > float(row["best"]) or result.cost < float(row["bound"] or 0):
        sys.exit(f"CONTRADICTION on {row}: {result.lower_bound} to {result.cost}")
    found_after = next(now.seconds for now in result.history if now.cost == result.cost)
    figures = {
        "known": int(row["best"]),
        "mincds": result.cost,
        "bound": result.lower_bound,
        "found_after": found_after,
    }
    return {"file": Path(row["file"]).stem, "options": row["options"]} | figures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path, help="its files lie beside it")
    parser.add_argument("--match", default="", help="a regular expression on 'file options source'")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=10, help="three times as many on the large graphs")
    parser.add_argument("--shuffle", type=int, metavar="SEED")
    parser.add_argument("--jobs", type=int, default=1, help="cases at a time")
    parser.add_argument("--output", type=Path)
    arguments = parser.parse_args()
    table = csv.DictReader(arguments.table.read_text().splitlines())
    cases = [row for row in table if re.search(arguments.match, "{file} {options} {source}".format(**row))]
    with ProcessPoolExecutor(arguments.jobs) as pool:
        rows = list(pool.map(functools.partial(measure, arguments), cases))
    ratios, gaps = [row["mincds"] / row["known"] for row in rows], [1 - row["bound"] / row["mincds"] for row in rows]
    better, worse = sum(ratio < 1 for ratio in ratios), sum(ratio > 1 for ratio in ratios)
    remarks = [
        f"{better} better, {len(rows) - better - worse} equal, {worse} worse; "
        f"mean ratio {statistics.fmean(ratios):.4f}.",
        f"Proven: {gaps.count(0)} of {len(rows)}; mean gap {statistics.fmean(gaps):.1%}.",
    ]
    common.report(rows, remarks, arguments.output)


if __name__ == "__main__":
    main()
