"""Rules that shrink an instance and keep an optimum. docs/proofs.md argues each one.

1. A site that alone covers a client is fixed, and so is one that cuts the site graph if no vertex is optional.
2. A client that a fixed site covers is dropped.
3. A site is ruled out if a linked site, no dearer, has all its links and clients.
4. A client is dropped if it is covered whenever some other client is.
5. Linked fixed sites merge.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mincds.algorithms.instance import Instance
from mincds.algorithms.parameters import Reductions
from mincds.algorithms.problem import Problem
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import (
    NONE,
    Lists,
    concatenated,
    count_items,
    first_items,
    holds,
    inverse,
    length,
    make_lists,
    numbering,
    row,
    row_lengths,
    transposed,
    with_self,
)
from mincds.kernels.traversal import breadth_first, cut_vertices
from mincds.model.graph import Array

_PROBES_PER_ITEM = 16  # Subset tests stop at this many per list item, which keeps a round near-linear.
_LEAST_PROBES = 2000


@dataclass(frozen=True)
class Reduction:
    """An instance, and the way between its sites and the problem's vertices."""

    instance: Instance
    site_of: Array  # by vertex; NONE if it is ruled out
    substitute: Array  # by vertex: its site, or one that can take its place in any backbone

    @cached_property
    def vertices(self) -> Array:
        """By site: one of its vertices, which is the only one unless sites have merged."""
        kept = np.flatnonzero(self.site_of != NONE)
        return kept[inverse(self.site_of[kept], self.instance.sites)]

    def expanded(self, chosen: Array) -> Array:
        """A set of sites as a set of vertices."""
        return np.append(chosen, False)[self.site_of]

    def terminals(self, problem: Problem) -> Lists:
        """Sets that every solution meets: each fixed site, and the sites that would cover each vertex still open.

        The clients are only the narrowest of these, which is enough to cover but too few for the tree's LP.
        """
        closed = with_self(problem.graph)
        fixed = np.flatnonzero(self.instance.fixed)
        is_open = problem.needs & (count_items(closed, self.expanded(self.instance.fixed), problem.size) == 0)
        order = np.flatnonzero(is_open)[np.argsort(self.substitute[is_open], kind="stable")]
        coverers = transposed(closed, self.site_of, inverse(order, problem.size))
        return concatenated(make_lists(np.arange(len(fixed) + 1), fixed), coverers)

    def projected(self, backbone: Array) -> Array:
        """A solution of the instance that costs no more than the backbone."""
        chosen = self.instance.fixed.copy()
        chosen[self.substitute[backbone]] = True
        return chosen


def reduced(
    problem: Problem, knobs: Reductions = Reductions(), may_go_on: Callable[[], bool] = lambda: True
) -> Reduction:
    """The problem's instance after rounds of the rules, for as long as they shrink it."""
    reduction = unreduced(problem if problem.optional is None else replace(problem, required=problem.forced))
    for _ in range(knobs.most_rounds):
        if not may_go_on():
            break
        volume = reduction.instance.volume
        reduction = _one_round(reduction)
        if reduction.instance.volume >= (1 - knobs.least_share) * volume:
            break
    return reduction


def unreduced(problem: Problem) -> Reduction:
    """The problem as an instance, with no rule applied.

    Sites in breadth-first order: neighbours are near in memory, and a range of sites is a region of the graph.
    """
    order = problem.deep_trees.order
    site_of = inverse(order, problem.size)
    if problem.forbidden.any() or problem.optional is not None:
        closed = with_self(problem.graph)
        whole = Instance(
            links=problem.graph,
            covers=closed,
            coverers=closed,
            cost=problem.cost,
            fixed=problem.required,
            component=problem.component,
            serves_all=problem.optional is None,
        )
        return Reduction(whole.renamed(site_of, problem.needs), site_of, site_of)
    # Sites and clients are the same here, which saves most of the scattered memory accesses.
    ordered = problem.in_tree_order
    same = np.arange(problem.size, dtype=np.int32)
    closed = transposed(with_self(ordered.graph), same, same)
    instance = Instance(ordered.graph, closed, closed, ordered.cost, ordered.required, ordered.component)
    return Reduction(instance, site_of, site_of)


def _one_round(reduction: Reduction) -> Reduction:
    instance = replace(reduction.instance, fixed=_forced_sites(reduction.instance))
    needed = count_items(instance.covers, instance.fixed, instance.clients) == 0
    substitute = np.arange(instance.sites, dtype=np.int32)
    shrinking = _Shrinking(instance.links, instance.covers, instance.coverers, substitute, needed)
    _rule_out_sites(shrinking, np.where(instance.fixed, -1.0, instance.cost), instance.fixed)
    _drop_implied_clients(shrinking)
    substitute = _at_chain_ends(substitute)
    new_site = merged_numbering(instance, substitute == np.arange(instance.sites))
    return Reduction(
        instance.renamed(new_site, needed),
        np.append(new_site, np.int32(NONE))[reduction.site_of],
        np.append(new_site[substitute], np.int32(NONE))[reduction.substitute],
    )


def substitutes(instance: Instance) -> Array:
    """By rule 3 alone, which also keeps every route as short. By site: itself, or one that can take its place."""
    substitute = np.arange(instance.sites, dtype=np.int32)
    shrinking = _Shrinking(
        instance.links, instance.covers, instance.coverers, substitute, np.ones(instance.clients, bool)
    )
    _rule_out_sites(shrinking, np.where(instance.fixed, -1.0, instance.cost), instance.fixed)
    return _at_chain_ends(substitute)


def _at_chain_ends(substitute: Array) -> Array:
    while not np.array_equal(further := substitute[substitute], substitute):
        substitute = further
    return substitute


def _forced_sites(instance: Instance) -> Array:
    forced = instance.fixed | (cut_vertices(instance.links, np.ones(instance.sites, bool)) & instance.serves_all)
    forced[first_items(instance.coverers)[row_lengths(instance.coverers) == 1]] = True
    return forced


def merged_numbering(instance: Instance, alive: Array) -> Array:
    """New numbers for the sites that stay, in which linked fixed sites share one."""
    sites = np.arange(instance.sites)
    leader = np.where(instance.fixed, breadth_first(instance.links, instance.fixed).root, sites)
    return numbering(alive & (leader == sites))[leader]


class _Shrinking(NamedTuple):
    links: Lists
    covers: Lists
    coverers: Lists
    substitute: Array  # a site's own index while it is alive
    needed: Array  # by client


@kernel
def _rule_out_sites(state: _Shrinking, price: Array, fixed: Array) -> None:
    """Sites go one at a time, so of two twins one stays."""
    for site in range(len(price)):
        probes = 0 if fixed[site] else max(_LEAST_PROBES, _PROBES_PER_ITEM * length(state.links, site))
        for other in row(state.links, site):
            if probes <= 0:
                break
            if state.substitute[other] == other and price[other] <= price[site]:
                can_replace, used = _can_replace(state, other, site)
                probes -= used
                if can_replace:
                    state.substitute[site] = other
                    break


@helper
def _can_replace(state: _Shrinking, other: int, site: int) -> tuple[bool, int]:
    probes = 0
    for linked in row(state.links, site):
        probes += 1
        if linked != other and state.substitute[linked] == linked and not holds(state.links, other, linked):
            return False, probes
    for client in row(state.covers, site):
        probes += 1
        if state.needed[client] and not holds(state.covers, other, client):
            return False, probes
    return True, probes


@kernel
def _drop_implied_clients(state: _Shrinking) -> None:
    for client in range(len(state.needed)):
        if not state.needed[client]:
            continue
        probes = max(_LEAST_PROBES, _PROBES_PER_ITEM * length(state.coverers, client))
        pivot = _narrowest_coverer(state, client)
        if length(state.covers, pivot) > _PROBES_PER_ITEM * length(state.coverers, client):
            continue
        for other in row(state.covers, pivot):
            if other != client and state.needed[other] and probes > 0:
                implied, used = _implies(state, client, other)
                state.needed[other] = not implied
                probes -= used


@helper
def _narrowest_coverer(state: _Shrinking, client: int) -> int:
    """Every client that this one implies shares each of its sites, so the shortest list will do."""
    best = NONE
    for site in row(state.coverers, client):
        if state.substitute[site] == site and (best == NONE or length(state.covers, site) < length(state.covers, best)):
            best = site
    return best


@helper
def _implies(state: _Shrinking, client: int, other: int) -> tuple[bool, int]:
    probes = 0
    for site in row(state.coverers, client):
        probes += 1
        if state.substitute[site] == site and not holds(state.coverers, other, site):
            return False, probes
    return True, probes
