"""The hop limit to the wire as rows of SCIP's model. If they are too many, the lazy rows do without them."""

from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np
from pyscipopt import quicksum

from mincds.algorithms.terms.demands import Demands
from mincds.model.graph import Array

_MOST_ENTRIES = 400_000  # A larger model would take longer to solve once than it could ever save.


def add_levels(model: Any, chosen: list[Any], demands: Demands, is_usable: Array, poll: Callable[[], None]) -> None:
    """A variable says that a site relays at exactly k hops. Then a neighbour does so at k - 1."""
    assert demands.hops is not None
    problem, limit, least = demands.problem, demands.hops.limit, demands.hops.least_hops
    vertices = demands.reduction.vertices[is_usable]
    if (np.maximum(limit - least, 0) * np.diff(problem.graph.starts))[vertices].sum() > _MOST_ENTRIES:
        return
    neighbours = [row.tolist() for row in np.split(problem.graph.items, problem.graph.starts[1:-1])]
    at: list[dict[int, Any]] = [{} for _ in neighbours]
    for vertex, variable in zip(vertices.tolist(), compress(chosen, is_usable), strict=True):
        if least[vertex] == 1:
            at[vertex] = {1: variable}
        elif 1 < least[vertex] < limit:
            # A relay at the limit or beyond serves nobody. It is of use only if required, or for redundancy.
            needs_level = not (problem.is_redundant or problem.required[vertex])
            at[vertex] = {
                level: model.addVar(ub=1, vtype="B" if needs_level else "C") for level in range(least[vertex], limit)
            }
            levels = quicksum(at[vertex].values())
            model.addCons(levels == variable if needs_level else levels <= variable)
    for vertex in np.flatnonzero(least > 1).tolist():
        poll()
        for level, variable in at[vertex].items():
            model.addCons(variable <= quicksum(at[other].get(level - 1, 0) for other in neighbours[vertex]))
        if problem.needs[vertex]:
            model.addCons(quicksum(variable for other in neighbours[vertex] for variable in at[other].values()) >= 1)
