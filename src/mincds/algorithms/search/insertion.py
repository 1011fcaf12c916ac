"""A search for any constraints that have a local test: it inserts a relay, and drops those that this makes spare."""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.constraints.relays import add, beside, remove
from mincds.algorithms.constraints.spare import DROP, DROP_UNCHECKED, SPARE, LocalTest, enter, keeps_cover, verdict_on
from mincds.algorithms.model import Model
from mincds.algorithms.search.constrained import ConstrainedSearcher
from mincds.algorithms.search.pace import SLICE_SECONDS, Slice, stretch_for, sweep_seconds
from mincds.algorithms.search.searcher import Searcher, Workers
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.flood import SECONDS_PER_WORK, WORK
from mincds.kernels.lists import row
from mincds.kernels.rng import below, exponential
from mincds.kernels.seats import WORK as SEAT_WORK
from mincds.model.graph import Array

# A model of its time.
_SECONDS_PER_LINK = 4e-9
_SECONDS_PER_VISIT = 1.5e-7


class _Insertions(NamedTuple):
    test: LocalTest
    sites: Array  # the vertices that may come and go
    is_free: Array
    price: Array
    near: Array
    is_near: Array
    dropped: Array
    visits: Array  # so far
    path_work: int
    rng: Array


class Inserter(ConstrainedSearcher):
    """Every set that it holds is a backbone."""

    def __init__(self, model: Model, start: Array, rng: Array) -> None:
        super().__init__(model, start, rng)
        problem = self.problem
        is_free = ~problem.forbidden & ~problem.forced
        self.state = _Insertions(
            test=self.constraints.local_test(self.start),
            sites=np.flatnonzero(is_free),
            is_free=is_free,
            price=self.price + 0.0,
            near=np.zeros(problem.size, np.int32),
            is_near=np.zeros(problem.size, bool),
            dropped=np.zeros(problem.size, np.int32),
            visits=np.zeros(1, np.int64),
            path_work=self.parameters.insertions.path_work,
            rng=rng,
        )
        stretch = stretch_for(model.instance)
        self.slice_seconds = SLICE_SECONDS / stretch
        self._seconds_per_sweep = stretch * sweep_seconds(model.instance)
        self._until = _insert(self.state, 0.0, 0.0)

    @staticmethod
    def weight(model: Model, start: Array) -> float:
        """It suits local constraints that have no search of their own."""
        constraints = model.constraints
        if constraints is None or model.instance.fixed.all():
            return 0
        suits = all(one.is_local for one in constraints.all) and not all(one.has_own_search for one in constraints.all)
        return model.parameters.insertions.weight * suits

    @classmethod
    def team(cls, model: Model, start: Array, workers: Workers) -> list[Searcher]:
        """One searcher, since the constraints have only one scratch space."""
        return [cls(model, start, workers.rngs[0])]

    def advance(self, piece: Slice) -> None:
        """Inserts for as long as the sweeps take."""
        knobs = self.parameters.insertions
        self._until += piece.sweeps * self._seconds_per_sweep
        if len(self.state.sites):
            _insert(self.state, piece.between(knobs.hot, knobs.cold), self._until)

    def solutions(self) -> list[Array]:
        """The present set, pruned."""
        return self.completed(self.state.test.relays.member.copy(), self._reported)


@kernel
def _insert(state: _Insertions, temperature: float, until: float) -> float:
    """Goes on until its modelled clock shows a time. Returns what that shows."""
    while _seconds(state) < until:
        state.visits[0] += 1
        site = state.sites[state.visits[0] % len(state.sites)]
        relays = state.test.relays
        if not relays.member[site] and relays.degree[site] > 0:
            _try_site(state, site, state.price[site] - temperature * exponential(state.rng))
    return _seconds(state)


@helper
def _seconds(state: _Insertions) -> float:
    test = state.test
    links = test.ends.detours.work[0] + test.seats.counts[SEAT_WORK]
    return state.visits[0] * _SECONDS_PER_VISIT + links * _SECONDS_PER_LINK + test.flood.counts[WORK] * SECONDS_PER_WORK


@helper
def _try_site(state: _Insertions, site: int, least_saving: float) -> None:
    """Keeps the site if those that it makes spare save enough. Otherwise they come back, and it leaves."""
    test = state.test
    count = _list_candidates(state, site)
    if count == 0 and least_saving > 0:
        return
    enter(test, site)
    saving = 0.0
    dropped = 0
    for relay in state.near[:count]:
        if verdict_on(test, relay, DROP, state.path_work) == SPARE:
            saving += state.price[relay]
            state.dropped[dropped] = relay
            dropped += 1
    if saving < least_saving:
        for relay in state.dropped[:dropped]:
            enter(test, relay)
        verdict_on(test, site, DROP_UNCHECKED, state.path_work)


@helper
def _list_candidates(state: _Insertions, site: int) -> int:
    """The relays within two hops that cover nobody alone once the site has entered, in a random order."""
    test = state.test
    relays = test.relays
    count = 0
    for neighbour in row(relays.graph, site):
        count = _list_once(state, neighbour, count)
        for relay in beside(relays, neighbour):
            count = _list_once(state, relay, count)
    state.test.ends.detours.work[0] += 12 * count
    add(relays, site)
    kept = 0
    for place in range(count):
        relay = state.near[place]
        state.is_near[relay] = False
        if keeps_cover(test, relay):
            other = below(state.rng, kept + 1)
            state.near[kept] = state.near[other]
            state.near[other] = relay
            kept += 1
    remove(relays, site)
    return kept


@helper
def _list_once(state: _Insertions, vertex: int, count: int) -> int:
    if state.is_near[vertex] or not (state.test.relays.member[vertex] and state.is_free[vertex]):
        return count
    state.is_near[vertex] = True
    state.near[count] = vertex
    return count + 1
