"""Repair after 1 % of a large network fails, a picture of 100,000 positions, and a map of 20,000."""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import mincds
from mincds.experiments.generators import generate
from mincds.model.graph import subgraph
from mincds.plans.routing import plan_for
from mincds.plot import figure, scenes

import common


def repairs(graph):
    earlier = mincds.solve(graph, time_limit=5)
    survivors = subgraph(graph, np.sort(np.random.default_rng(0).permutation(graph.vertices)[graph.vertices // 100 :]))
    for options in ({"least_change": True}, {"least_change": True, "time_limit": 1}, {}, {"time_limit": 1}):
        result, seconds = common.timed(lambda options=options: mincds.solve(survivors, start=earlier, **options))
        assert mincds.verify(survivors, result).valid
        times = {"valid after": result.history[0].seconds, "seconds": seconds}
        yield {"options": options, "size": result.size, "new, %": 100 * len(result.added) / result.size} | times


def save_picture(path, graph, result):
    figure.save_picture(path, scenes.of_result(graph, result, lambda graph: plan_for(graph, result)))


def picture_seconds():
    graph = generate("udg", 100_000)
    result = mincds.solve(graph, time_limit=1)
    with tempfile.TemporaryDirectory() as folder:
        for name in ("p.png", "p.svg", "p.pdf"):
            seconds = common.timed(lambda name=name: save_picture(Path(folder, name), graph, result))[1]
            yield f"100,000 positions as {name[2:]}: {seconds:.1f} s."


def map_figures():
    graph = generate("udg", 20_000)
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "plan.html")
        save_picture(page, graph, mincds.solve(graph, time_limit=1))
        yield f"A map of 20,000 nodes: {page.stat().st_size / 1e6:.1f} MB."
        if shutil.which("chromium"):
            command = ["chromium", "--headless", "--no-sandbox", f"--screenshot={folder}/map.png", page]
            seconds = common.timed(lambda: subprocess.run(command, check=True, capture_output=True))[1]
            yield f"Chromium starts, opens it and takes a screenshot in {seconds:.1f} s."


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", nargs="?", help="by default, a generated unit-disk graph of 100,000 vertices")
    path = parser.parse_args().graph
    common.report(
        list(repairs(mincds.read_graph(path) if path else generate("udg", 100_000))),
        [*picture_seconds(), *map_figures()],
    )
