"""A budget under any constraints: ranks the nodes, and serves as many of the first as the money allows."""

import numpy as np

from mincds.algorithms.constraints.together import Constraints
from mincds.algorithms.objectives.budgeted import budget_of
from mincds.algorithms.problem import Problem
from mincds.algorithms.run import Run
from mincds.kernels.hops import FAR, hop_counts
from mincds.kernels.lists import row_lengths
from mincds.model.graph import Array, VertexMask
from mincds.model.sums import exact_sum


def offer_cut_to_size(run: Run, start: VertexMask, first: VertexMask | None = None) -> None:
    """Offers backbones that grow from the relays of `start`. Those that it reaches, or else these, are served first."""
    problem = run.problem
    budget = budget_of(problem).budget
    order = _ranked(problem, problem.reached_by(start) if first is None else first)
    # By the number of nodes served: the least that is known to be too dear, and the most that is known to fit.
    fits = 0
    fitting_cost = problem.cost_of(problem.required)
    too_many = len(order) + 1
    dear_cost = np.inf
    count = int(np.clip(np.count_nonzero(problem.reached_by(start)[order]), 1, len(order)))
    for _ in range(run.parameters.service.trials):
        if not fits < count < too_many or (run.seconds_left <= 0 and fits > 0):
            return
        backbone = _serving(run, order[:count], start)
        cost = np.inf if backbone is None else exact_sum(problem.cost[backbone])
        if backbone is not None and cost <= budget:
            run.offer(backbone)
            fits = count
            fitting_cost = cost
            start = start | backbone
        else:
            too_many = count
            dear_cost = cost
        if dear_cost < np.inf:
            guess = fits + (too_many - fits) * (budget - fitting_cost) / (dear_cost - fitting_cost)
        elif too_many > len(order):
            guess = _extrapolated(fits, fitting_cost, budget, problem.cost_of(problem.required))
        else:
            guess = (fits + too_many) / 2
        count = max(int(min(guess, too_many - 1)), fits + 1)


def _extrapolated(count: int, cost: float, budget: float, fixed_cost: float) -> float:
    if cost <= fixed_cost:
        return 4 * count
    return count * (budget - fixed_cost) / (cost - fixed_cost) + 1


def _ranked(problem: Problem, first: VertexMask) -> Array:
    """The vertices with a demand: the `first` from the roots outwards, and then the others from those outwards.

    Redundancy is cheapest in a compact region. A component without a root starts at its best linked vertex.
    """
    allowed = ~problem.forbidden
    merit = row_lengths(problem.graph) + problem.size * (first + 2.0 * problem.required)
    roots = np.union1d(problem.one_in_each_component(allowed, merit), np.flatnonzero(problem.required))
    from_roots = hop_counts(problem.graph, allowed, roots)
    from_first = hop_counts(problem.graph, allowed, np.flatnonzero(first & allowed))
    demand = budget_of(problem).demand
    wanted = np.flatnonzero((demand > 0) & (from_roots < FAR) & ~problem.required)
    worth_of_component = np.bincount(problem.component, demand)[problem.component]
    keys = -demand, from_roots, -worth_of_component, np.where(first, 0, from_first)
    return wanted[np.lexsort([key[wanted] for key in keys])]


def _serving(run: Run, wanted: Array, start: VertexMask) -> VertexMask | None:
    """A backbone for some vertices, from the relays of `start` that are near them."""
    problem = run.problem
    run.poll()
    needs = np.isin(np.arange(problem.size), wanted)
    own = budget_of(problem).referee.problem_serving(needs)
    if own is None:
        return None
    is_near = hop_counts(problem.graph, ~problem.forbidden, wanted) <= 1
    kept = own.taken_from(problem, start & is_near) & ~own.forbidden
    return problem.taken_from(own, own.winners(Constraints(own, run.poll).completed(kept)))
