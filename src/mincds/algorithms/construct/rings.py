"""A ring of relays that passes each node in need with two of them, and so survives any one failure."""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.problem import Problem
from mincds.kernels.hops import hop_counts
from mincds.kernels.lists import row
from mincds.kernels.paths import path_to, search_until
from mincds.kernels.tours import short_tour
from mincds.model.graph import Array, VertexMask

# With a larger share in need, a mesh is shorter than a ring.
_MOST_IN_NEED = 0.15
_LEAST_STOPS = 4
_MOST_WORK = 4e8  # stops times links, for the distances between them: about a second


class _Leg(NamedTuple):
    """The cheapest walks so far, one to each site at which they may leave a stop."""

    ends: Array
    costs: Array
    paths: dict[int, list[int]]  # by end: back to an end of the leg before


def suits_a_ring(problem: Problem) -> bool:
    """Whether a ring is likely to beat a repaired tree, and is quick to lay."""
    stops = np.count_nonzero(problem.needs)
    is_sparse = _LEAST_STOPS <= stops <= min(_MOST_IN_NEED * problem.size, _MOST_WORK / (len(problem.graph.items) + 1))
    return bool(is_sparse and problem.components == 1 and problem.hop_limit is None)


def ring(problem: Problem, price: Array) -> VertexMask:
    """The cheapest closed walk past the nodes in need, in the order of a short tour. It may still need repair."""
    stops = np.flatnonzero(problem.needs)
    order = stops[short_tour(_distances(problem, stops))]
    cost = np.where(problem.forbidden, np.inf, price)
    home = _sites_at(problem, order[-1])[:1]
    legs = [_Leg(ends=home, costs=np.zeros(1), paths={})]
    for stop in order:
        beside = _sites_at(problem, stop)
        legs.append(_leg(problem, cost, legs[-1], entries=np.union1d(beside, stop), exits=beside))
    legs.append(_leg(problem, cost, legs[-1], entries=home, exits=home))
    chosen = np.zeros(problem.size, bool)
    end = int(legs[-1].ends[legs[-1].costs.argmin()])
    for leg in reversed(legs[1:]):
        chosen[[end, *leg.paths[end]]] = True
        end = leg.paths[end][-1]
    return chosen


def _sites_at(problem: Problem, stop: int) -> Array:
    """Those beside it. The stop itself counts only if none of them may relay."""
    beside = row(problem.graph, stop).astype(int)
    beside = beside[~problem.forbidden[beside]]
    return beside if len(beside) else np.array([stop])


def _distances(problem: Problem, stops: Array) -> Array:
    """The mean hops from each stop to the sites at each other one.

    The ring passes those sites and not the stops, and a mean tells apart the many stops that are equally far.
    """
    sites = [_sites_at(problem, stop) for stop in stops]
    counts = np.array(list(map(len, sites)))
    starts = np.cumsum(counts) - counts
    all_sites = np.concatenate(sites)
    allowed = ~problem.forbidden
    hops = (hop_counts(problem.graph, allowed, [stop])[all_sites] for stop in stops.tolist())
    means = np.array([np.add.reduceat(one, starts, dtype=float) / counts for one in hops])
    return (means + means.T) / 2


def _leg(problem: Problem, cost: Array, last: _Leg, entries: Array, exits: Array) -> _Leg:
    """The walk reaches an entry, and steps on to an exit. Where no two are linked, an exit alone has to do."""
    entries = entries[~problem.forbidden[entries]]
    found = search_until(problem.graph, cost, last.ends, last.costs, entries)
    steps = np.full((len(entries), len(exits)), np.inf)
    for place, entry in enumerate(entries):
        is_linked = (exits[:, None] == row(problem.graph, entry)).any(axis=1)
        steps[place, is_linked] = found.distance[entry] + cost[exits[is_linked]]
    if not np.isfinite(steps).any():
        steps = np.where(entries[:, None] == exits, found.distance[exits], np.inf)
    costs = steps.min(axis=0, initial=np.inf)
    is_end = np.isfinite(costs)
    if not is_end.any():
        return last._replace(paths={end: [end] for end in last.ends.tolist()})
    ends = exits[is_end]
    before = entries[steps.argmin(axis=0)[is_end]]
    paths = {end: path_to(found, site) for end, site in zip(ends.tolist(), before.tolist(), strict=True)}
    return _Leg(ends, costs[is_end], paths)
