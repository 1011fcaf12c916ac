"""What the algorithms need to know of a term."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array

from mincds.algorithms.bounds.rows import Row, Rows, as_matrix
from mincds.algorithms.problem import Problem
from mincds.model.graph import Array


class Rule(ABC):
    """Every set that a rule is given is connected and covers those in need, unless its own method says otherwise."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.allowed = problem, ~problem.forbidden

    @abstractmethod
    def holds(self, chosen: Array, changed: int | None = None) -> bool:
        """`changed` is a hint: the set met the rule before that vertex left."""

    @abstractmethod
    def mended(self, chosen: Array, price: Array, poll: Callable[[], None]) -> Array:
        """With the further relays that it takes to meet the rule."""

    def first_rows(self) -> list[Rows]:
        """Rows that every solution meets, and that are cheap to list."""
        return []

    def broken_rows(self, chosen: Array) -> Iterator[Row]:
        """At least one, if the set meets the first rows but not the rule."""
        yield from ()

    def fractional_rows(self, values: Array, rng: np.random.Generator) -> Iterator[Row]:
        """Rows that these values are likely to break. They only raise bounds."""
        yield from ()

    def neighbours_among(self, mask: Array) -> csr_array:
        """A row for each vertex."""
        matrix = as_matrix(self.problem.graph, self.problem.size) @ diags_array(mask.astype(float))
        matrix.eliminate_zeros()
        return matrix.tocsr()
