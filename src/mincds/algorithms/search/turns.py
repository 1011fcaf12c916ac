"""Which searches take turns in a round. The instance's structure decides."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mincds.algorithms.bounds.rows import as_matrix
from mincds.algorithms.instance import Instance
from mincds.algorithms.lists import row_lengths
from mincds.algorithms.search import tuning
from mincds.algorithms.search.focus import Manner
from mincds.algorithms.search.restarts import Restarter
from mincds.algorithms.search.searchers import Annealer, Focuser, Searcher
from mincds.graph import Array

_SITES_SAMPLED, _MOST_PATHS = 100, 300_000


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
    if _clustering(instance) >= tuning.GEOMETRIC_CLUSTERING:
        lasting = Turn(partial(Focuser, manner=Manner(*tuning.LASTING, tuning.TRIES)))
        return [*turns, lasting] if members <= tuning.GEOMETRIC_MOST_MEMBERS else turns
    if cover >= tuning.DENSE_COVER:
        turns = [Turn(Annealer, tuning.DENSE_ANNEALING), Turn(partial(Restarter, sweeps_each=0), tuning.DENSE_RESTARTS)]
    tries = tuning.TRIES if members <= tuning.TRIES_MOST_MEMBERS else 1
    return [*turns, Turn(partial(Focuser, manner=Manner(*tuning.FADING, tries)))]


def _clustering(instance: Instance) -> float:
    """The share of the paths of two links, from a sample of sites, that a third link closes."""
    links, sites = as_matrix(instance.links, instance.sites), np.arange(instance.sites)
    sample = sites[:: max(1, instance.sites // _SITES_SAMPLED)]
    paths = links[sample] @ (row_lengths(instance.links) - 1)
    kept = max(1, np.count_nonzero(np.cumsum(paths) <= _MOST_PATHS))
    near = links[sample[:kept]]
    return float((near @ links).multiply(near).sum() / max(paths[:kept].sum(), 1))
