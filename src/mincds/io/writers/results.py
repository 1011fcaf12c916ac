"""Writes a result in the form that the file's extension asks for. A form is one row of a table."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mincds.errors import InputError
from mincds.io.escaping import csv_lines, list_line
from mincds.io.writers.atomic import check_writable, replacing
from mincds.io.writers.maps import check_is_on_earth, geojson_lines, kml_lines, plan_layers
from mincds.io.writers.rasters import RASTER_EXTENSIONS, check_has_ground, write_raster
from mincds.io.writers.xml_graphs import gexf_lines, graphml_lines, routed_links, vertex_columns
from mincds.model.graph import Graph
from mincds.model.names import distinct_texts, labels_of
from mincds.model.result import Result
from mincds.model.text import printable, quoted
from mincds.plans.routing import Plan
from mincds.plans.sites import (
    ROLES,
    known,
    link_lengths,
    link_measures,
    position_columns,
    roles,
    route_columns,
    survey_columns,
    term_columns,
)

PACE_EXTENSIONS = (".sol", ".ds", ".pace")
LIST_EXTENSIONS = (".txt", ".list", ".lst", "")
_MAP_EXTENSIONS = (".geojson", ".kml")


def _csv_lines(plan: Plan, result: Result) -> Iterator[str]:
    graph = plan.graph
    names = distinct_texts(plan.graph.names)
    columns: dict[str, Any] = {"vertex": names} | route_columns(plan, result, names)
    forwards = columns.pop("forwards")
    columns["backbone"] = plan.member.astype(int).tolist()
    if graph.positions is not None:
        columns |= position_columns(graph)
        columns["link_length"] = [length and float(f"{length:.7g}") for length in known(link_lengths(plan))]
    columns["label"] = labels_of(graph) or [None] * graph.vertices
    columns |= {"role": [ROLES[role] for role in roles(plan, result).tolist()], "forwards": forwards}
    routed = np.flatnonzero(plan.next_hop >= 0)
    for key, values in link_measures(graph, np.column_stack([routed, plan.next_hop[routed]])).items():
        columns[f"link_{key}"] = list(
            map(dict(zip(routed.tolist(), known(values), strict=True)).get, range(graph.vertices))
        )
    return csv_lines(columns | survey_columns(graph) | term_columns(plan, result))


def _xml(lines: Callable[..., Iterable[str]]) -> Callable[[Plan, Result], Iterable[str]]:
    def with_routes(plan: Plan, result: Result) -> Iterable[str]:
        columns = vertex_columns(plan.graph) | route_columns(plan, result, distinct_texts(plan.graph.names))
        return lines(plan.graph, columns | term_columns(plan, result), routed_links(plan.graph, plan.next_hop))

    return with_routes


_WITH_ROUTES: dict[str, Callable[[Plan, Result], Iterable[str]]] = {
    ".csv": _csv_lines,
    ".graphml": _xml(graphml_lines),
    ".gexf": _xml(gexf_lines),
    ".geojson": lambda plan, result: geojson_lines(plan_layers(plan, result)),
    ".kml": lambda plan, result: kml_lines(plan_layers(plan, result)),
}
_EXTENSIONS = (".json", *LIST_EXTENSIONS, *PACE_EXTENSIONS, *_WITH_ROUTES, *RASTER_EXTENSIONS)


def check_output(path: Path, graph: Graph | None = None) -> None:
    """Raises whatever writing a result on this graph would."""
    check_writable(path, _EXTENSIONS)
    if graph is not None:
        _check_names(path, graph.names)
        if path.suffix.lower() in _MAP_EXTENSIONS:
            check_is_on_earth(graph, path)
        if path.suffix.lower() in RASTER_EXTENSIONS:
            check_has_ground(graph, path)


def _check_names(path: Path, names: Iterable[Hashable]) -> None:
    if path.suffix.lower() in PACE_EXTENSIONS:
        for name in names:
            if not str(name).isdigit():
                raise InputError(
                    f"PACE's format holds node numbers, and {quoted(name)} is not one; write .txt or .json"
                )


def write_file(result: Result, path: Path, graph: Graph | None, plan: Callable[[Graph], Plan]) -> None:
    """Writes a result. `plan` is called only if the form holds routes."""
    extension = path.suffix.lower()
    check_output(path, graph if extension in (*_MAP_EXTENSIONS, *RASTER_EXTENSIONS) else None)
    if result.backbone is None and extension != ".json":
        raise InputError(f"cannot write {printable(path)}: the result has no backbone")
    if extension in RASTER_EXTENSIONS and graph is not None:
        routed = plan(graph)
        write_raster(routed.scope.terms, routed.member, path)
        return
    lines: Iterable[str]
    if extension == ".json":
        lines = [result.to_json() + "\n"]
    elif extension not in (*_WITH_ROUTES, *RASTER_EXTENSIONS):
        lines = _list_lines(result.backbone or [], path, graph)
    elif graph is not None:
        lines = _WITH_ROUTES[extension](plan(graph), result)
    else:
        raise InputError(f"writing {extension} needs the graph as well as the result")
    with replacing(path) as stream:
        stream.writelines(lines)


def _list_lines(backbone: list[Hashable], path: Path, graph: Graph | None) -> list[str]:
    names = backbone if graph is None or all(isinstance(name, str) for name in backbone) else graph.names
    text_of = dict(zip(names, distinct_texts(names), strict=True))
    texts = [text_of.get(name, name) for name in backbone]
    _check_names(path, texts)
    lines = [list_line(text) + "\n" for text in texts]
    return [f"{len(texts)}\n", *lines] if path.suffix.lower() in PACE_EXTENSIONS else lines
