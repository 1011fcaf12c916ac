import networkx as nx
import pytest
from hypothesis import given
from networkx.algorithms.tests import test_dominating

import mincds
from mincds.algorithms.construct.growth import grown_backbone
from mincds.io.objects import networkx_rows
from mincds.kernels.lists import make_lists

import oracles
from strategies import graphs, vertices_in

# The one left out pins the very set that networkx's heuristic finds.
NETWORKX_TESTS = [
    name
    for name in vars(test_dominating)
    if name.startswith("test_") and "connected_dominating_set" in name and "docstring_example" not in name
]


def _cases(test):
    """The arguments of each call, from pytest's marks on networkx's function."""
    cases = [{}]
    for mark in (mark for mark in getattr(test, "pytestmark", ()) if mark.name == "parametrize"):
        names = mark.args[0].replace(",", " ").split() if isinstance(mark.args[0], str) else mark.args[0]
        rows = [row if len(names) > 1 else [row] for row in mark.args[1]]
        cases = [case | dict(zip(names, row, strict=True)) for case in cases for row in rows]
    return cases


def test_the_tests_of_networkx_pass(monkeypatch):
    monkeypatch.setattr(nx, "connected_dominating_set", mincds.connected_dominating_set)
    assert len(NETWORKX_TESTS) >= 5
    for test in (getattr(test_dominating, name) for name in NETWORKX_TESTS):
        for case in _cases(test):
            test(**case)


@given(graphs(most=25))
def test_it_returns_a_minimal_set_whatever_the_loops_and_parallel_edges(graph):
    multigraph = nx.MultiGraph(graph)
    multigraph.add_edges_from([*graph.edges, (0, 0)])
    chosen = mincds.connected_dominating_set(multigraph)
    assert chosen == mincds.connected_dominating_set(graph)
    assert oracles.is_backbone(graph, chosen)
    assert oracles.is_minimal(graph, chosen)


def test_views_and_directed_graphs():
    assert mincds.connected_dominating_set(nx.cycle_graph("abcdef").subgraph("abcd")) == {"b", "c"}
    with pytest.raises(nx.NetworkXNotImplemented):
        mincds.connected_dominating_set(nx.DiGraph([(1, 2)]))


@given(graphs(2, 60))
def test_it_grows_the_tree_that_networkx_grows_and_so_is_never_larger(graph):
    theirs = nx.connected_dominating_set(graph)
    assert vertices_in(grown_backbone(make_lists(*networkx_rows(graph)[1:]))) == theirs
    assert len(mincds.connected_dominating_set(graph)) <= len(theirs)


def test_the_backend_keyword():
    assert mincds.connected_dominating_set(nx.path_graph(3), backend="networkx") == {1}
    with pytest.raises(ImportError, match="nowhere"):
        mincds.connected_dominating_set(nx.path_graph(3), backend="nowhere")


@pytest.mark.filterwarnings("error")
def test_it_is_a_backend_of_networkx():
    graph = nx.karate_club_graph()
    for _ in range(2):
        assert nx.connected_dominating_set(graph, backend="mincds") == mincds.connected_dominating_set(graph)
    graph.add_node("alone")
    with pytest.raises(nx.NetworkXError, match="connected"):
        nx.connected_dominating_set(graph, backend="mincds")
