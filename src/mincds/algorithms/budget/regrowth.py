"""A search under a budget that cuts branches off the tree and regrows it."""

import math
from typing import NamedTuple

import numpy as np

from mincds.algorithms.budget.growth import fitted, grow
from mincds.algorithms.budget.tree import COST, SERVED, Tree, new_tree, span
from mincds.algorithms.model import Model
from mincds.algorithms.search.pace import Slice
from mincds.algorithms.search.searcher import Searcher
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, count_items, row
from mincds.kernels.rng import below, exponential, random_bits
from mincds.model.graph import Array

_COST_WEIGHT = 1e-4  # in least demands for a typical cost: enough to break a tie, and no more
_PRESENT, _BEST = range(2)


class _State(NamedTuple):
    """Its arrays are by site, but for the values of the present set and of the best."""

    tree: Tree
    present: Array
    best: Array
    values: Array
    kept: Array
    appeal: Array
    branch_size: Array
    most_cuts: int
    blur: float
    reluctance: float
    rng: Array


class BranchRegrower(Searcher):
    """Cuts off a few branches and spends their cost anew. It can open and give up components, and keeps hop limits."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        self.model = model
        self.knobs = model.parameters.service
        self.state = _State(
            tree=new_tree(model),
            present=start.copy(),
            best=start.copy(),
            values=np.full(2, -np.inf),
            kept=start.copy(),
            appeal=np.ones(len(start)),
            branch_size=np.zeros(len(start), np.int32),
            most_cuts=self.knobs.most_cuts,
            blur=self.knobs.blur,
            reluctance=self.knobs.reluctance,
            rng=rng,
        )
        is_served = count_items(model.instance.covers, start, len(model.demand)) > 0
        self.unit = self.state.tree.demand[is_served].sum() / max(start.sum(), 1)
        self._reported = -np.inf

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits any budget without constraints."""
        return not (model.run.problem.is_constrained or model.instance.fixed.all())

    def advance(self, piece: Slice) -> None:
        """Regrows a few times for each sweep."""
        temperature = self.unit * piece.between(self.knobs.hot, self.knobs.cold)
        _regrow(self.state, temperature, self.knobs.regrowths_per_sweep * piece.sweeps)

    def has_improved(self) -> bool:
        """Whether it has passed a better tree."""
        return bool(self.state.values[_BEST] > self._reported)

    def solutions(self) -> list[Array]:
        """The best tree, with what pruning saves spent again."""
        self._reported = self.state.values[_BEST]
        filled = fitted(self.model, self.state.best, self.state.tree)
        return [self.state.best.copy()] + ([] if filled is None else [filled])


@kernel
def _regrow(state: _State, temperature: float, steps: int) -> None:
    tree = state.tree
    rng = state.rng
    for _ in range(steps):
        turn = below(rng, len(state.appeal))
        blur = state.blur / (1 << below(rng, 4)) / (1 << 16)
        size = span(tree, state.present, turn)
        if state.values[_PRESENT] == -np.inf:
            state.values[_PRESENT] = state.values[_BEST] = _value(tree)
        for site in range(len(state.appeal)):
            state.kept[site] = state.present[site]
            state.appeal[site] = 1 + blur * random_bits(rng, 16)
        _cut_off(state, size)
        span(tree, state.kept, turn)
        if grow(tree, state.appeal) and _value(tree) >= state.values[_PRESENT] - temperature * exponential(rng):
            _accept(state)


@helper
def _value(tree: Tree) -> float:
    return tree.totals[SERVED] - _COST_WEIGHT * tree.totals[COST] / (1 + tree.budget)


@helper
def _accept(state: _State) -> None:
    state.values[_PRESENT] = _value(state.tree)
    for site in range(len(state.present)):
        state.present[site] = state.tree.member[site]
    if state.values[_PRESENT] > state.values[_BEST]:
        state.values[_BEST] = state.values[_PRESENT]
        for site in range(len(state.present)):
            state.best[site] = state.present[site]


@helper
def _cut_off(state: _State, size: int) -> None:
    """Takes out a few members with small branches, and now and then one with a large branch."""
    tree = state.tree
    rng = state.rng
    _weigh_branches(state, size)
    largest = math.exp(min(1.5 * exponential(rng), 20.0))
    cuts = 1 + below(rng, state.most_cuts)
    for _ in range(4 * size):
        site = tree.order[below(rng, size)]
        if state.branch_size[site] <= largest and not tree.fixed[site]:
            state.kept[site] = False
            state.appeal[site] = 1.0 if below(rng, 2) else state.reluctance
            cuts -= 1
            for linked in row(tree.links, site):
                if state.kept[linked] and tree.parent[linked] == site and not tree.fixed[linked]:
                    state.kept[linked] = below(rng, 2) == 0
        if cuts == 0:
            return


@helper
def _weigh_branches(state: _State, size: int) -> None:
    tree = state.tree
    for site in tree.order[:size]:
        state.branch_size[site] = 1
    for place in range(size - 1, -1, -1):
        site = tree.order[place]
        if tree.parent[site] != NONE:
            state.branch_size[tree.parent[site]] += state.branch_size[site]
