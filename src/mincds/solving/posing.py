"""Poses a scope to the algorithms as a `Problem`, and maps their answer back."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_diag

from mincds.algorithms.budget.problem import BudgetProblem
from mincds.algorithms.plugins import constraints_of
from mincds.algorithms.problem import Problem
from mincds.kernels.lists import NONE, make_lists, with_hub
from mincds.kernels.traversal import from_periphery
from mincds.model.graph import Array, adjacency_matrix, component_labels, label_components
from mincds.model.terms.request import Terms
from mincds.plans.feasibility import feasible_scope
from mincds.plans.scope import Scope, beside, links_of
from mincds.plans.weak_points import critical_vertices

_LEAST_SIZE_TO_REORDER = 10_000  # Past this, the searches under constraints gain from neighbours being near in memory.


class Posed(NamedTuple):
    """A problem, and the way between its vertices and the graph's."""

    problem: Problem
    vertex_of: Array  # by vertex of the problem: the graph's, or NONE for the wire

    def into(self, mask: Array) -> Array:
        """A mask of the graph's nodes as one of the problem."""
        return np.append(mask, False)[self.vertex_of]

    def out_of(self, chosen: Array, vertices: int) -> Array:
        """A mask of the problem as one of the graph's nodes."""
        mask = np.zeros(vertices + 1, bool)
        mask[self.vertex_of[chosen]] = True
        return mask[:-1]


def posed(scope: Scope, critical: Array) -> Posed:
    """The problem of a scope.

    Vertices that neither need service nor can relay are left out. Each alternative piece becomes a component.
    """
    terms, parts = scope.terms, _parts(scope)
    vertex_of, graph, component = np.concatenate(parts, dtype=np.int32), scope.links, component_labels(terms.graph)
    if len(parts) > 1 or len(vertex_of) < terms.graph.vertices:
        matrix = block_diag([adjacency_matrix(terms.graph)[part][:, part] for part in parts], format="csr")
        matrix.sort_indices()
        graph, component = make_lists(matrix.indptr, matrix.indices), label_components(matrix.indptr, matrix.indices)
    if scope.has_gateways:
        graph, vertex_of = with_hub(graph, terms.gateways[vertex_of]), np.append(vertex_of, NONE)
        component = np.zeros(len(vertex_of), np.int32)

    is_whole = graph is scope.links

    def mapped(values: Array, for_wire: object) -> Array:
        return values if is_whole else np.append(values, np.array(for_wire, values.dtype))[vertex_of]

    optional = ~mapped(scope.needs, True)
    may_be_far = terms.max_hops is not None and terms.max_hops < terms.graph.vertices
    problem = Problem(
        graph,
        component,
        mapped(terms.cost, 0),
        mapped(terms.fixed, True),
        mapped(terms.forbidden, False),
        optional=optional if optional.any() else None,
        critical=mapped(critical, False),
        wire=len(vertex_of) - 1 if scope.has_gateways else NONE,
        failures=terms.failures,
        cover=min(terms.cover, terms.graph.vertices),
        hop_limit=(terms.max_hops or 0) + scope.has_gateways if may_be_far else None,
        nodes=vertex_of,
    )
    problem = replace(problem, constraints=constraints_of(problem))
    if problem.is_constrained and problem.size >= _LEAST_SIZE_TO_REORDER:
        order = from_periphery(graph, np.ones(problem.size, bool)).order
        problem, vertex_of = problem.on(order), vertex_of[order]
    if len(parts) > 1:
        home = np.zeros(problem.components, np.int64)
        home[problem.component] = component_labels(terms.graph)[vertex_of]
        problem = replace(problem, alternatives=np.unique(home, return_inverse=True)[1])
    return Posed(problem, vertex_of)


def _parts(scope: Scope) -> list[Array]:
    """The first piece of each component with those in need; then the second of each that has two, and so on."""
    if scope.has_gateways or scope.pieces_in.max() <= 1:
        return [np.flatnonzero(scope.usable | scope.needs)]
    component, usable = component_labels(scope.terms.graph), np.flatnonzero(scope.usable)
    pairs, of_vertex = np.unique(np.column_stack([component[usable], scope.piece[usable]]), axis=0, return_inverse=True)
    rank = np.full(len(component), NONE)
    rank[usable] = (np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0]))[of_vertex.ravel()]
    return [
        np.flatnonzero((rank == turn) | (scope.needs & (scope.pieces_in[component] > turn)))
        for turn in range(rank.max() + 1)
    ]


def posed_with_budget(terms: Terms) -> Posed:
    """The problem of serving most for a budget. It keeps every node, in the graph's order."""
    assert terms.budget is not None
    size, graph, component = terms.graph.vertices, links_of(terms.graph), component_labels(terms.graph)
    demand = terms.demand * (~terms.optional | terms.fixed)
    nodes, arrays = np.arange(size, dtype=np.int32), [terms.cost, terms.fixed, terms.forbidden, demand]
    if has_wire := bool(terms.gateways.any()):
        graph, nodes = with_hub(graph, terms.gateways), np.append(nodes, np.int32(NONE))
        component = np.zeros(size + 1, np.int32)
        arrays = [np.append(array, for_wire) for array, for_wire in zip(arrays, (0.0, True, False, 0.0), strict=True)]
    problem = BudgetProblem(
        graph,
        component,
        cost=arrays[0],
        required=arrays[1],
        forbidden=arrays[2],
        wire=size if has_wire else NONE,
        hop_limit=terms.max_hops + 1 if terms.max_hops is not None and terms.max_hops < size else None,
        nodes=nodes,
        budget=terms.budget,
        demand=arrays[3],
        for_all=_without_budget(terms, terms.optional | (demand == 0)),
        for_required=_without_budget(terms, np.ones(size, bool)) if (terms.required & ~terms.gateways).any() else None,
    )
    return Posed(problem, nodes)


def _without_budget(terms: Terms, optional: Array) -> Problem | None:
    """None if nobody is in need, or if forbidden nodes leave a choice of whom to serve."""
    scope, reason = feasible_scope(replace(terms, optional=optional, skip_unreachable=True, budget=None))
    is_clear = scope.has_gateways or not (scope.skipped & beside(terms.graph, ~terms.forbidden)).any()
    return posed(scope, critical_vertices(scope)).problem if reason is None and is_clear and scope.needs.any() else None
