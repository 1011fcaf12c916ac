"""The search for one failure where few nodes are in need, and the backbone is mostly a ring.

A *thread* is a path of relays that the backbone joins at its two ends alone. Any other path between those ends leaves
it as well connected. So each move takes out a short thread, and lays the cheapest that serves the same nodes.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, triu

from mincds.algorithms.construct.rings import suits_a_ring
from mincds.algorithms.model import Model
from mincds.algorithms.problem import Problem
from mincds.algorithms.search.constrained import ConstrainedSearcher
from mincds.algorithms.search.pace import Slice, sweep_seconds
from mincds.algorithms.search.state import UNIT
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, Lists, as_matrix, count_items, make_lists, row
from mincds.kernels.paths import Frontier, lower, new_frontier, pop_nearest
from mincds.kernels.rng import below, exponential, random_bits
from mincds.kernels.traversal import cut_vertices
from mincds.model.graph import Array, VertexMask

_LONGEST = 9  # relays in a thread that is taken out
_BITS = 6  # so many nodes may depend on it
_MOST_NEAR = 400  # vertices that a new thread may choose from
_UNSEEN = 1 << 20
_BLUR = 0.05  # Of equally cheap threads, this picks one at random.
_SECONDS_PER_MOVE = 6e-5  # a model of its time
_MOST_CHORDS = 2000  # that are tested, each by a pass over the backbone


class _Ring(NamedTuple):
    """By vertex, unless it says otherwise."""

    graph: Lists
    price: Array  # infinite where forbidden
    needs: Array
    is_forced: Array
    member: Array
    relays_beside: Array
    sides: Array  # the two neighbours of a relay within a thread; NONE for any other
    stops: Array  # a list of the vertices in need
    # The rest is scratch space for a move. Each node that depends on the thread has a bit.
    served_alone: Array  # the bits of those for whom this vertex is enough
    served_in_pair: Array  # and of those that need two relays in a row
    hops: Array  # to the far end
    number: Array  # among the near vertices
    near: Array  # a list of them
    queue: Array
    states: Frontier  # by near vertex and the bits served so far
    dependants: Array
    rng: Array


class Rethreader(ConstrainedSearcher):
    """Lays short stretches of a ring anew. Now and then one takes over a node from another, which may then shrink."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        super().__init__(model, start, rng)
        problem = self.problem
        size = problem.size
        self.moves_per_sweep = sweep_seconds(model.instance) / _SECONDS_PER_MOVE
        self.ring = _Ring(
            graph=problem.graph,
            price=np.where(problem.forbidden, np.inf, np.maximum(self.price / UNIT, 1e-3)),
            needs=problem.needs.copy(),
            is_forced=problem.forced.copy(),
            member=self.start.copy(),
            relays_beside=count_items(problem.graph, self.start, size).astype(np.int64),
            sides=_sides(problem, self.start, np.random.default_rng(rng)),
            stops=np.flatnonzero(problem.needs),
            served_alone=np.zeros(size, np.int64),
            served_in_pair=np.zeros(size, np.int64),
            hops=np.full(size, _UNSEEN),
            number=np.full(size, NONE),
            near=np.zeros(_MOST_NEAR, np.int64),
            queue=np.zeros(size, np.int64),
            states=new_frontier(_MOST_NEAR << _BITS),
            dependants=np.zeros(_BITS + 1, np.int64),
            rng=rng,
        )

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits what a ring suits."""
        problem = model.run.problem
        suits = problem.failures == 1 and len(problem.rules) == 1 and suits_a_ring(problem)
        return model.parameters.threads.weight * suits

    def advance(self, piece: Slice) -> None:
        """Makes as many moves as fit into the time of the sweeps."""
        knobs = self.parameters.threads
        temperature = piece.between(knobs.hot, knobs.cold)
        _rethread(self.ring, temperature, int(piece.sweeps * self.moves_per_sweep) + 1)

    def solutions(self) -> list[Array]:
        """The present set, pruned."""
        return self.completed(self.ring.member.copy(), self.start)


def _sides(problem: Problem, chosen: VertexMask, rng: np.random.Generator) -> Array:
    """Links that the backbone can spare are left out, so that its threads are long."""
    relays = np.flatnonzero(chosen)
    links = csr_array(as_matrix(problem.graph, problem.size)[relays][:, relays]).tolil()
    everyone = np.ones(len(relays), bool)

    def cut_count() -> int:
        matrix = links.tocsr()
        return int(np.count_nonzero(cut_vertices(make_lists(matrix.indptr, matrix.indices), everyone)))

    before = cut_count()
    ends = np.column_stack(triu(links).nonzero())
    is_fork = np.array(list(map(len, links.rows))) > 2
    for one, other in rng.permutation(ends[is_fork[ends].all(axis=1)])[:_MOST_CHORDS].tolist():
        if min(len(links.rows[one]), len(links.rows[other])) > 2:
            links[one, other] = links[other, one] = 0
            if cut_count() > before:
                links[one, other] = links[other, one] = 1
    sides = np.full((problem.size, 2), NONE)
    for relay, neighbours in zip(relays.tolist(), links.rows, strict=True):
        if len(neighbours) == 2:
            sides[relay] = relays[neighbours]
    return sides


@kernel
def _rethread(ring: _Ring, temperature: float, moves: int) -> None:
    for _ in range(moves):
        stop = ring.stops[below(ring.rng, len(ring.stops))]
        if len(row(ring.graph, stop)):
            _move(ring, stop, temperature * exponential(ring.rng))


@helper
def _move(ring: _Ring, stop: int, allowance: float) -> None:
    """Lays anew a thread within a few steps of a node in need, and makes it serve that node."""
    relay = stop
    for _ in range(6):
        neighbours = row(ring.graph, relay)
        relay = int(np.int64(neighbours[below(ring.rng, len(neighbours))]))
        if _is_free(ring, relay):
            break
    if not _is_free(ring, relay):
        return
    first, start = _walk(ring, ring.sides[relay, 1], relay, below(ring.rng, _LONGEST // 2 + 1))
    last, end = _walk(ring, ring.sides[relay, 0], relay, below(ring.rng, _LONGEST // 2 + 1))
    if start == end or _passes(ring, start, first, end):
        return
    cost = _toggle_thread(ring, start, first, end)
    count = _list_dependants(ring, start, first, end, stop)
    goal = NONE
    if count <= _BITS:
        _mark(ring, count, 1)
        goal = _cheapest_thread(ring, start, end, (1 << count) - 1, cost + allowance)
        _mark(ring, count, 0)
    if goal == NONE:
        _toggle_thread(ring, start, first, end)
    else:
        _lay(ring, goal, (start, first), (end, last))


@helper
def _is_free(ring: _Ring, vertex: int) -> bool:
    return bool(ring.member[vertex] and ring.sides[vertex, 0] != NONE and not ring.is_forced[vertex])


@helper
def _onward(ring: _Ring, behind: int, relay: int) -> int:
    return int(np.int64(ring.sides[relay, 0] + ring.sides[relay, 1] - behind))


@helper
def _walk(ring: _Ring, behind: int, relay: int, steps: int) -> tuple[int, int]:
    """The last relay of a thread of up to so many further steps, and the end beyond it."""
    ahead = _onward(ring, behind, relay)
    for _ in range(steps):
        if _is_free(ring, ahead):
            relay, ahead = ahead, _onward(ring, relay, ahead)
    return relay, ahead


@helper
def _passes(ring: _Ring, start: int, first: int, end: int) -> bool:
    """On a short ring the two walks may overlap."""
    behind, relay = start, first
    for _ in range(_LONGEST):
        behind, relay = relay, _onward(ring, behind, relay)
        if relay == end or relay == start:  # noqa: SIM109
            return relay == start or ring.sides[start, 0] == end or ring.sides[start, 1] == end
    return True


@helper
def _toggle(ring: _Ring, vertex: int) -> None:
    ring.member[vertex] = not ring.member[vertex]
    for neighbour in row(ring.graph, vertex):
        ring.relays_beside[neighbour] += 1 if ring.member[vertex] else -1


@helper
def _toggle_thread(ring: _Ring, start: int, first: int, end: int) -> float:
    """Takes it out, or puts it back. Returns its price."""
    price = 0.0
    behind, relay = start, first
    while relay != end:
        _toggle(ring, relay)
        price += ring.price[relay]
        behind, relay = relay, _onward(ring, behind, relay)
    return price


@helper
def _list_dependants(ring: _Ring, start: int, first: int, end: int, stop: int) -> int:
    count = _listed(ring, stop, 0) if not ring.member[stop] else 0
    behind, relay = start, first
    while relay != end:
        if ring.needs[relay] and ring.relays_beside[relay] < 2:
            count = _listed(ring, relay, count)
        for neighbour in row(ring.graph, relay):
            if ring.needs[neighbour] and not ring.member[neighbour] and ring.relays_beside[neighbour] < 2:
                count = _listed(ring, int(np.int64(neighbour)), count)
        behind, relay = relay, _onward(ring, behind, relay)
    return count


@helper
def _listed(ring: _Ring, node: int, count: int) -> int:
    for place in range(count):
        if ring.dependants[place] == node:
            return count
    ring.dependants[min(count, _BITS)] = node
    return min(count + 1, _BITS + 1)


@helper
def _mark(ring: _Ring, count: int, is_set: int) -> None:
    for place in range(count):
        node = ring.dependants[place]
        marks = ring.served_alone if ring.relays_beside[node] == 1 else ring.served_in_pair
        ring.served_alone[node] = (ring.served_alone[node] | 1 << place) * is_set
        for neighbour in row(ring.graph, node):
            marks[neighbour] = (marks[neighbour] | 1 << place) * is_set


@helper
def _count_hops(ring: _Ring, end: int, most: int) -> int:
    """Over vertices that may become relays. Returns how many it has listed in the queue."""
    ring.queue[0] = end
    ring.hops[end] = 0
    head = 0
    tail = 1
    while head < tail and ring.hops[ring.queue[head]] < most:
        for neighbour in row(ring.graph, ring.queue[head]):
            if ring.hops[neighbour] == _UNSEEN and not ring.member[neighbour] and ring.price[neighbour] < np.inf:
                ring.hops[neighbour] = ring.hops[ring.queue[head]] + 1
                ring.queue[tail] = neighbour
                tail += 1
        head += 1
    return tail


@helper
def _cheapest_thread(ring: _Ring, start: int, end: int, wanted: int, most: float) -> int:
    """Dijkstra's search over vertices and the nodes served so far. Returns the state of the last relay, or NONE."""
    states = ring.states
    reached = _count_hops(ring, end, min(int(most), _LONGEST + 2))
    noise = random_bits(ring.rng, 30) | 1
    states.size[0] = 0
    used = _number(ring, start, 0)
    lower(states, 0, 0.0, NONE)
    goal = NONE
    while states.size[0] and goal == NONE:
        state = int(np.int64(pop_nearest(states)))
        vertex = ring.near[state >> _BITS]
        served = state & ((1 << _BITS) - 1)
        if served == wanted and ring.hops[vertex] == 1:
            goal = state if _is_simple(ring, state) else NONE
            continue
        pairs = ring.served_in_pair[vertex] * (state != 0)
        for neighbour in row(ring.graph, vertex):
            blur = _BLUR * ((int(np.int64(neighbour)) * noise >> 12 & 255) / 255)
            distance = states.distance[state] + ring.price[neighbour] * (1 - blur)
            # A typical relay has the price 1, which is guess enough for the rest of the way.
            if neighbour == end or distance + (ring.hops[neighbour] - 1) * (1 - _BLUR) > most:
                continue
            used = _number(ring, int(np.int64(neighbour)), used)
            if ring.number[neighbour] != NONE:
                bits = served | ring.served_alone[neighbour] | (pairs & ring.served_in_pair[neighbour])
                following = ring.number[neighbour] << _BITS | bits
                is_back = state != 0 and states.parent[state] >> _BITS == ring.number[neighbour]
                if distance < states.distance[following] and not is_back:
                    lower(states, following, distance, state)
    for vertex in ring.queue[:reached]:
        ring.hops[vertex] = _UNSEEN
    for vertex in ring.near[:used]:
        ring.number[vertex] = NONE
    return goal


@helper
def _number(ring: _Ring, vertex: int, used: int) -> int:
    """Gives a vertex its states, if it has none and there is room. Returns how many vertices have them."""
    if ring.number[vertex] != NONE or used == _MOST_NEAR:
        return used
    ring.number[vertex] = used
    ring.near[used] = vertex
    for state in range(used << _BITS, (used + 1) << _BITS):
        ring.states.distance[state] = np.inf
        ring.states.place[state] = NONE
    return used + 1


@helper
def _is_simple(ring: _Ring, state: int) -> bool:
    while state != NONE:
        earlier = ring.states.parent[state]
        while earlier != NONE:
            if earlier >> _BITS == state >> _BITS:
                return False
            earlier = ring.states.parent[earlier]
        state = int(np.int64(ring.states.parent[state]))
    return True


@helper
def _lay(ring: _Ring, goal: int, old_start: tuple[int, int], old_end: tuple[int, int]) -> None:
    """Each old end comes with the relay that was beside it."""
    ahead = old_end[0]
    _rejoin(ring, old_end, ring.near[goal >> _BITS])
    state = goal
    while state != 0:
        relay = ring.near[state >> _BITS]
        state = int(np.int64(ring.states.parent[state]))
        _toggle(ring, relay)
        ring.sides[relay, 0] = ahead
        ring.sides[relay, 1] = ring.near[state >> _BITS]
        ahead = relay
    _rejoin(ring, old_start, ahead)


@helper
def _rejoin(ring: _Ring, old: tuple[int, int], relay: int) -> None:
    for side in range(2):
        if ring.sides[old[0], side] == old[1]:
            ring.sides[old[0], side] = relay
