"""The proof by enumeration, alone and from a poor start, against brute force."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import mincds
from mincds.algorithms.exact import enumeration
from mincds.algorithms.model import Model
from mincds.algorithms.parameters import Parameters
from mincds.algorithms.reductions import reduced, unreduced
from mincds.algorithms.run import Run
from mincds.io.objects import as_graph
from mincds.model.options import Options
from mincds.solving.solver import solve_terms
from mincds.terms.given import terms_of

import oracles
from strategies import graphs, graphs_with_any_terms, problem_for


def _enumerated(graph, reduce, **terms):
    run = Run(problem_for(graph, **terms))
    run.offer(~run.problem.forbidden)
    model = Model.whole(run, reduce(run.problem))
    model.offer(model.incumbent)
    for component in range(run.problem.components):
        enumeration.by_enumeration(model.part([component]), 0, math.inf, False)
    return run


@settings(max_examples=4 * settings().max_examples)
@given(graphs_with_any_terms(most=11))
def test_it_finds_and_proves_the_optimum(case):
    graph, terms = case[0], {key: case[1][key] for key in ("require", "forbid", "optional", "gateways")}
    network = oracles.Network(graph, **terms)
    if network.needs and (least := network.optimum()) < math.inf:
        for reduce in (unreduced, reduced):
            run = _enumerated(graph, reduce, **terms)
            assert run.lower_bound <= least == run.problem.cost_of(run.answer)
        assert network.is_backbone(set(run.problem.nodes[run.answer].tolist()) - {-1})


@given(graphs(8, 14))
def test_pauses_change_nothing(graph):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(enumeration, "_SLICE_WORDS", 1)
        run = _enumerated(graph, unreduced)
    assert run.is_proven and run.lower_bound == oracles.optimum(graph)


def test_sets_of_several_words_agree_with_scip():
    graph = nx.gnp_random_graph(66, 0.55, seed=1)
    enumerated = mincds.solve(graph, "exact", iterations=0)
    only_scip = Parameters(off=frozenset(["by_enumeration"]))
    by_scip = solve_terms(terms_of(as_graph(graph), {}), Options(method="exact"), parameters=only_scip)
    assert enumerated.optimal and enumerated.size == by_scip.size


def test_runs_that_are_cut_short_keep_true_bounds():
    graph = nx.disjoint_union(nx.gnp_random_graph(120, 0.25, seed=1), nx.gnp_random_graph(130, 0.3, seed=2))
    least = mincds.solve(graph)
    assert least.optimal
    assert all(mincds.solve(graph, "exact", time_limit=seconds).lower_bound <= least.size for seconds in (0, 0.02, 0.1))


def test_it_stops_when_the_run_is_stopped(monkeypatch):
    run = Run(problem_for(nx.gnp_random_graph(300, 0.2, seed=1)))
    run.offer(np.arange(300) >= 0)
    model = Model.whole(run, unreduced(run.problem))
    model.offer(model.pruned(model.incumbent))
    slices, search = [], enumeration.try_subsets

    def stop_after_a_while(*arguments):
        slices.append(search(*arguments))
        run.stop_requested = len(slices) >= 12

    monkeypatch.setattr(enumeration, "try_subsets", stop_after_a_while)
    enumeration.by_enumeration(model, 0, math.inf, False)
    assert len(slices) == 12 and 1 < run.lower_bound < run.history[-1].cost
