"""Who covers each client, and what the set would lose without each member."""

from typing import NamedTuple

import numpy as np

from mincds.algorithms.compiled import helper
from mincds.algorithms.instance import Instance
from mincds.algorithms.lists import Lists, count_items, row, row_lengths, row_of_each_item
from mincds.graph import Array


class Coverage(NamedTuple):
    coverers: Array  # by client: how many members cover it
    owner: Array  # by client: the XOR of those members, which names the one when there is one
    penalty: Array  # by client: the price of leaving it uncovered
    loss: Array  # by site: the penalties of the clients that it alone covers


def new_coverage(instance: Instance, chosen: Array, penalty: Array) -> Coverage:
    count = count_items(instance.covers, chosen, instance.clients)
    is_chosen = np.repeat(chosen, row_lengths(instance.covers))
    owner = np.zeros(instance.clients, np.int32)
    np.bitwise_xor.at(owner, instance.covers.items[is_chosen], row_of_each_item(instance.covers)[is_chosen])
    loss = np.zeros(instance.sites, np.int64)
    np.add.at(loss, owner[count == 1], penalty[count == 1])
    return Coverage(count, owner, penalty, loss)


@helper
def cover(covers: Lists, coverage: Coverage, site: int) -> int:
    """Counts a new member in. Returns how many clients had no coverer before."""
    newly_covered = 0
    for client in row(covers, site):
        if coverage.coverers[client] == 0:
            coverage.loss[site] += coverage.penalty[client]
            newly_covered += 1
        elif coverage.coverers[client] == 1:
            coverage.loss[coverage.owner[client]] -= coverage.penalty[client]
        coverage.coverers[client] += 1
        coverage.owner[client] ^= site
    return newly_covered


@helper
def uncover(covers: Lists, coverage: Coverage, site: int) -> int:
    """Counts a member out. Returns how many clients are left with no coverer."""
    newly_uncovered = 0
    for client in row(covers, site):
        coverage.coverers[client] -= 1
        coverage.owner[client] ^= site
        if coverage.coverers[client] == 1:
            coverage.loss[coverage.owner[client]] += coverage.penalty[client]
        newly_uncovered += coverage.coverers[client] == 0
    coverage.loss[site] = 0
    return newly_uncovered


@helper
def change_penalty(coverage: Coverage, client: int, change: int) -> None:
    coverage.penalty[client] += change
    if coverage.coverers[client] == 1:
        coverage.loss[coverage.owner[client]] += change
