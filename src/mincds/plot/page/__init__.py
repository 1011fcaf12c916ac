"""The interactive map: one HTML file that holds Leaflet, the page's own script and the plan, and asks for nothing."""

import json
import re
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from mincds.io.writers.atomic import replacing
from mincds.model.graph import Array, Graph, edge_array
from mincds.model.names import NameIndex, distinct_texts, labels_of
from mincds.model.result import Result
from mincds.model.summary import labels_of_worst, summary_of
from mincds.model.text import printable
from mincds.plans.feasibility import likely_cause
from mincds.plans.routing import Plan
from mincds.plans.sites import ROLES, roles
from mincds.plot.layout import bulk_of, has_own_positions, points_for

MOST_NODES = 50_000  # Beyond this, the page holds the backbone alone.
_MOST_LINKS = 400_000  # Beyond this, it holds only those at a relay, which is all that a failure depends on.
_PAGE_UNITS = 200  # Positions that are not on the globe are scaled to this extent.
_SKIPPED_LINES = ("backbone:", "method:")  # of the summary; the map shows the one, and has no room for the other


def save_page(path: Path, graph: Graph, result: Result, plan: Plan | None, tiles: str | None) -> None:
    """Writes the map of a result."""
    own, leaflet = files(__name__), files("xstatic.pkg.leaflet") / "data"
    page = Template((own / "page.html").read_text("utf-8")).substitute(
        # Leaflet's style names images beside it, and its script a source map. Neither is used, or may be asked for.
        leaflet_style=re.sub(r"[\w-]+: *url\([^)]*\);?", "", (leaflet / "leaflet.css").read_text("utf-8")),
        leaflet_script=re.sub(r"//# sourceMappingURL.*", "", (leaflet / "leaflet.js").read_text("utf-8")),
        style=(own / "page.css").read_text("utf-8"),
        script="\n".join((own / name).read_text("utf-8") for name in ("network.js", "page.js")),
        # With no '<' in it, no name can end the element that holds it.
        plan=json.dumps(_content(graph, result, plan) | {"tiles": tiles}, separators=(",", ":")).replace(
            "<", "\\u003c"
        ),
    )
    with replacing(path) as stream:
        stream.write(page)


def _content(graph: Graph, result: Result, plan: Plan | None) -> dict[str, Any]:
    points, is_made_up = points_for(graph, result.seed, may_be_rough=True)
    is_shown = (
        plan.member if plan is not None and graph.vertices > MOST_NODES else np.arange(graph.vertices) < MOST_NODES
    )
    shown, number = np.flatnonzero(is_shown), np.append(np.where(is_shown, np.cumsum(is_shown) - 1, -1), -1)
    index, names, labels = NameIndex(graph.names), distinct_texts(graph.names), labels_of(graph)
    listed = {
        "added": result.added,
        "removed": result.removed,
        "forbidden": result.forbidden,
        "required": result.required,
    }
    listed["avoidable"] = [point.name for point in result.weak_points if point.avoidable]
    masks = {key: index.split(members or ())[0] for key, members in listed.items()} | {"madeUp": is_made_up}
    links, is_backbone_only = _links(graph, plan, is_shown), len(shown) < graph.vertices
    summary = summary_of(result.to_dict(), labels_of_worst(graph, result.weak_points), likely_cause(graph, result))
    return {
        "summary": [line for line in summary.split("\n") if not line.startswith(_SKIPPED_LINES)],
        "names": [printable(names[vertex]) for vertex in shown.tolist()],
        "labels": labels and [printable(labels[vertex] or "") for vertex in shown.tolist()],
        "roleNames": ROLES,
        "links": number[links].ravel().tolist(),
        "spareLinks": [] if plan is None else number[plan.spare_links].tolist(),
        "hasAllLinks": len(links) == graph.edges,
        "isBackboneOnly": is_backbone_only,
        **{key: np.flatnonzero(mask[shown]).tolist() for key, mask in masks.items()},
        **_placement(graph, points[shown]),
        **{key: column[shown].tolist() for key, column in _columns(graph, result, plan, number).items()},
    }


def _links(graph: Graph, plan: Plan | None, is_shown: Array) -> Array:
    links = edge_array(graph)
    links = links[is_shown[links].all(axis=1)]
    if len(links) <= _MOST_LINKS:
        return links
    return links[:_MOST_LINKS] if plan is None else links[plan.member[links].any(axis=1)]


def _placement(graph: Graph, points: Array) -> dict[str, Any]:
    is_placed, bulk = has_own_positions(graph), points[bulk_of(points)]
    is_map = is_placed and graph.geographic
    origin, unit = (0, 1.0) if is_map else (np.median(points, axis=0), (np.ptp(bulk, axis=0).max() or 1) / _PAGE_UNITS)
    north_first, corners = ((part - origin)[:, ::-1] / unit for part in (points, bulk))
    return {
        "kind": "map" if is_map else "plane" if is_placed else "layout",
        "unit": unit,
        "points": north_first.round(6 if is_map else 3).tolist(),
        "frame": [corners.min(axis=0).tolist(), corners.max(axis=0).tolist()],
        "outside": len(points) - len(bulk),
    }


def _columns(graph: Graph, result: Result, plan: Plan | None, number: Array) -> dict[str, Array]:
    if plan is None:
        nothing = np.zeros(graph.vertices, int)
        roles_without_a_plan = nothing + ROLES.index("unreachable")
        return {"role": roles_without_a_plan, "needs": nothing, "load": nothing, "cutsOff": nothing} | dict.fromkeys(
            ("next", "backup", "hops"), nothing - 1
        )
    return {
        "role": roles(plan, result),
        "needs": plan.scope.needs.astype(int),
        "load": plan.load,
        "cutsOff": plan.cuts_off,
        "next": number[plan.next_hop],
        "backup": number[plan.backup],
        "hops": plan.hops,
    }
