"""`mincds info`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import mincds
from mincds.cli.options import AsJson, GraphFile, Quiet, Reading, keywords
from mincds.cli.terminal import set_quiet, show
from mincds.model.text import printable

if TYPE_CHECKING:
    from mincds.model.graph import Graph


def info(
    graph_file: GraphFile,
    *,
    largest_component: Annotated[bool, Option("--largest-component", help="Only the largest component.")] = False,
    as_json: AsJson = False,
    quiet: Quiet = False,
    reading: Reading,
) -> None:
    """Say how a file was understood."""
    from mincds.model.terms import terms_of

    set_quiet(quiet or not as_json)  # The notices are part of the text.
    graph = mincds.read_graph(graph_file, **keywords(reading))
    facts = _facts(terms_of(graph, largest_component=True).graph if largest_component else graph)
    show(json.dumps(facts) if as_json else "\n".join(map(printable, _lines(facts))))


def _facts(graph: "Graph") -> dict[str, Any]:
    return {
        "format": graph.reading.format,
        "encoding": graph.reading.encoding,
        "columns": dict(graph.reading.columns),
        "vertices": graph.vertices,
        "edges": graph.edges,
        "components": graph.components,
        "max_degree": int((graph.indptr[1:] - graph.indptr[:-1]).max(initial=0)),
        "attributes": list(graph.attributes),
        "positions": None if graph.positions is None else "geographic" if graph.geographic else "cartesian",
        "notices": list(graph.reading.notices),
    }


def _lines(facts: dict[str, Any]) -> list[str]:
    shown = facts | {
        "columns": ", ".join(f"{role} = {heading}" for role, heading in facts["columns"].items()),
        "attributes": ", ".join(facts["attributes"]),
        "notices": None,
    }
    lines = [f"{key.replace('_', ' ')}: {value}" for key, value in shown.items() if value not in (None, "")]
    return lines + [f"note: {notice}" for notice in facts["notices"]]
