"""Whether any backbone avoids the forbidden vertices, and if not, why."""

import numpy as np

from mincds.model.graph import Array, Graph, adjacency_matrix, component_labels, edge_array, names_at
from mincds.model.terms import Terms
from mincds.model.text import counted, listed
from mincds.plans.verification import pieces_of, undominated


def obstacle(terms: Terms) -> str | None:
    """A backbone exists just when all allowed vertices together form one."""
    if not terms.forbidden.any():
        return None
    graph, allowed = terms.graph, ~terms.forbidden
    if len(unreachable := np.flatnonzero(undominated(graph, allowed))):
        names = listed(names_at(graph, unreachable))
        return f"no backbone exists: these cannot be reached, as they and all their neighbours are forbidden: {names}"
    stranded = _outside_largest_pieces(graph, allowed)
    if not stranded.any():
        return None
    cutting = listed(names_at(graph, np.flatnonzero(_forbidden_between(graph, terms.forbidden, stranded))))
    cut_off = names_at(graph, np.flatnonzero(stranded))
    return f"no backbone exists: forbidding {cutting} cuts off {counted(len(cut_off), 'vertex')}: {listed(cut_off)}"


def _outside_largest_pieces(graph: Graph, allowed: Array) -> Array:
    piece = pieces_of(graph, allowed)
    by_size = np.argsort(-np.bincount(piece)[piece], kind="stable")
    largest = piece[by_size[np.unique(component_labels(graph)[allowed][by_size], return_index=True)[1]]]
    stranded = np.zeros(graph.vertices, bool)
    stranded[allowed] = ~np.isin(piece, largest)
    return stranded


def _forbidden_between(graph: Graph, forbidden: Array, stranded: Array) -> Array:
    """The forbidden vertices next to a stranded one, less those in dead ends that lead to no other piece."""
    piece = np.empty(graph.vertices, np.int64)
    piece[~forbidden], piece[forbidden] = pieces_of(graph, ~forbidden), pieces_of(graph, forbidden)
    ends = edge_array(graph)
    ends = np.concatenate([ends, ends[:, ::-1]])
    ends = ends[forbidden[ends[:, 0]] & ~forbidden[ends[:, 1]]]
    pieces_beside = np.bincount(np.unique(piece[ends], axis=0)[:, 0], minlength=graph.vertices)
    return forbidden & (pieces_beside[piece] > 1) & (adjacency_matrix(graph) @ stranded)
