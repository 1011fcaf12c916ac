"""The rules of a problem together: mending any set into a backbone, pruning one, and the rows that bound it."""

from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from mincds.algorithms.bounds.rows import Row, Rows, stacked, without_met
from mincds.algorithms.construct.branching import branched
from mincds.algorithms.problem import Problem
from mincds.algorithms.reductions import Reduction, stand_ins, unreduced
from mincds.algorithms.terms.cover import Cover
from mincds.algorithms.terms.depths import new_depths
from mincds.algorithms.terms.detours import new_detours
from mincds.algorithms.terms.failures import Failures
from mincds.algorithms.terms.hops import Hops
from mincds.algorithms.terms.relays import new_relays
from mincds.algorithms.terms.rule import Rule
from mincds.algorithms.terms.spare import (
    DOUBTFUL,
    DROP,
    DROP_UNCHECKED,
    ENDLESS,
    JUDGE,
    NEEDED,
    Ends,
    Pruning,
    judge,
)
from mincds.kernels.lists import NONE, row_lengths
from mincds.kernels.traversal import breadth_first, cut_vertices
from mincds.model.graph import Array

_NEAR_WORK = 1024  # links looked at for a path, in the pass that drops most
_SLICE, _NEGLIGIBLE = 20_000, 0.02
_LEAST_PRICE = 1e-9  # of the highest, so that a gain can be divided by it


class Demands:
    def __init__(self, problem: Problem, poll: Callable[[], None] = lambda: None) -> None:
        self.problem, self.poll, self.reduction = problem, poll, unreduced(problem)
        self.instance = self.reduction.instance
        self.price = np.maximum(problem.cost / (problem.cost.max() or 1), _LEAST_PRICE)
        self.cover = Cover(problem)
        self.hops = None if problem.hop_limit is None else Hops(problem)
        self.failures = Failures(problem, self.reduction) if problem.failures else None
        self.rules: list[Rule] = [rule for rule in (self.cover, self.hops, self.failures) if rule is not None]
        self.promise: Array | None = None  # by vertex: the solution of the last LP, which steers the searches

    def take_promise(self, reduction: Reduction, values: Array | None) -> None:
        if values is not None:
            self.promise = np.append(values, 0)[reduction.site_of]

    @cached_property
    def stand_in(self) -> Array:
        """By site: itself, or one that can take its place. Redundancy may need both, so then there is none."""
        if self.problem.is_redundant:
            return np.arange(self.instance.sites)
        return stand_ins(self.instance)

    def replaced(self, chosen: Array) -> Array:
        """The same with each site's stand-in in its place."""
        sites = np.zeros(self.instance.sites, bool)
        sites[self.stand_in[chosen[self.reduction.vertices]]] = True
        return self.reduction.expanded(sites)

    def is_connected(self, chosen: Array) -> bool:
        return np.count_nonzero(breadth_first(self.problem.graph, chosen).depth == 0) == self.problem.components

    def hold(self, chosen: Array, changed: int | None = None) -> bool:
        return self.is_connected(chosen) and all(rule.holds(chosen, changed) for rule in self.rules)

    def mended(self, chosen: Array, price: Array | None = None) -> Array:
        """A backbone that holds any given set."""
        price, chosen = self.price if price is None else price, chosen | self.problem.forced
        for rule in self.rules:
            # Only the rule for hops to the wire can do without a connected set; it makes one itself.
            if rule is not self.cover and not (rule is self.hops and self.problem.wire != NONE):
                chosen = self._joined(chosen, price)
            chosen = rule.mended(chosen, price, self.poll)
        return self._joined(chosen, price)

    def _joined(self, chosen: Array, price: Array) -> Array:
        if self.is_connected(chosen):
            return chosen
        vertices = self.reduction.vertices
        return self.reduction.expanded(branched(self.instance, price[vertices], chosen[vertices]))

    @cached_property
    def ends(self) -> Ends:
        problem, size, paths = self.problem, self.problem.size, self.problem.failures + 1
        havens = np.full(size, NONE, np.int32) if self.failures is None else self.failures.havens
        is_sure = (problem.needs & (problem.wire == NONE or paths == 2)) | (paths == 1)
        is_carried = ~problem.forbidden & (problem.optional is None)
        return Ends(new_detours(size, paths), np.zeros(size, np.int32), paths, havens, is_sure, is_carried)

    @property
    def needs_whole_checks(self) -> bool:
        """Whether pruning may have to check the whole backbone for each relay."""
        return self._has_far_effects or not self.ends.is_sure.all()

    @property
    def _has_far_effects(self) -> bool:
        return self.hops is not None and self.problem.wire == NONE

    def pruned(
        self, chosen: Array, price: Array | None = None, thoroughly: bool = True, among: Array | None = None
    ) -> Array:
        """The dearest relays are tried first, and of equals those with fewest links. `thoroughly`, none could go."""
        problem, price = self.problem, self.price if price is None else price
        state = Pruning(
            new_relays(problem.graph, chosen),
            self.ends,
            new_depths(problem, chosen),
            problem.needs.copy(),
            self.cover.least,
        )
        candidates = np.flatnonzero(chosen & ~problem.forced & (True if among is None else among))
        candidates = candidates[np.lexsort((row_lengths(problem.graph)[candidates], -price[candidates]))]
        member = state.relays.member
        if not self._has_far_effects:
            self._judged(state, candidates, DROP, _NEAR_WORK)
        while thoroughly:
            # A cut vertex must stay for now. With optional sites, it may come to be the stem of a dead end.
            candidates, is_cut = candidates[member[candidates]], cut_vertices(problem.graph, member)
            tried, before = candidates[~is_cut[candidates]], np.count_nonzero(member)
            verdicts = self._judged(state, tried, JUDGE if self._has_far_effects else DROP, ENDLESS)
            doubtful = tried[(verdicts != NEEDED) & member[tried]].tolist()
            needed = [vertex for vertex in doubtful if self._is_needed_for_good(state, vertex)]
            thoroughly = problem.optional is not None and bool(np.count_nonzero(member) < before)
            candidates = candidates[~np.isin(candidates, needed)]
        return member

    def _judged(self, state: Pruning, candidates: Array, action: int, most_work: int) -> Array:
        verdicts = np.empty(len(candidates), np.int8)
        for first in range(0, len(candidates), _SLICE):
            self.poll()
            judge(state, candidates[first : first + _SLICE], action, most_work, verdicts[first : first + _SLICE])
        return verdicts

    def _is_needed_for_good(self, state: Pruning, vertex: int) -> bool:
        """Drops the relay if it can go. One that a term needs is needed in any smaller backbone too."""
        alone = np.array([vertex])
        if (verdict := self._judged(state, alone, JUDGE, ENDLESS)[0]) == NEEDED:
            return False
        without = state.relays.member.copy()
        without[vertex] = False
        if verdict == DOUBTFUL and not self.is_connected(without):
            return False
        unchecked = (self.failures if verdict == DOUBTFUL else None, self.hops if self._has_far_effects else None)
        if not all(rule.holds(without, vertex) for rule in unchecked if rule is not None):
            return True
        self._judged(state, alone, DROP_UNCHECKED, ENDLESS)
        return False

    def completed(self, chosen: Array) -> Array:
        return self.pruned(self.mended(chosen))

    @cached_property
    def first_rows(self) -> Rows:
        """These rows, and those below, are by site."""
        self.cover.implied = 0 if self.failures is None else self.failures.least
        own = (
            Rows(part.matrix[:, self.reduction.vertices], part.least)
            for rule in self.rules
            for part in rule.first_rows()
        )
        return without_met(stacked(*own), self.instance.fixed)

    def broken_rows(self, sites: Array) -> list[Row]:
        chosen = self.reduction.expanded(sites)
        return self._by_site((row for rule in self.rules for row in rule.broken_rows(chosen)), chosen)

    def fractional_rows(self, site_values: Array, rng: np.random.Generator) -> list[Row]:
        values = np.append(site_values, 0)[self.reduction.site_of]
        return self._by_site((row for rule in self.rules for row in rule.fractional_rows(values, rng)), values)

    def _by_site(self, rows: Iterable[Row], values: Array) -> list[Row]:
        distinct = {row.sites.tobytes(): row for row in rows if values[row.sites].sum() < row.least - _NEGLIGIBLE}
        return [row._replace(sites=self.reduction.site_of[row.sites]) for row in distinct.values()]
