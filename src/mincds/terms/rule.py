"""What a term owns: its value, its words, its check, and whether it can be met. docs/contributing.md adds one."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from mincds.model.graph import Array, Graph, names_at
from mincds.model.text import counted, listed

if TYPE_CHECKING:
    from mincds.terms.scope import Scope
    from mincds.terms.terms import Terms


class Violation(NamedTuple):
    """One way in which a backbone fails a term."""

    nodes: Array  # the numbers of those that suffer from it
    words: str  # what is wrong with them, as in "beyond the hop limit"
    lists: Mapping[str, Array] = {}  # further keys of the verdict, each with the numbers of its nodes


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """A term with its value. Further relays must never break it. The abstract methods suffice."""

    value: Any  # as a result's JSON holds it

    constraint: ClassVar[str | None] = None  # the solver's `Constraint`, as 'module:Class'
    needs_whole_backbone: ClassVar[bool] = True  # It is checked only on a connected set that serves everyone.
    is_always_possible: ClassVar[bool] = False  # It asks only for what the network allows.

    @classmethod
    def checked(cls, given: Any) -> Any:
        """The value of a term of its own kind, checked as far as that takes no graph."""
        return given

    @classmethod
    def prepared(cls, value: Any, graph: Graph) -> Graph:
        """The graph as the term leaves it, before any other looks at it."""
        return graph

    @classmethod
    def of(cls, value: Any, graph: Graph) -> Self:
        """The rule for a graph."""
        return cls(value)

    def on(self, kept: Array) -> Self:
        """The rule for the subgraph of some nodes."""
        return self

    def numbers(self, graph: Graph) -> Array:
        """What it asks, for the hash of a problem. A value that names a column gives that column."""
        return np.frombuffer(repr(self.value).encode(), np.uint8)

    @staticmethod
    @abstractmethod
    def wording(result: Mapping[str, Any]) -> str:
        """The term in the summary of a result."""

    @abstractmethod
    def violations(self, scope: "Scope", chosen: Array, usable: Array) -> list[Violation]:
        """Checks a backbone against the term's definition. `usable` are the nodes that could relay beside it."""

    def unserved(self, scope: "Scope", chosen: Array, usable: Array) -> Array:
        """Under a budget: the numbers of nodes that must go without, to end some violation. None if there is none."""
        return np.concatenate([np.zeros(0, int), *(one.nodes for one in self.violations(scope, chosen, usable))])

    def judges_each_node_alone(self, terms: "Terms") -> bool:
        """Whether a node's violation does not depend on who else is in need. Then `unserved` leaves no choice."""
        return False

    def most_clients(self) -> Array | None:
        """By node: the most others that it can serve, if the term limits that. Tables and a budget's bound use it."""
        return None

    def servers(self, scope: "Scope", relays: Array, preferred: Array) -> Array:
        """By node: the relay that serves it in the routes, given the one that it would take without this term."""
        return preferred

    def binds(self, terms: "Terms") -> bool:
        """Whether the solver needs to know of it."""
        return self.constraint is not None

    def refuse_misfits(self, terms: "Terms") -> None:  # noqa: B027
        """Raises if it does not go with the other terms, or if the graph is too large for it."""

    def hopeless(self, scope: "Scope") -> Array:
        """The mask of the nodes that no backbone can serve because of it. `skip_unreachable` gives those up."""
        return np.zeros_like(scope.needs)

    def why_hopeless(self, scope: "Scope", hopeless: Array) -> str:
        """The cause for some of those nodes, and what would work."""
        return nodes_are(scope.terms.graph, hopeless, "beyond the reach of a term")

    def shortfall(self, scope: "Scope", chosen: Array) -> float:
        """How far a whole piece of the network is from meeting it, for the choice among rival pieces."""
        return bool(self.violations(scope, chosen, scope.usable))

    def impossibility(self, scope: "Scope", everyone: Array) -> str | None:
        """Why no backbone meets it, if not even that of `everyone` who may relay does."""
        if self.is_always_possible or not (violations := self.violations(scope, everyone, everyone)):
            return None
        names = listed(names_at(scope.terms.graph, violations[0].nodes), 5)
        return f"whatever the relays, {violations[0].words}: {names}"


def violations_of(mask: Array, words: str, key: str) -> list[Violation]:
    """One violation for the marked nodes, which the verdict lists under `key`; or none if there are none."""
    nodes = np.flatnonzero(mask)
    return [Violation(nodes, words, {key: nodes})] if len(nodes) else []


def nodes_are(graph: Graph, mask: Array, state: str) -> str:
    """Words such as '2 nodes are out of reach (a, b)'."""
    names = names_at(graph, np.flatnonzero(mask))
    return f"{counted(len(names), 'node')} {'is' if len(names) == 1 else 'are'} {state} ({listed(names, 5)})"
