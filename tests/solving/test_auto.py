import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mincds
from mincds.experiments.generators import generate

import oracles
from strategies import graphs, seeds

TREE = nx.random_labeled_tree(300, seed=1)


@given(graphs(most=13) | graphs(most=11, connected=False))
def test_it_finds_the_optimum_of_small_graphs(graph):
    result = mincds.solve(graph)
    assert result.lower_bound <= result.size == oracles.optimum(graph)


@pytest.mark.parametrize(
    ("graph", "size"),
    [
        (nx.path_graph(500), 498),
        (nx.cycle_graph(500), 498),
        (nx.star_graph(500), 1),
        (nx.complete_graph(40), 1),
        (nx.barbell_graph(20, 7), 9),
        (nx.complete_bipartite_graph(9, 30), 2),
        (TREE, sum(degree > 1 for _, degree in TREE.degree)),
    ],
)
def test_it_proves_the_plain_families(graph, size):
    result = mincds.solve(graph)
    assert (result.size, result.optimal) == (size, True)


@given(graphs(most=40), st.sampled_from([{"time_limit": 0}, {"iterations": 0}, {"iterations": 500}]), seeds)
def test_however_short_the_run_the_answer_is_minimal_and_no_worse_than_greedy(graph, limit, seed):
    result = mincds.solve(graph, seed=seed, **limit)
    assert oracles.is_backbone(graph, result.backbone)
    assert oracles.is_minimal(graph, result.backbone)
    assert result.size <= mincds.solve(graph, "greedy").size


@pytest.mark.parametrize(("model", "vertices"), [("udg", 6000), ("er", 300)])
@pytest.mark.parametrize("workers", [1, 2])
def test_a_seed_and_a_worker_count_give_one_result(model, vertices, workers):
    graph = generate(model, vertices)
    first, second = (mincds.solve(graph, iterations=80 * vertices, seed=3, workers=workers) for _ in range(2))
    assert (first.backbone, first.lower_bound) == (second.backbone, second.lower_bound)
    assert first.size < mincds.solve(graph, "greedy").size


def test_many_components_are_all_searched():
    graph = nx.disjoint_union_all([nx.grid_2d_graph(4, 6)] * 100 + [nx.grid_2d_graph(6, 6)])
    assert mincds.solve(graph, iterations=3_000_000).size == 100 * 10 + 14


def test_the_callback_sees_each_improvement_and_can_stop_the_run():
    seen = []
    result = mincds.solve(
        generate("udg", 2000), time_limit=600, callback=lambda now: seen.append(now) or len(seen) == 2
    )
    assert seen[0].size > seen[1].size >= result.size
    assert [now.size for now in result.history] == sorted((now.size for now in result.history), reverse=True)


def test_an_error_in_the_callback_surfaces():
    with pytest.raises(ZeroDivisionError):
        mincds.solve(nx.petersen_graph(), callback=lambda _: 1 / 0)


def test_going_on_from_a_result_never_loses_ground():
    graph = generate("udg", 500)
    earlier = mincds.solve(graph, iterations=200_000)
    assert mincds.solve(graph, start=earlier, iterations=1).size <= earlier.size


def test_the_scale_of_the_costs_does_not_matter():
    graph, costs = generate("er", 150), [1.5 + vertex % 7 for vertex in range(150)]
    results = [mincds.solve(graph, cost=[cost * 2.0**k for cost in costs], iterations=30_000) for k in (-30, 0, 30)]
    assert results[0].backbone == results[1].backbone == results[2].backbone
