"""The steps of which `greedy`, `auto` and `exact` are made. They know plug-ins only by their lists."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from mincds.algorithms import plugins
from mincds.algorithms.bounds.covering import shared_cost_bounds
from mincds.algorithms.bounds.tighten import TimeShare, fixed_cost
from mincds.algorithms.budget.growth import first_plan
from mincds.algorithms.budget.problem import BudgetRun
from mincds.algorithms.constraints.together import Constraints
from mincds.algorithms.construct.first import first_backbone
from mincds.algorithms.model import Model
from mincds.algorithms.reductions import reduced
from mincds.algorithms.run import Run
from mincds.algorithms.search.loop import SearchLoop
from mincds.algorithms.search.pace import Pace, default_sweeps, sweep_seconds
from mincds.algorithms.search.searcher import Workers
from mincds.algorithms.search.tuning import DEFAULT_SECONDS
from mincds.kernels.rng import new_rng
from mincds.model.graph import Array
from mincds.solving import tuning


class Effort(NamedTuple):
    """What the user allows a method, besides the run's time limit."""

    iterations: int | None
    seed: int
    workers: int
    work: float = math.inf  # modelled seconds, to which the iterations are cut where they turn out slow

    def is_clocked(self, run: Run) -> bool:
        """Whether the clock sets the schedule. Otherwise counts do, and a seed gives one result."""
        return self.iterations is None and run.time_limit < math.inf

    def sweeps(self, model: Model) -> float:
        """The sweeps over all sites that it allows."""
        if self.iterations is not None:
            return -(-self.iterations // model.instance.sites)
        return math.inf if self.is_clocked(model.run) else default_sweeps(model.instance)


def construct(run: Run, earlier: Array | None) -> Model | None:
    """Offers a first backbone, which no time limit cuts short. Returns the model, if that took one."""
    problem = run.problem
    if isinstance(run, BudgetRun):
        return first_plan(run, earlier)
    if not problem.is_constrained:
        first = first_backbone(problem, None, run.poll)
        run.offer(
            first
            if earlier is None
            else problem.cheaper_by_component(first_backbone(problem, earlier, run.poll), first)
        )
        return None
    constraints = Constraints(problem, run.poll)
    run.offer(constraints.first_backbone(earlier))
    run.prove(shared_cost_bounds(constraints.instance, constraints.first_cuts, problem.components))
    return Model.whole(run, constraints.reduction, constraints)


def reduce(run: Run) -> Model:
    """The model of a problem without constraints, shrunk by the reductions."""
    until = run.after(tuning.REDUCTION_SHARE)
    model = Model.whole(run, reduced(run.problem, lambda: not run.should_stop and run.seconds < until))
    model.offer(model.pruned(model.incumbent))
    run.prove(fixed_cost(model))
    return model


def raise_bounds(model: Model, effort: Effort) -> None:
    """Gives each bound its turn, within a share of the time that the search would take."""
    run, is_clocked = model.run, effort.is_clocked(model.run)
    seconds = run.seconds_left if is_clocked else effort.sweeps(model) * sweep_seconds(model.instance)
    seconds *= tuning.CONSTRAINED_BOUND_SHARE if model.constraints else tuning.BOUND_SHARE
    if not is_clocked:
        seconds = max(
            seconds, tuning.LEAST_CONSTRAINED_BOUND_SECONDS if model.constraints else tuning.LEAST_BOUND_SECONDS
        )
    elif not model.constraints and seconds > tuning.LONG_BOUND_SECONDS and run.seconds < tuning.EARLY * run.time_limit:
        search(model, effort._replace(iterations=tuning.SWEEPS_BEFORE_BOUND * model.instance.sites))
    share = TimeShare(run, seconds, is_clocked, effort.seed)
    for bound in plugins.suited_to(model).bounds:
        if not run.is_proven and share.may_go_on():
            bound(model, share)


def search(model: Model, effort: Effort, until: float = math.inf) -> None:
    """Improves the run's backbone until it is proven, the effort is spent, or its clock shows `until`."""
    run, sweeps, sites_left = model.run, effort.sweeps(model), int(model.open_sizes.sum())
    until = min(until, run.time_limit)
    work = DEFAULT_SECONDS if effort.iterations is None and sweeps < math.inf else effort.work
    run.planned_iterations = run.iterations + int(sweeps * sites_left) if sweeps < math.inf else None
    with ThreadPoolExecutor(effort.workers) as pool:
        for part in model.open_parts():
            run.poll()
            share = part.instance.sites / sites_left if sweeps == math.inf else 1
            pace = Pace(
                run,
                sweeps,
                run.seconds + (until - run.seconds) * share,
                work=work * part.instance.sites / model.instance.sites,
            )
            rngs = [new_rng(effort.seed, run.iterations, worker) for worker in range(effort.workers)]
            SearchLoop(part, pace, Workers(rngs, pool.map, {})).run(plugins.suited_to(model).searches)
            sites_left -= part.instance.sites
    run.planned_iterations = None


def prove(
    model: Model, effort: Effort, until: float = math.inf, is_brief: bool = False, only_quick: bool = False
) -> None:
    """Tries to prove each open component, the smallest first."""
    suited = plugins.suited_to(model)
    run, sizes, until = model.run, model.open_sizes, min(until, model.run.time_limit)
    sites_left = sizes.sum()
    for component in np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :].tolist():
        if not run.should_stop and run.seconds < until and not run.is_settled[component]:
            share = math.sqrt(sizes[component] / sites_left)  # Small ones are usually proven at once, so they get more.
            part, end = model.part([component]), run.seconds + share * (until - run.seconds)
            for name in suited.quick_proofs + ([] if only_quick else suited.proofs):
                if not (run.should_stop or run.is_settled[component]):
                    plugins.proof_named(name)(part, effort.seed, end, is_brief)
        sites_left -= sizes[component]
