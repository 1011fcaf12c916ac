"""`mincds info`."""

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from mincds.cli.files import check_outputs, inputs_of
from mincds.cli.options import OUTPUT, AsJson, GraphFile, Quiet, as_arguments, current_project
from mincds.cli.terminal import set_quiet, show, working
from mincds.model.reading import ReadOptions
from mincds.model.text import printable

if TYPE_CHECKING:
    from mincds.io.draft import Draft
    from mincds.model.graph import Graph


def info(
    graph_file: GraphFile,
    *,
    largest_component: Annotated[bool, Option("--largest-component", help="Only the largest component.")] = False,
    output: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the network as .csv, .graphml or .geojson. May repeat.",
            rich_help_panel=OUTPUT,
        ),
    ] = None,
    as_json: AsJson = False,
    quiet: Quiet = False,
    reading: ReadOptions,
) -> None:
    """Say how a file was understood, and what --where could choose by."""
    from mincds.io.read import read_and_describe
    from mincds.io.writers.networks import NETWORK_EXTENSIONS, write_network
    from mincds.terms.measures import own_chances

    set_quiet(quiet or not as_json)  # The notices are part of the text.
    check_outputs(output, NETWORK_EXTENSIONS, inputs_of(graph_file, reading))
    with working("reading", graph_file):
        graph, draft, values = read_and_describe(graph_file, reading, largest_component)
        facts: dict[str, Any] = _facts(graph) | {"node_values": values["node"], "link_values": values["link"]}
    own = own_chances(graph)
    facts["quality"] = own and own.how
    facts["command"] = None
    if draft.dialect or own:
        options = suggested(reading, graph, draft)
        more = ["--skip-unreachable"]
        if "quality" in options:
            more += ["--quality", "auto"]
        facts["command"] = shlex.join(["mincds", "solve", graph_file, *as_arguments(options), *more])
    if project := current_project.get():
        facts["command"] = shlex.join(["mincds", "solve", str(project.path)])
    set_quiet(quiet)
    for path in output or ():
        with working("writing", path):
            write_network(graph, draft, path)
    show(json.dumps(facts) if as_json else "\n".join(map(printable, _lines(facts))))


def suggested(reading: ReadOptions, graph: "Graph", draft: "Draft") -> dict[str, Any]:
    """The user's own options of reading, and the keywords that suit the file where they are silent."""
    from mincds.io.conditions import parse_conditions
    from mincds.io.ranging import rounded_up
    from mincds.model.geometry import connecting_radius
    from mincds.terms.measures import own_chances

    own = parse_conditions(reading.get("where"))
    taken = {"gateway" if one.subject == "gateway" else (one.subject, one.key) for one in own}
    added = [one for one in parse_conditions(draft.recipe) if not taken & {one.subject, (one.subject, one.key)}]
    options: dict[str, Any] = {**reading, "where": [one.text for one in own + added]}
    if draft.needs_radius and not options.keys() & {"radio", "radius"}:
        options["radius"] = f"{rounded_up(connecting_radius(draft.placement) or 1):g}"
    has_quality = own_chances(graph) is not None
    options |= {"skip_unreachable": True} if draft.dialect or has_quality else {}
    # With an area, a budget is for coverage and not for delivery.
    return options | ({"quality": "auto"} if has_quality and "area" not in options else {})


def _facts(graph: "Graph") -> dict[str, Any]:
    from mincds.model.geometry import Placement, connecting_radius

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

    radius = facts["connecting_radius"]
    unit = " m" if facts["positions"] == "geographic" else ""
    shown = facts | {
        "columns": ", ".join(f"{role} = {heading}" for role, heading in facts["columns"].items()),
        "connecting_radius": radius and f"{rounded_up(radius):,.10g}{unit}",
        **dict.fromkeys(("attributes", "node_values", "link_values", "notices", "command", "quality")),
    }
    words = {"vertices": "nodes", "edges": "links"}
    lines = [
        f"{words.get(key, key.replace('_', ' '))}: {value}" for key, value in shown.items() if value not in (None, "")
    ]
    for owner in ("node", "link"):
        if attributes := facts[f"{owner}_values"]:
            lines += [f"{owner} attributes:", *(f"  {key}: {values}" for key, values in attributes.items())]
    if facts["quality"]:
        lines.append(f"--quality auto takes {facts['quality']}")
    lines += [f"note: {notice}" for notice in facts["notices"]]
    return [*lines, "to plan it:", f"  {facts['command']}"] if facts["command"] else lines
