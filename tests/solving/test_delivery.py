"""Delivery as a term and as what a budget buys, against brute force."""

import math
import random

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import mincds

import oracles
from oracles import Network, subsets
from strategies import budget_cases, graphs_with_any_terms, seeds, with_qualities

METHODS = ("greedy", "auto", "exact")


def _mean(values, demand=None):
    weights = {node: demand[node] if demand else 1 for node in values}
    return sum(weights[node] * value for node, value in values.items()) / (sum(weights.values()) or 1)


def _keeps_its_share(network, chosen, share, max_hops):
    usable = set().union(*(piece for piece in network.pieces if piece & chosen))
    now, most = (
        oracles.deliveries(network.graph, network.needs, network.gateways, relays, max_hops)
        for relays in (chosen, usable)
    )
    return all(now[node] >= share * most[node] * (1 - 1e-9) for node in now)


def disk(size, degree=12, seed=1):
    graph = nx.random_geometric_graph(size, (degree / size / 3.14) ** 0.5, seed=seed)
    graph = nx.convert_node_labels_to_integers(graph.subgraph(max(nx.connected_components(graph), key=len)))
    rng = random.Random(seed)
    nx.set_edge_attributes(graph, {edge: rng.uniform(0.4, 1) for edge in graph.edges}, "q")
    return graph


@given(graphs_with_any_terms(least=3, most=8), seeds, st.sampled_from([0.3, 0.8, 0.95, 1]))
def test_a_share_of_delivery_with_all_other_terms(case, seed, share):
    graph, terms = with_qualities(case[0], seed), case[1]
    network = Network(graph, **terms | {"max_hops": terms["max_hops"] if terms["gateways"] else None})
    assume(network.needs and not (network.has_alternatives and (terms["failures"] or terms["cover"] > 1)))
    valid = [
        one
        for one in subsets(graph)
        if network.is_backbone(one) and _keeps_its_share(network, one, share, terms["max_hops"])
    ]
    least = min((oracles.exact_total(terms["cost"], one) for one in valid), default=math.inf)
    for method in METHODS:
        result = mincds.solve(graph, method, iterations=100, quality="q", delivery=share, **terms)
        assert result.feasible == bool(valid)
        if valid:
            assert set(result.backbone) in valid
            assert result.lower_bound <= least <= result.cost
            own = oracles.deliveries(graph, network.needs, network.gateways, set(result.backbone), terms["max_hops"])
            assert result.delivery == pytest.approx(_mean(own), abs=1e-11)
            assert result.delivery <= result.delivery_bound
    assert result.optimal == bool(valid)


@given(budget_cases(), seeds, st.sampled_from([None, None, 1, 2, 3]))
def test_a_budget_buys_the_most_delivery(case, seed, max_hops):
    graph, terms = with_qualities(case[0], seed), case[1]
    assume(len(graph) <= 8)
    needs = (set(graph) - set(terms["optional"])) | {*terms["require"], *terms["gateways"]}
    backbones = [one for one, _ in oracles.budget_backbones(graph, terms)]
    terms["max_hops"] = terms["max_hops"] if terms["gateways"] else max_hops

    def score(chosen):
        own = oracles.deliveries(graph, needs, terms["gateways"], chosen, terms["max_hops"])
        return _mean(own, terms["demand"]), float(oracles.exact_total(terms["cost"], chosen))

    scores = [one for one in map(score, backbones) if one[1] <= terms["budget"]]
    for method in METHODS:
        result = mincds.solve(graph, method, iterations=100, quality="q", **terms)
        assert result.feasible == bool(scores)
        if scores:
            most = max(scores)[0]
            assert set(result.backbone) in backbones
            assert result.delivery == pytest.approx(score(set(result.backbone))[0], abs=1e-11)
            assert result.delivery - 1e-11 <= most <= result.delivery_bound + 2e-9
            assert mincds.verify(graph, result, cost=terms["cost"], demand=terms["demand"]).delivery == result.delivery
    if scores:
        assert result.optimal
        assert result.cost <= min(cost for delivery, cost in scores if delivery >= most - 1e-16)


def test_verify_names_those_who_lose_too_much():
    graph = nx.Graph([("g", "a", {"q": 0.9}), ("a", "b", {"q": 0.9}), ("g", "b", {"q": 0.2})])
    verdict = mincds.verify(graph, ["g"], gateways="g", quality="q", delivery="80%")
    assert (verdict.valid, verdict.under_delivered, verdict.delivery) == (False, ["b"], pytest.approx(2.1 / 3))
    assert "with under 80 % of the delivery they could have (1): b" in verdict.summary()


def test_the_bound_rises_with_the_share_and_the_search_gains():
    graph = disk(400)
    terms = {"gateways": [0, 1, 2], "quality": "q"}
    low, high = (mincds.solve(graph, iterations=400_000, delivery=share, **terms) for share in (0.5, 0.9))
    assert high.lower_bound > low.size
    assert low.size < 0.95 * mincds.solve(graph, "greedy", delivery=0.5, **terms).size


@pytest.mark.parametrize("terms", [{}, {"gateways": [0]}, {"max_hops": 3}])
def test_annealing_delivers_more_than_greedy(terms):
    graph = disk(150)
    first = mincds.solve(graph, "greedy", quality="q", budget=30, **terms)
    result = mincds.solve(graph, iterations=300_000, quality="q", budget=30, **terms)
    assert first.delivery * 1.03 < result.delivery <= result.delivery_bound


def test_a_small_budget_has_a_bound_far_below_all_relaying():
    graph = disk(400)
    most = mincds.solve(graph, "greedy", quality="q", gateways=[0]).delivery_bound
    assert mincds.solve(graph, iterations=100_000, quality="q", gateways=[0], budget=6).delivery_bound < 0.6 * most


@pytest.mark.parametrize("terms", [{"delivery": 0.8}, {"budget": 70}, {"budget": 70, "gateways": [0, 200]}])
def test_a_run_that_is_cut_short_is_valid_on_several_components(terms):
    graph = nx.disjoint_union(disk(150), disk(100, seed=2))
    result = mincds.solve(graph, time_limit=0, quality="q", **terms)
    assert mincds.verify(graph, result).valid
    assert 0 < result.delivery <= result.delivery_bound


def test_the_curve_rises_to_what_all_relaying_delivers():
    graph = disk(40)
    curve = mincds.tradeoff(graph, points=6, iterations=20_000, quality="q")
    deliveries = [point.delivery for point in curve]
    assert len(curve) > 3
    assert deliveries == sorted(set(deliveries))
    assert deliveries[-1] == pytest.approx(mincds.audit(graph, quality="q").delivery)


def test_a_flooding_mesh_is_never_too_wide():
    result = mincds.solve(nx.path_graph(9), quality=0.8, delivery=0.9, max_hops=2)
    assert result.size == 7
    assert "routes of at most 2 hops count" in result.summary()
    assert not mincds.solve(nx.path_graph(9), quality=0.8, max_hops=2).feasible


def test_all_pairs_have_a_limit():
    with pytest.raises(mincds.LimitError, match="3,000 nodes in a component"):
        mincds.solve(nx.path_graph(3001), quality=0.9)


@given(graphs_with_any_terms(least=3, most=5), seeds, st.integers(1, 3), st.sampled_from([None, 0.8]))
def test_a_budget_for_delivery_with_further_terms(case, seed, budget, share):
    """Whoever a term leaves without service counts 0."""
    graph, terms = with_qualities(case[0], seed), case[1] | {"cost": None, "require": [], "forbid": [], "optional": []}
    assume(nx.is_connected(graph) and (terms["failures"] or terms["cover"] > 1 or share))
    gateways, max_hops = set(terms["gateways"]), terms["max_hops"]
    scores = [0.0] * (len(gateways) <= budget)
    for chosen in (one for one in subsets(graph) if gateways <= one and 0 < len(one) <= budget):
        own = oracles.deliveries(graph, set(graph), gateways, chosen, max_hops)
        for served in (one | gateways for one in subsets(set(graph) - gateways)):
            network = Network(
                graph, **terms | {"optional": set(graph) - served, "max_hops": max_hops if gateways else None}
            )
            score = sum(own[node] for node in served) / len(graph)
            is_better = score > max(scores) and network.is_backbone(chosen)
            scores += [score] * (is_better and _keeps_its_share(network, chosen, share or 0, max_hops))
    for method in METHODS:
        result = mincds.solve(graph, method, iterations=100, quality="q", budget=budget, delivery=share, **terms)
        assert result.feasible == bool(scores)
        if scores:
            assert result.delivery - 1e-11 <= max(scores) <= result.delivery_bound + 2e-9
            assert mincds.verify(graph, result).valid
    assert result.optimal == bool(scores)


def test_between_many_pairs_pruning_goes_by_a_sample():
    graph = disk(260)
    result = mincds.solve(graph, "greedy", quality="q", delivery=0.7)
    assert mincds.verify(graph, result).valid
    assert result.size < 0.55 * len(graph)


def test_between_all_pairs_the_bound_rises_with_the_share():
    graph = disk(40)
    results = [mincds.solve(graph, iterations=50_000, quality="q", delivery=share) for share in (None, 0.8, 0.95)]
    plain, some, most = (result.lower_bound for result in results)
    assert plain < some < most
    assert most >= 0.7 * results[-1].size
