"""What the benchmarks share: their graphs, an independent check, clocks and tables."""

import csv
import logging
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np

import mincds
from mincds.model.graph import NumberedNames, Reading, edge_array, graph_from_edges

logging.getLogger("mincds").setLevel(logging.ERROR)
# Work on terrain is timed without what earlier runs have cached.
_CACHE = tempfile.TemporaryDirectory()
os.environ["XDG_CACHE_HOME"] = _CACHE.name


def add_graph_arguments(parser):
    parser.add_argument("graphs", nargs="+", type=Path, help="files, or folders of them")
    parser.add_argument("--match", default="", help="only the files whose names hold this regular expression")
    parser.add_argument("--quick", action="store_true", help="only every eighth file")
    parser.add_argument("--shuffle", type=int, metavar="SEED", help="rename and reorder the vertices first")


def graph_paths(arguments):
    paths = [file for path in arguments.graphs for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    return [path for path in paths if re.search(arguments.match, path.name)][:: 8 if arguments.quick else 1]


def load(path, shuffle=None):
    graph = mincds.read_graph(path)
    if shuffle is None:
        return graph
    order = np.random.default_rng(shuffle).permutation(graph.vertices)
    attributes = {key: [values[old] for old in order] for key, values in graph.attributes.items()}
    ends = np.argsort(order)[edge_array(graph)].astype(np.int32)
    return graph_from_edges(ends, NumberedNames(graph.vertices), Reading(), attributes=attributes)


def reference_rows(path):
    """By file name, the numbers in a CSV table that has a column `file`."""
    rows = csv.DictReader(path.read_text().splitlines()) if path else ()
    return {Path(row.pop("file")).name: {key: float(cell) for key, cell in row.items() if cell} for row in rows}


def as_networkx(graph):
    copy, names = nx.Graph(), list(graph.names)
    copy.add_nodes_from(names)
    copy.add_edges_from((names[u], names[v]) for u, v in edge_array(graph).tolist())
    return copy


def check_backbone(networkx_graph, backbone):
    if not nx.is_connected_dominating_set(networkx_graph, set(backbone)):
        sys.exit("INVALID BACKBONE")


def check_bound(name, bound, known):
    """`known` holds figures of the graph by column; none of its sizes may be below the bound."""
    for column in ("record", "networkx", "fastcds", "nestedls", "mincds"):
        if bound > known.get(column, bound) + 0.005:
            sys.exit(f"FALSE BOUND on {name}: {bound}, but {column} has {known[column]}")


def timed(work, repeats=1):
    """The outcome and the least seconds."""
    least = float("inf")
    for _ in range(repeats):
        began = time.perf_counter()
        outcome = work()
        least = min(least, time.perf_counter() - began)
    return outcome, least


def in_fresh_process(setup, work):
    """The seconds that the code `work` takes after `setup`, and the process's peak memory in MB."""
    report = "print(time.perf_counter() - began, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    code = f"import time\n{setup}\nbegan = time.perf_counter()\n{work}\n{report}"
    seconds, kilobytes = subprocess.check_output([sys.executable, "-c", code], stderr=subprocess.DEVNULL).split()[-2:]
    return float(seconds), int(kilobytes) / 1000


def hardware():
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    return f"{model[1] if model else platform.processor()}, Python {platform.python_version()}"


def _cell(value):
    if isinstance(value, float):
        return f"{value:.0f}" if value == int(value) else f"{value:.2f}" if value >= 10 else f"{value:.3g}"
    return "" if value is None else str(value)


def markdown(rows):
    columns = list(dict.fromkeys(key for row in rows for key in row))
    lines = [columns, ["---"] * len(columns), *([_cell(row.get(key)) for key in columns] for row in rows)]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def report(rows, remarks=(), folder=None):
    """Prints the table, and with a folder keeps it there, also as CSV."""
    text = "\n\n".join([markdown(rows), *remarks, hardware()])
    print(text, flush=True)
    if folder is not None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "table.md").write_text(text + "\n")
        with (folder / "table.csv").open("w", newline="") as stream:
            writer = csv.DictWriter(stream, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)
