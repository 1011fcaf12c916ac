"""`max_hops`: a short route from each node in need to the wire, or without gateways to each other such node."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from mincds.algorithms.bounds.rows import Row, Rows
from mincds.algorithms.problem import Problem
from mincds.algorithms.terms.layers import within_limit
from mincds.algorithms.terms.rule import Rule
from mincds.kernels.hops import FAR, farthest_terminals, hop_counts
from mincds.kernels.lists import NONE
from mincds.model.graph import Array

_MOST_PAIRS = 40  # whose rows are looked for at once
_MENDED_AT_ONCE = 8
_NEGLIGIBLE = 0.03


class Hops(Rule):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        assert problem.hop_limit is not None
        self.limit = problem.hop_limit

    def _from(self, inner: Array, sources: Array | list[int]) -> Array:
        return hop_counts(self.problem.graph, inner, sources)

    def _longest(self, inner: Array, enough: int = FAR) -> Array:
        """By node in need: its longest route among those that are limited."""
        problem = self.problem
        if problem.wire != NONE:
            return self._from(inner, [problem.wire]) * problem.needs
        return farthest_terminals(problem.graph, inner, problem.needs, problem.component, enough)

    @cached_property
    def least_hops(self) -> Array:
        """By vertex, to the wire."""
        return self._from(self.allowed, [self.problem.wire])

    def holds(self, chosen: Array, changed: int | None = None) -> bool:
        return bool(self._longest(chosen, self.limit).max() <= self.limit)

    def mended(self, chosen: Array, price: Array, poll: Callable[[], None]) -> Array:
        """With a wire, any set that holds the gateways will do. Without one, the set need not stay connected."""
        problem = self.problem
        if problem.wire != NONE:
            return within_limit(problem, chosen, np.array([problem.wire]), self.least_hops, price)
        while (too_far := (longest := self._longest(chosen, self.limit)) > self.limit).any():
            for _ in range(_MENDED_AT_ONCE):
                poll()
                if len(sources := problem.one_in_each_component(too_far, longest / price)):
                    chosen = within_limit(problem, chosen, sources, self._from(self.allowed, sources), price)
                    too_far[sources] = False
        return chosen

    def first_rows(self) -> list[Rows]:
        if self.problem.wire == NONE:
            return []
        matrix = self.neighbours_among(self.allowed & (self.least_hops < self.limit))
        wanted = self.problem.needs & (self.least_hops > 1)
        return [Rows(matrix[wanted], np.ones(np.count_nonzero(wanted)))]

    def _partner(self, hops: Array) -> int:
        """The other end of a node's longest limited route, given its hops to all; NONE if it has no such route."""
        if self.problem.wire != NONE:
            return self.problem.wire
        lengths = hops * (self.problem.needs & (hops < FAR))
        return int(lengths.argmax()) if lengths.any() else NONE

    def broken_rows(self, chosen: Array) -> Iterator[Row]:
        """On a route that is short enough, the first vertex that does not relay yet is near enough to both ends."""
        too_far = np.flatnonzero(self._longest(chosen) > self.limit)
        for one in too_far[:: len(too_far) // _MOST_PAIRS + 1].tolist():
            other = self._partner(self._from(chosen, [one]))
            for near, far in ((one, other), (other, one)):
                length = self._from(chosen, [near]).astype(np.int64) + self._from(self.allowed, [far])
                candidates = np.flatnonzero(self.allowed & ~chosen & (length <= self.limit))
                yield Row(np.setdiff1d(candidates, [near, far]))

    def fractional_rows(self, values: Array, rng: np.random.Generator) -> Iterator[Row]:
        """A short route crosses each layer round either end, at a vertex that is near enough to the other."""
        for one in rng.permutation(np.flatnonzero(self.problem.needs))[:_MOST_PAIRS].tolist():
            from_one = self._from(self.allowed, [one])
            if (other := self._partner(from_one)) == NONE:
                continue
            from_other, distance = self._from(self.allowed, [other]), from_one[other]
            on_the_way = np.flatnonzero(self.allowed & (from_one.astype(np.int64) + from_other <= self.limit))
            for layer in (from_one[on_the_way], from_other[on_the_way]):
                held = np.bincount(layer, values[on_the_way], distance)[1:distance]
                yield from (Row(on_the_way[layer == thin + 1]) for thin in np.flatnonzero(held < 1 - _NEGLIGIBLE))
