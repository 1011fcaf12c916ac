import math
from types import SimpleNamespace

import pytest

from mincds.algorithms.search.pace import Pace


def longest_turns(seconds_per_sweep, seconds):
    """The most sweeps that each search gets in one turn, on a clock that only the sweeps move."""
    run, longest = SimpleNamespace(seconds=0.0, is_stopped=False), [0] * len(seconds_per_sweep)
    for place, slices in Pace(run, math.inf, seconds).turns([1] * len(longest), most_at_once=4):
        sweeps = 0
        for piece in slices:
            run.seconds += piece.sweeps * seconds_per_sweep[place]
            sweeps += piece.sweeps
        longest[place] = max(longest[place], sweeps)
    return longest


@pytest.mark.parametrize("seconds", [2, 3, 5, 7, 10, 15, 20, 30, 45])
def test_a_slow_search_leaves_the_one_before_it_a_long_turn(seconds):
    fast, slow = longest_turns([0.005, 0.015], seconds)
    assert fast * 0.005 > seconds / 5
    assert slow * 0.015 > seconds / 5


@pytest.mark.parametrize("sweeps", [1, 50, 777, 100_000])
def test_the_turns_spend_a_budget_of_sweeps_exactly(sweeps):
    pace = Pace(SimpleNamespace(seconds=0.0, is_stopped=False), sweeps, math.inf)
    assert sum(piece.sweeps for _, slices in pace.turns([1, 1.5], 500) for piece in slices) == sweeps
