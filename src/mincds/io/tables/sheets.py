"""Tables whose cells come typed: Excel workbooks and pandas frames."""

import io
import math
import warnings
import zipfile
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

from mincds.errors import InputError
from mincds.io.context import Context
from mincds.io.tables.table import Row, Table
from mincds.model.text import listed, printable, quoted


def cell_text(value: Any) -> str:
    """A whole number that was stored as a float is named without its '.0'."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value).strip()


def _rows(records: Iterable[Iterable[Any]]) -> Iterator[Row]:
    for line, record in enumerate(records, 1):
        cells = [cell_text(value) for value in record]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (len(cells) == 1 and cells[0].startswith("#")):
            yield Row(line, cells)


def workbook_table(data: bytes, context: Context) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            context.check("bytes", sum(entry.file_size for entry in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            rows = _sheet_rows(data, context)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part provokes.
        raise context.error(f"the workbook is damaged ({printable(error)})") from None
    return Table("xlsx", lambda: iter(rows))


def _sheet_rows(data: bytes, context: Context) -> list[Row]:
    import openpyxl

    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    titles = [sheet.title for sheet in workbook.worksheets]
    if context.sheet is not None and context.sheet not in titles:
        raise context.error(f"there is no sheet {quoted(context.sheet)}; the sheets are: {listed(titles)}")
    for title in titles if context.sheet is None else [context.sheet]:
        workbook[title].reset_dimensions()  # Some programs store a wrong size, and rows would go missing.
        rows = list(_rows(workbook[title].iter_rows(values_only=True)))
        if any(len(row.cells) > 1 for row in rows):
            if len(titles) > 1 and context.sheet is None:
                context.notices.append(f"read the sheet {quoted(title)} of: {listed(titles)} (--sheet names another)")
            return rows
    raise context.error("the workbook is empty: no sheet holds a table")


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") and hasattr(source, "itertuples")


def frame_table(frame: Any, context: Context) -> tuple[Table, dict[str, Hashable]]:
    """The table, and the frame's own value for each text, so that names come back as they were given."""
    has_header = list(frame.columns) != list(range(len(frame.columns)))
    if frame.index.name is not None or (has_header and list(frame.index) == list(frame.columns)):
        frame = frame.reset_index(allow_duplicates=True)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = list(_rows([list(frame.columns), *values] if has_header else values))
    if context.header is None:
        context.header = has_header
    originals = {cell_text(value): value for record in values for value in record if isinstance(value, Hashable)}
    return Table("frame", lambda: iter(rows)), originals
