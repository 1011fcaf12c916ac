import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mincds
from mincds.algorithms.semo import potential
from mincds.algorithms.semo.driver import MOST_VERTICES
from mincds.algorithms.semo.evolution import draw_flips, evolve
from mincds.algorithms.semo.population import front, member_at, new_population
from mincds.algorithms.semo.potential import flip, least_change
from mincds.kernels.compiled import kernel
from mincds.kernels.rng import below, new_rng

import oracles
from strategies import graphs, problem_for, seeds, vertices_in


@kernel
def _pick(rng, bound):
    return below(rng, bound)


@kernel
def _draw(rng, is_global, flips):
    return draw_flips(rng, is_global, flips)


def _flips(rng, is_global, flips):
    return flips[: _draw(rng, is_global, flips)].copy()


@kernel
def _estimate_and_flip(graph, individual, vertex, scratch):
    estimate = least_change(graph, individual, vertex, scratch)
    return estimate, flip(graph, individual, vertex, scratch)


def _evolved(graph, seed, is_global, slices):
    size, lists, rng = len(graph), problem_for(graph).graph, new_rng(seed)
    population, scratch = new_population(size), potential.new_scratch(size)
    for steps in slices:
        evolve(lists, population, rng, is_global, steps, np.zeros(size, np.int32), scratch)
    return {tuple(score): vertices_in(member_at(population, rank)) for rank, score in enumerate(front(population))}


@given(graphs(most=16, connected=False) | graphs(most=16), st.lists(st.integers(0, 999), min_size=20, max_size=60))
def test_every_update_of_f1_matches_the_definition(graph, draws):
    lists, scratch = problem_for(graph).graph, potential.new_scratch(len(graph))
    individual, chosen, f1 = potential.Individual(*potential.empty_set(len(graph))), set(), len(graph)
    for vertex in (draw % len(graph) for draw in draws):
        estimate, change = _estimate_and_flip(lists, individual, vertex, scratch)
        chosen ^= {vertex}
        f1 += change
        assert f1 == oracles.f1(graph, chosen)
        assert estimate == change if vertex in chosen else estimate <= change


@settings(max_examples=50)
@given(graphs(3, 16), seeds, st.booleans())
def test_the_same_draws_give_the_population_of_algorithm_1(graph, seed, is_global):
    rng, buffer = new_rng(seed), np.zeros(len(graph), np.int32)
    literal = oracles.algorithm_1(graph, 300, lambda k: _pick(rng, k), lambda: _flips(rng, is_global, buffer).tolist())
    assert _evolved(graph, seed, is_global, [300]) == literal


@given(graphs(3, 30), seeds, st.booleans(), st.lists(st.integers(0, 500), max_size=6))
def test_slicing_changes_nothing(graph, seed, is_global, slices):
    assert _evolved(graph, seed, is_global, slices) == _evolved(graph, seed, is_global, [sum(slices)])


def test_gsemo_flips_each_bit_with_probability_one_in_n():
    rng, size, draws = new_rng(1), 8, 40_000
    flips = [_flips(rng, True, np.zeros(size, np.int32)) for _ in range(draws)]
    assert np.bincount(np.concatenate(flips)) / draws == pytest.approx([1 / size] * size, abs=0.006)
    binomial = [math.comb(size, k) * size**-k * (1 - 1 / size) ** (size - k) for k in range(4)]
    assert np.bincount(list(map(len, flips)))[:4] / draws == pytest.approx(binomial, abs=0.01)


@pytest.mark.parametrize(
    ("method", "budget", "expected"),
    [("semo", None, 720), ("gsemo", None, 1958), ("semo", "nlogn", 24), ("semo", "n2", 100), ("semo", "n2logn", 231)],
)
def test_budgets(method, budget, expected):
    assert mincds.solve(nx.cycle_graph(10), method, iterations=budget).iterations == expected


def test_a_run_with_no_feasible_member_is_not_patched():
    result = mincds.solve(nx.cycle_graph(50), "semo", iterations=10)
    assert (result.feasible, result.backbone, result.size, result.optimal) == (False, None, None, False)
    assert result.front[0] == [50, 0]


@given(graphs(3, 25), seeds)
def test_a_greedy_start_is_never_lost(graph, seed):
    result = mincds.solve(graph, "gsemo", iterations=50, start="greedy", seed=seed)
    assert result.size <= mincds.solve(graph, "greedy").size


def test_components_each_get_their_budget_and_add_their_fronts():
    result = mincds.solve(nx.disjoint_union_all([nx.star_graph(5), nx.star_graph(6), nx.path_graph(1)]), "semo")
    assert (result.iterations, result.size, result.front[-1]) == (6 * 5 * 4 + 7 * 6 * 5, 3, [6, 3])


def test_too_large_a_graph_is_refused_with_the_memory_and_the_alternatives():
    with pytest.raises(mincds.LimitError, match=r"GB of memory.*auto or greedy"):
        mincds.solve(nx.path_graph(MOST_VERTICES + 1), "semo")


@pytest.mark.parametrize("terms", [{"cost": [1, 2, 3]}, {"require": [0]}, {"forbid": [0]}])
def test_costs_and_constraints_are_refused(terms):
    with pytest.raises(mincds.InputError, match="the paper's algorithm"):
        mincds.solve(nx.path_graph(3), "semo", **terms)
