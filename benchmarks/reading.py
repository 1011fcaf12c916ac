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


def measure_conditions(path, edges=10**7):
    rng = np.random.default_rng(0)
    kinds, qualities = rng.choice(["wifi", "wifi", "wifi", "vpn"], edges), rng.integers(256, size=edges) / 255
    columns = [*rng.integers(edges // 10, size=(2, edges)).tolist(), kinds.tolist(), qualities.tolist()]
    path.write_text("source,target,type,tq\n" + "".join(map("{},{},{},{:.3f}\n".format, *columns)))
    for where in ([], ["link:type=wifi", "link:tq>=0.3"]):
        call = f"mincds.read_graph({str(path)!r}, where={where})"
        seconds, memory = [common.in_fresh_process("import mincds", call) for _ in range(2)][-1]
        yield {"file": f"{edges:,} edges of four columns, {len(where)} conditions", "seconds": seconds, "MB": memory}


def measure_geojson(count, path):
    points = np.random.default_rng(0).random((2, count)) * np.sqrt(np.pi * count / 10) / 1112  # for a range of 100 m
    feature = '{{"type":"Feature","properties":{{"id":"s{}"}},"geometry":{{"type":"Point","coordinates":[{},{}]}}}}'
    features = ",".join(map(feature.format, range(count), *(points + 1).round(7).tolist()))
    path.write_text(f'{{"type":"FeatureCollection","features":[{features}]}}')
    seconds, memory = common.in_fresh_process("import mincds", f"mincds.read_graph({str(path)!r}, radius=100)")
    return {"file": f"{count:,} points of GeoJSON", "seconds": seconds, "MB": memory}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        rows = [measure_edges(names, edges, path) for names in _ROWS for edges in (10**6, 10**7)]
        rows += [measure(count, path) for measure in (measure_positions, measure_geojson) for count in (10**5, 10**6)]
        common.report([*rows, *measure_conditions(path)])
