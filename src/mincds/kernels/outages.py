"""Which failures part terminals that could still reach each other.

A path may have any ends, and its inner vertices lie in a set: the `usable` ones for what could be, and a subset of them
for what is. With a `hub`, which never fails, only the paths from terminals to the hub matter.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mincds.kernels.blocks import blocks_of
from mincds.kernels.hops import FAR, hop_counts
from mincds.kernels.lists import NONE, Lists
from mincds.kernels.pairs import PairFilter
from mincds.kernels.questions import questions_for
from mincds.kernels.sides import Sides, cut_vertex_counts
from mincds.kernels.witness import witnesses
from mincds.model.graph import Array


class Break(NamedTuple):
    """Without the failed vertices, the two ends could reach each other, but do not."""

    failed: list[int]
    ends: tuple[int, int]


class Outages:
    """Answers what failures do, for one graph and its terminals."""

    def __init__(self, graph: Lists, usable: Array, terminals: Array, hub: int = NONE) -> None:
        self.graph = graph
        self.usable = usable
        self.terminals = terminals
        self.hub = hub

    @cached_property
    def wide(self) -> Sides:
        """The sides when every usable vertex relays."""
        return self.sides(self.usable)

    def sides(self, inner: Array) -> Sides:
        """The sides when these vertices relay."""
        return Sides(self.graph, inner, self.terminals, self.hub)

    def lost(self, sides: Sides) -> Array:
        """By vertex: how many terminals its failure parts from the hub, or from the side that most touch."""
        lost = np.zeros(len(self.usable), np.int32)
        lost[sides.blocks.vertex] = sides.lost_to_largest() if self.hub == NONE else sides.lost_to_root()
        lost[[] if self.hub == NONE else [self.hub]] = 0
        return lost

    def breaking(self, narrow: Sides) -> Array:
        """The mask of the vertices whose failure alone is a break."""
        if self.hub != NONE:
            return self.lost(narrow) > self.lost(self.wide)
        questions, is_sure = questions_for(self.wide, narrow)
        is_sure[~is_sure] = self._witnesses(narrow, questions[~is_sure])[:, 0] != NONE
        is_breaking = np.zeros(len(self.usable), bool)
        is_breaking[questions[is_sure, 0]] = True
        return is_breaking

    def needlessly_exposed(self, inner: Array) -> Array:
        """With a hub: the terminals that some single failure cuts off, though they could still reach it."""
        could = cut_vertex_counts(self.graph, self.wide.blocks)
        does = cut_vertex_counts(self.graph, blocks_of(self.graph, inner, self.hub))
        return np.flatnonzero(self.terminals & (does > could))

    def breaks(self, inner: Array, failures: int, order: Iterable[int] | None = None) -> Iterator[Break]:
        """Those of one failure; if there are none, those of two, whose first is taken in this order."""
        has_single = False
        for found in self._single_breaks(inner):
            has_single = True
            yield found
        if failures > 1 and not has_single:
            pairs = PairFilter(self.graph, inner, self.terminals)
            firsts = np.flatnonzero(inner).tolist() if order is None else order
            for first in firsts:
                if first != self.hub and not pairs.is_harmless(first):
                    alive = np.arange(len(inner)) != first
                    rest = Outages(self.graph, self.usable & alive, self.terminals & alive, self.hub)
                    yield from (Break([first, *failed], ends) for failed, ends in rest._single_breaks(inner & alive))

    def _single_breaks(self, inner: Array) -> Iterator[Break]:
        narrow = self.sides(inner)
        if self.hub == NONE:
            questions = questions_for(self.wide, narrow)[0]
            pairs = self._witnesses(narrow, questions).tolist()
            yield from (
                Break([failed], (u, w))
                for failed, (u, w) in zip(questions[:, 0].tolist(), pairs, strict=True)
                if u != NONE
            )
            return
        for failed in np.flatnonzero(self.breaking(narrow)).tolist():
            yield Break([failed], (int(self.parted_from(self.hub, inner, [failed])[0]), self.hub))

    def parted_from(self, end: int, inner: Array, failed: list[int]) -> Array:
        """The surviving terminals that could reach the end but do not, the nearest first."""
        alive = ~np.isin(np.arange(len(inner)), failed)
        could, does = (hop_counts(self.graph, mask & alive, [end]) for mask in (self.usable, inner))
        parted = np.flatnonzero(self.terminals & alive & (could < FAR) & (does == FAR))
        return parted[np.argsort(could[parted], kind="stable")]

    def _witnesses(self, narrow: Sides, questions: Array) -> Array:
        return witnesses(self.graph, self.wide.blocks, narrow.blocks, self.terminals, questions)
