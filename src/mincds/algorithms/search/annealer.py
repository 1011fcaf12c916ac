"""Annealing, the main search; and what it shares with the focused search."""

import math

import numpy as np

from mincds.algorithms.instance import Instance
from mincds.algorithms.model import Model
from mincds.algorithms.parameters import Annealing
from mincds.algorithms.search.anneal import Cooling, sweep
from mincds.algorithms.search.forest import members, new_forest
from mincds.algorithms.search.pace import REGIONAL_SLICE_SECONDS, Slice
from mincds.algorithms.search.regions import Regions, region_of
from mincds.algorithms.search.repair import repaired
from mincds.algorithms.search.searcher import Searcher, Workers, steered
from mincds.algorithms.search.state import BEST_PRICE, CREDIT, UNIT, new_state, new_worker, prices_of
from mincds.kernels.lists import row_lengths
from mincds.model.graph import Array

# After so many slices in regions, one worker sweeps the whole set: only there can the long paths to the root change.
_REGIONAL_SLICES_IN_A_ROW = 4


def penalty_scales(instance: Instance, price: Array, knobs: Annealing) -> Array:
    """By client: the unit of its penalty, from the prices of its sites."""
    if instance.clients == 0:
        return np.zeros(0)
    prices = price[instance.coverers.items]
    starts = instance.coverers.starts[:-1].astype(np.intp)
    sites = row_lengths(instance.coverers)
    cheapest = np.minimum.reduceat(prices, starts)
    mean = np.add.reduceat(prices, starts) / sites
    return np.minimum(knobs.markup * cheapest, mean) * (2 / sites) ** knobs.crowding


def cooling_at(piece: Slice, knobs: Annealing) -> Cooling:
    """The point of the temperature schedule for a slice."""
    progress = piece.progress
    sweeps = piece.length
    endgame = max(0.0, 1 - (1 - progress) / knobs.endgame_share)
    rise = min(max(knobs.rise / math.sqrt(sweeps), knobs.least_rise), knobs.most_rise)
    decay = min(max(knobs.decay / sweeps, knobs.least_decay), knobs.most_decay)
    return Cooling(
        temperature=UNIT * piece.between(knobs.hot, knobs.cold),
        rise=rise * knobs.endgame_rise**endgame,
        decay=0.0 if endgame else decay * (1 - progress),
        least_penalty=knobs.least_penalty,
        climb_steps=int(knobs.climb_steps + knobs.climb_steps_per_sweep * sweeps),
        steering=1.0 - progress,
    )


class LocalSearcher(Searcher):
    """Works on a set that is always connected, but may leave clients uncovered."""

    def _begin(self, model: Model, start: Array, rng: Array, price: Array, penalty: Array) -> None:
        self.instance = model.instance
        self.lp_values = model.lp_values
        self.state = new_state(self.instance, start, price, penalty)
        self.worker = new_worker(self.state, start, rng)
        self._reported_price = self.worker.tally[BEST_PRICE]

    def _steer(self, strength: float) -> None:
        if self.lp_values is not None:
            self.state.asked[:-1] = steered(self.state.price[:-1], self.lp_values, strength)

    def has_improved(self) -> bool:
        """Whether it has passed a cheaper set that covers every client."""
        return bool(0 <= self.worker.tally[BEST_PRICE] < self._reported_price)

    def solutions(self) -> list[Array]:
        """The present set, repaired, and any cheaper one that it has passed."""
        found = [self.instance.pruned(self.worker.best)] if self.has_improved() else []
        self._reported_price = self.worker.tally[BEST_PRICE]
        return [repaired(self.instance, members(self.state.forest), self.state.price), *found]


class Annealer(LocalSearcher):
    """Sweeps over all sites, at a falling temperature."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        instance = model.instance
        price = prices_of(model.instance, start)
        self.knobs = model.parameters.annealing
        self.scale = penalty_scales(instance, price, self.knobs)
        self._begin(model, start, rng, price, (self.scale * self.knobs.first_penalty).astype(np.int64) + 1)
        self.whole = region_of(~instance.fixed, np.ones(instance.clients, bool), self.scale)

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits any model without constraints, unless all that matters is to join fixed sites."""
        instance = model.instance
        if model.constraints or (instance.clients == 0 and (instance.fixed.all() or not instance.serves_all)):
            return 0
        return model.parameters.annealing.dense_weight if is_dense_and_random(model, start) else 1

    @classmethod
    def team(cls, model: Model, start: Array, workers: Workers) -> list[Searcher]:
        """On a large graph with a layout, the workers share one set."""
        if Regions not in workers.kept:
            workers.kept[Regions] = Regions.if_worthwhile(model.instance, len(workers.rngs))
        return (
            [RegionalAnnealer(model, start, workers)] if workers.kept[Regions] else super().team(model, start, workers)
        )

    def advance(self, piece: Slice) -> None:
        """Sweeps at the slice's point of the schedule."""
        self.anneal(piece.sweeps, cooling_at(piece, self.knobs))

    def anneal(self, sweeps: int, cooling: Cooling) -> None:
        """Sweeps at any temperature."""
        self._steer(self.knobs.steering * cooling.steering)
        self._sweep(sweeps, cooling)
        if self.worker.tally[CREDIT] < 0:  # Exchanges let the tree grow deep. A breadth-first one makes climbs short.
            self.state = self.state._replace(forest=new_forest(self.instance, members(self.state.forest)))

    def _sweep(self, sweeps: int, cooling: Cooling) -> None:
        sweep(self.state, self.worker, self.whole, cooling, sweeps)


class RegionalAnnealer(Annealer):
    """Several workers on one set, each in a region."""

    slice_seconds = REGIONAL_SLICE_SECONDS

    def __init__(self, model: Model, start: Array, workers: Workers) -> None:
        super().__init__(model, start, workers.rngs[0])
        self.regions = workers.kept[Regions]
        self.map = workers.map
        self.workers = [self.worker, *(new_worker(self.state, start, rng) for rng in workers.rngs[1:])]
        for worker in self.workers:
            worker.tally[BEST_PRICE] = np.iinfo(np.int64).min  # None sees the whole set, so none keeps a best.

    def _sweep(self, sweeps: int, cooling: Cooling) -> None:
        if (self.regions.shifts + 1) % _REGIONAL_SLICES_IN_A_ROW == 0:
            super()._sweep(sweeps, cooling)
        with self.regions.divided(self.state.forest, self.scale) as regions:
            list(self.map(lambda one, region: sweep(self.state, one, region, cooling, sweeps), self.workers, regions))


def is_dense_and_random(model: Model, start: Array) -> bool:
    """Whether a small set must cover a dense graph without a layout. There annealing rarely gains."""
    instance = model.instance
    knobs = model.parameters.annealing
    is_small = np.count_nonzero(start & ~instance.fixed) <= knobs.small_set
    is_dense = instance.serves_all and instance.is_connected and instance.clients_per_site >= knobs.dense_cover
    return bool(is_small and is_dense and not instance.is_geometric)
