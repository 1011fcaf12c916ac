"""The relays whose failure alone takes service from others, in O(m log n)."""

import numpy as np

from mincds.model.graph import Array, component_labels, names_at
from mincds.model.result import WeakPoint
from mincds.plans.scope import Scope


def weak_points(scope: Scope, chosen: Array, served: Array | None = None) -> list[WeakPoint]:
    """The worst first. For a backbone that is not valid, `served` says whom it does serve."""
    usable = scope.usable_with(chosen) | chosen
    is_usual = served is None and np.array_equal(usable, scope.usable)
    outages = scope.outages if is_usual else scope.outages_among(usable, scope.needs if served is None else served)
    sides = outages.sides(scope.wired(chosen))
    lost = outages.lost(sides)
    relays = np.flatnonzero(lost)
    relays = relays[np.argsort(-lost[relays], kind="stable")]
    columns = names_at(scope.terms.graph, relays), lost[relays].tolist(), outages.breaking(sides)[relays].tolist()
    return list(map(WeakPoint._make, zip(*columns, strict=True)))


def critical_vertices(scope: Scope) -> Array:
    """Those whose failure takes service from others even if all relay. Every backbone holds them."""
    graph = scope.terms.graph
    critical = scope.outages.lost(scope.outages.wide)[: graph.vertices] > 0
    return critical if scope.has_gateways else critical & (scope.pieces_in[component_labels(graph)] == 1)
