"""How many terminals touch each side of each vertex of a subgraph, in O(m log n).

A terminal in the subgraph touches only its own place; one outside touches those of its neighbours.
"""

from typing import NamedTuple

import numpy as np

from mincds.kernels.blocks import Blocks, blocks_of, last_after
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, Lists, row, sort_range
from mincds.model.graph import Array


class _Counts(NamedTuple):
    """By place."""

    below: Array
    in_block: Array  # at a block's first place: the terminals that touch it or what hangs from it
    enclosed: Array  # those that touch only this place and what hangs from it


class Sides:
    """The arrays that are by side have an entry for each name that a side could have."""

    def __init__(self, graph: Lists, alive: Array, terminals: Array, root: int = NONE) -> None:
        self.blocks = blocks = blocks_of(graph, alive, root)
        self.is_terminal, places = terminals[blocks.vertex], np.arange(len(blocks.top), dtype=np.int32)
        counts = _Counts(*np.zeros((3, len(places)), np.int32))
        counts.below[:] = counts.enclosed[:] = self.is_terminal
        _count(graph, blocks, np.flatnonzero(terminals & ~alive), counts, np.empty(len(places) + 1, np.int32))
        self.enclosed, hangs = counts.enclosed, blocks.top != NONE
        self.total = counts.enclosed[blocks.root]
        self.exists = np.concatenate([hangs & (blocks.first == places), hangs])  # by side
        self.removed = np.concatenate([blocks.top, places])  # by side: whose it is
        self.touching = np.concatenate([counts.in_block, self.total - counts.enclosed]) * self.exists  # by side

    def member_of(self, sides: Array) -> Array:
        """A place in each of these sides."""
        size = len(self.blocks.top)
        return np.where(sides < size, sides, self.blocks.top[sides - size]).astype(np.int32)

    def lost_to_root(self) -> Array:
        """By place: the other terminals that lose touch with place 0 without it."""
        return (self.enclosed - self.is_terminal) * (self.blocks.root == 0)

    def lost_to_largest(self) -> Array:
        """By place: the other terminals that do not touch its side that touches most."""
        size = len(self.blocks.top)
        largest, below = self.touching[size:].copy(), np.flatnonzero(self.exists[:size])
        np.maximum.at(largest, self.removed[below], self.touching[below])
        return self.total - self.is_terminal - largest


@kernel
def _count(graph: Lists, blocks: Blocks, outsiders: Array, counts: _Counts, touched: Array) -> None:
    for outsider in outsiders:
        size = 0
        for neighbour in row(graph, outsider):
            touched[size] = blocks.place[neighbour]
            size += touched[size] != NONE
        sort_range(touched, 0, size)
        _count_outsider(blocks, counts, touched, size)
    for place in range(len(blocks.top) - 1, -1, -1):
        counts.in_block[blocks.first[place]] += counts.below[place]
        if blocks.top[place] != NONE:
            counts.enclosed[blocks.top[place]] += counts.enclosed[place]
            counts.below[blocks.top[place]] += counts.in_block[place] * (blocks.first[place] == place)


@helper
def _count_outsider(blocks: Blocks, counts: _Counts, touched: Array, size: int) -> None:
    """Each place counts 1, and each two in a row take 1 off where their ways meet. So a range that has any has 1."""
    highest = NONE
    for index in range(size):
        place = touched[index]
        counts.below[place] += 1
        if index == 0 or blocks.root[place] != blocks.root[highest]:
            counts.enclosed[place] += 1
            highest = int(np.int64(place))
            continue
        branch = last_after(blocks, place, touched[index - 1])
        if blocks.first[branch] <= touched[index - 1]:
            counts.in_block[blocks.first[branch]] -= 1
        else:
            counts.below[blocks.top[branch]] -= 1
        counts.enclosed[highest] -= 1
        highest = min(highest, blocks.top[branch])
        counts.enclosed[highest] += 1
