"""A replacement for networkx's function of the same name."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from mincds.algorithms.auto import minimal
from mincds.algorithms.greedy import greedy_backbone
from mincds.algorithms.lists import make_lists, renamed_graph
from mincds.algorithms.problem import Problem
from mincds.convert import networkx_rows
from mincds.graph import label_components


def connected_dominating_set(G: Any) -> set[Hashable]:
    """A small connected dominating set of a connected, undirected networkx graph, in O(m log n).

    It is the greedy set of Ruan et al., within 2 + ln Δ of the least, less every vertex that it can spare. The same
    graph always gives the same set. Raises `NetworkXNotImplemented` if the graph is directed, and `NetworkXError` if
    it is not connected. `solve` finds smaller sets, given more time.

    >>> import networkx
    >>> connected_dominating_set(networkx.path_graph(5))
    {1, 2, 3}
    """
    import networkx

    if G.is_directed():
        raise networkx.NetworkXNotImplemented("not implemented for directed type")
    if len(G) == 0:
        return set()
    names, starts, neighbours = networkx_rows(G)
    graph = renamed_graph(make_lists(starts, neighbours), np.arange(len(names), dtype=np.int32))  # Drops the loops.
    component = label_components(graph.starts.view(np.int32), graph.items.view(np.int32))
    if component.any():
        raise networkx.NetworkXError("G must be a connected graph")
    nobody = np.zeros(len(names), bool)
    problem = Problem(graph, component, np.ones(len(names)), nobody, nobody)
    return set(map(names.__getitem__, np.flatnonzero(minimal(problem, greedy_backbone(problem))).tolist()))
