"""Under a hop limit: how many nodes that are now too far each new gateway or link would bring within it.

A search from every candidate takes near-quadratic time. So on a large network, searches from a sample of the nodes
that are too far give an estimate, and only the candidates that lead by it are counted.
"""

from typing import NamedTuple

import numpy as np

from mincds.auditing.standing import Network
from mincds.kernels.compiled import expect_work, helper, kernel
from mincds.kernels.hops import FAR
from mincds.kernels.lists import Lists, length, row
from mincds.model.graph import Array

_LEAST_WORK = 8_000_000  # links looked at in each of the two phases; this counts a city's mesh in full
_WORK_PER_ITEM = 30  # and on a larger one, each estimate rests on about so many samples
_PROBES = 32  # searches that tell the work of all
_SPREAD = 4  # The leaders by a rough estimate stand close together, so they are drawn from this many times as many.


class _Search(NamedTuple):
    """A breadth-first search that goes on only where it lowers `hops`."""

    links: Lists
    relays: Array
    limit: int
    before: Array
    hops: Array  # as `before`, between searches
    queue: Array
    work: Array


class Nearness:
    """Counts for one network with gateways and a hop limit."""

    def __init__(self, network: Network, too_far: Array) -> None:
        self.network = network
        self.too_far = too_far
        self.work = 0
        self._rng = np.random.default_rng(0)
        self._most_work = max(_LEAST_WORK, _WORK_PER_ITEM * len(network.links.items))

    def counts(self, nodes: Array, hops: Array) -> Array:
        """For each node, once it has so many hops."""
        keys, places = np.unique(nodes.astype(np.int64) << 32 | hops, return_inverse=True)
        nodes = keys >> 32
        hops = keys & 0xFFFFFFFF
        probes = self._rng.permutation(len(nodes))[:_PROBES]
        work_before = self.work
        self._counted(nodes[probes], hops[probes])
        work_each = max((self.work - work_before) / max(len(probes), 1), 1)
        affordable = max(int(self._most_work / work_each), 1)
        expect_work(work_each * min(affordable, len(nodes)))
        if len(nodes) <= 2 * affordable:
            return self._counted(nodes, hops)[places]
        counts = self._estimated(nodes, hops)
        leaders = np.argsort(-counts, kind="stable")[: _SPREAD * affordable : _SPREAD]
        exact = self._counted(nodes[leaders], hops[leaders])
        counts = np.minimum(counts, max(exact.max() - 1, 0))
        counts[leaders] = exact
        return counts[places]

    def _new_search(self, before: Array) -> _Search:
        network = self.network
        limit = min(network.max_hops or 0, len(before))
        return _Search(
            links=network.links,
            relays=network.relays,
            limit=limit,
            before=before,
            hops=before.copy(),
            queue=np.zeros(len(before), np.int32),
            work=np.zeros(1, np.int64),
        )

    def _counted(self, nodes: Array, hops: Array) -> Array:
        search = self._new_search(self.network.hops)
        counts = np.zeros(len(nodes), np.int64)
        _count(search, self.too_far, nodes, hops, counts)
        self.work += int(search.work[0])
        return counts

    def _estimated(self, nodes: Array, hops: Array) -> Array:
        """The nodes are in ascending order."""
        search = self._new_search(np.full_like(self.network.hops, FAR))
        samples = self._rng.permutation(np.flatnonzero(self.too_far))
        first = np.searchsorted(nodes, np.arange(len(self.too_far) + 1))
        counts = np.zeros(len(nodes), np.int64)
        used = _sample(search, samples, first, hops, counts, self._most_work)
        self.work += int(search.work[0])
        return counts * len(samples) // used


@kernel
def _count(search: _Search, too_far: Array, nodes: Array, hops: Array, counts: Array) -> None:
    for place, start in enumerate(nodes):
        if hops[place] < min(search.before[start], search.limit + 1):
            for node in search.queue[: _spread(search, start, hops[place])]:
                counts[place] += too_far[node]
                search.hops[node] = search.before[node]


@kernel
def _sample(search: _Search, samples: Array, first: Array, hops: Array, counts: Array, most_work: int) -> int:
    """Credits the candidates near each sample, until the work is spent. Returns the samples used."""
    for used, sample in enumerate(samples):
        if search.work[0] > most_work:
            return used
        for node in search.queue[: _spread(search, sample, 0)]:
            for place in range(first[node], first[node + 1]):
                counts[place] += hops[place] + search.hops[node] <= search.limit
            search.hops[node] = search.before[node]
    return len(samples)


@helper
def _spread(search: _Search, start: int, start_hops: int) -> int:
    """Lists in the queue the nodes that get nearer, and returns their number."""
    search.queue[0] = start
    search.hops[start] = start_hops
    head = 0
    tail = 1
    while head < tail:
        node = search.queue[head]
        head += 1
        hops = search.hops[node]
        if hops < search.limit and (search.relays[node] or hops == 0):
            search.work[0] += length(search.links, node)
            for neighbour in row(search.links, node):
                if hops + 1 < search.hops[neighbour]:
                    search.hops[neighbour] = hops + 1
                    search.queue[tail] = neighbour
                    tail += 1
    return tail
