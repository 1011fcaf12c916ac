"""`delivery`: each node in need keeps a share of the most delivery that it could have."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mincds.algorithms.bounds.cuts import Cut, Cuts
from mincds.algorithms.constraints.constraint import Constraint
from mincds.algorithms.constraints.corridors import Corridors
from mincds.algorithms.constraints.shortfalls import Shortfalls
from mincds.algorithms.constraints.spare import LocalTest
from mincds.algorithms.constraints.together import Constraints
from mincds.kernels.compiled import kernel
from mincds.kernels.flood import ALL_ROWS, Flood, flip, settle, undo
from mincds.kernels.lists import NONE
from mincds.kernels.routes import best_routes, distances_from
from mincds.model.graph import Array, VertexMask
from mincds.terms.delivery import LEAST_CHANCE, TOLERANCE

_MOST_CUTS = 2000  # looked for at once
# Between all pairs, each cut takes searches over all links. It is sought among a few of its node's nearest sites.
_SHORTFALL_WORK = 50_000  # nodes times links, in one round
_LEAST_SHORTFALLS = 8
_NEAR_SITES = 4, 16
_FIRST_REPAIRS = 4  # Between all pairs, so many routes are added at once, and twice as many each time.
_MOST_REPAIRS = 128
_SLICE = 2000
# Between all pairs of more nodes than this, pruning goes by a sample, and spends a part of what each node can spare.
_MOST_COLUMNS = 200
_SAMPLE = 64
_TRUST = 0.8
# In a large network, a relay that so many others send through is not worth a try.
_LARGE = 5000
_MOST_ROWS = 60


class Delivery(Constraint):
    """The constraint of `delivery`. With a wire, it limits each node's distance under the lengths -log(quality)."""

    needs_connected_set = False
    is_local = True

    def __init__(self, together: Constraints) -> None:
        super().__init__(together)
        self.traffic = self.problem.traffic
        self.most = self.traffic.deliveries(self.allowed)
        self.has_wire = self.problem.wire != NONE
        self.is_estimated = not self.traffic.fits_a_flood or self.traffic.columns > _MOST_COLUMNS

    def _lacking(self, chosen: VertexMask) -> VertexMask:
        return self.rule.lacks(self.traffic.deliveries(chosen), self.most)

    def holds(self, chosen: Array) -> bool:
        """Whether none lacks delivery."""
        return not self._lacking(chosen).any()

    def repaired(self, chosen: Array, price: Array) -> Array:
        """The set with the relays of the best routes of those who lack delivery."""
        count = _FIRST_REPAIRS
        while (lacking := self._lacking(chosen)).any():
            if self.has_wire:
                return self._with_routes(chosen, self.problem.wire, lacking)
            nodes = np.flatnonzero(lacking)
            for node in nodes[np.argsort(price[nodes], kind="stable")][:: len(nodes) // count + 1].tolist():
                self.together.poll()
                chosen = self._with_routes(chosen, node, self._worst_partner(chosen, node))
            count = min(2 * count, _MOST_REPAIRS)
        return chosen

    def _with_routes(self, chosen: VertexMask, source: int, ends: VertexMask) -> VertexMask:
        """The ends relay only if they lie on another's route."""
        routes = best_routes(self.traffic.lengths, self.allowed, np.array([source]), ends)
        inner = routes.is_inner & self.allowed
        inner[source] = False
        return chosen | inner

    def _worst_partner(self, chosen: VertexMask, node: int) -> VertexMask:
        """The one to whom a node's chance falls furthest short."""
        now, most = (
            np.exp(-distances_from(self.traffic.lengths, inner, np.array([node]))) for inner in (chosen, self.allowed)
        )
        return np.arange(len(chosen)) == np.argmax((most - now) * self.traffic.needs)

    def local_test(self, test: LocalTest) -> LocalTest:
        """Keeps each node's delivery. With a sample of the sources, each may lose most of what it has to spare."""
        relays = test.relays.member
        is_sampled = self.is_estimated and not self.has_wire and self.traffic.lengths.limit == NONE
        flood = self.traffic.flood(
            relays, 1 / np.maximum(self.most, LEAST_CHANCE), _SAMPLE if is_sampled else None, int(relays.sum())
        )
        least = self.rule.value * self.most * (1 - TOLERANCE / 2)
        if self.is_estimated:
            kept = least / np.maximum(self.traffic.deliveries(relays), LEAST_CHANCE)
            least = self.traffic.estimates(flood) * kept**_TRUST
        flood.least[:] = self.traffic.least_sums(flood, least * (least > LEAST_CHANCE))
        is_large = self.has_wire and self.problem.size > _LARGE
        return test._replace(
            flood=flood, most_rows=_MOST_ROWS * (len(flood.slot) // len(relays)) if is_large else ALL_ROWS
        )

    def harm(self, test: LocalTest, relays: Array) -> Array:
        """The shares of delivery that are lost, added up."""
        losses = np.zeros(len(relays))
        for first in range(0, len(relays), _SLICE):
            self.together.poll()
            _find_losses(
                test.flood, relays[first : first + _SLICE], test.most_rows // 4, losses[first : first + _SLICE]
            )
        return losses

    @cached_property
    def _least(self) -> Array:
        """By vertex: a little less than the delivery that it must have."""
        return self.rule.value * self.most * (1 - 2 * TOLERANCE) - LEAST_CHANCE

    @cached_property
    def _corridors(self) -> Corridors:
        """Their cuts leave out the hop limit, which only weakens them."""
        longest = -np.log(self._least, where=self._least > 0, out=np.full(self.problem.size, -np.inf))
        return Corridors(self.problem, self.traffic.lengths._replace(limit=NONE), longest)

    def _shortfall_cuts(self, values: Array, nodes: Array, rng: np.random.Generator) -> Iterator[Cut]:
        """For as many of the nodes as a round has time for."""
        shortfalls = Shortfalls(self.traffic, self.allowed, self._least)
        most = max(_SHORTFALL_WORK // (len(self.problem.graph.items) + 1), _LEAST_SHORTFALLS)
        for node in nodes[:most].tolist():
            self.together.poll()
            if (cut := shortfalls.cut(node, values, near=int(rng.integers(*_NEAR_SITES)))) is not None:
                yield cut

    def first_cuts(self) -> list[Cuts]:
        """With a wire: each node needs a relay beside it that can be near enough."""
        return [self._corridors.first_hops()] if self.has_wire else []

    def violated_cuts(self, chosen: Array) -> Iterator[Cut]:
        """Those of the nodes that lack delivery. If rounding hides them all, some further relay is needed."""
        lacking = np.flatnonzero(self._lacking(chosen))[:_MOST_CUTS]
        if not len(lacking):
            return
        if self.has_wire:
            cuts = self._corridors.thinnest(chosen + 0.0, lacking)
        else:
            cuts = list(self._shortfall_cuts(chosen + 0.0, lacking, np.random.default_rng(0)))
        yield from cuts or [self.some_further_relay(chosen)]

    def fractional_cuts(self, values: Array, rng: np.random.Generator) -> Iterator[Cut]:
        """Those of a sample of nodes."""
        if self.has_wire:
            lacking = np.flatnonzero(self._lacking(values > 0.99))
            yield from self._corridors.thinnest(values, rng.permutation(lacking)[:_MOST_CUTS])
        else:
            yield from self._shortfall_cuts(values, rng.permutation(np.flatnonzero(self.problem.needs)), rng)


@kernel
def _find_losses(flood: Flood, relays: Array, most_rows: int, losses: Array) -> None:
    for place, relay in enumerate(relays):
        flip(flood, relay)
        losses[place] = -settle(flood, most_rows)
        undo(flood)
