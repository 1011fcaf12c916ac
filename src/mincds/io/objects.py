"""Turns the Python objects that users hold into a `Graph`, and changes none of them."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import scipy.sparse

from mincds.errors import InputError
from mincds.model.coordinates import placement_from
from mincds.model.graph import Array, Graph, Reading, graph_from_edges
from mincds.model.text import notices, quoted

DIRECTIONS_IGNORED = "the graph is directed; directions are ignored"


def as_graph(graph: Any) -> Graph:
    if isinstance(graph, Graph):
        return graph
    converted = _converted(graph)
    for notice in converted.reading.notices:
        notices.warning(notice)
    return converted


def _converted(graph: Any) -> Graph:
    networkx = sys.modules.get("networkx")  # Whoever holds such a graph has imported it already.
    if networkx is not None and isinstance(graph, networkx.Graph):
        attributes = attribute_columns([data for _, data in graph.nodes(data=True)])
        reading = Reading("networkx", notices=(DIRECTIONS_IGNORED,) if graph.is_directed() else ())
        placement = placement_from(attributes)._asdict()
        return graph_from_edges(networkx_ends(graph), list(graph), reading, attributes=attributes, **placement)
    if scipy.sparse.issparse(graph):
        return _from_matrix(graph)
    if isinstance(graph, np.ndarray) and graph.dtype.kind in "iuf":
        return _from_numbers(graph)
    if isinstance(graph, Iterable) and not isinstance(graph, str | bytes | Mapping):
        return _from_pairs(graph.tolist() if isinstance(graph, np.ndarray) else graph)
    raise InputError(
        f"cannot use a {type(graph).__name__} as a graph: pass the result of mincds.read_graph, a networkx graph, "
        "a SciPy sparse matrix or an array of edges"
    )


def attribute_columns(rows: Sequence[Mapping[Any, Any]]) -> dict[str, list[Any]]:
    """From a mapping per vertex to a list per attribute."""
    return {key: [row.get(key) for row in rows] for key in dict.fromkeys(chain.from_iterable(rows))}


def networkx_rows(graph: Any) -> tuple[list[Hashable], Array, Array]:
    """The names, and compressed rows of their neighbours. Walking the adjacency in C is far faster than `edges`."""
    names = list(graph)
    rows = list(map(graph._adj.__getitem__, names))
    starts = np.cumsum(np.fromiter(chain([0], map(len, rows)), np.int32, len(names) + 1), dtype=np.int32)
    neighbours: Iterable[Any] = chain.from_iterable(rows)
    if names != list(range(len(names))):
        neighbours = map(dict(zip(names, range(len(names)), strict=True)).__getitem__, neighbours)
    return names, starts, np.fromiter(neighbours, np.int32, starts[-1])


def networkx_ends(graph: Any) -> Array:
    """Rows of two places in the graph's order of vertices."""
    if graph.is_directed() or graph.is_multigraph():
        index_of = {name: index for index, name in enumerate(graph)}.__getitem__
        return np.fromiter(map(index_of, chain.from_iterable(graph.edges())), np.int32).reshape(-1, 2)
    names, starts, targets = networkx_rows(graph)
    sources = np.repeat(np.arange(len(names), dtype=np.int32), np.diff(starts))
    once = sources <= targets
    return np.column_stack([sources[once], targets[once]])


def matrix_ends(matrix: Any) -> tuple[Array, tuple[str, ...]]:
    """The edges of a square matrix, with any notice: a symmetric pair of entries is one edge, not a repeat."""
    pattern = scipy.sparse.csr_array(matrix, copy=True) != 0
    is_symmetric = (pattern != pattern.T).nnz == 0
    entries = scipy.sparse.triu(pattern + pattern.T).tocoo()
    remarks = () if is_symmetric else ("the matrix is not symmetric; directions are ignored",)
    return np.column_stack([entries.row, entries.col]).astype(np.int32), remarks


def _from_matrix(matrix: Any) -> Graph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, but this one has shape {matrix.shape}")
    ends, remarks = matrix_ends(matrix)
    return graph_from_edges(ends, range(matrix.shape[0]), Reading("matrix", notices=remarks))


def _from_numbers(edges: Array) -> Graph:
    if edges.size and (edges.ndim != 2 or edges.shape[1] != 2):
        raise InputError(
            f"an array of edges needs the shape (m, 2), not {edges.shape}; "
            "pass an adjacency matrix as scipy.sparse.csr_array(matrix)"
        )
    if edges.dtype.kind == "f":
        is_whole = (np.abs(edges) < 2**53) & (edges == np.floor(edges))
        if not is_whole.all():
            raise InputError(f"edge {np.argwhere(~is_whole)[0, 0]} has an end that is not a whole number")
        edges = edges.astype(np.int64)
    names, ends = np.unique(np.asarray(edges).ravel(), return_inverse=True)
    return graph_from_edges(ends.astype(np.int32).reshape(-1, 2), names.tolist(), Reading("edges"))


def _from_pairs(edges: Iterable[Any]) -> Graph:
    index_of: dict[Hashable, int] = {}
    ends = []
    for number, edge in enumerate(edges):
        try:
            source, target = [edge] if isinstance(edge, str) else edge
            ends += [index_of.setdefault(source, len(index_of)), index_of.setdefault(target, len(index_of))]
        except (TypeError, ValueError):
            raise InputError(f"edge {number} is not a pair of vertices: {quoted(edge)}") from None
    return graph_from_edges(np.array(ends, np.int32).reshape(-1, 2), list(index_of), Reading("edges"))
