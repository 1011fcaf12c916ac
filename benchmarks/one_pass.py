"""`greedy` and the drop-in against `networkx.connected_dominating_set`, in size and in time."""

import argparse

import networkx as nx

import mincds

import common


def measure(path, shuffle):
    graph = common.load(path, shuffle)
    copy = common.as_networkx(graph)
    theirs, their_seconds = common.timed(lambda: nx.connected_dominating_set(copy), repeats=2)
    greedy, greedy_seconds = common.timed(lambda: mincds.solve(graph, "greedy"), repeats=3)
    ours, our_seconds = common.timed(lambda: mincds.connected_dominating_set(copy), repeats=2)
    for backbone in (greedy.backbone, ours):
        common.check_backbone(copy, backbone)
    sizes = {"file": path.name, "networkx": len(theirs), "greedy": greedy.size, "drop-in": len(ours)}
    shares = {"greedy's time": greedy_seconds / their_seconds, "drop-in's time": our_seconds / their_seconds}
    return sizes | {"networkx seconds": their_seconds} | shares


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    common.add_graph_arguments(parser)
    arguments = parser.parse_args()
    common.report([measure(path, arguments.shuffle) for path in common.graph_paths(arguments)])
