"""Applies `--terrain` to a draft: adds hilltops, measures the links, and drops those that the ground blocks."""

import itertools
import math
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mincds.errors import LimitError, OptionError, option
from mincds.io.antennas import antennas_of
from mincds.io.choosing import choose_links
from mincds.io.conditions import Condition, parse_conditions
from mincds.io.context import Context
from mincds.io.coverage import new_area, on_ground, refuse_missing_ground, with_further_sites
from mincds.io.draft import Coded, Draft
from mincds.io.lengths import named_unit
from mincds.io.outlines import read_outline, united
from mincds.io.radios import radio_of
from mincds.io.ranging import reach_of
from mincds.io.siting import Siting
from mincds.model.geometry import distances, pairs_within
from mincds.model.graph import Array
from mincds.model.names import attribute_named
from mincds.model.survey import POINT_HEIGHT, Area, Survey
from mincds.model.text import counted, listed, quoted
from mincds.terrain.cache import heights_at, remembered
from mincds.terrain.files import rasters_in
from mincds.terrain.ground import Ground
from mincds.terrain.hilltops import hilltops
from mincds.terrain.links import (
    LEAST_MARGIN,
    MEASURES,
    Measures,
    box_for,
    measure,
    meets_default,
    missing_ground,
    unknown_along,
)

MOST_LINKS = 10_000_000
# Metres. Where only a radio says how far links go: the longest that is tried, and the farthest that a hilltop lies out.
_RADIO_REACH = 50_000.0
_HILLTOP_REACH = 12_000.0
_POINTS_FOR_HILLTOPS = 600  # of an area, by whose view they are chosen


def link_over_terrain(
    draft: Draft, siting: Siting, conditions: list[Condition], keep_out: Any, context: Context
) -> None:
    """Gives the draft its hilltops, its links by radius, their measures, and its `survey`.

    Listed links are chosen first, so that those that go need no ground. The ground drops none of them.
    """
    on_links = [one for one in conditions if one.subject == "link"]
    measured = on_ground(on_links)
    is_listed = len(draft.ends) > 0
    for key, needed, has_it in (("loss", "frequency", siting.frequency), ("margin", "radio", siting.sensitivity)):
        if has_it is None and any(one.key.lower() == key for one in measured) and not is_listed:
            raise OptionError("where", f"on a link's {key} needs {option(needed)} as well")
    if is_listed:
        choose_links(draft, [one for one in on_links if one not in measured], context.keeps_directions, context)
    ground = _survey_sites(draft, siting, measured if is_listed else on_links, context)
    assert draft.survey is not None
    draft.survey = replace(draft.survey, keep_out=keep_out)
    if siting.hilltops:
        _offer_hilltops(draft, ground, siting, context)
    link_sites(draft, ground, draft.survey.is_hilltop if is_listed else None, context)
    if area := draft.survey.area:
        context.note(f"the area is sampled at {counted(len(area.planned.points), 'point')}, {area.spacing:g} m apart")


def _survey_sites(draft: Draft, siting: Siting, conditions: list[Condition], context: Context) -> Ground:
    reach = _reach(draft, siting, context)
    points = _degrees_of(draft, context)
    area = None
    if siting.area is not None:
        area = new_area(read_outline(siting.area, context), siting.spacing, len(points) + siting.hilltops)
    ground, is_used = _ground_for(draft, siting, reach, area, context)
    heights = np.full(len(points), np.nan)
    heights[is_used] = heights_at(ground, points[is_used])
    sensitivity = siting.sensitivity
    draft.survey = Survey(
        files=tuple(str(Path(file).resolve()) for file in siting.files),
        box=ground.box,
        frequency=siting.frequency,
        offers_hilltops=False,
        ground=heights,
        antennas=antennas_of(draft, siting.height, heights, context),
        is_hilltop=np.zeros(len(points), bool),
        reach=reach,
        conditions=tuple(one.text for one in conditions),
        radio=None if sensitivity is None else radio_of(draft, sensitivity, siting.power, siting.gain, context),
        area=area,
        mast_cost=siting.mast_cost,
    )
    return ground


def _reach(draft: Draft, siting: Siting, context: Context) -> Array | None:
    """By node, unless all links are listed."""
    if context.radius is not None:
        return np.full(len(draft.names), reach_of(draft, context), float)
    if siting.sensitivity is None or (len(draft.ends) and not siting.hilltops and siting.area is None):
        return None
    context.note(f"links of up to {_RADIO_REACH / 1000:g} km are tried; {option('radius')} gives another limit")
    _degrees_of(draft, context)
    return np.full(len(draft.names), reach_of(draft, replace(context, radius=_RADIO_REACH)), float)


def _offer_hilltops(draft: Draft, ground: Ground, siting: Siting, context: Context) -> None:
    survey = draft.survey
    assert survey is not None and survey.reach is not None
    is_used = np.isfinite(survey.ground)
    points = _degrees_of(draft, context)[is_used]
    antennas = survey.antennas[is_used]
    if survey.area is not None:
        from mincds.terrain.outlines import points_on, spacing_for

        outline = survey.area.outline
        viewers = points_on(outline, spacing_for(outline, _POINTS_FOR_HILLTOPS))[0][: 2 * _POINTS_FOR_HILLTOPS]
        points = np.concatenate([points, viewers])
        antennas = np.append(antennas, np.full(len(viewers), POINT_HEIGHT))
    reach = _HILLTOP_REACH if context.radius is None else float(np.nanmax(survey.reach))
    search = partial(
        hilltops, reach=reach, mast=siting.mast, count=siting.hilltops, is_barred=partial(is_kept_out, survey.keep_out)
    )
    inputs = (points, antennas, reach, siting.mast, siting.hilltops, survey.keep_out and survey.keep_out.wkb)
    found = remembered(ground, inputs, lambda: {"summits": search(ground, points, antennas)}, math.inf)["summits"]
    names = list(itertools.islice(free_names(set(draft.names)), len(found)))
    add_hilltops(draft, ground, names, found, np.full(len(found), siting.mast))
    _enter_masts(draft, siting)
    context.note(f"added {counted(len(found), 'hilltop')} as optional sites, with masts of {siting.mast:g} m")


def is_kept_out(outline: Any, points: Array, are_degrees: bool = True) -> Array:
    """The mask of the points in an outline, which may be None."""
    if outline is None:
        return np.zeros(len(points), bool)
    import shapely

    from mincds.terrain.outlines import is_within

    return is_within(outline, points) if are_degrees else shapely.intersects_xy(outline, *points.T)


def keep_nodes_out(draft: Draft, sources: Sequence[Any], context: Context) -> Any:
    """Forbids the nodes in the polygons of some files, and returns those."""
    outline = united([read_outline(source, context, takes_lines=False) for source in sources])
    forbid_within(draft, is_kept_out(outline, _degrees_of(draft, context, "keep_out")), context)
    return outline


def forbid_within(draft: Draft, is_inside: Array, context: Context) -> None:
    """Forbids the nodes in a place to keep out of."""
    draft.add_role("forbidden", is_inside)
    if names := draft.names_of(is_inside):
        context.note(f"{option('keep_out')} forbids {counted(len(names), 'node')}: {listed(names)}")


def free_names(taken: Collection[Hashable]) -> Iterator[str]:
    """Names for hilltops."""
    return (name for number in itertools.count(1) if (name := f"hill-{number}") not in taken)


def add_hilltops(draft: Draft, ground: Ground, names: Sequence[Hashable], points: Array, masts: Array) -> None:
    """Adds optional sites, without links. Each reaches as far as any node does."""
    survey = draft.survey
    count = len(names)
    assert survey is not None and survey.reach is not None and draft.placement.positions is not None
    draft.placement = draft.placement._replace(positions=draft.placement.positions[:, :2])
    draft.add_sites(names, points)
    if survey.keep_out is not None:  # A saved plan may have one there.
        draft.add_role("forbidden", np.pad(is_kept_out(survey.keep_out, points), (len(draft.names) - count, 0)))
    draft.survey = replace(
        survey,
        offers_hilltops=True,
        ground=np.append(survey.ground, heights_at(ground, points)),
        antennas=np.append(survey.antennas, masts),
        is_hilltop=np.append(survey.is_hilltop, np.ones(count, bool)),
        reach=np.append(survey.reach, np.full(count, np.nanmax(survey.reach))),
        radio=survey.radio and survey.radio.extended(count, are_masts=True),
    )


def _enter_masts(draft: Draft, siting: Siting) -> None:
    """The column of heights gets those of the hilltops too, so that the network can be written and read again."""
    if not isinstance(siting.height, str) or draft.survey is None:
        return
    key = attribute_named(siting.height, list(draft.attributes), option("height"))
    mast = siting.mast / (named_unit(key) or 1)
    rows = zip(draft.attributes[key], draft.survey.is_hilltop, strict=True)
    draft.attributes[key] = [mast if is_hilltop else value for value, is_hilltop in rows]


def link_sites(draft: Draft, ground: Ground, among: Array | None, context: Context) -> None:
    """Adds the links in range, or those with an end `among` some sites. Keeps those that meet the survey's rules."""
    survey = draft.survey
    points = _degrees_of(draft, context)
    listed_links = len(draft.ends)
    assert survey is not None
    if survey.reach is not None:
        reach = survey.reach[0] if np.ptp(survey.reach) == 0 else survey.reach
        pairs = pairs_within(draft.placement, reach, lambda count: _check_links(count, context))
        _add_links(draft, pairs if among is None else pairs[among[pairs].any(axis=1)], context)
    _check_links(len(draft.ends), context)
    look = partial(measure, ground, points, survey, draft.ends, (*MEASURES, "void"))
    measures = remembered(ground, (points, draft.ends, *survey.inputs), look, paths=len(draft.ends))
    joins_own_sites = ~survey.is_hilltop[draft.ends].any(axis=1)
    _refuse_missing_ground(draft, ground, points, np.isnan(measures["clearance"]) & joins_own_sites)
    conditions = parse_conditions(survey.conditions)
    is_new = np.arange(len(draft.ends)) >= listed_links
    _keep_the_clear(draft, measures, survey, is_new, not on_ground(conditions), context)
    choose_links(draft, conditions, False, context)
    draft.survey = with_further_sites(ground, points, survey)


def _degrees_of(draft: Draft, context: Context, keyword: str = "terrain") -> Array:
    points = draft.placement.positions
    if points is None or not draft.placement.geographic or np.isnan(points[:, 0]).all():
        remedy = (
            f"{option('nodes')} can add them"
            if points is None
            else f"{option('columns', 'lat=A,lon=B')} names their columns"
        )
        raise context.error(f"{option(keyword)} needs the sites in degrees of latitude and longitude; {remedy}")
    return points[:, :2]


def _ground_for(
    draft: Draft, siting: Siting, reach: Array | None, area: Area | None, context: Context
) -> tuple[Ground, Array]:
    """The ground, and the mask of the nodes that stand on it. A node that can have no link needs none."""
    points = _degrees_of(draft, context)
    is_placed = np.isfinite(points[:, 0])
    is_used = is_placed & (
        draft.ends_of(is_placed[draft.ends[:, 0]] & is_placed[draft.ends[:, 1]]) | (reach is not None)
    )
    farthest = 0.0 if reach is None else float(np.nanmax(reach))
    spots = np.where((is_used if is_used.any() else is_placed)[:, None], points, np.nan)
    if area is not None:
        spots = np.concatenate([spots, area.planned.points, area.fresh.points])
    ground = Ground(rasters_in(siting.files), box_for(spots, draft.ends, farthest))
    if len(lost := np.flatnonzero(is_used)[np.isnan(heights_at(ground, points[is_used]))]):
        others = f" and {counted(len(lost) - 1, 'other node')}" if len(lost) > 1 else ""
        raise missing_ground(points[lost], quoted(draft.names[lost[0]]) + others)
    if area is not None:
        refuse_missing_ground(ground, area)
    if any(getattr(raster, "may_be_in_feet", False) for raster in ground.rasters):
        context.note(
            "took the terrain's heights for metres: it names no unit for them, though its coordinates are in feet"
        )
    return ground, is_used


def _check_links(count: int, context: Context) -> None:
    context.check("edges", count)
    if count > MOST_LINKS:
        raise LimitError(
            f"more pairs are in range than the limit of {MOST_LINKS:,} for {option('terrain')}; "
            f"give a shorter {option('radius')} or fewer {option('hilltops')}"
        )


def _add_links(draft: Draft, pairs: Array, context: Context) -> None:
    """The new links lack the attributes of the listed ones, but have a length."""
    draft.add_links(pairs)
    if context.wants("length"):
        draft.link_attributes["length"] = _coded(distances(draft.placement, draft.ends).round(1))


def _coded(numbers: Array) -> Coded:
    distinct, codes = np.unique(numbers, return_inverse=True)
    return Coded(distinct.tolist(), codes)


def _refuse_missing_ground(draft: Draft, ground: Ground, points: Array, is_unknown: Array) -> None:
    if len(lost := draft.ends[is_unknown & np.isfinite(points[:, 0])[draft.ends].all(axis=1)]):
        ends = " to ".join(quoted(draft.names[end]) for end in lost[0])
        raise missing_ground(unknown_along(ground, points, lost), f"the link from {ends}")


def _keep_the_clear(
    draft: Draft, measures: Measures, survey: Survey, is_new: Array, drops_blocked: bool, context: Context
) -> None:
    is_unknown = np.isnan(measures["clearance"])
    is_blocked = ~meets_default(measures) & ~is_unknown
    touches_void = measures.pop("void") > 0
    rule, fault = "clearance>=0", "the ground blocks"
    if survey.radio:
        rule, fault = f"margin>={LEAST_MARGIN}", f"the margin is under {LEAST_MARGIN} dB on"
    remedy = "" if survey.offers_hilltops else f"; {option('hilltops', 1000)} offers sites on high ground"
    for kind, among, fate in (
        ("link in range", is_new, remedy if drops_blocked else f"; {option('where')} alone says which are kept"),
        ("listed link", ~is_new, f"; they stay unless {option('where')} 'link:{rule}' drops them" * drops_blocked),
    ):
        if count := int(np.count_nonzero(among & ~is_unknown)):
            blocked = np.count_nonzero(is_blocked & among)
            links = kind.replace("link", "links") if count > 1 else kind
            context.note(f"{fault} {blocked:,} of {count:,} {links}{fate if blocked else ''}")
    for mask, words in (
        (touches_void, "voids in the terrain were filled from their surroundings, under {}"),
        (is_unknown & is_new, f"left out {{}} of hilltops, over ground that {option('terrain')} does not have"),
        (is_unknown & ~is_new, "an end has no position, so the clearance is unknown, on {}"),
    ):
        if mask.any():
            context.note(words.format(counted(int(np.count_nonzero(mask)), "link")))
    for key, numbers in measures.items():
        draft.link_attributes[key] = _coded(numbers)
    draft.keep_links(~is_new | ~(is_unknown | (is_blocked & drops_blocked)))
