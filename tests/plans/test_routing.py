import itertools
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mincds

from strategies import graphs


@given(graphs(most=25) | graphs(connected=False), st.none() | st.just(0))
def test_every_route_follows_edges_over_the_backbone_to_the_root(graph, root):
    result = mincds.solve(graph, "greedy")
    routes = mincds.routes(graph, result, root=root)
    assert len(routes.roots) == nx.number_connected_components(graph)
    assert root is None or root in routes.roots
    assert len(routes.tree) == result.size - len(routes.roots)
    for vertex in graph:
        path = [vertex]
        while (hop := routes.next_hop[path[-1]]) is not None:
            path.append(hop)
        assert nx.is_simple_path(graph, path)
        assert set(path[1:-1]) <= set(result.backbone)
        assert (path[-1] in routes.roots, len(path) - 1) == (True, routes.hops[vertex])


@given(graphs(3, 11))
def test_the_highest_load_is_least(graph):
    result = mincds.solve(graph, "greedy")
    choices = [set(graph[vertex]) & set(result.backbone) for vertex in graph if vertex not in result.backbone]
    least = min(max(Counter(servers).values()) for servers in itertools.product(*choices))
    assert max(mincds.routes(graph, result).load.values()) == least


@given(graphs(most=20))
def test_the_critical_vertices_are_the_cut_vertices(graph):
    assert set(mincds.solve(graph, "greedy").critical) == set(nx.articulation_points(graph))


def test_a_result_of_another_graph_is_refused():
    with pytest.raises(mincds.InputError, match="not a valid backbone"):
        mincds.routes(nx.path_graph(9), mincds.solve(nx.path_graph(4)))
