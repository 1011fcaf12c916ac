import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given

from mincds.algorithms.construct.greedy import greedy_backbone
from mincds.algorithms.reductions import reduced

import oracles
from strategies import graphs_with_terms, problem_for, rows_of, solvable_cases, vertices_in


def _solutions(instance):
    links, coverers = nx.Graph(dict(enumerate(rows_of(instance.links)))), rows_of(instance.coverers)
    for chosen in map(np.array, itertools.product([False, True], repeat=instance.sites)):
        if chosen[instance.fixed].all() and all(chosen[sites].any() for sites in coverers):
            pieces = nx.number_connected_components(links.subgraph(vertices_in(chosen)))
            if pieces == len(set(instance.component[chosen])) == len(set(instance.component)):
                yield chosen


@given(solvable_cases())
def test_every_solution_is_a_backbone_and_the_optimum_is_kept(case):
    graph, terms, least = case
    reduction = reduced(problem_for(graph, **terms))
    solutions = list(_solutions(reduction.instance))
    assert all(oracles.is_backbone(graph, vertices_in(reduction.expanded(chosen))) for chosen in solutions)
    assert min(map(reduction.instance.cost_of, solutions)) == pytest.approx(least, rel=1e-9, abs=0)


@given(graphs_with_terms(most=30))
def test_a_projected_backbone_is_valid_and_no_dearer(case):
    graph, terms = case
    assume(oracles.is_backbone(graph, set(graph) - set(terms["forbid"])))
    problem = problem_for(graph, **terms)
    reduction, backbone = reduced(problem), greedy_backbone(problem)
    again = reduction.expanded(reduction.projected(backbone))
    assert oracles.is_backbone(graph, vertices_in(again))
    assert problem.cost_of(again) <= problem.cost_of(backbone) * (1 + 1e-9)
