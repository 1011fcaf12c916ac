"""How a budget of sweeps or seconds is cut into rounds and slices."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mincds.algorithms.instance import Instance
from mincds.algorithms.run import Run
from mincds.algorithms.search import tuning


def sweep_seconds(instance: Instance) -> float:
    """By the model, not by the clock."""
    return tuning.SECONDS_PER_SITE * instance.sites + tuning.SECONDS_PER_ITEM * instance.volume


def default_sweeps(instance: Instance) -> int:
    affordable = int(tuning.DEFAULT_SECONDS / sweep_seconds(instance))
    return min(max(affordable, tuning.DEFAULT_LEAST_SWEEPS), tuning.DEFAULT_MOST_SWEEPS)


@dataclass
class HandIns:
    """When, within a round, the set is mended and offered: now and then, and sooner if there is a new best."""

    done: int = 0
    last_regular: int = 0
    last: int = 0

    def is_due(self, piece: "Slice", has_news: bool) -> bool:
        self.done += piece.sweeps
        interval = max(tuning.LEAST_HAND_IN_SWEEPS, piece.length / tuning.HAND_INS)
        is_regular = self.done == tuning.FIRST_HAND_IN or self.done - self.last_regular >= interval
        is_due = (is_regular and self.done < piece.length) or (has_news and self.done - self.last >= tuning.NEWS_SWEEPS)
        self.last_regular = self.done if is_regular else self.last_regular
        self.last = self.done if is_due else self.last
        return is_due


class Slice(NamedTuple):
    sweeps: int
    progress: float  # through the round, once this slice is done
    length: float  # the sweeps that the round is expected to have


@dataclass
class Pace:
    """What a search may spend. If its sweeps are limited they alone set the schedule, and the clock only stops it."""

    run: Run
    sweeps: float
    until: float  # on the run's clock
    reserve: float = 0.0  # seconds kept for the last hand-in
    _takes_the_rest: bool = field(default=False, init=False)

    @property
    def seconds_left(self) -> float:
        return self.until - self.reserve - self.run.seconds

    @property
    def is_spent(self) -> bool:
        return self.sweeps < 1 or self.seconds_left <= 0 or self.run.is_stopped

    def turns(self, weights: Sequence[float], most_at_once: float) -> Iterator[tuple[int, Iterator[Slice]]]:
        """Rounds of growing length, in which searches take turns by weight. Yields whose turn it is, and its slices."""
        sweeps = tuning.FIRST_ROUND_SWEEPS
        while True:
            stretch = tuning.LAST_ROUND_STRETCH if sweeps < tuning.LONGEST_ROUND_SWEEPS else 2
            for place, weight in enumerate(weights):
                if self.is_spent:
                    return
                share = weight / sum(weights[place:])
                yield place, self._slices(math.ceil(sweeps * weight), share, stretch, most_at_once)
                if not self._takes_the_rest:
                    stretch = 1  # Or a slower search after this one would take all the time that is left.
            sweeps = min(sweeps * tuning.ROUND_GROWTH, tuning.LONGEST_ROUND_SWEEPS)

    def _slices(self, wanted: int, share: float, stretch: float, most_at_once: float) -> Iterator[Slice]:
        """One turn of `wanted` sweeps, or of `share` of all that is left if that is under `stretch` times as much."""
        began, done = self.run.seconds, 0
        is_last = self._takes_the_rest = share * self.sweeps < stretch * wanted
        length = math.ceil(share * self.sweeps) if is_last else wanted
        while done < length and not self.is_spent:
            count = max(1, int(min(length / tuning.LEAST_SLICES, most_at_once, length - done)))
            done += count
            self.sweeps -= count
            yield Slice(count, min(1.0, done / length), length)
            if self.sweeps == math.inf:
                spent = self.run.seconds - began
                affordable = share * (spent + self.seconds_left) * done / max(spent, 1e-9)
                self._takes_the_rest = is_last or affordable < stretch * wanted
                length = math.floor(affordable) if self._takes_the_rest else wanted
                is_last = self._takes_the_rest and 4 * done >= wanted  # Earlier, the speed is too uncertain.
