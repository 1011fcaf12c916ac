"""Algorithm 1: pick, mutate, compare, insert. Comments give the paper's line numbers."""

import math

from mincds.algorithms.semo.population import (
    ITERATIONS,
    MEMBERS,
    Population,
    copy_to_nursery,
    individual_at,
    insert_nursery,
    is_beaten,
)
from mincds.algorithms.semo.potential import Scratch, flip, least_change
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import Lists
from mincds.kernels.rng import below, exponential
from mincds.model.graph import Array


@kernel
def evolve(
    graph: Lists, population: Population, rng: Array, is_global: bool, iterations: int, flips: Array, scratch: Scratch
) -> None:
    """Runs so many iterations of Algorithm 1."""
    for _ in range(iterations):  # 3
        population.counters[ITERATIONS] += 1  # 9
        parent = below(rng, population.counters[MEMBERS])  # 4
        flip_count = draw_flips(rng, is_global, flips)  # 5
        if not _may_survive(graph, population, parent, flips[:flip_count], scratch):
            continue
        f1, size = _breed(graph, population, parent, flips[:flip_count], scratch)
        if not is_beaten(population, f1, size, parent):  # 6
            insert_nursery(population, f1, size, parent)  # 7


@helper
def draw_flips(rng: Array, is_global: bool, flips: Array) -> int:
    """SEMO flips one bit. GSEMO flips each with probability 1/n, so the gaps between its flips are geometric."""
    vertices = len(flips)
    if not is_global:
        flips[0] = below(rng, vertices)
        return 1
    mean_gap = -1 / math.log1p(-1 / vertices)
    count, vertex = 0, int(exponential(rng) * mean_gap)
    while vertex < vertices:
        flips[count] = vertex
        count += 1
        vertex += 1 + int(exponential(rng) * mean_gap)
    return count


@helper
def _may_survive(graph: Lists, population: Population, parent: int, flips: Array, scratch: Scratch) -> bool:
    """A shortcut that changes no outcome: most offspring are seen to be beaten before they are built."""
    if len(flips) != 1:
        return len(flips) > 0  # With no flip the offspring would replace its own twin.
    individual = individual_at(population, parent)
    size = population.size[parent] + (-1 if individual.p_label[flips[0]] else 1)
    least_f1 = population.f1[parent] + least_change(graph, individual, flips[0], scratch)
    return not is_beaten(population, least_f1, size, parent)


@helper
def _breed(graph: Lists, population: Population, parent: int, flips: Array, scratch: Scratch) -> tuple[int, int]:
    """Builds the offspring in the nursery, and returns its two objectives."""
    offspring = copy_to_nursery(population, parent)
    f1, size = population.f1[parent], population.size[parent]
    for vertex in flips:
        size += -1 if offspring.p_label[vertex] else 1
        f1 += flip(graph, offspring, vertex, scratch)
    return f1, size


@kernel
def seed_with_chain(graph: Lists, population: Population, chain: Array, scratch: Scratch) -> None:
    """Offers each prefix of the chain, as an offspring of the last prefix that entered."""
    parent = 0
    for end in range(1, len(chain) + 1):
        f1, size = _breed(graph, population, parent, chain[population.size[parent] : end], scratch)
        if not is_beaten(population, f1, size, parent):
            insert_nursery(population, f1, size, parent)
            parent += 1
