"""The tree's LP against brute force, and against the same LP written out for HiGHS."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from mincds.algorithms.bounds.tree.relaxation import TreeRelaxation
from mincds.algorithms.reductions import reduced, unreduced

import oracles
from strategies import graphs, problem_for, rows_of, solvable_cases


def _relaxation(problem, reduction, rounds, with_islands=False):
    relaxation = TreeRelaxation(
        reduction.instance, np.ones(reduction.instance.sites, bool), reduction.terminals(problem)
    )
    for _ in range(rounds):
        relaxation.improve()
        if with_islands:
            relaxation.add_cuts()
    return relaxation


def _written_out(instance, terminals, roots):
    arcs = [(site, parent) for site, linked in enumerate(rows_of(instance.links)) for parent in linked]
    arcs += [(root, None) for root in roots]
    of_site = np.array([[tail == site for tail, _ in arcs] for site in range(instance.sites)], float)
    leaving = [[-float(tail in sites and head not in sites) for tail, head in arcs] for sites in rows_of(terminals)]
    couplings = [
        np.array([{*arc} == {site, parent} for arc in arcs]) - of_site[parent]
        for site, parent in arcs
        if parent is not None
    ]
    limits = [-1] * len(leaving) + [0] * len(couplings) + [1] * instance.sites
    one_root = [[head is None for _, head in arcs]]
    return linprog(instance.open_cost @ of_site, [*leaving, *couplings, *of_site], limits, one_root, [1]).fun


@settings(max_examples=25)
@given(graphs(4, 25), st.booleans())
def test_it_approaches_the_optimum_of_its_lp_from_below(graph, is_weighted):
    problem = problem_for(graph, cost={vertex: 1 + vertex % 3 * is_weighted for vertex in graph})
    relaxation = _relaxation(problem, unreduced(problem), 60)
    optimum = _written_out(relaxation.instance, relaxation.terminals, relaxation.roots.tolist())
    assert 0.98 * optimum <= relaxation.total() <= optimum + 1e-7


@given(solvable_cases(), st.sampled_from([0, 1, 3, 20]), st.sampled_from([reduced, unreduced]))
def test_it_is_true_whenever_it_stops(case, rounds, reduce):
    graph, terms, least = case
    problem = problem_for(graph, **terms)
    relaxation = _relaxation(problem, reduce(problem), rounds, with_islands=True)
    instance = relaxation.instance
    assert instance.cost_of(instance.fixed) + relaxation.bounds(problem.components).sum() <= least * (1 + 1e-12)


@given(graphs(4, 10), st.sampled_from([1, 20]))
def test_a_backbone_with_a_site_costs_its_surcharge_more(graph, rounds):
    problem = problem_for(graph)
    reduction = unreduced(problem)
    relaxation = _relaxation(problem, reduction, rounds)
    for vertex, surcharge in enumerate(relaxation.surcharges()[0][reduction.site_of]):
        assert relaxation.total() + surcharge <= oracles.optimum(graph, require=[vertex]) + 1e-9


def test_it_sees_the_overlap_in_a_triangular_lattice():
    """Each relay has six neighbours, but only three that its parent does not cover."""
    problem = problem_for(nx.triangular_lattice_graph(12, 24, periodic=True))
    assert _relaxation(problem, unreduced(problem), 30).total() == pytest.approx(1 + (problem.size - 7) / 3, rel=0.02)
