"""The five methods, each as a few steps on a `Run`. A method's code is imported only when it is used."""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincds.algorithms.bounds.cheap import cheap_bounds, critical_vertices
from mincds.algorithms.greedy import greedy_chain
from mincds.algorithms.lists import make_lists
from mincds.algorithms.problem import Problem
from mincds.algorithms.run import Run
from mincds.algorithms.semo.budgets import iterations_for
from mincds.graph import Array, Reading, graph_from_edges
from mincds.options import EVOLUTIONARY_METHODS, Options


class Start(NamedTuple):
    earlier: Array | None = None  # an earlier backbone, which may no longer be valid
    is_given: bool = False  # also true for "greedy"


def run_method(run: Run, options: Options, start: Start) -> None:
    run.critical = critical_vertices(run.problem)
    run.prove(cheap_bounds(run.problem, run.critical))
    if options.least_change and start.earlier is not None:
        _change_least(run, options, start.earlier)
    elif options.method in EVOLUTIONARY_METHODS:
        _evolve(run, options, start)
    elif options.method == "greedy":
        chain = greedy_chain(run.problem, start.earlier, run.poll)
        run.count(len(chain))
        run.offer(np.bincount(chain, minlength=run.problem.size) > 0)
    else:
        _search(run, options, start)


def _evolve(run: Run, options: Options, start: Start) -> None:
    from mincds.algorithms.semo.driver import Evolution

    run.waits_for_the_end = True
    chain = greedy_chain(run.problem, start.earlier, run.poll) if start.is_given else None
    Evolution(run, options.method == "gsemo", options.iterations, options.seed).solve(chain)


def _search(run: Run, options: Options, start: Start) -> None:
    from mincds.algorithms.auto import Effort, solve_auto

    iterations = None if options.iterations is None else iterations_for(options.iterations, run.problem.size)
    effort = Effort(iterations, options.seed, options.workers)
    if options.method == "auto":
        solve_auto(run, effort, start.earlier)
    else:
        from mincds.algorithms.exact.driver import solve_exactly

        solve_exactly(run, effort, start.earlier)


def _change_least(run: Run, options: Options, earlier: Array) -> None:
    """Keeps every earlier member that may stay, and adds as few as it can; of equally few, the cheapest.

    Dropping a member never saves an addition, since any vertex can join a valid backbone. So this is the least change.
    """
    problem = run.problem
    required = problem.required | (earlier & ~problem.forbidden)
    tie_break = 0 if np.ptp(problem.cost) == 0 else problem.cost / (2 * problem.cost.sum())
    additions = replace(problem, required=required, cost=np.where(required, 0, 1.0 + tie_break))
    run_method(run.delegate(additions), replace(options, least_change=False), Start())


def prepare(problem: Problem, options: Options) -> None:
    """Does what must not count against the time limit: refusals, imports, and compiling or loading the kernels."""
    if options.method in EVOLUTIONARY_METHODS:
        from mincds.algorithms.semo.driver import refuse_if_too_large

        refuse_if_too_large(problem)
    warm_up(options.method)


@functools.cache
def warm_up(method: str) -> None:
    """Runs the method on a small torus, which no reduction or bound settles, so that every kernel gets called."""
    vertices = np.arange(36).reshape(6, 6)
    ends = np.concatenate([np.column_stack([vertices.ravel(), np.roll(vertices, 1, axis).ravel()]) for axis in (0, 1)])
    graph, nobody = graph_from_edges(ends, range(vertices.size), Reading()), np.zeros(vertices.size, bool)
    forbidden = nobody if method in EVOLUTIONARY_METHODS else vertices.ravel() == 0
    problem = Problem(make_lists(graph.indptr, graph.indices), nobody.astype(np.int32), nobody + 1.0, nobody, forbidden)
    run_method(Run(problem), Options(method, iterations=400), Start(vertices.ravel() % 6 == 1, True))
