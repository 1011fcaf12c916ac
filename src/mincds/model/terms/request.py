"""A user's terms, checked and turned into arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from mincds.errors import InputError
from mincds.model.graph import Array, Graph, largest_component_vertices, names_at, subgraph
from mincds.model.names import NameIndex, attribute_named, check_order_is_clear, mask_of
from mincds.model.options import whole_number
from mincds.model.result import Result
from mincds.model.terms.declaration import NAME_KEYS, TERMS
from mincds.model.text import listed, quoted
from mincds.model.units import in_one_unit, quantity

_HIGHEST_COST = 1e290  # Sums of such costs stay finite.


@dataclass(frozen=True)
class Terms:
    """The graph to solve, with an entry per vertex in each array."""

    graph: Graph
    weighted: bool
    cost: Array
    required: Array
    forbidden: Array
    optional: Array
    gateways: Array
    max_hops: int | None
    failures: int
    cover: int
    skip_unreachable: bool
    largest_component: bool

    @property
    def fixed(self) -> Array:
        """The mask of the nodes that must relay."""
        return self.required | self.gateways

    @property
    def is_plain(self) -> bool:
        """Whether no term is set."""
        counts = (getattr(self, term.key) == flag.default for flag, term in TERMS.values() if term.kind == "count")
        return all(counts) and not self.weighted and not any(getattr(self, key).any() for key in NAME_KEYS)

    def for_result(self) -> dict[str, Any]:
        """The terms as a `Result` holds them."""
        keys = {term.key for _, term in TERMS.values() if term.kind != "costs"} & {one.name for one in fields(Result)}
        names = {key: names_at(self.graph, np.flatnonzero(getattr(self, key))) for key in NAME_KEYS}
        return {key: getattr(self, key) for key in keys} | names | {"weighted": self.weighted}


def checked_counts(options: Mapping[str, Any]) -> dict[str, Any]:
    """The terms that do not depend on the graph, by key."""
    values: dict[str, Any] = {}
    for keyword, (flag, term) in TERMS.items():
        given = options.get(keyword)
        if term.kind == "switch":
            values[term.key] = bool(given)
        elif term.kind == "count":
            values[term.key] = (
                flag.default
                if given is None
                else whole_number(given, flag.spelled(keyword), term.least, most=term.most)
            )
    return values


def terms_of(graph: Graph, options: Mapping[str, Any], earlier: Result | None = None) -> Terms:
    """Checks the terms against a graph.

    `options` are `TermOptions`. Those not given are taken from an `earlier` result, if there is one.
    """
    if graph.vertices == 0:
        raise InputError("the graph has no nodes, so it has no backbone")
    masks = _masks(graph, options, earlier)
    inherited = {keyword: getattr(earlier, term.key, None) for keyword, (_, term) in TERMS.items()}
    given = {keyword: value for keyword, value in options.items() if value is not None and value is not False}
    counts, cost = checked_counts(inherited | given), options.get("cost")
    values = None if cost is None else _cost_values(graph, NameIndex.of(graph), cost)
    if counts["largest_component"] and graph.components > 1:
        kept = largest_component_vertices(graph)
        _refuse_what_lies_outside(graph, masks, kept)
        graph, masks = subgraph(graph, kept), {key: mask[kept] for key, mask in masks.items()}
        values = None if values is None else [values[vertex] for vertex in kept.tolist()]
    costs = np.ones(graph.vertices) if values is None else _checked_costs(graph, values)
    fields: dict[str, Any] = counts | masks
    return Terms(graph, cost is not None, costs, **fields)


def _masks(graph: Graph, options: Mapping[str, Any], earlier: Result | None) -> dict[str, Array]:
    masks, inherited = {}, {}
    for keyword, (flag, term) in TERMS.items():
        if term.kind == "names":
            own = getattr(graph, term.key)
            masks[term.key] = mask_of(graph, options.get(keyword), flag.spelled(keyword)) | (
                False if own is None else own
            )
            if earlier is not None and options.get(keyword) is None:
                names = [*getattr(earlier, term.key), *(earlier.unreachable if term.key == "optional" else ())]
                inherited[term.key] = NameIndex.of(graph).split(names)[0]
    # What is given now overrules a result that says the opposite.
    opposite = {
        "required": masks["forbidden"],
        "gateways": masks["forbidden"],
        "forbidden": masks["required"] | masks["gateways"],
    }
    masks |= {key: masks[key] | (mask & ~opposite.get(key, np.False_)) for key, mask in inherited.items()}
    for key, role in (("required", "required"), ("gateways", "a gateway")):
        if len(both := np.flatnonzero(masks[key] & masks["forbidden"])):
            raise InputError(f"a node cannot be both {role} and forbidden: {listed(names_at(graph, both))}")
    return masks


def _refuse_what_lies_outside(graph: Graph, masks: dict[str, Array], kept: Array) -> None:
    if len(outside := np.setdiff1d(np.flatnonzero(masks["required"]), kept)):
        raise InputError(f"required nodes lie outside the largest component: {listed(names_at(graph, outside))}")
    if masks["gateways"].any() and not masks["gateways"][kept].any():
        raise InputError("every gateway lies outside the largest component")


def _cost_values(graph: Graph, index: NameIndex, cost: Any) -> Sequence[Any]:
    if isinstance(cost, str):
        return graph.attributes[attribute_named(cost, list(graph.attributes), "--cost")]
    if isinstance(cost, Mapping) or hasattr(cost, "items"):
        values = [None] * graph.vertices
        for name, value in cost.items():
            if (vertex := index.find(name)) is not None:
                values[vertex] = value
        return values
    if not isinstance(cost, Sequence | np.ndarray) or getattr(cost, "ndim", 1) != 1 or len(cost) != graph.vertices:
        raise InputError(f"cost must be an attribute's name, a mapping, or an array of {graph.vertices:,} numbers")
    check_order_is_clear(graph, "--cost")
    return list(cost)


def _checked_costs(graph: Graph, values: Sequence[Any]) -> Array:
    costs = np.empty(len(values))
    if any(isinstance(value, str) and quantity(value)[1] for value in values):
        numbers = in_one_unit(values, "", "--cost").tolist()
        values = [value if math.isnan(number) else number for value, number in zip(values, numbers, strict=True)]
    for vertex, value in enumerate(values):
        try:
            costs[vertex] = math.nan if value is None or value == "" else float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"the cost of node {quoted(graph.names[vertex])} is not a number: {quoted(value)}"
            ) from None
    for vertex in np.flatnonzero(~((costs >= 0) & (costs <= _HIGHEST_COST)))[:1].tolist():
        fault = "missing" if np.isnan(costs[vertex]) else "negative" if costs[vertex] < 0 else "too large"
        shown = "" if fault == "missing" else f": {costs[vertex]:g}"
        raise InputError(f"the cost of node {quoted(graph.names[vertex])} is {fault}{shown}")
    return costs + 0.0  # Turns -0.0 into 0.0.
