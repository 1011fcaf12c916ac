"""Makes links from positions and a radius, once it is settled what the positions mean."""

import math
import re

import numpy as np

from mincds.errors import option
from mincds.io.context import Context
from mincds.io.draft import BLUR_KEY, Coded, Draft
from mincds.io.lengths import lengths_in, named_unit
from mincds.model.geometry import Placement, connecting_radius, distances, pairs_within
from mincds.model.graph import Array
from mincds.model.names import attribute_named
from mincds.model.text import counted, listed, quoted
from mincds.parsing.coordinates import are_degrees, coordinate_columns, off_the_globe
from mincds.parsing.units import quantity

_MOST_SITES_FOR_A_HINT = 20_000
_LEAST_METRES = 2  # No radio's range is shorter, so a smaller radius is in the unit of the coordinates.


def refuse_infinite_positions(draft: Draft, context: Context) -> None:
    """Refuses coordinates that overflowed."""
    points = draft.placement.positions
    if points is not None and (is_infinite := np.asarray(np.isinf(points).any(axis=1))).any():
        raise context.error(
            f"a coordinate is too large to be a number, in the position of {_named(draft, is_infinite)}"
        )


def drop_missing_fixes(draft: Draft, context: Context) -> None:
    """Forgets positions that are off the globe, and 0, 0, which is a real place only among others close by."""
    points = draft.placement.positions
    if points is None or not draft.placement.geographic:
        return
    if (is_stray := off_the_globe(points)).any():
        context.note(f"took an impossible latitude or longitude for no position: {_named(draft, is_stray)}")
        draft.placement = Placement(points := np.where(is_stray[:, None], np.nan, points), True)
    at_zero = (points[:, :2] == 0).all(axis=1)
    if at_zero.any() and not (np.abs(points[~at_zero, :2]) < 1).all(axis=1).any():
        context.note(f"took 0, 0 for no position, as a receiver without a fix reports it: {_named(draft, at_zero)}")
        draft.placement = Placement(np.where(at_zero[:, None], np.nan, points), True)


def _named(draft: Draft, mask: Array) -> str:
    return listed(draft.names_of(mask))


def refuse_without_radius(draft: Draft, context: Context) -> None:
    """Says what a file of sites lacks to be a network."""
    if draft.placement.positions is None:
        raise context.error(f"the file lists nodes, but no links and no positions; pass it with {option('nodes')}")
    radius = connecting_radius(draft.placement) if len(draft.names) <= _MOST_SITES_FOR_A_HINT else None
    unit = " m" if draft.placement.geographic else ""
    hint = f" ({rounded_up(radius):g}{unit} connects them all)" if radius else ""
    raise context.error(f"the file holds positions and no links; {option('radius')} says how far a link reaches{hint}")


def rounded_up(radius: float) -> float:
    """A radius rounded up to four digits, so that it still connects as printed."""
    unit = 10.0 ** (math.floor(math.log10(radius)) - 3) if radius else 1
    return float(f"{math.ceil(radius / unit - 1e-7) * unit:.6g}")


def reach_of(draft: Draft, context: Context) -> float | Array:
    """The radius, or each node's own. This settles what the positions mean."""
    if draft.placement.positions is None:
        raise context.error(
            f"{option('radius')} is for a table of positions, but this is {draft.format} and has no positions"
        )
    radius = _ranges(draft, context.radius, context) if isinstance(context.radius, str) else context.radius
    assert radius is not None
    if not draft.placement.geographic and context.columns is None:
        _take_degrees_for_degrees(draft, float(np.nanmedian(radius)), context)
    drop_missing_fixes(draft, context)
    if (unplaced := np.asarray(np.isnan(draft.placement.positions).any(axis=1))).any():
        count = counted(int(unplaced.sum()), "node")
        context.note(f"{count} without a position, and so without links: {_named(draft, unplaced)}")
    if not draft.placement.geographic:
        return _in_the_unit_of_x(draft, radius, context)
    _check_blur(draft, radius, ~unplaced, context)
    return radius


def _in_the_unit_of_x(draft: Draft, radius: float | Array, context: Context) -> float | Array:
    """Brings the other axes, and a radius that has a unit, to the unit that the heading of x names."""
    assert draft.placement.positions is not None
    keys = list(draft.attributes)
    headings = {axis: keys[place] for axis, place in coordinate_columns(keys).items()} | draft.columns
    units = [named_unit(headings.get(axis, "")) for axis in "xyz"[: draft.placement.positions.shape[1]]]
    own = units[0] or 1.0
    if any(unit not in (None, own) for unit in units):
        scales = np.array([unit or own for unit in units]) / own
        draft.placement = Placement(draft.placement.positions * scales)
    return radius / own if context.radius_has_unit else radius


def _check_blur(draft: Draft, radius: float | Array, is_placed: Array, context: Context) -> None:
    """A position that is rounded to a grid coarser than the radius cannot tell who is in range."""
    if draft.dialect is None or BLUR_KEY not in draft.attributes:
        return
    blur = np.array([quantity(value)[0] for value in draft.attributes[BLUR_KEY]])
    is_coarse = is_placed & (blur > radius)
    coarse = int(is_coarse.sum())
    placed = int(is_placed.sum())
    if not coarse:
        return
    fault = (
        f"{coarse:,} of {counted(placed, 'position')} have a precision coarser than the radius, "
        f"on a grid of up to {blur[is_coarse].max():,.0f} m"
    )
    exact = np.count_nonzero(is_placed & (blur == 0))
    remedy = f"{option('where')} 'node:{BLUR_KEY}=0' keeps the {exact:,} exact ones" if exact else "none is exact"
    if 2 * coarse > placed:
        raise context.error(
            f"{fault}, so they cannot tell who is in range; {remedy}, and {option('nodes')} can give true places"
        )
    context.note(f"{fault}, so their links are guesses ({_named(draft, is_coarse)}); {remedy}")


def refuse_own_links(draft: Draft, context: Context) -> None:
    """Refuses a radius for a file that lists its links."""
    if len(draft.ends):
        raise context.error(
            f"{option('radius')} is for a table of positions, but this is {draft.format} and has its own links"
        )


def link_within_radius(draft: Draft, context: Context) -> None:
    """Gives the draft a link for each pair in range."""
    radius = reach_of(draft, context)
    draft.ends = pairs_within(draft.placement, radius, lambda edges: context.check("edges", edges))
    draft.is_symmetric = True
    draft.two_way = None
    draft.link_attributes = {}
    if context.wants("length"):
        draft.link_attributes["length"] = Coded(
            distances(draft.placement, draft.ends).tolist(), np.arange(len(draft.ends))
        )
    if len(draft.ends) == 0 and len(draft.names) > 1:
        unit = "metres" if draft.placement.geographic else "the unit of the coordinates"
        context.note(f"no two positions are within the radius, which is in {unit}")


def _ranges(draft: Draft, name: str, context: Context) -> Array:
    key = attribute_named(name, list(draft.attributes), option("radius"))
    values = draft.attributes[key]
    ranges = lengths_in(values, key, context)
    context.radius_has_unit = named_unit(key) is not None or any(quantity(value)[1] for value in values)
    for place in np.flatnonzero(~(ranges >= 0)).tolist():
        if values[place] not in (None, ""):
            raise context.error(
                f"the range of {quoted(draft.names[place])} is no length of 0 or more: {quoted(values[place])}"
            )
    if np.isnan(ranges).all():
        raise context.error(f"no node has a {quoted(name)}")
    if (lacking := np.isnan(ranges)).any():
        context.note(
            f"{counted(int(lacking.sum()), 'node')} without a range, and so without links: {_named(draft, lacking)}"
        )
    return ranges


def _take_degrees_for_degrees(draft: Draft, radius: float, context: Context) -> None:
    """GIS programs head longitude and latitude X and Y. Taken for metres, a whole town lies within one radius."""
    assert draft.placement.positions is not None
    points = draft.placement.positions[:, :2]
    known = points[np.isfinite(points).all(axis=1) & points.any(axis=1)]
    is_swapped = not are_degrees(known)
    if len(known) < 2 or radius < _LEAST_METRES or (is_swapped and not are_degrees(known[:, ::-1])):
        return
    extent = float(np.hypot(*np.subtract(*np.percentile(known, [95, 5], axis=0))))
    is_fine = np.mean(np.abs(known * 100 - np.round(known * 100)) > 1e-6) >= 0.4  # more than two decimals
    is_far_out = np.hypot(*np.median(known, axis=0)) > 3 * extent
    if not is_fine or radius < extent or not (is_far_out or radius > 10 * extent):
        return
    x, y = (draft.columns.get(axis, axis) for axis in "xy")
    if not all(re.search(axis, heading, re.IGNORECASE) for axis, heading in (("x|east", x), ("y|north", y))):
        raise context.error(
            f"the positions look like degrees; say which is which, as in {option('columns', 'lat=2,lon=3')}"
        )
    longitude, latitude = (y, x) if is_swapped else (x, y)
    context.note(
        f"took {quoted(longitude)} and {quoted(latitude)} for degrees of longitude and latitude, and the radius for "
        f"metres ({option('columns')} x={x},y={y} says otherwise)"
    )
    draft.placement = Placement(points[:, ::-1].copy() if is_swapped else points.copy(), True)
