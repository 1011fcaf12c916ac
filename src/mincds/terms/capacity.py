"""`capacity`: each node in need that is no relay can be given one beside it, and no relay more than it has room for."""

import bisect
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from mincds.errors import InputError, option
from mincds.kernels.deliveries import Traffic
from mincds.kernels.hops import FAR, hop_counts, hops_to_farthest
from mincds.kernels.lists import NONE, Lists, row_of_each_item
from mincds.kernels.routes import distances_from
from mincds.kernels.seats import Seats, full_relays, new_seats, seat_in_turn
from mincds.model.graph import Array, Graph, component_labels, hilltops_of, names_at
from mincds.model.names import NameIndex, attribute_named
from mincds.model.options import whole_number
from mincds.model.result import json_name
from mincds.model.text import counted, listed, quoted
from mincds.parsing.units import quantity
from mincds.terms.delivery import Delivery
from mincds.terms.quality import traffic_of
from mincds.terms.rule import Rule, Violation
from mincds.terms.scope import Scope
from mincds.terms.terms import Terms


class FirstHops(NamedTuple):
    """What a client's first relay must keep: its hop limit, and its share of the delivery that it could have."""

    graph: Lists
    needs: Array
    gateways: Array
    component: Array
    limit: int | None
    delivery: tuple[Delivery, Traffic, Array] | None  # with the most that each can have

    def options(self, relays: Array) -> Array:
        """By item: whether the vertex of its row could have that neighbour for its first relay."""
        is_option = np.ones(len(self.graph.items), bool)
        if self.limit is not None:
            is_option &= (self._hops(relays) < self.limit)[self.graph.items]
        if self.delivery is not None:
            rule, traffic, most = self.delivery
            is_option &= ~rule.lacks(traffic.chances * _onward(traffic, relays), most[row_of_each_item(self.graph)])
        return is_option

    def _hops(self, relays: Array) -> Array:
        """By vertex: to a gateway, or to the farthest in need but for its client."""
        if self.gateways.any():
            return hop_counts(self.graph, relays, np.flatnonzero(self.gateways & relays))
        has_only_its_client = np.bincount(self.component, self.needs)[self.component] - self.needs <= 1
        return np.where(has_only_its_client, 0, hops_to_farthest(self.graph, relays, self.needs, self.component))


def _onward(traffic: Traffic, relays: Array) -> Array:
    """By item: what the packets of its row's vertex have of a chance, once they are at that neighbour."""
    graph, _, limit = traffic.lengths
    lengths = traffic.lengths._replace(limit=limit if limit == NONE else limit - 1)
    if traffic.gateways.any():
        return np.exp(-distances_from(lengths, relays, np.flatnonzero(traffic.gateways & relays)))[graph.items]
    others = np.maximum(np.bincount(traffic.component, traffic.needs) - 1, 1)
    from_relay = np.zeros(len(graph.items))
    for relay in np.flatnonzero(relays).tolist():
        chances = np.exp(-distances_from(lengths, relays, np.array([relay]))) * traffic.needs
        own = slice(graph.starts[relay], graph.starts[relay + 1])
        from_relay[own] = (chances.sum() - chances[graph.items[own]]) / others[traffic.component[relay]]
    return from_relay[np.argsort(graph.items, kind="stable")]


@dataclass(frozen=True, eq=False)
class Capacity(Rule):
    """Its value is a number, the name of a column, or a mapping from names to numbers."""

    room: Array  # by node; NaN where it is not given

    constraint = "mincds.algorithms.constraints.capacity:Capacity"

    @classmethod
    def checked(cls, given: Any) -> Any:
        """A whole number, unless it is a name or a mapping."""
        if hasattr(given, "items"):
            return {json_name(name): _room(value, name) for name, value in given.items() if value is not None}
        if isinstance(given, str) and math.isnan(quantity(given)[0]):
            return given
        return whole_number(given, "capacity", 0, ", or an attribute's name")

    @classmethod
    def of(cls, value: Any, graph: Graph) -> Self:
        """A hilltop without a value has as much room as any site."""
        room = np.full(graph.vertices, min(value, FAR) if isinstance(value, int) else np.nan, float)
        if isinstance(value, str):
            column = graph.attributes[attribute_named(value, list(graph.attributes), option("capacity"))]
            room[:] = [
                np.nan if one in (None, "") else _room(one, name) for name, one in zip(graph.names, column, strict=True)
            ]
        elif isinstance(value, dict):
            index = NameIndex.of(graph)
            for name, own in value.items():
                if (node := index.find(name)) is not None:
                    room[node] = own
        room[hilltops_of(graph) & np.isnan(room)] = np.nanmax(room, initial=0)
        return cls(value, room)

    def on(self, kept: Array) -> Self:
        """That of some nodes."""
        return replace(self, room=self.room[kept])

    @staticmethod
    def wording(result: Mapping[str, Any]) -> str:
        """The number, or where it stands."""
        value = result["capacity"]
        if isinstance(value, int):
            return f"at most {counted(value, 'node')} on a relay"
        return f"each relay within its {quoted(value) if isinstance(value, str) else 'capacity'}"

    def refuse_misfits(self, terms: Terms) -> None:
        """Each node that may relay needs a value."""
        if len(lacking := np.flatnonzero(np.isnan(self.room) & ~terms.forbidden)):
            names = listed(names_at(terms.graph, lacking), 5)
            raise InputError(f"the capacity is missing for {counted(len(lacking), 'node')} that may relay: {names}")

    def numbers(self, graph: Graph) -> Array:
        """Each node's room."""
        return self.most_clients()

    def most_clients(self) -> Array:
        """By node."""
        return np.nan_to_num(self.room)

    def _seats(self, scope: Scope, chosen: Array, usable: Array) -> Seats:
        terms = scope.terms
        delivery = None
        if isinstance(rule := terms.rules.get("least_delivery"), Delivery):
            traffic = traffic_of(terms, scope.needs)
            delivery = rule, traffic, traffic.deliveries(usable)
        limit = None if terms.is_flooding else terms.max_hops
        first_hops = FirstHops(scope.links, scope.needs, terms.gateways, component_labels(terms.graph), limit, delivery)
        return new_seats(
            scope.links, first_hops.options(chosen), self.most_clients(), scope.needs & ~terms.is_point, chosen
        )

    def _crowd(self, scope: Scope, chosen: Array, usable: Array) -> tuple[Array, Array]:
        """Nodes that compete for too few places, and the relays that have those."""
        seats = self._seats(scope, chosen, usable)
        left = seat_in_turn(seats, np.flatnonzero(seats.is_client & ~chosen))
        relays = np.flatnonzero(full_relays(seats))
        return np.union1d(left, np.flatnonzero(np.isin(seats.server, relays))), relays

    def _places(self, graph: Graph, relays: Array) -> str:
        if not len(relays):
            return "without a relay that keeps their hop limit and delivery"
        return f"competing for {counted(int(self.room[relays].sum()), 'place')} at {listed(names_at(graph, relays), 5)}"

    def violations(self, scope: Scope, chosen: Array, usable: Array) -> list[Violation]:
        """The nodes of a set that breaks Hall's condition."""
        nodes, relays = self._crowd(scope, chosen, usable)
        return [Violation(nodes, self._places(scope.terms.graph, relays), {"overloaded": relays})] if len(nodes) else []

    def unserved(self, scope: Scope, chosen: Array, usable: Array) -> Array:
        """The highest demands are seated first, which meets the most."""
        seats = self._seats(scope, chosen, usable)
        clients = np.flatnonzero(seats.is_client & ~chosen)
        return seat_in_turn(seats, clients[np.argsort(-scope.terms.demand[clients], kind="stable")])

    def impossibility(self, scope: Scope, everyone: Array) -> str | None:
        """With the least capacity that would do."""
        nodes, relays = self._crowd(scope, everyone, everyone)
        if not len(nodes):
            return None
        graph = scope.terms.graph

        def suffices(least: int) -> bool:
            return not len(replace(self, room=np.fmax(self.room, least))._crowd(scope, everyone, everyone)[0])

        enough = bisect.bisect_left(range(len(nodes) + 1), True, key=suffices)
        remedy = f"; a capacity of {enough:,} would do" if enough <= len(nodes) else ""
        who = f"{counted(len(nodes), 'node')} that cannot relay ({listed(names_at(graph, nodes), 5)})"
        return f"{who} {'is' if len(nodes) == 1 else 'are'} {self._places(graph, relays)}{remedy}"

    def servers(self, scope: Scope, relays: Array, preferred: Array) -> Array:
        """Each node keeps the relay that it prefers, as far as there is room."""
        seats = self._seats(scope, relays, scope.usable_with(relays))
        tails, heads = row_of_each_item(scope.links), scope.links.items
        clients = tails[(preferred[tails] == heads) & seats.is_option & seats.is_client[tails] & ~relays[tails]]
        clients = clients[np.argsort(preferred[clients], kind="stable")]
        place = np.arange(len(clients)) - np.searchsorted(preferred[clients], preferred[clients])
        clients = clients[place < seats.room[preferred[clients]]]
        seats.server[clients] = preferred[clients]
        seats.load[:] = np.bincount(preferred[clients], minlength=len(relays))
        if len(seat_in_turn(seats, np.flatnonzero(seats.is_client & ~relays))):
            raise InputError("the result's relays lack the capacity for this graph; solve again, with it as the start")
        return np.where(seats.server == NONE, preferred, seats.server)


def _room(value: object, name: object) -> int:
    number = math.nan if isinstance(value, bool) else quantity(value)[0]
    if not (number >= 0 and (number >= FAR or number == int(number))):
        raise InputError(f"the capacity of node {quoted(name)} is no whole number, 0 or more: {quoted(value)}")
    return int(min(number, FAR))
