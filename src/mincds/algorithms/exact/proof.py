"""Runs SCIP on the components that are still open, and hands its solutions and bounds to the run."""

import math
import os

import numpy as np
from pyscipopt import SCIP_STAGE

from mincds.algorithms.exact.callbacks import Connectivity, Watch
from mincds.algorithms.exact.head_start import HeadStart, head_start
from mincds.algorithms.exact.model import Program, new_model, new_program
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.run import Run
from mincds.algorithms.structure import is_geometric, is_sparse
from mincds.kernels.lists import Lists, first_items, make_lists, selected
from mincds.model.graph import Array

_GEOMETRIC_LINKS = 9  # per site: up to here, a geometric graph's model has a tree too
# A small one of those is first tried without the tree, which often settles it sooner.
_MOST_SITES_FOR_TRIAL, _TRIAL_SHARE, _TRIAL_NODES = 130, 0.3, 15_000
_HEAD_START_SHARE = 0.1
_AFTER_ALL_OTHERS = -5_000_000  # of SCIP's handlers, so that ours sees only 0/1 solutions that cover every client


def prove_components(run: Run, reduction: Reduction, seed: int, until: float) -> None:
    instance = reduction.instance
    sizes = np.bincount(instance.component, minlength=run.problem.components) * ~run.is_settled
    sites_left, terminals = sizes.sum(), reduction.terminals(run.problem)
    for component in np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :].tolist():
        if not run.should_stop and run.seconds < until:
            # Small components are usually proven at once, so each may take more than its share.
            share = math.sqrt(sizes[component] / sites_left)
            _prove(run, Part(reduction, component, terminals), seed, run.seconds + share * (until - run.seconds))
            sites_left -= sizes[component]


def _prove(run: Run, part: "Part", seed: int, until: float) -> None:
    """The tree's arcs make the LP far stronger in a sparse or geometric graph, but slower with every link."""
    instance = part.instance
    links = len(instance.links.items) / instance.sites
    has_tree = is_sparse(instance) or (
        links <= float(os.environ.get("GL", _GEOMETRIC_LINKS)) and is_geometric(instance)
    )
    if has_tree and not is_sparse(instance) and instance.sites <= _MOST_SITES_FOR_TRIAL:
        attempt(run, part, False, seed, run.seconds + _TRIAL_SHARE * (until - run.seconds), _TRIAL_NODES)
    if not (run.is_settled[part.component] or run.should_stop):
        attempt(run, part, has_tree, seed, until)


class Part:
    """One component of a reduced instance."""

    def __init__(self, reduction: Reduction, component: int, terminals: Lists) -> None:
        self.reduction, self.component = reduction, component
        self.sites = np.flatnonzero(reduction.instance.component == component)
        self.instance = reduction.instance.part(self.sites)
        own = selected(terminals, np.flatnonzero(reduction.instance.component[first_items(terminals)] == component))
        self.terminals = make_lists(own.starts, np.searchsorted(self.sites, own.items))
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

    def offer(self, run: Run, solution: Array) -> None:
        assert run.best is not None
        chosen = self.reduction.projected(run.best)
        chosen[self.sites] = solution
        run.offer(self.reduction.expanded(chosen))

    def prove(self, run: Run, bound: float) -> None:
        if bound > run.bounds[self.component]:
            run.prove(np.where(np.arange(len(run.bounds)) == self.component, bound, 0))


def attempt(run: Run, part: Part, has_tree: bool, seed: int, until: float, most_nodes: int = -1) -> None:
    """One solve of SCIP, whose model lives no longer than this call."""
    incumbent = part.incumbent(run)
    part.offer(run, incumbent)
    with new_model(part.instance.sites, seed) as model:
        model.setParam("limits/nodes", most_nodes)
        program = new_program(model, part.instance, incumbent, part.head_start(run, until), has_tree, run.poll)
        _Solve(run, part, program, seed).run_until(until)


class _Solve:
    """Hands SCIP's solutions and bounds to the run as they come."""

    def __init__(self, run: Run, part: Part, program: Program, seed: int) -> None:
        self.run, self.part, self.program = run, part, program
        self.failures: list[BaseException] = []
        self.connectivity = Connectivity(part.instance, program, seed, self.failures)
        self.solutions_seen, self.is_live = 0, False

    def run_until(self, until: float) -> None:
        model = self.program.model
        priorities = {"enfopriority": _AFTER_ALL_OTHERS, "chckpriority": _AFTER_ALL_OTHERS, "sepapriority": 1}
        model.includeConshdlr(self.connectivity, "connected", "meets every separator", sepafreq=1, **priorities)
        model.addPyCons(model.createCons(self.connectivity, "connected"))
        model.includeEventhdlr(Watch(self._look, self.failures), "watch", "reports bounds and solutions")
        if until < math.inf:
            model.setParam("limits/time", max(until - self.run.seconds, 0))
        self.is_live = True
        try:
            model.optimizeNogil()
        finally:
            self.is_live = False  # Freeing the model fires events too, and its bound means nothing by then.
        if self.failures:
            raise self.failures[0]
        self._hand_in()

    def _look(self) -> None:
        if self.is_live and not self.failures and self.program.model.getStage() == SCIP_STAGE.SOLVING:
            self._hand_in()
            if self.run.should_stop:
                self.program.model.interruptSolve()

    def _hand_in(self) -> None:
        model = self.program.model
        if model.getNSolsFound() > self.solutions_seen:
            self.solutions_seen = model.getNSolsFound()
            self.part.offer(self.run, self.part.instance.pruned(self.connectivity.values(model.getBestSol()) > 0.5))
        self.part.prove(self.run, self.program.proven_bound())
