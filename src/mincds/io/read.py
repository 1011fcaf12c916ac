"""From a file, a stream or a frame to a `Graph`: read, join, interpret, choose nodes, link by radius, choose links."""

import copy
import math
import numbers
import os
from collections.abc import Hashable
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple, Unpack

import numpy as np

from mincds.errors import OptionError, option
from mincds.io import dialects, editing
from mincds.io.angles import join_split_angles
from mincds.io.choosing import choose_links, choose_nodes, described
from mincds.io.conditions import Condition, parse_conditions
from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.formats import check_format_name, read_text
from mincds.io.joining import join
from mincds.io.logs import keep_latest_reports
from mincds.io.projects import takes_projects
from mincds.io.ranging import (
    drop_missing_fixes,
    link_within_radius,
    refuse_infinite_positions,
    refuse_own_links,
    refuse_without_radius,
)
from mincds.io.readers.gis import is_gis, read_gis
from mincds.io.source.decoding import normalised
from mincds.io.source.unwrapping import is_workbook, load, name_of
from mincds.io.tables.frames import is_frame, read_frame
from mincds.io.tables.kinds import read_table
from mincds.io.tables.sheets import workbook_table
from mincds.model.collector import collector_paused
from mincds.model.graph import Graph, Reading, distinct_edges, graph_from_distinct, largest_component_vertices, subgraph
from mincds.model.keywords import spelled_out
from mincds.model.options import Options, whole_number
from mincds.model.progress import using_workers
from mincds.model.reading import DEFAULT_LIMITS, ReadOptions, Source, as_list, is_drawn
from mincds.model.text import counted, listed, notices, quoted
from mincds.parsing.units import metres, quantity

_MOST_BYTES_FOR_ALL_COLUMNS = 64_000_000
_NEEDS = (
    *((key, "terrain") for key in ("height", "frequency", "hilltops", "mast", "mast_cost", "radio", "area")),
    ("radio", "frequency"),
    ("power", "radio"),
    ("gain", "radio"),
    ("spacing", "area"),
)


@takes_projects
@spelled_out
def read_graph(source: Source, *, workers: int = 1, **options: Unpack[ReadOptions]) -> Graph:
    """Reads a path, "-" for standard input, an open file or a pandas frame, in time near-linear in its size.

    The format is detected from the content, and names from files are text. Raises `InputError` with the cause and the
    line. docs/formats.md has the rules.

    Options:
        radius: links the positions that are this near, in metres for degrees; or the name of a column of ranges.
        nodes: a second file, whose nodes' attributes and positions are joined to the graph.
        where: conditions such as "link:snr>=-7", "node:is_online=true" or "gateway:uplink=yes".
        mutual: keeps a link only if it is listed in both directions.
        terrain: elevation, as paths of SRTM tiles, GeoTIFFs or folders. Links in range are kept if they clear it.
        height, frequency: the antennas' metres above the ground, or their column; and the MHz for each link's `loss`.
        hilltops, mast, mast_cost: adds up to so many optional sites on high ground, so high and so dear.
        radio, power, gain: a preset or a sensitivity in dBm; and dBm and dBi, or their columns. Links need a `margin`.
        area, spacing: a file of polygons, lines or tracks to cover, and the metres between its sample points.
        keep_out: files of polygons in which nothing relays, or polygons in well-known text.
        sites, without: moves nodes or offers new sites, each as "NAME=LAT,LON"; and switches nodes off.
        workers: the cores that look along links.
        format, columns, header, encoding, sheet: overrule what is detected.
        max_vertices, max_edges, max_bytes, max_nesting: move the limits.

    >>> import io
    >>> table = io.StringIO("from,to,snr\\ngate,pump,4\\npump,tank,-9\\n")
    >>> graph = read_graph(table, where=["link:snr>=-7"])
    >>> graph.names, graph.edges
    (['gate', 'pump', 'tank'], 1)
    """
    with using_workers(Options(workers=workers).workers):
        return _built(*_edited(_read(source, options, describes=False), options))


class Rereader:
    """Reads a file once, and gives its graph under any `sites`, `without` and drawn `keep_out`."""

    def __init__(self, source: Source, options: ReadOptions, workers: int = 1) -> None:
        with using_workers(workers):
            self._unedited = _read(source, options, describes=False)

    def graph(self, options: ReadOptions) -> Graph:
        """The other options must be as before."""
        draft, context, reading, values = self._unedited
        own = _Unedited(draft.copy(), replace(context, notices=[*context.notices]), reading, values)
        return _built(*_edited(own, options))


class Description(NamedTuple):
    """All that `mincds info` shows and writes."""

    graph: Graph
    draft: Draft  # after the filters, with every attribute of the links
    values: dict[str, dict[str, str]]  # that each attribute of the nodes and of the links takes, before the filters


def read_and_describe(
    source: Source, options: ReadOptions, largest_component: bool = False, may_lack_links: bool = False
) -> Description:
    """Reads as `read_graph` does, and keeps what that throws away."""
    unedited = _read(source, options, describes=True, may_lack_links=may_lack_links)
    draft, reading = _edited(unedited, options)
    values = unedited.values
    graph = _built(copy.copy(draft), reading)
    if largest_component:
        kept = largest_component_vertices(graph)
        draft.keep_nodes(np.isin(np.arange(graph.vertices), kept))
        graph = subgraph(graph, kept)
    return Description(graph, draft, values)


class _Unedited(NamedTuple):
    """On terrain its links are final. Otherwise the radius and the conditions on links are still to come."""

    draft: Draft
    context: Context
    reading: Reading
    values: dict[str, dict[str, str]]


def _read(source: Source, options: ReadOptions, describes: bool, may_lack_links: bool = False) -> _Unedited:
    conditions = parse_conditions(options.get("where"))
    context = _context(source, options)
    context.link_keys = None if describes else _link_keys(conditions)
    with collector_paused():
        nodes = options.get("nodes")
        radius = context.radius
        # With hilltops and a table of nodes, a radius is no sign that the file holds positions.
        context.radius = None if nodes is not None and options.get("hilltops") else radius
        draft, encoding = _draft(source, context)
        context.radius = radius
        lone = (
            [] if nodes is None else _join_nodes(draft, nodes, options.get("encoding") if encoding else None, context)
        )
    context.check("vertices", len(draft.names))
    context.check("edges", len(draft.ends))
    refuse_infinite_positions(draft, context)
    dialects.interpret(draft, context)
    _report_on_names(draft, lone, context)
    drop_missing_fixes(draft, context)
    values = _attribute_values(draft) if describes else {}
    choose_nodes(draft, conditions, context)
    if context.radius is not None and not (options.get("hilltops") or options.get("area")):
        refuse_own_links(draft, context)
    lacks_links = context.radius is None and draft.needs_radius and options.get("radio") is None
    if lacks_links and not (describes and (draft.dialect or may_lack_links) and draft.placement.positions is not None):
        refuse_without_radius(draft, context)
    keep_out = None
    if files := [one for one in as_list(options.get("keep_out")) if not is_drawn(one)]:
        from mincds.io.surveying import keep_nodes_out

        keep_out = keep_nodes_out(draft, files, context)
    if options.get("terrain"):
        from mincds.io.siting import Siting
        from mincds.io.surveying import link_over_terrain

        link_over_terrain(draft, Siting.of(options), conditions, keep_out, context)
        values |= {"link": _attribute_values(draft)["link"] | values["link"]} if describes else {}
    file_name = PurePath(context.name).name if isinstance(source, str | os.PathLike) and source != "-" else ""
    reading = Reading(
        format=draft.format,
        encoding=encoding,
        columns=draft.columns,
        file_name=file_name,
        dialect=draft.dialect,
        date=draft.date,
    )
    return _Unedited(draft, context, reading, values)


def _edited(unedited: _Unedited, options: ReadOptions) -> tuple[Draft, Reading]:
    draft, context, reading, _ = unedited
    sites = list(map(editing.Site.of, as_list(options.get("sites"))))
    if draft.survey is None:
        if sites:
            editing.place_sites(draft, sites, context)
        if context.radius is not None:
            link_within_radius(draft, context)
        choose_links(draft, parse_conditions(options.get("where")), context.keeps_directions, context)
        if sites:
            draft.add_links(editing.pairs_by_reach(draft, sites))
    elif sites:
        from mincds.io.siting import Siting

        editing.place_on_terrain(draft, sites, Siting.of(options).mast, context)
    if drawn := list(filter(is_drawn, as_list(options.get("keep_out")))):
        editing.keep_out_of_drawn(draft, drawn, context)
    if names := as_list(options.get("without")):
        editing.switch_off(draft, names, context)
    return draft, replace(reading, notices=tuple(context.notices), left_out=draft.left_out, new_sites=draft.new_sites)


def _link_keys(conditions: list[Condition]) -> tuple[str, ...]:
    """Freifunk's `uplink` follows from the type of the links."""
    return tuple(filter(None, ("type" if one.key.lower() == "uplink" else one.link_key for one in conditions)))


def _report_on_names(draft: Draft, lone: list[Hashable], context: Context) -> None:
    """This waits for the dialects, which may know an odd name for another one of the same node."""
    if draft.has_made_up_names:
        context.note("nothing names each site once, so they are numbered")
    if strangers := [name for name in draft.names if name in draft.unlisted] if draft.unlisted else []:
        if draft.must_list_all and draft.dialect is None:
            raise context.error(f"a link ends at {quoted(strangers[0])}, but no node has that id")
        context.note(f"added {counted(len(strangers), 'node')} that only links name: {listed(strangers)}")
    if lone:
        is_linked = dict(zip(draft.names, draft.ends_of(np.ones(len(draft.ends), bool)).tolist(), strict=True))
        if lone := [name for name in lone if not is_linked.get(name, True)]:
            context.note(f"added {counted(len(lone), 'lone node')} that no link names: {listed(lone)}")


def _context(source: Source, options: ReadOptions) -> Context:
    format_name = options.get("format")
    for key, needed in _NEEDS:
        if options.get(key) is not None and options.get(needed) in (None, [], ""):
            raise OptionError(key, f"needs {option(needed)} as well")
    return Context(
        name=name_of(source),
        format=None if format_name is None else check_format_name(format_name),
        radius=checked_radius(options.get("radius")),
        columns=options.get("columns"),
        header=options.get("header"),
        encoding=options.get("encoding"),
        sheet=options.get("sheet"),
        limits={
            kind: whole_number(options.get(f"max_{kind}", limit), f"max_{kind}", 0)
            for kind, limit in DEFAULT_LIMITS.items()
        },
        keeps_directions=bool(options.get("mutual")),
        radius_has_unit=bool(quantity(options.get("radius"))[1]),
    )


def checked_radius(radius: float | str | None) -> float | str | None:
    """The radius as a number; or as the name of a column, if it is text and no length such as 2km."""
    if isinstance(radius, str):
        try:
            radius = float(radius)
        except ValueError:
            radius = metres(radius) if quantity(radius)[1] else radius
    if radius is None or isinstance(radius, str) or (isinstance(radius, numbers.Real) and 0 < radius < math.inf):
        return radius
    raise OptionError("radius", "must be a positive length, as in 34 or 2km, or the name of a column")


def _draft(source: Source, context: Context) -> tuple[Draft, str | None]:
    draft, encoding = (read_frame(source, context), None) if is_frame(source) else _from_file(source, context)
    join_split_angles(draft, context)
    keep_latest_reports(draft, context)
    return draft, encoding


def _from_file(source: Source, context: Context) -> tuple[Draft, str | None]:
    """The file's bytes live only in here, so their memory is free again before the graph is built."""
    data = load(source, context)
    context.is_huge = len(data) > _MOST_BYTES_FOR_ALL_COLUMNS
    if is_workbook(data) or context.format == "xlsx":
        return read_table(workbook_table(data, context), context), None
    if is_gis(data):
        return read_gis(data, context), None
    data, encoding = normalised(data, context)
    return read_text(data, context), encoding


def _join_nodes(draft: Draft, source: Source, encoding: str | None, context: Context) -> list[Hashable]:
    node_context = Context(name_of(source), encoding=encoding, limits=context.limits, only_nodes=True)
    nodes = _draft(source, node_context)[0]
    lone = join(draft, nodes, context)
    draft.columns = draft.columns | {
        role: heading for role, heading in nodes.columns.items() if role not in ("id", *draft.columns)
    }
    context.notices += [f"table of nodes: {notice}" for notice in node_context.notices]
    return lone


def _attribute_values(draft: Draft) -> dict[str, dict[str, str]]:
    return {
        "node": {str(key): described(values) for key, values in draft.attributes.items()},
        "link": {key: described(*column) for key, column in draft.link_attributes.items() if column},
    }


def _built(draft: Draft, reading: Reading) -> Graph:
    edges = distinct_edges(draft.ends, len(draft.names))
    edges = edges._replace(repeats=0) if draft.has_both_directions else edges
    links = draft.link_table()
    del draft.ends  # Makes room for the graph.
    graph = graph_from_distinct(
        edges,
        draft.names,
        reading,
        attributes=draft.attributes,
        survey=draft.survey,
        _links=links,
        **draft.roles,
        **draft.placement._asdict(),
    )
    for notice in graph.reading.notices:
        notices.warning(notice)
    return graph
