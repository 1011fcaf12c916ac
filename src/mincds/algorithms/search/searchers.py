"""The two searches as objects that advance a slice at a time and then hand in a solution."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from mincds.algorithms.instance import Instance
from mincds.algorithms.search import tuning
from mincds.algorithms.search.anneal import Climate, sweep
from mincds.algorithms.search.demand import new_demand
from mincds.algorithms.search.focus import Manner, focus
from mincds.algorithms.search.forest import members, new_forest
from mincds.algorithms.search.mend import mended
from mincds.algorithms.search.pace import sweep_seconds
from mincds.algorithms.search.regions import Regions, stretch_of
from mincds.algorithms.search.state import BEST_PRICE, CREDIT, UNIT, new_state, new_worker
from mincds.algorithms.search.steering import steered
from mincds.kernels.lists import row_lengths
from mincds.model.graph import Array

Mapper = Callable[..., Iterable[Any]]  # `map`, or that of a pool of threads


def penalty_scales(instance: Instance, price: Array) -> Array:
    if instance.clients == 0:
        return np.zeros(0)
    prices, starts = price[instance.coverers.items], instance.coverers.starts[:-1].astype(np.intp)
    sites = row_lengths(instance.coverers)
    cheapest, mean = np.minimum.reduceat(prices, starts), np.add.reduceat(prices, starts) / sites
    return np.minimum(tuning.MARKUP * cheapest, mean) * (2 / sites) ** tuning.CROWDING


def climate_at(progress: float, sweeps: float) -> Climate:
    """For a moment in a round of about this many sweeps."""
    endgame = max(0.0, 1 - (1 - progress) / tuning.ENDGAME)
    rise = min(max(tuning.RISE / math.sqrt(sweeps), tuning.LEAST_RISE), tuning.MOST_RISE)
    decay = min(max(tuning.DECAY / sweeps, tuning.LEAST_DECAY), tuning.MOST_DECAY)
    return Climate(
        temperature=UNIT * tuning.HOT * (tuning.COLD / tuning.HOT) ** progress,
        rise=rise * tuning.ENDGAME_RISE**endgame,
        decay=0.0 if endgame else decay * (1 - progress),
        least_penalty=tuning.LEAST_PENALTY,
        ration=int(tuning.RATION + tuning.RATION_PER_SWEEP * sweeps),
        steering=1.0 - progress,
    )


class Searcher(ABC):
    @abstractmethod
    def advance(self, sweeps: int, climate: Climate) -> None: ...

    @abstractmethod
    def has_news(self) -> bool:
        """Whether it has come by a solution that is cheaper than any it has handed in."""

    @abstractmethod
    def solutions(self) -> list[Array]: ...


SearcherMaker = Callable[[Instance, Array, Array, Array], Searcher]  # from the instance, a start, prices and an rng


class _LocalSearcher(Searcher):
    def __init__(self, instance: Instance, start: Array, price: Array, rng: Array, penalty: Array) -> None:
        self.instance, self.state = instance, new_state(instance, start, price, penalty)
        self.worker = new_worker(self.state, start, rng)
        self._handed_in_price = self.worker.tally[BEST_PRICE]

    def _steer(self, strength: float) -> None:
        if self.instance.promise is not None:
            self.state.asked[:-1] = steered(self.state.price[:-1], self.instance.promise, strength)

    def has_news(self) -> bool:
        return bool(0 <= self.worker.tally[BEST_PRICE] < self._handed_in_price)

    def solutions(self) -> list[Array]:
        """The present set, mended, and any news."""
        found = [self.instance.pruned(self.worker.best)] if self.has_news() else []
        self._handed_in_price = self.worker.tally[BEST_PRICE]
        return [mended(self.instance, members(self.state.forest), self.state.price), *found]


class Annealer(_LocalSearcher):
    def __init__(self, instance: Instance, start: Array, price: Array, rng: Array) -> None:
        self.scale = penalty_scales(instance, price)
        super().__init__(instance, start, price, rng, (self.scale * tuning.FIRST_PENALTY).astype(np.int64) + 1)
        self.whole = stretch_of(~instance.fixed, np.ones(instance.clients, bool), self.scale)

    def advance(self, sweeps: int, climate: Climate) -> None:
        self._steer(tuning.STEERING * climate.steering)
        self._sweep(sweeps, climate)
        if self.worker.tally[CREDIT] < 0:
            self._flatten_tree()

    def _sweep(self, sweeps: int, climate: Climate) -> None:
        sweep(self.state, self.worker, self.whole, climate, sweeps)

    def _flatten_tree(self) -> None:
        """Exchanges let the tree grow deep, and climbs long. A breadth-first tree is as shallow as can be."""
        self.state = self.state._replace(forest=new_forest(self.instance, members(self.state.forest)))


class RegionalAnnealer(Annealer):
    """Several workers on one set."""

    def __init__(self, regions: Regions, start: Array, price: Array, rngs: list[Array], mapper: Mapper) -> None:
        super().__init__(regions.instance, start, price, rngs[0])
        self.regions, self.mapper = regions, mapper
        self.workers = [self.worker, *(new_worker(self.state, start, rng) for rng in rngs[1:])]
        for worker in self.workers:
            worker.tally[BEST_PRICE] = np.iinfo(np.int64).min  # None sees the whole set, so none keeps a best.

    def _sweep(self, sweeps: int, climate: Climate) -> None:
        with self.regions.divided(self.state.forest, self.scale) as stretches:
            list(self.mapper(lambda one, part: sweep(self.state, one, part, climate, sweeps), self.workers, stretches))


class Focuser(_LocalSearcher):
    def __init__(
        self, instance: Instance, start: Array, price: Array, rng: Array, manner: Manner, steering: float = 0
    ) -> None:
        super().__init__(instance, start, price, rng, np.full(instance.clients, UNIT))
        self.demand, self.manner, self.steering = new_demand(instance, start), manner, steering
        step_seconds = tuning.SECONDS_PER_TRY * manner.tries + tuning.SECONDS_PER_COVER * instance.clients_per_site
        self.steps_per_sweep = sweep_seconds(instance) / step_seconds

    def advance(self, sweeps: int, climate: Climate) -> None:
        self._steer(self.steering * climate.steering)
        focus(self.state, self.worker, self.demand, self.manner, math.ceil(sweeps * self.steps_per_sweep))
