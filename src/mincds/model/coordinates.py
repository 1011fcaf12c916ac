"""Recognises coordinates by the names of columns or attributes."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mincds.model.graph import Array

_UNITS = r"(?:m|km|cm|mm|ft|feet|meters?|metres?|deg|degrees?|dd|wgs84|n|e)"
_PLACE = r"(?:pos|position|loc|location|coord|coordinate|coords|gps|utm)"
_AXES = {
    "x": "x|easting|east",
    "y": "y|northing|north",
    "z": "z|alt|altitude|elevation|height",
    "latitude": "lat|latitude",
    "longitude": "lon|long|lng|longitude",
}
_PATTERNS = {axis: re.compile(f"{_PLACE}?(?:{names}){_PLACE}?{_UNITS}?") for axis, names in _AXES.items()}
_POINT_ATTRIBUTES = ("pos", "position")


class Placement(NamedTuple):
    positions: Array | None = None
    geographic: bool = False


def plain_word(heading: object) -> str:
    """A heading without letter case, punctuation or a unit in brackets: 'Node A (id)' gives 'nodea'."""
    return re.sub(r"[\W_]", "", re.sub(r"\(.*?\)|\[.*?\]", "", str(heading).casefold()))


def coordinate_columns(headings: Sequence[object]) -> dict[str, int]:
    """The places of x, y and perhaps z, or of longitude and latitude, in that order; empty if there are none."""
    places: dict[str, int] = {}
    for place, word in enumerate(map(plain_word, headings)):
        for axis, pattern in _PATTERNS.items():
            if pattern.fullmatch(word):
                places.setdefault(axis, place)
    for axes in (("longitude", "latitude"), ("x", "y", "z"), ("x", "y")):
        if all(axis in places for axis in axes):
            return {axis: places[axis] for axis in axes}
    return {}


def placement_from(attributes: Mapping[str, Sequence[Any]]) -> Placement:
    """The positions that a graph's vertex attributes hold, if any; NaN where a vertex has none."""
    keys = list(attributes)
    if columns := coordinate_columns(keys):
        points = np.column_stack([[_number(value) for value in attributes[keys[place]]] for place in columns.values()])
        return Placement(points, "latitude" in columns)
    for key in _POINT_ATTRIBUTES:
        if key in attributes:
            points = np.array([_point(value) for value in attributes[key]])
            return Placement(points) if np.isfinite(points).any() else Placement()
    return Placement()


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _point(value: Any) -> tuple[float, float]:
    is_pair = isinstance(value, list | tuple | np.ndarray) and len(value) >= 2
    return (_number(value[0]), _number(value[1])) if is_pair else (np.nan, np.nan)
