"""Applies `--terrain` to a draft: adds hilltops, measures the links, and drops those that the ground blocks."""

import itertools
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mincds.errors import InputError, LimitError
from mincds.io.conditions import is_blank
from mincds.io.context import Context
from mincds.io.draft import Coded, Draft
from mincds.io.ranging import reach_of
from mincds.model.geometry import distances, pairs_within
from mincds.model.graph import Array
from mincds.model.names import attribute_named
from mincds.model.options import whole_number
from mincds.model.survey import Survey
from mincds.model.text import counted, listed, quoted
from mincds.model.units import in_one_unit, metres
from mincds.terrain.files import rasters_in
from mincds.terrain.ground import Ground
from mincds.terrain.hilltops import hilltops
from mincds.terrain.links import Measures, box_for, measure, missing_ground, unknown_along

MOST_LINKS, MOST_HILLTOPS = 10_000_000, 20_000
_ANTENNA, _MAST = 2.0, 10.0  # metres, by default
_LOWEST_FREQUENCY, _HIGHEST_FREQUENCY = 10, 100_000  # MHz, where the method of diffraction holds


@dataclass(frozen=True)
class Siting:
    """The options of terrain, checked."""

    files: tuple[str, ...]
    height: float | str | None
    frequency: float | None
    hilltops: int
    mast: float

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Siting":
        """From the options of reading."""
        given, height, mast = options["terrain"], options.get("height"), options.get("mast")
        files = tuple(str(one) for one in ([given] if isinstance(given, str | os.PathLike) else given))
        is_column = isinstance(height, str) and math.isnan(metres(height))
        count = whole_number(options.get("hilltops") or 0, "--hilltops", 0, most=MOST_HILLTOPS)
        if count and options.get("radius") is None:
            raise InputError("--hilltops needs --radius as well: how far a link of a hilltop may go")
        height = height if height is None or is_column else _checked_height(height, "--height")
        mast = _MAST if mast is None else _checked_height(mast, "--mast")
        return cls(files, height, _checked_frequency(options.get("frequency")), count, mast)


def _checked_height(given: object, whose: str) -> float:
    if not 0 <= (height := metres(given)) < math.inf:
        fault = "is negative" if height < 0 else "is no length"
        raise InputError(f"{whose} {fault}: {quoted(given)}; a height is in metres above the ground, 0 or more")
    return height


def _checked_frequency(given: object) -> float | None:
    if given is None:
        return None
    if not _LOWEST_FREQUENCY <= (megahertz := in_one_unit([given], "mhz", "--frequency")[0]) <= _HIGHEST_FREQUENCY:
        span = f"{_LOWEST_FREQUENCY} to {_HIGHEST_FREQUENCY:,} MHz"
        raise InputError(f"--frequency takes {span}, as in 868 or 2.4GHz, not {quoted(given)}")
    return float(megahertz)


def survey(draft: Draft, siting: Siting, is_listed: bool, drops_blocked: bool, context: Context) -> None:
    """Gives the draft its hilltops, its links by radius, their measures, and its `survey`. Listed links all stay."""
    listed_links, sites = len(draft.ends), len(draft.names)
    reach = None if context.radius is None else reach_of(draft, context)
    points = _degrees_of(draft, context)
    antennas = _antennas(draft, siting.height, context)
    ground, is_used = _ground_for(draft, siting, reach, context)
    if siting.hilltops and reach is not None:
        farthest = float(np.nanmax(reach))
        found = hilltops(ground, points[is_used], antennas[is_used], farthest, siting.mast, siting.hilltops)
        _add_hilltops(draft, found, siting, context)
        points, antennas = np.concatenate([points, found]), np.append(antennas, np.full(len(found), siting.mast))
        reach = np.append(reach, np.full(len(found), farthest)) if np.ndim(reach) else reach
    if reach is not None:
        pairs = pairs_within(draft.placement, reach, lambda count: _check_links(count, context))
        _add_links(draft, pairs[pairs.max(axis=1) >= sites] if is_listed else pairs, context)
    _check_links(len(draft.ends), context)
    measures = measure(ground, points, antennas, draft.ends, siting.frequency)
    _refuse_missing_ground(draft, ground, points, np.isnan(measures.clearance) & (draft.ends.max(axis=1) < sites))
    _keep_the_clear(draft, measures, siting, np.arange(len(draft.ends)) >= listed_links, drops_blocked, context)
    heights, is_hilltop = np.full(len(points), np.nan), np.arange(len(points)) >= sites
    is_used = np.append(is_used, is_hilltop[sites:])
    heights[is_used] = ground.heights_at(points[is_used])
    files = tuple(str(Path(file).resolve()) for file in siting.files)
    draft.survey = Survey(files, ground.box, siting.frequency, siting.hilltops > 0, heights, antennas, is_hilltop)


def _degrees_of(draft: Draft, context: Context) -> Array:
    points = draft.placement.positions
    if points is None or not draft.placement.geographic or np.isnan(points[:, 0]).all():
        remedy = "--nodes can add them" if points is None else "--columns lat=A,lon=B names their columns"
        raise context.error(f"--terrain needs the sites in degrees of latitude and longitude; {remedy}")
    return points[:, :2]


def _antennas(draft: Draft, height: float | str | None, context: Context) -> Array:
    if height is None:
        context.note(f"antennas are taken to be {_ANTENNA:g} m above the ground; --height gives a height or a column")
    if not isinstance(height, str):
        return np.full(len(draft.names), _ANTENNA if height is None else height)
    values = dict(
        zip(draft.names, draft.attributes[attribute_named(height, list(draft.attributes), "--height")], strict=True)
    )
    if blank := [name for name, value in values.items() if is_blank(value)]:
        context.note(f"took {_ANTENNA:g} m for {counted(len(blank), 'node')} without a height: {listed(blank)}")
    return np.array(
        [
            _ANTENNA if is_blank(value) else _checked_height(value, f"the height of {quoted(name)}")
            for name, value in values.items()
        ]
    )


def _ground_for(draft: Draft, siting: Siting, reach: float | Array | None, context: Context) -> tuple[Ground, Array]:
    """The ground, and the mask of the nodes that stand on it. A node that can have no link needs none."""
    points = _degrees_of(draft, context)
    is_placed = np.isfinite(points[:, 0])
    is_used = is_placed & (
        draft.ends_of(is_placed[draft.ends[:, 0]] & is_placed[draft.ends[:, 1]]) | (reach is not None)
    )
    farthest = 0.0 if reach is None else float(np.nanmax(reach))
    spots = np.where((is_used if is_used.any() else is_placed)[:, None], points, np.nan)
    ground = Ground(rasters_in(siting.files), box_for(spots, draft.ends, farthest))
    if len(lost := np.flatnonzero(is_used)[np.isnan(ground.heights_at(points[is_used]))]):
        others = f" and {counted(len(lost) - 1, 'other node')}" if len(lost) > 1 else ""
        raise missing_ground(points[lost], quoted(draft.names[lost[0]]) + others)
    if any(getattr(raster, "may_be_in_feet", False) for raster in ground.rasters):
        context.note(
            "took the terrain's heights for metres: it names no unit for them, though its coordinates are in feet"
        )
    return ground, is_used


def _add_hilltops(draft: Draft, points: Array, siting: Siting, context: Context) -> None:
    taken, count, sites = set(draft.names), len(points), len(draft.names)
    names = (name for number in itertools.count(1) if (name := f"hill-{number}") not in taken)
    draft.names = [*draft.names, *itertools.islice(names, count)]
    own = (
        {attribute_named(siting.height, list(draft.attributes), "--height"): siting.mast}
        if isinstance(siting.height, str)
        else {}
    )
    draft.attributes = {key: [*values, *[own.get(key)] * count] for key, values in draft.attributes.items()}
    draft.roles = {role: np.pad(mask, (0, count)) for role, mask in draft.roles.items()}
    draft.add_role("optional", np.arange(sites + count) >= sites)
    draft.placement = draft.placement._replace(positions=np.concatenate([_degrees_of(draft, context), points]))
    context.note(f"added {counted(count, 'hilltop')} as optional sites, with masts of {siting.mast:g} m")


def _check_links(count: int, context: Context) -> None:
    context.check("edges", count)
    if count > MOST_LINKS:
        raise LimitError(
            f"more pairs are in range than the limit of {MOST_LINKS:,} for --terrain; "
            "give a shorter --radius or fewer --hilltops"
        )


def _add_links(draft: Draft, pairs: Array, context: Context) -> None:
    """The new links lack the attributes of the listed ones, but have a length."""
    draft.ends, draft.two_way = np.concatenate([draft.ends, pairs]), None
    for key, column in draft.link_attributes.items():
        codes = column and np.append(column.codes, np.full(len(pairs), len(column.values)))
        draft.link_attributes[key] = column and Coded([*column.values, None], np.asarray(codes))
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
    draft: Draft, measures: Measures, siting: Siting, is_new: Array, drops_blocked: bool, context: Context
) -> None:
    is_blocked, is_unknown = measures.clearance < 0, np.isnan(measures.clearance)
    remedy = "" if siting.hilltops else "; --hilltops 1000 offers sites on high ground"
    for kind, among, fate in (
        ("link in range", is_new, remedy if drops_blocked else "; --where alone says which are kept"),
        ("listed link", ~is_new, "; they stay unless --where 'link:clearance>=0' drops them" if drops_blocked else ""),
    ):
        if count := int(np.count_nonzero(among & ~is_unknown)):
            blocked = np.count_nonzero(is_blocked & among)
            links = kind.replace("link", "links") if count > 1 else kind
            context.note(f"the ground blocks {blocked:,} of {count:,} {links}{fate if blocked else ''}")
    for mask, words in (
        (measures.touches_void, "voids in the terrain were filled from their surroundings, under {}"),
        (is_unknown & is_new, "left out {} of hilltops, over ground that --terrain does not have"),
        (is_unknown & ~is_new, "an end has no position, so the clearance is unknown, on {}"),
    ):
        if mask.any():
            context.note(words.format(counted(int(np.count_nonzero(mask)), "link")))
    for key, numbers in measures.columns(siting.frequency).items():
        draft.link_attributes[key] = _coded(numbers) if context.wants(key) else None
    draft.keep_links(~is_new | ~(is_unknown | (is_blocked & drops_blocked)))
