"""SCIP under a budget: first the most service, and then the least cost for it."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_STAGE, quicksum

from mincds.algorithms.bounds.cuts import Cut, Cuts
from mincds.algorithms.budget.cuts import separator_cuts, violated_cuts
from mincds.algorithms.budget.formulation import formulation
from mincds.algorithms.budget.model import BudgetModel
from mincds.algorithms.exact.callbacks import LazyCuts
from mincds.algorithms.exact.program import Objective, add_cuts, new_model
from mincds.algorithms.exact.proof import BRIEF_LIMITS, Solve
from mincds.algorithms.model import Model
from mincds.algorithms.problem import meets
from mincds.model.graph import Array

_THRESHOLDS = (1e-6, 0.2, 0.5)  # above which fractional sites count as connected
_SHORT_SECONDS = 3
_MOST_LINKS_FOR_CUTS = 100  # per site; beyond, fractional cuts are dear to look for, and seldom found
_MOST_LINKS_FOR_TREE = 12  # per site; in a denser graph the arcs slow the LP more than they help


def by_branch_and_cut(model: Model, seed: int, until: float, is_brief: bool) -> None:
    """Proves the service, and then the cost."""
    assert isinstance(model, BudgetModel)
    run = model.run
    if not run.is_proven:
        _solve(model, seed, until, is_brief, for_cost=False)
    if run.is_proven and not run.is_finished and run.seconds < until:
        _solve(model, seed, until, is_brief, for_cost=True)


def _solve(model: BudgetModel, seed: int, until: float, is_brief: bool, for_cost: bool) -> None:
    run, instance, sites, total = model.run, model.instance, model.instance.sites, model.demand.sum()
    _, matrix, most, least = formulation(model, instance.links_per_site <= _MOST_LINKS_FOR_TREE)
    columns, met = sites + len(model.demand), run.served - model.sure
    with new_model(sites, seed) as scip:
        scip.setParams(BRIEF_LIMITS if is_brief else {})
        if until - run.seconds < _SHORT_SECONDS and instance.links_per_site > _MOST_LINKS_FOR_TREE:
            _hurry(scip)
        variables = [
            scip.addVar(vtype="B" if place < sites else "C", lb=low, ub=1) for place, low in enumerate(least.tolist())
        ]
        scale = np.append(1 / (most[0] or instance.cost.max() or 1), np.ones(len(most) - 1))
        add_cuts(scip, variables, Cuts((-matrix * scale[:, None]).tocsr(), -most * scale).each(), run.poll)
        if for_cost:
            objective = Objective(instance.open_cost, float(instance.open_cost[model.incumbent].sum()))
            terms, unit = zip(instance.open_cost.tolist(), variables, strict=False), model.demand.min(initial=np.inf)
            shares = zip((model.demand / unit).tolist(), variables[sites:], strict=False)
            scip.addCons(quicksum(share * one for share, one in shares) >= met / unit * (1 - 1e-9))
        else:  # The demand that is not met is to be least.
            objective = Objective(model.demand, total - met)
            terms = zip(model.demand.tolist(), (1 - one for one in variables[sites:columns]), strict=True)
        scip.setObjective(quicksum(value / objective.unit * one for value, one in terms))
        objective.ask_for_less(scip)
        handler = _LazyCuts(model, variables[:columns])

        def report() -> None:
            bound = objective.proven_bound(scip)
            if not for_cost:
                run.limit_service(model.sure + total - bound)
            elif scip.getStage() == SCIP_STAGE.SOLVED and meets(instance.open_cost[model.incumbent].sum(), bound):
                run.is_cheapest = True

        Solve(scip, handler, model, report).run_until(until)


def _hurry(scip: Any) -> None:
    """In a dense graph the LP is nearly whole and rounds to connected sets, so in a short time branching pays best."""
    scip.setHeuristics(SCIP_PARAMSETTING.FAST)
    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    scip.setParam("branching/pscost/priority", 100_000)


class _LazyCuts(LazyCuts):
    def __init__(self, model: BudgetModel, variables: list[Any]) -> None:
        super().__init__(variables, model.instance.sites)
        self.budget_model = model

    def violated_cuts(self, values: Array) -> list[Cut]:
        return violated_cuts(self.budget_model, values)

    def fractional_cuts(self) -> list[Cut]:
        if self.budget_model.instance.links_per_site > _MOST_LINKS_FOR_CUTS:
            return []
        values = self.values(None)
        return next(filter(None, (list(separator_cuts(self.budget_model, values, one)) for one in _THRESHOLDS)), [])
