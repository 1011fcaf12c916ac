"""`quality`: the chance that a packet crosses each link. It asks nothing of a backbone, and says what one delivers."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mincds.errors import LimitError, OptionError, option
from mincds.kernels.deliveries import Traffic
from mincds.model.graph import Array, Graph, NodeMask, component_labels, entries_of, link_table, tails_of
from mincds.model.links import LinkQuality, LinkTable
from mincds.model.text import counted, notices, quoted
from mincds.parsing.units import quantity
from mincds.terms.measures import Chances, chances_from, own_chances
from mincds.terms.rule import Rule, Violation
from mincds.terms.scope import Scope, links_of
from mincds.terms.terms import Terms

MOST_NODES_FOR_ALL_PAIRS = 3000  # in a component; measuring takes a search from each of them
_DIGITS = 12  # of a delivery; further ones depend on the order of its sums


class Quality(Rule):
    """Its value is a column's name, 'auto', or one chance for all links."""

    needs_whole_backbone = False
    is_always_possible = True

    @classmethod
    def checked(cls, given: Any) -> str | float:
        """A name, or a number above 0."""
        if isinstance(given, str) and math.isnan(quantity(given)[0]):
            return given
        return checked_share(given, "quality", "an attribute's name, 'auto', or a chance")

    @classmethod
    def prepared(cls, value: Any, graph: Graph) -> Graph:
        """The graph with a quality on each link, less the links of quality 0."""
        if graph._quality is not None and graph._quality.source == value:
            return graph
        if not isinstance(value, str):
            return replace(graph, _quality=LinkQuality(value, np.full(len(graph.indices), value)))
        if graph.edges == 0:
            return replace(graph, _quality=LinkQuality(value, np.zeros(0)))
        found = chances_from(graph, value)
        if found.how:
            notices.warning(f"a link's quality is {found.how}")
        if len(link_table(graph).ends) > graph.edges:
            notices.warning("of a link's two directions the worse counts, and of parallel links the best")
        return _without_dead_links(graph, LinkQuality(value, _completed(_by_link(graph, found)), found.perfect))

    def numbers(self, graph: Graph) -> Array:
        """The links' qualities."""
        assert graph._quality is not None
        return graph._quality.chances

    @staticmethod
    def wording(result: Mapping[str, Any]) -> str:
        """Where the qualities come from."""
        source = result["quality"]
        if not isinstance(source, str):
            return f"every link of quality {source:g}"
        return "link quality by the network's own measure" if source == "auto" else f"link quality by {quoted(source)}"

    def violations(self, scope: Scope, chosen: Array, usable: Array) -> list[Violation]:
        """None."""
        return []

    def judges_each_node_alone(self, terms: Terms) -> bool:
        """It fails none."""
        return True

    def refuse_misfits(self, terms: Terms) -> None:
        """Delivery between all pairs takes no large component."""
        largest = 0 if terms.gateways.any() else np.bincount(component_labels(terms.graph)).max()
        if largest > MOST_NODES_FOR_ALL_PAIRS:
            raise LimitError(
                f"{option('quality')} between all pairs has a limit of {MOST_NODES_FOR_ALL_PAIRS:,} nodes in a "
                f"component, and one has {largest:,}; with {option('gateways')} there is no limit"
            )


def checked_share(given: Any, keyword: str, what: str) -> float:
    """A number above 0 and at most 1, which may be given as a percentage."""
    number, unit = (math.nan, "") if isinstance(given, bool) else quantity(given)
    number /= {"": 1, "%": 100}.get(unit, math.nan)
    if not 0 < number <= 1:
        raise OptionError(keyword, f"takes {what} above 0 and at most 1, such as 0.8 or 80%, not {quoted(given)}")
    return float(number)


def own_qualities(graph: Graph) -> Array | None:
    """What 'auto' would give each entry of the graph's `indices`, NaN where unknown; None if it has no measure."""
    found = own_chances(graph)
    return None if found is None or graph.edges == 0 else _by_link(graph, found)


def link_values(graph: Graph, key: str) -> Array:
    """A column of the links for each entry of the graph's `indices`, where more is better."""
    values = link_table(graph).columns.get(key)
    return np.full(len(graph.indices), np.nan) if values is None else _by_link(graph, Chances(values, None))


def _by_link(graph: Graph, found: Chances) -> Array:
    """Of parallel links the best counts, and of two directions the worse."""
    table: LinkTable = link_table(graph)
    is_link = table.ends[:, 0] != table.ends[:, 1]
    entries = entries_of(graph, *table.ends[is_link].T)
    values = found.values[is_link]
    two_way = table.two_way[is_link]
    one_way, both_ways = np.full((2, len(graph.indices)), np.nan)
    np.fmax.at(one_way, entries[~two_way], values[~two_way])
    np.fmax.at(both_ways, entries[two_way], values[two_way])
    back = np.argsort(graph.indices, kind="stable")
    return np.fmax.reduce([np.fmin(one_way, one_way[back]), both_ways, both_ways[back]])


def _completed(chances: Array) -> Array:
    is_missing = np.isnan(chances)
    if not is_missing.any():
        return chances
    default = float(np.median(chances[chances > 0])) if (chances > 0).any() else 1.0
    links = counted(int(is_missing.sum()) // 2, "link")
    notices.warning(f"the quality is missing for {links}, and taken to be {default:.2g}, the median of the others")
    return np.where(is_missing, default, chances)


def _without_dead_links(graph: Graph, quality: LinkQuality) -> Graph:
    works = quality.chances > 0
    if works.all():
        return replace(graph, _quality=quality)
    notices.warning(f"dropped {counted(int((~works).sum()) // 2, 'link')} of quality 0")
    indptr = np.append(0, np.cumsum(np.bincount(tails_of(graph)[works], minlength=graph.vertices))).astype(np.int32)
    quality = replace(quality, chances=quality.chances[works])
    return replace(graph, indptr=indptr, indices=graph.indices[works], _quality=quality, _links=None)


def traffic_of(terms: Terms, needs: NodeMask | None = None) -> Traffic:
    """That of some nodes, or else of all in need."""
    graph = terms.graph
    assert graph._quality is not None
    return Traffic(
        graph=links_of(graph),
        chances=graph._quality.chances,
        limit=terms.max_hops,
        needs=(terms.needs if needs is None else needs) & ~terms.is_point,
        gateways=terms.gateways,
        component=component_labels(graph),
    )


def mean_delivery(terms: Terms, deliveries: Array) -> float:
    """Over the nodes in need, weighed by their demand."""
    demand = terms.demand * terms.needs
    return round(float(deliveries @ (demand / (demand.sum() or 1))), _DIGITS)


def delivery_of(terms: Terms, chosen: NodeMask, unserved: NodeMask | None = None) -> float:
    """That of a backbone. Where a budget and a further term leave nodes `unserved`, they count 0."""
    deliveries = traffic_of(terms).deliveries(chosen)
    return mean_delivery(terms, deliveries * ~unserved if unserved is not None and terms.asks_for_more else deliveries)
