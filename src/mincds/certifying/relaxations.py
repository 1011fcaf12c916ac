"""The solver's bounds, run on an unreduced part so that their duals can be written down."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from mincds.algorithms.bounds.ascent import Ascent
from mincds.algorithms.bounds.covering import CoveringRelaxation
from mincds.algorithms.bounds.cuts import Cut, Cuts, cuts_of
from mincds.algorithms.bounds.tighten import Relaxation
from mincds.algorithms.bounds.tree.relaxation import TreeRelaxation
from mincds.certifying.allowance import Allowance
from mincds.certifying.ledger import Ledger, lists_of
from mincds.certifying.prices import Prices, Slope
from mincds.certifying.witnesses import Witnesses
from mincds.kernels.lists import NONE, as_matrix, row_of_each_item
from mincds.kernels.traversal import component_numbers
from mincds.model.graph import Array

Duals = TypeVar("Duals")
_LEAST_ROUNDS = 12
_LEAST_PROGRESS = 0.004  # of the gap, in the last third of the rounds
_MOST_SITES_FOR_ISLANDS = 20_000
_ROOM_FOR_SETS = 1_000_000
_MOST_HEIGHTS = 4_000_000  # That keeps the file small enough to check.
_MOST_ASCENTS = 200
_SECONDS_PER_ASCENT_ITEM = 3e-8
_SECONDS_PER_ASCENT = 2e-3


class Bound(NamedTuple):
    """A bound on the cost beyond the forced sites, as far as floating point tells, and what proves it."""

    value: float
    prices: Prices


def goal_of(ledger: Ledger) -> float:
    """A bound this high proves the backbone optimal, with a margin for rounding."""
    margin = 1000 * ledger.unit
    return ledger.target - max(float(ledger.grain) - margin, margin)


def by_packing(ledger: Ledger) -> Bound:
    """Each node in need charges the sites round it what the poorest has left. It takes one pass, and no arrays."""
    part = ledger.part
    unspent = {site: min(float(part.problem.cost[site]), ledger.target) for site in part.sites}
    unspent |= dict.fromkeys(part.forced, 0.0)
    prices = Prices()
    for node in sorted(part.needs, key=lambda node: (len(part.links[node]), node)):
        coverers = [site for site in (node, *part.links[node]) if site in unspent]
        if (price := min(map(unspent.__getitem__, coverers), default=0)) > 0:
            prices.counts.append((("cover", node), price / max(1, min(part.cover, len(coverers) - (node in unspent)))))
            unspent.update((site, unspent[site] - price) for site in coverers)
    return Bound(sum(price * part.cut(list(witness))[1] for witness, price in prices.counts), prices)


def best_round(
    lp: Relaxation, duals: Callable[[], Duals], goal: float, allowance: Allowance, cuts_every: int = 0
) -> tuple[float, Duals]:
    """Rounds of an LP until it stalls. Gives the highest bound, and its duals."""
    best = float(lp.bounds(1)[0]), duals()
    history: list[float] = []
    while best[0] < goal and allowance.may_go_on():
        lp.improve(allowance.may_go_on)
        if (bound := float(lp.bounds(1)[0])) > best[0]:
            best = bound, duals()
        history.append(best[0])
        earlier = history[2 * len(history) // 3 - 1]
        patience = _LEAST_ROUNDS if best[0] else 4 * _LEAST_ROUNDS
        if len(history) >= patience and best[0] - earlier <= _LEAST_PROGRESS * (goal - best[0]):
            break
        if cuts_every and len(history) % cuts_every == 0 and allowance.may_go_on():
            lp.add_cuts()
        allowance.spend(lp.round_seconds)
    return best


def by_covering(ledger: Ledger, witnesses: Witnesses, allowance: Allowance) -> Bound:
    """The LP over sites alone, with the cuts of all terms."""
    if witnesses.has_terms or not ledger.instance.serves_all or not ledger.instance.clients:
        rows = witnesses.first(allowance) or ledger.witnesses[:1]
        cuts = cuts_of(list(map(ledger.cut, rows)), ledger.instance.sites)
    else:  # These rows are known without asking the checker for each.
        places = ledger.clients
        rows = [("cover", node) for node in ledger.nodes[places].tolist()]
        cuts = Cuts(ledger.matrix[places][:, : ledger.instance.sites], np.ones(len(places)))

    def separate(values: Array) -> list[Cut]:
        found = witnesses.violated(values, allowance.share(0.1))
        rows.extend(found)
        return list(map(ledger.cut, found))

    lp = CoveringRelaxation(ledger.instance, ledger.incumbent, cuts, separate)
    value, prices = best_round(lp, lambda: lp.prices, goal_of(ledger), allowance, cuts_every=2)
    return Bound(value, Prices(counts=[(rows[row], prices[row]) for row in np.flatnonzero(prices > 0).tolist()]))


def by_tree(ledger: Ledger, allowance: Allowance) -> Bound:
    """The LP of a directed spanning tree, and then its cuts round islands."""
    instance = ledger.instance
    lp = TreeRelaxation(instance, ledger.incumbent, lists_of(vstack([ledger.terminals, _groups(ledger)], format="csr")))

    def duals() -> tuple[csr_array, Array, Array, float]:
        return as_matrix(lp.terminals, instance.sites), lp.terminal_price, lp.arcs.coupling.copy(), lp.root_price[0]

    has_islands = instance.sites <= _MOST_SITES_FOR_ISLANDS
    best = best_round(lp, duals, goal_of(ledger), allowance.share(0.6 if has_islands else 1))
    if has_islands:
        best = max(best, best_round(lp, duals, goal_of(ledger), allowance, cuts_every=3), key=lambda one: one[0])
    value, (sets, set_prices, coupling, root) = best
    arcs = np.flatnonzero(coupling > 0)
    ends = row_of_each_item(instance.links)[arcs].tolist(), instance.links.items[arcs].tolist()
    tolls = list(zip(*ends, coupling[arcs].tolist(), strict=True))
    return Bound(value, Prices(slopes=_slopes_of_sets(ledger, sets, set_prices), tolls=tolls, root=root))


def _groups(ledger: Ledger) -> csr_array:
    """The sets of linked forced sites, which a reduction would have merged."""
    instance = ledger.instance
    piece = component_numbers(instance.links, instance.fixed)
    sites = np.flatnonzero(piece != NONE)
    groups = csr_array((np.ones(len(sites)), (piece[sites], sites)), shape=(piece.max() + 1, instance.sites))
    return groups[np.diff(groups.indptr) > 1]


def _slopes_of_sets(ledger: Ledger, sets: csr_array, prices: Array) -> list[Slope]:
    priced = np.flatnonzero(prices > 0)
    is_terminal = priced < len(ledger.witnesses)
    terminals = np.append(priced[is_terminal], ledger.terminals_within(sets[priced[~is_terminal]]))
    return _slopes(ledger, terminals, prices[priced], diags_array(prices[priced]) @ sets[priced])


def _slopes(ledger: Ledger, terminals: Array, prices: Array, heights: csr_array) -> list[Slope]:
    """`heights` has a row for each of the terminals."""
    beyond = csr_array(heights - heights.multiply(ledger.terminals[terminals]))
    beyond.eliminate_zeros()
    rows = zip(
        terminals.tolist(), prices.tolist(), beyond.indptr[:-1].tolist(), beyond.indptr[1:].tolist(), strict=True
    )
    return [
        Slope(ledger.witnesses[terminal], price, beyond.indices[first:end], beyond.data[first:end])
        for terminal, price, first, end in rows
    ]


def by_ascent(ledger: Ledger, allowance: Allowance) -> Bound:
    """Dual ascent. The sets that it charges round one terminal add up to one slope."""
    ascent = Ascent(ledger.instance, _ROOM_FOR_SETS + 2 * ledger.instance.sites)
    heights = csr_array(ledger.terminals.shape)
    best = 0.0, ascent.charges.copy(), heights
    rng = np.random.default_rng(0)
    for _ in range(_MOST_ASCENTS):
        has_more = True
        while has_more and allowance.may_go_on() and heights.nnz < _MOST_HEIGHTS:
            before = ascent.work
            ascent.advance(before + _ROOM_FOR_SETS)
            has_more = ascent.work >= before + _ROOM_FOR_SETS
            heights = heights + ascent.take_heights()
            allowance.spend(_SECONDS_PER_ASCENT + _SECONDS_PER_ASCENT_ITEM * (ascent.work - before))
        total = float(ascent.charges.sum())
        if total > best[0]:
            best = total, ascent.charges.copy(), heights
        if has_more or ledger.instance.serves_all or not 0 < total < goal_of(ledger):
            break
        ascent.go_on_anew(rng)
        heights = heights * (ascent.charges.sum() / total)
    value, charges, heights = best
    terminals = np.flatnonzero(charges > 0)
    return Bound(value, Prices(slopes=_slopes(ledger, terminals, charges[terminals], heights[terminals])))
