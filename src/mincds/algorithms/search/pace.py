"""How sweeps or seconds are cut into rounds, phases and slices."""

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
    """The sweeps of a run for which the user has set no limit."""
    affordable = int(tuning.DEFAULT_SECONDS / sweep_seconds(instance))
    return min(max(affordable, tuning.DEFAULT_LEAST_SWEEPS), tuning.DEFAULT_MOST_SWEEPS)


@dataclass
class Reports:
    """When, within a round, the set is repaired and offered: now and then, and sooner if there is a new best."""

    done: int = 0
    last_regular: int = 0
    last: int = 0

    def is_due(self, piece: "Slice", has_improved: bool) -> bool:
        """Counts a slice, and tells whether to report after it."""
        self.done += piece.sweeps
        interval = max(tuning.LEAST_REPORT_SWEEPS, piece.length / tuning.REPORTS)
        is_regular = self.done == tuning.FIRST_REPORT or self.done - self.last_regular >= interval
        is_due = (is_regular and self.done < piece.length) or (
            has_improved and self.done - self.last >= tuning.IMPROVEMENT_SWEEPS
        )
        self.last_regular = self.done if is_regular else self.last_regular
        self.last = self.done if is_due else self.last
        return is_due


class Slice(NamedTuple):
    """A few sweeps of a phase, short enough for Ctrl-C."""

    sweeps: int
    progress: float  # through the round, once this slice is done
    length: float  # the sweeps that the round is expected to have


@dataclass
class Pace:
    """What a search may spend. If its sweeps are limited they alone set the schedule, and the clock only stops it."""

    run: Run
    sweeps: float
    until: float  # on the run's clock
    reserve: float = 0.0  # seconds kept for the last report
    work: float = math.inf  # modelled seconds, to which the sweeps are cut where they turn out slow
    most_at_once: float = 1  # sweeps in a slice
    _takes_the_rest: bool = field(default=False, init=False)

    @property
    def seconds_left(self) -> float:
        """The time left for sweeps."""
        return self.until - self.reserve - self.run.seconds

    @property
    def is_spent(self) -> bool:
        """Whether the search must end."""
        return self.sweeps < 1 or self.seconds_left <= 0 or self.run.is_stopped

    def phases(self, weights: Sequence[float]) -> Iterator[tuple[int, Iterator[Slice]]]:
        """Rounds of growing length, with a phase for each weight. Yields the place of its weight, and its slices."""
        sweeps = tuning.FIRST_ROUND_SWEEPS
        while True:
            stretch = tuning.LAST_ROUND_STRETCH if sweeps < tuning.LONGEST_ROUND_SWEEPS else 2
            for place, weight in enumerate(weights):
                if self.is_spent:
                    return
                share = weight / sum(weights[place:])
                yield place, self._slices(math.ceil(sweeps * weight), share, stretch)
                if not self._takes_the_rest:
                    stretch = 1  # Or a slower search after this one would take all the time that is left.
            sweeps = min(sweeps * tuning.ROUND_GROWTH, tuning.LONGEST_ROUND_SWEEPS)

    def charge(self, sweeps_before: float, seconds_each: float, extra_seconds: float) -> None:
        """Counts a phase against `work`. If it took extra time, the sweeps that are left are cut to fit."""
        if self.work < math.inf and (sweeps := sweeps_before - self.sweeps):
            self.work -= (spent := sweeps * seconds_each + extra_seconds)
            if extra_seconds:
                self.sweeps = min(self.sweeps, max(int(sweeps * self.work / spent), tuning.DEFAULT_LEAST_SWEEPS))

    def _slices(self, wanted: int, share: float, stretch: float) -> Iterator[Slice]:
        """One phase of `wanted` sweeps, or of `share` of all that is left if that is under `stretch` times as much."""
        began, done = self.run.seconds, 0
        is_last = self._takes_the_rest = share * self.sweeps < stretch * wanted
        length = math.ceil(share * self.sweeps) if is_last else wanted
        while done < length and not self.is_spent:
            count = max(1, int(min(length / tuning.LEAST_SLICES, self.most_at_once, length - done)))
            done += count
            self.sweeps -= count
            yield Slice(count, min(1.0, done / length), length)
            if self.sweeps == math.inf:
                spent = self.run.seconds - began
                affordable = share * (spent + self.seconds_left) * done / max(spent, 1e-9)
                self._takes_the_rest = is_last or affordable < stretch * wanted
                length = math.floor(affordable) if self._takes_the_rest else wanted
                is_last = self._takes_the_rest and 4 * done >= wanted  # Earlier, the speed is too uncertain.
