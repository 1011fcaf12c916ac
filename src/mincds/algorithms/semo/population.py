"""The Pareto front of (f1, size). Ranked by rising size, its f1 falls, so dominance is decided by one neighbour."""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.semo.potential import LABEL, Individual, empty_set
from mincds.kernels.compiled import helper
from mincds.model.graph import Array

MEMBERS, ITERATIONS, FIRST_FEASIBLE = range(3)
FEASIBLE_F1 = 2


class Population(NamedTuple):
    """The members of the front.

    `size`, `f1` and `slot` are by rank. The slots past the last member are free; the first is the nursery.
    """

    size: Array
    f1: Array
    slot: Array
    store: Array  # by slot: the arrays of an individual, end to end
    counters: Array


def bytes_needed(vertices: int) -> int:
    """The memory of a full population. The store is not touched beyond the members that a run really has."""
    return (vertices + 1) * len(Individual._fields) * vertices * np.dtype(LABEL).itemsize


def new_population(vertices: int) -> Population:
    """Line 1: the empty set alone."""
    slots = vertices + 1
    store = np.empty((slots, len(Individual._fields) * vertices), LABEL)
    store[0] = empty_set(vertices).ravel()
    size, f1 = np.zeros(slots, np.int32), np.full(slots, vertices, np.int32)
    return Population(size, f1, np.arange(slots, dtype=np.int32), store, np.array([1, 0, -1], np.int64))


def front(population: Population) -> Array:
    """A row of the two objectives for each member."""
    members = population.counters[MEMBERS]
    return np.column_stack([population.f1[:members], population.size[:members]])


def member_at(population: Population, rank: int) -> Array:
    """The mask of a member."""
    return population.store[population.slot[rank]].reshape(len(Individual._fields), -1)[0] > 0


def feasible_member(population: Population) -> Array | None:
    """Line 11."""
    last = population.counters[MEMBERS] - 1
    return member_at(population, last) if population.f1[last] == FEASIBLE_F1 else None


@helper
def individual_at(population: Population, rank: int) -> Individual:
    """The arrays of a member."""
    arrays, vertices = population.store[population.slot[rank]], len(population.slot) - 1
    return Individual(arrays[:vertices], arrays[vertices : 2 * vertices], arrays[2 * vertices :])


@helper
def copy_to_nursery(population: Population, rank: int) -> Individual:
    """Copies a member into the first free slot, where its offspring is built."""
    nursery = population.counters[MEMBERS]
    source, target = population.store[population.slot[rank]], population.store[population.slot[nursery]]
    for index in range(len(source)):
        target[index] = source[index]
    return individual_at(population, nursery)


@helper
def rank_at_most(population: Population, size: int, near: int) -> int:
    """The largest member no larger than `size`. The empty set is never displaced, so there is one."""
    while near + 1 < population.counters[MEMBERS] and population.size[near + 1] <= size:
        near += 1
    while population.size[near] > size:
        near -= 1
    return near


@helper
def is_beaten(population: Population, f1: int, size: int, near: int) -> bool:
    """Line 6: is some member better? A tie on both objectives is not."""
    rival = rank_at_most(population, size, near)
    return f1 > population.f1[rival] - (population.size[rival] < size)


@helper
def insert_nursery(population: Population, f1: int, size: int, near: int) -> None:
    """Line 7: the offspring enters, and each member that it is weakly better than leaves."""
    members, rival = population.counters[MEMBERS], rank_at_most(population, size, near)
    first = end = rival + (population.size[rival] < size)
    while end < members and population.f1[end] >= f1:
        end += 1
    population.size[members], population.f1[members] = size, f1
    if end == first:
        for rank in range(members, first, -1):
            _swap_ranks(population, rank, rank - 1)
    else:
        _swap_ranks(population, first, members)
        if end > first + 1:
            for rank in range(end, members):
                _swap_ranks(population, rank, rank - (end - first - 1))
    population.counters[MEMBERS] += 1 - (end - first)
    if f1 == FEASIBLE_F1 and population.counters[FIRST_FEASIBLE] < 0:
        population.counters[FIRST_FEASIBLE] = population.counters[ITERATIONS]


@helper
def _swap_ranks(population: Population, first: int, second: int) -> None:
    for column in (population.size, population.f1, population.slot):
        column[first], column[second] = column[second], column[first]
