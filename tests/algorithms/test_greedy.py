import math
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import mincds
from mincds.algorithms.construct.greedy import greedy_chain
from mincds.algorithms.construct.prune import minimal
from mincds.experiments.generators import generate
from mincds.kernels import ranking

import oracles
from strategies import graphs, problem_for, vertices_in


@given(graphs(3, 18))
def test_it_adds_what_the_quadratic_version_adds(graph):
    assert greedy_chain(problem_for(graph)).tolist() == oracles.greedy(graph)


def test_a_large_scattered_graph_is_renumbered_and_its_terms_with_it():
    graph = generate("udg", 200_000)
    result = mincds.solve(graph, "greedy", require=["5"], start=["77", "123456"])
    assert {"5", "77", "123456"} <= set(result.backbone)
    assert result.size < graph.vertices / 4


@given(graphs(2, 11))
def test_it_is_within_the_guarantee(graph):
    ratio = 2 + math.log(max(degree for _, degree in graph.degree))
    assert mincds.solve(graph, "greedy").size <= ratio * oracles.optimum(graph)


@given(graphs(most=30) | graphs(most=20, connected=False))
def test_pruning_leaves_a_minimal_backbone(graph):
    kept = vertices_in(minimal(problem_for(graph), np.ones(len(graph), bool)))
    assert oracles.is_backbone(graph, kept)
    assert oracles.is_minimal(graph, kept)


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(3, 400, periodic=(False, True)), nx.hexagonal_lattice_graph(30, 30)]
)
def test_pruning_copes_with_long_cycles(graph):
    """Here floods are long, so the other ways of pruning take over."""
    graph = nx.convert_node_labels_to_integers(graph)
    kept = vertices_in(minimal(problem_for(graph), np.ones(len(graph), bool)))
    assert oracles.is_backbone(graph, kept)
    spare = kept - set(nx.articulation_points(graph.subgraph(kept)))
    alone = {near.pop() for vertex in graph if len(near := {vertex, *graph[vertex]} & kept) == 1}
    assert spare <= alone


@given(graphs(3, 30))
def test_the_order_does_not_depend_on_where_batches_end(graph):
    """So small a batch also overflows all the time."""
    with mock.patch.object(ranking, "_LEAST_BATCH", 2):
        assert greedy_chain(problem_for(graph)).tolist() == oracles.greedy(graph)
