"""Random graphs and terms, and the ways between the tests' graphs and the package's."""

import io
import math
import random

import networkx as nx
import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

import mincds
from mincds.io.objects import as_graph
from mincds.model.graph import edge_array
from mincds.model.terms import terms_of
from mincds.solving.solver import problem_of

import oracles

seeds = st.integers(0, 2**32)


@st.composite
def graphs(draw, least=1, most=12, connected=True):
    """Vertices 0..n-1 in order: a random tree unless the graph may fall apart, with few or many further edges."""
    size, rng = draw(st.integers(least, most)), random.Random(draw(seeds))
    graph = nx.gnp_random_graph(size, draw(st.sampled_from([0.0, 1 / size, 2 / size, 0.25, 0.5, 0.9])), seed=rng)
    order, reach = rng.sample(range(size), size), draw(st.sampled_from([1, 3, size]))
    for place in range(1, size) if connected else ():
        graph.add_edge(order[place], order[rng.randrange(max(0, place - reach), place)])
    return graph


@st.composite
def graphs_with_terms(draw, least=1, most=9, connected=None):
    """A graph, and the keywords `cost`, `require` and `forbid`. They may allow no backbone."""
    graph = draw(graphs(least, most, draw(st.booleans()) if connected is None else connected))
    rng = random.Random(draw(seeds))
    prices = draw(st.sampled_from([None, [0, 1, 2, 5], [0.0, 0.25, 0.7, 3.1], [1, 1000, 10**6], [1e-9, 3e-9, 7e-9]]))
    share = draw(st.sampled_from([0, 0.1, 0.25]))
    roles = {vertex: rng.choices(["require", "forbid", None], [share, share, 1 - 2 * share])[0] for vertex in graph}
    terms = {role: [vertex for vertex in graph if roles[vertex] == role] for role in ("require", "forbid")}
    return graph, terms | {"cost": prices and {vertex: rng.choice(prices) for vertex in graph}}


@st.composite
def solvable_cases(draw):
    """A graph, terms that allow a backbone, and the least cost by brute force."""
    graph, terms = draw(graphs_with_terms(most=10))
    least = oracles.optimum(graph, **terms)
    assume(least < math.inf)
    return graph, terms, least


def problem_for(graph, **terms):
    return problem_of(terms_of(as_graph(graph), **terms))


def vertices_in(mask):
    return set(np.flatnonzero(mask).tolist())


def rows_of(lists):
    return [row.tolist() for row in np.split(lists.items, lists.starts[1:-1])][: len(lists.starts) - 1]


def read(content, **options):
    return mincds.read_graph(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def edges_of(graph):
    return {frozenset((graph.names[u], graph.names[v])) for u, v in edge_array(graph).tolist()}
