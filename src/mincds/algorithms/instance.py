"""The form in which `auto` and `exact` see a problem: a connected set cover.

Sites are the vertices that may still be chosen, with each connected group of fixed ones merged into one. Clients are
the vertices whose domination does not yet follow from the rest. A solution holds the fixed sites, covers every
client, and is connected in each component.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mincds.algorithms.construct.dead_ends import without_dead_ends
from mincds.algorithms.construct.prune import pruned
from mincds.kernels.lists import (
    NONE,
    Lists,
    as_matrix,
    first_items,
    inverse,
    renamed_graph,
    row_count,
    row_lengths,
    transposed,
)
from mincds.model.graph import Array

SPARSE_LINKS = 4.6  # per site, as in power grids and backbone networks
_GEOMETRIC_CLUSTERING = 0.35  # A unit-disk graph has 0.59, and a sparse random one next to nothing.
# Enough to tell those two apart.
_SITES_SAMPLED = 100
_MOST_PATHS = 300_000


@dataclass(frozen=True)
class Instance:
    """Sites with their links, costs and clients."""

    links: Lists  # site -> adjacent sites
    covers: Lists  # site -> clients
    coverers: Lists  # client -> sites
    cost: Array
    fixed: Array
    component: Array
    serves_all: bool = True  # Every solution dominates every site. Optional vertices break that.

    @property
    def sites(self) -> int:
        """The number of sites."""
        return len(self.cost)

    @property
    def clients(self) -> int:
        """The number of clients."""
        return row_count(self.coverers)

    @property
    def volume(self) -> int:
        """What one pass over the instance costs."""
        return self.sites + len(self.links.items) + len(self.covers.items)

    @property
    def clients_per_site(self) -> float:
        """How many clients a site covers on average."""
        return len(self.covers.items) / self.sites

    @property
    def open_cost(self) -> Array:
        """What choosing each site adds to the cost of the fixed ones."""
        return np.where(self.fixed, 0, self.cost)

    @cached_property
    def is_connected(self) -> bool:
        """Whether it has one component."""
        return bool(self.component.min() == self.component.max())

    @property
    def links_per_site(self) -> float:
        """The mean degree."""
        return len(self.links.items) / self.sites

    @cached_property
    def is_geometric(self) -> bool:
        """Whether many paths of two links close into triangles, as they do where links follow from positions."""
        links = as_matrix(self.links, self.sites)
        sample = np.arange(0, self.sites, max(1, self.sites // _SITES_SAMPLED))
        paths = links[sample] @ (row_lengths(self.links) - 1)
        kept = max(1, np.count_nonzero(np.cumsum(paths) <= _MOST_PATHS))
        near = links[sample[:kept]]
        return bool((near @ links).multiply(near).sum() / max(paths[:kept].sum(), 1) >= _GEOMETRIC_CLUSTERING)

    def cost_of(self, chosen: Array) -> float:
        """The cost of a set of sites."""
        return float(self.cost[chosen].sum())

    def pruned(self, chosen: Array) -> Array:
        """The solution less every site that can go.

        With optional sites, a member that leaves may turn a cut vertex into a dead end, so one pass is too few.
        """
        while True:
            before = (
                chosen
                if self.serves_all
                else without_dead_ends(self.links, self.covers, self.clients, chosen, self.fixed)
            )
            chosen = pruned(self.links, self.covers, self.clients, before, self.cost, self.fixed)
            if self.serves_all or np.array_equal(chosen, before):
                return chosen

    def renamed(self, new_site: Array, kept_clients: Array) -> "Instance":
        """Drops the sites named NONE and merges those with one name. Clients follow the order of their first site."""
        old = np.flatnonzero(new_site != NONE)
        new = new_site[old]
        sites = int(new.max(initial=NONE)) + 1
        coverers, covers = self._renamed_cover(new_site, sites, np.flatnonzero(kept_clients))
        component = np.empty(sites, np.int32)
        component[new] = self.component[old]
        cost = np.bincount(new, self.cost[old], sites)
        fixed = np.bincount(new, self.fixed[old], sites) > 0
        return Instance(
            links=renamed_graph(self.links, new_site),
            covers=covers,
            coverers=coverers,
            cost=cost,
            fixed=fixed,
            component=component,
            serves_all=self.serves_all,
        )

    def _renamed_cover(self, new_site: Array, sites: int, clients: Array) -> tuple[Lists, Lists]:
        # Sorting clients by site keeps what a move touches close together in memory.
        first_site = np.full(self.clients, sites, np.int32)
        first_site[clients] = first_items(transposed(self.covers, new_site, inverse(clients, self.clients)))
        new_client = inverse(np.argsort(first_site, kind="stable")[: len(clients)], self.clients)
        coverers = transposed(self.covers, new_site, new_client)
        return coverers, transposed(coverers, np.arange(len(clients), dtype=np.int32), np.arange(sites, dtype=np.int32))

    def part(self, sites: Array) -> "Instance":
        """The instance on some whole components, given by their ascending sites."""
        if len(sites) == self.sites:
            return self
        new_site = inverse(sites, self.sites)
        return self.renamed(new_site, new_site[first_items(self.coverers)] != NONE)
