"""The search on one instance: rounds of growing length, each from the best solution so far."""

from collections.abc import Iterator
from dataclasses import dataclass

from mincds.algorithms.instance import Instance
from mincds.algorithms.search import tuning
from mincds.algorithms.search.pace import HandIns, Pace, Slice, sweep_seconds
from mincds.algorithms.search.regions import Regions
from mincds.algorithms.search.searchers import Annealer, Mapper, RegionalAnnealer, Searcher, climate_at
from mincds.algorithms.search.state import prices_of
from mincds.algorithms.search.trade import traded
from mincds.algorithms.search.turns import Turn, turns_for
from mincds.kernels.rng import new_rng
from mincds.model.graph import Array


@dataclass(frozen=True)
class Crew:
    seeds: tuple[int, ...]
    workers: int
    mapper: Mapper


class Search:
    def __init__(self, instance: Instance, start: Array, pace: Pace, crew: Crew) -> None:
        self.instance, self.best, self.pace, self.crew = instance, start, pace, crew
        self.price = prices_of(instance, start)
        self.rngs = [new_rng(*crew.seeds, worker) for worker in range(crew.workers)]
        self.regions = Regions.if_worthwhile(instance, crew.workers)
        pace.reserve = tuning.HAND_IN_SWEEPS * sweep_seconds(instance)

    def improvements(self) -> Iterator[Array]:
        """Yields the best solution whenever it may have changed."""
        turns = turns_for(self.instance, self.best)
        slice_seconds = tuning.SLICE_SECONDS if self.regions is None else tuning.REGIONAL_SLICE_SECONDS
        most_at_once = slice_seconds / sweep_seconds(self.instance)
        for place, slices in self.pace.turns([turn.weight for turn in turns], most_at_once):
            yield from self._take_turn(self._searchers(turns[place]), slices)

    def _searchers(self, turn: Turn) -> list[Searcher]:
        if self.regions is not None and turn.searcher is Annealer:
            return [RegionalAnnealer(self.regions, self.best, self.price, self.rngs, self.crew.mapper)]
        return [turn.searcher(self.instance, self.best, self.price, rng) for rng in self.rngs]

    def _take_turn(self, searchers: list[Searcher], slices: Iterator[Slice]) -> Iterator[Array]:
        hand_ins = HandIns()
        for piece in slices:
            self._advance(searchers, piece)
            if hand_ins.is_due(piece, any(searcher.has_news() for searcher in searchers)):
                yield from self._hand_in(searchers)
        yield from self._hand_in(searchers)

    def _advance(self, searchers: list[Searcher], piece: Slice) -> None:
        climate, mapper = climate_at(piece.progress, piece.length), self.crew.mapper if len(searchers) > 1 else map
        list(mapper(lambda searcher: searcher.advance(piece.sweeps, climate), searchers))
        self.pace.run.count(piece.sweeps * self.instance.sites)

    def _hand_in(self, searchers: list[Searcher]) -> Iterator[Array]:
        began = self.pace.run.seconds
        for searcher in searchers:
            for solution in searcher.solutions():
                self.best = traded(self.instance, solution, self.best)
        yield self.best
        self.pace.reserve = tuning.RESERVE_MARGIN * (self.pace.run.seconds - began)
