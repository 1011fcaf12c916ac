"""Slow, obvious versions of what the package computes, written with networkx from the definitions."""

import itertools
import math

import networkx as nx


def f1(graph, chosen):
    touching = nx.Graph()
    touching.add_nodes_from(graph)
    touching.add_edges_from((u, v) for u, v in graph.edges if u in chosen or v in chosen)
    return nx.number_connected_components(graph.subgraph(chosen)) + nx.number_connected_components(touching)


def is_backbone(graph, chosen):
    chosen = set(chosen)
    if not nx.is_dominating_set(graph, chosen):
        return False
    return all(nx.is_connected(graph.subgraph(chosen & part)) for part in nx.connected_components(graph))


def is_minimal(graph, chosen, require=()):
    return not any(is_backbone(graph, set(chosen) - {vertex}) for vertex in set(chosen) - set(require))


def backbones(graph, require=(), forbid=()):
    """Every backbone, the smallest first."""
    free = [vertex for vertex in graph if vertex not in require and vertex not in forbid]
    closed = {vertex: {vertex, *graph[vertex]} for vertex in graph}
    for size in range(len(free) + 1):
        for added in itertools.combinations(free, size):
            chosen = {*added, *require}
            if not any(near.isdisjoint(chosen) for near in closed.values()) and is_backbone(graph, chosen):
                yield chosen


def optimum(graph, cost=None, require=(), forbid=()):
    """Infinite if there is no backbone."""
    if cost is None:
        return next(map(len, backbones(graph, require, forbid)), math.inf)
    return min((sum(map(cost.get, chosen)) for chosen in backbones(graph, require, forbid)), default=math.inf)


def greedy(graph):
    """Ruan et al. on a connected graph of three or more vertices; the first vertex wins a tie."""
    chain = []
    while f1(graph, set(chain)) > 2:
        chain.append(min((vertex for vertex in graph if vertex not in chain), key=lambda v: f1(graph, {*chain, v})))
    return chain


def algorithm_1(graph, iterations, pick, flips):
    """The final population as {(f1, size): set}. `pick(k)` is uniform on 0..k-1, and `flips()` gives the bits."""
    population = {(f1(graph, set()), 0): set()}
    for _ in range(iterations):
        by_size = sorted(population.values(), key=len)
        offspring = by_size[pick(len(by_size))] ^ set(flips())
        score = (f1(graph, offspring), len(offspring))
        if not any(_weakly_better(other, score) and other != score for other in population):
            population = {other: member for other, member in population.items() if not _weakly_better(score, other)}
            population[score] = offspring
    return population


def _weakly_better(first, second):
    return first[0] <= second[0] and first[1] <= second[1]
