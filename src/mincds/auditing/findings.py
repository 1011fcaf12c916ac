"""What an audit has found: the network as it runs, its weak points, the advice, and all of it under names."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mincds.auditing.changes import Changes
from mincds.auditing.standing import Network
from mincds.auditing.traffic import Flows
from mincds.errors import OptionError, option
from mincds.kernels.hops import FAR, hop_counts
from mincds.kernels.lists import NONE, count_items, row_of_each_item
from mincds.kernels.outages import Outages
from mincds.model.audit import Audit, NewGateway, NewLink, NewMast, Repair
from mincds.model.geometry import Placement, distances
from mincds.model.graph import Array, Graph, names_at, qualities_of, subgraph
from mincds.model.names import labels_of
from mincds.model.options import whole_number
from mincds.model.result import WeakPoint
from mincds.model.text import counted, quoted
from mincds.parsing.units import metres
from mincds.terms.terms import Terms

STANDINGS = ("gateway", "safe", "exposed", "unserved", "optional")
_WORST_NAMED = 5
_MOST_LISTED = 10
_WITH_ONE_GATEWAY = ("Zigbee", "Z-Wave")  # a coordinator, and a controller


@dataclass(frozen=True)
class Wishes:
    """The advice that is asked for, checked once."""

    gateways: int = 0
    links: int = 0
    reach: float | str | None = None
    repairs: int = 0
    masts: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "masts", whole_number(self.masts, "add_masts", 0))
        object.__setattr__(self, "repairs", whole_number(self.repairs, "repair_links", 0))
        object.__setattr__(self, "gateways", whole_number(self.gateways, "add_gateways", 0))
        object.__setattr__(self, "links", whole_number(self.links, "add_links", 0))
        if self.links and self.reach is None:
            raise OptionError("add_links", f"needs {option('reach')} as well: how far a new link may go, such as 200m")
        if self.reach is not None and not 0 < metres(self.reach) < math.inf:
            raise OptionError("reach", f"takes a positive length, as in 200 or 1.5km, not {quoted(self.reach)}")


class Step(NamedTuple):
    """One piece of advice."""

    nodes: list[int]  # a gateway or a mast, or the ends of a link
    served: int
    safe: int
    gainers: Array  # the nodes that it makes served or safe
    covered: float | None = None


@dataclass(frozen=True)
class Findings:
    """An audit as arrays by node, for tables and maps."""

    terms: Terms  # on the network as it runs, with the advised masts as sites that do not relay
    network: Network
    masts: list[Step]
    steps: list[Step]
    wishes: Wishes
    coverage: dict[str, float]  # the keys that tell of an area
    flows: Flows | None = None  # if the links have qualities
    repairs: Sequence[tuple[int, int, float]] = ()  # the ends of a link, and the delivery then
    changes: Changes | None = None  # since an earlier audit

    @property
    def graph(self) -> Graph:
        """The nodes that the arrays are by."""
        return self.terms.graph

    @property
    def standing(self) -> Array:
        """By node: a place in `STANDINGS`."""
        network = self.network
        return np.select([network.gateways, network.safe, network.served, network.needs], range(4), 4)

    @cached_property
    def weakness(self) -> tuple[Array, Array]:
        """By node: how many its failure cuts off, and whether further relays would ease that."""
        network = self.network
        size = self.graph.vertices
        usable = network.relays if network.may_relay is None else network.may_relay
        if network.gateways.any():
            outages = Outages(network.wired, np.append(usable, True), np.append(network.served, False), size)
            sides = outages.sides(np.append(network.relays, True))
        else:
            outages = Outages(network.links, usable, network.served)
            sides = outages.sides(network.main_piece)
        is_avoidable = np.zeros(size, bool) if network.may_relay is None else outages.breaking(sides)[:size]
        return outages.lost(sides)[:size], is_avoidable

    @property
    def next_hop(self) -> Array:
        """By node: a relay beside it on its best route, or else one that is nearer to a gateway; or NONE."""
        if self.flows is not None:
            return self.flows.next_hop
        network = self.network
        next_hop = np.full(self.graph.vertices, NONE)
        tails, heads = row_of_each_item(network.links), network.links.items
        leads_on = network.relays[heads] & (network.hops[heads] + 1 == network.hops[tails])
        next_hop[tails[leads_on]] = heads[leads_on]
        return next_hop

    def cut_off_by(self, relay: int) -> Array:
        """The nodes that lose service if a relay fails."""
        network = self.network
        is_other = np.arange(self.graph.vertices) != relay
        if network.gateways.any():
            gateways = np.flatnonzero(network.gateways & is_other)
            keeps = hop_counts(network.links, network.relays & is_other, gateways) < FAR
        else:
            rest = Network(network.links, network.main_piece & is_other, network.gateways, network.served & is_other)
            main = rest.main_piece
            keeps = main | (count_items(network.links, main, len(main)) > 0)
        return np.flatnonzero(network.served & is_other & ~keeps)

    def length_of(self, step: Step) -> float:
        """The length of an advised link."""
        length = float(distances(Placement(self.graph.positions, self.graph.geographic), np.array([step.nodes]))[0])
        return round(length, 1) if self.graph.geographic else length

    @cached_property
    def audit(self) -> Audit:
        """The same under the user's names."""
        graph = self.graph
        network = self.network
        lost, is_avoidable = self.weakness
        weak = np.flatnonzero(lost)[np.argsort(-lost[lost > 0], kind="stable")]
        cut_off = list(map(self.cut_off_by, weak[:_WORST_NAMED].tolist()))
        unserved = np.flatnonzero(network.needs & ~network.served)
        steps = [(names_at(graph, np.array(step.nodes)), step) for step in self.steps]
        masts = [step.nodes[0] for step in self.masts]
        running = subgraph(graph, np.setdiff1d(np.arange(graph.vertices), masts)) if masts else graph
        return Audit(
            in_need=int(np.count_nonzero(network.needs)),
            served=int(np.count_nonzero(network.served)),
            safe=int(np.count_nonzero(network.safe)),
            graph={"vertices": running.vertices, "edges": running.edges, "components": running.components},
            gateways=names_at(graph, np.flatnonzero(network.gateways)),
            max_hops=network.max_hops,
            unserved=names_at(graph, unserved),
            exposed=names_at(graph, np.flatnonzero(network.served & ~network.safe)),
            weak_points=list(map(WeakPoint, names_at(graph, weak), lost[weak].tolist(), is_avoidable[weak].tolist())),
            new_gateways=[NewGateway(names[0], step.served, step.safe) for names, step in steps if len(names) == 1],
            new_links=[
                NewLink(names[0], names[1], self.length_of(step), step.served, step.safe)
                for names, step in steps
                if len(names) == 2
            ],
            delivery=self.flows.delivery if self.flows else None,
            repairs=[Repair(graph.names[a], graph.names[b], delivery) for a, b, delivery in self.repairs],
            covered=self.coverage.get("covered"),
            coverable=self.coverage.get("coverable"),
            new_masts=list(map(self._new_mast, self.masts)),
            nodes=names_at(graph, np.flatnonzero(network.needs)),
            date=graph.reading.date,
            **self._changes(),
            _traffic=self.flows.lines() if self.flows else [],
            _repaired=[float(qualities_of(graph, np.array([ends]))[0]) for *ends, _ in self.repairs],
            _labels=self._labels([weak, unserved, *cut_off]),
            _cut_off=[names_at(graph, nodes) for nodes in cut_off],
            _unit=" m" if graph.geographic else "",
            _remarks=list(self._remarks()),
        )

    def _labels(self, lists: list[Array]) -> dict[Hashable, str]:
        """Of those that the summary names: the first of these lists and of the changes, and all in the advice."""
        graph = self.graph
        changed = map(np.flatnonzero, self.changes.masks.values()) if self.changes else ()
        nodes = [node for one in (*lists, *changed) for node in one[:_MOST_LISTED].tolist()]
        nodes += [node for step in self.steps for node in step.nodes]
        nodes += [node for repair in self.repairs for node in repair[:2]]
        labels = labels_of(graph)
        found = {graph.names[node]: labels[node] for node in nodes} if labels else {}
        found = {name: label for name, label in found.items() if label and label != name}
        return found | {one.name: one.label for one in graph.reading.left_out if one.label}

    def _changes(self) -> dict[str, Any]:
        if self.changes is None:
            return {}
        lists = {key: names_at(self.graph, np.flatnonzero(mask)) for key, mask in self.changes.masks.items()}
        return {**lists, "gone": self.changes.gone, "_since": self.changes.date}

    def _new_mast(self, step: Step) -> NewMast:
        assert self.graph.positions is not None
        longitude, latitude = self.graph.positions[step.nodes[0], :2].tolist()
        return NewMast(self.graph.names[step.nodes[0]], latitude, longitude, step.served, step.safe, step.covered)

    def _remarks(self) -> Iterator[str]:
        network = self.network
        yield from self.changes.remarks if self.changes else ()
        sizes = [len(step.nodes) for step in self.steps]
        if alone := int(np.count_nonzero(network.exposed_to_the_gateway_alone)):
            others = np.count_nonzero(network.served & ~network.safe) - alone
            yield f"of the exposed, {alone:,} depend only on the one gateway, and {others:,} on another node too"
        if not network.gateways.any():
            yield "with no gateway, served means in the largest component, and safe in its largest 2-connected block"
        if network.max_hops is not None:
            whither = "to a gateway" if network.gateways.any() else "to every other node"
            yield f"served means at most {counted(network.max_hops, 'hop')} {whither}"
        gateways = possible_gateways(self.terms, self.wishes.gateways)
        if gateways < self.wishes.gateways:
            yield f"a network of {self.graph.reading.dialect} has only one gateway, so no further one is advised"
        for what, asked, found in (
            ("gateway", gateways, sizes.count(1)),
            ("link within the reach", self.wishes.links, sizes.count(2)),
            ("mast", self.wishes.masts, len(self.masts)),
        ):
            if found < asked:
                yield f"no {'further' if found else 'new'} {what} would gain anything"
        if len(self.repairs) < self.wishes.repairs:
            yield f"no {'further ' if self.repairs else ''}repair of a link would raise the delivery"


def possible_gateways(terms: Terms, asked: int) -> int:
    """As many of the new gateways that are asked for as the system can have."""
    has_only_one = terms.graph.reading.dialect in _WITH_ONE_GATEWAY
    return min(asked, int(not terms.gateways.any())) if has_only_one else asked
