"""The bounds that every result gets, in near-linear time: forced vertices, degrees, a packing and distances."""

import numpy as np

from mincds.algorithms.problem import Problem
from mincds.kernels.compiled import kernel
from mincds.kernels.lists import Lists, count_items, length, row, row_lengths
from mincds.kernels.traversal import cut_vertices
from mincds.model.graph import Array


def critical_vertices(problem: Problem) -> Array:
    """The vertices without which some other has no way to the rest. Every backbone holds them."""
    allowed = ~problem.forbidden
    critical = cut_vertices(problem.graph, allowed)
    if problem.forbidden.any():
        has_one_way = problem.forbidden & (count_items(problem.graph, allowed, problem.size) == 1)
        critical |= allowed & (count_items(problem.graph, has_one_way, problem.size) > 0)
    return critical


def cheap_bounds(problem: Problem, critical: Array) -> Array:
    forced = problem.required | critical
    price = np.where(forced, 0, np.where(problem.forbidden, np.inf, problem.cost))
    beyond_forced = np.maximum(_packing_bound(problem, price), _degree_bound(problem, price))
    return np.maximum(problem.cost_by_component(forced) + beyond_forced, _distance_bound(problem))


def _packing_bound(problem: Problem, price: Array) -> Array:
    degree, sizes = row_lengths(problem.graph), np.bincount(problem.component)
    dominates_alone = degree == sizes[problem.component] - 1
    order = np.argsort(np.minimum(degree, 255).astype(np.uint8), kind="stable")
    charge = np.zeros(problem.size)
    _pack(problem.graph, order, dominates_alone, price.copy(), charge)
    return np.bincount(problem.component, charge)


@kernel
def _pack(graph: Lists, order: Array, dominates_alone: Array, unspent: Array, charge: Array) -> None:
    """Each vertex needs a neighbour in the backbone, and charges all of them what the poorest has left."""
    for vertex in order:
        least = unspent[vertex] if dominates_alone[vertex] else np.inf
        for neighbour in row(graph, vertex):
            least = min(least, unspent[neighbour])
            if least == 0:
                break
        if least > 0:
            charge[vertex] = least
            unspent[vertex] -= least * dominates_alone[vertex]
            for neighbour in row(graph, vertex):
                unspent[neighbour] -= least


def _degree_bound(problem: Problem, price: Array) -> Array:
    """A backbone's sum of (degree - 1) is at least n - 2: buy that much at the best rates, in fractions if need be."""
    reach = row_lengths(problem.graph) - 1
    useful = np.flatnonzero((reach > 0) & ~problem.forbidden)
    free, paid = useful[price[useful] == 0], useful[price[useful] > 0]
    order = np.concatenate([free, paid[np.argsort(price[paid] / reach[paid])]])
    bounds = np.zeros(problem.components)
    _buy_reach(problem.graph, order, price, problem.component, np.bincount(problem.component) - 2, bounds)
    return bounds


@kernel
def _buy_reach(graph: Lists, order: Array, price: Array, component: Array, lacking: Array, spent: Array) -> None:
    for vertex in order:
        reach = length(graph, vertex) - 1
        bought = min(reach, lacking[component[vertex]])
        if bought > 0:
            lacking[component[vertex]] -= bought
            spent[component[vertex]] += price[vertex] * (bought / reach)


def _distance_bound(problem: Problem) -> Array:
    """A backbone holds the inner vertices of a path between any two vertices, and at least one vertex."""
    distance, cheapest = np.zeros(problem.components, np.int32), np.full(problem.components, np.inf)
    np.maximum.at(distance, problem.component, problem.deep_trees.depth)
    np.minimum.at(cheapest, problem.component, np.where(problem.forbidden, np.inf, problem.cost))
    return np.maximum(distance - 1, 1) * cheapest
