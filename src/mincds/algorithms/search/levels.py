"""Annealing for a hop limit to the wire, with no tree at all.

Each vertex has a level, from its least hops up to the limit, which means that it does not relay. The one rule is that
each relay, and each node in need, has a neighbour of a lower level. One that has none pays a penalty that grows.
"""

import math
from typing import NamedTuple

import numpy as np

from mincds.algorithms.constraints.hops import Hops
from mincds.algorithms.model import Model
from mincds.algorithms.search.constrained import ConstrainedSearcher
from mincds.algorithms.search.pace import Slice
from mincds.algorithms.search.searcher import steered
from mincds.algorithms.search.state import UNIT
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.hops import FAR, hop_counts
from mincds.kernels.lists import NONE, Lists, row, row_of_each_item
from mincds.kernels.rng import random_bits
from mincds.model.graph import Array

_SWEEPS = 2  # for one of plain annealing, which takes about as long
_HOPELESS = 20  # temperatures


class Levels(NamedTuple):
    """The levels of all vertices, with their penalties and the best found."""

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


class LevelAnnealer(ConstrainedSearcher):
    """The search for a hop limit to gateways. Only the sites that no other can stand for take part."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        super().__init__(model, start, rng)
        problem = self.problem
        hops = self.constraints.get(Hops)
        reduction = self.constraints.reduction
        assert hops is not None
        is_useful, start = (
            reduction.expanded(np.bincount(self.constraints.substitute, sites, len(start)) > 0)
            for sites in (np.ones_like(start), start)
        )
        price = np.where(problem.required, 0, self.price / UNIT)
        tails = row_of_each_item(problem.graph)
        level = np.minimum(np.where(start, hop_counts(problem.graph, start, [problem.wire]), FAR), hops.limit)
        self.state = Levels(
            graph=problem.graph,
            limit=hops.limit,
            sites=np.flatnonzero(is_useful & (hops.least_hops > 1) & (hops.least_hops < hops.limit)),
            least=hops.least_hops,
            price=price,
            asked=price.copy(),
            needs=problem.needs.copy(),
            level=level,
            lower=np.bincount(tails[level[problem.graph.items] < level[tails]], minlength=problem.size),
            penalty=np.full(problem.size, self.parameters.levels.first_penalty),
            energy=np.zeros(hops.limit + 1),
            best_level=level.copy(),
            best_price=np.array([price[level < hops.limit].sum()]),
            rng=rng,
        )

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits a hop limit to gateways."""
        return model.run.problem.hop_limit is not None and model.run.problem.wire != NONE

    def advance(self, piece: Slice) -> None:
        """Sweeps. A short round must end colder and learn faster, or it leaves too much to the repair."""
        knobs = self.parameters.levels
        haste = max(1.0, (knobs.long_round / piece.length) ** 0.25)
        temperature = piece.between(knobs.hot, knobs.cold) / haste
        rise = knobs.rise * haste
        if piece.progress > 1 - knobs.endgame_share:
            rise *= knobs.endgame_rise
        self.state.asked[:] = steered(
            self.state.price, self.lp_values, self.parameters.annealing.steering * (1 - piece.progress)
        )
        sweep(self.state, temperature, rise, knobs.fading, _SWEEPS * piece.sweeps)

    def solutions(self) -> list[Array]:
        """The present set and the cheapest, repaired."""
        return self.completed(self.state.level < self.state.limit, self.state.best_level < self.state.limit)


@kernel
def sweep(state: Levels, temperature: float, rise: float, fading: float, sweeps: int) -> None:
    """Draws each site's level anew so many times, and adjusts the penalties after each pass."""
    for _ in range(sweeps):
        for site in state.sites:
            _move(state, site, _drawn_level(state, site, temperature))
        price = 0.0
        unmet = 0
        for vertex in range(len(state.level)):
            is_unmet = state.lower[vertex] == 0 and _is_bound(state, vertex)
            state.penalty[vertex] += rise if is_unmet else -fading * state.penalty[vertex]
            price = price + state.price[vertex] * (state.level[vertex] < state.limit)
            unmet = unmet + is_unmet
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
    energy = state.energy
    first = state.least[site]
    own = state.level[site]
    lowest = state.limit
    for level in range(first, state.limit + 1):
        energy[level] = 0
    for neighbour in row(state.graph, site):
        level = state.level[neighbour]
        lowest = min(lowest, level)
        if state.lower[neighbour] == (own < level) and level > first and _is_bound(state, neighbour):
            energy[level] += state.penalty[neighbour]
    others = 0.0
    least_energy = np.inf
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
    draw = random_bits(state.rng, 53) / 2.0**53 * total
    level = state.limit
    while level > first and energy[level - 1] > draw:
        level -= 1
    return level


@helper
def _move(state: Levels, site: int, level: int) -> None:
    before = state.level[site]
    if level != before:
        state.level[site] = level
        state.lower[site] = 0
        for neighbour in row(state.graph, site):
            other = state.level[neighbour]
            state.lower[neighbour] += int(level < other) - int(before < other)
            state.lower[site] += other < level
