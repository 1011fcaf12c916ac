"""What a plan's relays cover, cell by cell, for pictures and for files."""

import math
from typing import Any, NamedTuple

import numpy as np

from mincds.io.coverage import judge_of_losses, pairs_in_reach, would_link
from mincds.model.graph import Array, NodeMask
from mincds.model.progress import counting, silently
from mincds.model.survey import Survey
from mincds.terms.area import covering
from mincds.terms.terms import Terms
from mincds.terrain.files import rasters_in
from mincds.terrain.ground import Ground
from mincds.terrain.rasters import METRES_PER_DEGREE, Box
from mincds.terrain.rays import losses_round

_MARGIN = 15_000.0  # metres round the relays at most, where there is no area
_LEAST_CELLS = 40_000


class CoverageMap(NamedTuple):
    """Its arrays have a row for each latitude, from north to south."""

    box: Box
    best: Array  # the highest margin, or without a radio 1 where a relay serves; NaN where nothing is known
    is_covered: Array
    is_wanted: Array  # in the area, or on its lines


def coverage_map(terms: Terms, relays: NodeMask, most_paths: int) -> CoverageMap:
    """Its cells are as fine as so many paths allow, but no finer than the ground."""
    survey = terms.graph.survey
    positions = terms.graph.positions
    assert survey is not None and positions is not None
    relays = covering(terms, relays) if survey.area else relays
    sites = np.flatnonzero(relays & np.isfinite(survey.ground))
    box = _box(survey, positions, sites)
    ground = Ground(rasters_in(survey.files), Box.around(np.reshape([survey.box, box], (4, 2)), 1000))
    shape, cells = _cells(box, max(most_paths // max(len(sites), 1), _LEAST_CELLS), ground.step)
    cell_degrees = (box.north - box.south) / shape[0]
    is_known = np.isfinite(ground.heights_at(cells))
    best = np.where(is_known, np.nan if survey.radio else 0.0, np.nan)
    is_covered = np.zeros(len(cells), bool)
    known = np.flatnonzero(is_known)
    spots = np.concatenate([positions[:, :2], cells[known]])
    with_points = survey.with_points(len(known))
    for site in counting(sites.tolist(), "drawing the coverage"):
        pairs = pairs_in_reach(positions, survey, np.array([site]), spots[len(positions) :])
        with silently():
            serves, values = _from_one_site(ground, spots, with_points, pairs, cell_degrees * METRES_PER_DEGREE)
        own = known[pairs[:, 1] - len(positions)]
        is_covered[own] |= serves
        best[own] = np.fmax(best[own], values)
    is_wanted = _wanted(survey.area.outline, cells, cell_degrees) if survey.area else is_known
    return CoverageMap(box, best.reshape(shape), is_covered.reshape(shape), is_wanted.reshape(shape))


def _box(survey: Survey, positions: Array, sites: Array) -> Box:
    """Round the area, or else round the relays."""
    assert survey.reach is not None
    if survey.area:
        return Box.around(np.reshape(survey.area.outline.bounds, (2, 2)), survey.area.spacing)
    placed = positions[sites if len(sites) else np.isfinite(survey.ground)]
    return Box.around(placed, min(float(np.nanmax(survey.reach)), _MARGIN))


def _from_one_site(ground: Ground, points: Array, survey: Survey, pairs: Array, side: float) -> tuple[Array, Array]:
    """For its pairs with cells so many metres wide: the mask of those that it serves, and their values in the map."""
    if survey.radio is None or survey.frequency is None or not len(pairs):
        serves = would_link(ground, points, survey, pairs)
        return serves, serves
    site = pairs[0, 0]
    loss = losses_round(ground, points[site], survey.antennas[site], points[pairs[:, 1]], side, survey.frequency)
    return judge_of_losses(ground, points, survey, pairs)(loss), survey.radio.allowances(pairs) - loss


def _cells(box: Box, count: int, finest: float) -> tuple[tuple[int, int], Array]:
    """The rows and columns of about so many square cells, and the middle of each."""
    height = (box.north - box.south) * METRES_PER_DEGREE
    width = (box.east - box.west) * METRES_PER_DEGREE * math.cos(math.radians((box.north + box.south) / 2))
    side = max(math.sqrt(width * height / count), finest)
    rows, columns = math.ceil(height / side), math.ceil(width / side)
    latitudes = np.linspace(box.north, box.south, 2 * rows + 1)[1::2]
    longitudes = np.linspace(box.west, box.east, 2 * columns + 1)[1::2]
    return (rows, columns), np.column_stack([np.tile(longitudes, rows), np.repeat(latitudes, columns)])


def _wanted(outline: Any, cells: Array, degrees: float) -> Array:
    import shapely

    from mincds.terrain.outlines import is_within

    strips = [
        part if part.geom_type == "Polygon" else part.simplify(degrees / 2).buffer(degrees) for part in outline.geoms
    ]
    return is_within(shapely.GeometryCollection(list(shapely.get_parts(shapely.union_all(strips)))), cells)
