"""A set that lists, for each vertex, its neighbours in the set. A search over the set then looks at no other link."""

from typing import NamedTuple

import numpy as np

from mincds.kernels.compiled import helper, kernel, view
from mincds.kernels.lists import Lists, row
from mincds.model.graph import Array


class Relays(NamedTuple):
    """A set of relays, with the relays beside each vertex."""

    graph: Lists
    member: Array
    degree: Array  # how many of its neighbours are members
    listed: Array  # each vertex's list begins where its row of the graph does


def new_relays(graph: Lists, chosen: Array) -> Relays:
    """The chosen vertices as such a set."""
    relays = Relays(
        graph, np.zeros(len(chosen), bool), np.zeros(len(chosen), np.uint32), np.zeros(len(graph.items), np.uint32)
    )
    _add_all(relays, np.flatnonzero(chosen))
    return relays


@kernel
def _add_all(relays: Relays, vertices: Array) -> None:
    for vertex in vertices:
        add(relays, vertex)


@view
def beside(relays: Relays, vertex: int) -> Array:
    """The relays that are linked to a vertex."""
    return relays.listed[relays.graph.starts[vertex] : relays.graph.starts[vertex] + relays.degree[vertex]]


@helper
def add(relays: Relays, vertex: int) -> None:
    """Makes a vertex a relay."""
    relays.member[vertex] = True
    for neighbour in row(relays.graph, vertex):
        _list(relays, neighbour, vertex)


@helper
def remove(relays: Relays, vertex: int) -> None:
    """Makes a relay an outsider."""
    relays.member[vertex] = False
    for neighbour in row(relays.graph, vertex):
        _strike(relays, neighbour, vertex)


@helper
def pretend(relays: Relays, vertex: int, is_member: bool) -> None:
    """Tells only the members beside it, which is all that a search for paths sees. It must be undone in turn."""
    for relay in beside(relays, vertex):
        if is_member:
            _list(relays, relay, vertex)
        else:
            _strike(relays, relay, vertex)


@helper
def _list(relays: Relays, owner: int, vertex: int) -> None:
    relays.listed[relays.graph.starts[owner] + relays.degree[owner]] = vertex
    relays.degree[owner] += 1


@helper
def _strike(relays: Relays, owner: int, vertex: int) -> None:
    relays.degree[owner] -= 1
    at = last = np.int64(relays.graph.starts[owner] + relays.degree[owner])
    while relays.listed[at] != vertex:
        at -= 1
    relays.listed[at] = relays.listed[last]
