"""Rows of the form 'at least so many of these sites', and those that every solution is known to meet."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from mincds.algorithms.instance import Instance
from mincds.kernels.lists import Lists, row_count, row_lengths
from mincds.model.graph import Array


class Row(NamedTuple):
    sites: Array
    least: float = 1
    weights: Array | None = None  # if not all 1

    def entries(self) -> Iterator[tuple[int, float]]:
        return zip(self.sites.tolist(), repeat(1.0) if self.weights is None else self.weights.tolist(), strict=False)


class Rows(NamedTuple):
    matrix: csr_array
    least: Array

    def each(self) -> list[Row]:
        starts = self.matrix.indptr
        parts = zip(starts[:-1], starts[1:], self.least.tolist(), strict=True)
        return [Row(self.matrix.indices[first:end], least, self.matrix.data[first:end]) for first, end, least in parts]


def as_matrix(lists: Lists, columns: int) -> csr_array:
    arrays = np.ones(len(lists.items)), lists.items.view(np.int32), lists.starts.view(np.int32)
    return csr_array(arrays, shape=(row_count(lists), columns))


def rows_of(rows: Sequence[Row], columns: int) -> Rows:
    starts = np.cumsum([0, *(len(row.sites) for row in rows)])
    weights = np.concatenate([np.ones(len(row.sites)) if row.weights is None else row.weights for row in rows])
    matrix = csr_array((weights, np.concatenate([row.sites for row in rows]), starts), shape=(len(rows), columns))
    return Rows(matrix, np.array([row.least for row in rows], float))


def stacked(*parts: Rows) -> Rows:
    return Rows(vstack([part.matrix for part in parts], format="csr"), np.concatenate([part.least for part in parts]))


def without_met(rows: Rows, fixed: Array) -> Rows:
    """Less those that the fixed sites meet by themselves."""
    is_open = rows.matrix @ fixed < rows.least
    return Rows(rows.matrix[is_open], rows.least[is_open])


def first_rows(instance: Instance) -> Rows:
    """The coverers of each client, and the links of each site that they separate from some other site."""
    links, coverers = as_matrix(instance.links, instance.sites), as_matrix(instance.coverers, instance.sites)
    separates = row_lengths(instance.links) < np.bincount(instance.component)[instance.component] - 1
    matrix = vstack([coverers, links[separates & instance.serves_all]], format="csr")
    return without_met(Rows(matrix, np.ones(matrix.shape[0])), instance.fixed)
