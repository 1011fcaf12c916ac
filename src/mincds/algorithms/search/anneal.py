"""Annealing by sweeps. The energy is the price of the set plus the penalties of the clients left uncovered."""

from typing import NamedTuple

from mincds.algorithms.compiled import helper, kernel
from mincds.algorithms.lists import NONE
from mincds.algorithms.rng import exponential, random_bits
from mincds.algorithms.search.coverage import change_penalty
from mincds.algorithms.search.exchange import (
    bypass,
    clear_reliefs,
    climb_spare_link,
    leaf_can_leave,
    pass_root_on,
    start_at_linked_members,
    swap,
    use_spare_link,
    weigh_outsider,
)
from mincds.algorithms.search.forest import ground, is_free_leaf, is_member
from mincds.algorithms.search.state import State, Worker, keep_if_best, leave
from mincds.algorithms.search.walk import can_leave, climb
from mincds.graph import Array

_TIE_BITS = 6  # Moves are ranked by energy, shifted left to make room for this many random bits.
_NEVER = 1 << 62


class Climate(NamedTuple):
    temperature: float
    most_steps: int
    rise: int
    decay: int
    floor: int


class Stretch(NamedTuple):
    """The part of the instance that one call sweeps."""

    sites: Array
    clients: Array
    base_penalty: Array  # by client


@kernel
def sweep(state: State, worker: Worker, stretch: Stretch, climate: Climate, sweeps: int) -> None:
    for _ in range(sweeps):
        for site in stretch.sites:
            if is_member(state.forest, site):
                _visit_member(state, worker, site, climate)
            else:
                _visit_outsider(state, worker, site, climate)
        _adjust_penalties(state, stretch, climate)
        keep_if_best(state.forest, worker)


@helper
def _adjust_penalties(state: State, stretch: Stretch, climate: Climate) -> None:
    coverage = state.coverage
    for client in stretch.clients:
        base = stretch.base_penalty[client]
        if coverage.coverers[client] == 0:
            coverage.penalty[client] += (base * climate.rise >> 10) + 1
        else:
            change_penalty(coverage, client, -((coverage.penalty[client] - (base * climate.floor >> 10) - 1) * climate.decay >> 16))


@helper
def _accepts(worker: Worker, change: int, climate: Climate) -> bool:
    """The rule of Metropolis. Beyond 16 temperatures the chance is not worth a logarithm."""
    if change <= 0:
        return True
    return change < 16 * climate.temperature and change < climate.temperature * exponential(worker.rng)


@helper
def _leaving_rank(state: State, worker: Worker, site: int, noise: int) -> int:
    """The change in energy when the site leaves, with random low bits that break ties."""
    change = state.coverage.loss[site] - worker.relief[site] - state.price[site]
    return change << _TIE_BITS | ((site * noise) >> 24 & ((1 << _TIE_BITS) - 1))


@helper
def _best_on_trail(state: State, worker: Worker, trail_length: int, noise: int) -> tuple[int, int]:
    best, best_rank = NONE, _NEVER
    for place in range(trail_length):
        site = worker.walk.trail[place]
        if can_leave(state.forest, worker.walk, place):
            rank = _leaving_rank(state, worker, site, noise)
            if rank < best_rank:
                best, best_rank = site, rank
    return best, best_rank


@helper
def _visit_outsider(state: State, worker: Worker, site: int, climate: Climate) -> None:
    walkers = start_at_linked_members(state, worker, site)
    if walkers == 0:
        return
    gain, touched = weigh_outsider(state, worker, site)
    noise = random_bits(worker.rng, 31)
    leaving, rank = NONE, _NEVER
    if walkers > 1:
        leaving, rank = _best_on_trail(state, worker, climb(state.forest, worker.walk, walkers, climate.most_steps), noise)
    for index in range(touched):
        leaf = worker.touched[index]
        if leaf_can_leave(state, worker, leaf, walkers) and _leaving_rank(state, worker, leaf, noise) < rank:
            leaving, rank = leaf, _leaving_rank(state, worker, leaf, noise)
    clear_reliefs(worker, touched)
    if rank >= 0:
        leaving, rank = NONE, 0
    if _accepts(worker, state.price[site] - gain + (rank >> _TIE_BITS), climate):
        above = site if leaving == NONE else state.forest.parent[leaving]
        swap(state, worker, site, leaving, walkers)
        if leaving != NONE:
            worker.touched[touched] = above
            touched += 1
        for index in range(touched):
            _drop_idle_leaves(state, worker, worker.touched[index])


@helper
def _visit_member(state: State, worker: Worker, site: int, climate: Climate) -> None:
    if state.forest.parent[site] == ground(state.forest):
        pass_root_on(state, site)
    leaving = site
    if not (is_free_leaf(state.forest, site) and _accepts(worker, state.coverage.loss[site] - state.price[site], climate)):
        leaving = _exchange_link(state, worker, site, climate)
    if leaving != NONE:
        above = state.forest.parent[leaving]
        leave(state, worker, leaving)
        _drop_idle_leaves(state, worker, above)


@helper
def _exchange_link(state: State, worker: Worker, site: int, climate: Climate) -> int:
    """Brings a spare link of the member into the tree. Returns a leaf that this frees to leave, or NONE."""
    trail_length = climb_spare_link(state, worker, site, climate.most_steps)
    if trail_length == 0:
        return NONE
    best, rank = _best_on_trail(state, worker, trail_length, random_bits(worker.rng, 31))
    if best != NONE and _accepts(worker, rank >> _TIE_BITS, climate):
        bypass(state, worker, worker.walk.place[best])
        return best
    use_spare_link(state, worker)
    return NONE


@helper
def _drop_idle_leaves(state: State, worker: Worker, site: int) -> None:
    """A leaf that covers nothing alone goes at once. Left in, it would be swapped along for ever."""
    while is_free_leaf(state.forest, site) and state.coverage.loss[site] == 0:
        above = state.forest.parent[site]
        leave(state, worker, site)
        site = above
