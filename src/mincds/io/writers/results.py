"""Writes a result in the form that the file's extension asks for."""

import csv
import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from mincds.api import graph_from
from mincds.errors import InputError
from mincds.io.escaping import list_line, spreadsheet_cell
from mincds.io.writers.atomic import check_writable, replacing
from mincds.io.writers.xml_graphs import gexf_lines, graphml_lines, vertex_columns
from mincds.model.graph import Graph
from mincds.model.result import Result
from mincds.model.text import listed, printable, quoted

if TYPE_CHECKING:
    from mincds.plans.routing import Plan

PACE_EXTENSIONS = (".sol", ".ds", ".pace")
LIST_EXTENSIONS = (".txt", ".list", ".lst", "")
_XML_WRITERS: dict[str, Callable[..., Iterable[str]]] = {".graphml": graphml_lines, ".gexf": gexf_lines}
ROUTE_EXTENSIONS = (".csv", *_XML_WRITERS)
_EXTENSIONS = (".json", *LIST_EXTENSIONS, *PACE_EXTENSIONS, *ROUTE_EXTENSIONS)


def check_output(path: Path, names: Iterable[Hashable] = ()) -> None:
    """Raises whatever writing a result on these vertices would."""
    check_writable(path)
    if path.suffix.lower() not in _EXTENSIONS:
        choices = listed([extension for extension in _EXTENSIONS if extension])
        raise InputError(f"cannot write {printable(path)}: the extension must be one of {choices}")
    for name in names if path.suffix.lower() in PACE_EXTENSIONS else ():
        if not str(name).isdigit():
            raise InputError(f"PACE's format holds vertex numbers, and {quoted(name)} is not one; write .txt or .json")


def write_result(result: Result, path: str | os.PathLike[str], graph: Any = None, *, root: Any = None) -> None:
    """Writes .json, a list (.txt), PACE's format (.sol), or, given the graph, .csv, .graphml or .gexf with routes.

    The file is replaced whole or not at all.
    """
    path = Path(path)
    extension, backbone = path.suffix.lower(), result.backbone
    check_output(path, backbone or ())
    if backbone is None and extension != ".json":
        raise InputError(f"cannot write {printable(path)}: the result has no backbone")
    if graph is None and extension in ROUTE_EXTENSIONS:
        raise InputError(f"writing {extension} needs the graph as well as the result")
    with replacing(path) as stream:
        if extension == ".json":
            stream.write(result.to_json() + "\n")
        elif extension in ROUTE_EXTENSIONS:
            _write_routes(stream, extension, graph_from(graph), result, root)
        else:
            stream.write(f"{result.size}\n" if extension in PACE_EXTENSIONS else "")
            stream.writelines(list_line(name) + "\n" for name in backbone or ())


def _write_routes(stream: IO[str], extension: str, graph: Graph, result: Result, root: Any) -> None:
    from mincds.plans.routing import plan_for

    plan = plan_for(graph, result, root)
    if extension in _XML_WRITERS:
        columns = vertex_columns(plan.graph) | _route_columns(plan, [str(name) for name in plan.graph.names])
        stream.writelines(_XML_WRITERS[extension](plan.graph, columns, plan.next_hop))
        return
    names = [spreadsheet_cell(name) for name in plan.graph.names]
    columns = {"vertex": names} | _route_columns(plan, names) | {"backbone": plan.member.astype(int).tolist()}
    # Excel reads UTF-8 only after a byte-order mark; other programs are spared it where it makes no difference.
    stream.write("" if all(map(str.isascii, names)) else "\ufeff")
    writer = csv.writer(stream)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))


def _route_columns(plan: "Plan", names: list[str]) -> dict[str, Sequence[Any]]:
    from mincds.plans.routing import loads_of

    return {
        "backbone": plan.member.tolist(),
        "served_by": [names[vertex] for vertex in plan.server.tolist()],
        "next_hop": [names[vertex] if vertex >= 0 else None for vertex in plan.next_hop.tolist()],
        "hops": plan.hops.tolist(),
        "load": loads_of(plan).tolist(),
    }
