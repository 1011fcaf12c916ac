"""The five methods, each as a few steps on a `Run`. A method's code is imported only when it is used."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mincds.algorithms.bounds.cheap import cheap_bounds, critical_vertices
from mincds.algorithms.construct.greedy import greedy_chain
from mincds.algorithms.run import Run
from mincds.model.budgets import iterations_for
from mincds.model.graph import Array
from mincds.model.options import EVOLUTIONARY_METHODS, Options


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
    from mincds.solving.auto import solve_auto
    from mincds.solving.steps import Effort

    iterations = None if options.iterations is None else iterations_for(options.iterations, run.problem.size)
    effort = Effort(iterations, options.seed, options.workers)
    if options.method == "auto":
        solve_auto(run, effort, start.earlier)
    else:
        from mincds.solving.exact import solve_exactly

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
