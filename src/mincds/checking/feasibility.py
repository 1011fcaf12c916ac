"""Whether any backbone meets the terms, and if not: which nodes, why, and what would work."""

from dataclasses import replace

import numpy as np

from mincds.errors import option
from mincds.kernels.hops import FAR
from mincds.kernels.lists import NONE
from mincds.model.graph import Array, Graph, adjacency_matrix, component_labels, edge_array, names_at
from mincds.model.result import Result
from mincds.model.summary import nodes_in_need
from mincds.model.text import counted, listed, notices
from mincds.parsing.flags import flag_in
from mincds.terms.given import terms_of
from mincds.terms.rule import nodes_are
from mincds.terms.scope import Scope, beside, pieces_of, scope_of
from mincds.terms.terms import Terms


def feasible_scope(terms: Terms) -> tuple[Scope, str | None]:
    """The scope, less the pieces that cannot meet the terms; and the reason, if that leaves no backbone."""
    scope = scope_of(terms)
    if scope.hopeless.any():
        causes = _causes(scope)
        is_required = (scope.hopeless & terms.required).any()
        remedy = (
            "Required nodes cannot be skipped"
            if is_required
            else f"{option('skip_unreachable', True)} plans for the others"
        )
        reason = f"no backbone exists: {'; '.join(causes)}"
        return scope, f"{reason}. {remedy}" if scope.has_gateways else reason
    if not terms.rules:
        return scope, None
    everyone = scope.usable
    if not scope.has_gateways and scope.pieces_in.max() > 1:
        scope = _with_best_pieces(scope)
        everyone = _first_pieces(scope)
    for rule in terms.rules.values():
        if cause := rule.impossibility(scope, everyone):
            return scope, f"no backbone exists: {cause}"
    return scope, None


def likely_cause(graph: Graph, result: Result) -> str | None:
    """A line that says why most of the nodes in need are unreachable, if they are."""
    if 2 * len(result.unreachable) <= nodes_in_need(vars(result)):
        return None
    return cause_of_hopelessness(scope_of(terms_of(graph, {}, replace(result, unreachable=[], unserved=[]))))


def warn_of_missing_links(terms: Terms) -> None:
    """Counts the nodes that have a gateway by Freifunk's export, and none by the links that were read."""
    graph = terms.graph
    keys = [key for key in ("gateway", "gateway6", "gateway_nexthop") if key in graph.attributes]
    if not keys or "is_online" not in graph.attributes or not terms.gateways.any():
        return
    component = component_labels(graph)
    doubtful = [
        graph.names[node]
        for node in np.flatnonzero(~np.isin(component, component[terms.gateways])).tolist()
        if flag_in(graph.attributes["is_online"][node]) and any(graph.attributes[key][node] for key in keys)
    ]
    if doubtful:
        notices.warning(
            f"the export names a gateway for {counted(len(doubtful), 'online node')} with no route to one here, "
            f"so links may be missing from it: {listed(doubtful, 5)}"
        )


def cause_of_hopelessness(scope: Scope) -> str:
    """A line that says why nodes in need can get no service."""
    terms = scope.terms
    causes = _causes(scope)
    if 2 * (lone := np.count_nonzero(terms.gateways & (np.diff(terms.graph.indptr) == 0))) > terms.gateways.sum() > 0:
        causes.append(
            f"{lone:,} of {counted(int(terms.gateways.sum()), 'gateway')} {'has' if lone == 1 else 'have'} no link left"
        )
    has_uplink = np.array([flag_in(value) is True for value in terms.graph.attributes.get("uplink", ())], bool)
    if scope.has_gateways and has_uplink.any() and (has_uplink & scope.hopeless).any():
        causes.append(f"{option('where')} 'gateway:uplink=yes' makes a gateway of each node with an uplink")
    return f"likely cause: {'; '.join(causes)}"


def _causes(scope: Scope) -> list[str]:
    """Each hopeless node counts under the first cause that applies to it."""
    by_roles = scope_of(replace(scope.terms, rules={}, skip_unreachable=False))
    by_roles = replace(by_roles, hopeless=by_roles.hopeless & scope.hopeless)
    causes = []
    if by_roles.hopeless.any():
        causes = _no_gateway_causes(by_roles) if scope.has_gateways else _forbidden_causes(by_roles)
    left = scope.hopeless & ~by_roles.hopeless
    for rule in scope.terms.rules.values():
        if (own := left & rule.hopeless(scope)).any():
            causes.append(rule.why_hopeless(scope, own))
            left &= ~own
    return causes


def _no_gateway_causes(scope: Scope) -> list[str]:
    is_apart = scope.gateway_hops(np.ones_like(scope.needs)) == FAR
    states = {
        "in a part of the network without a gateway": scope.hopeless & is_apart,
        "cut off from every gateway by forbidden nodes": scope.hopeless & ~is_apart,
    }
    return [nodes_are(scope.terms.graph, mask, state) for state, mask in states.items() if mask.any()]


def _forbidden_causes(scope: Scope) -> list[str]:
    graph = scope.terms.graph
    forbidden = scope.terms.forbidden
    if len(walled_in := np.flatnonzero(scope.hopeless & ~beside(graph, ~forbidden))):
        names = listed(names_at(graph, walled_in))
        return [f"these cannot be reached, as they and all their neighbours are forbidden: {names}"]
    piece = pieces_of(graph, ~forbidden)
    stranded = ~forbidden & np.isin(piece, piece[beside(graph, scope.hopeless & forbidden) | scope.hopeless])
    cutting = listed(names_at(graph, np.flatnonzero(_forbidden_between(scope, piece, stranded)))) or "others"
    cut_off = names_at(
        graph, np.flatnonzero(scope.hopeless & ~forbidden if (scope.hopeless & ~forbidden).any() else scope.hopeless)
    )
    return [f"forbidding {cutting} cuts off {counted(len(cut_off), 'node')}: {listed(cut_off)}"]


def _forbidden_between(scope: Scope, allowed_piece: Array, stranded: Array) -> Array:
    """The forbidden vertices next to a stranded one, less those in dead ends that lead to no other piece."""
    graph = scope.terms.graph
    forbidden = scope.terms.forbidden
    piece = np.where(forbidden, pieces_of(graph, forbidden), allowed_piece)
    ends = edge_array(graph)
    ends = np.concatenate([ends, ends[:, ::-1]])
    ends = ends[forbidden[ends[:, 0]] & ~forbidden[ends[:, 1]]]
    pieces_beside = np.bincount(np.unique(piece[ends], axis=0)[:, 0], minlength=graph.vertices)
    return forbidden & (pieces_beside[piece] > 1) & (adjacency_matrix(graph) @ stranded)


def _with_best_pieces(scope: Scope) -> Scope:
    """Of the rival pieces of a component, those stay that come nearest to the rules when taken whole."""
    component = component_labels(scope.terms.graph)
    piece = scope.piece.copy()
    for label in np.flatnonzero(scope.pieces_in > 1).tolist():
        nodes = np.flatnonzero(component == label)
        arrays = (array[nodes] for array in (scope.needs, scope.piece, scope.hopeless, scope.skipped))
        part = Scope(scope.terms.on(nodes), *arrays)
        shortfalls = {
            number: [rule.shortfall(part, part.piece == number) for rule in part.terms.rules.values()]
            for number in np.unique(part.piece[part.usable]).tolist()
        }
        least = min(shortfalls.values())
        best = [number for number, shortfall in shortfalls.items() if shortfall == least]
        piece[nodes] = np.where(np.isin(part.piece, best), part.piece, NONE)
    return replace(scope, piece=piece)


def _first_pieces(scope: Scope) -> Array:
    """The mask of one usable piece in each component."""
    usable = np.flatnonzero(scope.usable)
    firsts = usable[np.unique(component_labels(scope.terms.graph)[usable], return_index=True)[1]]
    return np.isin(scope.piece, scope.piece[firsts])
