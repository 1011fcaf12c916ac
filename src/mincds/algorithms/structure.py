"""Recognises sparse and geometric graphs, since they call for different moves and models."""

import numpy as np

from mincds.algorithms.bounds.rows import as_matrix
from mincds.algorithms.instance import Instance
from mincds.kernels.lists import row_lengths

_SPARSE_LINKS = 4.6  # per site, as in power grids and backbone networks
_GEOMETRIC_CLUSTERING = 0.35  # A unit-disk graph has 0.59, and a sparse random one next to nothing.
_SITES_SAMPLED, _MOST_PATHS = 100, 300_000


def is_sparse(instance: Instance, links_per_site: float = _SPARSE_LINKS) -> bool:
    return len(instance.links.items) <= links_per_site * instance.sites


def is_geometric(instance: Instance) -> bool:
    return _clustering(instance) >= _GEOMETRIC_CLUSTERING


def _clustering(instance: Instance) -> float:
    """The share of the paths of two links, from a sample of sites, that a third link closes."""
    links, sites = as_matrix(instance.links, instance.sites), np.arange(instance.sites)
    sample = sites[:: max(1, instance.sites // _SITES_SAMPLED)]
    paths = links[sample] @ (row_lengths(instance.links) - 1)
    kept = max(1, np.count_nonzero(np.cumsum(paths) <= _MOST_PATHS))
    near = links[sample[:kept]]
    return float((near @ links).multiply(near).sum() / max(paths[:kept].sum(), 1))
