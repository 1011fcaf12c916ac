"""Tables whose rows are shapes in well-known text, as Google My Maps and QGIS write them: points and lines together."""

import math
import re

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.readers.features import NOWHERE, Features, Point
from mincds.io.tables.table import Table
from mincds.io.tables.vertices import FLAG_HEADINGS, flags_in
from mincds.io.tables.vocabulary import end_columns
from mincds.model.text import quoted
from mincds.parsing.coordinates import is_geographic_system, plain_word
from mincds.parsing.units import to_number

_SHAPE = re.compile(r"(?:SRID=(\d+);)?\s*(?:MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)\s*Z?M?\s*[(E]", re.I)


def shape_column(table: Table, data: bytes) -> int | None:
    """The column of shapes, if the table holds others than points and is no plain list of links between names."""
    places = [place for row in table.sample[1:4] for place, cell in enumerate(row.cells) if _SHAPE.match(cell)]
    if not places or not re.search(rb"(?i)(LINESTRING|POLYGON)\s*Z?M?\s*\(", data):
        return None
    return None if end_columns(table.sample[0].cells) and not re.search(rb"(?i)POINT\s*Z?M?\s*\(", data) else places[0]


def read_shapes(table: Table, column: int, context: Context) -> Draft:
    """Reads points as sites, and lines as links."""
    features = Features("csv", context)
    header = table.sample[0]
    site_rows = []
    system = ""
    for row in table.rows_from(header.line + 1):
        values = {key: row.cell(place) or None for place, key in enumerate(header.cells) if place != column}
        shape = _SHAPE.match(cell := row.cell(column))
        parts = [list(map(_point, part.split(","))) for part in re.findall(r"\(([^()]+)\)", cell)]
        if cell and (not shape or math.isnan(sum(x + y for part in parts for x, y in part))):
            raise context.error(f"{quoted(cell)} is no shape in well-known text", row.line)
        kind, system = (shape[2].upper(), shape[1] or system) if shape else ("POINT", system)
        if kind == "POINT":
            features.add_site(parts[0][0] if parts else NOWHERE, values)
            site_rows.append(row)
        if kind == "LINESTRING":
            for part in parts:
                features.add_line(part, values)
        features.others += kind not in ("POINT", "LINESTRING")
    draft = features.draft(is_projected=not is_geographic_system(system))
    for place, heading in enumerate(header.cells):
        if site_rows and (role := FLAG_HEADINGS.get(plain_word(heading))):
            draft.add_role(role, flags_in(site_rows, place, role, context))
    return draft


def _point(text: str) -> Point:
    x, y, *_ = *map(to_number, text.split()), math.nan, math.nan
    return x, y
