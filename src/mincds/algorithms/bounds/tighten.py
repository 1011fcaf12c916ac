"""The stronger bounds, each a plug-in. Each gets time for as long as it still closes the gap quickly."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mincds.algorithms.bounds import covering
from mincds.algorithms.bounds.ascent import Ascent
from mincds.algorithms.bounds.cuts import Cut, first_cuts
from mincds.algorithms.bounds.separators import SeparatorFinder
from mincds.algorithms.bounds.tree.relaxation import TreeRelaxation
from mincds.algorithms.instance import Instance
from mincds.algorithms.model import Model
from mincds.algorithms.run import Run
from mincds.model.graph import Array

_SECONDS_PER_ASCENT_ITEM, _ASCENT_SHARE, _LEAST_ASCENT_PASSES = 8e-9, 0.08, 10
_FEW_IN_NEED, _REPEATED_ASCENT_SHARE, _MOST_ASCENTS = 0.1, 0.8, 40
_ROUNDING = 1e-11
# In a dense graph without a layout, a site's clients hardly overlap its parent's, and the tree's LP only costs time.
_DENSE_COVER, _COVERING_SHARE = 24, 0.1
_TREE_SECONDS_PER_SITE, _TREE_SECONDS_PER_ITEM = 4.3e-6, 1.6e-7  # With less, the tree's LP ends below the cheap bounds.
# A bound has stalled when its last rounds, and the last quarter of them all, closed less than this share of the gap.
_LEAST_PROGRESS, _LEAST_ROUNDS, _LAST_ROUNDS = 0.006, 9, 3
_MOST_SITES_FOR_ISLANDS = 5000  # Beyond this, finding those cuts takes longer than they gain.
_VOLUME_PER_ROUND = 20_000  # Finding cuts costs more with size than a round of the LP does, so it gets rarer.


@dataclass
class TimeShare:
    """Seconds by the clock, or else by a model of them, which gives one result for one seed."""

    run: Run
    seconds: float
    is_clocked: bool
    seed: int = 0

    def __post_init__(self) -> None:
        self._until, self.whole = self.run.seconds + self.seconds, self.seconds

    @property
    def left(self) -> float:
        """The seconds that are left of it."""
        return self._until - self.run.seconds if self.is_clocked else self.seconds

    def may_go_on(self) -> bool:
        """Whether both it and the run have time left."""
        return self.left > 0 and not self.run.should_stop


class Relaxation(Protocol):
    """An LP that is solved in rounds, and gives a true bound after each."""

    round_seconds: float

    @property
    def values(self) -> Array:
        """Its fractional solution, by site."""

    def improve(self, may_go_on: Callable[[], bool]) -> None:
        """Takes one round."""

    def add_cuts(self) -> None:
        """Adds cuts that its solution violates."""

    def bounds(self, components: int) -> Array:
        """By component: what its prices prove, beyond the fixed sites."""


def by_dual_ascent(model: Model, share: TimeShare) -> None:
    """Raises prices on ever larger sets that every backbone must leave."""
    run, instance, seconds = model.run, model.instance, _ASCENT_SHARE * share.left
    if model.constraints or seconds < _LEAST_ASCENT_PASSES * _SECONDS_PER_ASCENT_ITEM * instance.volume / 2:
        return
    # Where few are in need the tree's LP is weak, and further ascents get most of its time.
    is_repeated = not instance.serves_all and instance.clients <= _FEW_IN_NEED * instance.sites
    seconds = _REPEATED_ASCENT_SHARE * share.left if is_repeated else seconds
    ascent, rng = Ascent(instance), np.random.default_rng(share.seed)
    for _ in range(_MOST_ASCENTS if is_repeated else 1):
        while ascent.advance(seconds / _SECONDS_PER_ASCENT_ITEM) and share.may_go_on():
            pass
        run.prove(fixed_cost(model) + ascent.bounds(run.problem.components) * (1 - _ROUNDING))
        if ascent.work * _SECONDS_PER_ASCENT_ITEM >= seconds or not share.may_go_on() or run.is_proven:
            break
        ascent.go_on_anew(rng)
    share.seconds -= min(ascent.work * _SECONDS_PER_ASCENT_ITEM, seconds) if is_repeated else seconds


def by_covering_lp(model: Model, share: TimeShare) -> None:
    """The LP over sites alone. Where the tree's LP follows it gets little time, and in a graph with a layout none."""
    instance = model.instance
    covers_few = model.instance.clients_per_site < _DENSE_COVER
    needs_tree = _suits_tree(model, share)
    # A sparse graph with no time for the tree's LP would hardly pass the cheap bounds here either.
    if model.constraints or (instance.is_geometric if needs_tree else covers_few):
        return
    reserve = share.left * (1 - _COVERING_SHARE) if needs_tree else 0
    if share.left - reserve >= covering.least_seconds(instance):
        separate = _separator_cuts(instance) if instance.serves_all and covers_few else None
        relaxation = covering.CoveringRelaxation(instance, model.incumbent, first_cuts(instance), separate)
        _solve_lp(model, relaxation, share, cuts_every=1, reserve=reserve)


def by_tree_lp(model: Model, share: TimeShare) -> None:
    """The LP of a directed spanning tree, and then on a small instance its cuts round islands."""
    if model.constraints is None and _suits_tree(model, share):
        tree = TreeRelaxation(model.instance, model.incumbent, model.terminals)
        _solve_lp(model, tree, share)
        if model.instance.sites <= _MOST_SITES_FOR_ISLANDS:
            _solve_lp(model, tree, share, cuts_every=3)


def by_constraints_lp(model: Model, share: TimeShare) -> None:
    """The LP over sites, with the cuts of the constraints."""
    if (constraints := model.constraints) is not None:
        separate = functools.partial(constraints.fractional_cuts, rng=np.random.default_rng(share.seed))
        relaxation = covering.CoveringRelaxation(model.instance, model.incumbent, constraints.first_cuts, separate)
        _solve_lp(model, relaxation, share, cuts_every=1 + model.instance.volume // _VOLUME_PER_ROUND)


def _suits_tree(model: Model, share: TimeShare) -> bool:
    instance = model.instance
    fits = share.whole >= _TREE_SECONDS_PER_SITE * instance.sites + _TREE_SECONDS_PER_ITEM * instance.volume
    return fits and (instance.clients_per_site < _DENSE_COVER or instance.is_geometric)


def fixed_cost(model: Model) -> Array:
    """By component: the cost of the sites that every solution holds."""
    return np.bincount(
        model.instance.component, model.instance.cost * model.instance.fixed, model.run.problem.components
    )


def _separator_cuts(instance: Instance) -> covering.Separator:
    finder = functools.cache(lambda: SeparatorFinder(instance))
    return lambda values: [Cut(sites) for sites in finder().violated(values)]


def _solve_lp(model: Model, relaxation: Relaxation, share: TimeShare, cuts_every: int = 0, reserve: float = 0) -> None:
    """Rounds of one LP, until it stalls or only `reserve` is left. The model gets its values if it gave a bound."""
    run, fixed = model.run, fixed_cost(model)
    totals: list[float] = []
    while share.left > reserve and not (run.is_finished or _has_stalled(run, totals, fixed.sum())):
        relaxation.improve(share.may_go_on)
        bounds = fixed + relaxation.bounds(run.problem.components)
        run.prove(bounds)
        totals.append(max([bounds.sum(), *totals[-1:]]))
        if cuts_every and len(totals) % cuts_every == 0 and share.may_go_on():
            relaxation.add_cuts()
        share.seconds -= relaxation.round_seconds
    if totals and totals[-1] > fixed.sum():
        model.lp_values = relaxation.values


def _has_stalled(run: Run, totals: list[float], fixed: float) -> bool:
    """It takes a few rounds for the prices to give any bound at all."""
    assert run.best is not None
    if len(totals) < _LEAST_ROUNDS * (1 if totals and totals[-1] > fixed else 4):
        return False
    gain = totals[-1] - totals[-1 - max(_LAST_ROUNDS, len(totals) // 4)]
    return gain <= _LEAST_PROGRESS * (run.problem.cost_of(run.best) - totals[-1])
