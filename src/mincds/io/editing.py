"""Changes to a network after it has been read: sites that are placed, nodes that are off, and drawn outlines.

They come after the slow work on terrain, so they leave the hilltops and their names as they are.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincds.errors import OptionError, option
from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.model.geometry import distances
from mincds.model.graph import Array
from mincds.model.names import NameIndex, attribute_named
from mincds.model.text import counted, listed, quoted
from mincds.parsing.units import metres, quantity, to_number


class Site(NamedTuple):
    """A place for a node."""

    name: str
    point: tuple[float, float]  # latitude and longitude, or x and y
    reach: float | None = None  # to all nodes so near, it gets a link

    @classmethod
    def of(cls, text: str) -> "Site":
        """From NAME=LAT,LON or NAME=LAT,LON,REACH."""
        name, _, place = str(text).rpartition("=")
        parts = [part.strip() for part in place.split(",")]
        numbers = [*map(to_number, parts[:2]), *map(metres, parts[2:])]
        is_valid = len(numbers) in (2, 3) and all(map(math.isfinite, numbers)) and min(numbers[2:], default=1) > 0
        if not (name and is_valid):
            raise OptionError("sites", f"takes NAME=LAT,LON or NAME=LAT,LON,REACH, not {quoted(text)}")
        return cls(name, (numbers[0], numbers[1]), *numbers[2:])

    def __str__(self) -> str:
        return f"{self.name}={','.join(f'{number:.10g}' for number in (*self.point, self.reach) if number is not None)}"


def _points_of(draft: Draft, sites: Sequence[Site]) -> Array:
    """As the draft holds them."""
    if draft.placement.positions is None:
        raise OptionError("sites", f"needs a network with positions; {option('nodes')} can add them")
    points = np.array([site.point for site in sites])
    if draft.placement.geographic and (np.abs(points) > [90, 360]).any():
        raise OptionError("sites", "takes the latitude first, from -90 to 90, and then the longitude")
    if len({site.name for site in sites}) < len(sites):
        raise OptionError("sites", "gives one name two places")
    return points[:, ::-1] if draft.placement.geographic else points


def _move_known(draft: Draft, sites: Sequence[Site], context: Context) -> Array:
    """Moves the nodes that the draft has. Gives the mask of the other sites."""
    points = _points_of(draft, sites)
    assert draft.placement.positions is not None
    positions = draft.placement.positions.copy()
    nodes = list(map(NameIndex(draft.names, draft.attributes).find, (site.name for site in sites)))
    for node, point in zip(nodes, points, strict=True):
        if node is not None:
            positions[node, :2] = point
    draft.placement = draft.placement._replace(positions=positions)
    is_new = np.array([node is None for node in nodes])
    draft.new_sites = tuple(site.name for site, new in zip(sites, is_new, strict=True) if new)
    for verb, among in (("moved", ~is_new), ("added, as optional,", is_new)):
        if names := [site.name for site, own in zip(sites, among, strict=True) if own]:
            context.note(f"{option('sites')} {verb} {counted(len(names), 'site')}: {listed(names)}")
    return is_new


def place_sites(draft: Draft, sites: Sequence[Site], context: Context) -> None:
    """Without terrain, and before a radius makes the links. A new site reaches as far as any node does."""
    is_new = _move_known(draft, sites, context)
    draft.add_sites(draft.new_sites, _points_of(draft, sites)[is_new])
    if isinstance(context.radius, str):
        key = attribute_named(context.radius, list(draft.attributes), option("radius"))
        own = draft.attributes[key][: len(draft.names) - len(draft.new_sites)]
        longest = max(own, key=lambda value: np.nan_to_num(quantity(value)[0]))
        draft.attributes[key] = [*own, *[longest] * len(draft.new_sites)]
    if context.radius is None:
        _refuse_without_reach(site for site in sites if site.name in draft.new_sites)


def _refuse_without_reach(sites: Iterable[Site]) -> None:
    for site in sites:
        if site.reach is None:
            raise OptionError("sites", f"needs to know how far {quoted(site.name)} reaches, as in '{site},200m'")


def pairs_by_reach(draft: Draft, sites: Sequence[Site]) -> Array:
    """The links that their own reach gives these sites, less those that the draft has."""
    index = NameIndex(draft.names, draft.attributes)
    others = np.arange(len(draft.names))
    found = [np.zeros((0, 2), np.int32)]
    for site in sites:
        pairs = np.column_stack([np.full(len(others), index.find(site.name)), others])
        found.append(pairs[(distances(draft.placement, pairs) <= (site.reach or -1)) & (pairs[:, 0] != others)])
    pairs = np.unique(np.sort(np.concatenate(found)), axis=0)
    return pairs[~np.isin(pairs @ [1 << 32, 1], np.sort(draft.ends) @ [1 << 32, 1])].astype(np.int32)


def place_on_terrain(draft: Draft, sites: Sequence[Site], mast: float, context: Context) -> None:
    """A new site is a hilltop. A moved one loses its links, and like a new one gets those that the ground allows."""
    from mincds.io.coverage import with_moved_sites
    from mincds.io.surveying import add_hilltops, link_sites
    from mincds.terrain.links import ground_round, missing_ground

    assert draft.survey is not None
    points = _points_of(draft, sites)
    own_reach = draft.survey.reach
    if own_reach is None:
        _refuse_without_reach(sites)
    farthest = max(site.reach or 0 for site in sites)
    draft.survey = replace(draft.survey, reach=np.full(len(draft.names), farthest) if own_reach is None else own_reach)
    ground = ground_round(draft.survey, points)
    if len(lost := np.flatnonzero(np.isnan(heights := ground.heights_at(points)))):
        raise missing_ground(points[lost], f"the site {quoted(sites[lost[0]].name)}")
    is_new = _move_known(draft, sites, context)
    if is_new.any():
        add_hilltops(draft, ground, draft.new_sites, points[is_new], np.full(is_new.sum(), mast))
    nodes = np.array(list(map(NameIndex(draft.names, draft.attributes).find, (site.name for site in sites))))
    survey = draft.survey
    assert survey.reach is not None and draft.placement.positions is not None
    survey = replace(survey, ground=survey.ground.copy(), reach=survey.reach.copy())
    assert survey.reach is not None
    survey.ground[nodes] = heights
    survey.reach[nodes] = [site.reach or survey.reach[node] for site, node in zip(sites, nodes, strict=True)]
    survey = with_moved_sites(ground, draft.placement.positions, survey, nodes[~is_new])
    is_placed = np.isin(np.arange(len(draft.names)), nodes)
    further = Draft(draft.format, draft.names, placement=draft.placement, survey=survey)
    link_sites(further, ground, is_placed, replace(context, notices=[]))
    draft.keep_links(~(is_placed[draft.ends[:, 0]] | is_placed[draft.ends[:, 1]]))
    draft.take_links_of(further)
    draft.survey = further.survey


def keep_out_of_drawn(draft: Draft, polygons: Sequence[str], context: Context) -> None:
    """Forbids the nodes and hilltops in polygons that are given as text."""
    from mincds.io.outlines import drawn_outline, united
    from mincds.io.surveying import forbid_within, is_kept_out

    if draft.placement.positions is None:
        raise OptionError("keep_out", f"needs a network with positions; {option('nodes')} can add them")
    outline = united(list(map(drawn_outline, polygons)))
    forbid_within(draft, is_kept_out(outline, draft.placement.positions[:, :2], draft.placement.geographic), context)
    if draft.survey is not None:
        draft.survey = replace(draft.survey, keep_out=united([outline, *filter(None, [draft.survey.keep_out])]))


def switch_off(draft: Draft, names: Sequence[str], context: Context) -> None:
    """Drops these nodes with their links. One that the file no longer has is off already."""
    is_off, unknown = NameIndex(draft.names, draft.attributes).split(names)
    gateways = draft.roles.get("gateways", np.zeros(0, bool))
    if is_off.all() or (gateways.any() and is_off[gateways].all()):
        raise OptionError("without", f"switches off every {'node' if is_off.all() else 'gateway'}")
    if unknown:
        context.note(
            f"{option('without')} names {counted(len(unknown), 'node')} that the network does not have: "
            f"{listed(unknown)}"
        )
    if is_off.any():
        context.note(f"switched off {counted(int(is_off.sum()), 'node')}: {listed(draft.names_of(is_off))}")
        draft.note_left_out(is_off, None)
        draft.keep_nodes(~is_off)
