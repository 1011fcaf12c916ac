"""Keeps the chance of each vertex's best route from each of several sources, as relays come and go.

A *row* holds a vertex's chances, with a column for each source. Under a hop limit, a vertex has a row in each *layer*:
layer k is for routes of at most k + 1 links. Only relays keep their rows in all layers; the others keep the last.

A change is tried in three steps: `flip` some vertices, `settle` the rows, and then `keep` or `undo` it. Settling
forgets the chances that rested on a relay that left, and finds them anew, as Ramalingam and Reps do for one source.
"""

from typing import NamedTuple

import numpy as np

from mincds.kernels.compiled import expect_work, helper, kernel, routine, view
from mincds.kernels.lists import NONE, Lists, make_lists, row
from mincds.model.graph import Array

MOST_ENTRIES = 16_000_000  # of all rows together
SECONDS_PER_WORK = 4e-10  # a model of its time
ALL_ROWS = 1 << 40
_WORK_PER_ROW = 16  # beside one for each column
_TOUCHED, _FLIPPED, _HEAD, _TAIL, WORK = range(5)


class Flood(NamedTuple):
    """The rows, what they are worth, and the journal of a change. A *state* is a vertex in a layer."""

    graph: Lists
    chance: Array  # by item
    member: Array
    column: Array  # by vertex: that of which it is the source, or NONE
    width: int
    step: int  # from a state to its vertex's next; 0 without a limit, where one layer feeds itself
    last: int  # the first state of the last layer
    table: Array
    sums: Array  # by vertex: of its last row
    weight: Array  # by vertex: what its sum is worth
    least: Array  # by vertex: what its sum must be
    new_sums: Array
    saved: Array  # the rows before the change, in the order of `touched`
    touched: Array
    slot: Array  # by state: its place in `touched`, or NONE
    flipped: Array
    queue: Array
    is_queued: Array
    counts: Array


def new_flood(
    graph: Lists, chance: Array, member: Array, column: Array, limit: int, order: Array | None = None
) -> Flood:
    """The rows for a set of relays. `limit` is the most links on a route, or NONE. Weights and least sums are 0.

    Any `order` of the vertices gives the same rows, but the best chances first take a single pass.
    """
    size = len(member)
    states = size * max(limit, 1)
    width = int(column.max(initial=0)) + 1
    flood = Flood(
        graph=graph,
        chance=chance + 0.0,
        member=member.copy(),
        column=column.astype(np.int32),
        width=width,
        step=0 if limit == NONE else size,
        last=states - size,
        table=np.zeros(states * width),
        sums=np.zeros(size),
        weight=np.zeros(size),
        least=np.zeros(size),
        new_sums=np.zeros(size),
        saved=np.empty(states * width),
        touched=np.zeros(states, np.int32),
        slot=np.zeros(states, np.int32),  # All count as saved, so that filling the rows writes no journal.
        flipped=np.zeros(size, np.int32),
        queue=np.zeros(states, np.int32),
        is_queued=np.zeros(states, bool),
        counts=np.zeros(5, np.int64),
    )
    if size:
        expect_work(len(chance) * width * max(limit, 3))
        _fill(flood, np.arange(size) if order is None else order)
    flood.slot[:] = NONE
    return flood


NO_FLOOD = new_flood(make_lists(np.zeros(1), np.zeros(0)), np.zeros(0), np.zeros(0, bool), np.zeros(0), NONE)


@kernel
def _fill(flood: Flood, order: Array) -> None:
    for state in range(len(flood.slot)):
        _clear(flood, state)
    for layer in range(0, len(flood.slot), len(order)):
        for vertex in order:
            if flood.member[vertex]:
                _pull(flood, layer + vertex)
                _enqueue(flood, layer + vertex)
    _spread(flood)
    for vertex in range(len(flood.member)):
        _pull(flood, flood.last + vertex)
        flood.sums[vertex] = _sum(_row(flood, flood.last + vertex))


@helper
def flip(flood: Flood, vertex: int) -> None:
    """Lets a relay leave, or an outsider enter. A change flips a vertex at most once."""
    flood.member[vertex] = not flood.member[vertex]
    flood.flipped[flood.counts[_FLIPPED]] = vertex
    flood.counts[_FLIPPED] += 1
    for state in range(vertex, len(flood.slot), len(flood.member)):
        _save(flood, state)
        _clear(flood, state)
        if not flood.member[vertex]:
            _enqueue(flood, state)


@helper
def refresh(flood: Flood, vertex: int) -> None:
    """Tells of a vertex whose links have become better."""
    for state in range(vertex, len(flood.slot), len(flood.member)):
        _save(flood, state)


@routine
def settle(flood: Flood, most_rows: int) -> float:
    """Brings all rows up to date. Returns the change of their worth.

    If more than `most_rows` rested on relays that left, it returns minus infinity, and the change must be undone.
    """
    size = len(flood.member)
    _forget(flood, most_rows)
    if flood.counts[_TOUCHED] > most_rows:
        return -np.inf
    for state in flood.touched[: flood.counts[_TOUCHED]]:
        if flood.member[state % size]:
            _pull(flood, state)
            _enqueue(flood, state)
    _spread(flood)
    _touch_outsiders(flood)
    gain = 0.0
    for state in flood.touched[: flood.counts[_TOUCHED]]:
        vertex = state - flood.last
        if vertex >= 0:
            if not flood.member[vertex]:
                _clear(flood, state)
                _pull(flood, state)
            flood.new_sums[vertex] = _sum(_row(flood, state))
            gain += flood.weight[vertex] * (flood.new_sums[vertex] - flood.sums[vertex])
    return gain


@helper
def falls_short(flood: Flood) -> bool:
    """Whether the settled change takes some vertex below its least sum."""
    for state in flood.touched[: flood.counts[_TOUCHED]]:
        vertex = state - flood.last
        if vertex >= 0 and flood.new_sums[vertex] < min(flood.least[vertex], flood.sums[vertex]):
            return True
    return False


@helper
def strands_a_relay(flood: Flood) -> bool:
    """Whether the settled change leaves some relay without any route."""
    for state in flood.touched[: flood.counts[_TOUCHED]]:
        vertex = state - flood.last
        if vertex >= 0 and flood.member[vertex] and flood.new_sums[vertex] == 0:
            return True
    return False


@helper
def keep(flood: Flood) -> None:
    """Makes the settled change last."""
    for state in flood.touched[: flood.counts[_TOUCHED]]:
        flood.slot[state] = NONE
        if state >= flood.last:
            flood.sums[state - flood.last] = flood.new_sums[state - flood.last]
    flood.counts[_TOUCHED] = 0
    flood.counts[_FLIPPED] = 0


@helper
def undo(flood: Flood) -> None:
    """Takes the settled change back."""
    for state in flood.touched[: flood.counts[_TOUCHED]]:
        _copy(_saved_row(flood, state), _row(flood, state))
        flood.slot[state] = NONE
    for vertex in flood.flipped[: flood.counts[_FLIPPED]]:
        flood.member[vertex] = not flood.member[vertex]
    flood.counts[_TOUCHED] = 0
    flood.counts[_FLIPPED] = 0


@helper
def _forget(flood: Flood, most_rows: int) -> None:
    """Sets to 0 each chance of a relay that may have come by one that is now 0."""
    graph = flood.graph
    while flood.counts[_HEAD] < flood.counts[_TAIL]:
        state = _dequeue(flood)
        if flood.counts[_TOUCHED] > most_rows:
            continue
        vertex = state % len(flood.member)
        now = _row(flood, state)
        before = _saved_row(flood, state)
        for item in range(graph.starts[vertex], graph.starts[vertex + 1]):
            if not flood.member[graph.items[item]]:
                continue
            fed = state - vertex + flood.step + int(np.int64(graph.items[item]))
            chances = _row(flood, fed)
            flood.counts[WORK] += _WORK_PER_ROW + flood.width
            if _rests_on_lost(chances, flood.chance[item], before, now):
                _save(flood, fed)
                _drop_lost(chances, flood.chance[item], before, now)
                _enqueue(flood, fed)


@helper
def _spread(flood: Flood) -> None:
    """Passes the chances of the queued relays on to other relays, until none rises."""
    graph = flood.graph
    while flood.counts[_HEAD] < flood.counts[_TAIL]:
        state = _dequeue(flood)
        vertex = state % len(flood.member)
        offered = _row(flood, state)
        for item in range(graph.starts[vertex], graph.starts[vertex + 1]):
            if not flood.member[graph.items[item]]:
                continue
            fed = state - vertex + flood.step + int(np.int64(graph.items[item]))
            chances = _row(flood, fed)
            flood.counts[WORK] += _WORK_PER_ROW + flood.width
            if _would_rise(chances, flood.chance[item], offered):
                _save(flood, fed)
                _raise(chances, flood.chance[item], offered)
                _enqueue(flood, fed)


@helper
def _touch_outsiders(flood: Flood) -> None:
    """Those beside a vertex whose row feeds the last layer, and has changed."""
    size = len(flood.member)
    for place in range(flood.counts[_TOUCHED]):
        vertex = flood.touched[place] + flood.step - flood.last
        if 0 <= vertex < size:
            for neighbour in row(flood.graph, vertex):
                if not flood.member[neighbour]:
                    _save(flood, flood.last + int(np.int64(neighbour)))


@helper
def _pull(flood: Flood, state: int) -> None:
    """Raises a row to what its neighbours offer. An outsider offers only what it sends itself."""
    graph = flood.graph
    vertex = state % len(flood.member)
    feeding_layer = state - vertex - flood.step
    chances = _row(flood, state)
    if flood.column[vertex] != NONE:
        chances[flood.column[vertex]] = 1
    for item in range(graph.starts[vertex], graph.starts[vertex + 1]):
        neighbour = int(np.int64(graph.items[item]))
        if flood.member[neighbour] and feeding_layer >= 0:
            _raise(chances, flood.chance[item], _row(flood, feeding_layer + neighbour))
            flood.counts[WORK] += flood.width
        elif flood.column[neighbour] != NONE:
            chances[flood.column[neighbour]] = max(chances[flood.column[neighbour]], flood.chance[item])
        flood.counts[WORK] += _WORK_PER_ROW


@helper
def _clear(flood: Flood, state: int) -> None:
    chances = _row(flood, state)
    for column in range(flood.width):
        chances[column] = 0
    own = flood.column[state % len(flood.member)]
    if own != NONE:
        chances[own] = 1


@helper
def _save(flood: Flood, state: int) -> None:
    if flood.slot[state] == NONE:
        flood.slot[state] = flood.counts[_TOUCHED]
        flood.touched[flood.counts[_TOUCHED]] = state
        flood.counts[_TOUCHED] += 1
        flood.counts[WORK] += 4 * (_WORK_PER_ROW + flood.width)
        _copy(_row(flood, state), _saved_row(flood, state))


@helper
def _enqueue(flood: Flood, state: int) -> None:
    """Unless it feeds no layer."""
    if not flood.is_queued[state] and state + flood.step < len(flood.slot):
        flood.is_queued[state] = True
        flood.queue[flood.counts[_TAIL] % len(flood.queue)] = state
        flood.counts[_TAIL] += 1


@helper
def _dequeue(flood: Flood) -> int:
    state = int(np.int64(flood.queue[flood.counts[_HEAD] % len(flood.queue)]))
    flood.counts[_HEAD] += 1
    flood.is_queued[state] = False
    return state


@view
def _row(flood: Flood, state: int) -> Array:
    return flood.table[state * flood.width : (state + 1) * flood.width]


@view
def _saved_row(flood: Flood, state: int) -> Array:
    return flood.saved[flood.slot[state] * flood.width : (flood.slot[state] + 1) * flood.width]


# The loops below have no early exit and no branch, so that the compiler takes several columns at once.


@helper
def _would_rise(chances: Array, link: float, offered: Array) -> bool:
    count = 0
    for column in range(len(chances)):
        count += link * offered[column] > chances[column]
    return count > 0


@helper
def _raise(chances: Array, link: float, offered: Array) -> None:
    for column in range(len(chances)):
        chance = link * offered[column]
        chances[column] = chance if chance > chances[column] else chances[column]


@helper
def _rests_on_lost(chances: Array, link: float, before: Array, now: Array) -> bool:
    count = 0
    for column in range(len(chances)):
        count += (now[column] == 0) & (chances[column] > 0) & (chances[column] <= link * before[column])
    return count > 0


@helper
def _drop_lost(chances: Array, link: float, before: Array, now: Array) -> None:
    for column in range(len(chances)):
        is_lost = (now[column] == 0) & (chances[column] <= link * before[column])
        chances[column] = 0.0 if is_lost else chances[column]


@helper
def _copy(source: Array, target: Array) -> None:
    for column in range(len(source)):
        target[column] = source[column]


@helper
def _sum(chances: Array) -> float:
    """In two halves, since each addition waits for the last."""
    half = len(chances) // 2
    first = 0.0
    second = chances[2 * half] if len(chances) % 2 else 0.0
    for column in range(half):
        first += chances[column]
        second += chances[half + column]
    return first + second
