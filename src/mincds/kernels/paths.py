"""Cheapest paths where the vertices carry the costs: Dijkstra's method, whose distances may also be lowered later."""

from typing import NamedTuple

import numpy as np

from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, Lists, row
from mincds.model.graph import Array


class Frontier(NamedTuple):
    """The distances of a search, and its heap."""

    distance: Array
    parent: Array
    heap: Array
    place: Array  # in the heap, or NONE
    size: Array


def new_frontier(vertices: int) -> Frontier:
    """A search that has reached nothing yet."""
    parent, heap, place = np.full((3, vertices), NONE, np.int32)
    return Frontier(np.full(vertices, np.inf), parent, heap, place, np.zeros(1, np.int64))


@helper
def lower(frontier: Frontier, vertex: int, distance: float, parent: int) -> None:
    """Gives a vertex a shorter distance, and queues it."""
    frontier.distance[vertex], frontier.parent[vertex] = distance, parent
    at = np.int64(frontier.place[vertex])
    if at == NONE:
        at = frontier.size[0]
        frontier.size[0] += 1
    while at > 0 and frontier.distance[frontier.heap[(at - 1) >> 1]] > distance:
        _put(frontier, int(at), frontier.heap[(at - 1) >> 1])
        at = (at - 1) >> 1
    _put(frontier, int(at), vertex)


@helper
def _put(frontier: Frontier, at: int, vertex: int) -> None:
    frontier.heap[at], frontier.place[vertex] = vertex, at


@helper
def pop_nearest(frontier: Frontier) -> int:
    """Takes the nearest vertex off the heap."""
    frontier.size[0] -= 1
    nearest, last, at = frontier.heap[0], frontier.heap[frontier.size[0]], 0
    while 2 * at + 1 < frontier.size[0]:
        child = 2 * at + 1
        child += frontier.distance[frontier.heap[child + 1]] < frontier.distance[frontier.heap[child]]
        if frontier.distance[frontier.heap[child]] >= frontier.distance[last]:
            break
        _put(frontier, at, frontier.heap[child])
        at = child
    _put(frontier, at, last)
    frontier.place[nearest] = NONE
    return nearest


@helper
def relax(graph: Lists, frontier: Frontier, vertex: int, cost: Array) -> None:
    """Lowers the distances of a vertex's neighbours."""
    for neighbour in row(graph, vertex):
        distance = frontier.distance[vertex] + cost[neighbour]
        if distance < frontier.distance[neighbour]:
            lower(frontier, neighbour, distance, vertex)


def cheapest_path(graph: Lists, cost: Array, start: int, end: int) -> list[int]:
    """The inner vertices of a cheapest path. One of infinite cost is never used, and a path must exist."""
    frontier, cost = new_frontier(len(cost)), cost.copy()
    cost[end] = 0
    _search(graph, frontier, cost, start, end)
    path = [int(frontier.parent[end])]
    while path[-1] not in (start, NONE):
        path.append(int(frontier.parent[path[-1]]))
    return path[:-1]


@kernel
def _search(graph: Lists, frontier: Frontier, cost: Array, start: int, end: int) -> None:
    lower(frontier, start, 0.0, NONE)
    while frontier.size[0] and frontier.parent[end] == NONE:
        relax(graph, frontier, pop_nearest(frontier), cost)


def path_costs(graph: Lists, cost: Array, sources: Array) -> Array:
    """By vertex: the cost of a cheapest path from any source, with its own cost and without the source's."""
    frontier = new_frontier(len(cost))
    _settle_all(graph, frontier, cost, sources)
    return frontier.distance


@kernel
def _settle_all(graph: Lists, frontier: Frontier, cost: Array, sources: Array) -> None:
    for source in sources:
        lower(frontier, source, 0.0, NONE)
    while frontier.size[0]:
        relax(graph, frontier, pop_nearest(frontier), cost)
