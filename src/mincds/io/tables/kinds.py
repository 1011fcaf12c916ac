"""Decides what a table holds: links, positions or a matrix."""

from mincds.io.context import Context, Draft
from mincds.io.tables import counted_list
from mincds.io.tables.layout import find_layout
from mincds.io.tables.links import read_links
from mincds.io.tables.matrix import is_matrix, read_matrix
from mincds.io.tables.positions import read_positions, refuse_likely_positions
from mincds.io.tables.table import Table
from mincds.io.tables.vocabulary import end_columns
from mincds.model.coordinates import coordinate_columns


def read_table(table: Table, context: Context) -> Draft:
    kind_is_open = context.format in (None, "csv", "tsv", "xlsx") and context.columns is None
    if context.format == "matrix" or (kind_is_open and context.radius is None and is_matrix(table)):
        return read_matrix(table, context)
    layout = find_layout(table, context)
    has_ends = bool(end_columns(layout.headings))
    has_axes = kind_is_open and not has_ends and bool(coordinate_columns(layout.headings))
    if context.radius is not None or context.format == "positions" or has_axes:
        return read_positions(table, layout, context)
    if kind_is_open and not has_ends:
        refuse_likely_positions(layout, context)
    draft = read_links(table, layout, context)
    may_have_counts = kind_is_open and draft.format in ("edgelist", "tsv") and context.header is None
    if context.format == counted_list.FORMAT or (may_have_counts and layout.sample[0] is table.sample[0]):
        return counted_list.with_counts_line_settled(draft, table, context)
    return draft
