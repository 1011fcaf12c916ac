"""Focused search, for graphs in which a sweep would spend its time on hopeless outsiders.

The set is kept just cheaper than the best solution. Each step serves one uncovered client with a promising site, gives
up the member that is missed least, and makes the clients still uncovered weigh more.
"""

import math
from typing import NamedTuple

import numpy as np

from mincds.algorithms.model import Model
from mincds.algorithms.search.annealer import LocalSearcher
from mincds.algorithms.search.candidates import best_swap
from mincds.algorithms.search.coverage import change_penalty
from mincds.algorithms.search.exchange import (
    pass_root_on,
    start_at_linked_members,
    start_at_spare_link,
    swap,
    use_spare_link,
)
from mincds.algorithms.search.forest import ground
from mincds.algorithms.search.pace import Slice, sweep_seconds
from mincds.algorithms.search.scores import Scores, add_gain, new_scores, record_move
from mincds.algorithms.search.state import BEST_PRICE, PRICE, UNIT, State, Worker, keep_if_best, leave, prices_of
from mincds.algorithms.search.walk import LONG_CLIMB, climb
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE
from mincds.kernels.rng import below
from mincds.model.graph import Array

# Penalties fade once in this many steps, or less often if that would be more than this many clients a step.
_FADING_STEPS = 100
_CLIENTS_FADED_PER_STEP = 50
_SHUFFLES = 2  # spare links tried in a step, to vary which members are leaves
# A model of a step's time: for each try, and for each client that a site covers.
_SECONDS_PER_TRY = 1e-6
_SECONDS_PER_COVER = 40e-9


class Weighting(NamedTuple):
    """How the focused search weighs uncovered clients, and how many swaps it compares."""

    rise: float  # of an uncovered client's penalty in each step, as a share of its first
    fading: float  # the share of what it has gained that a penalty loses in each period
    tries: int  # the swaps compared in a step


class FocusedSearch(LocalSearcher):
    """The search that serves one uncovered client at a time.

    The graph's structure decides how it weighs clients, and how many swaps it compares.
    """

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        instance = model.instance
        self._begin(model, start, rng, prices_of(instance, start), np.full(instance.clients, UNIT))
        self.scores = new_scores(instance, start)
        self.weighting = _weighting_for(model, start)
        # A large set is not steered: there it lives on ties, which go to the site longest at rest.
        is_large = np.count_nonzero(start & ~instance.fixed) > model.parameters.annealing.small_set
        self.steering = 0 if is_large and not instance.is_geometric else model.parameters.focus.steering
        step_seconds = _SECONDS_PER_TRY * self.weighting.tries + _SECONDS_PER_COVER * instance.clients_per_site
        self.steps_per_sweep = sweep_seconds(instance) / step_seconds

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits a connected graph in which sites cover many clients, unless the set is large."""
        instance = model.instance
        size = np.count_nonzero(start & ~model.instance.fixed)
        knobs = model.parameters.focus
        suits = instance.serves_all and instance.is_connected and instance.clients_per_site >= knobs.least_cover
        if model.constraints or not suits or size > knobs.most_members:
            return 0
        if not instance.is_geometric:
            return 1
        return knobs.geometric_weight if size <= model.parameters.annealing.small_set else 0

    def advance(self, piece: Slice) -> None:
        """Takes as many steps as fit into the time of the sweeps."""
        self._steer(self.steering * (1 - piece.progress))
        focus(self.state, self.worker, self.scores, self.weighting, math.ceil(piece.sweeps * self.steps_per_sweep))


def _weighting_for(model: Model, start: Array) -> Weighting:
    instance = model.instance
    knobs = model.parameters.focus
    size = np.count_nonzero(start & ~instance.fixed)
    if instance.is_geometric:
        return Weighting(knobs.geometric_rise, knobs.geometric_fading, knobs.geometric_tries)
    if size > model.parameters.annealing.small_set:
        return Weighting(knobs.large_rise, knobs.large_fading, 1)
    if instance.clients_per_site < model.parameters.annealing.dense_cover:
        return Weighting(knobs.sparse_rise, knobs.sparse_fading, knobs.sparse_tries)
    # In a dense random graph no client is harder than another, and penalties would only add noise.
    return Weighting(rise=0.0, fading=0.0, tries=knobs.tiny_tries if size <= knobs.tiny_set else 1)


@kernel
def focus(state: State, worker: Worker, scores: Scores, weighting: Weighting, steps: int) -> None:
    """Takes so many steps."""
    period = max(_FADING_STEPS, len(state.coverage.penalty) // _CLIENTS_FADED_PER_STEP)
    for _ in range(steps):
        scores.step[0] += 1
        if scores.step[0] % period == 0:
            _fade_penalties(state, scores, weighting.fading)
        for _ in range(_SHUFFLES):
            _shuffle_tree(state, worker, scores)
        room = worker.tally[BEST_PRICE] - worker.tally[PRICE]
        entering, leaving = best_swap(state, worker, scores, room, weighting.tries)
        if room > 0:
            _weigh_uncovered(state, scores, int(weighting.rise * UNIT))
        _move(state, worker, scores, entering, leaving)
        keep_if_best(state.forest, worker)


@helper
def _move(state: State, worker: Worker, scores: Scores, entering: int, leaving: int) -> None:
    if entering != NONE:
        walkers = start_at_linked_members(state, worker, entering)
        if leaving != NONE and state.forest.children[leaving] > 0:
            climb(state.forest, worker.walk, walkers, LONG_CLIMB)
        swap(state, worker, entering, leaving, walkers)
    elif leaving != NONE:
        leave(state, worker, leaving)
    for site in (entering, leaving):
        if site != NONE:
            record_move(state, scores, site)


@helper
def _weigh_uncovered(state: State, scores: Scores, rise: int) -> None:
    for index in range(scores.uncovered.size[0]):
        client = scores.uncovered.items[index]
        state.coverage.penalty[client] += rise
        add_gain(scores, client, rise)


@helper
def _fade_penalties(state: State, scores: Scores, fading: float) -> None:
    for client in range(len(state.coverage.penalty)):
        change = -int((state.coverage.penalty[client] - UNIT) * fading)
        change_penalty(state.coverage, client, change)
        if state.coverage.coverers[client] == 0:
            add_gain(scores, client, change)


@helper
def _shuffle_tree(state: State, worker: Worker, scores: Scores) -> None:
    if scores.members.size[0] == 0:
        return
    site = scores.members.items[below(worker.rng, scores.members.size[0])]
    if state.forest.parent[site] == ground(state.forest):
        pass_root_on(state, site)
    if start_at_spare_link(state, worker, site):
        climb(state.forest, worker.walk, 2, LONG_CLIMB)
        use_spare_link(state, worker)
