"""The hop limit to the wire as rows of SCIP's model. They only raise the bound; the lazy rows make it exact."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pyscipopt import quicksum

from mincds.algorithms.terms.demands import Demands

_MOST_ENTRIES = 400_000  # A larger model would take longer to solve once than it could ever save.


def add_levels(model: Any, chosen: list[Any], demands: Demands, poll: Callable[[], None]) -> None:
    """A variable says that a site relays at exactly k hops. Then a neighbour does so at k - 1."""
    assert demands.hops is not None
    problem, limit, least = demands.problem, demands.hops.limit, demands.hops.least_hops
    if (np.maximum(limit - least, 0) * np.diff(problem.graph.starts)).sum() > _MOST_ENTRIES:
        return
    neighbours = [row.tolist() for row in np.split(problem.graph.items, problem.graph.starts[1:-1])]
    at: list[dict[int, Any]] = [{} for _ in neighbours]
    for vertex, variable in zip(demands.reduction.vertices.tolist(), chosen, strict=True):
        if least[vertex] == 1:
            at[vertex] = {1: variable}
        elif 1 < least[vertex] < limit:
            at[vertex] = {level: model.addVar(ub=1) for level in range(least[vertex], limit)}
            model.addCons(quicksum(at[vertex].values()) <= variable)
    for vertex in np.flatnonzero(least > 1).tolist():
        poll()
        for level, variable in at[vertex].items():
            model.addCons(variable <= quicksum(at[other].get(level - 1, 0) for other in neighbours[vertex]))
        if problem.needs[vertex]:
            model.addCons(quicksum(variable for other in neighbours[vertex] for variable in at[other].values()) >= 1)
