"""The cuts that join the pieces of a solution, where optional sites keep a separator from being a cut by itself."""

from collections.abc import Iterator

import numpy as np

from mincds.algorithms.bounds.cuts import Cut
from mincds.algorithms.instance import Instance
from mincds.kernels.hops import FAR, hop_counts
from mincds.kernels.lists import count_items, row_lengths
from mincds.kernels.traversal import breadth_first
from mincds.model.graph import Array

_MOST_PIECES = 30


def joining_cuts(instance: Instance, chosen: Array) -> Iterator[Cut]:
    """Cuts that a disconnected set violates.

    For a set of sites in several pieces, in a connected instance. A separator must be met if both sides are used.

    A side is sure to be used if it holds a fixed site, or with the separator all coverers of a client. Otherwise the
    cut is conditional on one of its present members.
    """
    piece = breadth_first(instance.links, chosen).root
    roots, sizes = np.unique(piece[chosen], return_counts=True)
    by_size = roots[np.argsort(sizes, kind="stable")].tolist()
    for root in by_size[:_MOST_PIECES]:
        other = by_size[-1] if root != by_size[-1] else by_size[-2]
        border = (count_items(instance.links, piece == root, instance.sites) > 0) & ~chosen
        reached = hop_counts(instance.links, ~border, [other]) < FAR
        separator = border & reached
        sides = (root, ~reached), (other, reached & ~separator)
        unsure = [member for member, side in sides if not _is_sure_to_be_used(instance, side, separator)]
        weights = np.append(np.ones(np.count_nonzero(separator)), [-1.0] * len(unsure))
        yield Cut(np.append(np.flatnonzero(separator), unsure).astype(int), 1 - len(unsure), weights)


def _is_sure_to_be_used(instance: Instance, side: Array, separator: Array) -> bool:
    within = count_items(instance.covers, side | separator, instance.clients) == row_lengths(instance.coverers)
    return bool((instance.fixed & side).any() or within.any())
