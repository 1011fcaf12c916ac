"""The names of the vertices, as plain text."""

import numpy as np
from matplotlib.axes import Axes

from mincds.model.graph import Array, Graph, edge_array
from mincds.model.text import printable
from mincds.plot import style

_LONGEST_NAME = 24
_ANGLES = np.arange(8) * np.pi / 4 + np.pi / 4
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_REACH = 0.025  # of the picture's extent: about where the middle of a name lies
_LINK_SAMPLES = np.array([0.15, 0.3, 0.5, 0.7, 0.85])[:, None, None]


def write_names(ax: Axes, graph: Graph, points: Array, member: Array) -> None:
    """Each name goes to the side of its vertex where links, vertices and earlier names leave most room."""
    reach, ends = _REACH * (np.ptp(points, axis=0).max() or 1), points[edge_array(graph)]
    along_links = (ends[:, 0] * _LINK_SAMPLES + ends[:, 1] * (1 - _LINK_SAMPLES)).reshape(-1, 2)
    obstacles = np.concatenate([along_links, *[points] * 4])
    for vertex, name in enumerate(map(printable, graph.names)):
        spots = points[vertex] + reach * _DIRECTIONS
        crowding = np.exp(-2 * (((spots[:, None] - obstacles) / reach) ** 2).sum(axis=2)).sum(axis=1)
        side = int(np.argmin(crowding))
        obstacles = np.concatenate([obstacles, [spots[side]] * 8])
        across, up = np.rint(_DIRECTIONS[side]).astype(int)
        ax.annotate(
            name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…",
            points[vertex],
            _DIRECTIONS[side] * (6.5 if member[vertex] else 4.5),
            textcoords="offset points",
            horizontalalignment=("center", "left", "right")[across],
            verticalalignment=("center", "bottom", "top")[up],
            fontsize=8 if graph.vertices <= 70 else 6.5,
            color=style.INK if member[vertex] else "#666666",
            fontweight="bold" if member[vertex] else "normal",
            parse_math=False,
            usetex=False,
        )
