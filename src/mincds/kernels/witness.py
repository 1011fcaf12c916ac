"""Looks round a removed vertex for two terminals that a subgraph no longer joins, though a wider one does."""

from typing import NamedTuple

import numpy as np

from mincds.kernels.blocks import Blocks, side_of
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, Lists, holds, row
from mincds.model.graph import Array


class _Hunt(NamedTuple):
    graph: Lists
    wide: Blocks
    narrow: Blocks
    terminals: Array
    seen: Array  # by vertex: the number of the last question that reached it
    queue: Array
    met: Array  # the terminals so far: strays from the front, and from the back those that touch the main side
    marked: Array  # by side of the narrow subgraph: the last mark


def witnesses(graph: Lists, wide: Blocks, narrow: Blocks, terminals: Array, questions: Array) -> Array:
    """Finds two terminals that a failure parts.

    Each question is (removed vertex, side of the wide subgraph, the main side of the narrow one in it or NONE).

    Its answer is two terminals of that wide side that are not linked and share no narrow side, or NONE twice.
    """
    scratch = *np.full((3, len(terminals)), NONE, np.int32), np.full(2 * len(narrow.top), NONE, np.int64)
    pairs = np.full((len(questions), 2), NONE, np.int32)
    _answer(_Hunt(graph, wide, narrow, terminals.copy(), *scratch), questions.astype(np.int64, order="C"), pairs)
    return pairs


@kernel
def _answer(hunt: _Hunt, questions: Array, pairs: Array) -> None:
    for number in range(len(questions)):
        removed = questions[number, 0]
        main = questions[number, 2]
        hunt.seen[removed] = number
        head = 0
        tail = 0
        for start in row(hunt.graph, removed):
            place = hunt.wide.place[start]
            if place != NONE and side_of(hunt.wide, hunt.wide.place[removed], place) == questions[number, 1]:
                tail = _reach(hunt, start, number, tail)
        strays = others = 0
        while head < tail and pairs[number, 0] == NONE:
            vertex = hunt.queue[head]
            head += 1
            if hunt.terminals[vertex]:
                mark = number << 32 | vertex
                _touches(hunt, vertex, removed, mark, True)
                is_stray = main == NONE or hunt.marked[main] != mark
                partner = _stranger(hunt, vertex, removed, mark, strays, others if is_stray else 0)
                pairs[number, 0] = partner
                pairs[number, 1] = NONE if partner == NONE else vertex
                hunt.met[strays if is_stray else len(hunt.met) - 1 - others] = vertex
                strays = strays + is_stray
                others = others + (not is_stray)
            if hunt.wide.place[vertex] != NONE:
                for neighbour in row(hunt.graph, vertex):
                    tail = _reach(hunt, neighbour, number, tail)


@helper
def _reach(hunt: _Hunt, vertex: int, number: int, tail: int) -> int:
    if hunt.seen[vertex] == number:
        return tail
    hunt.seen[vertex] = number
    hunt.queue[tail] = vertex
    return tail + 1


@helper
def _stranger(hunt: _Hunt, vertex: int, removed: int, mark: int, strays: int, others: int) -> int:
    for index in range(-others, strays):
        earlier = hunt.met[index]
        if not (holds(hunt.graph, vertex, earlier) or _touches(hunt, earlier, removed, mark, False)):
            return earlier
    return NONE


@helper
def _touches(hunt: _Hunt, vertex: int, removed: int, mark: int, sets_marks: bool) -> bool:
    """Whether the terminal touches a narrow side with this mark; or it gives the mark to all that it touches."""
    narrow = hunt.narrow
    first = np.int64(hunt.graph.starts[vertex])
    is_inside = narrow.place[vertex] != NONE
    end = first + 1 if is_inside else np.int64(hunt.graph.starts[vertex + 1])
    for edge in range(first, end):
        contact = vertex if is_inside else np.int64(hunt.graph.items[edge])
        if contact != removed and narrow.place[contact] != NONE:
            side = side_of(narrow, narrow.place[removed], narrow.place[contact])
            if sets_marks:
                hunt.marked[side] = mark
            elif hunt.marked[side] == mark:
                return True
    return False
