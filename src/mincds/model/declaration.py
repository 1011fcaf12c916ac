"""Each term, declared once. The flags, the keywords of `solve`, `verify` and `batch`, and the JSON keys follow."""

import pkgutil
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypedDict

from mincds.model.keywords import Flag, declared

Names = Iterable[object] | Hashable  # one name, a collection of names, a mask, or a mapping from names to flags
Costs = str | Iterable[object]  # an attribute's name, a mapping from names to costs, or an array


@dataclass(frozen=True)
class Term:
    """Where a term is kept, what kind of value it takes, and the class that gives it its meaning."""

    key: str  # in a result's JSON
    kind: Literal["names", "count", "switch", "costs", "amount", "own"]  # A rule checks its own kind itself.
    least: int = 0
    most: int | None = None
    rule: str | None = None  # a `Rule`, as 'module:Class', so that `--help` need not import it
    is_by_node: bool = False  # It may be given as a mapping from nodes to numbers.

    @property
    def rule_class(self) -> Any:
        """The class that `rule` names."""
        assert self.rule is not None
        return pkgutil.resolve_name(self.rule)


def _names(help_text: str) -> Flag:
    return Flag(list[str], "A,B", help_text)


def _switch(help_text: str) -> Flag:
    return Flag(bool, None, help_text, default=False)


class RoleOptions(TypedDict, total=False):
    """The keywords that say who needs service and who may relay, which an audit takes too."""

    require: Annotated[Names, _names("Nodes that must be relays."), Term("required", "names")]
    forbid: Annotated[Names, _names("Nodes that must not be relays."), Term("forbidden", "names")]
    optional: Annotated[
        Names, _names("Sites that need no service, and relay only if that helps."), Term("optional", "names")
    ]
    gateways: Annotated[
        Names, _names("Relays that are wired together; traffic goes to one."), Term("gateways", "names")
    ]
    max_hops: Annotated[
        int | None,
        Flag(int, "H", "The most links to a gateway; without gateways, between any two nodes."),
        Term("max_hops", "count", least=1, rule="mincds.terms.hops:HopLimit"),
    ]
    quality: Annotated[
        str | float | None,
        Flag(str, "NAME|auto", "The links' attribute with the chance that a packet crosses, or a number for all."),
        Term("quality", "own", rule="mincds.terms.quality:Quality"),
    ]
    demand: Annotated[
        Costs | None,
        Flag(str, "NAME", "The attribute that weighs the nodes, for a budget or for delivery."),
        Term("demand", "costs", is_by_node=True),
    ]


class TermOptions(RoleOptions, total=False):
    """The keywords that say what a backbone must meet."""

    cost: Annotated[
        Costs | None, Flag(str, "NAME", "The attribute or column to minimise."), Term("cost", "costs", is_by_node=True)
    ]
    failures: Annotated[
        int | None,
        Flag(int, "F", "Survive any 0, 1 or 2 nodes failing at once, as far as the network allows.", default=0),
        Term("failures", "count", most=2, rule="mincds.terms.failures:Failures"),
    ]
    cover: Annotated[
        int | None,
        Flag(int, "M", "Give each other node this many relays as neighbours, where it has so many.", default=1),
        Term("cover", "count", least=1, rule="mincds.terms.cover:Cover"),
    ]
    delivery: Annotated[
        str | float | None,
        Flag(str, "S", "With --quality: each node keeps this share of the delivery that all relaying would give it."),
        Term("least_delivery", "own", rule="mincds.terms.delivery:Delivery"),
    ]
    capacity: Annotated[
        int | str | Mapping[Any, int] | None,
        Flag(str, "K|NAME", "The most nodes that a relay can serve, or their attribute."),
        Term("capacity", "own", rule="mincds.terms.capacity:Capacity", is_by_node=True),
    ]
    budget: Annotated[
        float | None,
        Flag(float, "B", "Serve the most, or with --quality deliver the most, for at most this cost."),
        Term("budget", "amount"),
    ]
    skip_unreachable: Annotated[
        bool, _switch("Give up the nodes that no backbone can serve."), Term("skip_unreachable", "switch")
    ]
    largest_component: Annotated[bool, _switch("Only the largest component."), Term("largest_component", "switch")]


TERMS: dict[str, tuple[Flag, Term]] = {
    keyword: (flag, term) for keyword, (_, flag, term) in declared(TermOptions).items()
}
NAME_KEYS = tuple(term.key for _, term in TERMS.values() if term.kind == "names")
