"""`failures`: of each minimal separator between two nodes in need, hold one more than may fail, or else all of it."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from mincds.algorithms.bounds.rows import Row, Rows
from mincds.algorithms.bounds.separators import SeparatorFinder
from mincds.algorithms.problem import Problem
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.terms.cover import covered
from mincds.algorithms.terms.neighbourhoods import separator_sizes
from mincds.algorithms.terms.rule import Rule
from mincds.kernels.hops import FAR, hop_counts
from mincds.kernels.lists import NONE
from mincds.kernels.outages import Break, Outages
from mincds.kernels.paths import cheapest_path
from mincds.model.graph import Array

_MOST_ROWS = 150  # for one set
_PATH_WORK = 2e7  # Links that the cheapest paths of one mending may look at. Past that, whole balls are added.
_LEAST_PATHS = 30


class Failures(Rule):
    def __init__(self, problem: Problem, reduction: Reduction) -> None:
        super().__init__(problem)
        self.reduction, self.terminals = reduction, problem.needs & (np.arange(problem.size) != problem.wire)
        self.outages = Outages(problem.graph, self.allowed, self.terminals, problem.wire)

    @cached_property
    def least(self) -> Array:
        """By vertex: so many of its neighbours relay in every solution."""
        return separator_sizes(self.problem)

    @property
    def havens(self) -> Array:
        """By vertex: the nearest on all its ways to the wire. A failure of that one is never the backbone's fault."""
        if self.problem.wire == NONE:
            return np.full(self.problem.size, NONE, np.int32)
        blocks = self.outages.wide.blocks
        return np.append(blocks.vertex, np.int32(NONE))[blocks.top[blocks.place]]

    def holds(self, chosen: Array, changed: int | None = None) -> bool:
        if self.problem.failures == 1:
            return not self.outages.breaking(self.outages.sides(chosen)).any()
        order = np.flatnonzero(chosen)
        if changed is not None:  # What breaks now most likely lies near the change.
            order = order[np.argsort(hop_counts(self.problem.graph, chosen, [changed])[order], kind="stable")]
        return next(self.outages.breaks(chosen, self.problem.failures, order.tolist()), None) is None

    def mended(self, chosen: Array, price: Array, poll: Callable[[], None]) -> Array:
        problem = self.problem
        chosen = covered(problem, chosen, self.least, price) if problem.optional is None else chosen.copy()
        paths_left, radius = max(int(_PATH_WORK / (problem.size + len(problem.graph.items))), _LEAST_PATHS), 1
        suspects = np.ones(problem.size, bool)
        while (faults := self._faults(chosen, paths_left, suspects)) is not None:
            poll()
            if isinstance(faults, list):
                paths_left -= len(faults)
                for failed, ends in faults:
                    cost = np.where(chosen, 0, np.where(self.allowed, price, np.inf))
                    cost[failed] = np.inf
                    chosen[cheapest_path(problem.graph, cost, *ends)] = True
            else:
                chosen |= self.allowed & (hop_counts(problem.graph, self.allowed, faults) <= radius)
                radius *= 2
        return chosen

    def _faults(self, chosen: Array, most: int, suspects: Array) -> list[Break] | Array | None:
        """The breaks; or, if there are more than `most`, only the nodes that fail in them.

        Once no single failure is a break, further relays make no pair one. So `suspects` narrows to those found.
        """
        single = np.flatnonzero(self.outages.breaking(self.outages.sides(chosen)))
        if len(single) > most:
            return single
        if len(single) == 0 and self.problem.failures == 1:
            return None
        breaks = list(self.outages.breaks(chosen, self.problem.failures, np.flatnonzero(chosen & suspects).tolist()))
        if len(single) == 0:
            suspects[:] = np.isin(np.arange(len(chosen)), [found.failed[0] for found in breaks])
        return np.unique([found.failed for found in breaks]) if len(breaks) > most else breaks or None

    def first_rows(self) -> list[Rows]:
        return [Rows(self.neighbours_among(self.allowed)[self.least > 0], self.least[self.least > 0])]

    def broken_rows(self, chosen: Array) -> Iterator[Row]:
        for failed, (one, other) in islice(self.outages.breaks(chosen, self.problem.failures), _MOST_ROWS):
            passable = chosen.copy()
            passable[failed] = False
            yield self._row(passable, one, other)
            yield self._row(passable, other, one)

    def _row(self, passable: Array, one: int, other: int) -> Row:
        """The ends have no path over passable vertices. Of those that bar it, each kept touches the sides of both."""
        graph = self.problem.graph
        border = (hop_counts(graph, passable, [one]) < FAR) & self.allowed & ~passable
        border[one] = False
        separator = np.flatnonzero(border & (hop_counts(graph, self.allowed & ~border, [other]) < FAR))
        return Row(separator, min(self.problem.failures + 1, len(separator)))

    @cached_property
    def _finder(self) -> SeparatorFinder:
        return SeparatorFinder(
            self.reduction.instance, self.problem.failures + 1, self.problem.needs[self.reduction.vertices]
        )

    def fractional_rows(self, values: Array, rng: np.random.Generator) -> Iterator[Row]:
        """A vertex that cuts the network is a separator that is always met, so it is given room for any flow."""
        problem, vertices = self.problem, self.reduction.vertices
        merit = (
            values * rng.uniform(0.5, 1, len(values)) + 2 * problem.needs + 2 * (np.arange(len(values)) == problem.wire)
        )
        room = np.where(self.outages.lost(self.outages.wide) > 0, problem.failures + 1, values)
        roots = problem.one_in_each_component(self.allowed, merit)
        for sites in self._finder.violated(room[vertices], merit[vertices])[:_MOST_ROWS]:
            passable, root = self.allowed.copy(), int(roots[problem.component[vertices[sites[0]]]])
            passable[vertices[sites]] = False
            is_beyond = (hop_counts(problem.graph, passable, [root]) == FAR) & (
                problem.component == problem.component[root]
            )
            beyond = np.flatnonzero(is_beyond & self.terminals & (passable | problem.forbidden))
            if problem.needs[root] and len(beyond):
                yield self._row(passable, int(rng.choice(beyond)), root)
