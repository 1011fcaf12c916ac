"""Finds vertex separators that a fractional solution does not meet. Every backbone meets every separator.

Site s is split into an entrance 2s and an exit 2s + 1, between which as much may flow as its value. Links lead from
exits to entrances and have no limit.
"""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.instance import Instance
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.flow import Network, falls_short, forget, new_network, parts_of
from mincds.kernels.lists import NONE, Lists, row, row_of_each_item
from mincds.kernels.traversal import breadth_first
from mincds.model.graph import Array

_NEGLIGIBLE = 0.03  # A separator that lacks no more than this is not worth a row.
# Links looked at in one call, unless it has to find something.
_WORK_PER_ITEM = 40
_LEAST_WORK = 3_000_000
_ENDLESS = 1 << 62
_MOST_LINKS_TO_TRIM_FULLY = 30_000


class _Findings(NamedTuple):
    sites: Array  # the separators, each closed by NONE
    is_beyond: Array  # scratch: the sites that the root reaches without crossing the separator
    queue: Array
    trims_fully: bool


class _Quest(NamedTuple):
    enough: float  # A separator that holds this much is not violated.
    # The nodes to search with something found, and with nothing.
    most_work: int
    most_in_vain: int


class SeparatorFinder:
    """Finds separators on which an LP's values add up to too little, by maximum flow."""

    def __init__(self, instance: Instance, least: int = 1, among: Array | None = None) -> None:
        """It looks for separators that hold less than `least`, between the root and the sites `among`."""
        self.instance = instance
        self.enough = least - _NEGLIGIBLE
        self.among = np.ones(instance.sites, bool) if among is None else among
        entrances = 2 * np.arange(instance.sites, dtype=np.int32)
        links = instance.links
        tails = np.concatenate([entrances, 2 * row_of_each_item(links) + 1])
        heads = np.concatenate([entrances + 1, 2 * links.items.view(np.int32)])
        self.network, places = new_network(tails, heads, 2 * instance.sites)
        self.site_arcs = places[: instance.sites]
        sites = instance.sites
        trims_fully = len(instance.links.items) <= _MOST_LINKS_TO_TRIM_FULLY
        self.findings = _Findings(
            np.zeros(20 * sites + 2, np.int32), np.zeros(sites, bool), np.zeros(sites, np.int32), trims_fully
        )

    def violated(self, values: Array, preference: Array | None = None) -> list[Array]:
        """Separators between each component's root, its site of highest `preference`, and other sites.

        For a 0/1 solution with the roots in it, the list is empty only if it is connected.
        """
        instance = self.instance
        network = self.network
        ranked = np.argsort(-(values if preference is None else preference), kind="stable")
        trees = breadth_first(instance.links, np.ones(instance.sites, bool), ranked)
        network.capacity[self.site_arcs] = np.maximum(values, 0)
        network.is_sink[:] = False
        network.is_sink[2 * np.flatnonzero(trees.depth == 0)] = True
        nodes = max(_LEAST_WORK, _WORK_PER_ITEM * instance.volume) * instance.sites // instance.volume
        is_whole = np.all((values == 0) | (values == 1))
        quest = _Quest(self.enough, most_work=nodes, most_in_vain=_ENDLESS if is_whole else nodes)
        sources = trees.order[((trees.depth > 1) & self.among)[trees.order]]
        size = _find_all(instance.links, network, sources, trees.root, quest, self.findings)
        return parts_of(self.findings.sites[:size])


@kernel
def _find_all(links: Lists, network: Network, sources: Array, root: Array, quest: _Quest, findings: _Findings) -> int:
    size = work = 0
    for site in sources:
        reached, spent = falls_short(network, 2 * site + 1, quest.enough)
        work += spent
        if reached:
            work += _mark_beyond(links, network, root[site], findings) // 4
            size = _record(links, network, reached, findings, size)
            forget(network, reached)
        # A separator not yet found holds this site or has it on the root's side, so later flows may end here.
        network.is_sink[2 * site + 1] = True
        if work > (quest.most_work if size else quest.most_in_vain) or size + len(root) >= len(findings.sites):
            break
    return size


@helper
def _is_touched(network: Network, site: int) -> bool:
    return network.entered_by[2 * site] != NONE or network.entered_by[2 * site + 1] != NONE


@helper
def _mark_beyond(links: Lists, network: Network, root: int, findings: _Findings) -> int:
    if not findings.trims_fully:
        return 0
    for site in range(len(findings.is_beyond)):
        findings.is_beyond[site] = site == root
    findings.queue[0] = root
    head = 0
    tail = 1
    while head < tail:
        for linked in row(links, findings.queue[head]):
            if not findings.is_beyond[linked] and not _is_touched(network, linked):
                findings.queue[tail] = linked
                findings.is_beyond[linked] = True
                tail += 1
        head += 1
    return tail


@helper
def _record(links: Lists, network: Network, reached: int, findings: _Findings, size: int) -> int:
    """The sites entered but not left are a separator, and so are those among them that have a link to the far side."""
    for node in network.queue[:reached]:
        if node % 2 == 0 and network.entered_by[node + 1] == NONE:
            for linked in row(links, node // 2):
                if findings.is_beyond[linked] if findings.trims_fully else not _is_touched(network, linked):
                    findings.sites[size] = node // 2
                    size += 1
                    break
    findings.sites[size] = NONE
    return size + 1
