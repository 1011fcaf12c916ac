"""The steps of which `greedy`, `auto` and `exact` are made. They know plug-ins only by their lists."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from mincds.algorithms import plugins
from mincds.algorithms.bounds.tighten import TimeShare
from mincds.algorithms.model import Model
from mincds.algorithms.reductions import reduced
from mincds.algorithms.run import Run
from mincds.algorithms.search.loop import SearchLoop
from mincds.algorithms.search.pace import DEFAULT_SECONDS, Pace, default_sweeps, sweep_seconds
from mincds.algorithms.search.searcher import Workers
from mincds.kernels.rng import new_rng
from mincds.model.graph import VertexMask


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


Step = Callable[[Model, Effort], None]
Driver = Callable[[Run, Effort, VertexMask | None], None]  # a whole method, given an earlier backbone


def construct(run: Run, earlier: VertexMask | None) -> Model | None:
    """Offers a first backbone, which no time limit cuts short. Returns the model, if that took one."""
    model = run.problem.objective.construct(run, earlier)
    run.waits_for_the_end = False
    return model


def reduce(run: Run) -> Model:
    """The model of a problem without constraints, shrunk by the reductions."""
    until = run.after(run.parameters.schedule.reduction_share)
    reduction = reduced(run.problem, run.parameters.reductions, lambda: not run.should_stop and run.seconds < until)
    model = Model.whole(run, reduction)
    model.offer(model.pruned(model.incumbent))
    run.prove(model.fixed_value)
    return model


def take_steps(model: Model, effort: Effort, *steps: Step) -> None:
    """Takes each in turn, for as long as there is need and time."""
    for step in steps:
        if not model.run.is_finished:
            step(model, effort)


def raise_bounds(model: Model, effort: Effort) -> None:
    """Gives each bound its turn, within a share of the time that the search would take."""
    run = model.run
    knobs = run.parameters.schedule
    is_clocked = effort.is_clocked(run)
    seconds = run.seconds_left if is_clocked else effort.sweeps(model) * sweep_seconds(model.instance)
    seconds *= knobs.constrained_bound_share if model.constraints else knobs.bound_share
    is_early = run.seconds < knobs.early_share * run.time_limit
    if not is_clocked:
        least = knobs.least_constrained_bound_seconds if model.constraints else knobs.least_bound_seconds
        seconds = max(seconds, least)
    elif is_early and seconds > knobs.long_bound_seconds and not model.constraints:
        search(model, effort._replace(iterations=knobs.sweeps_before_bound * model.instance.sites))
    share = TimeShare(run, seconds, is_clocked, effort.seed)
    for bound in plugins.suited(plugins.BOUNDS, model):
        if not run.is_proven and share.may_go_on():
            bound(model, share)


def search(model: Model, effort: Effort, until: float = math.inf) -> None:
    """Improves the run's backbone until it is proven, the effort is spent, or its clock shows `until`."""
    run = model.run
    sweeps = effort.sweeps(model)
    sites_left = int(model.open_sizes.sum())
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
            SearchLoop(part, pace, Workers(rngs, pool.map, {})).run(plugins.suited(plugins.SEARCHES, model))
            sites_left -= part.instance.sites
    run.planned_iterations = None


def prove(
    model: Model, effort: Effort, until: float = math.inf, *, is_brief: bool = False, only_quick: bool = False
) -> None:
    """Tries to prove each open part, the smallest first."""
    run = model.run
    proofs = plugins.suited(plugins.QUICK_PROOFS, model)
    if not only_quick:
        proofs += plugins.suited(plugins.PROOFS, model)
    until = min(until, run.time_limit)
    sizes = model.open_sizes
    sites_left = sizes.sum()
    for number in np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :].tolist():
        if not run.should_stop and run.seconds < until and not run.is_settled[number]:
            share = math.sqrt(sizes[number] / sites_left)  # Small ones are usually proven at once, so they get more.
            end = run.seconds + share * (until - run.seconds)
            part = model.part([number])
            for name in proofs:
                if not (run.should_stop or run.is_settled[number]):
                    plugins.proof_named(name)(part, effort.seed, end, is_brief)
        sites_left -= sizes[number]
