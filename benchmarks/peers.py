"""Runs FastCDS and NestedLS as black boxes. Each gives its history, as (seconds, cost) pairs."""

import re
import subprocess
import tempfile
from pathlib import Path

from mincds.model.graph import edge_array

_SMALL_VERTICES = 5000  # FastCDS has a mode of its own for the classic graphs, which go up to this size.
_PATIENCE_SECONDS = 300  # Neither program counts its reading against its time.


def _output_of(command, text, seconds):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        path.write_text(text)
        arguments = [str(path if part is None else part) for part in command]
        return subprocess.run(arguments, capture_output=True, text=True, timeout=seconds + _PATIENCE_SECONDS).stdout


def _edge_lines(graph, row):
    return "".join(map(row.format, *(edge_array(graph) + 1).T.tolist()))


def fastcds(program, graph, seconds, mode=None):
    mode = int(graph.vertices <= _SMALL_VERTICES) if mode is None else mode
    command = [program, "--seed=1", f"--cutoff_time={seconds:g}", f"--for_small_ins={mode}", None]
    output = _output_of(command, f"{graph.vertices} {graph.edges}\n{_edge_lines(graph, '{} {}' + chr(10))}", seconds)
    found = re.findall(r"^[os] (\d+) ([\d.e-]+)", output, re.MULTILINE)
    return sorted(((float(at), int(size)) for size, at in found), key=lambda point: -point[1])


def nestedls(program, graph, seconds):
    weights = "".join(f"v {vertex} {weight!r}\n" for vertex, weight in enumerate(graph.attributes["weight"], 1))
    text = f"p edge {graph.vertices} {graph.edges}\n{weights}" + _edge_lines(graph, "e {} {}\n")
    output = _output_of([program, "--i", None, "--s", 1, "--t", f"{seconds:g}"], text, seconds)
    cost, at = re.search(r"best weight:\s*([\d.]+)\s*found time:\s*([\d.]+)", output).groups()
    return [(float(at), float(cost))]
