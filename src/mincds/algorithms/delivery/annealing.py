"""Annealing for the most delivery. The set is always connected and within the budget.

Money has a *rate* in delivery, which rises while the budget is spent and falls while it is not. So relays leave where
they gain little, and enter elsewhere.
"""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.delivery.spending import COST, NOTHING, Spending, commit, is_whole, new_spending, top_up
from mincds.algorithms.model import Model
from mincds.algorithms.search.pace import SLICE_SECONDS, Slice, stretch_for, sweep_seconds
from mincds.algorithms.search.searcher import Searcher
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.flood import ALL_ROWS, SECONDS_PER_WORK, WORK, flip, settle, strands_a_relay, undo
from mincds.kernels.lists import NONE, length
from mincds.kernels.rng import below, exponential, random_bits
from mincds.model.graph import Array

_MOVE_WORK = 100
_LEAST_RATE = 1e-9
_MOST_RATE_STEP = 0.02
_WALKS = 6  # random walks to find a partner for a swap
_VALUE, _BEST_VALUE, _BEST_COST, _RATE = range(4)


class _Walk(NamedTuple):
    spending: Spending
    totals: Array  # the values are since the start
    best: Array
    changes: Array  # the vertices that have been flipped since the best set, each once
    is_changed: Array
    change_count: Array
    rng: Array


class DeliveryAnnealer(Searcher):
    """Adds, drops and swaps relays."""

    reports_from = 0.6

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        self.model = model
        self.knobs = model.parameters.deliveries
        chosen = model.reduction.expanded(start)
        spending = new_spending(model, chosen, seed=int(rng[0]))
        relays = max(spending.totals[COST], 1)
        self.walk = _Walk(
            spending=spending,
            totals=np.array([0, 0, spending.totals[COST], 0.3 * max(-model.run.value, 0.01) / relays]),
            best=chosen.copy(),
            changes=np.zeros(len(chosen), np.int32),
            is_changed=np.zeros(len(chosen), bool),
            change_count=np.zeros(1, np.int64),
            rng=rng,
        )
        stretch = stretch_for(model.instance)
        self.slice_seconds = SLICE_SECONDS / stretch
        self._work_per_sweep = stretch * sweep_seconds(model.instance) / SECONDS_PER_WORK
        self._until = float(spending.flood.counts[WORK])

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits any budget without constraints."""
        return not (model.run.problem.is_constrained or model.instance.fixed.all())

    def advance(self, piece: Slice) -> None:
        """Moves for as long as the sweeps take."""
        knobs = self.knobs
        self._until += piece.sweeps * self._work_per_sweep
        heat = piece.between(knobs.hot, knobs.cold)
        step = min(knobs.rate_step / len(self.walk.spending.sites), _MOST_RATE_STEP)
        _anneal(self.walk, heat, knobs.swap_share, step, self._until)

    def solutions(self) -> list[Array]:
        """The best set so far, with what is left of the budget spent."""
        return [top_up(self.model, self.walk.best, is_thorough=False)[self.model.reduction.vertices]]


@kernel
def _anneal(walk: _Walk, heat: float, swap_share: float, step: float, until: float) -> None:
    spending = walk.spending
    flood = spending.flood
    while flood.counts[WORK] < until:
        flood.counts[WORK] += _MOVE_WORK
        site = spending.sites[below(walk.rng, len(spending.sites))]
        partner = _partner(walk, site) if random_bits(walk.rng, 20) < swap_share * 2**20 else NONE
        _try(walk, site, partner, heat)
        is_spent = spending.totals[COST] + 0.5 > spending.room
        walk.totals[_RATE] = min(max(walk.totals[_RATE] * (1 + (step / 4 if is_spent else -step)), _LEAST_RATE), 1.0)


@helper
def _partner(walk: _Walk, site: int) -> int:
    """A site on the other side of the set's border: mostly one or two hops away, and at last anywhere. Or NONE."""
    spending = walk.spending
    graph = spending.flood.graph
    for attempt in range(_WALKS):
        other = int(np.int64(spending.sites[below(walk.rng, len(spending.sites))]))
        if attempt < _WALKS - 1 and length(graph, site):
            other = site
            for _ in range(1 + random_bits(walk.rng, 1)):
                other = int(np.int64(graph.items[graph.starts[other] + below(walk.rng, length(graph, other))]))
        if spending.is_free[other] and spending.flood.member[other] != spending.flood.member[site]:
            return other
    return NONE


@helper
def _try(walk: _Walk, site: int, partner: int, heat: float) -> None:
    spending = walk.spending
    flood = spending.flood
    outlay = _outlay(spending, site) + _outlay(spending, partner)
    if spending.totals[COST] + outlay > spending.room or not is_whole(spending, site, partner):
        return
    flip(flood, site)
    if partner != NONE:
        flip(flood, partner)
    gain = settle(flood, ALL_ROWS)
    is_accepted = gain >= walk.totals[_RATE] * (outlay - heat * exponential(walk.rng))
    if not is_accepted or (spending.wire != NONE and strands_a_relay(flood)):
        undo(flood)
        return
    commit(spending, site, partner)
    walk.totals[_VALUE] += gain
    _note(walk, site)
    _note(walk, partner)
    lead = walk.totals[_VALUE] - walk.totals[_BEST_VALUE]
    if lead > NOTHING or (lead > -NOTHING and spending.totals[COST] < walk.totals[_BEST_COST]):
        _keep_as_best(walk)


@helper
def _outlay(spending: Spending, site: int) -> float:
    if site == NONE:
        return 0.0
    return -spending.price[site] if spending.flood.member[site] else spending.price[site]


@helper
def _note(walk: _Walk, site: int) -> None:
    if site != NONE and not walk.is_changed[site]:
        walk.is_changed[site] = True
        walk.changes[walk.change_count[0]] = site
        walk.change_count[0] += 1


@helper
def _keep_as_best(walk: _Walk) -> None:
    for site in walk.changes[: walk.change_count[0]]:
        walk.best[site] = walk.spending.flood.member[site]
        walk.is_changed[site] = False
    walk.change_count[0] = 0
    walk.totals[_BEST_VALUE] = walk.totals[_VALUE]
    walk.totals[_BEST_COST] = walk.spending.totals[COST]
