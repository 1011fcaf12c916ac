"""Tables with a row for each link."""

import re
from array import array
from itertools import combinations

import numpy as np

from mincds.io.context import Context, Draft
from mincds.io.tables.layout import Layout, named_columns
from mincds.io.tables.table import Row, Table, is_integer, is_number
from mincds.io.tables.vocabulary import end_columns, lettered_end_columns
from mincds.model.graph import Array
from mincds.model.text import counted, listed, quoted

_FAST_PATH_BYTES = 4_000_000  # Below this, loading the compiled scanner takes longer than it saves.
_SNAP_COUNTS = re.compile(r"Nodes:? \d+ Edges:? (\d{1,30})\b")


def read_links(table: Table, layout: Layout, context: Context) -> Draft:
    places = named_columns(layout, context) or end_columns(layout.headings) or _unnamed_ends(layout, context)
    if places.keys() != {"source", "target"}:
        raise context.error("--columns must name a source and a target; for positions, add --radius")
    source, target = places["source"], places["target"]
    names, ends = _scanned(table, layout, source, target, context) or _row_by_row(
        table, layout, source, target, context
    )
    columns = {role: layout.heading(place) for role, place in places.items()}
    if layout.header is None and context.header is None and _is_lone_text_link(layout.sample[0], ends):
        line = layout.sample[0].line
        context.notices.append(f"took line {line} for a link, though its names never recur (--header says otherwise)")
    return Draft("snap" if _has_snap_counts(table, len(ends), context) else table.format, names, ends, columns=columns)


def _unnamed_ends(layout: Layout, context: Context) -> dict[str, int]:
    """Without known headings: the first two columns, provided that no other pair shares more of its values."""
    if lettered := lettered_end_columns(layout.headings):
        return lettered
    filled = [place for place in range(layout.width) if any(layout.column(place))]
    if len(filled) < 2:
        raise context.error("a link needs two ends, but this row has one", layout.sample[0].line)
    pair = filled[:2]
    if len(filled) > 2:
        if layout.header or not all(is_number(cell) for place in pair for cell in layout.column(place)):
            pair = _most_alike_columns(layout, filled, context)
        taken = " and ".join(quoted(layout.heading(place)) for place in pair)
        context.notices.append(f"took {taken} for the ends of the links (--columns names others)")
    return {"source": pair[0], "target": pair[1]}


def _most_alike_columns(layout: Layout, filled: list[int], context: Context) -> list[int]:
    values = {place: set(layout.column(place)) - {""} for place in filled[:12]}
    overlap = {(a, b): len(values[a] & values[b]) / len(values[a] | values[b]) for a, b in combinations(values, 2)}
    best = max(overlap, key=lambda pair: overlap[pair])
    has_numbers = any(is_number(cell) for place in best for cell in values[place])
    if list(best) != filled[:2] and (has_numbers or sum(share > 0 for share in overlap.values()) > 1):
        columns = listed([layout.heading(place) for place in filled])
        raise context.error(f"which columns hold the ends of the links? Name two with --columns: {columns}")
    return list(best)


def _scanned(
    table: Table, layout: Layout, source: int, target: int, context: Context
) -> tuple[list[str], Array] | None:
    if table.text is None or len(table.text) < _FAST_PATH_BYTES:
        return None
    width = len(layout.headings) or len(layout.sample[0].cells)
    if max(source, target) >= width or not (table.delimiter or " ").isascii():
        return None
    from mincds.io.tables.scan import WHITE_SPACE, Shape, scan_links

    start = 0
    for _ in range(layout.sample[0].line - 1):
        start = table.text.index(b"\n", start) + 1
    if len(table.text) > 4 * context.limit("edges"):  # A row takes four bytes at the least.
        context.check("edges", table.text.count(b"\n", start))
    shape = Shape(ord(table.delimiter) if table.delimiter else WHITE_SPACE, width, source, target)
    scanned = scan_links(table.text, start, shape)
    header_recurs = scanned is not None and layout.header is not None and layout.header.cell(source) in scanned[0]
    return None if header_recurs else scanned


def _row_by_row(table: Table, layout: Layout, source: int, target: int, context: Context) -> tuple[list[str], Array]:
    index_of: dict[str, int] = {}
    ends = array("i")
    width = len(layout.headings) or max(source + 1, target + 1, min(len(row.cells) for row in layout.sample))
    for row in table.rows_from(layout.sample[0].line):
        if row.cells == layout.headings:  # where files were joined
            continue
        first, second = row.cell(source), row.cell(target)
        if not (first and second):
            found = f"only {quoted(first or second)}" if first or second else "none"
            raise context.error(f"a link needs two ends, but this row has {found}", row.line)
        if len(row.cells) > width and context.columns is None:
            _check_extra_cells(row, width, table, layout, context)
        ends.append(index_of.setdefault(first, len(index_of)))
        ends.append(index_of.setdefault(second, len(index_of)))
    return list(index_of), np.array(ends, np.int32).reshape(-1, 2)


def _check_extra_cells(row: Row, width: int, table: Table, layout: Layout, context: Context) -> None:
    """Extra cells often mean that a name holds the delimiter, and then the ends would be wrong."""
    is_typed = table.format in ("xlsx", "frame")
    is_optional_column = layout.header is None and (
        table.delimiter or (len(row.cells) == 3 and is_number(row.cells[2]))
    )
    if not (is_typed or is_optional_column):
        raise context.error(
            f"this row has {counted(len(row.cells), 'cell')} where others have {width}. Put quotes round a name "
            "that holds the separator, or name the ends with --columns",
            row.line,
        )
    notice = "some rows have more cells than others; those are ignored"
    if notice not in context.notices:
        context.notices.append(notice)


def _is_lone_text_link(row: Row, ends: Array) -> bool:
    return not any(map(is_integer, row.cells[:2])) and len(ends) > 1 and ends[1:].min() > ends[0].max()


def _has_snap_counts(table: Table, rows: int, context: Context) -> bool:
    for comment in table.comments:
        if counts := _SNAP_COUNTS.search(" ".join(comment.cells)):
            declared = int(counts[1])
            # SNAP counts an undirected edge once in some files and twice in others.
            if rows < declared and 2 * rows != declared:
                cause = f"{counted(declared, 'edge')} declared here, but the file has {rows:,}; is it cut off?"
                raise context.error(cause, comment.line)
            return True
    return False
