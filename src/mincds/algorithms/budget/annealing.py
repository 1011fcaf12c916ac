"""Annealing under a budget: a client's penalty is its demand, and the price of relays is steered to meet the budget."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mincds.algorithms.budget.growth import fitted
from mincds.algorithms.budget.tree import new_tree
from mincds.algorithms.instance import Instance
from mincds.algorithms.model import Model
from mincds.algorithms.search.anneal import Cooling, visit
from mincds.algorithms.search.annealer import cooling_at
from mincds.algorithms.search.forest import is_member, members, new_forest
from mincds.algorithms.search.pace import Slice
from mincds.algorithms.search.searcher import Searcher, steered
from mincds.algorithms.search.state import BEST_PRICE, PRICE, UNIT, State, Worker, new_state, new_worker, prices_of
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import count_items, make_lists, row_lengths, row_of_each_item
from mincds.model.graph import Array

_CONTROLS_PER_SWEEP = 4
_SURELY_LINKED = 6  # A site that can expect so many relays beside it is hardly ever cut off.


class _Control(NamedTuple):
    """How the price of relays is steered."""

    sites: Array  # those that may come and go
    price: Array  # by site, at the rate 1
    rate: Array
    goal: float  # the cost that it aims at
    budget: float
    quick_gain: float
    lasting_gain: float


class PrizeAnnealer(Searcher):
    """The moves of plain annealing. `BEST_PRICE` is here the least sum of penalties of a set within the budget."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        self.model = model
        self.instance = _with_few_links(model, start.mean())
        self.tree = new_tree(model)
        self.knobs = model.parameters.service
        instance = self.instance
        price = prices_of(model.instance, start)
        served = model.demand[count_items(instance.covers, start, len(model.demand)) > 0].sum()
        penalty = np.clip(model.demand * price[:-1][start].sum() / (served or 1), 1, UNIT << 12).astype(np.int64)
        self.state = new_state(instance, start, price, penalty)
        self.worker = new_worker(self.state, start, rng)
        self.rate = np.ones(1)
        self.worker.tally[BEST_PRICE] = self._reported = penalty.sum()
        self.overshoot = self.knobs.overshoot * (1 - served / (model.demand.sum() or 1)) * (instance is model.instance)
        self.sites = np.flatnonzero(~instance.fixed)
        paid = start & (instance.open_cost > 0)
        room = model.room
        self.budget = room * UNIT / float(np.median(instance.cost[paid])) if paid.any() else float(UNIT)

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits a backbone of some size with no hop limit and no constraints."""
        knobs = model.parameters.service
        relays = np.count_nonzero(start & (model.instance.open_cost > 0))
        return knobs.annealing_weight if not model.run.problem.rules and relays >= knobs.least_relays else 0

    def advance(self, piece: Slice) -> None:
        """Sweeps at the slice's point of the schedule."""
        cooling = cooling_at(piece, self.model.parameters.annealing)
        # Its unit is the price of a relay, which is low where the last one serves few.
        cooling = cooling._replace(temperature=cooling.temperature * min(self.rate[0], 1))
        price = steered(self.state.price[:-1], self.model.lp_values, self.knobs.steering * cooling.steering) * 1.0
        goal = self.budget * (1 + self.overshoot * max(0.0, 1 - piece.progress / self.knobs.shrinking_share))
        control = _Control(
            sites=self.sites,
            price=price,
            rate=self.rate,
            goal=goal,
            budget=self.budget,
            quick_gain=self.knobs.quick_gain,
            lasting_gain=self.knobs.lasting_gain,
        )
        _sweep(self.state, self.worker, control, cooling, piece.sweeps)
        self.state = self.state._replace(forest=new_forest(self.instance, members(self.state.forest)))

    def solutions(self) -> list[Array]:
        """The present set and the best that it has passed, each fitted to the budget and to the real links."""
        sets = [members(self.state.forest)]
        if self.worker.tally[BEST_PRICE] < self._reported:
            sets.append(self.worker.best)
        self._reported = self.worker.tally[BEST_PRICE]
        return [found for one in sets if (found := fitted(self.model, one, self.tree)) is not None]


def _with_few_links(model: Model, share_of_relays: float) -> Instance:
    """A site with very many links is taken to be linked to the root, which spares the moves from reading them all."""
    instance = model.instance
    is_hub = row_lengths(instance.links) * share_of_relays >= _SURELY_LINKED
    if len(model.roots) != 1 or not instance.is_connected or is_hub.mean() < 0.5:
        return instance
    tails = row_of_each_item(instance.links)
    heads = instance.links.items
    root = model.roots[0]
    kept = ~(is_hub[tails] & is_hub[heads])
    hubs = np.setdiff1d(np.flatnonzero(is_hub), root)
    ends = np.append(tails[kept], hubs), np.append(heads[kept], np.full(len(hubs), root))
    links = csr_array((np.ones(len(ends[0])), ends), shape=(instance.sites,) * 2)
    links += links.T
    return replace(instance, links=make_lists(links.indptr, links.indices))


@kernel
def _sweep(state: State, worker: Worker, control: _Control, cooling: Cooling, sweeps: int) -> None:
    sites = control.sites
    price = control.price
    rate = control.rate
    for step in range(sweeps * _CONTROLS_PER_SWEEP):
        excess = min(max(worker.tally[PRICE] / control.goal - 1, -0.2), 0.2)
        rate[0] = min(max(rate[0] * math.exp(control.lasting_gain * excess), 1e-3), 1e3)
        factor = rate[0] * math.exp(control.quick_gain * excess)
        for site in range(len(price)):
            state.asked[site] = int(price[site] * factor)
        for place in range(step % _CONTROLS_PER_SWEEP, len(sites), _CONTROLS_PER_SWEEP):
            visit(state, worker, sites[place], cooling)
        if worker.tally[PRICE] <= control.budget + len(price):  # Each price may be rounded up.
            _keep_if_best(state, worker)


@helper
def _keep_if_best(state: State, worker: Worker) -> None:
    lost = 0
    for client in range(len(state.coverage.penalty)):
        lost += state.coverage.penalty[client] * (state.coverage.coverers[client] == 0)
    if lost < worker.tally[BEST_PRICE]:
        worker.tally[BEST_PRICE] = lost
        for site in range(len(worker.best)):
            worker.best[site] = is_member(state.forest, site)
