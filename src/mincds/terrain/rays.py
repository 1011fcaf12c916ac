"""Puts the cells of a map on rays from one site, so that a sweep can find their losses."""

import numpy as np

from mincds.kernels.lists import make_lists
from mincds.model.geometry import arcs_over, on_sphere
from mincds.model.graph import Array
from mincds.model.survey import POINT_HEIGHT
from mincds.terrain.ground import Ground
from mincds.terrain.longley_rice.sweep import swept_losses
from mincds.terrain.profiles import Spots, paths_of


def losses_round(ground: Ground, site: Array, antenna: float, cells: Array, side: float, frequency: float) -> Array:
    """Longley-Rice's loss from a site to each cell, or to a point on a ray within `side` metres of it."""
    bearings, distances = _polar(site, cells)
    sectors = np.floor(bearings * max(distances.max() / side, 1))
    order = np.argsort(sectors + distances / (distances.max() + 1))
    ends = np.append(np.flatnonzero(np.diff(sectors[order])) + 1, len(order))
    # Each ray leads to the farthest cell of its sector.
    points = np.vstack([site, cells[order[ends - 1]]])
    pairs = np.column_stack([np.zeros(len(ends), int), np.arange(1, len(points))])
    rays = paths_of(ground, Spots.of(ground, points), np.append(antenna, np.full(len(ends), POINT_HEIGHT)), pairs)
    starts = np.append(0, ends)
    steps_per_metre = rays.steps / np.maximum(rays.length, 1)
    stops = np.rint(distances[order] * np.repeat(steps_per_metre, np.diff(starts))).astype(np.int32)
    losses = np.empty(len(cells))
    losses[order] = swept_losses(ground.heights, rays, make_lists(starts, stops), frequency)
    return losses


def _polar(site: Array, points: Array) -> tuple[Array, Array]:
    """The bearing of each point in radians, and its distance in metres."""
    longitude, latitude = site
    up, north, east = on_sphere(np.array([site, [longitude, latitude + 90], [longitude + 90, 0]]))
    offsets = on_sphere(points) - up
    return np.arctan2(offsets @ east, offsets @ north), arcs_over(np.sqrt(np.einsum("ij,ij->i", offsets, offsets)))
