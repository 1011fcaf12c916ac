"""Which searches take turns in a round. The instance's structure decides."""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.bounds.rows import as_matrix
from mincds.algorithms.instance import Instance
from mincds.algorithms.lists import row_lengths
from mincds.algorithms.search import tuning
from mincds.algorithms.search.focus import Manner
from mincds.graph import Array

_SITES_SAMPLED, _MOST_PATHS = 100, 300_000


class Turn(NamedTuple):
    manner: Manner | None  # of a focused search; None for annealing
    weight: float  # its length, in rounds


def turns_for(instance: Instance, solution: Array) -> list[Turn]:
    members, cover = np.count_nonzero(solution & ~instance.fixed), len(instance.covers.items) / instance.sites
    if not instance.is_connected or cover < tuning.FOCUS_LEAST_COVER or members > tuning.FOCUS_MOST_MEMBERS:
        return [Turn(None, 1)]
    is_dense = cover >= tuning.DENSE_COVER
    if _clustering(instance) >= tuning.GEOMETRIC_CLUSTERING:
        lasting = Turn(Manner(*tuning.LASTING, tuning.TRIES), 1)
        return [Turn(None, 1), lasting] if members <= tuning.GEOMETRIC_MOST_MEMBERS else [Turn(None, 1)]
    fading = Manner(*tuning.FADING, tuning.TRIES if members <= tuning.TRIES_MOST_MEMBERS else 1)
    return [Turn(None, tuning.DENSE_ANNEALING if is_dense else 1), Turn(fading, 1)]


def _clustering(instance: Instance) -> float:
    """The share of the paths of two links, from a sample of sites, that a third link closes."""
    links, sites = as_matrix(instance.links, instance.sites), np.arange(instance.sites)
    sample = sites[:: max(1, instance.sites // _SITES_SAMPLED)]
    paths = links[sample] @ (row_lengths(instance.links) - 1)
    kept = max(1, np.count_nonzero(np.cumsum(paths) <= _MOST_PATHS))
    near = links[sample[:kept]]
    return float((near @ links).multiply(near).sum() / max(paths[:kept].sum(), 1))
