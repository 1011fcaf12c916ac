"""A stream of independent solutions, each of which trades regions with the best so far.

Annealing settles early which hubs and bridges a set uses, and a longer run rarely undoes that. Another start does.
"""

from dataclasses import replace

import numpy as np

from mincds.algorithms.construct.greedy import greedy_backbone
from mincds.algorithms.instance import Instance
from mincds.algorithms.problem import Problem
from mincds.algorithms.search import tuning
from mincds.algorithms.search.anneal import Climate
from mincds.algorithms.search.mend import mended
from mincds.algorithms.search.searchers import Annealer, Searcher, climate_at
from mincds.algorithms.search.steering import steered
from mincds.algorithms.search.trade import traded
from mincds.model.graph import Array


class Restarter(Searcher):
    """Each solution is greedy under blurred costs, and then annealed for `sweeps_each`, which may be 0."""

    def __init__(self, instance: Instance, start: Array, price: Array, rng: Array, sweeps_each: int) -> None:
        self.instance, self.best, self.price, self.rng, self.sweeps_each = instance, start, price, rng, sweeps_each
        self._links = Problem(instance.links, instance.component, price[:-1], instance.fixed, np.zeros_like(start))
        self._sweeps_in_hand, self._handed_in_cost = 0, instance.cost_of(start)

    def advance(self, sweeps: int, climate: Climate) -> None:
        self._sweeps_in_hand += sweeps
        while self._sweeps_in_hand >= self.sweeps_each + tuning.RESTART_OVERHEAD_SWEEPS:
            self._sweeps_in_hand -= self.sweeps_each + tuning.RESTART_OVERHEAD_SWEEPS
            for solution in self._annealed(self._greedy()):
                self.best = traded(self.instance, solution, self.best)

    def _greedy(self) -> Array:
        generator = np.random.default_rng(self.rng)
        blur = tuning.WIDE_BLUR if self.sweeps_each else tuning.TIE_BLUR
        cost = steered(self._links.cost, self.instance.promise, tuning.RESTART_STEERING) * generator.uniform(
            1, 1 + blur, self.instance.sites
        )
        self.rng[0] = generator.integers(2**63)
        return mended(self.instance, greedy_backbone(replace(self._links, cost=cost)), self.price)

    def _annealed(self, start: Array) -> list[Array]:
        if not self.sweeps_each:
            return [start]
        annealer, slices = Annealer(self.instance, start, self.price, self.rng), tuning.RESTART_SLICES
        for done in range(1, slices + 1):
            annealer.advance(self.sweeps_each // slices, climate_at(done / slices, self.sweeps_each))
        return annealer.solutions()

    def has_news(self) -> bool:
        return self.instance.cost_of(self.best) < self._handed_in_cost

    def solutions(self) -> list[Array]:
        self._handed_in_cost = self.instance.cost_of(self.best)
        return [self.best]
