"""KML, as Google Earth writes it. A KMZ is a zip of it, and is unwrapped like any other."""

import math
import re
from typing import Any

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.readers.features import NOWHERE, Features, Point
from mincds.io.source.xml import Element, XmlReader
from mincds.io.tables.vocabulary import end_columns
from mincds.model.text import quoted

_SPACED_COMMA = re.compile(r" ?, ?")


def read_kml(data: bytes, context: Context) -> Draft:
    """Reads the placemarks of KML."""
    reader = _Reader(context)
    reader.parse(data)
    return reader.features.draft()


class _Reader(XmlReader):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.features = Features("kml", context)
        self.folders: list[str] = []
        self.values: dict[str, Any] = {}
        self.shapes: list[tuple[str, list[Point]]] = []

    def opened(self, element: Element) -> None:
        if element.tag == "Folder":
            self.folders.append("")
        elif element.tag == "Placemark":
            self.values, self.shapes = {"folder": self.folders[-1]} if any(self.folders[-1:]) else {}, []
        elif element.tag == "NetworkLink":
            self.context.note("a NetworkLink is never followed; save its content into the file")
        elif element.tag in ("Track", "Model"):
            self.shapes.append((element.tag, []))

    def closed(self, element: Element, text: str) -> None:
        tag, parent = element.tag, self.path[-1] if self.path else element
        if tag == "Folder":
            self.folders.pop()
        elif tag == "Placemark":
            self._add_placemark()
        elif tag == "name" and parent.tag == "Folder":
            self.folders[-1] = text.strip()
        elif tag in ("name", "description") and parent.tag == "Placemark":
            self.values[tag] = text.strip()
        elif tag == "SimpleData" or (tag == "value" and parent.tag == "Data"):
            self.values[(element if tag == "SimpleData" else parent).attributes.get("name", "")] = text or None
        elif tag == "coordinates":
            self.shapes.append(
                (parent.tag, [self._point(one) for one in _SPACED_COMMA.sub(",", " ".join(text.split())).split()])
            )

    def _point(self, text: str) -> Point:
        try:
            longitude, latitude, *_ = map(float, text.split(",", 2))
        except ValueError:
            longitude = latitude = math.nan
        if not math.isfinite(longitude * latitude * 1e8):
            raise self.context.error(f"expected 'longitude,latitude', found {quoted(text)}", self.line)
        return longitude, latitude

    def _add_placemark(self) -> None:
        values = self.values
        for kind, points in self.shapes or [("LineString" if end_columns(list(values)) else "Point", [])]:
            if kind == "Point":
                self.features.add_site(points[0] if points else NOWHERE, values)
            elif kind == "LineString":
                self.features.add_line(points, values)
            else:
                self.features.others += 1
        self.values, self.shapes = {}, []
