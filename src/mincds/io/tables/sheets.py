"""Excel workbooks, whose cells come typed."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from mincds.errors import InputError, option
from mincds.io.context import Context
from mincds.io.tables.table import ERROR_CELLS, UNSAVED_FORMULA, Row, Table
from mincds.model.text import listed, printable, quoted


def cell_text(value: Any) -> str:
    """A whole number that was stored as a float is named without its '.0'."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value).strip()


def rows_of(records: Iterable[Iterable[Any]]) -> Iterator[Row]:
    """Typed records as rows of text."""
    for line, record in enumerate(records, 1):
        cells = [cell_text(value) for value in record]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (len(cells) == 1 and cells[0].startswith("#") and not re.match(f"#{ERROR_CELLS}", cells[0])):
            yield Row(line, cells)


def workbook_table(data: bytes, context: Context) -> Table:
    """The table on a workbook's first filled sheet, or on the one that is named."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            context.check("bytes", sum(entry.file_size for entry in archive.infolist()))
            sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"<(\w+:)?f[ >/]", sheet) for sheet in sheets)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            rows = _sheet_rows(data, has_formulas, context)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part provokes.
        raise context.error(f"the workbook is damaged ({printable(error)})") from None
    return Table("xlsx", lambda: iter(rows))


def _sheet_rows(data: bytes, has_formulas: bool, context: Context) -> list[Row]:
    import openpyxl

    workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    titles = [sheet.title for sheet in workbook.worksheets]
    if context.sheet is not None and context.sheet not in titles:
        raise context.error(f"there is no sheet {quoted(context.sheet)}; the sheets are: {listed(titles)}")
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
    shown = [sheet.title for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    wanted = shown if context.sheet is None else [context.sheet]
    for title in wanted:
        rows = list(rows_of(_values(workbook[title], formulas and formulas[title])))
        if any(len(row.cells) > 1 for row in rows):
            if len(titles) > 1 and context.sheet is None:
                context.notices.append(
                    f"read the sheet {quoted(title)} of: {listed(titles)} ({option('sheet')} names another)"
                )
            return rows
    raise context.error("the workbook is empty: no visible sheet holds a table")


def _values(sheet: Any, formulas: Any) -> Iterator[Iterable[Any]]:
    sheet.reset_dimensions()  # Some programs store a wrong size, and rows would go missing.
    if formulas is None:
        yield from sheet.iter_rows(values_only=True)
        return
    formulas.reset_dimensions()
    for cells, sources in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
        # A formula that gave empty text is stored with the type of text; one that never ran has the default type.
        yield [
            UNSAVED_FORMULA if source.data_type == "f" and cell.value is None and cell.data_type == "n" else cell.value
            for cell, source in zip(cells, sources, strict=True)
        ]
