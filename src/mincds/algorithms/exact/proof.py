"""Runs SCIP on a component, and gives its solutions and bounds to the run."""

import math
from collections.abc import Callable
from typing import Any

from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE

from mincds.algorithms.exact.callbacks import BackboneCuts, LazyCuts, Watch
from mincds.algorithms.exact.presolve import Presolved, presolve
from mincds.algorithms.exact.program import new_model, new_program
from mincds.algorithms.instance import SPARSE_LINKS
from mincds.algorithms.model import Model

_PRESOLVE_SHARE = 0.1  # of the time; the first rounds of the LP rule out most
_GEOMETRIC_LINKS = 9  # per site: up to here, a geometric graph's model has a tree too
_OPTIONAL_LINKS = 100  # and with optional sites up to here. Beyond, its arcs take gigabytes and seldom bind.
# A small one of those is first tried without the tree, which often settles it sooner.
_MOST_SITES_FOR_TRIAL, _TRIAL_SHARE, _TRIAL = 130, 0.3, {"limits/nodes": 15_000}
# A brief attempt is limited by counts and not by the clock, so that it gives one result for a seed.
# Few pivots, nodes and rounds of cuts, and a branching rule that solves no LPs of its own.
BRIEF_LIMITS = {
    "lp/iterlim": 1500,
    "limits/totalnodes": 50,
    "separating/maxroundsroot": 15,
    "separating/maxrounds": 1,
    "branching/pscost/priority": 100_000,
}
_ON_PROGRESS = SCIP_EVENTTYPE.LPEVENT, SCIP_EVENTTYPE.NODESOLVED, SCIP_EVENTTYPE.DUALBOUNDIMPROVED
_BETWEEN_LPS = SCIP_EVENTTYPE.ROWADDEDLP, SCIP_EVENTTYPE.NODESOLVED
_AFTER_ALL_OTHERS = -5_000_000  # of SCIP's handlers, so that ours sees only 0/1 solutions that cover every client


def by_branch_and_cut(part: Model, seed: int, until: float, is_brief: bool) -> None:
    """Runs SCIP on one component. The arcs of a tree make its LP far stronger, but slower with every link."""
    if is_brief:
        return attempt(part, False, seed, until, BRIEF_LIMITS)
    run, instance = part.run, part.instance
    is_sparse = instance.links_per_site <= SPARSE_LINKS
    # Without the tree, optional sites have only weak cuts. With failures, separators ask for more than the tree does.
    most_links = _OPTIONAL_LINKS if not instance.serves_all else _GEOMETRIC_LINKS if instance.is_geometric else 0
    has_tree = is_sparse or instance.links_per_site <= most_links
    has_tree, presolved = has_tree and not run.problem.failures, _presolved(part, until)
    if has_tree and instance.serves_all and not is_sparse and instance.sites <= _MOST_SITES_FOR_TRIAL:
        attempt(part, False, seed, run.seconds + _TRIAL_SHARE * (until - run.seconds), _TRIAL, presolved)
    if not (part.is_settled or run.should_stop):
        attempt(part, has_tree, seed, until, None, presolved)
    return None


def _presolved(part: Model, until: float) -> Presolved:
    """What cannot beat one incumbent cannot beat a cheaper one, so this holds for later attempts too."""
    run, until = part.run, part.run.seconds + _PRESOLVE_SHARE * (until - part.run.seconds)
    return presolve(part.instance, part.incumbent, part.terminals, lambda: run.seconds < until and not run.should_stop)


def attempt(
    part: Model,
    has_tree: bool,
    seed: int,
    until: float,
    limits: dict[str, int] | None = None,
    presolved: Presolved | None = None,
) -> None:
    """One solve of SCIP, whose model lives no longer than this call."""
    part.offer(incumbent := part.incumbent)
    with new_model(part.instance.sites, seed) as model:
        model.setParams(limits or {})
        program = new_program(model, part, incumbent, presolved or _presolved(part, until), has_tree)
        fixed_cost = part.instance.cost_of(part.instance.fixed)
        solve = Solve(
            model,
            BackboneCuts(part, program, seed),
            part,
            lambda: part.prove(fixed_cost + program.objective.proven_bound(model)),
        )
        solve.run_until(until)


class Solve:
    """One solve of SCIP, which gives the run its solutions and calls `report_bound` as they come."""

    def __init__(self, model: Any, lazy_cuts: LazyCuts, part: Model, report_bound: Callable[[], None]) -> None:
        self.model, self.lazy_cuts, self.part, self.report_bound = model, lazy_cuts, part, report_bound
        self.run, self.failures, self.solutions_seen, self.is_live = part.run, lazy_cuts.failures, 0, False

    def run_until(self, until: float) -> None:
        """Solves until it is done or the run's clock shows that time."""
        model = self.model
        priorities = {"enfopriority": _AFTER_ALL_OTHERS, "chckpriority": _AFTER_ALL_OTHERS, "sepapriority": 1}
        model.includeConshdlr(self.lazy_cuts, "backbone", "is connected and meets its terms", sepafreq=1, **priorities)
        model.addPyCons(model.createCons(self.lazy_cuts, "backbone"))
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
        self._report()

    def _look(self) -> None:
        if self.is_live and not self.failures and self.model.getStage() == SCIP_STAGE.SOLVING:
            self._report()
            if self.run.should_stop:
                self.model.interruptSolve()

    def _limit_pivots(self) -> None:
        """SCIP holds each LP to the limit by itself. This holds all of them together to it."""
        model = self.model
        if model.getStage() == SCIP_STAGE.SOLVING and model.getNLPIterations() >= model.getParam("lp/iterlim"):
            model.interruptSolve()

    def _report(self) -> None:
        model = self.model
        if model.getNSolsFound() > self.solutions_seen:
            self.solutions_seen = model.getNSolsFound()
            self.part.offer(self.part.pruned(self.lazy_cuts.values(model.getBestSol())[: self.lazy_cuts.sites] > 0.5))
        self.report_bound()
