"""Which positions lie within a radius of each other."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mincds.model.coordinates import Placement
from mincds.model.graph import Array

EARTH_RADIUS = 6_371_008.8  # the mean, in metres
_SLACK = 1 + 1e-9  # A pair at exactly the radius stays in range, however its decimals were rounded.
_BATCH = 2000
_FEW_EDGES = 1_000_000


def pairs_within(placement: Placement, radius: float, check_edges: Callable[[int], None] = lambda _: None) -> Array:
    """Rows of two indices. `check_edges` sees their number, and may refuse it, before a large one is allocated."""
    from scipy.spatial import cKDTree

    points = placement.positions
    assert points is not None
    if placement.geographic:
        # On the sphere nothing is special about the poles or the date line; an arc of the radius has this chord.
        points, radius = _on_sphere(points), 2 * EARTH_RADIUS * math.sin(min(radius / EARTH_RADIUS, math.pi) / 2)
    tree, reach = cKDTree(points, balanced_tree=False), radius * _SLACK
    if len(points) ** 2 // 2 > _FEW_EDGES:
        _count_edges(tree, reach, check_edges)
    return tree.query_pairs(reach, output_type="ndarray").astype(np.int32)


def _count_edges(tree: Any, reach: float, check_edges: Callable[[int], None]) -> None:
    """Counts neighbours a batch at a time, so that far too many are refused long before all are counted."""
    arcs = 0
    for first in range(0, tree.n, _BATCH):
        batch = tree.data[tree.indices[first : first + _BATCH]]
        arcs += int(type(tree)(batch).count_neighbors(tree, reach)) - len(batch)
        check_edges(arcs // 2)


def _on_sphere(degrees: Array) -> Array:
    longitude, latitude = np.radians(degrees[:, :2]).T
    around = np.cos(latitude)
    return EARTH_RADIUS * np.column_stack([around * np.cos(longitude), around * np.sin(longitude), np.sin(latitude)])
