"""Whether two vertices have so many disjoint paths over the relays, by augmenting paths that stay near them.

The search starts from either end in turn with a growing budget, so a 'no' costs only as much as the smaller side. A
*haven* is a relay that never fails: paths from both ends to it are as good as paths between them.
"""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.terms.relays import Relays, beside
from mincds.kernels.compiled import helper
from mincds.kernels.lists import NONE
from mincds.model.graph import Array

JOINED, BLOCKED, UNKNOWN = 0, -1, -2
_FIRST_BUDGET = 256  # links looked at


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


def new_detours(size: int, paths: int) -> Detours:
    by_vertex = np.full((4, size), NONE, np.int32)
    return Detours._make(
        [*by_vertex, np.zeros(paths * size, np.int32), *np.zeros((3, size), np.int64), np.zeros(1, np.int64)]
    )


@helper
def are_joined(relays: Relays, detours: Detours, one: int, other: int, haven: int, paths: int, most_work: int) -> int:
    """For two vertices that are not linked."""
    budget, sides_joined, side = _FIRST_BUDGET, 0, 0
    while True:
        if not sides_joined >> side & 1:
            outcome = _fan(relays, detours, other if side else one, one if side else other, haven, paths, budget)
            sides_joined |= (outcome == JOINED) << side
            if outcome == BLOCKED or (outcome == JOINED and (haven == NONE or sides_joined == 3)):
                return outcome
        if side and budget >= most_work:
            return UNKNOWN
        budget, side = budget << 2 * side, 1 - side


@helper
def _fan(relays: Relays, detours: Detours, start: int, end: int, haven: int, paths: int, budget: int) -> int:
    detours.stamp[0] += 1
    goal, used, outcome = detours.stamp[0], 0, JOINED
    for relay in beside(relays, end):
        detours.is_goal[relay] = goal
    for _ in range(paths * (start != haven)):
        last = _search(relays, detours, start, goal, haven, budget)
        if last < 0:
            outcome = last
            break
        used = _augment(detours, start, last, used)
    for vertex in detours.used[:used]:
        detours.comes_from[vertex] = NONE
    return outcome


@helper
def _search(relays: Relays, detours: Detours, start: int, goal: int, haven: int, budget: int) -> int:
    """The vertex whose exit leads to the end or the haven; or BLOCKED, or UNKNOWN."""
    detours.stamp[0] += 1
    detours.entered[start] = detours.left[start] = detours.stamp[0]
    detours.queue[0], head, tail = start, 0, 1
    while head < tail:
        vertex = detours.queue[head]
        head += 1
        if detours.comes_from[vertex] != NONE:
            tail = _step(detours, vertex, vertex, tail)
            if detours.is_goal[detours.queue[tail - 1]] == goal:
                return detours.queue[tail - 1]
        for relay in beside(relays, vertex):
            if relay == haven:
                return vertex
            tail = _step(detours, vertex, relay, tail)
            if detours.is_goal[detours.queue[tail - 1]] == goal:
                return detours.queue[tail - 1]
        budget -= 1 + int(np.int64(relays.degree[vertex]))
        if budget < 0:
            return UNKNOWN
    return BLOCKED


@helper
def _step(detours: Detours, exit_of: int, entrance: int, tail: int) -> int:
    """From an entrance the way leads on to its own exit, or if a path uses it, back along that path."""
    stamp = detours.stamp[0]
    if detours.entered[entrance] == stamp:
        return tail
    detours.entered[entrance], detours.entered_from[entrance] = stamp, exit_of
    onward = entrance if detours.comes_from[entrance] == NONE else np.int64(detours.comes_from[entrance])
    if detours.left[onward] == stamp:
        return tail
    detours.left[onward], detours.left_from[onward], detours.queue[tail] = stamp, entrance, onward
    return tail + 1


@helper
def _augment(detours: Detours, start: int, vertex: int, used: int) -> int:
    while vertex != start:
        entrance = detours.left_from[vertex]
        vertex = int(np.int64(detours.entered_from[entrance]))
        detours.comes_from[entrance], detours.used[used] = NONE if vertex == entrance else vertex, entrance
        used += 1
    return used
