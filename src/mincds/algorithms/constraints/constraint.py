"""What the solver needs to know of a term. docs/contributing.md shows how to add one."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from mincds.algorithms.bounds.cuts import Cut, Cuts
from mincds.algorithms.constraints.spare import LocalTest
from mincds.kernels.lists import as_matrix
from mincds.model.graph import Array

if TYPE_CHECKING:
    from mincds.algorithms.constraints.together import Constraints


class Constraint(ABC):
    """A term that further relays never break. The abstract methods suffice; the others make it faster.

    Every set that it is given is connected and covers those in need, unless `needs_connected_set` is false.
    """

    needs_connected_set = True  # for `repaired`
    limits_only_distance = False  # Then a site can stand for another whose links it has, and the relaxation may do.
    is_local = False  # Its `local_test` tells whether a relay can go.
    is_estimated = False  # That test may err a little, so a repair follows it.
    has_own_search = False  # One that is faster than those which know every constraint.
    has_own_lp = False  # Its cuts ask for more than the relaxation's LP does, so that one is not worth its time.

    def __init__(self, together: "Constraints") -> None:
        self.together = together
        self.problem = together.problem
        self.allowed = ~together.problem.forbidden

    @property
    def rule(self) -> Any:
        """The `Rule` that names this class, with the term's value. Its arrays are by node: see `Problem.nodes`."""
        return next(rule for rule in self.problem.rules if constraint_class(rule.constraint) is type(self))

    @abstractmethod
    def holds(self, chosen: Array) -> bool:
        """Whether the set meets it."""

    @abstractmethod
    def repaired(self, chosen: Array, price: Array) -> Array:
        """The set with the further relays that it takes to meet it, cheap ones first."""

    def starts(self, price: Array) -> list[Array]:
        """Sets from which a first backbone may be repaired, besides a backbone without constraints."""
        return []

    def local_test(self, test: LocalTest) -> LocalTest:
        """The compiled test of whether a relay can go, with what this constraint adds to it."""
        return test

    def harm(self, test: LocalTest, relays: Array) -> Array:
        """What each relay's leaving alone would take from the others' chance to leave. The least harmful go first."""
        return np.zeros(len(relays))

    def holds_without(self, rest: Array, relay: int, is_in_doubt: bool) -> bool:
        """Whether it still holds, now that a relay has left which the local test found spare, or left in doubt."""
        return self.is_local or self.holds(rest)

    def first_bounds(self) -> Array:
        """By component: a lower bound on the cost, in near-linear time."""
        return np.zeros(self.problem.components)

    def first_cuts(self) -> list[Cuts]:
        """Cuts that every solution meets, and that are cheap to list."""
        return []

    def violated_cuts(self, chosen: Array) -> Iterator[Cut]:
        """Cuts that the set violates: one or more, if it meets the first cuts but not the constraint."""
        if not self.holds(chosen):
            yield self.some_further_relay(chosen)

    def some_further_relay(self, chosen: Array) -> Cut:
        """The weakest cut against a set that fails it, which is always true: no subset of it can do."""
        return Cut(np.flatnonzero(self.allowed & ~chosen))

    def fractional_cuts(self, values: Array, rng: np.random.Generator) -> Iterator[Cut]:
        """Cuts that these LP values are likely to violate. They only raise bounds."""
        yield from ()

    def extend_program(self, scip: Any, chosen: dict[int, Any]) -> bool:
        """Adds variables of its own to SCIP's model, given those of the usable vertices. Tells whether it has."""
        return False

    def neighbours_among(self, mask: Array) -> csr_array:
        """A matrix with a row for each vertex, and a one for each neighbour in the mask."""
        matrix = as_matrix(self.problem.graph, self.problem.size) @ diags_array(mask.astype(float))
        matrix.eliminate_zeros()
        return matrix.tocsr()


def constraint_class(name: str | None) -> type[Constraint]:
    """The class that a rule names."""
    assert name is not None
    return pkgutil.resolve_name(name)
