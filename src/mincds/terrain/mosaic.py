"""Joins rasters on one lattice, and fills their voids."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import distance_transform_edt, maximum_filter, uniform_filter

from mincds.model.graph import Array
from mincds.terrain.rasters import METRES_PER_DEGREE, Box, Raster

_SMOOTHING_WIDTHS = (65, 33, 17, 9, 5, 5, 3, 3, 3)


def mosaic(rasters: Sequence[Raster], longitudes: Array, latitudes: Array) -> tuple[Array, Array]:
    """The heights, a row for each latitude and NaN outside all rasters; and the mask of those that were filled in."""
    box, shape = Box(longitudes[0], latitudes[0], longitudes[-1], latitudes[-1]), (len(latitudes), len(longitudes))
    heights, void_reach = np.full(shape, np.nan, np.float32), np.zeros(shape, np.float32)
    for raster in rasters:
        if box.meets(raster.box) and (is_unknown := np.isnan(heights)).any():
            own, covered = raster.sample(longitudes, latitudes)
            np.copyto(heights, own, where=is_unknown)
            np.maximum(void_reach, raster.void_reach, out=void_reach, where=covered)
    is_unknown = np.isnan(heights)
    if is_unknown.all() or not is_unknown.any():
        return heights, np.zeros(shape, bool)
    distance, nearest = distance_transform_edt(is_unknown, return_indices=True)
    is_void = is_unknown & (distance * (latitudes[1] - latitudes[0]) * METRES_PER_DEGREE <= void_reach)
    heights = _smoothed(heights[tuple(nearest)], is_void, distance[is_void].max(initial=0))
    # One point beyond the edge is kept, since a site on the very edge lies between that and the last one inside.
    heights[~maximum_filter(is_void | ~is_unknown, 3)] = np.nan
    return heights, is_void


def _smoothed(heights: Array, is_void: Array, depth: float) -> Array:
    """Each void has its nearest height so far. Means over ever smaller squares stretch a surface across it."""
    for width in _SMOOTHING_WIDTHS:
        if width <= 2 * depth + 1:
            np.copyto(heights, uniform_filter(heights, width), where=is_void)
    return heights
