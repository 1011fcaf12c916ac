"""Which links the ground allows by a survey's rules, and which points of an area each site would serve."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from mincds.errors import LimitError, option
from mincds.io.conditions import Condition, parse_conditions
from mincds.model.geometry import Placement, arcs_over, distances, on_sphere
from mincds.model.graph import Array
from mincds.model.progress import counting, silently
from mincds.model.survey import Area, Sample, Survey
from mincds.terrain.cache import heights_at, remembered
from mincds.terrain.ground import Ground
from mincds.terrain.links import MEASURES, Measures, are_in_sight, measure, meets_default, missing_ground, rough_losses

MOST_PATHS = 200_000_000  # sites times points
_FRESH_POINTS = 3000
_DOUBT = 4.0  # dB
_PATHS_AT_ONCE = 400_000


def on_ground(conditions: list[Condition]) -> list[Condition]:
    """Those that take the place of the default rule."""
    return [one for one in conditions if one.key.lower() in MEASURES]


def would_link(ground: Ground, points: Array, survey: Survey, pairs: Array) -> Array:
    """The mask of the pairs that meet the survey's conditions, as if they were in range."""
    conditions = _conditions_of(survey)
    if not (survey.radio or on_ground(conditions)):
        return are_in_sight(ground, points, survey.antennas, pairs) & _meet(conditions, {}, points, pairs)
    wanted = {one.key.lower() for one in conditions} if on_ground(conditions) else {"margin"}
    return _meet(conditions, measure(ground, points, survey, pairs, wanted), points, pairs)


def would_serve(ground: Ground, points: Array, survey: Survey, pairs: Array) -> Array:
    """The same for the very many links to an area. A rough loss decides, unless it is near the limit."""
    if survey.radio is None:
        return would_link(ground, points, survey, pairs)
    serves = judge_of_losses(ground, points, survey, pairs)
    loss = rough_losses(ground, points, survey, pairs)
    is_close = serves(loss - _DOUBT) != serves(loss + _DOUBT)
    loss[is_close] = measure(ground, points, survey, pairs[is_close], ["loss"])["loss"]
    return serves(loss)


def judge_of_losses(ground: Ground, points: Array, survey: Survey, pairs: Array) -> Callable[[Array], Array]:
    """With a radio: gives the mask of the pairs that would meet the survey's conditions at some losses."""
    assert survey.radio is not None
    conditions = _conditions_of(survey)
    allowances = survey.radio.allowances(pairs)
    others = {}
    if any(one.key.lower() == "clearance" for one in conditions):
        others = measure(ground, points, survey, pairs, ["clearance"])

    def serves(loss: Array) -> Array:
        measures = others | {"loss": loss.round(2), "margin": (allowances - loss).round(2)}
        return _meet(conditions, measures, points, pairs)

    return serves


def _conditions_of(survey: Survey) -> list[Condition]:
    return [one for one in parse_conditions(survey.conditions) if one.key.lower() in (*MEASURES, "length")]


def _meet(conditions: list[Condition], measures: Measures, points: Array, pairs: Array) -> Array:
    """With the default rule, unless a condition takes its place or nothing was measured."""
    kept = np.ones(len(pairs), bool) if on_ground(conditions) or not measures else meets_default(measures)
    for condition in conditions:
        key = condition.key.lower()
        values = distances(Placement(points, True), pairs).round(1) if key == "length" else measures[key]
        distinct, codes = np.unique(values, return_inverse=True)
        kept &= (condition.judge(distinct.tolist())[0] & ~np.isnan(distinct))[codes]
    return kept


def pairs_in_reach(positions: Array, survey: Survey, sites: Array, points: Array) -> Array:
    """Rows of a site and a point. The points are numbered after the nodes."""
    assert survey.reach is not None
    chords = cdist(on_sphere(positions[sites]), on_sphere(points))
    site, point = np.nonzero(arcs_over(chords) <= survey.reach[sites, None])
    return np.column_stack([sites[site], len(positions) + point])


def bits_of(ground: Ground, positions: Array, survey: Survey, sites: Array, points: Array) -> Array:
    """A row for each of these sites, with a bit for each point that it would serve."""
    bits = np.zeros((len(sites), -(-len(points) // 8)), np.uint8)
    spots = np.concatenate([positions[:, :2], points])
    with_points = survey.with_points(len(points))
    at_once = max(_PATHS_AT_ONCE // len(points), 1)
    for first in counting(range(0, len(sites), at_once), "looking from each site over the area"):
        own = sites[first : first + at_once]
        pairs = pairs_in_reach(positions, survey, own, points)
        with silently():
            site, point = pairs[would_serve(ground, spots, with_points, pairs)].T
        serves = np.zeros((len(own), len(points)), bool)
        serves[np.searchsorted(own, site), point - len(positions)] = True
        bits[first : first + at_once] = np.packbits(serves, axis=1)
    return bits


def new_area(outline: Any, spacing: float | None, sites: int) -> Area:
    """Its points, which no site serves yet. Refuses too many for so many sites."""
    from mincds.terrain.outlines import points_on, spacing_for

    spacing = spacing or spacing_for(outline)
    planned = points_on(outline, spacing)
    fresh = points_on(outline, spacing_for(outline, _FRESH_POINTS), np.random.default_rng(0))
    if (paths := sites * (len(planned[0]) + len(fresh[0]))) > MOST_PATHS:
        raise LimitError(
            f"the sites and the area's points make {paths:,} paths, past the limit of {MOST_PATHS:,}; "
            f"give a wider {option('spacing')} or fewer {option('hilltops')}"
        )
    samples = (Sample(*one, np.zeros((0, -(-len(one[0]) // 8)), np.uint8)) for one in (planned, fresh))
    return Area(outline, spacing, *samples)


def refuse_missing_ground(ground: Ground, area: Area) -> None:
    """Every point needs its own."""
    points = np.concatenate([area.planned.points, area.fresh.points])
    if (is_lost := np.isnan(heights_at(ground, points))).any():
        raise missing_ground(points[is_lost], "the area" if is_lost.all() else "a part of the area")


def with_further_sites(ground: Ground, positions: Array, survey: Survey) -> Survey:
    """Gives the area a row for each node that has none yet."""
    if (area := survey.area) is None:
        return survey
    sites = np.arange(len(area.planned.bits), len(positions))

    def extended(sample: Sample) -> Sample:
        inputs = (positions, sites, sample.points, survey.reach, survey.conditions, *survey.inputs)
        found = remembered(
            ground,
            inputs,
            lambda: {"bits": bits_of(ground, positions, survey, sites, sample.points)},
            paths=len(sites) * len(sample.points),
        )
        return replace(sample, bits=np.concatenate([sample.bits, found["bits"]]))

    planned, fresh = map(extended, (area.planned, area.fresh))
    return replace(survey, area=replace(area, planned=planned, fresh=fresh))


def with_moved_sites(ground: Ground, positions: Array, survey: Survey, sites: Array) -> Survey:
    """Gives the area new rows for these nodes."""
    if (area := survey.area) is None:
        return survey
    planned, fresh = (replace(sample, bits=sample.bits.copy()) for sample in (area.planned, area.fresh))
    for sample in (planned, fresh):
        sample.bits[np.sort(sites)] = bits_of(ground, positions, survey, np.sort(sites), sample.points)
    return replace(survey, area=replace(area, planned=planned, fresh=fresh))
