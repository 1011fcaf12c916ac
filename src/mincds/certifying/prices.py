"""Duals in floating point, and their form in a certificate."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from mincds.certifying.ledger import Ledger, Witness, decimal_of
from mincds.checking.certificate import Proof
from mincds.model.graph import Array


class Slope(NamedTuple):
    """The sites of a cut stand as high as its price, and some others at heights of their own."""

    witness: Witness
    price: float
    sites: Array = np.zeros(0, int)
    heights: Array = np.zeros(0)


@dataclass
class Prices:
    """The duals of one case."""

    counts: list[tuple[Witness, float]] = field(default_factory=list)
    slopes: list[Slope] = field(default_factory=list)
    tolls: list[tuple[int, int, float]] = field(default_factory=list)  # two sites, and a price
    root: float = 0

    @property
    def has_tree(self) -> bool:
        """Whether it prices the steps of a tree."""
        return bool(self.slopes or self.tolls or self.root)


class Draft:
    """A proof that is being written. The checker weighs each case as it comes."""

    def __init__(self, ledger: Ledger, unit: float, has_tree: bool, rate: Fraction = Fraction(1)) -> None:
        self.ledger = ledger
        self.unit = unit
        self.numbers: dict[Witness, int] = {}
        root = ledger.root_witness if has_tree else None
        self.head = {"unit": unit, "root": root and list(root)}
        self.checker = Proof(ledger.part, rate, {**self.head, "cuts": []})

    def _number(self, witness: Witness) -> int:
        if witness not in self.numbers:
            self.numbers[witness] = len(self.numbers)
            self.checker.cuts.append(self.ledger.part.cut(list(witness)))
        return self.numbers[witness]

    def case(self, prices: Prices) -> dict[str, Any]:
        """The prices in whole units. Those that round to nothing are left out."""
        counts = ((witness, round(price / self.unit)) for witness, price in prices.counts)
        case: dict[str, Any] = {"counts": [[self._number(witness), price] for witness, price in counts if price > 0]}
        if prices.has_tree:
            nodes = self.ledger.nodes.tolist()
            tolls = ([nodes[child], nodes[parent], round(price / self.unit)] for child, parent, price in prices.tolls)
            root = round(prices.root / self.unit)
            case["tree"] = {
                "slopes": [self._slope(slope) for slope in prices.slopes if slope.price > self.unit],
                "tolls": [toll for toll in tolls if toll[2] > 0],
                "root": [max(root, 0), max(-root, 0)],
            }
        return case

    def _slope(self, slope: Slope) -> list[int]:
        row = [self._number(slope.witness), round(slope.price / self.unit)]
        for node, height in zip(self.ledger.nodes[slope.sites].tolist(), slope.heights.tolist(), strict=True):
            if height > self.unit:
                row += [node, round(height / self.unit)]
        return row

    def rounded_up(self, value: Fraction) -> Fraction:
        """The least value that a backbone could have, if it has this at least."""
        return math.ceil(value / self.checker.grain) * self.checker.grain

    def proof(self, bound: Fraction, cases: list[dict[str, Any]]) -> dict[str, Any]:
        """The finished proof."""
        return {"bound": decimal_of(bound), **self.head, "cuts": list(map(list, self.numbers)), "cases": cases}


def proof_from(ledger: Ledger, prices: Prices, unit: float, rate: Fraction = Fraction(1)) -> dict[str, Any]:
    """The proof of one case, with the highest bound that the checker grants it."""
    draft = Draft(ledger, unit, prices.has_tree, rate)
    case = draft.case(prices)
    constant, reduced = draft.checker.weigh(case)
    forced = ledger.part.forced
    least = constant + sum(cost for site, cost in reduced.items() if cost < 0 or site in forced)
    if least < 0:
        return proof_from(ledger, Prices(), unit, rate)
    return draft.proof(draft.rounded_up(least * draft.checker.unit), [case])
