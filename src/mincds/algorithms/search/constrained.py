"""What the searches under constraints share, and the one of them that knows every constraint."""

import numpy as np

from mincds.algorithms.model import Model
from mincds.algorithms.search.pace import Slice, sweep_seconds
from mincds.algorithms.search.searcher import Searcher, Workers
from mincds.algorithms.search.state import prices_of
from mincds.kernels.hops import hop_counts
from mincds.kernels.lists import NONE
from mincds.kernels.traversal import breadth_first
from mincds.model.graph import Array

# A model of its time.
_SECONDS_PER_REBUILD = 1e-3
_SECONDS_PER_CHECK = 3e-4
_SECONDS_PER_ITEM = 1e-8


class ConstrainedSearcher(Searcher):
    """Works on vertices. Its sets are repaired and pruned afterwards, so it need not know every constraint."""

    reports_from = 0.5  # A set that is still hot repairs badly.

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        assert model.constraints is not None
        self.constraints = model.constraints
        self.parameters = model.parameters
        self.problem = model.constraints.problem
        reduction = model.constraints.reduction
        self.start = self._reported = reduction.expanded(start)
        self.price = prices_of(model.instance, start)[reduction.site_of]
        self.lp_values = None if model.lp_values is None else np.append(model.lp_values, 0)[reduction.site_of]

    def completed(self, present: Array, best: Array) -> list[Array]:
        """The solutions that come of the present set, and of the cheapest if that is new."""
        sets = [present] if np.array_equal(best, self._reported) else [present, best]
        self._reported = best.copy()
        return [self.constraints.completed(chosen)[self.constraints.reduction.vertices] for chosen in sets]


class RuinAndRecreate(ConstrainedSearcher):
    """Cuts out a few relays, and repairs and prunes under blurred prices. It is slow, but knows every constraint."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        super().__init__(model, start, rng)
        self.best = self.start
        self.rng = np.random.default_rng(rng)
        self._seconds_in_hand = 0.0
        rng[0] = self.rng.integers(2**63)
        checks = 5 + 10 * self.constraints.need_whole_checks + 2 * np.count_nonzero(start) * (self.problem.failures > 1)
        seconds_per_check = _SECONDS_PER_CHECK + _SECONDS_PER_ITEM * model.instance.volume
        self._seconds_each = _SECONDS_PER_REBUILD + checks * seconds_per_check

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It fills in where no faster search knows all: those do redundancy for all nodes, or hops to gateways."""
        if model.constraints is None:
            return 0
        problem = model.run.problem
        are_local = all(one.is_local for one in model.constraints.all)
        is_redundancy = problem.hop_limit is None and problem.optional is None  # Insertions suit those too.
        if any(one.is_estimated for one in model.constraints.all):
            return 0
        return not (are_local and (is_redundancy or (model.constraints.limit_only_distance and problem.wire != NONE)))

    @classmethod
    def team(cls, model: Model, start: Array, workers: Workers) -> list[Searcher]:
        """One searcher, since the constraints have only one scratch space."""
        return [cls(model, start, workers.rngs[0])]

    def advance(self, piece: Slice) -> None:
        """Rebuilds as often as the sweeps so far pay for."""
        self._seconds_in_hand += piece.sweeps * sweep_seconds(self.constraints.instance)
        while self._seconds_in_hand >= self._seconds_each and (self.best & ~self.problem.forced).any():
            self._seconds_in_hand -= self._seconds_each
            self.best = self.problem.cheaper_by_component(self._rebuilt(), self.best)

    def _rebuilt(self) -> Array:
        constraints = self.constraints
        problem = self.problem
        rng = self.rng
        knobs = self.parameters.rebuilds
        centre = rng.choice(np.flatnonzero(self.best & ~problem.forced))
        kept = self.best.copy()
        nearest_first = breadth_first(problem.graph, self.best, np.array([centre])).order
        count = 1 + rng.integers(2 ** rng.integers(knobs.cut_sizes))
        kept[nearest_first[:count]] = False
        price = constraints.price * rng.uniform(1, 1 + knobs.blur, problem.size)
        price[centre] *= 1 + knobs.blur
        repaired = constraints.repaired(kept, price)
        is_near = None
        if constraints.need_whole_checks and problem.optional is None:
            changed = np.flatnonzero((repaired & ~kept) | (self.best & ~repaired))
            is_near = hop_counts(problem.graph, repaired, changed) <= knobs.near_hops
        return constraints.pruned(repaired, price * np.where(kept, 1 + knobs.blur, 1), among=is_near)

    def solutions(self) -> list[Array]:
        """The cheapest set so far."""
        return self.completed(self.best, self._reported)
