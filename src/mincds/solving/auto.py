"""The default method: a greedy start, reductions, a stronger bound, then the search on each part."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from mincds.algorithms.bounds.relaxation import tighten_bounds
from mincds.algorithms.construct.greedy import greedy_backbone
from mincds.algorithms.construct.prune import pruned
from mincds.algorithms.instance import Instance
from mincds.algorithms.problem import Problem
from mincds.algorithms.reductions import Reduction, reduced
from mincds.algorithms.run import Run
from mincds.algorithms.search.pace import Pace, default_sweeps, sweep_seconds
from mincds.algorithms.search.rounds import Crew, Search
from mincds.algorithms.structure import is_sparse
from mincds.kernels.lists import inverse, with_self
from mincds.model.graph import Array

_REDUCTION_SHARE = 0.3  # of the time limit, after which no further round of reductions begins
_BOUND_SHARE = 0.04  # of the search's budget
_LONG_BOUND_SECONDS, _SWEEPS_BEFORE_BOUND = 0.3, 16  # The first sweeps gain most, and should not wait that long.
_SHARE_BEFORE_SCIP, _SCIP_SHARE = 0.1, 0.25  # of the time limit
_MOST_SITES_FOR_SCIP, _LEAST_SECONDS_FOR_SCIP, _SLIVER = 3000, 1.5, 0.03
_MOST_PARTS = 64  # Components with a smaller share of the sites than one in this many are searched together.


class Effort(NamedTuple):
    iterations: int | None
    seed: int
    workers: int


def solve_auto(run: Run, effort: Effort, earlier: Array | None) -> None:
    reduction = first_steps(run, earlier)
    if reduction is None:
        return
    if effort.iterations is None and _has_time_for_scip(run, reduction.instance):
        search(run, reduction, effort, _SHARE_BEFORE_SCIP * run.time_limit)
        _try_to_close(run, reduction, effort.seed)
    if not (run.is_proven or run.should_stop):
        search(run, reduction, effort, run.time_limit)


def _has_time_for_scip(run: Run, instance: Instance) -> bool:
    is_small = instance.sites <= _MOST_SITES_FOR_SCIP
    return is_small and is_sparse(instance) and _LEAST_SECONDS_FOR_SCIP <= run.seconds_left < math.inf


def _try_to_close(run: Run, reduction: Reduction, seed: int) -> None:
    """Where dual ascent leaves only a sliver of a gap, the LP finds the last few vertices sooner than any search."""
    assert run.best is not None
    if not (run.is_proven or run.should_stop) and run.lower_bound >= (1 - _SLIVER) * run.problem.cost_of(run.best):
        from mincds.algorithms.exact.proof import prove_components

        prove_components(run, reduction, seed, run.seconds + _SCIP_SHARE * run.time_limit)


def minimal(problem: Problem, backbone: Array) -> Array:
    if problem.is_scattered:
        order = problem.deep_trees.order
        return _pruned(problem.in_tree_order, backbone[order])[inverse(order, problem.size)]
    return _pruned(problem, backbone)


def _pruned(problem: Problem, backbone: Array) -> Array:
    return pruned(problem.graph, with_self(problem.graph), problem.size, backbone, problem.cost, problem.required)


def first_steps(run: Run, earlier: Array | None) -> Reduction | None:
    """Gets a first answer and reduces the problem. Returns None if there is no need or no time to go on."""
    problem = run.problem
    first = minimal(problem, greedy_backbone(problem, poll=run.poll))
    if earlier is not None:
        first = problem.cheaper_by_component(minimal(problem, greedy_backbone(problem, earlier, run.poll)), first)
    run.offer(first)
    if run.is_proven or run.should_stop:
        return None
    began, seconds = run.seconds, run.seconds_left
    reduction = reduced(problem, lambda: not run.should_stop and run.seconds - began < _REDUCTION_SHARE * seconds)
    return None if run.should_stop else reduction


def search(run: Run, reduction: Reduction, effort: Effort, until: float) -> None:
    """Improves the run's backbone until it is proven, the iterations are spent, or its clock shows `until`."""
    assert run.best is not None
    instance = reduction.instance
    chosen = instance.pruned(reduction.projected(run.best))
    run.offer(reduction.expanded(chosen))
    sweeps = _sweeps(reduction, effort, until)
    seconds = until - run.seconds if sweeps == math.inf else sweeps * sweep_seconds(instance)
    if sweeps == math.inf and _BOUND_SHARE * seconds > _LONG_BOUND_SECONDS:
        _search_parts(run, reduction, chosen, effort, _SWEEPS_BEFORE_BOUND, until)
        run.planned_iterations = None
    tighten_bounds(run, instance, chosen, _BOUND_SHARE * seconds)
    _search_parts(run, reduction, chosen, effort, sweeps, until)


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


def _sweeps(reduction: Reduction, effort: Effort, until: float) -> float:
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
