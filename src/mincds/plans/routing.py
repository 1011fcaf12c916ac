"""Routes over a backbone: who serves each vertex, and each vertex's way to the root."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mincds.errors import InputError
from mincds.kernels.lists import NONE, Lists, make_lists
from mincds.kernels.traversal import breadth_first, from_periphery
from mincds.model.graph import Array, Graph, component_labels, names_at
from mincds.model.names import NameIndex
from mincds.model.result import Result
from mincds.model.terms import terms_of
from mincds.plans.assignment import balanced_servers
from mincds.plans.verification import is_backbone


class Plan(NamedTuple):
    """A backbone and its routes, as arrays by vertex of the graph that was solved."""

    graph: Graph
    member: Array
    server: Array
    next_hop: Array  # NONE at a root
    hops: Array


@dataclass(frozen=True)
class Routes:
    """Routes under the user's names. Each component has one root, whose `next_hop` is None."""

    roots: list[Hashable]
    served_by: dict[Hashable, Hashable]
    next_hop: dict[Hashable, Hashable | None]
    hops: dict[Hashable, int]
    load: dict[Hashable, int]
    tree: list[tuple[Hashable, Hashable]]


def plan_for(graph: Graph, result: Result, root: Any = None) -> Plan:
    if result.backbone is None:
        raise InputError("the result has no backbone, so there are no routes")
    terms = terms_of(graph, largest_component=result.largest_component)
    graph, index = terms.graph, NameIndex(terms.graph.names)
    member = index.mask(result.backbone, "the result is of another graph")
    if not is_backbone(terms, member):
        raise InputError("the result is not a valid backbone of this graph; solve again, with it as the start")
    links = make_lists(graph.indptr, graph.indices)
    server = balanced_servers(links, member)
    given = np.flatnonzero(index.mask(None if root is None else [root], "--root"))
    required = np.flatnonzero(index.mask(result.required, "the result is of another graph"))
    trees = breadth_first(links, member, np.concatenate([server[given], required, _middles(links, member)]))
    next_hop, hops = np.where(member, trees.parent, server), trees.depth[server] + ~member
    for outsider in given[~member[given]]:  # A root outside the backbone is one hop beyond its server.
        hops[component_labels(graph) == component_labels(graph)[outsider]] += 1
        next_hop[server[outsider]], next_hop[outsider], hops[outsider] = outsider, NONE, 0
    return Plan(graph, member, server, next_hop, hops)


def _middles(links: Lists, member: Array) -> Array:
    """The members, those nearest the middle of a long path first. From there the hop counts are low."""
    one_end = from_periphery(links, member)
    other_end = breadth_first(links, member, one_end.order[::-1])
    members = np.flatnonzero(member)
    return members[np.argsort(np.maximum(one_end.depth, other_end.depth)[members], kind="stable")]


def loads_of(plan: Plan) -> Array:
    return np.bincount(plan.server[~plan.member], minlength=len(plan.member))


def tree_edges(plan: Plan) -> Array:
    children = np.flatnonzero(plan.member & (plan.next_hop != NONE) & plan.member[plan.next_hop])
    return np.column_stack([children, plan.next_hop[children]])


def named_routes(plan: Plan) -> Routes:
    names, members = list(plan.graph.names), np.flatnonzero(plan.member)
    next_hops = (None if hop == NONE else names[hop] for hop in plan.next_hop.tolist())
    return Routes(
        roots=names_at(plan.graph, np.flatnonzero(plan.next_hop == NONE)),
        served_by=dict(zip(names, names_at(plan.graph, plan.server), strict=True)),
        next_hop=dict(zip(names, next_hops, strict=True)),
        hops=dict(zip(names, plan.hops.tolist(), strict=True)),
        load=dict(zip(names_at(plan.graph, members), loads_of(plan)[members].tolist(), strict=True)),
        tree=[(names[child], names[parent]) for child, parent in tree_edges(plan).tolist()],
    )
