"""A term that is defined here alone works in every method. docs/contributing.md shows this example."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given

import mincds
from mincds.algorithms import plugins
from mincds.algorithms.constraints.constraint import Constraint

from oracles import Network
from strategies import graphs_with_any_terms

SITES = [0, 2, 4]


class TwoAmongSites(Constraint):
    """At least two of SITES relay."""

    @staticmethod
    def applies_to(problem):
        return True

    def holds(self, chosen):
        return np.isin(self.problem.nodes[chosen], SITES).sum() >= 2

    def repaired(self, chosen, price):
        sites = np.flatnonzero(np.isin(self.problem.nodes, SITES) & self.allowed)
        chosen = chosen.copy()
        chosen[sites[np.argsort(np.where(chosen, 0, price)[sites])[:2]]] = True
        return chosen


def _solve(graph, method, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plugins, "CONSTRAINTS", [*plugins.CONSTRAINTS, TwoAmongSites])
        return mincds.solve(graph, method, **options)


@pytest.mark.parametrize("method", ["greedy", "auto", "exact"])
def test_a_toy_term_changes_the_backbone(method):
    assert _solve(nx.star_graph(6), method).size == 2
    assert _solve(nx.path_graph(3), method).backbone == [0, 1, 2]


@given(graphs_with_any_terms(least=5, most=8))
def test_a_toy_term_combines_with_all_others(case):
    graph, terms = case[0], case[1] | {"forbid": []}
    network = Network(graph, **terms)
    assume(nx.is_connected(graph) and network.needs and network.optimum() < math.inf)
    sets = (one for size in range(len(graph) + 1) for one in itertools.combinations(graph, size))
    valid = [one for one in sets if len({*one} & {*SITES}) >= 2 and network.is_backbone(one)]
    least = min(sum(terms["cost"][node] if terms["cost"] else 1 for node in one) for one in valid)
    for method in ("greedy", "auto", "exact"):
        result = _solve(graph, method, iterations=100, **terms)
        assert tuple(result.backbone) in valid
        assert result.lower_bound <= least <= result.cost
    assert result.optimal
