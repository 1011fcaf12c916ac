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

_ROUNDING = 1e-11
_LEAST_ASCENT_PASSES = 10
_VOLUME_PER_ROUND = 20_000  # Finding cuts costs more with size than a round of the LP does, so it gets rarer.
# A model of the time taken. With less than this, the tree's LP ends below the cheap bounds.
_SECONDS_PER_ASCENT_ITEM = 8e-9
_TREE_SECONDS_PER_SITE = 4.3e-6
_TREE_SECONDS_PER_ITEM = 1.6e-7


@dataclass
class TimeShare:
    """Seconds by the clock, or else by a model of them, which gives one result for one seed."""

    run: Run
    seconds: float
    is_clocked: bool
    seed: int = 0

    def __post_init__(self) -> None:
        self._until = self.run.seconds + self.seconds
        self.whole = self.seconds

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

    def bounds(self, parts: int, /) -> Array:
        """By part: what its duals prove, beyond the fixed sites."""


def by_dual_ascent(model: Model, share: TimeShare) -> None:
    """Raises prices on ever larger sets that every backbone must leave."""
    run = model.run
    instance = model.instance
    knobs = model.parameters.bounds
    seconds = knobs.ascent_share * share.left
    if model.constraints or seconds < _LEAST_ASCENT_PASSES * _SECONDS_PER_ASCENT_ITEM * instance.volume / 2:
        return
    ascent = Ascent(instance, knobs=model.parameters.ascents)
    if instance.serves_all or instance.clients > knobs.in_need_share * instance.sites:
        _ascend(model, ascent, seconds, share)
        share.seconds -= seconds
        return
    # Where few are in need the tree's LP is weak, and further ascents get most of its time.
    seconds = knobs.repeated_ascent_share * share.left
    rng = np.random.default_rng(share.seed)
    for _ in range(knobs.most_ascents):
        _ascend(model, ascent, seconds, share)
        if ascent.work * _SECONDS_PER_ASCENT_ITEM >= seconds or not share.may_go_on() or run.is_proven:
            break
        ascent.go_on_anew(rng)
    share.seconds -= min(ascent.work * _SECONDS_PER_ASCENT_ITEM, seconds)


def _ascend(model: Model, ascent: Ascent, seconds: float, share: TimeShare) -> None:
    while ascent.advance(seconds / _SECONDS_PER_ASCENT_ITEM) and share.may_go_on():
        pass
    model.run.prove(model.fixed_value + ascent.bounds(model.run.problem.components) * (1 - _ROUNDING))


def by_covering_lp(model: Model, share: TimeShare) -> None:
    """The LP over sites alone. Where the tree's LP follows it gets little time, and in a graph with a layout none."""
    instance = model.instance
    covers_few = model.instance.clients_per_site < model.parameters.bounds.dense_cover
    needs_tree = _suits_tree(model, share)
    # A sparse graph with no time for the tree's LP would hardly pass the cheap bounds here either.
    if model.constraints or (instance.is_geometric if needs_tree else covers_few):
        return
    reserve = share.left * (1 - model.parameters.bounds.covering_share) if needs_tree else 0
    knobs = model.parameters.covering_lp
    if share.left - reserve >= covering.least_seconds(instance, knobs):
        separate = _separator_cuts(instance) if instance.serves_all and covers_few else None
        relaxation = covering.CoveringRelaxation(instance, model.incumbent, first_cuts(instance), separate, knobs)
        solve_lp(model, relaxation, share, cuts_every=1, reserve=reserve)


def by_tree_lp(model: Model, share: TimeShare) -> None:
    """The LP of a directed spanning tree, and then on a small instance its cuts round islands."""
    if model.constraints is None and _suits_tree(model, share):
        tree = TreeRelaxation(model.instance, model.incumbent, model.terminals, model.parameters.tree_lp)
        solve_lp(model, tree, share)
        if model.instance.sites <= model.parameters.bounds.most_sites_for_islands:
            solve_lp(model, tree, share, cuts_every=3)


def by_constraints_lp(model: Model, share: TimeShare) -> None:
    """The LP over sites, with the cuts of the constraints."""
    if (constraints := model.constraints) is not None:
        separate = functools.partial(constraints.fractional_cuts, rng=np.random.default_rng(share.seed))
        relaxation = covering.CoveringRelaxation(
            model.instance, model.incumbent, constraints.first_cuts, separate, model.parameters.covering_lp
        )
        solve_lp(model, relaxation, share, cuts_every=1 + model.instance.volume // _VOLUME_PER_ROUND)


def _suits_tree(model: Model, share: TimeShare) -> bool:
    instance = model.instance
    fits = share.whole >= _TREE_SECONDS_PER_SITE * instance.sites + _TREE_SECONDS_PER_ITEM * instance.volume
    return fits and (instance.clients_per_site < model.parameters.bounds.dense_cover or instance.is_geometric)


def _separator_cuts(instance: Instance) -> covering.Separator:
    finder = functools.cache(lambda: SeparatorFinder(instance))
    return lambda values: [Cut(sites) for sites in finder().violated(values)]


def solve_lp(
    model: Model,
    relaxation: Relaxation,
    share: TimeShare,
    *,
    cuts_every: int = 0,
    reserve: float = 0,
    patience: int = 1,
) -> None:
    """Rounds of one LP, until it stalls or only `reserve` is left. The model gets its values if it gave a bound."""
    run = model.run
    fixed = model.fixed_value
    totals: list[float] = []
    while share.left > reserve and not (run.is_proven or run.should_stop):
        relaxation.improve(share.may_go_on)
        bounds = fixed + relaxation.bounds(run.problem.parts)
        run.prove(bounds)
        totals.append(max([bounds.sum(), *totals[-1:]]))
        if cuts_every and len(totals) % cuts_every == 0 and share.may_go_on():
            relaxation.add_cuts()
        share.seconds -= relaxation.round_seconds
        if _has_stalled(run, totals, patience, has_bound=totals[-1] != fixed.sum()):
            break
    if totals and totals[-1] != fixed.sum():
        model.lp_values = relaxation.values


def _has_stalled(run: Run, totals: list[float], patience: int, has_bound: bool) -> bool:
    """It takes a few rounds for the duals to give any bound at all."""
    assert run.solution is not None
    knobs = run.parameters.bounds
    if len(totals) < knobs.least_rounds * (patience if has_bound else 4):
        return False
    gain = totals[-1] - totals[-1 - max(knobs.last_rounds * patience, len(totals) // 4)]
    return bool(gain <= knobs.least_progress * (run.solution.values.sum() - totals[-1]))
