"""What the tree's LP hands to SCIP: the sites and arcs that no cheaper solution has, and the cuts that matter."""

from collections.abc import Callable
from typing import NamedTuple

from mincds.algorithms.bounds.ascent import Ascent
from mincds.algorithms.bounds.tree.relaxation import TreeRelaxation
from mincds.algorithms.model import Model
from mincds.algorithms.precision import grain_of
from mincds.kernels.lists import Lists, concatenated
from mincds.model.graph import Array

_ASCENT_PASSES = 300
_ASCENT_ENTRIES_PER_ITEM = 5
_MARGIN = 1e-9  # of the incumbent's cost, for rounding


class Presolved(NamedTuple):
    """What SCIP need not consider, and its first cuts. Arcs are numbered as `CutFinder` numbers them."""

    is_useless: Array  # by site
    is_useless_arc: Array
    sets: Lists  # The tree leaves each of them.


def presolve(part: Model, may_go_on: Callable[[], bool]) -> Presolved:
    """Solves the tree's LP roughly, to rule out sites and arcs and to find the first cuts."""
    instance = part.instance
    incumbent = part.incumbent
    knobs = part.parameters.branch_and_cut
    relaxation = TreeRelaxation(instance, incumbent, part.terminals, part.parameters.tree_lp)
    cost = instance.open_cost
    for number in range(knobs.presolve_rounds):
        if not may_go_on():
            break
        if number >= knobs.rounds_before_islands and number % knobs.islands_every == 0:
            relaxation.add_cuts()
        relaxation.improve(may_go_on)
    to_beat = float(cost[incumbent].sum())
    room = to_beat * (1 + _MARGIN) - grain_of(cost).divisor - relaxation.total()
    by_site, by_arc = relaxation.surcharges()
    ascent = Ascent(instance, _ASCENT_ENTRIES_PER_ITEM * instance.volume, part.parameters.ascents)
    while ascent.advance(_ASCENT_PASSES * instance.volume) and may_go_on():
        pass
    sets = concatenated(relaxation.priced_terminals(), ascent.sets())
    return Presolved((by_site > room) & ~instance.fixed, by_arc > room, sets)
