import itertools
from collections import Counter

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mincds
from mincds.api import graph_from
from mincds.plans.routing import plan_for

from oracles import Network
from strategies import graphs, graphs_with_any_terms


@given(graphs(most=25) | graphs(connected=False), st.none() | st.just(0))
def test_every_route_follows_edges_over_the_backbone_to_the_root(graph, root):
    result = mincds.solve(graph, "greedy")
    routes = mincds.routes(graph, result, root=root)
    assert len(routes.roots) == nx.number_connected_components(graph)
    assert root is None or root in routes.roots
    assert len(routes.tree) == result.size - len(routes.roots)
    for vertex in graph:
        path = [vertex]
        while (hop := routes.next_hop[path[-1]]) is not None:
            path.append(hop)
        assert nx.is_simple_path(graph, path)
        assert set(path[1:-1]) <= set(result.backbone)
        assert (path[-1] in routes.roots, len(path) - 1) == (True, routes.hops[vertex])


@given(graphs(3, 11))
def test_the_highest_load_is_least(graph):
    result = mincds.solve(graph, "greedy")
    choices = [set(graph[vertex]) & set(result.backbone) for vertex in graph if vertex not in result.backbone]
    least = min(max(Counter(servers).values()) for servers in itertools.product(*choices))
    assert max(mincds.routes(graph, result).load.values()) == least


@given(graphs(most=20))
def test_the_critical_vertices_are_the_cut_vertices(graph):
    assert set(mincds.solve(graph, "greedy").critical) == set(nx.articulation_points(graph))


def test_a_result_of_another_graph_is_refused():
    with pytest.raises(mincds.InputError, match="not a valid backbone"):
        mincds.routes(nx.path_graph(9), mincds.solve(nx.path_graph(4)))


@given(graphs_with_any_terms(most=16))
def test_nearest_routes_are_the_shortest_over_the_backbone(case):
    graph, terms = case
    result = mincds.solve(graph, "greedy", skip_unreachable=True, **terms)
    assume(result.size)
    routes, network = mincds.routes(graph, result, assign="nearest"), Network(graph, **terms)
    least, needs = network.hops(routes.roots, result.backbone), network.needs - set(result.unreachable)
    assert routes.served_by.keys() == needs | set(result.backbone)
    assert not terms["gateways"] or set(routes.roots) == set(terms["gateways"])
    for vertex in needs:
        assert routes.hops[vertex] == least[vertex] == least.get(routes.next_hop[vertex], -1) + 1
        assert routes.root[vertex] in routes.roots
        assert not (terms["gateways"] and terms["max_hops"]) or routes.hops[vertex] <= terms["max_hops"]
    for vertex, backup in routes.backup.items():
        assert backup in set(graph[vertex]) & set(result.backbone) - {routes.next_hop[vertex]}


@given(graphs(4, 11))
def test_the_load_is_level_among_the_nearest(graph):
    result = mincds.solve(graph, "greedy", gateways=[0])
    routes = mincds.routes(graph, result)
    outsiders = set(graph) - set(result.backbone)
    choices = [
        [relay for relay in set(graph[vertex]) - outsiders if routes.hops[relay] < routes.hops[vertex]]
        for vertex in outsiders
    ]
    assert max(routes.load.values()) == min(
        max(Counter(servers).values(), default=0) for servers in itertools.product(*choices)
    )


def test_a_plain_list_of_relays_has_routes():
    assert mincds.routes(nx.path_graph(5), [1, 2, 3]).hops == {0: 2, 1: 1, 2: 0, 3: 1, 4: 2}


def test_a_repair_names_the_sites_that_are_cut_off():
    graph = nx.path_graph(6)
    earlier = mincds.solve(graph)
    graph.remove_node(4)
    result = mincds.solve(graph, start=earlier, least_change=True)
    assert "cut off from the main network (1): 5" in result.summary()
    assert mincds.routes(graph, result).root[5] == 5
    assert not mincds.solve(graph, start=earlier, gateways=[0]).feasible


def test_a_ring_that_survives_a_failure_has_one_spare_link():
    ring = nx.cycle_graph(7)
    plan = plan_for(graph_from(ring), mincds.solve(ring, failures=1), root=0)
    assert plan.spare_links.tolist() == [[3, 4]]


def _check_backups(graph, result, **options):
    routes, relays = mincds.routes(graph, result, **options), set(result.backbone)
    for node, hop in routes.next_hop.items():
        behind = [other for other in routes.next_hop if node in _route(routes, other)[1:]]
        assert node not in relays or routes.forwards[node] == len(
            set(behind) - set(result.optional) - set(result.unreachable)
        )
        if hop is not None and (result.gateways or hop not in routes.roots):
            rest = graph.subgraph((relays | set(routes.roots)) - {node, hop})
            alive = set().union(*(part for part in nx.connected_components(rest) if part & set(routes.roots)))
            assert routes.backup.get(node) in (alive & relays & set(graph[node]) or {None})


def _route(routes, node):
    return [node] if routes.next_hop[node] is None else [node, *_route(routes, routes.next_hop[node])]


@settings(max_examples=4 * settings().max_examples)
@given(graphs_with_any_terms(most=22), st.sampled_from(["nearest", "balanced"]))
def test_a_backup_has_a_route_without_the_node_and_its_next_hop(case, assign):
    graph, terms = case
    terms["optional"] = sorted(set(terms["optional"]) - {*terms["require"], *terms["gateways"]})
    result = mincds.solve(graph, "greedy", skip_unreachable=True, **terms)
    assume(result.size)
    _check_backups(graph, result, assign=assign)


def test_backups_on_a_unit_disk_graph():
    graph = nx.random_geometric_graph(300, 0.1, seed=3)
    _check_backups(graph, mincds.solve(graph, "greedy", gateways=[0, 1], failures=1, skip_unreachable=True))
