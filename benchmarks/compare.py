"""Runs `auto`, networkx and a peer side by side, and writes a table and a plot of size over time."""

import argparse
import functools
import math
import statistics
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

import mincds
from mincds.plot import style

import common
import peers

_COLOURS = {"mincds": style.BLUE, "fastcds": style.VERMILION, "nestedls": style.VERMILION}
_MOST_PANELS = 20


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    common.add_graph_arguments(parser)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="graphs at a time")
    parser.add_argument("--fastcds", metavar="PROGRAM")
    parser.add_argument("--fastcds-mode", type=int, choices=(0, 1), help="its --for_small_ins; by default, by size")
    parser.add_argument("--nestedls", metavar="PROGRAM")
    parser.add_argument("--reference", type=Path, metavar="CSV", help="known sizes by file, such as an earlier table")
    parser.add_argument("--stop-at", nargs="+", default=[], metavar="COLUMN", help="stop at their least known size")
    parser.add_argument("--output", type=Path, default=Path("benchmark-results/compare"))
    return parser.parse_args()


def run_peer(graph, arguments):
    if arguments.fastcds:
        return {"fastcds": peers.fastcds(arguments.fastcds, graph, arguments.seconds, arguments.fastcds_mode)}
    return {"nestedls": peers.nestedls(arguments.nestedls, graph, arguments.seconds)} if arguments.nestedls else {}


def run_ours(graph, known, arguments):
    target = min((known[column] for column in arguments.stop_at if column in known), default=-1)
    return mincds.solve(
        graph,
        time_limit=arguments.seconds,
        seed=arguments.seed,
        workers=arguments.workers,
        cost="weight" if "weight" in graph.attributes else None,
        callback=lambda now: now.cost <= target,
    )


def measure(arguments, path):
    """The graph's row of the table, and each solver's history."""
    graph, known = common.load(path, arguments.shuffle), common.reference_rows(arguments.reference).get(path.name, {})
    result, histories = run_ours(graph, known, arguments), run_peer(graph, arguments)
    ours = [(now.seconds, now.cost) for now in result.history]
    row = {"file": path.name, "vertices": graph.vertices, "mincds": result.cost, "bound": result.lower_bound}
    row["found_after"] = _seconds_to(ours, result.cost)
    for peer, history in histories.items():
        row |= {peer: history[-1][1], "peer_met_after": _seconds_to(ours, history[-1][1])}
    copy = common.as_networkx(graph)
    common.check_backbone(copy, result.backbone)
    row["networkx"] = None if result.weighted else len(nx.connected_dominating_set(copy))
    for figures in (known, {key: value for key, value in row.items() if value is not None}):
        common.check_bound(path.name, result.lower_bound, figures)
    row |= {f"known_{key}": known[key] for key in ("record", "fastcds", "nestedls", "mincds") if key in known}
    if result.cost < known.get("record", 0) and arguments.shuffle is None:
        mincds.write_result(result, arguments.output / f"{path.name}.txt")
    return row, {"mincds": ours} | histories


def _seconds_to(history, cost):
    return next((at for at, found in history if found <= cost + 0.005), None)


def remarks(rows):
    """NestedLS prints two decimals, so costs are compared to that many."""
    for rival in ("networkx", "fastcds", "nestedls", "known_record", "known_fastcds", "known_nestedls", "known_mincds"):
        if ratios := [round(row["mincds"], 2) / row[rival] for row in rows if row.get(rival)]:
            better, worse = sum(ratio < 1 for ratio in ratios), sum(ratio > 1 for ratio in ratios)
            counts = f"{better} better, {len(ratios) - better - worse} equal, {worse} worse"
            mean = "" if rival.startswith("known") else f"; mean ratio {statistics.fmean(ratios):.4f}"
            yield f"Against {rival}: {counts}{mean}."


def draw(outcomes, seconds, path):
    outcomes = sorted(outcomes, key=lambda outcome: -outcome[0]["vertices"])[:_MOST_PANELS]
    columns = min(4, len(outcomes))
    figure = Figure((3.4 * columns, 2.5 * math.ceil(len(outcomes) / columns)), layout="constrained")
    for number, (row, histories) in enumerate(outcomes, 1):
        ax = figure.add_subplot(math.ceil(len(outcomes) / columns), columns, number, xscale="log")
        for solver, history in histories.items():
            times, costs = zip(*history, (max(seconds, history[-1][0]), history[-1][1]), strict=True)
            ax.step([max(at, 1e-3) for at in times], costs, where="post", color=_COLOURS[solver], label=solver)
        ax.xaxis.set_minor_formatter(NullFormatter())
        style.finish_chart(ax, row["file"], "seconds", "size or cost")
    style.save(figure, path)


def main():
    arguments = parse_arguments()
    arguments.output.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(arguments.jobs) as pool:
        outcomes = list(pool.map(functools.partial(measure, arguments), common.graph_paths(arguments)))
    rows = [row for row, _ in outcomes]
    common.report(rows, remarks(rows), arguments.output)
    draw(outcomes, arguments.seconds, arguments.output / "size-over-time.png")


if __name__ == "__main__":
    main()
