"""The integer program for one connected instance, before its lazy constraints."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, quicksum

from mincds.algorithms.bounds.rows import first_rows
from mincds.algorithms.instance import Instance
from mincds.algorithms.lists import row_lengths, row_of_each_item
from mincds.graph import Array

_LARGEST_WHOLE_OBJECTIVE = 1e6  # Beyond this, SCIP's tolerances are too coarse to tell whole numbers apart.
_SCALED_OBJECTIVE = 1e4
_RELATIVE_GAP = 1e-9
_BOUND_TOLERANCE = 1e-7
_MOST_LINKS_FOR_ARCS = 5  # per site. In denser graphs the arcs slow the LP more than they raise its bound.

# SCIP cannot see the lazy constraints, so nothing may be concluded from their absence.
_SOUNDNESS = {
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": False,
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/donotmultaggr": True,
}
_HOUSEKEEPING = {
    "misc/catchctrlc": False,
    "timing/clocktype": 2,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
}


@dataclass(frozen=True)
class Program:
    """Asks for a solution cheaper than the incumbent; if there is none, the incumbent is optimal."""

    model: Any
    chosen: list[Any]  # a binary variable for each site
    fixed_cost: float
    unit: float  # the cost of one unit of the objective
    incumbent_cost: float

    def proven_bound(self) -> float:
        """SCIP's bound holds for the solutions cheaper than the incumbent."""
        dual = self.model.getDualbound()
        return min(
            self.fixed_cost + self.unit * max(dual - _BOUND_TOLERANCE * max(1, abs(dual)), 0), self.incumbent_cost
        )


def new_program(instance: Instance, incumbent: Array, seed: int, poll: Callable[[], None]) -> Program:
    cost = np.where(instance.fixed, 0, instance.cost)
    to_beat = float(cost[incumbent].sum())
    is_whole = bool(np.all(cost == np.floor(cost))) and to_beat <= _LARGEST_WHOLE_OBJECTIVE
    unit = 1.0 if is_whole else to_beat / _SCALED_OBJECTIVE
    model = _new_model(seed)
    # A site dearer than the whole incumbent is of no use, and its cost would only upset the arithmetic.
    chosen = [
        model.addVar(vtype="B", lb=int(is_fixed), ub=int(price <= to_beat), obj=min(price, to_beat) / unit)
        for price, is_fixed in zip(cost.tolist(), instance.fixed.tolist(), strict=True)
    ]
    rows = first_rows(instance)
    for sites in np.split(rows.indices, rows.indptr[1:-1]) if rows.shape[0] else ():
        poll()
        model.addCons(quicksum(chosen[site] for site in sites.tolist()) >= 1)
    if len(instance.links.items) <= _MOST_LINKS_FOR_ARCS * instance.sites:
        _add_tree(model, chosen, instance, poll)
    if is_whole:
        model.setObjIntegral()
    model.setObjlimit(to_beat - 0.5 if is_whole else _SCALED_OBJECTIVE * (1 - _RELATIVE_GAP))
    return Program(model, chosen, instance.cost_of(instance.fixed), unit, instance.cost_of(incumbent))


def _new_model(seed: int) -> Any:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setHeuristics(SCIP_PARAMSETTING.OFF)  # They know nothing of connectivity, and the incumbent is good.
    model.setParams(_SOUNDNESS | _HOUSEKEEPING | {"randomization/randomseedshift": seed % 2**30})
    return model


def _add_tree(model: Any, chosen: list[Any], instance: Instance, poll: Callable[[], None]) -> None:
    """Each chosen site but a root has one arc in, and a link serves one way and only between chosen sites."""
    arcs_into: list[list[Any]] = [[] for _ in chosen]
    for site, linked in zip(row_of_each_item(instance.links).tolist(), instance.links.items.tolist(), strict=True):
        if site < linked:
            poll()
            out, back = model.addVar(ub=1), model.addVar(ub=1)
            arcs_into[linked].append(out)
            arcs_into[site].append(back)
            for end in (site, linked):
                model.addCons(out + back <= chosen[end])
    roots = {site: model.addVar(ub=1) for site in _possible_roots(instance)}
    model.addCons(quicksum(roots.values()) == 1)
    for site, arcs in enumerate(arcs_into):
        model.addCons(quicksum(arcs) + roots.get(site, 0) == chosen[site])


def _possible_roots(instance: Instance) -> list[int]:
    """Sites of which every solution holds one."""
    if instance.fixed.any():
        return [int(np.argmax(instance.fixed * (row_lengths(instance.links) + 1)))]
    client = np.argmin(row_lengths(instance.coverers))
    return instance.coverers.items[instance.coverers.starts[client] : instance.coverers.starts[client + 1]].tolist()
