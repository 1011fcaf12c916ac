"""GeoJSON (RFC 7946), and its older form, in which `crs` may name a projection."""

from typing import Any

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.readers.features import NOWHERE, Features, Point
from mincds.io.readers.json_lists import flattened
from mincds.io.tables.vocabulary import end_columns
from mincds.parsing.coordinates import is_geographic_system
from mincds.parsing.units import to_number

_FARTHEST = 1e150


def is_geojson(document: Any) -> bool:
    """Whether parsed JSON is GeoJSON."""
    first = document[0] if isinstance(document, list) and document else document
    return isinstance(first, dict) and first.get("type") in (
        "FeatureCollection",
        "Feature",
        "MultiPoint",
        "GeometryCollection",
    )


def read_features(document: Any, context: Context) -> Draft:
    """Reads parsed GeoJSON."""
    features = Features("geojson", context)
    top = document if isinstance(document, dict) else {}
    items = top.get("features", [top]) if top else document
    if not isinstance(items, list):
        raise context.error("'features' must be a list")
    for number, item in enumerate(items):
        try:
            _add_feature(
                features, item if "coordinates" not in item and "geometries" not in item else {"geometry": item}
            )
        except (TypeError, KeyError, AttributeError, IndexError, OverflowError):
            raise context.error(f"feature {number + 1} has no valid geometry or properties") from None
        items[number] = None  # Its memory is needed for the graph.
    return features.draft(_is_projected(top.get("crs")))


def _is_projected(crs: Any) -> bool:
    system = flattened(crs) if isinstance(crs, dict) else {"name": crs}
    return crs is not None and not is_geographic_system(str(system.get("name", system.get("code"))))


def _add_feature(features: Features, feature: dict[str, Any]) -> None:
    values = flattened(feature.get("properties") or {})
    if feature.get("id") is not None:
        values.setdefault("feature_id", feature["id"])
    if feature["geometry"] is not None:
        _add_geometry(features, feature["geometry"], values)
    elif end_columns(list(values)):
        features.add_line([], values)
    elif "title" in values and values.get("class", "Marker") != "Marker":  # CalTopo lists its folders and layers.
        features.others += 1
    else:
        features.add_site(NOWHERE, values)


def _add_geometry(features: Features, geometry: dict[str, Any], values: dict[str, Any]) -> None:
    kind = geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            _add_geometry(features, part, values)
    elif kind in ("Point", "MultiPoint"):
        positions = [geometry["coordinates"]] if kind == "Point" else geometry["coordinates"]
        for position in positions:
            features.add_site(_point(position) if position else NOWHERE, values)
    elif kind in ("LineString", "MultiLineString"):
        parts = [geometry["coordinates"]] if kind == "LineString" else geometry["coordinates"]
        is_cut_at_date_line = len(parts) == 2 and abs(parts[0][-1][0]) == 180
        if is_cut_at_date_line:
            parts = [parts[0] + parts[1]]
        for part in parts:
            features.add_line(list(map(_point, part)), values)
    else:
        features.others += 1


def _point(position: list[Any]) -> Point:
    """Some exports quote their numbers."""
    x, y = (to_number(value) if isinstance(value, str) else value + 0.0 for value in (position[0], position[1]))
    if not (isinstance(position, list) and abs(x) < _FARTHEST and abs(y) < _FARTHEST):
        raise OverflowError
    return x, y
