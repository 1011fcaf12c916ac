"""Runs SCIP on the components that are still open, and hands its solutions and bounds to the run."""

import math

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE

from mincds.algorithms.exact.callbacks import LazyRows, Watch
from mincds.algorithms.exact.model import Program, new_model, new_program
from mincds.algorithms.exact.part import Part
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.run import Run
from mincds.algorithms.structure import is_geometric, is_sparse

_GEOMETRIC_LINKS = 9  # per site: up to here, a geometric graph's model has a tree too
# A small one of those is first tried without the tree, which often settles it sooner.
_MOST_SITES_FOR_TRIAL, _TRIAL_SHARE, _TRIAL = 130, 0.3, {"limits/nodes": 15_000}
# Few pivots, nodes and rounds of cuts, and a branching rule that solves no LPs of its own.
_BRIEFLY = {
    "lp/iterlim": 1500,
    "limits/totalnodes": 50,
    "separating/maxroundsroot": 15,
    "separating/maxrounds": 1,
    "branching/pscost/priority": 100_000,
}
_ON_PROGRESS = SCIP_EVENTTYPE.LPEVENT, SCIP_EVENTTYPE.NODESOLVED, SCIP_EVENTTYPE.DUALBOUNDIMPROVED
_BETWEEN_LPS = SCIP_EVENTTYPE.ROWADDEDLP, SCIP_EVENTTYPE.NODESOLVED
_AFTER_ALL_OTHERS = -5_000_000  # of SCIP's handlers, so that ours sees only 0/1 solutions that cover every client


def prove_components(run: Run, reduction: Reduction, seed: int, until: float, briefly: bool = False) -> None:
    """A brief attempt is limited by counts and not by the clock, so it gives one result for a seed."""
    instance = reduction.instance
    sizes = np.bincount(instance.component, minlength=run.problem.components) * ~run.is_settled
    sites_left, terminals = sizes.sum(), reduction.terminals(run.problem)
    for component in np.argsort(sizes, kind="stable")[np.count_nonzero(sizes == 0) :].tolist():
        if not run.should_stop and run.seconds < until and not run.is_settled[component]:
            # Small components are usually proven at once, so each may take more than its share.
            share = math.sqrt(sizes[component] / sites_left)
            part = Part(run, reduction, component, terminals)
            if briefly:
                attempt(run, part, False, seed, until, _BRIEFLY)
            else:
                _prove(run, part, seed, run.seconds + share * (until - run.seconds))
            sites_left -= sizes[component]


def _prove(run: Run, part: Part, seed: int, until: float) -> None:
    """The tree's arcs make the LP far stronger in a sparse or geometric graph, but slower with every link."""
    instance = part.instance
    links = len(instance.links.items) / instance.sites
    # The levels of a hop limit are a tree of their own, and both together make a geometric graph's LP too slow.
    has_tree = is_sparse(instance) or (
        links <= _GEOMETRIC_LINKS and is_geometric(instance) and not run.problem.limits_hops_to_wire
    )
    # Without the tree, optional sites have only weak rows. With failures, separators ask for more than the tree does.
    has_tree = (has_tree or not instance.serves_all) and not run.problem.failures
    if has_tree and instance.serves_all and not is_sparse(instance) and instance.sites <= _MOST_SITES_FOR_TRIAL:
        attempt(run, part, False, seed, run.seconds + _TRIAL_SHARE * (until - run.seconds), _TRIAL)
    if not (run.is_settled[part.component] or run.should_stop):
        attempt(run, part, has_tree, seed, until)


def attempt(
    run: Run, part: Part, has_tree: bool, seed: int, until: float, limits: dict[str, int] | None = None
) -> None:
    """One solve of SCIP, whose model lives no longer than this call."""
    incumbent = part.incumbent(run)
    part.offer(run, incumbent)
    with new_model(part.instance.sites, seed) as model:
        model.setParams(limits or {})
        program = new_program(model, part, incumbent, part.head_start(run, until), has_tree, run.poll)
        _Solve(run, part, program, seed).run_until(until)


class _Solve:
    """Hands SCIP's solutions and bounds to the run as they come."""

    def __init__(self, run: Run, part: Part, program: Program, seed: int) -> None:
        self.run, self.part, self.program = run, part, program
        self.failures: list[BaseException] = []
        self.lazy_rows = LazyRows(part, program, seed, self.failures)
        self.solutions_seen, self.is_live = 0, False

    def run_until(self, until: float) -> None:
        model = self.program.model
        priorities = {"enfopriority": _AFTER_ALL_OTHERS, "chckpriority": _AFTER_ALL_OTHERS, "sepapriority": 1}
        model.includeConshdlr(self.lazy_rows, "backbone", "is connected and meets its terms", sepafreq=1, **priorities)
        model.addPyCons(model.createCons(self.lazy_rows, "backbone"))
        if model.getParam("lp/iterlim") >= 0:
            model.includeEventhdlr(Watch(_BETWEEN_LPS, self._limit_pivots, self.failures), "pivots", "limits pivots")
        model.includeEventhdlr(Watch(_ON_PROGRESS, self._look, self.failures), "watch", "reports bounds and solutions")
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

    def _limit_pivots(self) -> None:
        """SCIP holds each LP to the limit by itself. This holds all of them together to it."""
        model = self.program.model
        if model.getStage() == SCIP_STAGE.SOLVING and model.getNLPIterations() >= model.getParam("lp/iterlim"):
            model.interruptSolve()

    def _hand_in(self) -> None:
        model = self.program.model
        if model.getNSolsFound() > self.solutions_seen:
            self.solutions_seen = model.getNSolsFound()
            self.part.offer(self.run, self.part.pruned(self.lazy_rows.values(model.getBestSol()) > 0.5))
        self.part.prove(self.run, self.program.proven_bound())
