"""Focused search, for graphs in which a sweep would spend its time on hopeless outsiders.

The set is kept just cheaper than the best solution. Each step serves one uncovered client with a promising site, gives
up the member that is missed least, and makes the clients still uncovered weigh more.
"""

from typing import NamedTuple

from mincds.algorithms.search import tuning
from mincds.algorithms.search.candidates import best_swap
from mincds.algorithms.search.coverage import change_penalty
from mincds.algorithms.search.demand import Demand, add_gain, record_move
from mincds.algorithms.search.exchange import (
    pass_root_on,
    start_at_linked_members,
    start_at_spare_link,
    swap,
    use_spare_link,
)
from mincds.algorithms.search.forest import ground
from mincds.algorithms.search.state import BEST_PRICE, PRICE, UNIT, State, Worker, keep_if_best, leave
from mincds.algorithms.search.walk import climb
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE
from mincds.kernels.rng import below


class Manner(NamedTuple):
    rise: float  # of an uncovered client's penalty in each step, as a share of its first
    fading: float  # the share of what it has gained that a penalty loses in each period
    tries: int  # the swaps compared in a step


@kernel
def focus(state: State, worker: Worker, demand: Demand, manner: Manner, steps: int) -> None:
    period = max(tuning.FADING_STEPS, len(state.coverage.penalty) // tuning.CLIENTS_FADED_PER_STEP)
    for _ in range(steps):
        demand.step[0] += 1
        if demand.step[0] % period == 0:
            _fade_penalties(state, demand, manner.fading)
        for _ in range(tuning.SHUFFLES):
            _shuffle_tree(state, worker, demand)
        room = worker.tally[BEST_PRICE] - worker.tally[PRICE]
        entering, leaving = best_swap(state, worker, demand, room, manner.tries)
        if room > 0:
            _weigh_uncovered(state, demand, int(manner.rise * UNIT))
        _move(state, worker, demand, entering, leaving)
        keep_if_best(state.forest, worker)


@helper
def _move(state: State, worker: Worker, demand: Demand, entering: int, leaving: int) -> None:
    if entering != NONE:
        walkers = start_at_linked_members(state, worker, entering)
        if leaving != NONE and state.forest.children[leaving] > 0:
            climb(state.forest, worker.walk, walkers, tuning.LONG_CLIMB)
        swap(state, worker, entering, leaving, walkers)
    elif leaving != NONE:
        leave(state, worker, leaving)
    for site in (entering, leaving):
        if site != NONE:
            record_move(state, demand, site)


@helper
def _weigh_uncovered(state: State, demand: Demand, rise: int) -> None:
    for index in range(demand.uncovered.size[0]):
        client = demand.uncovered.items[index]
        state.coverage.penalty[client] += rise
        add_gain(demand, client, rise)


@helper
def _fade_penalties(state: State, demand: Demand, fading: float) -> None:
    for client in range(len(state.coverage.penalty)):
        change = -int((state.coverage.penalty[client] - UNIT) * fading)
        change_penalty(state.coverage, client, change)
        if state.coverage.coverers[client] == 0:
            add_gain(demand, client, change)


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
