"""What follows from the tree of routes: whose traffic each node forwards, and where to turn if a next hop fails."""

from typing import NamedTuple

import numpy as np

from mincds.kernels.blocks import Blocks, blocks_of, side_of
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, Lists, make_lists, row, transposed, with_hub
from mincds.kernels.traversal import breadth_first
from mincds.model.graph import Array


class _Tree(NamedTuple):
    """Nodes are numbered so that those whose route passes a node form the range from `first` to `end`."""

    next_hop: Array
    order: Array  # each after its next hop
    depth: Array
    inner: Array  # those that pass traffic on
    first: Array
    end: Array
    lowest: Array  # of the numbers of all inner nodes that are linked to an inner node of the range
    highest: Array


class _Search(NamedTuple):
    queue: Array
    reached_for: Array  # the node whose search last came here
    entered_by: Array  # that node's neighbour, from which it came


def forwarded(next_hop: Array, counts: Array) -> Array:
    """By node: the sum of the counts of the others whose route passes it, or ends there."""
    sums = counts.astype(float if counts.dtype == float else np.int64)
    _sum_up(_from_the_roots(next_hop)[0], next_hop.astype(np.int32), sums)
    return sums - counts


def backups(links: Lists, next_hop: Array, member: Array, has_gateways: bool) -> Array:
    """By node: a relay beside it that still has a way to a root without the node and its next hop; or NONE.

    Any gateway will do for a root. Without gateways, nothing takes a root's place, so its neighbours get any relay.
    """
    size = len(member)
    is_root = (next_hop == NONE) & (member | np.isin(np.arange(len(member)), next_hop))
    first, end, lowest, highest, backup, *scratch = np.full((8, size), NONE, np.int32)
    order, depth = _from_the_roots(next_hop)
    tree = _Tree(
        next_hop=next_hop.astype(np.int32),
        order=order,
        depth=depth,
        inner=member | is_root,
        first=first,
        end=end,
        lowest=lowest,
        highest=highest,
    )
    _number(links, tree, forwarded(next_hop, np.ones(size, bool)))
    blocks = blocks_of(with_hub(links, is_root), np.append(tree.inner, True), size)
    _find_backups(links, tree, blocks, member.copy(), has_gateways, _Search(*scratch), backup)
    return backup


def _from_the_roots(next_hop: Array) -> tuple[Array, Array]:
    nodes = np.arange(len(next_hop), dtype=np.int32)
    upward = make_lists(np.arange(len(nodes) + 1), np.where(next_hop == NONE, nodes, next_hop))
    trees = breadth_first(transposed(upward, nodes, nodes), nodes >= 0, np.flatnonzero(next_hop == NONE))
    return trees.order, trees.depth


@kernel
def _sum_up(order: Array, next_hop: Array, sums: Array) -> None:
    for place in range(len(order) - 1, -1, -1):
        if next_hop[order[place]] != NONE:
            sums[next_hop[order[place]]] += sums[order[place]]


@kernel
def _number(links: Lists, tree: _Tree, behind: Array) -> None:
    used = 0
    for node in tree.order:
        hop = tree.next_hop[node]
        if hop == NONE:
            tree.first[node] = used
            used = used + behind[node] + 1
        else:
            tree.first[node] = tree.end[hop]
            tree.end[hop] += behind[node] + 1
        tree.end[node] = tree.first[node] + 1
        tree.lowest[node] = tree.highest[node] = tree.first[node]
    for place in range(len(tree.order) - 1, -1, -1):
        node = tree.order[place]
        for other in row(links, node):
            if tree.inner[node] and tree.inner[other]:
                _widen(tree, node, tree.first[other], tree.first[other])
        if tree.next_hop[node] != NONE:
            _widen(tree, tree.next_hop[node], tree.lowest[node], tree.highest[node])


@helper
def _widen(tree: _Tree, node: int, lowest: int, highest: int) -> None:
    tree.lowest[node] = min(tree.lowest[node], lowest)
    tree.highest[node] = max(tree.highest[node], highest)


@kernel
def _find_backups(
    links: Lists, tree: _Tree, blocks: Blocks, member: Array, has_gateways: bool, search: _Search, backup: Array
) -> None:
    for node in range(len(backup)):
        hop = tree.next_hop[node]
        candidates = 0
        if hop == NONE:
            continue
        takes_any = tree.next_hop[hop] == NONE and not has_gateways
        failed = blocks.place[hop]
        for relay in row(links, node):
            if relay == hop or not member[relay]:
                continue
            if takes_any or side_of(blocks, failed, blocks.place[relay]) == side_of(blocks, failed, 0):
                search.queue[candidates] = relay
                candidates += 1
        backup[node] = _nearest(tree, search, node if takes_any else hop, candidates)
        if backup[node] == NONE and not takes_any:
            backup[node] = _start_of_a_detour(links, tree, search, node, candidates)


@helper
def _nearest(tree: _Tree, search: _Search, avoided: int, candidates: int) -> int:
    """Of the candidates whose own route does not pass the avoided node."""
    best = NONE
    for relay in search.queue[:candidates]:
        passes = tree.first[avoided] <= tree.first[relay] < tree.end[avoided]
        if not passes and (best == NONE or tree.depth[relay] < tree.depth[best]):
            best = int(np.int64(relay))
    return best


@helper
def _start_of_a_detour(links: Lists, tree: _Tree, search: _Search, node: int, tail: int) -> int:
    """Searches from all candidates at once, for a relay from whose range a link leads out of the next hop's."""
    hop = tree.next_hop[node]
    head = 0
    search.reached_for[node] = search.reached_for[hop] = node
    for relay in search.queue[:tail]:
        search.reached_for[relay] = node
        search.entered_by[relay] = relay
    while head < tail:
        relay = search.queue[head]
        head += 1
        if tree.lowest[relay] < tree.first[hop] or tree.highest[relay] >= tree.end[hop]:
            return search.entered_by[relay]
        for other in row(links, relay):
            if tree.inner[other] and search.reached_for[other] != node:
                search.reached_for[other] = node
                search.entered_by[other] = search.entered_by[relay]
                search.queue[tail] = other
                tail += 1
    return NONE
