"""Whom a backbone serves under a budget, from the definition."""

from dataclasses import replace

from mincds.kernels.hops import FAR, hop_counts
from mincds.model.graph import Array
from mincds.model.terms.request import Terms
from mincds.model.units import exact_sum
from mincds.plans.scope import beside, links_of


def unserved_by(terms: Terms, chosen: Array) -> Array:
    """The mask of the nodes in need that go without. A required node never may, so it is left to the other checks."""
    if terms.gateways.any():
        hops = hop_counts(links_of(terms.graph), chosen, (terms.gateways & chosen).nonzero()[0])
        return ~terms.optional & ~terms.fixed & (hops > min(terms.max_hops or FAR, FAR - 1))
    return ~terms.optional & ~terms.fixed & ~beside(terms.graph, chosen)


def demand_of(terms: Terms, unserved: Array | None = None) -> float:
    """The demand of the nodes in need, less that of the unserved."""
    needs = ~terms.optional | terms.fixed
    return exact_sum(terms.demand[needs if unserved is None else needs & ~unserved])


def excusing(terms: Terms, unserved: Array) -> Terms:
    """The terms under which a backbone that leaves these without service must be valid."""
    return replace(terms, optional=terms.optional | unserved)
