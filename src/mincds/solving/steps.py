"""The steps that `auto` and `exact` share: a first answer, reductions, a stronger bound, and the search."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincds.algorithms.bounds.tighten import Budget, tighten_bounds
from mincds.algorithms.construct.first import first_backbone
from mincds.algorithms.reductions import Reduction, reduced
from mincds.algorithms.run import Run
from mincds.algorithms.search.pace import Pace, default_sweeps, sweep_seconds
from mincds.algorithms.search.rounds import Crew, Search
from mincds.model.graph import Array

_REDUCTION_SHARE = 0.3  # of the time limit, after which no further round of reductions begins
BOUND_SHARE = 0.25  # of a run, at the most
_LEAST_BOUND_SECONDS = 0.1
_LONG_BOUND_SECONDS, _SWEEPS_BEFORE_BOUND = 0.3, 16  # The first sweeps gain most, and should not wait that long.
_EARLY = 0.1  # Where the first steps took more than this share of the time, there is too little for two searches.
_MOST_PARTS = 64  # Components with a smaller share of the sites than one in this many are searched together.


class Effort(NamedTuple):
    iterations: int | None
    seed: int
    workers: int


def first_steps(run: Run, earlier: Array | None) -> Reduction | None:
    """Gets a first answer and reduces the problem. Returns None if there is no need or no time to go on."""
    problem = run.problem
    first = first_backbone(problem, None, run.poll)
    if earlier is not None:
        first = problem.cheaper_by_component(first_backbone(problem, earlier, run.poll), first)
    run.offer(first)
    if run.is_proven or run.should_stop:
        return None
    began, seconds = run.seconds, run.seconds_left
    reduction = reduced(problem, lambda: not run.should_stop and run.seconds - began < _REDUCTION_SHARE * seconds)
    return None if run.should_stop else reduction


def _solution(run: Run, reduction: Reduction) -> Array:
    assert run.best is not None
    chosen = reduction.instance.pruned(reduction.projected(run.best))
    run.offer(reduction.expanded(chosen))
    return chosen


def bound(run: Run, reduction: Reduction, effort: Effort, until: float) -> Reduction:
    """Raises the bounds, for a share of the time that the search would take. The result carries the LP's solution."""
    chosen, sweeps = _solution(run, reduction), sweeps_for(reduction, effort, until)
    is_clocked = sweeps == math.inf
    seconds = BOUND_SHARE * (until - run.seconds if is_clocked else sweeps * sweep_seconds(reduction.instance))
    if is_clocked and seconds > _LONG_BOUND_SECONDS and run.seconds < _EARLY * until:
        _search_parts(run, reduction, chosen, effort, _SWEEPS_BEFORE_BOUND, until)
        run.planned_iterations = None
    budget = Budget(run, seconds if is_clocked else max(seconds, _LEAST_BOUND_SECONDS), is_clocked)
    promise = tighten_bounds(run, reduction, chosen, budget)
    return replace(reduction, instance=replace(reduction.instance, promise=promise))


def search(run: Run, reduction: Reduction, effort: Effort, until: float) -> None:
    """Improves the run's backbone until it is proven, the iterations are spent, or its clock shows `until`."""
    if not (run.is_proven or run.should_stop):
        _search_parts(run, reduction, _solution(run, reduction), effort, sweeps_for(reduction, effort, until), until)


def _search_parts(run: Run, reduction: Reduction, chosen: Array, effort: Effort, sweeps: float, until: float) -> None:
    """Keeps `chosen`, the solution of the reduced instance, up to date."""
    parts = list(_open_parts(run, reduction))
    sites_left = sum(map(len, parts))
    if sweeps < math.inf:
        run.planned_iterations = int(sweeps * sites_left)
    with ThreadPoolExecutor(effort.workers) as pool:
        for number, sites in enumerate(parts):
            share = len(sites) / sites_left if sweeps == math.inf else 1
            pace = Pace(run, sweeps, run.seconds + (until - run.seconds) * share)
            crew = Crew((effort.seed, number), effort.workers, pool.map)
            _search_part(run, reduction, chosen, sites, pace, crew)
            sites_left -= len(sites)


def sweeps_for(reduction: Reduction, effort: Effort, until: float) -> float:
    if effort.iterations is not None:
        return -(-effort.iterations // reduction.instance.sites)
    return math.inf if until < math.inf else default_sweeps(reduction.instance)


def _open_parts(run: Run, reduction: Reduction) -> Iterator[Array]:
    """The sites still worth searching: the small components together, then each large one, the largest last."""
    component = reduction.instance.component
    sizes = np.bincount(component, minlength=run.problem.components) * ~run.is_settled
    is_large = sizes * _MOST_PARTS > sizes.sum()
    if (is_small := (sizes > 0) & ~is_large).any():
        yield np.flatnonzero(is_small[component])
    for label in np.flatnonzero(is_large)[np.argsort(sizes[is_large], kind="stable")]:
        yield np.flatnonzero(component == label)


def _search_part(run: Run, reduction: Reduction, chosen: Array, sites: Array, pace: Pace, crew: Crew) -> None:
    run.poll()
    part = reduction.instance.part(sites)
    if part.clients == 0 and part.fixed.all():
        return
    cost = part.cost_of(chosen[sites])
    for solution in Search(part, chosen[sites], pace, crew).improvements():
        if part.cost_of(solution) < cost:
            chosen[sites], cost = solution, part.cost_of(solution)
            run.offer(reduction.expanded(chosen))
            if run.is_settled[part.component].all():
                return
