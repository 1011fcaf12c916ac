"""Costs as whole numbers, in which sums are exact."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from mincds.model.graph import Array

_MOST_TOTAL = 2**62


class WholeCosts:
    """Decimals count as they are written, so 0.1 + 0.2 ties with 0.3. Too many digits are rounded, never to 0."""

    def __init__(self, cost: Array) -> None:
        distinct, place, counts = np.unique(cost, return_inverse=True, return_counts=True)
        exact = [Fraction(Decimal(repr(value))) for value in distinct.tolist()]
        total = sum(value * count for value, count in zip(exact, counts.tolist(), strict=True))
        self._scale = Fraction(math.lcm(*(value.denominator for value in exact)))
        if total * self._scale > _MOST_TOTAL:
            self._scale = Fraction(2) ** (60 - math.frexp(float(total))[1])
        self.by_vertex = np.array([math.ceil(value * self._scale) for value in exact], np.int64)[place]

    def rows(self, table: Array) -> list[list[float]]:
        """A table of whole numbers whose last column is a cost, with that in the user's unit again."""
        if self._scale == 1:
            return table.tolist()
        return [[*row, cost * self._scale.denominator / self._scale.numerator] for *row, cost in table.tolist()]
