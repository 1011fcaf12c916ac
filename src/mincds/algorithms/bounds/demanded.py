"""A bound from any rows in one pass, for runs that have no time for an LP."""

import numpy as np

from mincds.algorithms.bounds.rows import Rows
from mincds.algorithms.instance import Instance
from mincds.model.graph import Array

_ROUNDING = 1e-12


def demanded_bounds(instance: Instance, rows: Rows, components: int) -> Array:
    """A row that needs all its sites fixes them. Each other site shares its cost among the rows still short."""
    matrix, least = rows
    is_tight = matrix.sum(axis=1) <= least
    fixed = instance.fixed | (matrix.T @ is_tight > 0)
    lacking = least - matrix @ fixed
    matrix, lacking = matrix[lacking > 0], lacking[lacking > 0]
    bounds = np.bincount(instance.component, instance.cost * fixed, components)
    if len(lacking) == 0:
        return bounds
    share = np.where(fixed, np.inf, instance.cost / np.maximum(matrix.sum(axis=0), 1))
    prices = np.minimum.reduceat(share[matrix.indices], matrix.indptr[:-1])
    of_row = instance.component[matrix.indices[matrix.indptr[:-1]]]
    return bounds + np.bincount(of_row, prices * lacking, components) * (1 - _ROUNDING)
