import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mincds
from mincds.algorithms.semo import potential
from mincds.algorithms.semo.driver import MOST_VERTICES
from mincds.algorithms.semo.evolution import draw_flips, evolve
from mincds.algorithms.semo.population import ITERATIONS, front, member_at, new_population, take_trace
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
    population, scratch = new_population(np.ones(size, np.int64)), potential.new_scratch(size)
    for end in itertools.accumulate(slices):
        while steps := end - int(population.counters[ITERATIONS]):
            evolve(lists, population, rng, is_global, steps, np.zeros(size, np.int32), scratch)
            take_trace(population)
    return {tuple(score): vertices_in(member_at(population, rank)) for rank, score in enumerate(front(population))}


def _costs(graph, seed):
    """A cost for each node or None, and the exact cost of a set."""
    rng = random.Random(seed)
    values = rng.choice([None, [0, 1, 2, 7], [0, 0.1, 0.2, 0.3, 2.5]])
    cost = values and {node: rng.choice(values) for node in graph}
    return cost, lambda nodes: float(sum(Fraction(str(cost[node])) if cost else 1 for node in nodes))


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
    steps = oracles.algorithm_1(graph, 300, lambda k: _pick(rng, k), lambda: _flips(rng, is_global, buffer).tolist())
    assert _evolved(graph, seed, is_global, [300]) == list(steps)[-1][0]


@settings(max_examples=50)
@given(graphs(3, 12), seeds, st.sampled_from(["semo", "gsemo"]))
def test_the_trace_and_the_history_are_those_of_algorithm_1(graph, seed, method):
    (cost, cost_of), rng, buffer = _costs(graph, seed), new_rng(seed), np.zeros(len(graph), np.int32)
    draws = lambda k: _pick(rng, k), lambda: _flips(rng, method == "gsemo", buffer).tolist()
    trace = [[0, len(graph), 0]]
    for iteration, (population, _) in enumerate(oracles.algorithm_1(graph, 300, *draws, cost_of), 1):
        trace += [[iteration, *min(population)]] if [*min(population)] != trace[-1][1:] else []
    result = mincds.solve(graph, method, iterations=300, seed=seed, cost=cost)
    assert (result.trace, result.front) == (trace, [list(score) for score in sorted(population, reverse=True)])
    assert [one.cost for one in result.history] == pytest.approx([cost for _, f1, cost in trace if f1 == 2])
    iteration, *values = trace[len(trace) // 2]
    assert mincds.solve(graph, method, iterations=iteration, seed=seed, cost=cost).front[-1] == values


@given(graphs(1, 14, connected=False), seeds, st.sampled_from([None, "greedy"]))
def test_a_trace_over_components_ends_at_the_front(graph, seed, start):
    result = mincds.solve(graph, "gsemo", iterations=400, seed=seed, start=start, cost=_costs(graph, seed)[0])
    assert result.trace[0][0] == 0 and result.trace[-1][1:] == result.front[-1]
    assert all(one[0] < other[0] and one[1:] > other[1:] for one, other in itertools.pairwise(result.trace))
    assert result.feasible == (result.front[-1][0] == 2 * result.graph["components"]) >= (start is not None)
    assert result.cost is None or result.cost == pytest.approx(result.front[-1][1])


@settings(max_examples=50)
@given(graphs(1, 12, connected=False) | graphs(3, 12), seeds)
def test_a_population_follows_algorithm_1_step_by_step(graph, seed):
    (cost, cost_of), rng, draws = _costs(graph, seed), random.Random(seed), []
    population = mincds.Population(graph, cost)

    def noted(draw):
        draws.append(draw)
        return draw

    pick, flips = lambda k: noted(rng.randrange(k)), lambda: noted(rng.choices(list(graph), k=rng.choice([0, 1, 1, 3])))
    for count, (literal, enters) in enumerate(oracles.algorithm_1(graph, 80, pick, flips, cost_of), 1):
        assert (population.offer(*draws[-2:]), population.evaluations) == (enters, count)
        assert population.front == sorted(literal, reverse=True)
        assert list(map(population.member, range(len(population)))) == list(map(literal.get, population.front))
    some = set(draws[-1]) ^ population.member(len(population) - 1)
    assert mincds.objectives(graph, some) == (oracles.f1(graph, some), len(some))


def test_a_wrong_offer_changes_nothing():
    population = mincds.Population(nx.grid_2d_graph(3, 3))
    population.offer(0, [(1, 1)])
    for k, flips, words in (
        (2, [], "no member '2'"),
        (-1, [], "no member"),
        (0.0, [], "no member"),
        (1, [(0, 0), 9], "no node '9'"),
    ):
        with pytest.raises(mincds.InputError, match=words):
            population.offer(k, flips)
    assert (population.front, population.member(1), population.evaluations) == ([(9, 0), (6, 1)], {(1, 1)}, 1)


def test_costs_of_any_magnitude():
    result = mincds.solve(nx.cycle_graph(5), "semo", iterations=3000, cost=[1e-30, 1 / 3, math.pi, 1e12, 1e12])
    assert (result.backbone, result.front[-1][1]) == ([0, 1, 2], pytest.approx(1 / 3 + math.pi, rel=1e-5))


@pytest.mark.parametrize(
    ("method", "ends"), [("semo", (549, [[4, 8], [3, 9], [2, 10]])), ("gsemo", (1428, [[6, 7], [4, 8], [2, 10]]))]
)
def test_a_seed_gives_the_front_that_it_gave_in_the_release(method, ends):
    result = mincds.solve(mincds.generate("ba", 60, seed=1), method, iterations=3000, seed=2)
    assert (result.first_feasible, result.front[-3:]) == ends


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


@pytest.mark.parametrize("terms", [{"budget": 2}, {"require": [0]}, {"forbid": [0]}])
def test_other_terms_than_costs_are_refused(terms):
    with pytest.raises(mincds.InputError, match="the paper's algorithm"):
        mincds.solve(nx.path_graph(3), "semo", **terms)
