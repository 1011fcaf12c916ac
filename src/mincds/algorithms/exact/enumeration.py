"""Proofs by trying all small sets, for dense graphs, where few relays suffice and the LP is of little use.

It asks for a solution of one site, then of two, and so on, for as long as the next size promises to fit into its time.
"""

import math
from typing import NamedTuple

import numpy as np

from mincds.algorithms.bounds.cuts import first_cuts
from mincds.algorithms.exact.subsets import (
    EXHAUSTED,
    FOUND,
    STATE,
    WORK,
    Subsets,
    as_bits,
    new_subsets,
    restart,
    try_subsets,
)
from mincds.algorithms.instance import Instance
from mincds.algorithms.model import Model
from mincds.kernels.lists import as_matrix
from mincds.model.graph import Array

# A model of its time, which gives one result for a seed.
_SECONDS_PER_WORD = 1e-9
_SLICE_WORDS = 10_000_000
# Less work than this says nothing of how it grows with the size.
_LEAST_TELLING_WORDS = 100_000
_LEAST_GROWTH = 8


class _Effort(NamedTuple):
    """The work of the last two sizes."""

    before: float = 1
    last: float = 1

    def seconds_for(self, further_sizes: int) -> float:
        growth = max(self.last / self.before, _LEAST_GROWTH) if self.before >= _LEAST_TELLING_WORDS else _LEAST_GROWTH
        return 0 if self.last < _LEAST_TELLING_WORDS else _SECONDS_PER_WORD * self.last * growth**further_sizes


def by_enumeration(part: Model, seed: int, until: float, is_brief: bool) -> None:
    """Suits a component without constraints whose open sites all cost the same."""
    run = part.run
    instance = part.instance
    knobs = part.parameters.enumeration
    costs = np.unique(instance.cost[~instance.fixed])
    if part.constraints or len(costs) != 1 or costs[0] == 0 or instance.sites > knobs.most_sites:
        return
    if np.count_nonzero(part.incumbent & ~instance.fixed) > knobs.most_relays:
        return
    seconds = knobs.brief_seconds if is_brief else knobs.time_share * (until - run.seconds)
    subsets = _subsets_of(instance, knobs.most_relays)
    effort = _Effort()
    fixed_cost = instance.cost_of(instance.fixed)
    for size in range(knobs.most_relays):
        first_useful = math.ceil((run.bounds[part.parts[0]] - fixed_cost) / costs[0] - 1e-6)
        if part.is_settled or effort.seconds_for(1 + max(first_useful - size, 0)) > seconds:
            return
        restart(subsets, size)
        while subsets.counters[STATE] not in (FOUND, EXHAUSTED):
            if run.should_stop or run.seconds >= until or _SECONDS_PER_WORD * subsets.counters[WORK] > seconds:
                return
            try_subsets(subsets, int(subsets.counters[WORK]) + _SLICE_WORDS)
        if subsets.counters[STATE] == FOUND:
            part.offer(instance.fixed | np.isin(np.arange(instance.sites), subsets.picked[:size]))
            return
        part.prove(fixed_cost + (size + 1) * costs[0])
        effort = _Effort(effort.last, max(subsets.counters[WORK], 1))
        seconds -= _SECONDS_PER_WORD * effort.last


def _subsets_of(instance: Instance, most_relays: int) -> Subsets:
    needs = _narrowest(first_cuts(instance).matrix.toarray() > 0)
    links = as_matrix(instance.links, instance.sites).toarray() > 0
    return new_subsets(as_bits(links), as_bits(needs.T), as_bits(needs), as_bits(instance.fixed[None])[0], most_relays)


def _narrowest(sets: Array) -> Array:
    """The rows that hold no other row."""
    sets = np.unique(sets, axis=0)
    shared = sets.astype(np.float32) @ sets.T.astype(np.float32)
    return sets[(shared == shared.diagonal()).sum(axis=1) == 1]
