"""Whether two vertices have so many disjoint paths over the relays, by augmenting paths that stay near them.

The search starts from either end in turn with a growing allowance, so a 'no' costs only as much as the smaller side. A
*bottleneck* is a relay that never fails: paths from both ends to it are as good as paths between them.
"""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.constraints.relays import Relays, beside
from mincds.kernels.compiled import helper
from mincds.kernels.lists import NONE
from mincds.model.graph import Array

JOINED = 0
BLOCKED = -1
UNKNOWN = -2
ALL_BUT_ONE = -3
# Links looked at.
FIRST_WORK = 48
_OPTIMISTIC_WORK = 192


class Detours(NamedTuple):
    """Scratch space. A vertex has an entrance and an exit, and one path at most may go from the one to the other."""

    comes_from: Array  # its predecessor on a path, or NONE
    entered_from: Array  # the exit from which the search came to its entrance
    left_from: Array  # the entrance from which the search came to its exit
    queue: Array
    used: Array
    entered: Array  # these three hold stamps
    left: Array
    is_goal: Array
    stamp: Array
    work: Array  # links looked at so far
    is_optimistic: bool  # For a search, whose sets are checked later: see `are_joined`.


def new_detours(size: int, paths: int) -> Detours:
    """Scratch space for so many paths among so many vertices."""
    by_vertex = np.full((4, size), NONE, np.int32)
    return Detours._make(
        [
            *by_vertex,
            np.zeros(paths * size, np.int32),
            *np.zeros((3, size), np.int64),
            *np.zeros((2, 1), np.int64),
            False,
        ]
    )


@helper
def are_joined(
    relays: Relays, detours: Detours, one: int, other: int, bottleneck: int, paths: int, most_work: int
) -> int:
    """Tests for so many disjoint paths.

    For two vertices that are not linked.

    If all paths but one are short, and the last leads far away from both ends, it nearly always comes round. An
    optimistic test takes that for granted.
    """
    allowance = FIRST_WORK
    sides_joined = 0
    side = 0
    while True:
        if not sides_joined >> side & 1:
            start, end = (other, one) if side else (one, other)
            outcome = _fan(relays, detours, start, end, bottleneck, paths, allowance)
            if outcome == BLOCKED:
                return BLOCKED
            is_likely = outcome == ALL_BUT_ONE and detours.is_optimistic and allowance == _OPTIMISTIC_WORK
            sides_joined |= (outcome == JOINED or is_likely) << side
            if sides_joined == 3 or (outcome == JOINED and bottleneck == NONE):
                return JOINED
        if side and allowance >= most_work:
            return UNKNOWN
        allowance = allowance << 2 * side
        side = 1 - side


@helper
def _fan(relays: Relays, detours: Detours, start: int, end: int, bottleneck: int, paths: int, allowance: int) -> int:
    """A path that runs out of allowance is left hanging where it got to. A narrow place near the start still shows."""
    detours.stamp[0] += 1
    goal = detours.stamp[0]
    used = 0
    hanging = 0
    last = start
    for relay in beside(relays, end):
        detours.is_goal[relay] = goal
    searches = 0 if start == bottleneck else paths
    for _ in range(searches):
        last, has_arrived = _search(relays, detours, start, goal, bottleneck, allowance)
        if last == NONE:
            break
        used = _augment(detours, start, last, used)
        hanging = hanging + (not has_arrived)
    for vertex in detours.used[:used]:
        detours.comes_from[vertex] = NONE
    if last == NONE:
        return BLOCKED
    return JOINED if hanging == 0 else ALL_BUT_ONE if hanging == 1 < paths else UNKNOWN


@helper
def _search(
    relays: Relays, detours: Detours, start: int, goal: int, bottleneck: int, allowance: int
) -> tuple[int, bool]:
    """The last vertex of a further path, or NONE; and whether it leads to the end or the bottleneck."""
    detours.stamp[0] += 1
    detours.entered[start] = detours.left[start] = detours.stamp[0]
    detours.queue[0] = start
    head = 0
    tail = 1
    while head < tail:
        vertex = detours.queue[head]
        head += 1
        if detours.comes_from[vertex] != NONE:
            tail = _step(detours, vertex, vertex, tail)
            if detours.is_goal[detours.queue[tail - 1]] == goal:
                return detours.queue[tail - 1], True
        for relay in beside(relays, vertex):
            if relay == bottleneck:
                return vertex, True
            tail = _step(detours, vertex, relay, tail)
            if detours.is_goal[detours.queue[tail - 1]] == goal:
                return detours.queue[tail - 1], True
        links = 1 + int(np.int64(relays.degree[vertex]))
        allowance = allowance - links
        detours.work[0] = detours.work[0] + links
        if allowance < 0:
            return detours.queue[tail - 1], False
    return NONE, False


@helper
def _step(detours: Detours, exit_of: int, entrance: int, tail: int) -> int:
    """From an entrance the way leads on to its own exit, or if a path uses it, back along that path."""
    stamp = detours.stamp[0]
    if detours.entered[entrance] == stamp:
        return tail
    detours.entered[entrance] = stamp
    detours.entered_from[entrance] = exit_of
    onward = entrance if detours.comes_from[entrance] == NONE else np.int64(detours.comes_from[entrance])
    if detours.left[onward] == stamp:
        return tail
    detours.left[onward] = stamp
    detours.left_from[onward] = entrance
    detours.queue[tail] = onward
    return tail + 1


@helper
def _augment(detours: Detours, start: int, vertex: int, used: int) -> int:
    while vertex != start:
        entrance = detours.left_from[vertex]
        vertex = int(np.int64(detours.entered_from[entrance]))
        detours.comes_from[entrance] = NONE if vertex == entrance else vertex
        detours.used[used] = entrance
        used += 1
    return used
