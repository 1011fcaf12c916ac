"""Time and peak memory of reading large files, against `networkx.read_edgelist`."""

import tempfile
from pathlib import Path

import numpy as np

import common

_ROWS = {"integers": "{} {}\n", "text names": "node-{} node-{}\n"}


def measure_edges(names, edges, path):
    ends = np.random.default_rng(0).integers(edges // 10, size=(2, edges)).tolist()
    path.write_text("".join(map(_ROWS[names].format, *ends)))
    ours = [common.in_fresh_process("import mincds", f"mincds.read_graph({str(path)!r})") for _ in range(2)][-1]
    row = {"file": f"{edges:,} edges, {names}", "seconds": ours[0], "MB": ours[1]}
    if edges == 10**7:
        kind = "int" if names == "integers" else "None"
        theirs = common.in_fresh_process("import networkx", f"networkx.read_edgelist({str(path)!r}, nodetype={kind})")
        row |= {"times as fast as networkx": theirs[0] / ours[0], "share of its memory": ours[1] / theirs[1]}
    return row


def measure_positions(count, path):
    points = np.random.default_rng(0).random((2, count)) * np.sqrt(np.pi * count / 10)
    path.write_text("id,x,y\n" + "".join(map("s{},{:.4f},{:.4f}\n".format, range(count), *points.tolist())))
    seconds, memory = common.in_fresh_process("import mincds", f"mincds.read_graph({str(path)!r}, radius=1)")
    return {"file": f"{count:,} positions", "seconds": seconds, "MB": memory}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        rows = [measure_edges(names, edges, path) for names in _ROWS for edges in (10**6, 10**7)]
        common.report(rows + [measure_positions(count, path) for count in (10**5, 10**6)])
