"""Every mix of terms, against brute force that fails each set of nodes in turn."""

import math
import random
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import mincds
from mincds.algorithms.exact.proof import attempt
from mincds.algorithms.run import Run
from mincds.experiments.generators import generate

from oracles import Network
from strategies import graphs_with_any_terms, model_for, problem_for, seeds

MANY = settings(max_examples=4 * settings().max_examples)


ONE_IN_NEED = "0-10 1-7 1-8 2-3 2-6 2-13 4-6 5-9 6-12 7-11 7-10 8-12 9-10 11-13 12-13"
COSTS = [8, 8, 3, 3, 3, 9, 6, 9, 4, 2, 2, 2, 7, 1]


def _graph(links):
    edges = [tuple(map(int, link.split("-"))) for link in links.split()]
    return nx.compose(nx.empty_graph(max(map(max, edges)) + 1), nx.Graph(edges))


def _only(node, size):
    return {"optional": [other for other in range(size) if other != node], "forbid": [node], "cover": 2, "failures": 0}


def _defined(case):
    """The oracle does not know the rule for rival pieces that cannot be as redundant as all together."""
    graph, terms = case
    network = Network(graph, **terms)
    assume(not (network.has_alternatives and (terms["failures"] or terms["cover"] > 1)))
    return graph, terms, network


@MANY
@given(graphs_with_any_terms(), st.sampled_from(["greedy", "auto", "exact"]), st.sampled_from([1, 300]))
@example((_graph(ONE_IN_NEED), {"cost": dict(enumerate(COSTS)), "max_hops": 5} | _only(12, 14)), "auto", 1)
@example((_graph("0-4 1-2 1-5 2-3 3-5 4-5"), {"max_hops": 2} | _only(2, 6)), "auto", 300)
def test_each_method_is_valid_and_its_bound_is_true(case, method, iterations):
    graph, terms, network = _defined(case)
    least, result = network.optimum(), mincds.solve(graph, method, iterations=iterations, **terms)
    assert result.feasible == (least < math.inf)
    if result.feasible:
        assert network.is_backbone(result.backbone)
        assert result.lower_bound <= least <= result.cost
        assert result.optimal or method != "exact"
        assert network.has_alternatives or set(result.weak_points) == network.weak_points(result.backbone)
        assert mincds.verify(graph, result).valid


@MANY
@given(graphs_with_any_terms(most=10), st.booleans())
def test_scip_alone_meets_the_optimum(case, has_tree):
    _check_scip_alone(case, has_tree)


@MANY
@given(graphs_with_any_terms(most=11), st.integers(2, 4))
@example((nx.cycle_graph(7), {"gateways": [0], "require": [3]}), 3)  # A required relay stands at the limit.
def test_a_hop_limit_alone_keeps_an_optimum_among_the_stand_ins(case, max_hops):
    graph, terms = case
    _check_scip_alone((graph, terms | {"failures": 0, "cover": 1, "max_hops": max_hops}), has_tree=False)


@MANY
@given(graphs_with_any_terms(most=10), st.integers(0, 8))
def test_scip_out_of_pivots_proves_no_more_than_is_true(case, pivots):
    run, least = _scip_alone(case, False, {"lp/iterlim": pivots, "limits/totalnodes": 50})
    assert run.lower_bound <= least <= run.problem.cost_of(run.best)


def test_a_run_without_a_limit_proves_a_small_network_and_repeats_itself():
    terms = {"failures": 1, "gateways": [0, 20], "max_hops": 4, "skip_unreachable": True}
    first, second = (mincds.solve(nx.random_geometric_graph(70, 0.25, seed=1), **terms) for _ in range(2))
    assert first.optimal
    assert (first.backbone, first.iterations) == (second.backbone, second.iterations)


def test_a_run_without_a_limit_does_fewer_sweeps_where_paths_are_long():
    graph = nx.random_regular_graph(3, 2000, seed=1)
    assert mincds.solve(graph, failures=1).iterations < 2000 * len(graph)


def _check_scip_alone(case, has_tree):
    run, least = _scip_alone(case, has_tree, {})
    assert (run.is_proven, run.lower_bound) == (True, least)


def _scip_alone(case, has_tree, limits):
    graph, terms, network = _defined(case)
    assume(network.needs and (least := network.optimum()) < math.inf)
    run = Run(problem_for(graph, **terms))
    run.offer(~run.problem.forbidden)
    for component in range(run.problem.components):
        attempt(model_for(run).part([component]), has_tree, 0, math.inf, limits)
    return run, least


@MANY
@given(graphs_with_any_terms(most=14), seeds)
def test_verify_agrees_with_the_definition(case, seed):
    graph, terms, network = _defined(case)
    rng = random.Random(seed)
    share = rng.choice([0.5, 0.7, 0.9])
    chosen = network.fixed | {vertex for vertex in network.usable if rng.random() < share}
    verdict = mincds.verify(graph, chosen, **terms)
    assert verdict.valid == network.is_backbone(chosen)
    assert not verdict.failure or (network.breaks(chosen, verdict.failure) and verdict.cut_off)
    if not (verdict.undominated or verdict.split or network.has_alternatives):
        assert set(verdict.weak_points) == network.weak_points(chosen)


@MANY
@given(graphs_with_any_terms(most=18), st.sampled_from([{"time_limit": 0}, {"iterations": 0}, {"iterations": 2000}]))
def test_auto_leaves_no_relay_that_could_go(case, limit):
    graph, terms, network = _defined(case)
    result = mincds.solve(graph, **limit, **terms)
    assume(result.feasible)
    assert network.is_backbone(result.backbone)
    assert not any(network.is_backbone(set(result.backbone) - {relay}) for relay in result.backbone)


@given(graphs_with_any_terms(), st.sets(st.integers(0, 8)))
def test_hardening_adds_the_fewest(case, earlier):
    graph, terms, network = _defined(case)
    result = mincds.solve(graph, "exact", start=earlier, least_change=True, iterations=100, **terms)
    assume(result.size)
    fewest = network.optimum({vertex: int(vertex not in earlier) for vertex in graph})
    assert len(result.added) == result.fewest_added == fewest
    assert earlier & network.needs & network.usable <= set(result.backbone)
    assert "the fewest possible" in result.summary()


@MANY
@given(graphs_with_any_terms(most=12))
def test_skipping_gives_up_just_those_that_no_backbone_serves(case):
    graph, terms = case
    assume(terms["gateways"])
    network, result = Network(graph, **terms), mincds.solve(graph, "greedy", skip_unreachable=True, **terms)
    hops = network.hops(network.gateways, network.allowed)
    hopeless = {vertex for vertex in network.needs if hops.get(vertex, math.inf) > (terms["max_hops"] or len(graph))}
    assert result.feasible == (not hopeless & set(terms["require"]))
    if result.feasible:
        assert set(result.unreachable) == hopeless
        assert Network(graph, **terms | {"optional": [*terms["optional"], *hopeless]}).is_backbone(result.backbone)
        assert mincds.verify(graph, result).valid


@pytest.mark.parametrize(
    "terms", [{"failures": 1}, {"cover": 2}, {"max_hops": 14}, {"gateways": [0, 300], "max_hops": 12}]
)
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_runs_cut_short_on_several_components_have_true_bounds(terms, method):
    graph = nx.disjoint_union_all([nx.triangular_lattice_graph(9, 16), nx.grid_2d_graph(6, 7)] * 3)
    terms = terms | {"skip_unreachable": True}
    results = [mincds.solve(graph, method, time_limit=seconds, **terms) for seconds in (0, 0.05, 0.5)]
    assert max(result.lower_bound for result in results) <= min(result.size for result in results)


@pytest.mark.parametrize(("terms", "cost"), [({}, 2), ({"cover": 2}, 4), ({"failures": 1}, 3)])
def test_rival_pieces_each_of_which_could_serve(terms, cost):
    """Two sensors hear three masts, of which only two are linked."""
    graph = nx.Graph([*((sensor, mast) for sensor in "st" for mast in "abc"), ("a", "b")])
    result = mincds.solve(
        graph,
        "exact",
        forbid=["s", "t"],
        optional=["a", "b", "c"],
        cost={"s": 1, "t": 1, "a": 2, "b": 2, "c": 3},
        **terms,
    )
    assert (result.cost, result.optimal) == (cost, True)
    assert mincds.verify(graph, result).valid


def test_a_slack_hop_limit_costs_nothing():
    graph = generate("udg", 300)
    plain = mincds.solve(graph, gateways="1", iterations=60_000)
    limit = max(mincds.routes(graph, plain).hops.values())
    assert mincds.solve(graph, gateways="1", max_hops=limit, iterations=60_000).size <= plain.size


def test_nobody_to_serve_needs_no_relay():
    result = mincds.solve(nx.path_graph(3), optional=[0, 1, 2])
    assert (result.backbone, result.optimal, mincds.verify(nx.path_graph(3), result).valid) == ([], True, True)


def test_an_impossible_request_says_who_why_and_what_would_work():
    graph = nx.path_graph(6)
    reason = mincds.solve(graph, gateways=[0], max_hops=3).reason
    assert "2 nodes are more than 3 hops from a gateway whatever the relays (4, 5); 5 hops reach all" in reason
    assert "(0, 5); 5 hops reach all" in mincds.solve(graph, max_hops=4, skip_unreachable=True).reason
    assert "by forbidden nodes (4, 5)" in mincds.solve(graph, gateways=[0], forbid=[3]).reason
    graph.add_node("far")
    assert "1 node is in a part of the network without a gateway (far)" in mincds.solve(graph, gateways=[0]).reason


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"failures": 3}, "from 0 to 2"),
        ({"cover": 0}, "1 or more"),
        ({"max_hops": 0}, "1 or more"),
        ({"gateways": ["Gaet"]}, "did you mean 'gate'"),
        ({"gateways": ["gate"], "forbid": ["gate"]}, "both a gateway and forbidden"),
        ({"method": "semo", "failures": 1}, "the paper's algorithm"),
    ],
)
def test_bad_terms_name_their_cause(terms, message):
    with pytest.raises(mincds.InputError, match=message):
        mincds.solve([("pump", "gate"), ("gate", "tank")], **terms)


@pytest.mark.parametrize("terms", [{"failures": 2}, {"max_hops": 9}])
def test_the_slow_terms_have_a_limit_on_size(terms):
    with pytest.raises(mincds.LimitError, match="limit of"):
        mincds.solve(np.column_stack([np.arange(10_001), np.arange(1, 10_002)]), **terms)


@pytest.mark.parametrize("terms", [{"failures": 1}, {"gateways": "1", "max_hops": 30, "cover": 2}])
def test_workers_do_not_disturb_each_other(terms):
    graph = generate("udg", 600)
    first, second = (mincds.solve(graph, iterations=100_000, workers=3, **terms) for _ in range(2))
    assert first.backbone == second.backbone
    assert first.size < mincds.solve(graph, "greedy", **terms).size


def test_a_lone_node_under_a_hop_limit_takes_no_memory():
    graph = nx.disjoint_union(nx.grid_2d_graph(6, 6), nx.empty_graph(1))
    tracemalloc.start()
    assert mincds.solve(graph, max_hops=10, iterations=100).feasible
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e8


@pytest.mark.parametrize("terms", [{}, {"failures": 1}, {"cover": 2}, {"gateways": "1", "max_hops": 40}])
def test_auto_out_of_time_is_no_worse_than_greedy(terms):
    graph = generate("udg", 1500)
    terms = terms | {"optional": random.Random(0).sample(list(graph.names), 1050)}
    assert mincds.solve(graph, time_limit=0, **terms).size <= mincds.solve(graph, "greedy", **terms).size
