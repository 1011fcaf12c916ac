"""The network, with its backbone standing out."""

import math
import textwrap
from collections.abc import Hashable, Sequence
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes

from mincds.api import GraphLike, graph_from
from mincds.model.graph import Array, Graph, edge_array
from mincds.model.names import NameIndex
from mincds.model.options import Assignment
from mincds.model.result import Result
from mincds.model.summary import headline
from mincds.model.terms.request import terms_of
from mincds.model.text import counted
from mincds.plans.routing import Plan, plan_for
from mincds.plot import style
from mincds.plot.labels import write_names
from mincds.plot.layout import bulk_of, has_own_positions, points_for

_FEW_MARKS = 130
_MOST_LEGEND_COLUMNS = 5
_MOST_VECTOR_ITEMS = 20_000  # More are drawn as pixels, or an SVG would be too heavy to open.
_MOST_FAINT_LINKS = 150_000  # More would only be a grey wash.
_FULL_SIZE_VERTICES = 60  # Marks shrink with the root of the number of vertices beyond this.
_SEGMENTS_PER_LINE = 10_000  # Agg gives up on much longer paths.


def network(
    graph: GraphLike,
    result: Result,
    ax: Axes | None = None,
    *,
    root: Hashable = None,
    seed: int = 0,
    assign: Assignment | None = None,
) -> Axes:
    """Draws the graph at its own positions, or else in a layout that depends only on `seed`.

    `root` and `assign` are as in `routes`. Without `ax`, it opens a new figure.

    >>> import mincds, matplotlib.figure
    >>> path = [(1, 2), (2, 3)]
    >>> network(path, mincds.solve(path), matplotlib.figure.Figure().add_subplot()).get_title("left")
    '1 relay serves all 3 nodes; optimal'
    """
    graph = terms_of(graph_from(graph), {"largest_component": result.largest_component}).graph
    plan = plan_for(graph, result, root, assign) if result.feasible else None
    return draw_network(style.axes_or_new(ax), graph, result, plan, *points_for(graph, seed))


def draw_network(ax: Axes, graph: Graph, result: Result, plan: Plan | None, points: Array, made_up: Array) -> Axes:
    """Draws a result with its nodes at these points."""
    in_frame = bulk_of(points) if has_own_positions(graph) else np.ones(graph.vertices, bool)
    pen = _Pen(ax, points, max(0.05, min(1.0, math.sqrt(_FULL_SIZE_VERTICES / graph.vertices))))
    member = np.zeros(graph.vertices, bool) if plan is None else plan.member
    if graph.edges <= _MOST_FAINT_LINKS or plan is None:
        pen.lines(edge_array(graph)[:_MOST_FAINT_LINKS], style.FAINT, 0.9, "link")
    if plan is not None:
        _draw_routes(pen, plan)
    _mark_vertices(pen, NameIndex(graph.names), result, member)
    _frame(ax, graph, points, in_frame)
    _caption(ax, graph, result, made_up, in_frame, pen.scale)
    write_names(ax, graph, points, member, in_frame, result)
    return ax


class _Pen:
    def __init__(self, ax: Axes, points: Array, scale: float) -> None:
        self.ax, self.points, self.scale = ax, points, scale

    def lines(self, ends: Array, colour: str, width: float, label: str, linestyle: str = "-") -> None:
        """Many segments make one line with gaps, which draws far faster than a line for each."""
        look: dict[str, Any] = {"color": colour, "linewidth": width * self.scale**0.6, "linestyle": linestyle}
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
    served = np.flatnonzero(plan.is_served)
    pen.lines(np.column_stack([served, plan.server[served]]), style.SKY, 0.9, "link to its server")
    pen.lines(plan.spare_links, style.BLUE, 1.6, "spare link", linestyle=":")
    pen.lines(plan.tree_edges, style.BLUE, 2.6, "backbone tree")


def _mark_vertices(pen: _Pen, index: NameIndex, result: Result, member: Array) -> None:
    def mark(names: Sequence[Hashable] | None, shape: str, size: float, label: str, fill: str, edge: str) -> None:
        least_scale = 0.6 if len(names or ()) < _FEW_MARKS else 0  # A few stay visible on any graph.
        pen.marks(
            index.split(names or ())[0], shape, size, label, least_scale, markerfacecolor=fill, markeredgecolor=edge
        )

    unused, unreachable = index.split(result.optional)[0] & ~member, index.split(result.unreachable)[0]
    weak = index.split(point.name for point in result.weak_points)[0]
    pen.marks(unused, ".", 4, "unused candidate", markerfacecolor=style.GREY, markeredgecolor="none")
    pen.marks(
        ~(member | unused | unreachable), "o", 5.5, "other node", markerfacecolor="white", markeredgecolor=style.GREY
    )
    pen.marks(member, "o", 9, "relay", markerfacecolor=style.BLUE, markeredgecolor=style.BLUE)
    mark(result.required, "s", 11, "required", style.ORANGE, style.INK)
    mark(result.forbidden, "X", 10, "forbidden", style.VERMILION, "white")
    mark(result.unreachable, "v", 8, "unreachable", style.PURPLE, "white")
    mark(result.gateways, "^", 13, "gateway", style.GREEN, "white")
    ring = {"markerfacecolor": "none", "markeredgecolor": style.VERMILION, "markeredgewidth": 1.4 * pen.scale}
    pen.marks(weak, "o", 15, "single point of failure", **cast(Any, ring))
    mark(result.added, "P", 9, "added", style.YELLOW, style.INK)
    mark(result.removed, "D", 7, "removed", "white", style.INK)


def aspect_of(graph: Graph, points: Array) -> float:
    """The ratio of the axes. On a map, a degree of longitude is shorter than one of latitude."""
    is_map = graph.geographic and has_own_positions(graph)
    return 1 / max(math.cos(math.radians(np.median(points[:, 1]))), 0.1) if is_map else 1.0


def _frame(ax: Axes, graph: Graph, points: Array, in_frame: Array) -> None:
    ax.ignore_existing_data_limits = True
    ax.update_datalim(points[in_frame])
    ax.set_aspect(aspect_of(graph, points), adjustable="datalim")
    ax.margins(0.05)
    is_placed = has_own_positions(graph)
    ax.spines[:].set(color=style.FAINT, visible=is_placed)
    ax.ticklabel_format(useOffset=False)
    ax.tick_params(colors=style.GREY, labelsize=8)
    if not is_placed:
        ax.set(xticks=[], yticks=[])
    elif graph.geographic:
        ax.set_xlabel("longitude", color=style.GREY, fontsize=8)
        ax.set_ylabel("latitude", color=style.GREY, fontsize=8)


def _caption(ax: Axes, graph: Graph, result: Result, made_up: Array, in_frame: Array, scale: float) -> None:
    title = textwrap.fill(headline(result.to_dict()), 80, max_lines=3)
    details = f"Network of {counted(graph.vertices, 'node')} and {counted(graph.edges, 'link')}"
    details += f"; {made_up.sum():,} have no position and are placed by their links" * bool(made_up.any())
    details += f"; {(~in_frame).sum():,} far outside" * (not in_frame.all())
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
