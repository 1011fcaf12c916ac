"""Delivery, the chance that a node's packets arrive: measured exactly, or kept up to date in a flood."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mincds.kernels.flood import MOST_ENTRIES, Flood, new_flood
from mincds.kernels.lists import NONE, Lists
from mincds.kernels.routes import Lengths, distances_from, lengths_of, mean_chances
from mincds.model.graph import Array


@dataclass(frozen=True, eq=False)
class Traffic:
    """Who sends to whom, over which links: those in need to any gateway, or without gateways to each other."""

    graph: Lists
    chances: Array  # by item
    limit: int | None  # the most links on a route
    needs: Array
    gateways: Array
    component: Array

    @cached_property
    def lengths(self) -> Lengths:
        """The links, as searches for routes take them."""
        return lengths_of(self.graph, self.chances, self.limit)

    def deliveries(self, relays: Array) -> Array:
        """By vertex, and 0 for one that is not in need."""
        if not self.gateways.any():
            return mean_chances(self.lengths, relays, self.needs, self.component)
        return np.exp(-self._to_gateways(relays)) * self.needs

    def _to_gateways(self, relays: Array) -> Array:
        return distances_from(self.lengths, relays, np.flatnonzero(self.gateways & relays))

    @cached_property
    def columns(self) -> int:
        """How many a flood needs to be exact."""
        return 1 if self.gateways.any() else int(np.bincount(self.component, self.needs).max())

    @property
    def fits_a_flood(self) -> bool:
        """Whether the memory allows a flood that is exact."""
        return self._rows * self.columns <= MOST_ENTRIES

    @property
    def _rows(self) -> int:
        return len(self.needs) * max(self.lengths.limit, 1)

    def flood(self, relays: Array, demand: Array, most_columns: int | None = None, seed: int = 0) -> Flood:
        """A flood whose worth is the sum of the deliveries times `demand`, but for a constant.

        With too few columns it is an estimate, from a sample of the sources. Where its layers would take too much
        memory, it leaves out the hop limit.
        """
        is_limited = self._rows <= MOST_ENTRIES
        width = min(most_columns or self.columns, MOST_ENTRIES // (self._rows if is_limited else len(relays)))
        column = self._column_of_each_source(max(width, 2), seed)
        limit = self.lengths.limit if is_limited else NONE
        order = np.argsort(self._to_gateways(relays)) if self.gateways.any() else None
        flood = new_flood(self.graph, self.chances, relays, column, limit, order)
        flood.weight[:] = demand * self.needs / self._targets(column)
        return flood

    def least_sums(self, flood: Flood, deliveries: Array) -> Array:
        """By vertex: the sum of its row at which it has this delivery."""
        return (deliveries * self._targets(flood.column) + self._is_own_source(flood)) * self.needs

    def estimates(self, flood: Flood) -> Array:
        """By vertex: its delivery, as far as a flood knows it."""
        return (flood.sums - self._is_own_source(flood)) / self._targets(flood.column) * self.needs

    def _is_own_source(self, flood: Flood) -> Array:
        return (flood.column != NONE) & (not self.gateways.any())

    def _targets(self, column: Array) -> Array:
        """By vertex: the number of chances that its delivery is the mean of."""
        if self.gateways.any():
            return np.ones(len(column))
        is_source = column != NONE
        return np.maximum(np.bincount(self.component, is_source)[self.component] - is_source, 1)

    def _column_of_each_source(self, width: int, seed: int) -> Array:
        """All gateways share one column, and the components share theirs."""
        if self.gateways.any():
            return np.where(self.gateways, 0, NONE)
        sources = np.random.default_rng(seed).permutation(np.flatnonzero(self.needs))
        sources = sources[np.argsort(self.component[sources], kind="stable")]
        rank = np.arange(len(sources)) - np.searchsorted(self.component[sources], self.component[sources])
        column = np.full(len(self.needs), NONE)
        column[sources] = np.where(rank < width, rank, NONE)
        return column
