"""Whether a relay can leave a backbone that meets its terms, judged from its surroundings. docs/proofs.md argues it.

It can if all keep their cover, seats, hops and delivery, and each two of its neighbours keep one more disjoint path
than may fail.
"""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.constraints.depths import Depths, shorten, stays_within_limit
from mincds.algorithms.constraints.detours import BLOCKED, FIRST_WORK, JOINED, Detours, are_joined, new_detours
from mincds.algorithms.constraints.relays import Relays, add, beside, remove
from mincds.algorithms.problem import Problem
from mincds.kernels.compiled import helper, kernel, routine
from mincds.kernels.flood import ALL_ROWS, NO_FLOOD, Flood, falls_short, flip, keep, settle, undo
from mincds.kernels.lists import NONE, holds, row
from mincds.kernels.seats import NO_SEATS, Seats, close_seats, open_seats
from mincds.model.graph import Array

SPARE, DOUBTFUL, NEEDED = range(3)  # DOUBTFUL is left to the check of the whole backbone.
JUDGE, DROP, DROP_UNCHECKED = range(3)  # The last is for one whose paths that check has passed.
ENDLESS = 1 << 60
_LINKS_A_CLIENT = 4  # what a visit of the search for a seat counts for


class Ends(NamedTuple):
    """What it takes to test the paths between the neighbours of a relay."""

    detours: Detours
    listed: Array
    paths: int
    bottlenecks: Array
    is_sure: Array  # by vertex: if two of these lack their paths, a term is broken
    is_carried: Array  # by vertex: an outsider that has its paths whenever it has enough relays beside it


class LocalTest(NamedTuple):
    """A backbone, and what its relays must keep as one of them leaves."""

    relays: Relays
    ends: Ends
    depths: Depths
    needs: Array
    least: Array  # relays beside each outsider
    seats: Seats = NO_SEATS
    flood: Flood = NO_FLOOD
    most_rows: int = ALL_ROWS  # A relay on which more rest counts as needed.


def new_ends(problem: Problem, paths: int = 1, bottlenecks: Array | None = None) -> Ends:
    """Scratch space for a test of so many disjoint paths."""
    size = problem.size
    is_sure = (problem.needs & (problem.wire == NONE or paths == 2)) | (paths == 1)
    bottlenecks = np.full(size, NONE, np.int32) if bottlenecks is None else bottlenecks
    is_carried = ~problem.forbidden & (problem.optional is None)
    return Ends(new_detours(size, paths), np.zeros(size, np.int32), paths, bottlenecks, is_sure, is_carried)


@kernel
def judge(state: LocalTest, candidates: Array, action: int, most_work: int, verdicts: Array) -> None:
    """Gives each candidate its verdict, and drops the spare ones unless the action is only to judge."""
    for place, vertex in enumerate(candidates):
        verdicts[place] = verdict_on(state, vertex, action, most_work)


@routine
def verdict_on(state: LocalTest, vertex: int, action: int, most_work: int) -> int:
    """Judges a relay. A spare one leaves, unless the action is only to judge."""
    relays = state.relays
    if not keeps_cover(state, vertex):
        return NEEDED
    has_seats = len(state.seats.member) > 0
    if has_seats and not close_seats(
        state.seats, vertex, ENDLESS if action == DROP_UNCHECKED else most_work // _LINKS_A_CLIENT
    ):
        return NEEDED
    remove(relays, vertex)
    verdict = SPARE
    if action != DROP_UNCHECKED:
        verdict = keeps_paths(relays, state.ends, vertex, _list_ends(state, vertex), most_work)
    leaves = verdict == SPARE and action != JUDGE
    most_rows = ALL_ROWS if action == DROP_UNCHECKED else state.most_rows
    if verdict != NEEDED and not _keeps_routes(state, vertex, leaves, most_rows):
        verdict = NEEDED
    if not leaves or verdict != SPARE:
        add(relays, vertex)
        if has_seats:
            open_seats(state.seats, vertex)
    return verdict


@helper
def _keeps_routes(state: LocalTest, gone: int, commits: bool, most_rows: int) -> bool:
    """Whether all keep their delivery and their hops. The change lasts only if they do and it `commits`."""
    holds_still = True
    has_flood = len(state.flood.member) > 0
    if has_flood:
        flip(state.flood, gone)
        holds_still = settle(state.flood, most_rows) > -np.inf and not falls_short(state.flood)
    if holds_still and state.depths.limit != NONE:
        holds_still = stays_within_limit(state.relays, state.depths, state.needs, gone, commits)
    if has_flood and holds_still and commits:
        keep(state.flood)
    elif has_flood:
        undo(state.flood)
    return holds_still


@routine
def enter(state: LocalTest, vertex: int) -> None:
    """Makes an outsider a relay, which breaks no term."""
    add(state.relays, vertex)
    if len(state.seats.member):
        open_seats(state.seats, vertex)
    if state.depths.limit != NONE:
        shorten(state.relays, state.depths, vertex)
    if len(state.flood.member):
        flip(state.flood, vertex)
        settle(state.flood, ALL_ROWS)
        keep(state.flood)


@helper
def keeps_cover(state: LocalTest, vertex: int) -> bool:
    """Whether a relay and its neighbours would have enough relays beside them without it."""
    relays = state.relays
    for neighbour in row(relays.graph, vertex):
        if not relays.member[neighbour] and relays.degree[neighbour] <= state.least[neighbour]:
            return False
    return relays.degree[vertex] >= max(state.least[vertex], 1)


@helper
def _list_ends(state: LocalTest, vertex: int) -> int:
    relays = state.relays
    ends = state.ends
    size = list_relays(relays, ends, vertex)
    for outsider in row(relays.graph, vertex):
        has_enough = ends.is_carried[outsider] and relays.degree[outsider] >= ends.paths
        if ends.paths > 1 and state.needs[outsider] and not (relays.member[outsider] or has_enough):
            ends.listed[size] = outsider
            size += 1
    return size


@helper
def list_relays(relays: Relays, ends: Ends, vertex: int) -> int:
    """Lists the relays beside a vertex as the ends to test. Returns their number."""
    for place, relay in enumerate(beside(relays, vertex)):
        ends.listed[place] = relay
    return int(np.int64(relays.degree[vertex]))


@helper
def keeps_paths(relays: Relays, ends: Ends, gone: int, size: int, most_work: int) -> int:
    """The verdict on the paths between the listed ends.

    All pairs get a glance first, since one that is blocked mostly shows at once, while a long way round is dear.
    """
    verdict = DOUBTFUL
    for turn in range(2):
        if verdict == DOUBTFUL:
            verdict = _judge_pairs(relays, ends, gone, size, most_work if turn else FIRST_WORK)
    return verdict


@helper
def _judge_pairs(relays: Relays, ends: Ends, gone: int, size: int, most_work: int) -> int:
    """The listed ends begin with the relays. One of the first few survives any failure, so all go through those."""
    verdict = SPARE
    hubs = ends.paths if relays.degree[gone] >= ends.paths else size
    for first in range(hubs):
        one = ends.listed[first]
        for other in ends.listed[first + 1 : size]:
            if holds(relays.graph, one, other):
                continue
            outcome = are_joined(relays, ends.detours, one, other, ends.bottlenecks[gone], ends.paths, most_work)
            if outcome == BLOCKED and ends.is_sure[one] and ends.is_sure[other]:
                return NEEDED
            verdict = verdict if outcome == JOINED else DOUBTFUL
            if verdict == DOUBTFUL and FIRST_WORK < most_work < ENDLESS:
                return verdict
    return verdict
