"""A false proof is the worst fault, so bounds and `exact` are checked against brute force, also with a poor start."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import mincds
from mincds.algorithms.bounds.ascent import Ascent
from mincds.algorithms.bounds.relaxation import tighten_bounds
from mincds.algorithms.bounds.separators import SeparatorFinder
from mincds.algorithms.exact.proof import _Proof
from mincds.algorithms.reductions import reduced, unreduced
from mincds.algorithms.run import Run
from mincds.experiments.generators import generate

import oracles
from strategies import graphs, problem_for, seeds, solvable_cases, vertices_in

SYMMETRIC = [
    nx.wheel_graph(9),
    nx.complete_graph(8),
    nx.complete_multipartite_graph(2, 2, 2, 2),
    nx.cycle_graph(11),
    nx.petersen_graph(),
    nx.heawood_graph(),
    nx.circular_ladder_graph(7),
    nx.lexicographic_product(nx.cycle_graph(6), nx.complete_graph(2)),
    nx.lexicographic_product(nx.cycle_graph(6), nx.empty_graph(2)),
]


def _poor_run(graph, **terms):
    problem = problem_for(graph, **terms)
    run = Run(problem)
    run.offer(~problem.forbidden)
    return run


def _by_scip_alone(graph, reduce, **terms):
    optima = [_by_one_model(graph, reduce, has_tree, terms) for has_tree in (False, True)]
    assert optima[0] == pytest.approx(optima[1], rel=1e-8, abs=0)
    return optima[0]


def _by_one_model(graph, reduce, has_tree, terms):
    """Without the search, whose incumbent is nearly always optimal and would hide an unsound model."""
    run = _poor_run(graph, **terms)
    reduction = reduce(run.problem)
    run.offer(reduction.expanded(reduction.projected(run.best)))
    for component in range(run.problem.components):
        _Proof(run, reduction, component, has_tree, 0).attempt(math.inf)
    assert run.is_proven
    assert oracles.is_backbone(graph, [list(graph)[vertex] for vertex in vertices_in(run.best)])
    return run.lower_bound


def test_every_connected_graph_of_the_atlas():
    for graph in filter(nx.is_connected, nx.graph_atlas_g()[1:]):
        least, result = oracles.optimum(graph), mincds.solve(graph, "exact", iterations=0)
        assert (result.size, result.lower_bound, result.optimal) == (least, least, True)
        assert mincds.solve(graph, "greedy").lower_bound <= least
        assert _by_scip_alone(graph, unreduced) == least


@pytest.mark.parametrize("graph", SYMMETRIC)
def test_symmetric_graphs(graph):
    assert _by_scip_alone(graph, unreduced) == mincds.solve(graph, "exact").size == oracles.optimum(graph)


@given(graphs(8, 14))
def test_random_graphs(graph):
    assert _by_scip_alone(graph, reduced) == mincds.solve(graph, "exact").lower_bound == oracles.optimum(graph)


@given(solvable_cases())
def test_scip_meets_the_optimum_under_any_terms(case):
    graph, terms, least = case
    for reduce in (reduced, unreduced):
        assert _by_scip_alone(graph, reduce, **terms) == pytest.approx(least, rel=1e-8, abs=0)


@given(solvable_cases())
def test_the_relaxation_never_passes_the_optimum(case):
    graph, terms, least = case
    for reduce in (reduced, unreduced):
        run = _poor_run(graph, **terms)
        instance = reduce(run.problem).instance
        tighten_bounds(run, instance, np.ones(instance.sites, bool), 0.05)
        assert run.bounds.sum() <= least * (1 + 1e-9)


@given(solvable_cases())
def test_dual_ascent_never_passes_the_optimum(case):
    graph, terms, least = case
    problem = problem_for(graph, **terms)
    for instance in (reduced(problem).instance, unreduced(problem).instance):
        ascent = Ascent(instance)
        assert not ascent.advance(10**6)
        assert instance.cost_of(instance.fixed) + ascent.bounds(problem.components).sum() <= least * (1 + 1e-9)


@given(graphs(4, 30), seeds)
def test_what_is_found_separates_the_graph_and_is_violated(graph, seed):
    reduction = unreduced(problem_for(graph))
    values = np.random.default_rng(seed).random(len(graph)) ** 3
    for sites in SeparatorFinder(reduction.instance).violated(values):
        assert values[sites].sum() < 1
        rest = vertices_in(~np.isin(reduction.site_of, sites))
        assert not nx.is_connected(graph.subgraph(rest))


@pytest.mark.parametrize("seconds", [0, 0.05, 0.5])
def test_a_run_stopped_early_has_a_true_bound(seconds):
    graph = generate("udg", 400)
    result = mincds.solve(graph, "exact", time_limit=seconds)
    assert mincds.verify(graph, result).valid
    assert 0 < result.lower_bound <= mincds.solve(graph, iterations=500_000).size


def test_an_error_in_a_callback_surfaces_and_proves_nothing(monkeypatch):
    def fail(*_):
        raise ZeroDivisionError

    monkeypatch.setattr(SeparatorFinder, "violated", fail)
    run = _poor_run(nx.grid_2d_graph(7, 7))
    with pytest.raises(ZeroDivisionError):
        _Proof(run, unreduced(run.problem), 0, False, 0).attempt(math.inf)
    assert not run.is_proven


def test_scip_is_silent(capfd):
    assert mincds.solve(nx.grid_2d_graph(5, 5), "exact").size == 11
    assert capfd.readouterr().out == ""
