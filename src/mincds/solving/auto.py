"""The default method: a greedy start, reductions, a stronger bound, then the search."""

import math

from mincds.algorithms.instance import Instance
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.run import Run
from mincds.algorithms.structure import is_sparse
from mincds.model.graph import Array
from mincds.solving.steps import Effort, bound, first_steps, search

_SHARE_BEFORE_SCIP, _SCIP_SHARE = 0.1, 0.25  # of the time left
_MOST_SITES_FOR_SCIP, _LEAST_SECONDS_FOR_SCIP, _SLIVER = 3000, 1.5, 0.03


def solve_auto(run: Run, effort: Effort, earlier: Array | None) -> None:
    reduction = first_steps(run, earlier)
    if reduction is None:
        return
    reduction = bound(run, reduction, effort, run.time_limit)
    if effort.iterations is None and _has_time_for_scip(run, reduction.instance):
        search(run, reduction, effort, run.seconds + _SHARE_BEFORE_SCIP * run.seconds_left)
        _try_to_close(run, reduction, effort.seed)
    search(run, reduction, effort, run.time_limit)


def _has_time_for_scip(run: Run, instance: Instance) -> bool:
    is_small = instance.sites <= _MOST_SITES_FOR_SCIP
    return is_small and is_sparse(instance) and _LEAST_SECONDS_FOR_SCIP <= run.seconds_left < math.inf


def _try_to_close(run: Run, reduction: Reduction, seed: int) -> None:
    """Where the bound leaves only a sliver of a gap, the LP finds the last few vertices sooner than any search."""
    assert run.best is not None
    if not (run.is_proven or run.should_stop) and run.lower_bound >= (1 - _SLIVER) * run.problem.cost_of(run.best):
        from mincds.algorithms.exact.proof import prove_components

        prove_components(run, reduction, seed, run.seconds + _SCIP_SHARE * run.seconds_left)
