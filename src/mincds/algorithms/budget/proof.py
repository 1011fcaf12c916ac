"""SCIP under a budget: first the most service, and then the least cost for it."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from mincds.algorithms.bounds.cuts import Cut, Cuts, not_all_of
from mincds.algorithms.budget.cuts import separator_cuts, served_clients, served_vertices, violated_cuts
from mincds.algorithms.budget.formulation import formulation
from mincds.algorithms.exact.callbacks import LazyCuts
from mincds.algorithms.exact.program import add_cuts, new_model
from mincds.algorithms.exact.proof import BRIEF_LIMITS
from mincds.algorithms.exact.solve import Solve, until_settled
from mincds.algorithms.exact.target import Target
from mincds.algorithms.model import Model
from mincds.model.graph import Array, SiteMask
from mincds.model.sums import exact_sum

_THRESHOLDS = (1e-6, 0.2, 0.5)  # above which fractional sites count as connected
_SHORT_SECONDS = 3
_SERVICE_SLACK = 1e-5  # SCIP may drop the tiniest demands from a row. What it then finds is compared exactly.
_MOST_LINKS_FOR_CUTS = 100  # per site; beyond, fractional cuts are dear to look for, and seldom found


def by_branch_and_cut(model: Model, seed: int, until: float, is_brief: bool) -> None:
    """Proves the service, and then the cost."""
    run = model.run
    proof = _Proof(model, seed, until, is_brief)
    if not run.is_proven:
        until_settled(model, proof.for_service, lambda: run.is_proven)
    if run.is_proven and not run.is_finished and run.seconds < until:
        until_settled(model, proof.for_cost, lambda: run.is_cheapest)


@dataclass
class _Proof:
    """The two questions for SCIP. Each returns whether SCIP came to its end."""

    model: Model
    seed: int
    until: float
    is_brief: bool

    def for_service(self, takes_ties: bool) -> bool:
        """Asks for a solution that serves more."""
        model = self.model
        target = Target(-model.demand, -self._best_met, takes_ties)
        with self._program() as (scip, sites, clients):
            scip.setObjective(_weighted_sum(target.coefficients, clients))

            def report() -> None:
                model.prove(model.fixed_value[0] + target.proven_bound(scip))
                if target.is_unbeaten(scip):
                    model.run.settle(0)

            return self._solve(scip, target, sites + clients, self._must_serve_another, report)

    def for_cost(self, takes_ties: bool) -> bool:
        """Asks for a solution that serves as much for less."""
        model = self.model
        cost = model.instance.open_cost
        met = self._best_met
        target = Target(cost, float(cost[model.incumbent].sum()), takes_ties)
        with self._program() as (scip, sites, clients):
            scip.setObjective(_weighted_sum(target.coefficients, sites))
            if met > 0:
                scip.addCons(_weighted_sum(np.minimum(model.demand / met, 1), clients) >= 1 - _SERVICE_SLACK)

            def report() -> None:
                is_met = model.run.problem.grain.meets(cost[model.incumbent].sum(), target.proven_bound(scip))
                model.run.is_cheapest |= bool(is_met) or target.is_unbeaten(scip)

            return self._solve(scip, target, sites + clients, self._must_cost_less, report)

    @property
    def _best_met(self) -> float:
        """The demand of the clients that the run's best backbone serves."""
        best = self.model.run.solution
        assert best is not None and best.served is not None
        return exact_sum(self.model.demand[best.served[self.model.clients]])

    def _must_serve_another(self, values: Array) -> Cut:
        _offer(self.model, values)
        return Cut(self.model.instance.sites + np.flatnonzero(~served_clients(self.model, values)))

    def _must_cost_less(self, values: Array) -> Cut:
        model = self.model
        if exact_sum(model.demand[served_clients(model, values)]) < self._best_met:  # within SCIP's tolerance
            return self._must_serve_another(values)
        return not_all_of(_offer(model, values) & (model.instance.open_cost > 0))

    @contextlib.contextmanager
    def _program(self) -> Iterator[tuple[Any, list[Any], list[Any]]]:
        """SCIP's model without an objective, and its variables for the sites and the clients."""
        instance = self.model.instance
        run = self.model.run
        is_sparse = instance.links_per_site <= run.parameters.branch_and_cut.budget_links
        _, matrix, most, least = formulation(self.model, is_sparse)
        with new_model(instance.sites, self.seed) as scip:
            scip.setParams(BRIEF_LIMITS if self.is_brief else {})
            if self.until - run.seconds < _SHORT_SECONDS and not is_sparse:
                _hurry(scip)
            is_affordable = instance.open_cost <= self.model.room
            bounds = zip(instance.fixed.tolist(), is_affordable.tolist(), strict=True)
            sites = [scip.addVar(vtype="B", lb=int(low), ub=int(high)) for low, high in bounds]
            # A constraint may let one of two clients be served, but not half of each.
            kind = "B" if run.problem.is_constrained else "C"
            others = [scip.addVar(vtype=kind, ub=1) for _ in self.model.clients]
            others += [scip.addVar(ub=1) for _ in range(len(least) - instance.sites - len(others))]
            if self.model.room > 0:
                shares = np.where(is_affordable, instance.open_cost, 0) / self.model.room
                scip.addCons(_weighted_sum(shares, sites) <= 1)
            add_cuts(scip, sites + others, Cuts(-matrix[1:], -most[1:]).each(), run.poll)
            yield scip, sites, others[: len(self.model.demand)]

    def _solve(
        self,
        scip: Any,
        target: Target,
        variables: list[Any],
        outdo: Callable[[Array], Cut],
        report: Callable[[], None],
    ) -> bool:
        target.ask_for_less(scip)
        cuts = _LazyCuts(self.model, variables)
        cuts.outdo = outdo if target.takes_ties else None
        return Solve(scip, cuts, self.model, report).run_until(self.until)


def _offer(model: Model, values: Array) -> SiteMask:
    """Gives the run the solution in SCIP's values, and returns its sites."""
    solution = model.pruned(values[: model.instance.sites] > 0.5)
    model.run.offer(model.reduction.expanded(solution), served_vertices(model, served_clients(model, values)))
    return solution


def _weighted_sum(weights: Array, variables: list[Any]) -> Any:
    return quicksum(weight * variable for weight, variable in zip(weights.tolist(), variables, strict=True))


def _hurry(scip: Any) -> None:
    """In a dense graph the LP is nearly whole and rounds to connected sets, so in a short time branching pays best."""
    scip.setHeuristics(SCIP_PARAMSETTING.FAST)
    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    scip.setParam("branching/pscost/priority", 100_000)


class _LazyCuts(LazyCuts):
    def offer(self, values: Array) -> None:
        _offer(self.part, values)

    def violated_cuts(self, values: Array) -> list[Cut]:
        return violated_cuts(self.part, values)

    def fractional_cuts(self) -> list[Cut]:
        if self.part.instance.links_per_site > _MOST_LINKS_FOR_CUTS:
            return []
        values = self.values(None)
        return next(filter(None, (list(separator_cuts(self.part, values, one)) for one in _THRESHOLDS)), [])
