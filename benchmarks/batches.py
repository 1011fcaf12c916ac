"""The throughput and the overhead of `batch`, in local processes and on a Dask cluster on the loopback address."""

import tempfile
from pathlib import Path

import distributed

import mincds
from mincds.experiments.generators import generate
from mincds.io.writers.graphs import write_graph

import common


def measure(graph, work, runs, **options):
    with tempfile.TemporaryDirectory() as folder:
        report, seconds = common.timed(lambda: mincds.batch(graph, folder, seeds=runs, **options))
    assert not report.failed
    inside = sum(run["seconds"] for run in report.runs) / options.get("workers", 1)
    return {"work": work, "runs": runs, "seconds": seconds, "overhead a run, ms": 1000 * (seconds - inside) / runs}


def main(graph):
    write_graph(generate("er", 30), graph)
    sample = mincds.solve(graph, "semo", iterations=2 * 10**6)
    second = {"methods": "semo", "iterations": int(sample.iterations / sample.seconds)}
    rows = [measure(graph, f"a second each, {count} at once", 40, workers=count, **second) for count in (1, 2)]
    rows += [measure(graph, "tiny", runs, methods="greedy") for runs in (1000, 10_000)]
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster:
        rows.append(measure(graph, "tiny, on Dask", 1000, methods="greedy", scheduler=cluster.scheduler_address))
    gain, growth = rows[0]["seconds"] / rows[1]["seconds"], rows[3]["seconds"] / rows[2]["seconds"]
    common.report(
        rows, [f"Two workers: {gain:.2f} times the throughput. Ten times the runs: {growth:.1f} times the time."]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        main(Path(home, "graph.gr"))
