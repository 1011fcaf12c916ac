"""Disjoint sets in one array: an entry holds its parent, or minus the size of its set at a root."""

from mincds.kernels.compiled import helper
from mincds.model.graph import Array


@helper
def find(sets: Array, item: int) -> int:
    """The root of an item's set."""
    while sets[item] >= 0:
        parent = sets[item]
        if sets[parent] >= 0:
            sets[item] = sets[parent]
        item = sets[item]
    return item


@helper
def unite(sets: Array, first: int, second: int) -> int:
    """Merges two sets and returns the root."""
    first, second = find(sets, first), find(sets, second)
    if first == second:
        return first
    if sets[first] > sets[second]:
        first, second = second, first
    sets[first] += sets[second]
    sets[second] = first
    return first
