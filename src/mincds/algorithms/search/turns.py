"""Which searches take turns in a round. The instance's structure decides."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mincds.algorithms.instance import Instance
from mincds.algorithms.search import tuning
from mincds.algorithms.search.focus import Manner
from mincds.algorithms.search.restarts import Restarter
from mincds.algorithms.search.searchers import Annealer, Focuser, Searcher
from mincds.algorithms.structure import is_geometric
from mincds.graph import Array


class Turn(NamedTuple):
    searcher: Callable[[Instance, Array, Array, Array], Searcher]  # from the instance, a start, the prices and an rng
    weight: float = 1.0  # its length, in rounds


def turns_for(instance: Instance, solution: Array) -> list[Turn]:
    members, cover = np.count_nonzero(solution & ~instance.fixed), len(instance.covers.items) / instance.sites
    turns = [Turn(Annealer)]
    if cover < tuning.DENSE_COVER and instance.sites <= tuning.RESTART_MOST_SITES:
        turns.append(Turn(partial(Restarter, sweeps_each=tuning.RESTART_SWEEPS), tuning.RESTART_WEIGHT))
    if not instance.is_connected or cover < tuning.FOCUS_LEAST_COVER or members > tuning.FOCUS_MOST_MEMBERS:
        return turns
    if is_geometric(instance):
        lasting = Turn(partial(Focuser, manner=Manner(*tuning.LASTING, tuning.TRIES)))
        return [*turns, lasting] if members <= tuning.GEOMETRIC_MOST_MEMBERS else turns
    if cover >= tuning.DENSE_COVER:
        turns = [Turn(Annealer, tuning.DENSE_ANNEALING), Turn(partial(Restarter, sweeps_each=0), tuning.DENSE_RESTARTS)]
    tries = tuning.TRIES if members <= tuning.TRIES_MOST_MEMBERS else 1
    return [*turns, Turn(partial(Focuser, manner=Manner(*tuning.FADING, tries)))]
