"""The check of a backbone against each term's definition."""

from typing import NamedTuple

import numpy as np

from mincds.kernels.hops import FAR
from mincds.kernels.lists import NONE
from mincds.model.graph import Array, adjacency_matrix, component_labels
from mincds.plans.scope import Scope, beside, pieces_of


class Faults(NamedTuple):
    """Masks by vertex, but for the last two, which list vertices."""

    undominated: Array
    strays: Array  # relays in a piece too many, or in one that has no gateway
    missing_required: Array
    forbidden_used: Array
    under_covered: Array
    too_far: Array
    failure: Array  # one set of nodes whose failure the backbone does not survive
    cut_off: Array  # by that failure

    def any(self) -> bool:
        """Whether there is any fault."""
        return any(mask.any() for mask in self[:-2]) or len(self.failure) > 0


def faults_of(scope: Scope, chosen: Array, usable: Array | None = None) -> Faults:
    """Hops and failures are looked at only if the backbone is connected and serves everyone."""
    terms, nobody = scope.terms, np.zeros(len(chosen), bool)
    usable = scope.usable_with(chosen) if usable is None else usable
    undominated, strays = scope.needs & ~beside(terms.graph, chosen), _strays(scope, chosen)
    missing, forbidden = terms.fixed & ~chosen, terms.forbidden & chosen
    is_whole = not (undominated.any() or strays.any() or (missing & terms.gateways).any())
    under_covered = _under_covered(scope, chosen, usable) & ~undominated if terms.cover > 1 else nobody
    too_far = nobody
    if is_whole and terms.max_hops is not None:
        hops = scope.gateway_hops(chosen) if scope.has_gateways else scope.farthest(chosen)
        too_far = scope.needs & (hops > terms.max_hops)
    failure, cut_off = _a_fatal_failure(scope, chosen, usable) if is_whole and terms.failures else np.zeros((2, 0), int)
    return Faults(undominated, strays, missing, forbidden, under_covered, too_far, failure, cut_off)


def _strays(scope: Scope, chosen: Array) -> Array:
    if scope.has_gateways:
        return chosen & (scope.gateway_hops(chosen) == FAR)
    graph = scope.terms.graph
    piece, component = pieces_of(graph, chosen), component_labels(graph)
    main = np.full(graph.components, NONE)
    main[component[chosen]] = piece[chosen]
    return chosen & (piece != main[component])


def _under_covered(scope: Scope, chosen: Array, usable: Array) -> Array:
    links = adjacency_matrix(scope.terms.graph)
    relays, candidates = (links @ mask.astype(np.int32) for mask in (chosen, usable))
    return scope.needs & ~chosen & (relays < np.minimum(candidates, min(scope.terms.cover, FAR)))


def _a_fatal_failure(scope: Scope, chosen: Array, usable: Array) -> tuple[Array, Array]:
    """The nodes that fail, and those that this cuts off: from the gateways, or else the smaller part."""
    usable, relays = usable | chosen, scope.wired(chosen)
    outages = scope.outages if np.array_equal(usable, scope.usable) else scope.outages_among(usable, scope.needs)
    for failed, ends in outages.breaks(relays, scope.terms.failures):
        parts = [outages.parted_from(end, relays, failed) for end in ends[scope.has_gateways :]]
        return np.array(failed), np.sort(min(parts, key=len))
    return np.zeros(0, int), np.zeros(0, int)
