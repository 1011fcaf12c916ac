"""Tables with a row for each link."""

import re
from array import array
from itertools import chain, combinations, pairwise

import numpy as np

from mincds.errors import option
from mincds.io.context import Context
from mincds.io.draft import Coded, Draft, coded
from mincds.io.tables.layout import Layout, named_columns
from mincds.io.tables.mangled import mend_names
from mincds.io.tables.table import UNSAVED_FORMULA, Row, Table, check_name, is_integer
from mincds.io.tables.vocabulary import TOTALS, end_columns, lettered_end_columns
from mincds.model.graph import Array
from mincds.model.text import counted, listed, quoted
from mincds.parsing.coordinates import plain_word
from mincds.parsing.units import is_number

_FAST_PATH_BYTES = 4_000_000  # Below this, loading the compiled scanner takes longer than it saves.
_LAST_LINE_BYTES = 1000
_SUM_IN_LAST_LINE = re.compile(rf"\b({'|'.join(TOTALS)})\b.*\Z".encode(), re.IGNORECASE)
_SNAP_COUNTS = re.compile(r"Nodes:? \d+ Edges:? (\d{1,30})\b")


def read_links(table: Table, layout: Layout, context: Context) -> Draft:
    """Reads a link from each row."""
    places = named_columns(layout, context) or end_columns(layout.headings) or _unnamed_ends(layout, context)
    if places.keys() != {"source", "target"}:
        raise context.error(
            f"{option('columns')} must name a source and a target; for positions, add {option('radius')}"
        )
    ends = places["source"], places["target"]
    others = {layout.heading(place): place for place in range(layout.width) if place not in ends}
    if layout.header is None and len(others) == 1:
        others = dict.fromkeys(["weight"], *others.values())
    wanted = {key: place for key, place in others.items() if context.keeps(key)}
    draft = _scanned(table, layout, ends, wanted, context) or _row_by_row(table, layout, ends, wanted, context)
    draft.link_attributes = dict.fromkeys(others) | draft.link_attributes
    draft.columns = {role: layout.heading(place) for role, place in places.items()}
    if layout.header is None and context.header is None and _is_lone_text_link(layout.sample[0], draft.ends):
        line = layout.sample[0].line
        context.note(
            f"took line {line} for a link, though its names never recur ({option('header', True)} says otherwise)"
        )
    if _has_snap_counts(table, len(draft.ends), context):
        draft.format = "snap"
    mend_names(draft, context)
    return draft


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
        context.notices.append(f"took {taken} for the ends of the links ({option('columns')} names others)")
    return {"source": pair[0], "target": pair[1]}


def _most_alike_columns(layout: Layout, filled: list[int], context: Context) -> list[int]:
    values = {place: set(layout.column(place)) - {""} for place in filled[:12]}
    overlap = {(a, b): len(values[a] & values[b]) / len(values[a] | values[b]) for a, b in combinations(values, 2)}
    best = max(overlap, key=lambda pair: overlap[pair])
    has_numbers = any(is_number(cell) for place in best for cell in values[place])
    if list(best) != filled[:2] and (has_numbers or sum(share > 0 for share in overlap.values()) > 1):
        columns = listed([layout.heading(place) for place in filled])
        raise context.error(f"which columns hold the ends of the links? Name two with {option('columns')}: {columns}")
    return list(best)


def _scanned(
    table: Table, layout: Layout, ends: tuple[int, int], wanted: dict[str, int], context: Context
) -> Draft | None:
    """None if the table is small, or holds anything that needs the careful reader."""
    text = table.text
    width = len(layout.headings) or len(layout.sample[0].cells)
    if text is None or len(text) < _FAST_PATH_BYTES or max(*ends, *wanted.values()) >= width:
        return None
    if not (table.delimiter or " ").isascii() or _SUM_IN_LAST_LINE.search(text[-_LAST_LINE_BYTES:].rstrip()):
        return None
    from mincds.io.tables.scan import WHITE_SPACE, Shape, scan_pairs

    start = 0
    for _ in range(layout.sample[0].line - 1):
        start = text.index(b"\n", start) + 1
    if len(text) > 4 * context.limit("edges"):  # A row takes four bytes at the least.
        context.check("edges", text.count(b"\n", start))
    shape = Shape(ord(table.delimiter) if table.delimiter else WHITE_SPACE, width, *ends, allows_empty=False)
    scanned = scan_pairs(text, start, shape)
    if scanned is None or (layout.header is not None and layout.header.cell(ends[0]) in scanned[0]):
        return None
    draft = Draft(table.format, *scanned)
    keys = list(wanted)
    for first, second in zip(keys[::2], keys[1::2] + keys[-1:], strict=False):
        cells = scan_pairs(text, start, shape._replace(source=wanted[first], target=wanted[second], allows_empty=True))
        if cells is None:
            return None
        draft.link_attributes |= {first: Coded(cells[0], cells[1][:, 0]), second: Coded(cells[0], cells[1][:, 1])}
    return draft


def _row_by_row(table: Table, layout: Layout, ends: tuple[int, int], wanted: dict[str, int], context: Context) -> Draft:
    index_of: dict[str, int] = {}
    numbers = array("i")
    cells: dict[str, list[str]] = {key: [] for key in wanted}
    width = len(layout.headings) or max(max(ends) + 1, min(len(row.cells) for row in layout.sample))
    for row, following in pairwise(chain(table.rows_from(layout.sample[0].line), [None])):
        if row is None or row.cells == layout.headings:  # where files were joined
            continue
        if following is None and _holds_totals(row, ends, index_of):
            context.note(f"skipped the totals on line {row.line}")
            break
        for name in _checked_ends(row, ends, context):
            if name not in index_of:
                index_of[check_name(name, row.line, context)] = len(index_of)
            numbers.append(index_of[name])
        if len(row.cells) > width and context.columns is None:
            _check_extra_cells(row, width, table, layout, context)
        for key, place in wanted.items():
            cells[key].append(row.cell(place))
    draft = Draft(table.format, list(index_of), np.array(numbers, np.int32).reshape(-1, 2))
    draft.link_attributes = {key: coded(column) for key, column in cells.items()}
    return draft


def _checked_ends(row: Row, ends: tuple[int, int], context: Context) -> tuple[str, str]:
    first, second = row.cell(ends[0]), row.cell(ends[1])
    if not (first and second):
        found = f"only {quoted(check_name(first or second, row.line, context))}" if first or second else "none"
        raise context.error(f"a link needs two ends, but this row has {found}", row.line)
    return first, second


def _holds_totals(row: Row, ends: tuple[int, int], known: dict[str, int]) -> bool:
    """A word such as 'Total' and numbers, with no vertex among them; or numbers with no ends at all."""
    words = [cell for cell in row.cells if cell and not is_number(cell) and cell not in ("-", UNSAVED_FORMULA)]
    if not words:
        return bool(known) and not any(map(row.cell, ends))
    is_labelled = len(words) == 1 and plain_word(words[0]) in TOTALS and words[0] not in known
    return is_labelled and len(known) > 1


def _check_extra_cells(row: Row, width: int, table: Table, layout: Layout, context: Context) -> None:
    """Extra cells often mean that a name holds the delimiter, and then the ends would be wrong."""
    is_typed = table.format in ("xlsx", "frame")
    is_optional_column = layout.header is None and (
        table.delimiter or (len(row.cells) == 3 and is_number(row.cells[2]))
    )
    if not (is_typed or is_optional_column):
        raise context.error(
            f"this row has {counted(len(row.cells), 'cell')} where others have {width}. Put quotes round a name "
            f"that holds the separator, or name the ends with {option('columns')}",
            row.line,
        )
    context.note("some rows have more cells than others; those are ignored")


def _is_lone_text_link(row: Row, ends: Array) -> bool:
    return not any(map(is_integer, row.cells[:2])) and len(ends) > 1 and ends[1:].min() > ends[0].max()


def _has_snap_counts(table: Table, rows: int, context: Context) -> bool:
    for comment in table.comments:
        if counts := _SNAP_COUNTS.search(" ".join(comment.cells)):
            declared = int(counts[1])
            # SNAP counts an undirected edge once in some files and twice in others.
            if rows < declared and 2 * rows != declared:
                cause = f"{counted(declared, 'link')} declared here, but the file has {rows:,}; is it cut off?"
                raise context.error(cause, comment.line)
            return True
    return False
