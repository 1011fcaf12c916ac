"""The first answer, the time limit and memory at scale. A star and a path expose quadratic steps."""

import tempfile
from pathlib import Path

from mincds.experiments.generators import generate
from mincds.io.writers.graphs import write_graph

import common

LIMIT = 5
_EDGES = {"star": "1 {1}\n", "path": "{0} {1}\n"}


def write(model, vertices, path):
    if model in _EDGES:
        rows = map(_EDGES[model].format, range(1, vertices), range(2, vertices + 1))
        path.write_text(f"p ds {vertices} {vertices - 1}\n" + "".join(rows))
    else:
        write_graph(generate(model, vertices), path)


def measure(model, vertices, path):
    write(model, vertices, path)
    setup = f"import mincds; mincds.solve([(1, 2)]); graph = mincds.read_graph({str(path)!r})"
    first, _ = common.in_fresh_process(setup, "mincds.solve(graph, callback=lambda _: True)")
    whole, memory = common.in_fresh_process(setup, f"mincds.solve(graph, time_limit={LIMIT})")
    return {"graph": model, "vertices": vertices, "first answer, s": first, f"limit of {LIMIT} s": whole, "MB": memory}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        models = ("udg", "ba", *_EDGES)
        common.report([measure(model, size, Path(folder, "g.gr")) for model in models for size in (10**5, 10**6)])
