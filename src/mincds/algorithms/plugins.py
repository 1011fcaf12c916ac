"""The one place that names the constraints, searches and bounds. The solver takes each list in its order."""

from collections.abc import Callable

from mincds.algorithms.bounds.tighten import TimeShare, by_constraints_lp, by_covering_lp, by_dual_ascent, by_tree_lp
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

CONSTRAINTS: list[type[Constraint]] = [Cover, Hops, Failures]
SEARCHES: list[type[Searcher]] = [
    Regrower,
    Annealer,
    Restarter,
    FocusedSearch,
    LevelAnnealer,
    SwapAnnealer,
    RuinAndRecreate,
]
BOUNDS: list[Callable[[Model, TimeShare], None]] = [by_dual_ascent, by_covering_lp, by_tree_lp, by_constraints_lp]


def constraints_of(problem: Problem) -> tuple[type[Constraint], ...]:
    """Those that apply. Any of them brings `Cover` along, which then keeps every node in need beside a relay."""
    asked = [kind for kind in CONSTRAINTS if kind.applies_to(problem)]
    return tuple(dict.fromkeys([Cover, *asked])) if asked else ()
