"""One component as SCIP sees it, and the way from its solutions and bounds back to the run."""

import numpy as np

from mincds.algorithms.exact.head_start import HeadStart, head_start
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.run import Run
from mincds.algorithms.terms.demands import Demands
from mincds.kernels.lists import Lists, first_items, inverse, make_lists, selected
from mincds.model.graph import Array

_HEAD_START_SHARE = 0.1


class Part:
    def __init__(self, run: Run, reduction: Reduction, component: int, terminals: Lists) -> None:
        """Under strict terms the reductions do not hold, and the instance must be `unreduced`."""
        self.reduction, self.component = reduction, component
        self.sites = np.flatnonzero(reduction.instance.component == component)
        self.instance, self.demands = reduction.instance.part(self.sites), None
        if run.problem.is_strict:
            self.demands = Demands(run.problem.on(vertices := np.flatnonzero(run.problem.component == component)))
            self.sites, self.instance = (
                reduction.site_of[vertices[self.demands.reduction.vertices]],
                self.demands.instance,
            )
        own = selected(terminals, np.flatnonzero(reduction.instance.component[first_items(terminals)] == component))
        self.terminals = make_lists(own.starts, inverse(self.sites, reduction.instance.sites)[own.items])
        self._head_start: HeadStart | None = None

    def head_start(self, run: Run, until: float) -> HeadStart:
        """Worked out once: what cannot beat one incumbent cannot beat a cheaper one."""
        until = run.seconds + _HEAD_START_SHARE * (until - run.seconds)
        self._head_start = self._head_start or head_start(
            self.instance, self.incumbent(run), self.terminals, lambda: run.seconds < until and not run.should_stop
        )
        return self._head_start

    def incumbent(self, run: Run) -> Array:
        assert run.best is not None
        return self.reduction.projected(run.best)[self.sites]

    def pruned(self, solution: Array) -> Array:
        if self.demands is None:
            return self.instance.pruned(solution)
        return self.demands.pruned(self.demands.reduction.expanded(solution))[self.demands.reduction.vertices]

    def offer(self, run: Run, solution: Array) -> None:
        assert run.best is not None
        chosen = self.reduction.projected(run.best)
        chosen[self.sites] = solution
        run.offer(self.reduction.expanded(chosen))

    def prove(self, run: Run, bound: float) -> None:
        if bound > run.bounds[self.component]:
            run.prove(np.where(np.arange(len(run.bounds)) == self.component, bound, 0))
