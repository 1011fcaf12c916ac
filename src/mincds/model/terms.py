"""The terms of a problem (costs, required and forbidden vertices), checked and turned into arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mincds.errors import InputError
from mincds.model.graph import Array, Graph, largest_component_vertices, names_at, subgraph
from mincds.model.names import NameIndex, attribute_named, check_order_is_clear, mask_of
from mincds.model.text import listed, quoted

_HIGHEST_COST = 1e290  # Sums of such costs stay finite.


@dataclass(frozen=True)
class Terms:
    """The graph to solve, with an entry per vertex in each array."""

    graph: Graph
    cost: Array
    required: Array
    forbidden: Array
    weighted: bool
    largest_component: bool


def terms_of(
    graph: Graph, cost: Any = None, require: Any = None, forbid: Any = None, largest_component: bool = False
) -> Terms:
    if graph.vertices == 0:
        raise InputError("the graph has no vertices, so it has no backbone")
    index = NameIndex(graph.names)
    required, forbidden = mask_of(graph, require, "--require"), mask_of(graph, forbid, "--forbid")
    required |= False if graph.required is None else graph.required
    forbidden |= False if graph.forbidden is None else graph.forbidden
    if len(both := np.flatnonzero(required & forbidden)):
        raise InputError(f"a vertex cannot be both required and forbidden: {listed(names_at(graph, both))}")
    values = None if cost is None else _cost_values(graph, index, cost)
    if largest_component and graph.components > 1:
        kept = largest_component_vertices(graph)
        if len(outside := np.setdiff1d(np.flatnonzero(required), kept)):
            raise InputError(f"required vertices lie outside the largest component: {listed(names_at(graph, outside))}")
        graph, required, forbidden = subgraph(graph, kept), required[kept], forbidden[kept]
        values = None if values is None else [values[vertex] for vertex in kept.tolist()]
    costs = np.ones(graph.vertices) if values is None else _checked_costs(graph, values)
    return Terms(graph, costs, required, forbidden, cost is not None, bool(largest_component))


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
    for vertex, value in enumerate(values):
        try:
            costs[vertex] = math.nan if value is None or value == "" else float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"the cost of vertex {quoted(graph.names[vertex])} is not a number: {quoted(value)}"
            ) from None
    for vertex in np.flatnonzero(~((costs >= 0) & (costs <= _HIGHEST_COST)))[:1].tolist():
        fault = "missing" if np.isnan(costs[vertex]) else "negative" if costs[vertex] < 0 else "too large"
        shown = "" if fault == "missing" else f": {costs[vertex]:g}"
        raise InputError(f"the cost of vertex {quoted(graph.names[vertex])} is {fault}{shown}")
    return costs + 0.0  # Turns -0.0 into 0.0.
