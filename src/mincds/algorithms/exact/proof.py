"""Runs SCIP on the components that are still open, and hands its solutions and bounds to the run."""

import math

import numpy as np

from mincds.algorithms.exact.callbacks import Connectivity, Watch
from mincds.algorithms.exact.model import new_program
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.run import Run
from mincds.algorithms.structure import is_geometric, is_sparse

_GEOMETRIC_LINKS = 9  # per site: up to here, a geometric graph's model has a tree too
# A small one of those is first tried without the tree, which often settles it sooner.
_MOST_SITES_FOR_TRIAL, _TRIAL_SHARE, _TRIAL_NODES = 130, 0.3, 15_000
_AFTER_ALL_OTHERS = -5_000_000  # of SCIP's handlers, so that ours sees only 0/1 solutions that cover every client


def prove_components(run: Run, reduction: Reduction, seed: int, until: float) -> None:
    instance = reduction.instance
    sizes = np.bincount(instance.component, minlength=run.problem.components) * ~run.is_settled
    sites_left = sizes.sum()
    for component in np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :].tolist():
        if not run.should_stop and run.seconds < until:
            # Small components are usually proven at once, so each may take more than its share.
            share = math.sqrt(sizes[component] / sites_left)
            _prove(run, reduction, component, seed, run.seconds + share * (until - run.seconds))
            sites_left -= sizes[component]


def _prove(run: Run, reduction: Reduction, component: int, seed: int, until: float) -> None:
    """The tree's arcs make the LP far stronger in a sparse or geometric graph, but slower with every link."""
    instance = reduction.instance.part(np.flatnonzero(reduction.instance.component == component))
    links = len(instance.links.items) / instance.sites
    has_tree = is_sparse(instance) or (links <= _GEOMETRIC_LINKS and is_geometric(instance))
    if has_tree and not is_sparse(instance) and instance.sites <= _MOST_SITES_FOR_TRIAL:
        trial_ends = run.seconds + _TRIAL_SHARE * (until - run.seconds)
        _Proof(run, reduction, component, False, seed).attempt(trial_ends, _TRIAL_NODES)
    if not (run.is_settled[component] or run.should_stop):
        _Proof(run, reduction, component, has_tree, seed).attempt(until)


class _Proof:
    """One solve of SCIP, which hands its solutions and bounds to the run as they come."""

    def __init__(self, run: Run, reduction: Reduction, component: int, has_tree: bool, seed: int) -> None:
        assert run.best is not None
        self.run, self.reduction, self.component = run, reduction, component
        self.sites = np.flatnonzero(reduction.instance.component == component)
        self.instance, self.chosen = reduction.instance.part(self.sites), reduction.projected(run.best)
        self.program = new_program(self.instance, self.chosen[self.sites], has_tree, seed, run.poll)
        self.failures: list[BaseException] = []
        self.connectivity = Connectivity(self.instance, self.program, seed, self.failures)
        self.solutions_seen = 0

    def attempt(self, until: float, most_nodes: int = -1) -> None:
        model = self.program.model
        model.setParam("limits/nodes", most_nodes)
        priorities = {"enfopriority": _AFTER_ALL_OTHERS, "chckpriority": _AFTER_ALL_OTHERS, "sepapriority": 1}
        model.includeConshdlr(self.connectivity, "connected", "meets every separator", sepafreq=1, **priorities)
        model.addPyCons(model.createCons(self.connectivity, "connected"))
        model.includeEventhdlr(Watch(self._look, self.failures), "watch", "reports bounds and solutions")
        if until < math.inf:
            model.setParam("limits/time", max(until - self.run.seconds, 0))
        model.optimizeNogil()
        if self.failures:
            raise self.failures[0]
        self._hand_in_solution()
        self._prove(math.inf if model.getStatus() in ("optimal", "infeasible") else self.program.proven_bound())

    def _look(self) -> None:
        if self.failures:
            return
        self._hand_in_solution()
        self._prove(self.program.proven_bound())
        if self.run.should_stop:
            self.program.model.interruptSolve()

    def _hand_in_solution(self) -> None:
        model = self.program.model
        if model.getNSolsFound() > self.solutions_seen:
            self.solutions_seen = model.getNSolsFound()
            solution = self.instance.pruned(self.connectivity.values(model.getBestSol()) > 0.5)
            if self.instance.cost_of(solution) < self.instance.cost_of(self.chosen[self.sites]):
                self.chosen[self.sites] = solution
                self.run.offer(self.reduction.expanded(self.chosen))

    def _prove(self, bound: float) -> None:
        bound = min(bound, self.instance.cost_of(self.chosen[self.sites]))
        if bound > self.run.bounds[self.component]:
            self.run.prove(np.where(np.arange(len(self.run.bounds)) == self.component, bound, 0))
