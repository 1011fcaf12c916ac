"""The table of vertices that `--nodes` joins to a graph."""

from dataclasses import replace
from typing import Any

import numpy as np

from mincds.io.context import Context, Draft
from mincds.io.tables.layout import find_layout
from mincds.io.tables.table import Table, is_number
from mincds.io.tables.vertices import read_vertices
from mincds.io.tables.vocabulary import identifier_column
from mincds.model.coordinates import Placement, coordinate_columns
from mincds.model.graph import Array
from mincds.model.names import NameIndex
from mincds.model.text import counted, listed


def read_node_table(table: Table, context: Context) -> Draft:
    layout = find_layout(table, replace(context, header=True))
    assert layout.header is not None
    if any(map(is_number, layout.headings[:2])):
        raise context.error("a table of vertices needs a header, such as 'id,cost'", layout.header.line)
    places = {"id": identifier_column(layout.headings) or 0} | coordinate_columns(layout.headings)
    if list(places.values()).count(places["id"]) > 1:
        raise context.error("a table of vertices needs a column of names, such as 'id'", layout.header.line)
    return read_vertices(table, layout, places, True, context)


def join(draft: Draft, nodes: Draft, context: Context) -> None:
    """Adds the table's vertices and columns to the draft. Where both have a value, the table's wins."""
    index, known = NameIndex(draft.names), len(draft.names)
    found = [index.find(name) for name in nodes.names]
    if lone := [name for name, vertex in zip(nodes.names, found, strict=True) if vertex is None]:
        context.notices.append(f"added {counted(len(lone), 'lone vertex')} that no link names: {listed(lone)}")
        draft.names = [*draft.names, *lone]
    size, fresh = len(draft.names), iter(range(known, len(draft.names)))
    vertices = np.array([next(fresh) if vertex is None else vertex for vertex in found])
    for key in [*draft.attributes, *nodes.attributes]:
        values: list[Any] = [*draft.attributes.get(key, ()), *[None] * size][:size]
        for vertex, value in zip(vertices.tolist(), nodes.attributes.get(key, ()), strict=False):
            values[vertex] = values[vertex] if value is None else value
        draft.attributes[key] = values
    draft.required = _joined_flags(draft.required, nodes.required, vertices, size)
    draft.forbidden = _joined_flags(draft.forbidden, nodes.forbidden, vertices, size)
    draft.placement = _joined_placement(draft.placement, nodes.placement, vertices, size)


def _joined_flags(own: Array | None, added: Array | None, vertices: Array, size: int) -> Array | None:
    if own is None and added is None:
        return None
    flags = np.zeros(size, bool) if own is None else np.pad(own, (0, size - len(own)))
    flags[vertices] |= False if added is None else added
    return flags


def _joined_placement(own: Placement, added: Placement, vertices: Array, size: int) -> Placement:
    leading = own if added.positions is None else added
    if leading.positions is None:
        return own
    points = np.full((size, leading.positions.shape[1]), np.nan)
    if own.positions is not None and own.geographic == leading.geographic and own.positions.shape[1] == points.shape[1]:
        points[: len(own.positions)] = own.positions
    if added.positions is not None:
        is_given = ~np.isnan(added.positions).any(axis=1)
        points[vertices[is_given]] = added.positions[is_given]
    return Placement(points, leading.geographic)
