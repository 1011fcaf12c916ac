"""The rate of `semo` and `gsemo` against a compiled Algorithm 1 that computes f1 anew for each offspring."""

import random

import numba
import numpy as np

import mincds
from mincds.algorithms.semo import evolution
from mincds.experiments.generators import generate
from mincds.kernels import rng, unionfind
from mincds.kernels.machine_code import compiled_helper
from mincds.kernels.rng import new_rng
from mincds.model.graph import edge_array

import common

VERTICES, ITERATIONS = 1000, 10**6
below, draw_flips, find = map(compiled_helper, (rng.below, evolution.draw_flips, unionfind.find))


@numba.njit(inline="always")
def _joins(sets, u, v):
    u, v = find(sets, u), find(sets, v)
    if u != v:
        sets[max(u, v)] = min(u, v)
    return u != v


@numba.njit
def _f1(edges, chosen, p_sets, q_sets):
    p_sets[:], q_sets[:] = -1, -1
    f1 = len(chosen) + chosen.sum()
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        if chosen[u] or chosen[v]:
            f1 -= _joins(q_sets, u, v)
            if chosen[u] and chosen[v]:
                f1 -= _joins(p_sets, u, v)
    return f1


@numba.njit
def _recomputing(edges, n, iterations, rng, is_global):
    """The population is kept by size. It draws as the fast version does, so both must end on one front."""
    members, f1_at, sizes = np.zeros((n + 1, n), np.uint8), np.full(n + 1, n), np.zeros(1, np.int64)
    flips, p_sets, q_sets = np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros(n, np.int32)
    for _ in range(iterations):
        offspring = members[sizes[below(rng, len(sizes))]].copy()
        for vertex in flips[: draw_flips(rng, is_global, flips)]:
            offspring[vertex] ^= 1
        f1, size = _f1(edges, offspring, p_sets, q_sets), np.int64(offspring.sum())
        rival = sizes[np.searchsorted(sizes, size, "right") - 1]
        if f1 < f1_at[rival] or (f1 == f1_at[rival] and size == rival):
            larger = sizes[(sizes > size) & (f1_at[sizes] < f1)]
            sizes = np.concatenate((sizes[sizes < size], np.array([size]), larger))
            members[size], f1_at[size] = offspring, f1
    return [[f1_at[size], size] for size in sizes]


def measure(model, method):
    graph, is_global = generate(model, VERTICES), method == "gsemo"
    edges = edge_array(graph)
    _recomputing(edges, VERTICES, 1, new_rng(0), is_global)
    front, slow = common.timed(lambda: _recomputing(edges, VERTICES, ITERATIONS, new_rng(0), is_global))
    result, fast = common.timed(lambda: mincds.solve(graph, method, iterations=ITERATIONS), repeats=3)
    assert result.front == front
    return {"graph": model, "method": method, "seconds": fast, "recomputing": slow, "ratio": slow / fast}


def offers_a_second():
    graph, rng = generate("ba", VERTICES), random.Random(0)
    population, names = mincds.Population(graph), list(graph.names)

    def evolve():
        for _ in range(ITERATIONS // 5):
            population.offer(rng.randrange(len(population.front)), [rng.choice(names)])

    return f"Population.offer from Python: {ITERATIONS / 5 / common.timed(evolve, repeats=2)[1]:,.0f} a second."


if __name__ == "__main__":
    rows = [measure(model, method) for method in ("semo", "gsemo") for model in ("ba", "er")]
    setup = "import mincds; from mincds.experiments.generators import generate"
    _, memory = common.in_fresh_process(
        setup, "mincds.solve(generate('ba', 10**4), 'semo', time_limit=5, start='greedy')"
    )
    common.report(rows, [offers_a_second(), f"semo on 10,000 vertices, with a full population: {memory:.0f} MB."])
