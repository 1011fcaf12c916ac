"""How sweeps or seconds are cut into rounds, phases and slices."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mincds.algorithms.instance import Instance
from mincds.algorithms.run import Run

# A model of the time that a sweep takes. Budgets that rest on it, not on the clock, give one result for a seed.
_SECONDS_PER_SITE = 120e-9
_SECONDS_PER_ITEM = 2e-9
_SLOW_SWEEP_SECONDS = 2e-4
_MOST_STRETCH = 16
# With no limit given: as many sweeps as the model fits in this time, but within these numbers.
DEFAULT_SECONDS = 3.4
_DEFAULT_LEAST_SWEEPS = 30
_DEFAULT_MOST_SWEEPS = 6000
# A slice is short for Ctrl-C's sake, but longer with regions, since they are drawn anew for each.
SLICE_SECONDS = 0.015
REGIONAL_SLICE_SECONDS = 0.12
_LEAST_SLICES = 40  # in which the temperature falls
# In mid-round the set is repaired and reported this often, so that a run may stop at any time with little lost.
_REPORTS = 10
_LEAST_REPORT_SWEEPS = 50  # between two, since each costs about as much as a few sweeps
_FIRST_REPORT = 4
_IMPROVEMENT_SWEEPS = 20  # A new best solution is reported sooner.


def sweep_seconds(instance: Instance) -> float:
    """By the model, not by the clock."""
    return _SECONDS_PER_SITE * instance.sites + _SECONDS_PER_ITEM * instance.volume


def stretch_for(instance: Instance) -> float:
    """The factor by which a search with slow moves lengthens a small instance's sweeps, so that they hold a few."""
    return min(max(_SLOW_SWEEP_SECONDS / sweep_seconds(instance), 1), _MOST_STRETCH)


def default_sweeps(instance: Instance) -> int:
    """The sweeps of a run for which the user has set no limit."""
    affordable = int(DEFAULT_SECONDS / sweep_seconds(instance))
    return min(max(affordable, _DEFAULT_LEAST_SWEEPS), _DEFAULT_MOST_SWEEPS)


@dataclass
class Reports:
    """When, within a round, the set is repaired and offered: now and then, and sooner if there is a new best."""

    done: int = 0
    last_regular: int = 0
    last: int = 0

    def is_due(self, piece: "Slice", has_improved: bool) -> bool:
        """Counts a slice, and tells whether to report after it."""
        self.done += piece.sweeps
        interval = max(_LEAST_REPORT_SWEEPS, piece.length / _REPORTS)
        is_regular = self.done == _FIRST_REPORT or self.done - self.last_regular >= interval
        is_due = (is_regular and self.done < piece.length) or (
            has_improved and self.done - self.last >= _IMPROVEMENT_SWEEPS
        )
        self.last_regular = self.done if is_regular else self.last_regular
        self.last = self.done if is_due else self.last
        return is_due


class Slice(NamedTuple):
    """A few sweeps of a phase, short enough for Ctrl-C."""

    sweeps: int
    progress: float  # through the round, once this slice is done
    length: float  # the sweeps that the round is expected to have

    def between(self, hot: float, cold: float) -> float:
        """Its temperature, if that falls geometrically through the round."""
        return hot * (cold / hot) ** self.progress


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
        rounds = self.run.parameters.rounds
        sweeps = rounds.first_sweeps
        while True:
            stretch = rounds.last_stretch if sweeps < rounds.longest_sweeps else 2
            for place, weight in enumerate(weights):
                if self.is_spent:
                    return
                share = weight / sum(weights[place:])
                yield place, self._slices(math.ceil(sweeps * weight), share, stretch)
                if not self._takes_the_rest:
                    stretch = 1  # Or a slower search after this one would take all the time that is left.
            sweeps = min(sweeps * rounds.growth, rounds.longest_sweeps)

    def charge(self, sweeps_before: float, seconds_each: float, extra_seconds: float) -> None:
        """Counts a phase against `work`. If it took extra time, the sweeps that are left are cut to fit."""
        if self.work < math.inf and (sweeps := sweeps_before - self.sweeps):
            self.work -= (spent := sweeps * seconds_each + extra_seconds)
            if extra_seconds:
                self.sweeps = min(self.sweeps, max(int(sweeps * self.work / spent), _DEFAULT_LEAST_SWEEPS))

    def _slices(self, wanted: int, share: float, stretch: float) -> Iterator[Slice]:
        """One phase of `wanted` sweeps, or of `share` of all that is left if that is under `stretch` times as much."""
        began = self.run.seconds
        done = 0
        is_last = self._takes_the_rest = share * self.sweeps < stretch * wanted
        length = math.ceil(share * self.sweeps) if is_last else wanted
        while done < length and not self.is_spent:
            count = max(1, int(min(length / _LEAST_SLICES, self.most_at_once, length - done)))
            done += count
            self.sweeps -= count
            yield Slice(count, min(1.0, done / length), length)
            if self.sweeps == math.inf:
                spent = self.run.seconds - began
                affordable = share * (spent + self.seconds_left) * done / max(spent, 1e-9)
                self._takes_the_rest = is_last or affordable < stretch * wanted
                length = math.floor(affordable) if self._takes_the_rest else wanted
                is_last = self._takes_the_rest and 4 * done >= wanted  # Earlier, the speed is too uncertain.
