"""Primal-dual steps on the working set of arcs: Chambolle and Pock's, reflected and anchored as Halpern's iteration is.

All rows share one array of prices: first the terminals, then a coupling row for each arc, then 'at most one parent'
for each site, then 'one root' for each component. Single precision will do, since the bound is priced anew.
"""

from typing import NamedTuple

import numpy as np

from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import NONE, Lists, row
from mincds.model.graph import Array


class WorkingSet(NamedTuple):
    """The arcs are sorted by site."""

    first_arc: Array  # by site
    head: Array  # NONE for the ground
    opposite: Array  # the arc's reverse, or NONE; for an arc to the ground, the row of its component
    earnings: Lists
    cost: Array  # by site
    first_coupling: int
    first_cap: int
    first_root: int


class Iterate(NamedTuple):
    """The values or the prices of the LP, with their anchor and step sizes."""

    now: Array
    anchor: Array
    step: Array


class Sums(NamedTuple):
    """Scratch space, for the values as extrapolated."""

    shortfall: Array  # by row
    by_arc: Array
    by_site: Array
    incoming: Array  # by site: the prices of the couplings that lead to it


class _Blend(NamedTuple):
    pull: np.float32  # towards the anchor
    reflection: np.float32


@kernel
def descend(arcs: WorkingSet, values: Iterate, prices: Iterate, sums: Sums, steps: tuple[int, int], end: int) -> None:
    """A range of the steps of a round of `end`. The final one is a plain step, which leaves the prices valid."""
    for step in range(steps[0], steps[1]):
        blend = _Blend(pull=np.float32(1 / (step + 2)), reflection=np.float32(1))
        if step == end - 1:
            blend = _Blend(pull=np.float32(0), reflection=np.float32(0))
        _clear(arcs, prices.now, sums)
        for site in range(len(arcs.cost)):
            _move_values(arcs, values, prices.now, sums, site, blend)
        _sum_couplings(arcs, sums)
        for index in range(len(prices.now)):
            moved = prices.now[index] + prices.step[index] * sums.shortfall[index]
            moved = max(moved, np.float32(0)) if index < arcs.first_root else moved
            _settle(prices, index, moved, blend)


@helper
def _settle(iterate: Iterate, index: int, moved: np.float32, blend: _Blend) -> None:
    reflected = moved + blend.reflection * (moved - iterate.now[index])
    iterate.now[index] = reflected + blend.pull * (iterate.anchor[index] - reflected)


@helper
def _clear(arcs: WorkingSet, price: Array, sums: Sums) -> None:
    for index in range(arcs.first_coupling):
        sums.shortfall[index] = 1
    for index in range(arcs.first_root, len(price)):
        sums.shortfall[index] = 1
    for site in range(len(sums.incoming)):
        sums.incoming[site] = 0
    for arc in range(len(arcs.head)):
        if arcs.head[arc] != NONE:
            sums.incoming[arcs.head[arc]] += price[arcs.first_coupling + arc]


@helper
def _move_values(arcs: WorkingSet, values: Iterate, price: Array, sums: Sums, site: int, blend: _Blend) -> None:
    base = arcs.cost[site] + price[arcs.first_cap + site] - sums.incoming[site]
    total = np.float32(0)
    for arc in range(arcs.first_arc[site], arcs.first_arc[site + 1]):
        slope = base + price[arcs.first_coupling + arc]
        opposite = arcs.opposite[arc]
        if arcs.head[arc] == NONE:
            slope -= price[opposite]
        elif opposite != NONE:
            slope += price[arcs.first_coupling + opposite]
        for terminal in row(arcs.earnings, arc):
            slope -= price[terminal]
        moved = min(max(values.now[arc] - values.step[arc] * slope, np.float32(0)), np.float32(1))
        ahead = moved + moved - values.now[arc]
        sums.by_arc[arc] = ahead
        _settle(values, arc, moved, blend)
        if ahead != 0:
            total += ahead
            for terminal in row(arcs.earnings, arc):
                sums.shortfall[terminal] -= ahead
    sums.by_site[site] = total
    sums.shortfall[arcs.first_cap + site] = total - np.float32(1)


@helper
def _sum_couplings(arcs: WorkingSet, sums: Sums) -> None:
    for arc in range(len(arcs.head)):
        head = arcs.head[arc]
        opposite = arcs.opposite[arc]
        if head == NONE:
            sums.shortfall[opposite] -= sums.by_arc[arc]
        else:
            back = sums.by_arc[opposite] if opposite != NONE else np.float32(0)
            sums.shortfall[arcs.first_coupling + arc] = sums.by_arc[arc] + back - sums.by_site[head]
