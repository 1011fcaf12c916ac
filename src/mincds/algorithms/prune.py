"""Drops members from a backbone until no single one can leave.

One pass is enough. A member that alone covers a client always will. A cut vertex stays one until a whole side has
gone, and then it alone dominates the last vertex that left that side.
"""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.compiled import helper, kernel
from mincds.algorithms.lists import Lists, count_items, row
from mincds.algorithms.pieces import Flood, drain, flood_without, new_flood
from mincds.algorithms.traversal import cut_vertices
from mincds.graph import Array


class _Backbone(NamedTuple):
    links: Lists
    covers: Lists
    member: Array
    cover_count: Array


def pruned(links: Lists, covers: Lists, clients: int, chosen: Array, cost: Array, fixed: Array) -> Array:
    """A minimal backbone within `chosen`. The dearest members are tried first, and of equals those that cover least."""
    backbone = _Backbone(links, covers, chosen.copy(), count_items(covers, chosen, clients))
    candidates = np.flatnonzero(chosen & ~fixed)
    flood = None
    while len(candidates := candidates[_spare(backbone, candidates)]):
        # Floods that end in a "no" can be long, so the cut vertices are found afresh whenever they have cost as much.
        candidates = candidates[~cut_vertices(links, backbone.member)[candidates]]
        if flood is None:
            flood = new_flood(len(chosen))
            covered = covers.starts[candidates + 1] - covers.starts[candidates]
            candidates = candidates[np.lexsort((covered, -cost[candidates]))]
        candidates = candidates[_drop_in_turn(backbone, candidates, flood) :]
    return backbone.member


def _spare(backbone: _Backbone, candidates: Array) -> Array:
    is_spare = np.empty(len(candidates), bool)
    _mark_spare(backbone, candidates, is_spare)
    return is_spare


@kernel
def _mark_spare(backbone: _Backbone, candidates: Array, is_spare: Array) -> None:
    for place, vertex in enumerate(candidates):
        is_spare[place] = _covers_nothing_alone(backbone, vertex)


@helper
def _covers_nothing_alone(backbone: _Backbone, vertex: int) -> bool:
    for client in row(backbone.covers, vertex):  # noqa: SIM110 - Numba has no generators
        if backbone.cover_count[client] == 1:
            return False
    return True


@kernel
def _drop_in_turn(backbone: _Backbone, candidates: Array, flood: Flood) -> int:
    """Returns how many candidates it has dealt with."""
    wasted = 0
    for place, vertex in enumerate(candidates):
        if wasted > len(backbone.member):
            return place
        if not _covers_nothing_alone(backbone, vertex):
            continue
        backbone.member[vertex] = False
        pieces, visited = flood_without(backbone.links, backbone.member, vertex, False, flood)
        drain(flood, visited)
        if pieces == 1:
            for client in row(backbone.covers, vertex):
                backbone.cover_count[client] -= 1
        else:
            backbone.member[vertex] = True
            wasted += visited
    return len(candidates)
