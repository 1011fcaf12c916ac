"""The search on one instance: rounds of growing length, each from the best solution so far."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from mincds.algorithms.instance import Instance
from mincds.algorithms.rng import new_rng
from mincds.algorithms.run import Run
from mincds.algorithms.search import tuning
from mincds.algorithms.search.regions import Regions
from mincds.algorithms.search.searchers import Annealer, Focuser, Mapper, RegionalAnnealer, climate_at
from mincds.algorithms.search.state import prices_of
from mincds.algorithms.search.trade import traded
from mincds.graph import Array

_WRAP_UP_SWEEPS = 5  # Mending, pruning and trading take about as long as this many sweeps.


def sweep_seconds(instance: Instance) -> float:
    """By the model, not by the clock."""
    return tuning.SECONDS_PER_SITE * instance.sites + tuning.SECONDS_PER_ITEM * instance.volume


def default_sweeps(instance: Instance) -> int:
    affordable = int(tuning.DEFAULT_SECONDS / sweep_seconds(instance))
    return min(max(affordable, tuning.DEFAULT_LEAST_SWEEPS), tuning.DEFAULT_MOST_SWEEPS)


@dataclass
class Allowance:
    """What a search may spend. If its sweeps are limited they alone set the schedule, and the clock only stops it."""

    sweeps: float
    until: float  # on the run's clock


@dataclass(frozen=True)
class Crew:
    seeds: tuple[int, ...]
    workers: int
    mapper: Mapper


class Search:
    def __init__(self, run: Run, instance: Instance, start: Array, allowance: Allowance, crew: Crew) -> None:
        self.run, self.instance, self.best, self.allowance, self.crew = run, instance, start, allowance, crew
        self.price = prices_of(instance, start)
        self.rngs = [new_rng(*crew.seeds, worker) for worker in range(crew.workers)]
        self.regions = Regions.if_worthwhile(instance, crew.workers)
        self.wrap_up_seconds = _WRAP_UP_SWEEPS * sweep_seconds(instance)

    def improvements(self) -> Iterator[Array]:
        """Yields the best solution after each round."""
        sweeps = tuning.FIRST_ROUND_SWEEPS
        while True:
            kinds: list[Callable[..., Annealer | Focuser]] = [Annealer]
            for kind in [*kinds, Focuser] if Focuser.suits(self.instance, self.best) else kinds:
                if self.allowance.sweeps < 1 or self._seconds_left() <= self.wrap_up_seconds or self.run.is_stopped:
                    return
                self._round(self._searchers(kind), sweeps)
                yield self.best
            sweeps = min(sweeps * tuning.ROUND_GROWTH, tuning.LONGEST_ROUND_SWEEPS)

    def _searchers(self, kind: Callable[..., Annealer | Focuser]) -> list[Annealer | Focuser]:
        if self.regions is not None and kind is Annealer:
            return [RegionalAnnealer(self.regions, self.best, self.price, self.rngs, self.crew.mapper)]
        return [kind(self.instance, self.best, self.price, rng) for rng in self.rngs]

    def _seconds_left(self) -> float:
        return self.allowance.until - self.wrap_up_seconds - self.run.seconds

    def _round(self, searchers: list[Annealer | Focuser], sweeps: int) -> None:
        mapper = self.crew.mapper if len(searchers) > 1 else map
        for slice_sweeps, progress, length in self._slices(sweeps):
            climate = climate_at(progress, length)
            list(mapper(lambda searcher: searcher.advance(slice_sweeps, climate), searchers))  # noqa: B023
            self.allowance.sweeps -= slice_sweeps
            self.run.count(slice_sweeps * self.instance.sites)
        began = self.run.seconds
        for searcher in searchers:
            for solution in searcher.solutions():
                self.best = traded(self.instance, solution, self.best)
        self.best = self.instance.pruned(self.best)
        self.wrap_up_seconds = max(self.wrap_up_seconds, 1.2 * (self.run.seconds - began))

    def _slices(self, sweeps: int) -> Iterator[tuple[int, float, float]]:
        """(sweeps to make now, progress through the round, its expected length), until the round is over."""
        began, done, is_timed = self.run.seconds, 0, False
        length = self.allowance.sweeps if self.allowance.sweeps < tuning.LAST_ROUND_STRETCH * sweeps else sweeps
        most_at_once = self.crew.workers ** 3 * tuning.SLICE_SECONDS / sweep_seconds(self.instance) if self.regions else tuning.SLICE_SECONDS / sweep_seconds(self.instance)
        while done < length and not self.run.is_stopped and self._seconds_left() > 0:
            count = max(1, int(min(length / tuning.LEAST_SLICES, most_at_once, length - done)))
            yield count, min(1.0, (done + count) / length), length
            done += count
            if self.allowance.sweeps == math.inf:
                affordable = done + self._seconds_left() * done / (self.run.seconds - began)
                is_timed |= affordable < tuning.LAST_ROUND_STRETCH * sweeps and sweeps < tuning.LONGEST_ROUND_SWEEPS or affordable < 2 * sweeps
                length = math.floor(affordable) if is_timed else length
