"""Rounds of pricing and descent. Any prices give a true bound, so it may stop after any round."""

from collections.abc import Callable

import numpy as np

from mincds.algorithms.bounds.ascent import possible_roots
from mincds.algorithms.bounds.tree.descent import Iterate, Sums, WorkingSet, descend
from mincds.algorithms.bounds.tree.islands import islands
from mincds.algorithms.bounds.tree.pricing import Arcs, list_earnings, pick_arcs, price_arcs
from mincds.algorithms.instance import Instance
from mincds.algorithms.parameters import TreeLp
from mincds.kernels.lists import (
    NONE,
    Lists,
    concatenated,
    first_items,
    inverse,
    make_lists,
    row_count,
    row_lengths,
    row_of_each_item,
    selected,
    transposed,
)
from mincds.model.graph import Array

_ROUNDING = 1e-11  # of the sum of all prices; covers what floating point may have added to the bound
_TRICKLE = 0.01  # An arc with a lower value counts as unused.
_ROOM_FOR_ISLANDS = 3  # entries, for each of the instance
_SLICE_ENTRIES = 20_000_000  # between two looks at the clock
# A model of the time taken, so that the bound, like the search, is the same in every run with one budget.
_SECONDS_PER_ARC = 18e-9
_SECONDS_PER_ENTRY = 1.2e-9
_PRICING_SECONDS_PER_ITEM = 30e-9
_SECONDS_PER_ROUND = 4e-4
_SECONDS_PER_SEARCHED_NODE = 150e-9


class TreeRelaxation:
    """The LP of a directed spanning tree, solved on a working set of arcs."""

    def __init__(self, instance: Instance, incumbent: Array, terminals: Lists, knobs: TreeLp = TreeLp()) -> None:
        """`terminals` are sets of sites that every solution is known to meet."""
        self.instance = instance
        self.knobs = knobs
        self.roots = possible_roots(instance)
        self.own_terminals = terminals
        self.terminals = terminals
        count = row_count(terminals)
        sites = instance.sites
        holders = _holders(terminals, sites)
        reverse = np.argsort(instance.links.items, kind="stable").astype(np.int32)
        self.arcs = Arcs(instance.links, holders, instance.open_cost + 0.0, reverse, *np.zeros((3, len(reverse))))
        paid = instance.open_cost[incumbent & (instance.open_cost > 0)]
        self.unit = float(paid.mean()) if len(paid) else 1.0
        self.terminal_price = np.full(count, knobs.first_share * paid.sum() / count)
        self.cap_price = np.zeros(sites)
        self.root_value = np.zeros(len(self.roots))
        self.components, self.root_component = np.unique(instance.component[self.roots], return_inverse=True)
        self.root_price = np.zeros(len(self.components))
        self.steps = knobs.first_steps
        self.horizon = knobs.first_horizon
        self.round_seconds = 0.0
        self._tails = row_of_each_item(instance.links)
        self._price()

    def _price(self) -> None:
        base, self.least = np.zeros((2, self.instance.sites))
        price_arcs(self.arcs, self.terminal_price, np.zeros(len(self.terminal_price)), base, self.least)
        self.root_cost = base[self.roots] - self.root_price[self.root_component]
        self.least[self.roots] = np.minimum(self.least[self.roots], self.root_cost)

    @property
    def _taken(self) -> Array:
        """By site: a fixed one must take an arc, and any other takes one only if it pays."""
        return np.where(self.instance.fixed, self.least, np.minimum(self.least, 0))

    def bounds(self, components: int) -> Array:
        """By component: a bound on the cost beyond that of the fixed sites."""
        return np.maximum(self._bounds(components), 0)

    def total(self) -> float:
        """The bound to which the surcharges add. Under poor prices it is negative."""
        return float(self._bounds(int(self.components.max()) + 1).sum())

    def _bounds(self, components: int) -> Array:
        component = self.instance.component
        taken = self._taken
        earned = np.bincount(component[first_items(self.terminals)], self.terminal_price, components)
        magnitude = earned + np.bincount(component[self._tails], self.arcs.coupling, components)
        earned[self.components] += self.root_price
        magnitude[self.components] += np.abs(self.root_price)
        return earned + np.bincount(component, taken, components) - _ROUNDING * magnitude

    def surcharges(self) -> tuple[Array, Array]:
        """By how much more than `total` a solution costs at least, if it has this site, or this arc."""
        taken = self._taken
        by_arc = np.concatenate([self.arcs.reduced_cost - taken[self._tails], self.root_cost - taken[self.roots]])
        return self.least - taken, by_arc

    @property
    def values(self) -> Array:
        """By site."""
        values = np.bincount(self._tails, self.arcs.value, self.instance.sites).astype(float)
        values[self.roots] += self.root_value
        return np.minimum(values, 1)

    def priced_terminals(self) -> Lists:
        """The terminals whose constraints have a price, and so matter to the bound."""
        return selected(self.terminals, np.flatnonzero(self.terminal_price > 0))

    def improve(self, may_go_on: Callable[[], bool] = lambda: True) -> None:
        """Takes one round of steps, and renews the working set."""
        is_picked = np.zeros(len(self._tails), bool)
        # At first hardly an arc pays. With too few of them the rows cannot be met, and their prices would run away.
        pick_arcs(self.arcs, self.unit, self.round_seconds == 0, is_picked)
        picked = np.flatnonzero(is_picked)
        order = np.argsort(np.concatenate([self._tails[picked], self.roots]), kind="stable")
        working, tails = self._working_set(picked, order)
        values, prices = self._iterates(working, tails, picked, order)
        sums = Sums(
            shortfall=np.zeros(len(prices.now), np.float32),
            by_arc=np.zeros(len(tails), np.float32),
            by_site=np.zeros(self.instance.sites, np.float32),
            incoming=np.zeros(self.instance.sites, np.float32),
        )
        entries = len(working.earnings.items) + len(tails)
        at_once = max(1, _SLICE_ENTRIES // (entries + len(prices.now)))
        for first in range(0, self.steps, at_once):
            if not may_go_on():
                return
            descend(working, values, prices, sums, (first, min(first + at_once, self.steps)), self.steps)
        self._keep(working, values.now, prices.now.astype(float) * self.unit, picked, inverse(order, len(order)))
        step_seconds = _SECONDS_PER_ARC * (len(tails) + len(self.least) / 2) + _SECONDS_PER_ENTRY * entries
        self.round_seconds = (
            self.steps * step_seconds + _PRICING_SECONDS_PER_ITEM * self.instance.volume + _SECONDS_PER_ROUND
        )
        self.steps = self.knobs.after(self.steps)

    def add_cuts(self) -> None:
        """Adds islands. Those added earlier go if they have no price, and their room is limited."""
        instance = self.instance
        own = row_count(self.own_terminals)
        kept = np.flatnonzero((self.terminal_price > 0) | (np.arange(len(self.terminal_price)) < own))
        terminals = selected(self.terminals, kept)
        used = np.flatnonzero(self.arcs.value > _TRICKLE)
        ends = (
            np.concatenate([self._tails[used], self.roots]),
            np.concatenate([instance.links.items[used], np.full(len(self.roots), instance.sites)]),
        )
        room = len(self.own_terminals.items) + _ROOM_FOR_ISLANDS * instance.volume - len(terminals.items)
        values = np.concatenate([self.arcs.value[used], self.root_value])
        found = islands(self.own_terminals, ends, values, instance.sites, self.horizon, max(room, 0))
        self.terminals = concatenated(terminals, found)
        self.terminal_price = np.pad(self.terminal_price[kept], (0, row_count(found)))
        self.arcs = self.arcs._replace(holders=_holders(self.terminals, instance.sites))
        self.round_seconds += _SECONDS_PER_SEARCHED_NODE * self.horizon * own
        self.horizon = min(int(self.horizon * self.knobs.growth), self.knobs.farthest_horizon)

    def _working_set(self, picked: Array, order: Array) -> tuple[WorkingSet, Array]:
        """`order` sorts the picked arcs, followed by those to the ground, by site."""
        arcs = self.arcs
        sites = self.instance.sites
        terminals = len(self.terminal_price)
        first_root = terminals + len(order) + sites
        place = np.full(len(self._tails), NONE, np.int32)
        place[picked] = inverse(order, len(order))[: len(picked)]
        tails, heads, opposite = (
            np.concatenate(parts)[order].astype(np.int32)
            for parts in (
                (self._tails[picked], self.roots),
                (arcs.links.items[picked], np.full(len(self.roots), NONE)),
                (place[arcs.reverse[picked]], first_root + self.root_component),
            )
        )
        starts = np.zeros(len(tails) + 1, np.int32)
        items = np.empty(row_lengths(arcs.holders)[tails].sum() + 1, np.int32)
        list_earnings(arcs.holders, tails, heads, np.full(terminals, NONE, np.int32), starts, items)
        first_arc = np.append(0, np.cumsum(np.bincount(tails, minlength=sites))).astype(np.uint32)
        earnings = make_lists(starts, items[: starts[-1]])
        cost = np.minimum(arcs.cost / self.unit, 1e30).astype(np.float32)
        return WorkingSet(
            first_arc=first_arc,
            head=heads,
            opposite=opposite,
            earnings=earnings,
            cost=cost,
            first_coupling=terminals,
            first_cap=terminals + len(tails),
            first_root=first_root,
        ), tails

    def _iterates(self, working: WorkingSet, tails: Array, picked: Array, order: Array) -> tuple[Iterate, Iterate]:
        """Each step is one over the weight of its row or column (Pock and Chambolle)."""
        sites = len(self.least)
        is_link = working.head != NONE
        leaving = np.bincount(tails, minlength=sites)
        arriving = np.bincount(working.head[is_link], minlength=sites)
        earned = row_lengths(working.earnings)
        knobs = self.knobs
        balance = np.clip(len(self._tails) / sites / knobs.links_per_balance, knobs.least_balance, knobs.most_balance)
        value_step = balance / (earned + arriving[tails] + 2 + ~is_link)
        price_step = [
            1 / np.maximum(np.bincount(working.earnings.items, minlength=working.first_coupling), 1),
            is_link / (1 + leaving[working.head]),
            1 / np.maximum(leaving, 1),
            1 / np.bincount(self.root_component),
        ]
        value = np.concatenate([self.arcs.value[picked], self.root_value])[order]
        coupling = np.concatenate([self.arcs.coupling[picked], np.zeros(len(self.roots))])[order]
        price = np.concatenate([self.terminal_price, coupling, self.cap_price, self.root_price]) / self.unit
        return _iterate(value, value_step), _iterate(price, np.concatenate(price_step) / balance)

    def _keep(self, working: WorkingSet, value: Array, price: Array, picked: Array, place: Array) -> None:
        borders = working.first_coupling, working.first_cap, working.first_root
        self.terminal_price, coupling, self.cap_price, self.root_price = np.split(price, borders)
        self.arcs.value[:] = 0
        self.arcs.coupling[:] = 0
        self.arcs.value[picked], self.root_value = np.split(value[place], [len(picked)])
        self.arcs.coupling[picked] = coupling[place[: len(picked)]]
        self._price()


def _holders(terminals: Lists, sites: int) -> Lists:
    return transposed(terminals, np.arange(row_count(terminals), dtype=np.int32), np.arange(sites, dtype=np.int32))


def _iterate(start: Array, step: Array) -> Iterate:
    return Iterate(start.astype(np.float32), start.astype(np.float32), step.astype(np.float32))
