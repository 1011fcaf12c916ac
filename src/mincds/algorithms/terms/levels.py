"""Annealing for a hop limit to the wire, with no tree at all.

Each vertex has a level, from its least hops up to the limit, which means that it does not relay. The one rule is that
each relay, and each node in need, has a neighbour of a lower level. One that has none pays a penalty that grows.
"""

import math
from typing import NamedTuple

import numpy as np

from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import Lists, row
from mincds.kernels.rng import random_bits
from mincds.model.graph import Array

_FADING = 1e-4  # of a penalty that is met, in each sweep. At ten times this, large sets never become valid.
_HOPELESS = 20  # temperatures


class Levels(NamedTuple):
    graph: Lists
    limit: int
    sites: Array  # those whose level may change
    least: Array
    price: Array
    asked: Array  # the price as the moves see it, which an LP may steer
    needs: Array
    level: Array
    lower: Array  # how many of its neighbours have a lower level
    penalty: Array
    energy: Array  # by level
    best_level: Array
    best_price: Array
    rng: Array


@kernel
def sweep(state: Levels, temperature: float, rise: float, sweeps: int) -> None:
    for _ in range(sweeps):
        for site in state.sites:
            _move(state, site, _drawn_level(state, site, temperature))
        price, unmet = 0.0, 0
        for vertex in range(len(state.level)):
            is_unmet = state.lower[vertex] == 0 and _is_bound(state, vertex)
            state.penalty[vertex] += rise if is_unmet else -_FADING * state.penalty[vertex]
            price, unmet = price + state.price[vertex] * (state.level[vertex] < state.limit), unmet + is_unmet
        if unmet == 0 and price < state.best_price[0]:
            state.best_price[0] = price
            for vertex in range(len(state.level)):
                state.best_level[vertex] = state.level[vertex]


@helper
def _is_bound(state: Levels, vertex: int) -> bool:
    return state.level[vertex] > 0 and (state.needs[vertex] or state.level[vertex] < state.limit)


@helper
def _drawn_level(state: Levels, site: int, temperature: float) -> int:
    """By heat bath, in O(degree + limit)."""
    energy, first, own, lowest = state.energy, state.least[site], state.level[site], state.limit
    for level in range(first, state.limit + 1):
        energy[level] = 0
    for neighbour in row(state.graph, site):
        level = state.level[neighbour]
        lowest = min(lowest, level)
        if state.lower[neighbour] == (own < level) and level > first and _is_bound(state, neighbour):
            energy[level] += state.penalty[neighbour]
    others, least_energy = 0.0, np.inf
    for level in range(first, state.limit + 1):
        others += energy[level]
        is_relay = level < state.limit
        energy[level] = (
            others
            + state.asked[site] * is_relay
            + state.penalty[site] * (level <= lowest and (is_relay or state.needs[site]))
        )
        least_energy = min(least_energy, energy[level])
    total = 0.0
    for level in range(first, state.limit + 1):
        excess = (energy[level] - least_energy) / temperature
        total += math.exp(-excess) if excess < _HOPELESS else 0.0
        energy[level] = total
    draw, level = random_bits(state.rng, 53) / 2.0**53 * total, state.limit
    while level > first and energy[level - 1] > draw:
        level -= 1
    return level


@helper
def _move(state: Levels, site: int, level: int) -> None:
    before = state.level[site]
    if level != before:
        state.level[site], state.lower[site] = level, 0
        for neighbour in row(state.graph, site):
            other = state.level[neighbour]
            state.lower[neighbour] += int(level < other) - int(before < other)
            state.lower[site] += other < level
