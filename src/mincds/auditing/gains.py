"""Upper bounds on what each new gateway or link would gain, all at once. Where every node relays they are exact.

A new link closes a cycle, and so merges the blocks along one path of the tree of blocks. If that path passes the wire,
all in them become safe. A new gateway is a link to the wire.
"""

from functools import cached_property

import numpy as np

from mincds.auditing.nearness import Nearness
from mincds.auditing.standing import Network
from mincds.kernels.blocks import Blocks, last_after
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, Lists, as_matrix, row
from mincds.model.graph import Array


class Gains:
    """For a network with gateways."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.anchor = network.anchor
        self.place = network.blocks.place[:-1]
        self.work = 0  # links looked at for a hop limit
        self.has_route = self.anchor != NONE
        self.lacks = network.needs * (2 - network.served.astype(int) - network.safe)

    @cached_property
    def on_the_path(self) -> Array:
        """By relay: the nodes in need that become safe once it has a second way to the wire."""
        network = self.network
        blocks = self.network.blocks
        is_below = (blocks.top > 0) & (blocks.root == 0)
        weight = np.bincount(blocks.first, is_below & np.append(network.needs, False)[blocks.vertex]).astype(np.int64)
        weight = np.pad(weight, (0, len(is_below) - len(weight)))
        exposed = np.flatnonzero(network.needs & ~network.relays & self.has_route & (self.anchor != len(self.anchor)))
        sums = np.zeros(len(weight), np.int64)
        _sum_paths(network.links, blocks, exposed, np.full(len(weight), NONE), weight, sums)
        return sums[self.place] * network.relays

    @cached_property
    def island(self) -> Array:
        """By relay without a route: a label for those connected to it. Otherwise 0."""
        return self.network.blocks.root[self.place] * self.network.relays

    @cached_property
    def in_the_island(self) -> Array:
        """By relay without a route: what its island gains by a first one."""
        network = self.network
        outsider, relay = self.network.contacts
        keys = np.unique(outsider.astype(np.int64) << 32 | self.island[relay])
        worth = np.append(network.needs & network.relays, self.lacks[keys >> 32] > 0)
        by_island = np.bincount(np.append(self.island, keys & 0xFFFFFFFF), worth).astype(np.int64)
        return np.where(self.island > 0, by_island[self.island], 0)

    def of_gateways(self, nodes: Array) -> Array:
        """For each of these nodes as a gateway."""
        network = self.network
        gains = self.on_the_path + self.in_the_island + (self.island > 0) * network.needs
        if not network.relays[nodes].all():  # Such a node begins to relay, and helps each of its neighbours.
            helped = as_matrix(network.links, len(gains)) @ np.where(network.relays, gains, self.lacks)
            gains = np.where(network.relays, gains, helped.astype(np.int64) + self.lacks)
        return (gains + 2 * ~network.needs)[nodes] + self._brought_near(nodes, np.zeros(len(nodes), np.int32))

    def of_links(self, ends: Array) -> Array:
        """For each of these pairs as a link."""
        relays = self.network.relays
        one, other = ends.T
        gains = np.zeros(len(ends), np.int64)
        leads = relays & self.has_route
        beyond = np.where(relays, self.in_the_island, np.minimum(self.lacks, 1))
        for near, far in ((one, other), (other, one)):
            closes_a_cycle = leads[far] & (self.anchor[near] != self.anchor[far])
            gains += leads[near] * (self.on_the_path[near] * closes_a_cycle + beyond[far])
            if self.network.max_hops is not None:
                gains += leads[near] * self._brought_near(far, self.network.hops[near] + 1)
        return gains

    def _brought_near(self, nodes: Array, hops: Array) -> Array:
        """For each node with so many hops: twice the nodes that then come within the hop limit."""
        network = self.network
        too_far = network.needs & self.has_route & ~network.served
        if network.max_hops is None or not too_far.any():
            return np.zeros(len(nodes), np.int64)
        nearness = Nearness(network, too_far)
        counts = nearness.counts(nodes, hops)
        self.work += nearness.work
        return 2 * counts


@kernel
def _sum_paths(links: Lists, blocks: Blocks, exposed: Array, counted_for: Array, weight: Array, sums: Array) -> None:
    """An exposed outsider becomes safe with any block that it touches just below the relay on which it depends."""
    for outsider in exposed:
        top = _common_top(links, blocks, outsider)
        for neighbour in row(links, outsider):
            if top < blocks.place[neighbour] < blocks.end[0]:
                block = blocks.first[last_after(blocks, blocks.place[neighbour], top)]
                weight[block] += counted_for[block] != outsider
                counted_for[block] = outsider
    for place in range(1, blocks.end[0]):
        sums[place] = sums[blocks.top[place]] + weight[blocks.first[place]]


@helper
def _common_top(links: Lists, blocks: Blocks, outsider: int) -> int:
    first, last = len(blocks.top), 0
    for neighbour in row(links, outsider):
        if 0 < blocks.place[neighbour] < blocks.end[0]:
            first = min(first, blocks.place[neighbour])
            last = max(last, blocks.place[neighbour])
    return first if first == last else blocks.top[last_after(blocks, last, first)]
