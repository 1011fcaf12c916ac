"""Focused search, for graphs in which a sweep would spend its time on hopeless outsiders.

The set is kept just cheaper than the best solution. Each step serves one uncovered client with its best site, gives
up the member that is missed least, and makes the clients still uncovered weigh more.
"""

import math

from mincds.algorithms.compiled import helper, kernel
from mincds.algorithms.lists import NONE, row
from mincds.algorithms.rng import below
from mincds.algorithms.search import tuning
from mincds.algorithms.search.demand import Demand, add_gain, record_move
from mincds.algorithms.search.exchange import (
    clear_reliefs,
    leaf_can_leave,
    pass_root_on,
    start_at_linked_members,
    start_at_spare_link,
    swap,
    use_spare_link,
    weigh_outsider,
)
from mincds.algorithms.search.forest import ground, is_free_leaf
from mincds.algorithms.search.state import BEST_PRICE, PRICE, State, Worker, keep_if_best, leave
from mincds.algorithms.search.walk import can_leave, climb


@kernel
def focus(state: State, worker: Worker, demand: Demand, steps: int) -> None:
    for _ in range(steps):
        demand.step[0] += 1
        for _ in range(tuning.SHUFFLES):
            _shuffle_tree(state, worker, demand)
        entering = NONE
        if worker.tally[PRICE] < worker.tally[BEST_PRICE]:
            entering = _best_to_enter(state, worker, demand)
            _weigh_uncovered(state, demand)
            if entering == NONE:
                continue
        _move(state, worker, demand, entering)
        keep_if_best(state.forest, worker)


@helper
def _move(state: State, worker: Worker, demand: Demand, entering: int) -> None:
    """Brings in the site, if there is one, and makes room for it if the set would not be cheaper than the best."""
    walkers = 0 if entering == NONE else start_at_linked_members(state, worker, entering)
    leaving = NONE
    if entering == NONE or worker.tally[PRICE] + state.price[entering] >= worker.tally[BEST_PRICE]:
        leaving = _least_missed(state, worker, demand, entering, walkers)
    if entering != NONE:
        swap(state, worker, entering, leaving, walkers)
    elif leaving != NONE:
        leave(state, worker, leaving)
    for site in (entering, leaving):
        if site != NONE:
            record_move(state, demand, site)


@helper
def _weigh_uncovered(state: State, demand: Demand) -> None:
    for index in range(demand.uncovered.size[0]):
        client = demand.uncovered.items[index]
        state.coverage.penalty[client] += 1
        add_gain(demand, client, 1)


@helper
def _shuffle_tree(state: State, worker: Worker, demand: Demand) -> None:
    if demand.members.size[0] == 0:
        return
    site = demand.members.items[below(worker.rng, demand.members.size[0])]
    if state.forest.parent[site] == ground(state.forest):
        pass_root_on(state, site)
    if start_at_spare_link(state, worker, site):
        climb(state.forest, worker.walk, 2, tuning.LONG_CLIMB)
        use_spare_link(state, worker)


@helper
def _best_to_enter(state: State, worker: Worker, demand: Demand) -> int:
    """For a random uncovered client, the site that gains most for its price; of equals, the longest at rest."""
    client = demand.uncovered.items[below(worker.rng, demand.uncovered.size[0])]
    rested_before = demand.step[0] - 1 - below(worker.rng, tuning.TABU_STEPS)
    best, best_worth = NONE, 0.0
    for site in row(demand.coverers, client):
        worth, moved_at = demand.gain[site] / state.price[site], demand.moved_at[site]
        is_better = worth > best_worth or (worth == best_worth and moved_at < demand.moved_at[best])
        if is_better and demand.linked_members[site] > 0 and moved_at < rested_before:
            best, best_worth = site, worth
    return best


@helper
def _least_missed(state: State, worker: Worker, demand: Demand, entering: int, walkers: int) -> int:
    """Of the leaves, and the members that the entering site makes dispensable, the one to give up."""
    touched = trail_length = 0
    if entering != NONE:
        touched = weigh_outsider(state, worker, entering)[1]
        trail_length = climb(state.forest, worker.walk, walkers, tuning.LONG_CLIMB)
    rested_before = demand.step[0] - below(worker.rng, tuning.TABU_STEPS)
    best, least_missed = NONE, math.inf
    for index in range(trail_length + demand.members.size[0]):
        if index < trail_length:
            site, is_free = worker.walk.trail[index], can_leave(state.forest, worker.walk, index)
        else:
            site = demand.members.items[index - trail_length]
            is_free = leaf_can_leave(state, worker, site, walkers) if walkers else is_free_leaf(state.forest, site)
        if is_free and demand.moved_at[site] < rested_before:
            missed = (state.coverage.loss[site] - worker.relief[site]) / state.price[site]
            if missed < least_missed or (missed == least_missed and demand.moved_at[site] < demand.moved_at[best]):
                best, least_missed = site, missed
    clear_reliefs(worker, touched)
    return best
