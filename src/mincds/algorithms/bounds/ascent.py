"""Dual ascent (Wong), the strong bound for sparse graphs.

In a solution's tree, each site but the root pays its cost for the arc to its parent. A set of sites that every
solution meets is left by some arc, or holds the root. Each step charges all those arcs what the poorest has left.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mincds.algorithms.instance import Instance
from mincds.algorithms.parameters import Ascents
from mincds.kernels.compiled import helper, kernel
from mincds.kernels.heap import Heap, demote_top, new_heap, top
from mincds.kernels.lists import (
    NONE,
    Lists,
    closed_by_none,
    concatenated,
    first_items,
    length,
    make_lists,
    numbering,
    row,
    row_lengths,
)
from mincds.model.graph import Array

_SLICE_WORK = 3_000_000
_WORK, _KEPT, _REACHED = range(3)


class _Arcs(NamedTuple):
    """Each possible root has one more arc, to the ground."""

    links: Lists
    unspent: Array
    root_arc: Array  # by site, or NONE


class _Terminals(NamedTuple):
    """The sets that every solution meets: each fixed site, then the coverers of each client."""

    sites: Lists
    covers: Lists
    first_client: int
    of_fixed: Array  # by site: its terminal, or NONE
    heap: Heap
    width: Array  # of its last cut; 0 once it is done with
    charge: Array


class _Sweep(NamedTuple):
    """The search for one cut. Entries count only if they bear the present stamp."""

    queue: Array
    seen: Array
    cut: Array
    met: Array  # by terminal: its stamp << 32, plus how many of its sites were reached
    stamp: Array
    tally: Array
    kept: Array  # the sets charged, each closed by NONE, as far as there is room
    kept_for: Array  # by entry of those: the terminal
    kept_charge: Array


def possible_roots(instance: Instance) -> Array:
    """Sites of which every solution holds one in each component: a fixed site, or else a client's coverers."""
    sites = terminal_sites(instance)
    first = first_items(sites)
    by_merit = np.lexsort((-row_lengths(instance.links)[first], row_lengths(sites)))
    is_best = np.zeros(len(first), bool)
    is_best[by_merit[np.unique(instance.component[first][by_merit], return_index=True)[1]]] = True
    return sites.items[np.repeat(is_best, row_lengths(sites))].astype(np.int64)


def terminal_sites(instance: Instance) -> Lists:
    """The sets of sites from which the ascent starts."""
    fixed = np.flatnonzero(instance.fixed)
    return concatenated(make_lists(np.arange(len(fixed) + 1), fixed), instance.coverers)


class Ascent:
    """A dual ascent in progress, which gives a true bound wherever it stops."""

    def __init__(self, instance: Instance, room_for_sets: int = 0, knobs: Ascents = Ascents()) -> None:
        self._knobs = knobs
        roots = possible_roots(instance)
        cost = instance.open_cost
        sites = instance.sites
        unspent = np.concatenate([np.repeat(cost, row_lengths(instance.links)), cost[roots]])
        root_arc = np.full(sites, NONE, np.int32)
        root_arc[roots] = len(instance.links.items) + np.arange(len(roots))
        self._arcs = _Arcs(instance.links, unspent, root_arc)
        self._instance = instance
        self._capacity = unspent.copy()
        self._held = np.zeros(len(unspent))
        self._terminals = _new_terminals(instance)
        self._fading = 1.0  # The first ascent is not worth building on.
        self._component = instance.component[first_items(self._terminals.sites)]
        self._sweep = _Sweep(
            queue=np.zeros(sites, np.int32),
            seen=np.zeros(sites, np.int32),
            cut=np.zeros(len(unspent), np.int32),
            met=np.zeros(len(self._component), np.int64),
            stamp=np.zeros(1, np.int64),
            tally=np.zeros(3, np.int64),
            kept=np.zeros(room_for_sets, np.int32),
            kept_for=np.zeros(room_for_sets, np.int32),
            kept_charge=np.zeros(room_for_sets),
        )

    def advance(self, most_work: float) -> bool:
        """One slice. Returns whether there is more to do within that many links looked at in all."""
        until = int(min(self._sweep.tally[_WORK] + _SLICE_WORK, most_work))
        has_more = _ascend(self._arcs, self._terminals, self._sweep, self._knobs.patience, until)
        return has_more and until < int(most_work)

    def go_on_anew(self, rng: np.random.Generator) -> None:
        """Makes room for a further ascent, once this one is done. In turn, it does one of two things.

        It lowers all charges, and holds a random share of what each site has left back; or it gives that back. With
        equal costs, whole cuts would otherwise fill at once, and leave nothing to their neighbours.
        """
        unspent = self._arcs.unspent
        charge = self._terminals.charge
        links = self._instance.links
        if self._held.any():
            unspent += self._held
            self._held[:] = 0
        else:
            unspent += self._fading * (self._capacity - unspent)
            charge *= 1 - self._fading
            self._fading = self._knobs.fading_share
            shares = np.repeat(rng.uniform(0, self._knobs.held_share, self._instance.sites), row_lengths(links))
            self._held[: len(shares)] = unspent[: len(shares)] * shares
            unspent -= self._held
        self._terminals = _new_terminals(self._instance)._replace(charge=charge)

    @property
    def work(self) -> int:
        """The links looked at so far."""
        return int(self._sweep.tally[_WORK])

    def bounds(self, components: int) -> Array:
        """By component: a bound on the cost beyond that of the fixed sites."""
        return np.bincount(self._component, self._terminals.charge, components)

    @property
    def charges(self) -> Array:
        """By terminal."""
        return self._terminals.charge

    def take_heights(self) -> csr_array:
        """By terminal and site: the charges on the kept sets that hold the site. Their room is then free again."""
        sweep = self._sweep
        entries = np.flatnonzero(sweep.kept[: sweep.tally[_KEPT]] != NONE)
        sweep.tally[_KEPT] = 0
        places = sweep.kept_for[entries], sweep.kept[entries]
        return csr_array((sweep.kept_charge[entries], places), shape=(len(self.charges), self._instance.sites))

    def sets(self) -> Lists:
        """The sets of sites that were charged, beyond the terminals themselves."""
        return closed_by_none(self._sweep.kept[: self._sweep.tally[_KEPT]])


def _new_terminals(instance: Instance) -> _Terminals:
    sites = terminal_sites(instance)
    fixed = int(instance.fixed.sum())
    width = np.ones(fixed + instance.clients, np.int32)
    return _Terminals(
        sites=sites,
        covers=instance.covers,
        first_client=fixed,
        of_fixed=numbering(instance.fixed),
        heap=new_heap(width),
        width=width,
        charge=np.zeros(len(width)),
    )


@kernel
def _ascend(arcs: _Arcs, terminals: _Terminals, sweep: _Sweep, patience: float, until: int) -> bool:
    while terminals.width[top(terminals.heap)] > 0 and sweep.tally[_WORK] < until:
        terminal = top(terminals.heap)
        width = _find_cut(arcs, terminals, sweep, terminal)
        if 0 < width <= patience * terminals.width[terminal]:
            charge = _charge(arcs, sweep, width)
            terminals.charge[terminal] += charge
            _keep_set(sweep, terminal, length(terminals.sites, terminal), charge)
        terminals.width[terminal] = width
        demote_top(terminals.heap, 1 / width if width else 0.0)
    return terminals.width[top(terminals.heap)] > 0


@helper
def _find_cut(arcs: _Arcs, terminals: _Terminals, sweep: _Sweep, terminal: int) -> int:
    """Lists the arcs that leave what the terminal reaches for free. Returns their number, or 0 if it is done with."""
    sweep.stamp[0] += 1
    head = tail = width = 0
    for start in row(terminals.sites, terminal):
        tail = _reach(sweep, start, tail)
    while head < tail:
        site = sweep.queue[head]
        head += 1
        sweep.tally[_WORK] += 1 + length(arcs.links, site) + length(terminals.covers, site)
        if _completes_another(terminals, sweep, site, terminal):
            return 0
        for arc in range(arcs.links.starts[site], arcs.links.starts[site + 1]):
            sweep.cut[width] = arc
            if arcs.unspent[arc] > 0:
                width += 1
            else:
                tail = _reach(sweep, arcs.links.items[arc], tail)
        if arcs.root_arc[site] != NONE:
            if arcs.unspent[arcs.root_arc[site]] == 0:
                return 0
            sweep.cut[width] = arcs.root_arc[site]
            width += 1
    sweep.tally[_REACHED] = tail
    return _without_inner_arcs(arcs, sweep, width)


@helper
def _reach(sweep: _Sweep, site: int, tail: int) -> int:
    if sweep.seen[site] == sweep.stamp[0]:
        return tail
    sweep.seen[site] = sweep.stamp[0]
    sweep.queue[tail] = site
    return tail + 1


@helper
def _completes_another(terminals: _Terminals, sweep: _Sweep, site: int, terminal: int) -> bool:
    """A terminal that reaches all of another is connected as soon as that one is, and needs no cuts of its own."""
    other = terminals.of_fixed[site]
    if other != NONE and other != terminal and terminals.width[other] > 0:
        return True
    none_met = sweep.stamp[0] << 32
    for client in row(terminals.covers, site):
        other = terminals.first_client + client
        sweep.met[other] = max(sweep.met[other], none_met) + 1
        is_whole = sweep.met[other] - none_met == length(terminals.sites, other)
        if is_whole and other != terminal and terminals.width[other]:
            return True
    return False


@helper
def _without_inner_arcs(arcs: _Arcs, sweep: _Sweep, listed: int) -> int:
    width = 0
    for arc in sweep.cut[:listed]:
        sweep.cut[width] = arc
        width += arc >= len(arcs.links.items) or sweep.seen[arcs.links.items[arc]] != sweep.stamp[0]
    return width


@helper
def _charge(arcs: _Arcs, sweep: _Sweep, width: int) -> float:
    least = np.inf
    for arc in sweep.cut[:width]:
        least = min(least, arcs.unspent[arc])
    for arc in sweep.cut[:width]:
        arcs.unspent[arc] -= least
    return least


@helper
def _keep_set(sweep: _Sweep, terminal: int, terminal_size: int, charge: float) -> None:
    kept = sweep.tally[_KEPT]
    size = sweep.tally[_REACHED]
    if terminal_size < size and kept + size < len(sweep.kept):
        for place in range(size + 1):
            sweep.kept[kept + place] = sweep.queue[place] if place < size else NONE
            sweep.kept_for[kept + place] = terminal
            sweep.kept_charge[kept + place] = charge
        sweep.tally[_KEPT] += size + 1
