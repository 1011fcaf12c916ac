"""`mincds info`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mincds.cli.options import AsJson, GraphFile, Quiet
from mincds.cli.terminal import set_quiet, show
from mincds.model.reading import ReadOptions
from mincds.model.text import printable

if TYPE_CHECKING:
    from mincds.model.graph import Graph


def info(
    graph_file: GraphFile,
    *,
    largest_component: Annotated[bool, Option("--largest-component", help="Only the largest component.")] = False,
    as_json: AsJson = False,
    quiet: Quiet = False,
    reading: ReadOptions,
) -> None:
    """Say how a file was understood, and what --where could choose by."""
    from mincds.io.read import read_and_describe
    from mincds.model.terms.request import terms_of

    set_quiet(quiet or not as_json)  # The notices are part of the text.
    graph, values = read_and_describe(graph_file, reading)
    facts = _facts(terms_of(graph, {"largest_component": True}).graph if largest_component else graph)
    facts |= {"node_values": values["node"], "link_values": values["link"]}
    show(json.dumps(facts) if as_json else "\n".join(map(printable, _lines(facts))))


def _facts(graph: "Graph") -> dict[str, Any]:
    from mincds.model.coordinates import Placement
    from mincds.model.geometry import connecting_radius

    placement = Placement(graph.positions, graph.geographic)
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
        "connecting_radius": None if graph.positions is None else connecting_radius(placement),
        "notices": list(graph.reading.notices),
    }


def _lines(facts: dict[str, Any]) -> list[str]:
    from mincds.io.ranging import rounded_up

    radius, unit = facts["connecting_radius"], " m" * (facts["positions"] == "geographic")
    shown = facts | {
        "columns": ", ".join(f"{role} = {heading}" for role, heading in facts["columns"].items()),
        "connecting_radius": radius and f"{rounded_up(radius):,.10g}{unit}",
        **dict.fromkeys(("attributes", "node_values", "link_values", "notices")),
    }
    lines = [f"{key.replace('_', ' ')}: {value}" for key, value in shown.items() if value not in (None, "")]
    for owner in ("node", "link"):
        lines += [f"{owner} attributes:"] * bool(facts[f"{owner}_values"])
        lines += [f"  {key}: {values}" for key, values in facts[f"{owner}_values"].items()]
    return lines + [f"note: {notice}" for notice in facts["notices"]]
