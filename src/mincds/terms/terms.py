"""A graph with all that its backbone must meet."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mincds.model.declaration import NAME_KEYS
from mincds.model.graph import Array, Graph, area_of, hilltops_of, names_at, subgraph
from mincds.terms.rule import Rule


@dataclass(frozen=True)
class Terms:
    """The graph to solve, with an entry for each node in each array."""

    graph: Graph
    weighted: bool
    cost: Array
    required: Array
    forbidden: Array
    optional: Array
    gateways: Array
    skip_unreachable: bool
    largest_component: bool
    demand: Array
    budget: float | None
    rules: Mapping[str, Rule]  # the further terms that are set, by their keys
    points: int = 0  # So many of the last nodes stand for the points of an area.

    @property
    def fixed(self) -> Array:
        """The mask of the nodes that must relay."""
        return self.required | self.gateways

    @property
    def needs(self) -> Array:
        """The mask of the nodes that want service, whether or not they can get it."""
        return ~self.optional | self.fixed

    @property
    def is_point(self) -> Array:
        """The mask of the nodes that stand for the points of an area."""
        return np.arange(self.graph.vertices) >= self.graph.vertices - self.points

    @property
    def has_quality(self) -> bool:
        """Whether the links have qualities."""
        return "quality" in self.rules

    @property
    def asks_for_more(self) -> bool:
        """Whether a route is not enough for a node to be served."""
        return bool(self.rules.keys() - {"max_hops", "quality"})

    @property
    def is_flooding(self) -> bool:
        """Whether delivery between all pairs is planned for. A hop limit then only says which routes count."""
        plans_delivery = self.budget is not None or "least_delivery" in self.rules
        return self.has_quality and plans_delivery and not self.gateways.any()

    @property
    def max_hops(self) -> int | None:
        """The hop limit, which also says which routes count."""
        return self.rules["max_hops"].value if "max_hops" in self.rules else None

    @property
    def has_only_costs(self) -> bool:
        """Whether no other term is set."""
        has_roles = any(getattr(self, key).any() for key in NAME_KEYS)
        return not (self.rules or has_roles) and self.budget is None and area_of(self.graph) is None

    @property
    def most_clients(self) -> Array | None:
        """By node: the most others that it can serve, if any term limits that."""
        limits = [limit for rule in self.rules.values() if (limit := rule.most_clients()) is not None]
        return np.min(limits, axis=0) if limits else None

    def excusing(self, unserved: Array) -> "Terms":
        """The terms under which a backbone that leaves these without service must be valid."""
        return replace(self, optional=self.optional | unserved)

    def on(self, kept: Array) -> "Terms":
        """The terms on the subgraph of some nodes, given by their ascending numbers."""
        arrays = {key: getattr(self, key)[kept] for key in (*NAME_KEYS, "cost", "demand")}
        rules = {key: rule.on(kept) for key, rule in self.rules.items()}
        return replace(
            self, graph=subgraph(self.graph, kept), rules=rules, points=int(self.is_point[kept].sum()), **arrays
        )

    def without_unused_hilltops(self, used: Array) -> tuple["Terms", Array]:
        """The terms on the network less the hilltops that are neither used nor fixed; and the nodes that stay."""
        kept = np.flatnonzero(~hilltops_of(self.graph) | used | self.fixed)
        return (self if len(kept) == self.graph.vertices else self.on(kept)), kept

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the links, costs and terms, with the nodes in their order and without their names."""
        arrays = [self.graph.indptr, self.graph.indices, self.cost, *(getattr(self, key) for key in NAME_KEYS)]
        if self.budget is not None or self.has_quality:
            arrays.append(self.demand)
        if (area := area_of(self.graph)) is not None:
            arrays += [area.planned.bits, area.planned.weights]
        keys = sorted(self.rules)
        arrays += [self.rules[key].numbers(self.graph) for key in keys]
        digest = hashlib.sha256(json.dumps([self.budget, self.skip_unreachable, keys]).encode())
        for array in arrays:
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()

    def for_result(self) -> dict[str, Any]:
        """The terms as a result holds them."""
        roles = {key: names_at(self.graph, np.flatnonzero(getattr(self, key))) for key in NAME_KEYS}
        values = {key: rule.value for key, rule in self.rules.items()}
        others = {"weighted": self.weighted, "budget": self.budget, "largest_component": self.largest_component}
        return roles | values | others
