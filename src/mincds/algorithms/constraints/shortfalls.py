"""Cuts for a share of delivery between all pairs: if a node lacks it even with all other sites, some of these relay."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mincds.algorithms.bounds.cuts import Cut
from mincds.kernels.deliveries import Traffic
from mincds.kernels.routes import distances_from
from mincds.model.graph import Array, VertexMask


class Shortfalls:
    """`least` is the delivery that each vertex must have."""

    def __init__(self, traffic: Traffic, allowed: VertexMask, least: Array) -> None:
        self.traffic = traffic
        self.allowed = allowed
        self.least = least

    def cut(self, node: int, values: Array, near: int) -> Cut | None:
        """One among the sites nearest to a node in need, or among more if those do not matter enough.

        It has sites of low value, and none that it could spare. None if the node does with those of value 1.
        """
        lacks = partial(self._lacks, node, self._partners(node))
        distances = distances_from(self.traffic.lengths, self.allowed, np.array([node]))
        sites = np.flatnonzero(self.allowed & (values < 1) & (distances < np.inf))
        sites = sites[np.argsort(distances[sites], kind="stable")]
        is_open = self.allowed.copy()
        is_open[sites[:near]] = False
        while not lacks(is_open):
            if near >= len(sites):
                return None
            near *= 2
            is_open[sites[:near]] = False
        closed = sites[:near][::-1]
        _open_what_is_in_vain(closed[np.argsort(-values[closed], kind="stable")], is_open, lacks)
        return Cut(np.flatnonzero(self.allowed & ~is_open))

    def _partners(self, node: int) -> Array:
        traffic = self.traffic
        partners = np.flatnonzero(traffic.needs & (traffic.component == traffic.component[node]))
        return partners[partners != node]

    def _lacks(self, node: int, partners: Array, relays: VertexMask) -> bool:
        chances = np.exp(-distances_from(self.traffic.lengths, relays, np.array([node]))[partners])
        return bool(chances.sum() < self.least[node] * len(partners))


def _open_what_is_in_vain(sites: Array, is_open: VertexMask, lacks: Callable[[VertexMask], bool]) -> None:
    """Opens each of the sites in turn, unless that ends the lack. Runs of them are tried at once."""
    is_open[sites] = True
    if lacks(is_open):
        return
    is_open[sites] = False
    if len(sites) > 1:
        for half in np.array_split(sites, 2):
            _open_what_is_in_vain(half, is_open, lacks)
