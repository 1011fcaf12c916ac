"""Finds small sets round a terminal that the fractional tree hardly leaves. Each becomes a terminal of its own."""

import numpy as np

from mincds.kernels.compiled import helper, kernel
from mincds.kernels.flow import UNLIMITED, Network, falls_short, forget, new_network
from mincds.kernels.lists import NONE, Lists, closed_by_none, row, row_count, row_of_each_item
from mincds.model.graph import Array

_ENOUGH = 0.9


def islands(terminals: Lists, ends: tuple[Array, Array], values: Array, sites: int, horizon: int, room: int) -> Lists:
    """Finds sets round a terminal that the fractional tree hardly leaves.

    `ends` are the tails and heads of the arcs in use; the head `sites` is the ground.
    """
    is_used = np.bincount(np.concatenate(ends), minlength=sites + 1) > 0
    is_live = is_used[terminals.items]
    tails = np.concatenate([ends[0], sites + 1 + row_of_each_item(terminals)[is_live]])
    heads = np.concatenate([ends[1], terminals.items[is_live]])
    network, places = new_network(tails, heads, sites + 1 + row_count(terminals), horizon)
    network.capacity[places[: len(values)]] = values
    network.is_sink[sites] = True
    found = np.empty(room + horizon + sites + 2, np.int32)
    return closed_by_none(found[: _find_all(network, terminals, sites, found, room)])


@kernel
def _find_all(network: Network, terminals: Lists, sites: int, found: Array, room: int) -> int:
    size = 0
    for terminal in range(len(terminals.starts) - 1):
        reached = falls_short(network, sites + 1 + terminal, _ENOUGH)[0]
        if reached == 0:
            continue
        for site in row(terminals, terminal):
            found[size] = site
            size += network.entered_by[site] == NONE
        for node in network.queue[1:reached]:
            found[size] = node
            size += node < sites
            _open_exits(network, node, sites)
        found[size] = NONE
        size += 1
        forget(network, reached)
        if size > room:
            break
    return size


@helper
def _open_exits(network: Network, node: int, sites: int) -> None:
    """So that the next terminal does not find the same set."""
    for arc in range(network.arcs.starts[node], network.arcs.starts[node + 1]):
        if node < sites and network.capacity[arc] > 0 and network.entered_by[network.arcs.items[arc]] == NONE:
            network.capacity[arc] = UNLIMITED
