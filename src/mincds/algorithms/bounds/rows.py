"""The sets of sites that every solution is known to meet, before any search for more."""

import numpy as np
from scipy.sparse import csr_array, vstack

from mincds.algorithms.instance import Instance
from mincds.kernels.lists import Lists, row_count, row_lengths
from mincds.model.graph import Array


def as_matrix(lists: Lists, columns: int) -> csr_array:
    arrays = np.ones(len(lists.items)), lists.items.view(np.int32), lists.starts.view(np.int32)
    return csr_array(arrays, shape=(row_count(lists), columns))


def matrix_of(rows: list[Array], columns: int) -> csr_array:
    starts = np.cumsum([0, *map(len, rows)])
    return csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), shape=(len(rows), columns))


def first_rows(instance: Instance) -> csr_array:
    """The coverers of each client, and the links of each site that they separate from some other site."""
    links, coverers = as_matrix(instance.links, instance.sites), as_matrix(instance.coverers, instance.sites)
    separates = row_lengths(instance.links) < np.bincount(instance.component)[instance.component] - 1
    rows = vstack([coverers, links[separates]], format="csr")
    return rows[rows @ instance.fixed == 0]
