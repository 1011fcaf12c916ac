"""`exact`: the search of `auto` for an incumbent, then SCIP on each component that is still open."""

import math

import numpy as np

from mincds.algorithms.auto import Effort, first_steps, is_settled, search
from mincds.algorithms.exact.callbacks import Connectivity, Watch
from mincds.algorithms.exact.model import new_program
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.run import Run
from mincds.algorithms.search.pace import sweep_seconds
from mincds.algorithms.structure import is_geometric
from mincds.graph import Array

_SEARCH_SHARE = 0.15  # of the time limit
_SEARCH_SECONDS, _MOST_SWEEPS = 20.0, 20_000
_BUILDING_SECONDS_PER_ITEM = 2e-5  # With less time than building the model takes, the search gets it all.
_SPARSE_LINKS, _GEOMETRIC_LINKS = 4.6, 9  # per site: up to here the model has a tree
# Between the two, a small instance is first tried without the tree, which often settles it sooner.
_MOST_SITES_FOR_TRIAL, _TRIAL_SHARE, _TRIAL_NODES = 130, 0.3, 15_000
_AFTER_INTEGRALITY = -1_000_000  # Integrality has priority 0, and linear constraints come before this too.


def solve_exactly(run: Run, effort: Effort, earlier: Array | None) -> None:
    reduction = first_steps(run, earlier)
    if reduction is None:
        return
    instance = reduction.instance
    if run.seconds_left < _BUILDING_SECONDS_PER_ITEM * instance.volume:
        search(run, reduction, effort, run.time_limit)
        return
    seconds = min(_SEARCH_SHARE * run.seconds_left, _SEARCH_SECONDS)
    sweeps = min(int(seconds / sweep_seconds(instance)), _MOST_SWEEPS)
    iterations = sweeps * instance.sites if effort.iterations is None else effort.iterations
    search(run, reduction, effort._replace(iterations=iterations), run.seconds + 3 * _SEARCH_SHARE * run.seconds_left)
    run.planned_iterations = None
    sizes = np.bincount(instance.component, minlength=run.problem.components) * ~is_settled(run)
    sites_left = sizes.sum()
    for component in np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :].tolist():
        if not run.should_stop:
            # Small components are usually proven at once, so each may take more than its share.
            share = math.sqrt(sizes[component] / sites_left)
            _prove(run, reduction, component, effort.seed, run.seconds + share * run.seconds_left)
            sites_left -= sizes[component]


def _prove(run: Run, reduction: Reduction, component: int, seed: int, until: float) -> None:
    """The tree's arcs make the LP far stronger in a sparse or geometric graph, but slower with every link."""
    instance = reduction.instance.part(np.flatnonzero(reduction.instance.component == component))
    links = len(instance.links.items) / instance.sites
    has_tree = links <= _SPARSE_LINKS or (links <= _GEOMETRIC_LINKS and is_geometric(instance))
    if has_tree and links > _SPARSE_LINKS and instance.sites <= _MOST_SITES_FOR_TRIAL:
        trial_ends = run.seconds + _TRIAL_SHARE * (until - run.seconds)
        _Proof(run, reduction, component, False, seed).attempt(trial_ends, _TRIAL_NODES)
    if not (is_settled(run)[component] or run.should_stop):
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
        priorities = {"enfopriority": _AFTER_INTEGRALITY, "chckpriority": _AFTER_INTEGRALITY - 1, "sepapriority": 1}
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
