"""Tables with a row for each vertex: its name, and perhaps a position, a cost and whether it is required."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mincds.io.context import Context, Draft
from mincds.io.tables.layout import Layout
from mincds.io.tables.table import Row, Table, comma_error, doubtful_comma, to_number
from mincds.model.coordinates import Placement, plain_word
from mincds.model.graph import Array, NumberedNames
from mincds.model.text import counted, quoted

_YES = {"1", "1.0", "true", "yes", "y", "t", "x", "✓", "ja", "wahr", "oui", "vrai"}
_NO = {"", "0", "0.0", "false", "no", "n", "f", "-", "nein", "falsch", "non", "faux"}
FLAG_HEADINGS = {"required": "required", "require": "required", "forbidden": "forbidden", "forbid": "forbidden"}
_TOTALS = {"total", "totals", "total:", "grand total", "sum"}
_DEGREE_RANGES = {"latitude": 90, "longitude": 360}


def read_vertices(
    table: Table, layout: Layout, places: dict[str, int], may_lack_positions: bool, context: Context
) -> Draft:
    """A draft with no edges. `places` gives the columns of the id and of the axes, as far as there are any."""
    rows = [row for row in table.rows_from(layout.sample[0].line) if row.cells != layout.headings]
    if len(rows) > 2 and rows[-1].cell(places.get("id", 0)).casefold() in _TOTALS:
        context.notices.append(f"skipped the totals on line {rows.pop().line}")
    context.check("vertices", len(rows))
    _check_widths(rows, table, layout, context)
    names = _names(rows, places["id"], context) if "id" in places else NumberedNames(len(rows))
    draft = Draft("positions", names, np.zeros((0, 2), np.int32))
    draft.columns = {role: layout.heading(place) for role, place in places.items()}
    if axes := [role for role in ("longitude", "latitude", "x", "y", "z") if role in places]:
        points = [_coordinates(rows, axis, places[axis], may_lack_positions, table, context) for axis in axes]
        draft.placement = Placement(np.column_stack(points), "latitude" in axes)
    for place, heading in enumerate(layout.headings):
        if flag := FLAG_HEADINGS.get(plain_word(heading)):
            setattr(draft, flag, flags_in(rows, place, flag, context))
            draft.columns[flag] = heading
        elif heading and place not in places.values():
            draft.attributes[heading] = _values([row.cell(place) for row in rows], table)
    return draft


def _check_widths(rows: list[Row], table: Table, layout: Layout, context: Context) -> None:
    """A decimal comma in a comma-separated file, or a space in a name, shifts every cell after it."""
    width = len(layout.headings) or len(layout.sample[0].cells)
    for row in rows if table.format not in ("xlsx", "frame") else ():
        if len(row.cells) > width:
            cause = f"this row has {counted(len(row.cells), 'cell')} where the table has {width}"
            raise context.error(f"{cause}; put quotes round a cell that holds the separator", row.line)


def _names(rows: list[Row], place: int, context: Context) -> list[str]:
    line_of: dict[str, int] = {}
    for row in rows:
        if not (name := row.cell(place)):
            raise context.error("this row has no name", row.line)
        if line_of.setdefault(name, row.line) != row.line:
            raise context.error(f"{quoted(name)} is listed again, after line {line_of[name]}", row.line)
    return list(line_of)


def _coordinates(rows: list[Row], axis: str, place: int, may_be_empty: bool, table: Table, context: Context) -> Array:
    cells = [row.cell(place) for row in rows]
    if axis not in _DEGREE_RANGES and (doubtful := doubtful_comma(cells, table)) is not None:
        raise comma_error(cells[doubtful], rows[doubtful].line, context)
    values = np.array([to_number(cell.removesuffix("°")) for cell in cells])
    for index in np.flatnonzero(~(np.abs(values) <= _DEGREE_RANGES.get(axis, 1e150))).tolist():
        if cells[index] or not may_be_empty:
            fault = (
                "is missing"
                if not cells[index]
                else "is not a number"
                if math.isnan(values[index])
                else "is out of range"
            )
            raise context.error(f"the {axis} coordinate {fault}: {quoted(cells[index])}", rows[index].line)
    return values


def flags_in(rows: list[Row], place: int, flag: str, context: Context) -> Array:
    for row in rows:
        if row.cell(place).casefold() not in _YES | _NO:
            raise context.error(f"'{flag}' takes yes or no, not {quoted(row.cell(place))}", row.line)
    return np.array([row.cell(place).casefold() in _YES for row in rows])


def _values(cells: list[str], table: Table) -> Sequence[Any]:
    """Numbers where a cell is one beyond doubt. The rest stay text, which is an error only if used as a cost."""
    commas_are_clear = doubtful_comma(cells, table) is None
    values: list[Any] = []
    for cell in cells:
        is_code = len(cell) > 1 and cell.isdigit() and (cell[0] == "0" or len(cell) > 15)
        number = to_number(cell) if not is_code and (commas_are_clear or "," not in cell) else math.nan
        values.append((cell or None) if math.isnan(number) else number)
    return values
