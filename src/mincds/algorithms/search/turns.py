"""Which searches take turns in a round. The instance's structure decides."""

from functools import partial
from typing import NamedTuple

import numpy as np

from mincds.algorithms.instance import Instance
from mincds.algorithms.search import tuning
from mincds.algorithms.search.focus import Manner
from mincds.algorithms.search.regrowth import Regrower
from mincds.algorithms.search.restarts import Restarter
from mincds.algorithms.search.searchers import Annealer, Focuser, SearcherMaker
from mincds.algorithms.structure import is_geometric
from mincds.model.graph import Array


class Turn(NamedTuple):
    searcher: SearcherMaker
    weight: float = 1.0  # its length, in rounds


def turns_for(instance: Instance, solution: Array) -> list[Turn]:
    members, cover = np.count_nonzero(solution & ~instance.fixed), instance.clients_per_site
    annealing = [Turn(Annealer)]
    if not instance.serves_all:
        # Swaps improve how clients are covered. Where nearly all that matters is to join fixed sites, they cannot help.
        return [Turn(Regrower), *annealing] if instance.clients else [Turn(Regrower)]
    if cover < tuning.RESTART_MOST_COVER and instance.sites <= tuning.RESTART_MOST_SITES:
        annealing.append(Turn(partial(Restarter, sweeps_each=tuning.RESTART_SWEEPS), tuning.RESTART_WEIGHT))
    if not instance.is_connected or cover < tuning.FOCUS_LEAST_COVER or members > tuning.FOCUS_MOST_MEMBERS:
        return annealing
    if is_geometric(instance):
        focusing = Turn(_focuser(tuning.LASTING, tuning.GEOMETRIC_TRIES), tuning.GEOMETRIC_FOCUS)
        return [*annealing, focusing] if members <= tuning.SMALL_SET else annealing
    if members > tuning.LARGE_SET:
        return [*annealing, Turn(_focuser(tuning.POLISHING, 1, steering=0))]
    if cover < tuning.DENSE_COVER:
        return [*annealing, Turn(_focuser(tuning.FADING, tuning.SPARSE_TRIES))]
    focusing = Turn(_focuser(tuning.DENSE_FADING, tuning.TRIES if members <= tuning.TINY_SET else 1))
    greedy = Turn(partial(Restarter, sweeps_each=0), tuning.DENSE_RESTARTS)
    return [Turn(Annealer, tuning.DENSE_ANNEALING), greedy, focusing]


def _focuser(penalties: tuple[float, float], tries: int, steering: float = tuning.FOCUS_STEERING) -> SearcherMaker:
    return partial(Focuser, manner=Manner(*penalties, tries), steering=steering)
