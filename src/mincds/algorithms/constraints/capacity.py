"""`capacity`: a seat at a relay for each outsider that needs service."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from mincds.algorithms.bounds.cuts import Cut, Cuts, cuts_of
from mincds.algorithms.constraints.constraint import Constraint
from mincds.algorithms.constraints.delivery import Delivery
from mincds.algorithms.constraints.spare import LocalTest
from mincds.algorithms.constraints.together import Constraints
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.hops import hop_counts
from mincds.kernels.lists import NONE, as_matrix, row
from mincds.kernels.seats import EVERYONE, VISITED, Seats, new_seats, open_seats, seat, seat_in_turn
from mincds.model.graph import Array, VertexMask
from mincds.terms.capacity import FirstHops

_NEAR = 24  # clients that a repair moves at most, before it adds a relay instead
_SEATED_WORTH = 0.3  # of a client beside a new relay that has a seat, where one without counts 1
_FLOW_UNITS = 1000  # of a whole client
_MOST_SIZE_FOR_FLOWS = 20_000
_MOST_CUTS = 300
_NEARLY = 0.7, 0.99
_ROUNDING = 1e-12


class Capacity(Constraint):
    """The constraint of `capacity`. Its cuts are Hall's: a set of clients needs as many seats beside it."""

    is_local = True

    def __init__(self, together: Constraints) -> None:
        super().__init__(together)
        problem = self.problem
        assert problem.terms is not None
        self.room = problem.of_nodes(self.rule.most_clients(), for_wire=0)
        self.is_client = problem.needs & ~problem.of_nodes(problem.terms.is_point, for_wire=True)
        # Which relays a client may take then changes as others leave, and the local test does not follow that.
        self.is_estimated = problem.hop_limit is not None or "least_delivery" in problem.terms.rules

    def _options(self, chosen: VertexMask) -> Array:
        problem = self.problem
        delivery = self.together.get(Delivery)
        first_hops = FirstHops(
            graph=problem.graph,
            needs=problem.needs,
            gateways=np.arange(problem.size) == problem.wire,
            component=problem.component,
            limit=problem.hop_limit,
            delivery=None if delivery is None else (delivery.rule, delivery.traffic, delivery.most),
        )
        return first_hops.options(chosen)

    def _seats(self, chosen: VertexMask) -> Seats:
        return new_seats(self.problem.graph, self._options(chosen), self.room, self.is_client, chosen)

    def _unseated(self, seats: Seats) -> Array:
        return seat_in_turn(seats, np.flatnonzero(self.is_client & ~seats.member))

    def holds(self, chosen: Array) -> bool:
        """Whether all can be seated."""
        return not len(self._unseated(self._seats(chosen)))

    def repaired(self, chosen: Array, price: Array) -> Array:
        """The set with relays where seats are short. Where no new one would be an option, with all that are near."""
        radius = 1
        while len(left := self._unseated(seats := self._seats(chosen))):
            self.together.poll()
            seats.stamp[:] = 0
            _add_relays(seats, left, np.where(self.allowed, price, np.inf))
            if not self.is_estimated:
                return seats.member
            if np.array_equal(seats.member, chosen):
                seats.member[:] |= self.allowed & (hop_counts(self.problem.graph, self.allowed, left) <= radius)
                radius *= 2
            chosen = self.together.joined(seats.member, price)
        return chosen

    def local_test(self, test: LocalTest) -> LocalTest:
        """Keeps a seat for each."""
        seats = self._seats(test.relays.member)
        self._unseated(seats)
        seats.stamp[:] = 0
        return test._replace(seats=seats)

    def first_cuts(self) -> list[Cuts]:
        """Counting: those of all the clients of each component."""
        cuts = list(self._hall_cuts(np.where(self.is_client, self.problem.component, NONE)))
        return [cuts_of(cuts, self.problem.size)] if cuts else []

    def first_bounds(self) -> Array:
        """By component: seats for all, bought at the best rates, in fractions if need be."""
        problem = self.problem
        clients_beside = self.neighbours_among(self.is_client).sum(axis=1)
        seats = (np.minimum(self.room, clients_beside) + self.is_client) * self.allowed
        lacking = np.bincount(problem.component, self.is_client - seats * problem.forced)
        sites = np.flatnonzero((seats > 0) & ~problem.forced)
        sites = sites[np.lexsort((problem.cost[sites] / seats[sites], problem.component[sites]))]
        component = problem.component[sites]
        before = np.cumsum(seats[sites]) - seats[sites]
        before -= before[np.searchsorted(component, component)]
        bought = np.clip((lacking[component] - before) / seats[sites], 0, 1) * problem.cost[sites]
        further = np.bincount(component, bought, problem.components)
        return problem.cost_by_component(problem.forced) + further * (1 - _ROUNDING)

    def violated_cuts(self, chosen: Array) -> Iterator[Cut]:
        """Hall's. If only its options fail a set, it needs some further relay."""
        if not self.holds(chosen):
            cuts = list(self._hall_cuts(self._crowds(chosen + 0.0)))
            yield from cuts or [self.some_further_relay(chosen)]

    def fractional_cuts(self, values: Array, rng: np.random.Generator) -> Iterator[Cut]:
        """Hall's. A set that only just has its seats may still lack whole relays."""
        if self.problem.size <= _MOST_SIZE_FOR_FLOWS:
            for share in (1, rng.uniform(*_NEARLY)):
                yield from self._hall_cuts(self._crowds(values * share))

    def _crowds(self, values: Array) -> Array:
        """By vertex: the number of a set of clients that lacks seats, or NONE. A least cut of a flow shows them."""
        size = self.problem.size
        units = np.ceil(np.clip(values, 0, 1) * _FLOW_UNITS).astype(np.int64)
        links = diags_array(self.is_client * 1.0) @ as_matrix(self.problem.graph, size) @ diags_array(units + 0.0)
        wants = csr_array([(_FLOW_UNITS - units) * self.is_client])
        has = csr_array((np.minimum(self.room, size) * units)[:, None])
        nothing = csr_array((1, 1))
        rows = [
            [nothing, wants, None, None],
            [csr_array((size, 1)), None, links, None],
            [None, None, None, has],
            [None, None, None, nothing],
        ]
        network = csr_array(block_array(rows).minimum(2**31 - 1).astype(np.int32))
        residual = (network - maximum_flow(network, 0, 2 * size + 1).flow) > 0
        is_reached = np.isin(np.arange(2 * size + 2), breadth_first_order(residual, 0, return_predecessors=False))
        is_reached[0] = False
        inner = diags_array(is_reached * 1.0) @ network @ diags_array(is_reached * 1.0)
        inner.eliminate_zeros()
        return np.where(is_reached, connected_components(inner, directed=False)[1], NONE)[1 : size + 1]

    def _hall_cuts(self, crowd: Array) -> Iterator[Cut]:
        """For each set: a site gives as many seats as it has for them, and one more if it is one of them."""
        members = np.flatnonzero(crowd != NONE)
        _, number, sizes = np.unique(crowd[members], return_inverse=True, return_counts=True)
        sets = csr_array((np.ones(len(members)), (number, members)), shape=(len(sizes), self.problem.size))
        seats = sets @ as_matrix(self.problem.graph, self.problem.size)
        seats.data = np.minimum(seats.data, self.room[seats.indices])
        weights = ((seats + sets) @ diags_array(self.allowed * 1.0)).tocsr()
        weights.eliminate_zeros()
        for cut in Cuts(weights, sizes + 0.0).each()[:_MOST_CUTS]:
            assert cut.weights is not None
            most = min(cut.weights.max(), cut.least)
            yield Cut(cut.sites, cut.least, np.minimum(cut.weights, cut.least))
            if cut.least % most:  # Whole relays are needed.
                yield Cut(cut.sites, np.ceil(cut.least / most))


@kernel
def _add_relays(seats: Seats, clients: Array, price: Array) -> None:
    for client in clients:
        reach = _NEAR
        while seats.server[client] == NONE and not seats.member[client] and not seat(seats, client, reach):
            site = _best_site(seats, price)
            if site != NONE:
                open_seats(seats, site)
            elif reach == EVERYONE:
                break
            else:
                reach = EVERYONE


@helper
def _best_site(seats: Seats, price: Array) -> int:
    """At or beside the first client of the last search that has one: the site that seats most for its price."""
    graph = seats.graph
    best = NONE
    best_worth = 0.0
    for client in seats.queue[: seats.counts[VISITED]]:
        if best != NONE:
            break
        best_worth = _worth(seats, client) / price[client]
        best = int(np.int64(client)) if best_worth > 0 else NONE
        for item in range(graph.starts[client], graph.starts[client + 1]):
            site = graph.items[item]
            if seats.is_option[item] and not seats.member[site] and seats.room[site] > 0:
                worth = _worth(seats, site) / price[site]
                if worth > best_worth:
                    best = int(np.int64(site))
                    best_worth = worth
    return best


@helper
def _worth(seats: Seats, site: int) -> float:
    wanting = 0.0
    for neighbour in row(seats.graph, site):
        if seats.is_client[neighbour] and not seats.member[neighbour]:
            wanting += 1.0 if seats.server[neighbour] == NONE else _SEATED_WORTH
    return min(wanting, float(seats.room[site])) + seats.is_client[site]
