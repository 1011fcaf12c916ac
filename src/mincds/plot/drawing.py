"""The network, with its backbone standing out."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mincds.api import graph_from
from mincds.model.graph import Array, Graph, edge_array
from mincds.model.names import NameIndex
from mincds.model.result import Result, headline
from mincds.model.terms import terms_of
from mincds.model.text import counted
from mincds.plans.routing import Plan, plan_for, tree_edges
from mincds.plot import style
from mincds.plot.labels import write_names
from mincds.plot.layout import has_own_positions, points_for

_MOST_NAMES = 130
_MOST_LEGEND_COLUMNS = 5
_MOST_VECTOR_ITEMS = 20_000  # More are drawn as pixels, or an SVG would be too heavy to open.
_MOST_FAINT_LINKS = 150_000  # More would only be a grey wash.
_FULL_SIZE_VERTICES = 60  # Marks shrink with the root of the number of vertices beyond this.
_SEGMENTS_PER_LINE = 10_000  # Agg gives up on much longer paths.


def network(graph: Any, result: Result, ax: Axes | None = None, *, root: Any = None, seed: int = 0) -> Axes:
    """Draws the graph at its own positions, or else in a layout that depends only on `seed`."""
    graph = terms_of(graph_from(graph), largest_component=result.largest_component).graph
    return draw_network(style.axes_or_new(ax), graph, result, root, *points_for(graph, seed))


def draw_network(ax: Axes, graph: Graph, result: Result, root: Any, points: Array, made_up: int) -> Axes:
    pen = _Pen(ax, points, max(0.05, min(1.0, math.sqrt(_FULL_SIZE_VERTICES / graph.vertices))))
    member = np.zeros(graph.vertices, bool)
    if graph.edges <= _MOST_FAINT_LINKS or not result.feasible:
        pen.lines(edge_array(graph)[:_MOST_FAINT_LINKS], style.FAINT, 0.9, "link")
    if result.feasible:
        plan = plan_for(graph, result, root)
        member = plan.member
        _draw_routes(pen, plan)
    pen.marks(~member, "o", 5.5, "other vertex", markerfacecolor="white", markeredgecolor=style.GREY)
    pen.marks(member, "o", 9, "backbone", markerfacecolor=style.BLUE, markeredgecolor=style.BLUE)
    _mark_terms(pen, NameIndex(graph.names), result)
    _frame(ax, graph, points)
    _caption(ax, graph, result, made_up, pen.scale)
    if graph.vertices <= _MOST_NAMES:
        write_names(ax, graph, points, member)
    return ax


class _Pen:
    def __init__(self, ax: Axes, points: Array, scale: float) -> None:
        self.ax, self.points, self.scale = ax, points, scale

    def lines(self, ends: Array, colour: str, width: float, label: str) -> None:
        """Many segments make one line with gaps, which draws far faster than a line for each."""
        look: dict[str, Any] = {"color": colour, "linewidth": width * self.scale**0.6}
        for first in range(0, len(ends), _SEGMENTS_PER_LINE):
            segments = self.points[ends[first : first + _SEGMENTS_PER_LINE]]
            path = np.pad(segments, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
            self.ax.plot(*path.T, label=None if first else label, rasterized=len(ends) > _MOST_VECTOR_ITEMS, **look)

    def marks(self, mask: Array, shape: str, size: float, label: str, least_scale: float = 0, **look: Any) -> None:
        scale = max(self.scale, least_scale)
        look = {"markeredgewidth": scale, "rasterized": mask.sum() > _MOST_VECTOR_ITEMS} | look
        if mask.any():
            self.ax.plot(*self.points[mask].T, shape, markersize=size * scale, label=label, **look)


def _draw_routes(pen: _Pen, plan: Plan) -> None:
    served = np.flatnonzero(~plan.member)
    pen.lines(np.column_stack([served, plan.server[served]]), style.SKY, 0.9, "link to its server")
    pen.lines(tree_edges(plan), style.BLUE, 2.6, "backbone tree")


def _mark_terms(pen: _Pen, index: NameIndex, result: Result) -> None:
    for names, shape, size, label, colour in (
        (result.required, "s", 11, "required", style.ORANGE),
        (result.forbidden, "X", 10, "forbidden", style.VERMILION),
    ):
        least_scale = 0.6 if len(names) < _MOST_NAMES else 0  # A few stay visible on any graph.
        edge = style.INK if shape == "s" else "white"
        pen.marks(index.split(names)[0], shape, size, label, least_scale, markerfacecolor=colour, markeredgecolor=edge)


def aspect_of(graph: Graph, points: Array) -> float:
    """On a map, a degree of longitude is shorter than one of latitude."""
    is_map = graph.geographic and has_own_positions(graph)
    return 1 / max(math.cos(math.radians(points[:, 1].mean())), 0.1) if is_map else 1.0


def _frame(ax: Axes, graph: Graph, points: Array) -> None:
    ax.set_aspect(aspect_of(graph, points), adjustable="datalim")
    ax.margins(0.05)
    is_placed = has_own_positions(graph)
    ax.spines[:].set(color=style.FAINT, visible=is_placed)
    ax.tick_params(colors=style.GREY, labelsize=8)
    if not is_placed:
        ax.set(xticks=[], yticks=[])
    elif graph.geographic:
        ax.set_xlabel("longitude", color=style.GREY, fontsize=8)
        ax.set_ylabel("latitude", color=style.GREY, fontsize=8)


def _caption(ax: Axes, graph: Graph, result: Result, made_up: int, scale: float) -> None:
    title = textwrap.fill(f"Backbone of {headline(result)}" if result.feasible else headline(result), 80, max_lines=3)
    details = f"Network of {counted(graph.vertices, 'vertex')} and {counted(graph.edges, 'link')}"
    details += f"; {made_up:,} without a position are drawn among their neighbours" if made_up else ""
    ax.set_title(title, loc="left", fontsize=12, fontweight="bold", pad=20, parse_math=False)
    ax.annotate(details, (0, 1), (0, 6), "axes fraction", "offset points", fontsize=9, color=style.INK)
    below = -3.2 if graph.geographic else -1.8 if has_own_positions(graph) else 0
    entries = len(ax.get_legend_handles_labels()[0])
    columns = entries if entries <= _MOST_LEGEND_COLUMNS else math.ceil(entries / 2)
    legend = ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=-below, ncols=columns, frameon=False, fontsize=9
    )
    for line in legend.get_lines():  # The legend shows each mark at full size, however small it is drawn.
        line.set(
            linewidth=line.get_linewidth() / scale**0.6,
            markersize=min(line.get_markersize() / scale, 9),
            markeredgewidth=1,
        )
