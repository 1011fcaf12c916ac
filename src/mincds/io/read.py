"""From a file, a stream or a frame to a `Graph`."""

import contextlib
import gc
import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mincds.errors import InputError
from mincds.io.context import DEFAULT_LIMITS, Context, Draft
from mincds.io.formats import FORMAT_ALIASES, READERS, read_text
from mincds.io.source.decoding import normalised
from mincds.io.source.unwrapping import is_workbook, load, name_of
from mincds.io.tables.delimited import text_table
from mincds.io.tables.kinds import read_table
from mincds.io.tables.nodes import join, read_node_table
from mincds.io.tables.sheets import frame_table, is_frame, workbook_table
from mincds.io.tables.table import Table
from mincds.model.graph import Graph, Reading, distinct_edges, graph_from_distinct
from mincds.model.names import nearest
from mincds.model.text import listed, notices, quoted


def read_graph(
    source: Any,
    *,
    format: str | None = None,
    radius: float | None = None,
    nodes: Any = None,
    columns: str | Sequence[str | int] | Mapping[str, str | int] | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    max_vertices: int = DEFAULT_LIMITS["vertices"],
    max_edges: int = DEFAULT_LIMITS["edges"],
    max_bytes: int = DEFAULT_LIMITS["bytes"],
    max_nesting: int = DEFAULT_LIMITS["nesting"],
) -> Graph:
    """Reads a path, "-" for standard input, an open file or a pandas frame, in time near-linear in its size.

    The format is detected from the content. `radius` links positions, and `nodes` joins a table of vertices. Names
    from files are text. Raises `InputError` with the cause and the line. docs/formats.md has every option.

    >>> import io
    >>> read_graph(io.StringIO("from,to\\ngate,pump\\npump,tank\\n")).names
    ['gate', 'pump', 'tank']
    """
    if radius is not None and not (isinstance(radius, numbers.Real) and 0 < radius < math.inf):
        raise InputError(f"--radius must be a positive number, not {quoted(radius)}")
    limits = {"vertices": max_vertices, "edges": max_edges, "bytes": max_bytes, "nesting": max_nesting}
    context = Context(name_of(source), _known_format(format), radius, columns, header, encoding, sheet, limits)
    with _collector_paused():
        draft, found_encoding = _draft(source, context)
    if radius is not None and draft.format != "positions":
        raise context.error(f"--radius is for a table of positions, but this is {draft.format} and has its own edges")
    if nodes is not None:
        node_context = Context(name_of(nodes), encoding=encoding if found_encoding else None, limits=limits)
        join(draft, read_node_table(_any_table(nodes, node_context), node_context), context)
        context.notices += [f"table of vertices: {notice}" for notice in node_context.notices]
    context.check("vertices", len(draft.names))
    context.check("edges", len(draft.ends))
    graph = _built(draft, Reading(draft.format, found_encoding, draft.columns, tuple(context.notices)))
    for notice in graph.reading.notices:
        notices.warning(notice)
    return graph


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, yet Python's collector would look through millions of them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _built(draft: Draft, reading: Reading) -> Graph:
    edges = distinct_edges(draft.ends, len(draft.names))
    del draft.ends  # Makes room for the graph.
    details = {"attributes": draft.attributes, "required": draft.required, "forbidden": draft.forbidden}
    return graph_from_distinct(edges, draft.names, reading, **details, **draft.placement._asdict())


def _known_format(name: str | None) -> str | None:
    if name is None:
        return None
    known = [*READERS, "xlsx"]
    folded = FORMAT_ALIASES.get(name.lower(), name.lower())
    if folded not in known:
        raise InputError(f"there is no format {quoted(name)} (the formats: {listed(known, 30)}){nearest(name, known)}")
    return folded


def _draft(source: Any, context: Context) -> tuple[Draft, str | None]:
    """The file's bytes live only in here, so their memory is free again before the graph is built."""
    if is_frame(source):
        table, originals = frame_table(source, context)
        draft = read_table(table, context)
        if isinstance(draft.names, list):
            draft.names = [originals.get(str(name), name) for name in draft.names]
        return draft, None
    data = load(source, context)
    if is_workbook(data) or context.format == "xlsx":
        return read_table(workbook_table(data, context), context), None
    data, encoding = normalised(data, context)
    return read_text(data, context), encoding


def _any_table(source: Any, context: Context) -> Table:
    if is_frame(source):
        return frame_table(source, context)[0]
    data = load(source, context)
    return workbook_table(data, context) if is_workbook(data) else text_table(normalised(data, context)[0], context)
