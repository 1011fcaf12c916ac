"""Solves a problem without its constraints. That bound holds with them too, and that backbone is a start."""

from functools import partial

import numpy as np

from mincds.algorithms.constraints.together import Constraints
from mincds.algorithms.model import Model
from mincds.algorithms.run import Run
from mincds.model.graph import VertexMask
from mincds.solving.attempts import try_a_proof
from mincds.solving.steps import Effort, Step, construct, raise_bounds, reduce, search, take_steps


def solve_relaxation(model: Model, effort: Effort) -> None:
    """Raises the bounds, and searches where the constraints are likely to add little."""
    run = model.run
    constraints = model.constraints
    if constraints is None or any(one.has_own_lp for one in constraints.all):
        return
    knobs = run.parameters.schedule
    relaxed = run.delegate(run.problem.relaxed, pass_on_bounds)
    construct(relaxed, None)
    loose = reduce(relaxed)
    best = _best_after(loose, effort, run.time_limit, raise_bounds)
    if loose.lp_values is not None:
        model.lp_values = np.append(loose.lp_values, 0)[loose.reduction.site_of[model.reduction.vertices]]
    if relaxed.cost < knobs.relaxed_use_share * run.cost:
        return
    if constraints.limit_only_distance or run.problem.optional is not None:
        best = _best_after(loose, effort, run.after(knobs.relaxed_search_share), search)
    run.offer(constraints.completed(best))
    if constraints.limit_only_distance and effort.is_clocked(run) and constraints.hold(best):
        relaxed.report = partial(_pass_on_if_valid, constraints)
        best = _best_after(loose, effort, run.after(knobs.slack_share), try_a_proof, search)
        run.offer(constraints.completed(best))


def _best_after(loose: Model, effort: Effort, until: float, *steps: Step) -> VertexMask:
    loose.run.time_limit = until
    take_steps(loose, effort, *steps)
    assert loose.run.best is not None
    return loose.run.best


def pass_on_bounds(run: Run, relaxed: Run) -> None:
    """Gives a run the bounds of its relaxation."""
    run.prove(relaxed.bounds)


def _pass_on_if_valid(constraints: Constraints, run: Run, relaxed: Run) -> None:
    run.prove(relaxed.bounds)
    assert relaxed.best is not None
    if run.problem.cost_of(relaxed.best) < run.cost and constraints.hold(relaxed.best):
        run.offer(relaxed.best)
