"""`exact`: the search of `auto` for an incumbent, then SCIP on each component that is still open."""

from mincds.algorithms.exact.proof import prove_components
from mincds.algorithms.run import Run
from mincds.algorithms.search.pace import sweep_seconds
from mincds.model.graph import Array
from mincds.solving.steps import Effort, bound, first_steps, search

_SEARCH_SHARE = 0.15  # of the time limit
# SCIP proves an optimal incumbent far sooner than it finds one, so the search is generous.
_SEARCH_SECONDS, _SWEEPS_PER_SITE, _MOST_SWEEPS = 20.0, 300, 60_000
_BUILDING_SECONDS_PER_ITEM = 2e-5  # With less time than building the model takes, the search gets it all.


def solve_exactly(run: Run, effort: Effort, earlier: Array | None) -> None:
    reduction = first_steps(run, earlier)
    if reduction is None:
        return
    instance = reduction.instance
    reduction = bound(run, reduction, effort, run.time_limit)
    if run.seconds_left < _BUILDING_SECONDS_PER_ITEM * instance.volume:
        search(run, reduction, effort, run.time_limit)
        return
    seconds = min(_SEARCH_SHARE * run.seconds_left, _SEARCH_SECONDS)
    sweeps = min(int(seconds / sweep_seconds(instance)), _SWEEPS_PER_SITE * instance.sites, _MOST_SWEEPS)
    iterations = sweeps * instance.sites if effort.iterations is None else effort.iterations
    search(run, reduction, effort._replace(iterations=iterations), run.seconds + 3 * _SEARCH_SHARE * run.seconds_left)
    run.planned_iterations = None
    prove_components(run, reduction, effort.seed, run.time_limit)
