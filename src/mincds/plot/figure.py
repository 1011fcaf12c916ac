"""The picture that `--plot` writes: the network, and beside it how the run went."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from mincds.errors import LimitError
from mincds.model.graph import Graph
from mincds.model.result import Result
from mincds.model.text import notices
from mincds.plans.routing import Plan, plan_for
from mincds.plot import charts, style
from mincds.plot.drawing import aspect_of, draw_network
from mincds.plot.layout import bulk_of, check_layout, points_for
from mincds.plot.page import save_page

_NETWORK_WIDTH, _CHART_WIDTH, _CAPTIONS_HEIGHT = 9.0, 3.4, 1.6  # inches


def check_drawable(graph: Graph, method: str) -> None:
    """Says before the solve if the network cannot be drawn, and refuses if then nothing could."""
    try:
        check_layout(graph)
    except LimitError as error:
        if method == "greedy":
            raise
        notices.warning(f"{error}. The picture will show only how the run went")


def save_picture(path: Path, graph: Graph, result: Result, plan: Plan | None = None, tiles: str | None = None) -> None:
    """Writes a picture or a map of a result."""
    plan = plan or (plan_for(graph, result) if result.feasible else None)
    if path.suffix.lower() == ".html":
        save_page(path, graph, result, plan, tiles)
        return
    chart = charts.front if result.front else charts.history if result.method != "greedy" and result.history else None
    try:
        points, made_up = points_for(graph, result.seed)
    except LimitError:
        if chart is None:
            raise
        figure = Figure((7, 4.5), layout="constrained")
        chart(result, figure.add_subplot())
    else:
        width, height = np.ptp(points[bulk_of(points)], axis=0)
        shape = float(np.clip(height * aspect_of(graph, points) / width, 0.35, 0.85)) if width else 0.6
        size = (_NETWORK_WIDTH + _CHART_WIDTH * bool(chart), _NETWORK_WIDTH * shape + _CAPTIONS_HEIGHT)
        figure = Figure(size, layout="constrained")
        panels = figure.add_gridspec(1, 2, width_ratios=[_NETWORK_WIDTH, _CHART_WIDTH - 0.5], wspace=0.04)
        draw_network(figure.add_subplot(panels[0] if chart else panels[:]), graph, result, plan, points, made_up)
        if chart is not None:
            chart(result, figure.add_subplot(panels[1], box_aspect=1, anchor="N"))
    style.save(figure, path)
