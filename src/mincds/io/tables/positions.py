"""Tables of positions: two vertices are linked when they are within the radius of each other."""

from mincds.io.context import Context, Draft
from mincds.io.tables.layout import Layout, named_columns
from mincds.io.tables.table import Table, is_integer, is_number
from mincds.io.tables.vertices import FLAG_HEADINGS, read_vertices
from mincds.io.tables.vocabulary import end_columns, identifier_column
from mincds.model.coordinates import coordinate_columns, plain_word
from mincds.model.geometry import pairs_within
from mincds.model.text import listed

_AXES = ({"x", "y"}, {"x", "y", "z"}, {"latitude", "longitude"})
_NOT_NAMES = ("cost", "weight", "price", "z", "alt", "altitude", "elevation", "height", *FLAG_HEADINGS)


def read_positions(table: Table, layout: Layout, context: Context) -> Draft:
    if context.radius is None:
        raise context.error("this is a table of positions; --radius says how far a link reaches")
    places = named_columns(layout, context) or coordinate_columns(layout.headings) or _unnamed_axes(layout, context)
    if places.keys() - {"id"} not in _AXES:
        raise context.error("with --radius, --columns must name x and y, or lat and lon")
    if "id" not in places and (identifier := _identifier(layout, places)) is not None:
        places = {"id": identifier} | places
    draft = read_vertices(table, layout, places, False, context)
    draft.ends = pairs_within(draft.placement, context.radius, lambda edges: context.check("edges", edges))
    if len(draft.ends) == 0 and len(draft.names) > 1:
        unit = "metres" if draft.placement.geographic else "the unit of the coordinates"
        context.notices.append(f"no two positions are within the radius, which is in {unit}")
    return draft


def _identifier(layout: Layout, places: dict[str, int]) -> int | None:
    known = identifier_column(layout.headings)
    if known is not None and known not in places.values():
        return known
    for place in range(layout.width):
        cells = layout.column(place)
        is_free = place not in places.values() and plain_word(layout.heading(place)) not in _NOT_NAMES
        if is_free and all(cells) and len(set(cells)) == len(cells) and (place == 0 or not any(map(is_number, cells))):
            return place
    return None


def _unnamed_axes(layout: Layout, context: Context) -> dict[str, int]:
    if end_columns(layout.headings):
        raise context.error("--radius is for positions, but this is a table of links", layout.sample[0].line)
    # One bad cell must not hide an axis: it is reported with its line when the column is read.
    numeric = [
        place for place in range(layout.width) if 2 * sum(map(is_number, layout.column(place))) >= len(layout.sample)
    ]
    if len(numeric) > 2 and numeric[0] == 0 and _are_identifiers(layout.column(0), len(numeric)):
        numeric = numeric[1:]
    elif len(numeric) == 3 and numeric[0] == 0 and _are_distinct_integers(layout.column(0)):
        raise context.error("is column 1 an id or x? Say which with --columns id=1,x=2,y=3 or --columns x=1,y=2,z=3")
    if len(numeric) not in (2, 3):
        raise context.error("which columns hold the positions? Name them, as in --columns id=1,x=2,y=3")
    places = dict(zip("xyz", numeric, strict=False))
    taken = listed([f"{layout.heading(place)} for {axis}" for axis, place in places.items()])
    context.notices.append(f"took {taken} (--columns names others, or lat and lon)")
    return places


def _are_distinct_integers(cells: list[str]) -> bool:
    return all(is_integer(cell) and len(cell) < 30 for cell in cells) and len(set(cells)) == len(cells)


def _are_identifiers(cells: list[str], numeric_columns: int) -> bool:
    """Distinct integers that are nearly consecutive, or that leave three axes anyway."""
    if not _are_distinct_integers(cells):
        return False
    numbers = list(map(int, cells))
    return numeric_columns > 3 or max(numbers) - min(numbers) < 1.5 * len(numbers)


def refuse_likely_positions(layout: Layout, context: Context) -> None:
    """For a table that is about to be read as links only because it has no radius and no known headings."""
    first, second = layout.column(0), layout.column(1)
    has_two_axes = layout.width > 2 and all(map(is_number, second + layout.column(2)))
    is_pair_of_axes = all(map(is_number, first + second)) and not all(map(is_integer, first + second))
    is_list_of_points = has_two_axes and len(set(first)) == len(first) > 1
    if not (is_pair_of_axes or is_list_of_points):
        return
    # The second ends of links are mostly first ends too, or are a few hubs. Coordinates are neither.
    strangers = set(second) - set(first)
    has_fractions = any("." in cell or "," in cell for cell in second + (first if is_pair_of_axes else []))
    has_other_kind = not any(map(is_number, first)) and has_two_axes
    are_strangers = len(strangers) * 2 > len(set(second)) and (has_fractions or len(strangers) > 2)
    are_numbered_points = has_fractions and is_list_of_points and all(map(is_integer, first))
    if has_other_kind or are_strangers or are_numbered_points:
        raise context.error(
            "these rows look like positions: pass --radius, or --format edgelist if they are links",
            layout.sample[0].line,
        )
    if has_fractions or is_list_of_points:
        context.notices.append("took the rows for links; if they are positions, pass --radius")
