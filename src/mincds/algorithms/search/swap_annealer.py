"""The search for cover and failures: annealing that keeps the set's disjoint paths. Its moves are in `swap_moves`."""

from dataclasses import replace

import numpy as np

from mincds.algorithms.constraints.detours import new_detours
from mincds.algorithms.constraints.hops import Hops
from mincds.algorithms.constraints.together import Constraints
from mincds.algorithms.model import Model
from mincds.algorithms.parameters import Annealing
from mincds.algorithms.problem import Problem
from mincds.algorithms.search import swap_moves
from mincds.algorithms.search.anneal import Cooling
from mincds.algorithms.search.constrained import ConstrainedSearcher
from mincds.algorithms.search.pace import Slice
from mincds.algorithms.search.searcher import steered
from mincds.algorithms.search.state import UNIT
from mincds.kernels.lists import count_items, row_of_each_item
from mincds.model.graph import Array

_SECONDS_PER_PATH_LINK = 6e-9  # The model of a sweep's time leaves the paths out.
_STAYS = 1 << 58  # the loss of a relay that may not leave


class SwapAnnealer(ConstrainedSearcher):
    """The search for cover and failures. Outsiders may be short of relays for a while, at a penalty."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        super().__init__(model, start, rng)
        knobs = self.parameters.swaps
        annealing = self.parameters.annealing
        problem = self.problem
        size = self.problem.size
        start = self.start
        price = self.price
        fixed = problem.forced | _skeleton(self.constraints, start, rng)
        has_layout = model.instance.is_geometric
        # Where the start does with fewer links than paths are asked for, the network allows or needs no more.
        least_links = np.minimum(count_items(problem.graph, start, size), problem.failures + 1)
        least_links = np.where(problem.needs | start, least_links, problem.failures + 1).astype(np.int32)
        test = self.constraints.local_test(start)
        scale = _penalty_scales(problem, price, annealing)
        first_penalty = (
            knobs.first_penalty_if_large
            if np.count_nonzero(start & ~fixed) > knobs.large_set
            else annealing.first_penalty
        )
        detours = new_detours(size, problem.failures + 1)._replace(is_optimistic=has_layout)
        self.state = swap_moves.Swapping(
            relays=test.relays,
            ends=test.ends._replace(is_sure=np.ones(size, bool), listed=np.zeros(size, np.int32), detours=detours),
            depths=test.depths,
            needs=test.needs,
            path_work=knobs.near_path_work if problem.failures and has_layout else knobs.far_path_work,
            sites=np.flatnonzero(~fixed & ~problem.forbidden),
            price=price,
            asked=price.copy(),
            least=np.maximum(test.least, least_links * problem.needs).astype(np.int32),
            least_links=least_links * np.int32(problem.failures > 0),
            scale=scale,
            penalty=(scale * first_penalty).astype(np.int64) + 1,
            loss=np.where(fixed, _STAYS, 0),
            relief=np.zeros(size, np.int64),
            touched=np.zeros(size + 8, np.int32),
            is_linked=np.zeros(size, np.int8),
            refusals=np.zeros(size, np.int32),
            tally=np.array([price[start].sum(), 0, price[start].sum()]),
            best=start.copy(),
            rng=rng,
        )
        swap_moves.charge_all(self.state)

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits cover and failures."""
        return model.run.problem.failures > 0 or model.run.problem.cover > 1

    def advance(self, piece: Slice) -> None:
        """Sweeps at the slice's point of its own schedule."""
        knobs = self.parameters.swaps
        annealing = self.parameters.annealing
        endgame = max(0.0, 1 - (1 - piece.progress) / annealing.endgame_share)
        decay = (
            0.0
            if endgame
            else min(max(knobs.fadings / piece.length, knobs.least_decay), knobs.most_decay) * (1 - piece.progress)
        )
        temperature = UNIT * piece.between(knobs.hot, knobs.cold)
        rise = knobs.rise * annealing.endgame_rise**endgame
        self.state.asked[:] = steered(self.price, self.lp_values, annealing.steering * (1 - piece.progress))
        swap_moves.sweep(self.state, Cooling(temperature, rise, decay, annealing.least_penalty, 0, 0.0), piece.sweeps)
        self.extra_seconds = _SECONDS_PER_PATH_LINK * int(self.state.ends.detours.work[0])

    def solutions(self) -> list[Array]:
        """The present set and the cheapest, repaired."""
        return self.completed(self.state.relays.member, self.state.best)


def _penalty_scales(problem: Problem, price: Array, annealing: Annealing) -> Array:
    """By the plain search's rule, but from the neighbours that may still enter, as the others are counted already."""
    tails, heads = row_of_each_item(problem.graph), problem.graph.items
    is_open = ~(problem.forbidden | problem.forced)
    choices = np.maximum(count_items(problem.graph, is_open, problem.size) + is_open, 1)
    mean = (np.bincount(tails, (price * is_open)[heads], problem.size) + price * is_open) / choices
    cheapest = np.where(is_open, price, np.inf)
    np.minimum.at(cheapest, tails, cheapest[heads])
    return np.minimum(annealing.markup * cheapest, mean) * (2 / choices) ** annealing.crowding


def _skeleton(constraints: Constraints, start: Array, rng: Array) -> Array:
    """Relays that keep a limit between all pairs, others each time. The moves know only hops to the wire."""
    if (hops := constraints.get(Hops)) is None or hops.is_local:
        return np.zeros_like(start)
    only_hops = replace(constraints.problem, rules=(hops.rule,))
    return Constraints(only_hops, constraints.poll).pruned(start, np.random.default_rng(rng).random(len(start)))
