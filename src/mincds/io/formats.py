"""The formats that text can be in, and how each is recognised: by content first, with the extension as a hint."""

import re
from collections.abc import Callable
from dataclasses import replace

from mincds.errors import InputError
from mincds.io.context import Context, Draft
from mincds.io.readers.gml import read_gml
from mincds.io.readers.graph6 import is_graph6, read_graph6
from mincds.io.readers.metis import may_be_metis, read_metis
from mincds.io.readers.node_link import read_node_link
from mincds.io.readers.numbered import (
    are_whole,
    first_heading,
    problem_line,
    read_dimacs,
    read_konect,
    read_matrix_market,
    read_pace,
)
from mincds.io.readers.pajek import read_pajek
from mincds.io.readers.xml_graphs import read_xml_graph
from mincds.io.tables.delimited import text_table
from mincds.io.tables.kinds import read_table


def _read_text_table(data: bytes, context: Context) -> Draft:
    return read_table(text_table(data, context), context)


READERS: dict[str, Callable[[bytes, Context], Draft]] = {
    **dict.fromkeys(("edgelist", "csv", "tsv", "snap", "nm", "matrix", "positions"), _read_text_table),
    "pace": read_pace,
    "dimacs": read_dimacs,
    "metis": read_metis,
    "mtx": read_matrix_market,
    "konect": read_konect,
    "gml": read_gml,
    "graphml": read_xml_graph,
    "gexf": read_xml_graph,
    "pajek": read_pajek,
    "graph6": read_graph6,
    "sparse6": read_graph6,
    "json": read_node_link,
}
FORMAT_ALIASES = {"gr": "pace", "edges": "edgelist", "matrixmarket": "mtx", "net": "pajek", "node-link": "json"}

_HEAD = 1 << 16
_SIGNATURES = {
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf)\b)",
    "json": rb'\s*\{\s*("|\}|$)',
    "mtx": rb"\s*%+\s*MatrixMarket",
    "konect": rb"\s*%\s*(sym|asym|bip)\s+\w*(weighted|positive|signed|dynamic|rating)",
    "gml": rb'(\s*(#.*\n|(?!graph\b)\w+[ \t]+("[^"]*"|[\d.]+)\s))*+\s*graph\s*\[',
    "pajek": rb"(\s*[%#].*\n)*+\s*\*(vertices|network)\b",
}
_EXTENSIONS = {
    ".g6": "graph6",
    ".s6": "sparse6",
    ".gml": "gml",
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".json": "json",
}
_PROBLEM_KINDS = ("ds", "edge", "edges", "col", "sp", "tw", "td")
_DIMACS_LINE = re.compile(rb"^[ \t]*[eavn][ \t]", re.MULTILINE | re.IGNORECASE)


def read_text(data: bytes, context: Context) -> Draft:
    if format_name := context.format or _format_by_signature(data, context):
        return READERS[format_name](data, context)
    if context.radius is None and context.columns is None and (draft := _as_metis(data, context)):
        return draft
    return _read_text_table(data, context)


def _format_by_signature(data: bytes, context: Context) -> str | None:
    head = data[:_HEAD]
    for format_name, signature in _SIGNATURES.items():
        if re.match(signature, head, re.IGNORECASE):
            return format_name
    if is_graph6(data):
        return "graph6"
    if context.radius is not None:
        return None
    return _problem_format(data) or (
        "mtx" if _is_bare_matrix_market(data, context) else _EXTENSIONS.get(context.extension)
    )


def _problem_format(data: bytes) -> str | None:
    heading = problem_line(data)
    kind, *words = [word.lower() for word in heading.words] or [""]
    if kind == "p" and len(words) > 1 and (words[0] in _PROBLEM_KINDS or (len(words) > 2 and are_whole(words[1:3]))):
        has_tags = _DIMACS_LINE.search(data, heading.body_start, heading.body_start + _HEAD)
        return "dimacs" if has_tags else "pace"
    lacks_problem_line = kind == "e" and len(words) == 2 and are_whole(words) and data.count(b"\ne ") > 1
    return "dimacs" if lacks_problem_line else None


def _is_bare_matrix_market(data: bytes, context: Context) -> bool:
    heading = first_heading(data, ("%", "#"))
    if len(heading.words) not in (2, 3) or not are_whole(heading.words):
        return False
    if context.extension == ".mtx":
        return True
    rows, *columns, entries = map(int, heading.words)
    return columns == [rows] and entries > 1 and entries == data.rstrip().count(b"\n", heading.body_start) + 1


def _as_metis(data: bytes, context: Context) -> Draft | None:
    """METIS has no signature, but other files do not pass its checks by chance."""
    is_hinted = context.extension in (".graph", ".metis") and are_whole(first_heading(data, ("%", "#")).words)
    if not (is_hinted or may_be_metis(data)):
        return None
    try:
        draft = read_metis(data, replace(context, notices=[]))
    except InputError:
        if is_hinted and any(len(row.cells) != 2 for row in text_table(data, context).sample):
            raise
        return None
    return draft if is_hinted or len(draft.ends) > 1 else None
