"""The one place that names the constraints, searches, bounds and proofs. The solver takes each list in its order."""

import pkgutil
from collections.abc import Callable
from typing import NamedTuple

from mincds.algorithms.bounds.tighten import TimeShare, by_constraints_lp, by_covering_lp, by_dual_ascent, by_tree_lp
from mincds.algorithms.budget.annealing import PrizeAnnealer
from mincds.algorithms.budget.bound import by_service_lp
from mincds.algorithms.budget.model import BudgetModel
from mincds.algorithms.budget.regrowth import BranchRegrower
from mincds.algorithms.constraints.constraint import Constraint
from mincds.algorithms.constraints.cover import Cover
from mincds.algorithms.constraints.failures import Failures
from mincds.algorithms.constraints.hops import Hops
from mincds.algorithms.model import Model
from mincds.algorithms.problem import Problem
from mincds.algorithms.search.annealer import Annealer
from mincds.algorithms.search.constrained import RuinAndRecreate
from mincds.algorithms.search.focus import FocusedSearch
from mincds.algorithms.search.levels import LevelAnnealer
from mincds.algorithms.search.regrowth import Regrower
from mincds.algorithms.search.restarts import Restarter
from mincds.algorithms.search.searcher import Searcher
from mincds.algorithms.search.swap_annealer import SwapAnnealer
from mincds.kernels.clock import clock

CONSTRAINTS: list[type[Constraint]] = [Cover, Hops, Failures]


class Plugins(NamedTuple):
    """What works on one kind of model. Proofs are named as 'module.function', since SCIP is slow to import."""

    searches: list[type[Searcher]]
    bounds: list[Callable[[Model, TimeShare], None]]
    quick_proofs: list[str]  # They give up early where they would be slow, so they are always worth a try.
    proofs: list[str]


FOR_COST = Plugins(
    [Regrower, Annealer, Restarter, FocusedSearch, LevelAnnealer, SwapAnnealer, RuinAndRecreate],
    [by_dual_ascent, by_covering_lp, by_tree_lp, by_constraints_lp],
    ["exact.enumeration.by_enumeration"],
    ["exact.proof.by_branch_and_cut"],
)
FOR_SERVICE = Plugins([PrizeAnnealer, BranchRegrower], [by_service_lp], [], ["budget.proof.by_branch_and_cut"])


def suited_to(model: Model) -> Plugins:
    """The plug-ins for the model's objective."""
    return FOR_SERVICE if isinstance(model, BudgetModel) else FOR_COST


def proof_named(name: str) -> Callable[[Model, int, float, bool], None]:
    """Imports a proof. It is given one component, a seed, the time to end at, and whether it must be brief."""
    with clock.stopped():
        return pkgutil.resolve_name(f"mincds.algorithms.{name}")


def constraints_of(problem: Problem) -> tuple[type[Constraint], ...]:
    """Those that apply. Any of them brings `Cover` along, which then keeps every node in need beside a relay."""
    asked = [kind for kind in CONSTRAINTS if kind.applies_to(problem)]
    return tuple(dict.fromkeys([Cover, *asked])) if asked else ()
