"""The search for graphs with optional sites, where whole chains must enter and leave: cut a piece out, and regrow.

What is left of the tree costs nothing to use again, and all other costs are blurred, so that it grows back differently.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincds.algorithms.construct.branching import empty_tree, grow
from mincds.algorithms.construct.dead_ends import Tree, set_member, strip
from mincds.algorithms.instance import Instance
from mincds.algorithms.model import Model
from mincds.algorithms.parameters import Regrowth
from mincds.algorithms.reductions import merged_numbering
from mincds.algorithms.search.annealer import cooling_at
from mincds.algorithms.search.pace import REGIONAL_SLICE_SECONDS, SLICE_SECONDS, Slice
from mincds.algorithms.search.searcher import Searcher
from mincds.algorithms.search.state import prices_of
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, count_items, length, row
from mincds.kernels.paths import Frontier, new_frontier
from mincds.kernels.rng import below, exponential, random_bits
from mincds.kernels.traversal import breadth_first
from mincds.model.graph import Array

_CURRENT, _BEST = range(2)


class _State(NamedTuple):
    tree: Tree
    frontier: Frontier
    price: Array
    component: Array
    current: Array
    best: Array
    totals: Array  # the prices of the current set and of the best
    cost: Array
    listed: Array
    seeds: Array  # by component
    cut_sizes: int
    blur: float
    rng: Array


class Regrower(Searcher):
    """Anneals over whole regrown trees. Each step takes a pass over all sites, so a large graph is taken in windows."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        self.instance = model.instance
        self.price = prices_of(model.instance, start)
        self.knobs = model.parameters.regrowth
        self.state = _new_state(self.instance, start, self.price, rng, self.knobs)
        self.annealing = model.parameters.annealing
        self._reported_price = self.price[:-1][start].sum()
        self.has_windows = self.instance.sites > 2 * self.knobs.window_sites
        self.slice_seconds = REGIONAL_SLICE_SECONDS if self.has_windows else SLICE_SECONDS

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits a model with optional sites and no constraints."""
        if model.constraints or model.instance.serves_all or model.instance.fixed.all():
            return 0
        knobs = model.parameters.regrowth
        is_mostly_optional = model.instance.clients < knobs.clients_share * model.instance.sites
        return knobs.window_weight if is_mostly_optional and model.instance.sites > 2 * knobs.window_sites else 1

    def advance(self, piece: Slice) -> None:
        """Cuts and regrows a few times for each sweep."""
        temperature = self.knobs.heat * cooling_at(piece, self.annealing).temperature
        if not self.has_windows:
            _regrow(self.state, temperature, self.knobs.per_sweep * piece.sweeps)
            return
        for _ in range(math.ceil(piece.sweeps / self.knobs.sweeps_per_window)):
            self._regrow_a_window(temperature)

    def _regrow_a_window(self, temperature: float) -> None:
        """Round a random member. Each piece of the tree outside it becomes one fixed site."""
        instance = self.instance
        state = self.state
        centre = np.random.default_rng(state.rng).choice(np.flatnonzero(state.current))
        is_free = np.zeros(instance.sites, bool)
        is_free[breadth_first(instance.links, ~is_free, np.array([centre])).order[: self.knobs.window_sites]] = True
        held = replace(instance, fixed=instance.fixed | (state.current & ~is_free))
        new_site = merged_numbering(held, is_free | held.fixed)
        window = held.renamed(new_site, count_items(held.covers, held.fixed, held.clients) == 0)
        kept = new_site != NONE
        price, start = (np.bincount(new_site[kept], one[kept]) for one in (self.price[:-1], state.current))
        inner = _new_state(window, start > 0, np.append(price, 0).astype(np.int64), state.rng, self.knobs)
        _regrow(inner, temperature, self.knobs.per_window)
        state.current[kept] = inner.best[new_site[kept]]
        state.totals[_CURRENT] = inner.totals[_BEST]
        # An equal tree is taken too, so that the next window differs.
        if inner.totals[_CURRENT] == inner.totals[_BEST]:
            state.current[kept] = inner.current[new_site[kept]]
        state.best[:] = state.current
        state.totals[_BEST] = state.totals[_CURRENT]

    def has_improved(self) -> bool:
        """Whether it has passed a cheaper tree."""
        return bool(self.state.totals[_BEST] < self._reported_price)

    def solutions(self) -> list[Array]:
        """The present tree, and the cheapest."""
        self._reported_price = self.state.totals[_BEST]
        return [self.instance.pruned(chosen) for chosen in (self.state.current, self.state.best)]


def _new_state(instance: Instance, start: Array, price: Array, rng: Array, knobs: Regrowth) -> _State:
    labels, component = np.unique(instance.component, return_inverse=True)
    return _State(
        tree=empty_tree(instance, instance.fixed),
        frontier=new_frontier(instance.sites),
        price=price,
        component=component,
        current=start.copy(),
        best=start.copy(),
        totals=np.full(2, price[:-1][start].sum()),
        cost=np.zeros(instance.sites),
        listed=np.zeros(instance.sites + 1, np.int32),
        seeds=np.zeros(len(labels), np.int32),
        cut_sizes=knobs.cut_sizes,
        blur=knobs.blur,
        rng=rng,
    )


@kernel
def _regrow(state: _State, temperature: float, steps: int) -> None:
    for _ in range(steps):
        members = _restore(state)
        centre = state.listed[below(state.rng, members)]
        largest = 1 << below(state.rng, state.cut_sizes)
        _cut_out(state, centre, 1 + below(state.rng, largest))
        _blur_costs_and_clear(state)
        grow(state.tree, state.frontier, state.cost, state.seeds, len(state.seeds))
        total = _stripped_price(state)
        if total <= state.totals[_CURRENT] + temperature * exponential(state.rng):
            is_best = total < state.totals[_BEST]
            state.totals[_CURRENT] = total
            state.totals[_BEST] = min(total, state.totals[_BEST])
            for site in range(len(state.cost)):
                state.current[site] = state.tree.member[site]
                state.best[site] = state.tree.member[site] if is_best else state.best[site]


@helper
def _restore(state: _State) -> int:
    """Makes the tree the current set, lists its members, and draws a seed for each component among those of use."""
    tree = state.tree
    members = 0
    turn = below(state.rng, len(state.cost))
    for step in range(len(state.cost)):
        site = step + turn - len(state.cost) * (step + turn >= len(state.cost))
        if tree.member[site] != state.current[site]:
            set_member(tree, site, state.current[site])
        if tree.member[site]:
            state.listed[members] = site
            members += 1
            if tree.fixed[site] or length(tree.covers, site):
                state.seeds[state.component[site]] = site
    return members


@helper
def _cut_out(state: _State, centre: int, size: int) -> None:
    """That many members round the centre, and then the dead ends that this leaves."""
    tree = state.tree
    head = 0
    tail = 1
    state.listed[0] = centre
    set_member(tree, centre, False)
    while head < tail:
        for linked in row(tree.links, state.listed[head]):
            if tree.member[linked] and tail < size:
                set_member(tree, linked, False)
                state.listed[tail] = linked
                tail += 1
        head += 1
    for site in state.listed[:tail]:
        for linked in row(tree.links, site):
            strip(tree, linked)


@helper
def _blur_costs_and_clear(state: _State) -> None:
    blur = state.blur / (1 << below(state.rng, 4)) / (1 << 16)
    for site in range(len(state.cost)):
        if state.tree.member[site]:
            state.cost[site] = 0
            set_member(state.tree, site, False)
        else:
            state.cost[site] = state.price[site] * (1 + blur * random_bits(state.rng, 16))


@helper
def _stripped_price(state: _State) -> int:
    total = 0
    for site in range(len(state.cost)):
        strip(state.tree, site)
    for site in range(len(state.cost)):
        total += state.price[site] * state.tree.member[site]
    return total
