"""The searches under strict terms. Their sets are mended and pruned afterwards, so none need know every term."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from mincds.algorithms.search import tuning
from mincds.algorithms.search.anneal import Climate
from mincds.algorithms.search.pace import Slice, sweep_seconds
from mincds.algorithms.search.state import UNIT, prices_of
from mincds.algorithms.search.steering import steered
from mincds.algorithms.structure import is_geometric
from mincds.algorithms.terms import levels, swapping
from mincds.algorithms.terms.demands import Demands
from mincds.algorithms.terms.detours import new_detours
from mincds.algorithms.terms.relays import new_relays
from mincds.kernels.hops import hop_counts
from mincds.kernels.lists import count_items, row_of_each_item
from mincds.kernels.traversal import breadth_first
from mincds.model.graph import Array

# Swapping, in the units of the plain search. It does best colder, with penalties that rise and fade much faster: about
# this many times over in a round. At its end they rise faster still, to leave little to the mending.
_HOT, _COLD, _RISE = 0.08, 0.0125, 0.08
_FADINGS, _LEAST_DECAY, _MOST_DECAY = 8, 0.015, 0.04
# A large set gets only short rounds, and can take another shape in one only if its penalties start low.
_LARGE_SET, _FIRST_PENALTY_IF_LARGE = 2000, 0.2
_NEAR_PATH_WORK, _FAR_PATH_WORK = 2048, 16_384  # Detours are shorter in a graph with a layout.
_LEVELS_HOT, _LEVELS_COLD, _LEVELS_FIRST_PENALTY, _LEVELS_RISE = 0.23, 0.055, 0.5, 0.012
_LEVELS_ENDGAME, _LEVELS_LONG_ROUND = 0.9, 2000  # After this share of a round, penalties rise ten times as fast.
_LEVEL_SWEEPS = 2  # for one of the plain search, which takes about as long
_LARGEST_CUT_BITS, _BLUR = 4, 1.0
_SECONDS_PER_REBUILD, _SECONDS_PER_CHECK, _SECONDS_PER_ITEM = 1e-3, 3e-4, 1e-8
_SECONDS_PER_PATH_LINK = 6e-9
_STAYS = 1 << 58


class Searcher(ABC):
    has_own_scratch_space = True  # so that several can advance at once

    @abstractmethod
    def __init__(self, demands: Demands, start: Array, rng: Array) -> None: ...

    @abstractmethod
    def advance(self, piece: Slice) -> None: ...

    @abstractmethod
    def proposals(self) -> list[Array]: ...

    @property
    def path_seconds(self) -> float:
        """By a model, the time that it has spent on paths. That of a sweep leaves them out."""
        return 0.0


def _prices(demands: Demands, start: Array) -> Array:
    """By vertex, in the units of the plain search."""
    reduction = demands.reduction
    return prices_of(demands.instance, start[reduction.vertices])[reduction.site_of]


class Swapper(Searcher):
    def __init__(self, demands: Demands, start: Array, rng: Array) -> None:
        problem, size, price = demands.problem, demands.problem.size, _prices(demands, start)
        fixed, has_layout = problem.forced | _skeleton(demands, start), is_geometric(demands.instance)
        # Where the start does with fewer links than paths are asked for, the network allows or needs no more.
        least_links = np.minimum(count_items(problem.graph, start, size), problem.failures + 1)
        least_links = np.where(problem.needs | start, least_links, problem.failures + 1).astype(np.int32)
        least = np.maximum(demands.cover.least, least_links * problem.needs).astype(np.int32)
        scale = _penalty_scales(demands, price)
        first_penalty = (
            _FIRST_PENALTY_IF_LARGE if np.count_nonzero(start & ~fixed) > _LARGE_SET else tuning.FIRST_PENALTY
        )
        self.state = swapping.Swapping(
            relays=new_relays(problem.graph, start),
            ends=demands.ends._replace(
                is_sure=np.ones(size, bool),
                listed=np.zeros(size, np.int32),
                detours=new_detours(size, problem.failures + 1)._replace(is_hopeful=has_layout),
            ),
            path_work=_NEAR_PATH_WORK if problem.failures and has_layout else _FAR_PATH_WORK,
            sites=np.flatnonzero(~fixed & ~problem.forbidden),
            price=price,
            asked=price.copy(),
            least=least,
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
        self.promise = demands.promise
        swapping.charge_all(self.state)
        self._handed_in_price = self.state.tally[swapping.BEST_PRICE]

    def advance(self, piece: Slice) -> None:
        endgame = max(0.0, 1 - (1 - piece.progress) / tuning.ENDGAME)
        decay = 0.0 if endgame else min(max(_FADINGS / piece.length, _LEAST_DECAY), _MOST_DECAY) * (1 - piece.progress)
        temperature = UNIT * _HOT * (_COLD / _HOT) ** piece.progress
        rise = _RISE * tuning.ENDGAME_RISE**endgame
        climate = Climate(temperature, rise, decay, tuning.LEAST_PENALTY, ration=0, steering=1 - piece.progress)
        self.state.asked[:] = steered(self.state.price, self.promise, tuning.STEERING * climate.steering)
        swapping.sweep(self.state, climate, piece.sweeps)

    def proposals(self) -> list[Array]:
        has_news = self.state.tally[swapping.BEST_PRICE] < self._handed_in_price
        self._handed_in_price = self.state.tally[swapping.BEST_PRICE]
        return [self.state.relays.member, *[self.state.best] * int(has_news)]

    @property
    def path_seconds(self) -> float:
        return _SECONDS_PER_PATH_LINK * int(self.state.ends.detours.work[0])


def _penalty_scales(demands: Demands, price: Array) -> Array:
    """By the plain search's rule, but from the neighbours that may still enter, as the others are counted already."""
    problem, tails, heads = demands.problem, row_of_each_item(demands.problem.graph), demands.problem.graph.items
    is_open = ~(problem.forbidden | problem.forced)
    choices = np.maximum(count_items(problem.graph, is_open, problem.size) + is_open, 1)
    mean = (np.bincount(tails, (price * is_open)[heads], problem.size) + price * is_open) / choices
    cheapest = np.where(is_open, price, np.inf)
    np.minimum.at(cheapest, tails, cheapest[heads])
    return np.minimum(tuning.MARKUP * cheapest, mean) * (2 / choices) ** tuning.CROWDING


def _skeleton(demands: Demands, start: Array) -> Array:
    """The relays that keep the hop limit by themselves. Swapping knows nothing of hops, so it leaves them alone."""
    if demands.hops is None:
        return np.zeros_like(start)
    return Demands(replace(demands.problem, failures=0, cover=1), demands.poll).pruned(start)


class Leveller(Searcher):
    def __init__(self, demands: Demands, start: Array, rng: Array) -> None:
        problem, hops = demands.problem, demands.hops
        assert hops is not None
        price = np.where(problem.required, 0, _prices(demands, start) / UNIT)
        is_useful, start = demands.replaced(~problem.forbidden), demands.replaced(start)
        level = np.where(
            start, np.minimum(hop_counts(problem.graph, start, [problem.wire]), hops.limit), hops.limit
        ).astype(np.int32)
        tails = row_of_each_item(problem.graph)
        self.state = levels.Levels(
            graph=problem.graph,
            limit=hops.limit,
            sites=np.flatnonzero(is_useful & (hops.least_hops > 1) & (hops.least_hops < hops.limit)),
            least=hops.least_hops,
            price=price,
            asked=price.copy(),
            needs=problem.needs.copy(),
            level=level,
            lower=np.bincount(tails[level[problem.graph.items] < level[tails]], minlength=problem.size),
            penalty=np.full(problem.size, _LEVELS_FIRST_PENALTY),
            energy=np.zeros(hops.limit + 1),
            best_level=level.copy(),
            best_price=np.array([price[level < hops.limit].sum()]),
            rng=rng,
        )
        self.promise, self._handed_in_price = demands.promise, self.state.best_price[0]

    def advance(self, piece: Slice) -> None:
        """A short round must end colder and learn faster, or it leaves too much to the mending."""
        haste = max(1.0, (_LEVELS_LONG_ROUND / piece.length) ** 0.25)
        temperature = _LEVELS_HOT * (_LEVELS_COLD / _LEVELS_HOT) ** piece.progress / haste
        rise = _LEVELS_RISE * haste * (10 if piece.progress > _LEVELS_ENDGAME else 1)
        self.state.asked[:] = steered(self.state.price, self.promise, tuning.STEERING * (1 - piece.progress))
        levels.sweep(self.state, temperature, rise, _LEVEL_SWEEPS * piece.sweeps)

    def proposals(self) -> list[Array]:
        has_news = self.state.best_price[0] < self._handed_in_price
        self._handed_in_price = self.state.best_price[0]
        return [level < self.state.limit for level in (self.state.level, *[self.state.best_level] * int(has_news))]


class Rebuilder(Searcher):
    """Cuts out a few relays, and mends and prunes under blurred prices. It is slow, but knows every term."""

    has_own_scratch_space = False

    def __init__(self, demands: Demands, start: Array, rng: Array) -> None:
        self.demands, self.best, self.rng, self._seconds_in_hand = demands, start, np.random.default_rng(rng), 0.0
        rng[0] = self.rng.integers(2**63)
        check = _SECONDS_PER_CHECK + _SECONDS_PER_ITEM * demands.instance.volume
        checks = 5 + 10 * demands.needs_whole_checks + 2 * np.count_nonzero(start) * (demands.problem.failures > 1)
        self._seconds_each = _SECONDS_PER_REBUILD + check * checks

    def advance(self, piece: Slice) -> None:
        self._seconds_in_hand += piece.sweeps * sweep_seconds(self.demands.instance)
        while self._seconds_in_hand >= self._seconds_each and (self.best & ~self.demands.problem.forced).any():
            self._seconds_in_hand -= self._seconds_each
            self.best = self.demands.problem.cheaper_by_component(self._rebuilt(), self.best)

    def _rebuilt(self) -> Array:
        demands, problem, rng = self.demands, self.demands.problem, self.rng
        centre = rng.choice(np.flatnonzero(self.best & ~problem.forced))
        nearest_first = breadth_first(problem.graph, self.best, np.array([centre])).order
        kept = self.best.copy()
        kept[nearest_first[: 1 + rng.integers(2 ** rng.integers(_LARGEST_CUT_BITS + 1))]] = False
        price = demands.price * rng.uniform(1, 1 + _BLUR, problem.size)
        price[centre] *= 1 + _BLUR
        mended = demands.mended(kept, price)
        changed = np.flatnonzero((mended & ~kept) | (self.best & ~mended))
        is_near = (
            hop_counts(problem.graph, mended, changed) <= 3
            if demands.needs_whole_checks and problem.optional is None
            else None
        )
        return demands.pruned(mended, price * np.where(kept, 1 + _BLUR, 1), among=is_near)

    def proposals(self) -> list[Array]:
        return [self.best]


def turns_for(demands: Demands) -> list[type[Searcher]]:
    """The searches that suit the terms. Rebuilding fills in where no faster one knows them all."""
    problem = demands.problem
    is_mixed = problem.is_redundant and (problem.optional is not None or demands.hops is not None)
    turns: list[type[Searcher]] = [Leveller] if problem.limits_hops_to_wire else []
    turns += [Swapper] if problem.is_redundant else []
    return [*turns, Rebuilder] if is_mixed or not turns else turns
