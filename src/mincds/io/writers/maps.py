"""Sites and the lines between them as GeoJSON (RFC 7946) or KML."""

import json
import math
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mincds.errors import InputError, option
from mincds.io.escaping import xml_text
from mincds.io.writers.rasters import coverage_kml
from mincds.io.writers.xml_graphs import Columns, Links
from mincds.model.graph import Graph, NodeMask, area_of
from mincds.model.names import distinct_texts, labels_of
from mincds.model.result import Result
from mincds.model.text import printable
from mincds.plans.routing import Plan
from mincds.plans.sites import (
    ROLES,
    known,
    link_lengths,
    link_measures,
    quality_column,
    roles,
    route_columns,
    survey_columns,
    term_columns,
)
from mincds.terms.terms import Terms

_Values = dict[str, Any]
_Point = list[float]
# Colours as KML has them, alpha, blue, green, red; and the size of the mark or the width of the line.
_STYLES = {
    "gateway": ("ff739e00", 1.3),
    "relay": ("ffb27200", 1.0),
    "weak": ("ff005ed5", 1.0),
    "served": ("ffffffff", 0.6),
    "candidate": ("998a8a8a", 0.5),
    "unreachable": ("ffa779cc", 0.9),
    "safe": ("ffb27200", 0.7),
    "exposed": ("ff009fe6", 0.9),
    "unserved": ("ff222222", 1.0),
    "optional": ("998a8a8a", 0.5),
    "new_gateway": ("ff005ed5", 1.6),
}
_LINE_STYLES = {
    "backbone": ("ffb27200", 4),
    "access": ("ffe9b456", 1.5),
    "link": ("ff8a8a8a", 1.5),
    "new_link": ("ff005ed5", 5),
}


def _points(graph: Graph) -> list[_Point | None]:
    assert graph.positions is not None
    points = graph.positions[:, :2].copy()
    points[:, 0] -= 360 * np.round(points[:, 0] / 360) * (np.abs(points[:, 0]) > 180)
    return [None if math.isnan(sum(point)) else point for point in points.tolist()]


class Layers(NamedTuple):
    """What a map holds. A feature's `role` chooses its style in KML, unless `style_of` knows better."""

    graph: Graph
    sites: Columns
    lines: Links
    style_of: Callable[[_Values], str] = lambda values: values["role"]
    relaying: tuple[Terms, NodeMask] | None = None  # who relays, for KML's shapes of an area's coverage

    def each_site(self) -> Iterator[tuple[_Values, _Point | None]]:
        """The values and the position of each site."""
        for point, *row in zip(_points(self.graph), *self.sites.values(), strict=True):
            yield dict(zip(self.sites, row, strict=True)), point

    def each_line(self) -> Iterator[tuple[_Values, _Point | None, _Point | None]]:
        """The values and the two ends of each line."""
        points = _points(self.graph)
        columns = self.lines.columns
        for (start, end), *row in zip(self.lines.ends.tolist(), *columns.values(), strict=True):
            yield dict(zip(columns, row, strict=True)), points[start], points[end]


def plan_layers(plan: Plan, result: Result) -> Layers:
    """A point for each site, and a line from each to its next hop."""
    names = distinct_texts(plan.graph.names)
    routed = np.flatnonzero(plan.next_hop >= 0)
    sites: dict[str, Any] = {"name": names, "role": [ROLES[role] for role in roles(plan, result).tolist()]}
    sites |= ({"label": labels} if (labels := labels_of(plan.graph)) else {}) | route_columns(plan, result, names)
    sites |= survey_columns(plan.graph) | term_columns(plan, result)
    ends = np.column_stack([routed, plan.next_hop[routed]])
    lines: Columns = {
        "role": np.where(plan.member[ends].all(axis=1), "backbone", "access").tolist(),
        "from": [names[node] for node in routed.tolist()],
        "to": [names[node] for node in ends[:, 1].tolist()],
        "length": known(link_lengths(plan)[routed]),
        **{key: known(values) for key, values in link_measures(plan.graph, ends).items()},
        **quality_column(plan.graph, ends),
    }
    return Layers(plan.graph, sites, Links(ends, lines), _plan_style, (plan.scope.terms, plan.member))


def _plan_style(values: _Values) -> str:
    return "weak" if values["role"] == "relay" and values["cuts_off"] else values["role"]


def check_is_on_earth(graph: Graph, path: Path) -> None:
    """Refuses a map of nodes that have no degrees."""
    if not graph.geographic:
        raise InputError(
            f"cannot write {printable(path)}: the nodes have no latitude and longitude; {option('nodes')} can add them"
        )


def _line_geometry(start: _Point, end: _Point) -> _Values:
    """A line across the date line is cut there, or maps would draw it round the world."""
    if abs(start[0] - end[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = 180.0 if start[0] > 0 else -180.0
    latitude = start[1] + (end[1] - start[1]) * (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    return {"type": "MultiLineString", "coordinates": [[start, [edge, latitude]], [[-edge, latitude], end]]}


def geojson_lines(layers: Layers) -> Iterator[str]:
    """The layers as GeoJSON. A site or a line without a position is kept, with no geometry."""
    features = chain(
        ((values, point and {"type": "Point", "coordinates": point}) for values, point in layers.each_site()),
        ((values, start and end and _line_geometry(start, end)) for values, start, end in layers.each_line()),
    )
    yield '{"type": "FeatureCollection", "features": [\n'
    for number, (values, geometry) in enumerate(features):
        yield (",\n" if number else "") + json.dumps({"type": "Feature", "properties": values, "geometry": geometry})
    yield "\n]}\n"


def kml_lines(layers: Layers) -> Iterator[str]:
    """The layers as KML."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    for role, (colour, size) in (_STYLES | _LINE_STYLES).items():
        label = f"<LabelStyle><scale>{0.8 * (size >= 1)}</scale></LabelStyle>"
        line = f"<LineStyle><color>{colour}</color><width>{size}</width></LineStyle>"
        icon = f"<IconStyle><color>{colour}</color><scale>{size}</scale></IconStyle>{label}"
        yield f'<Style id="{role}">{line if role in _LINE_STYLES else icon}</Style>\n'
    yield "<Folder><name>sites</name>\n"
    for values, point in layers.each_site():
        name = values.pop("name")  # Programs trim a placemark's name, so `vertex` has it exactly.
        yield _placemark(name, layers.style_of(values), {"vertex": name} | values, "Point", [point])
    yield "</Folder>\n<Folder><name>routes</name>\n"
    for values, start, end in layers.each_line():
        yield _placemark(f"{values['from']} to {values['to']}", values["role"], values, "LineString", [start, end])
    yield "</Folder>\n"
    if layers.relaying and area_of(layers.graph):
        yield from coverage_kml(*layers.relaying)
    yield "</Document></kml>\n"


def _placemark(name: str, style: str, values: _Values, shape: str, points: list[_Point | None]) -> str:
    data = "".join(
        f'<Data name="{key}"><value>{str(value).lower() if isinstance(value, bool) else xml_text(value)}</value></Data>'
        for key, value in values.items()
        if value is not None
    )
    coordinates = " ".join(f"{point[0]:.8f},{point[1]:.8f}" for point in points if point)
    follows_ground = "<tessellate>1</tessellate>" if shape == "LineString" else ""
    geometry = f"<{shape}>{follows_ground}<coordinates>{coordinates}</coordinates></{shape}>" if all(points) else ""
    label = f"<name>{xml_text(name)}</name><styleUrl>#{style}</styleUrl>"
    return f"<Placemark>{label}<ExtendedData>{data}</ExtendedData>{geometry}</Placemark>\n"
