"""Spends a budget on the stronger bounds: each gets time for as long as it still closes the gap quickly."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mincds.algorithms.bounds import covering
from mincds.algorithms.bounds.ascent import Ascent
from mincds.algorithms.bounds.rows import Row, first_rows
from mincds.algorithms.bounds.separators import SeparatorFinder
from mincds.algorithms.bounds.tree.relaxation import TreeRelaxation
from mincds.algorithms.instance import Instance
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.run import Run
from mincds.algorithms.structure import is_geometric
from mincds.model.graph import Array

_SECONDS_PER_ASCENT_ITEM, _ASCENT_SHARE, _LEAST_ASCENT_PASSES = 8e-9, 0.08, 10
_ROUNDING = 1e-12
# In a dense graph without a layout, a site's clients hardly overlap its parent's, and the tree's LP only costs time.
_DENSE_COVER, _COVERING_SHARE = 24, 0.1
_TREE_SECONDS_PER_SITE, _TREE_SECONDS_PER_ITEM = 4e-6, 1.5e-7  # With less, the tree's LP ends below the cheap bounds.
# A bound has stalled when its last rounds, and the last quarter of them all, closed less than this share of the gap.
_LEAST_PROGRESS, _LEAST_ROUNDS, _LAST_ROUNDS = 0.006, 9, 3
_MOST_SITES_FOR_ISLANDS = 5000


@dataclass
class Budget:
    """Seconds by the clock, or else by a model of them, which gives one result for one seed."""

    run: Run
    seconds: float
    is_clocked: bool

    def __post_init__(self) -> None:
        self._until = self.run.seconds + self.seconds

    @property
    def left(self) -> float:
        return self._until - self.run.seconds if self.is_clocked else self.seconds

    def may_go_on(self) -> bool:
        return self.left > 0 and not self.run.should_stop


class Relaxation(Protocol):
    round_seconds: float

    def improve(self, may_go_on: Callable[[], bool]) -> None: ...

    def add_rows(self) -> None: ...

    def bounds(self, components: int) -> Array: ...


def tighten_bounds(run: Run, reduction: Reduction, incumbent: Array, budget: Budget) -> Array | None:
    """Returns the values of the sites in the last LP that gave a bound, if any did."""
    instance, whole, promise = reduction.instance, budget.left, None
    run.prove(_fixed_cost(run, instance))
    if (
        not run.is_proven
        and _ASCENT_SHARE * whole >= _LEAST_ASCENT_PASSES * _SECONDS_PER_ASCENT_ITEM * instance.volume / 2
    ):
        _ascend(run, instance, budget, _ASCENT_SHARE * whole)
    has_layout = not run.is_proven and is_geometric(instance)
    fits_tree = budget.left >= _TREE_SECONDS_PER_SITE * instance.sites + _TREE_SECONDS_PER_ITEM * instance.volume
    covers_few = instance.clients_per_site < _DENSE_COVER
    if covers_few and not fits_tree:
        return None  # The LP over sites would hardly pass the cheap bounds either, and the search needs the time.
    needs_tree = fits_tree and (has_layout or covers_few)
    reserve = budget.left * (1 - _COVERING_SHARE) if needs_tree else 0
    if not (run.is_proven or (has_layout and needs_tree)) and budget.left - reserve >= covering.least_seconds(instance):
        finder = _separator_rows(instance) if instance.serves_all and covers_few else None
        relaxation = covering.CoveringRelaxation(instance, incumbent, first_rows(instance), finder)
        if climb(run, instance, relaxation, budget, rows_every=1, reserve=reserve):
            promise = relaxation.values
    if needs_tree and not run.is_proven and budget.may_go_on():
        tree = TreeRelaxation(instance, incumbent, reduction.terminals(run.problem))
        has_bound = climb(run, instance, tree, budget)
        if instance.sites <= _MOST_SITES_FOR_ISLANDS:
            climb(run, instance, tree, budget, rows_every=3)
        promise = tree.values if has_bound else promise
    return promise


def _fixed_cost(run: Run, instance: Instance) -> Array:
    return np.bincount(instance.component, instance.cost * instance.fixed, run.problem.components)


def _separator_rows(instance: Instance) -> covering.RowFinder:
    finder = functools.cache(lambda: SeparatorFinder(instance))
    return lambda values: [Row(sites) for sites in finder().violated(values)]


def _ascend(run: Run, instance: Instance, budget: Budget, seconds: float) -> None:
    ascent = Ascent(instance)
    while ascent.advance(seconds / _SECONDS_PER_ASCENT_ITEM) and not run.should_stop:
        pass
    budget.seconds -= seconds
    run.prove(_fixed_cost(run, instance) + ascent.bounds(run.problem.components) * (1 - _ROUNDING))


def climb(
    run: Run, instance: Instance, relaxation: Relaxation, budget: Budget, rows_every: int = 0, reserve: float = 0
) -> bool:
    """Rounds of one relaxation, until it stalls or only the `reserve` is left. Tells whether it came to a bound."""
    fixed_cost = _fixed_cost(run, instance)
    totals: list[float] = []
    while budget.left > reserve and not (
        run.should_stop or run.is_proven or _has_stalled(run, totals, fixed_cost.sum())
    ):
        relaxation.improve(budget.may_go_on)
        bounds = fixed_cost + relaxation.bounds(run.problem.components)
        run.prove(bounds)
        totals.append(max([bounds.sum(), *totals[-1:]]))
        if rows_every and len(totals) % rows_every == 0 and budget.may_go_on():
            relaxation.add_rows()
        budget.seconds -= relaxation.round_seconds
    return bool(totals and totals[-1] > fixed_cost.sum())


def _has_stalled(run: Run, totals: list[float], fixed_cost: float) -> bool:
    """It takes a few rounds for the prices to give any bound at all."""
    assert run.best is not None
    if len(totals) < _LEAST_ROUNDS * (1 if totals and totals[-1] > fixed_cost else 4):
        return False
    gain = totals[-1] - totals[-1 - max(_LAST_ROUNDS, len(totals) // 4)]
    return gain <= _LEAST_PROGRESS * (run.problem.cost_of(run.best) - totals[-1])
