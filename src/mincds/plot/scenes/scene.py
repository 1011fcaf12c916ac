"""A scene, how each kind of node looks, and what the makers of scenes share."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mincds.kernels.hops import FAR, hop_counts
from mincds.kernels.lists import NONE
from mincds.model.graph import Array, Graph, qualities_of
from mincds.model.names import NameIndex, labels_of
from mincds.model.result import Result
from mincds.model.text import counted, printable
from mincds.plot.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, VERMILION, YELLOW
from mincds.terms.scope import links_of, pieces_of
from mincds.terms.terms import Terms


class Look(NamedTuple):
    """How a kind of node is marked. A mark without a fill is a ring round another."""

    words: str
    shape: str
    size: float
    fill: str | None
    edge: str = "white"


LOOKS = {  # from the bottom of the picture to the top
    "offered": Look("hilltop on offer", ".", 4, GREY, GREY),
    "candidate": Look("unused site", ".", 4, GREY, GREY),
    "lone": Look("gateway without links", "^", 4, "#8FD0BE", "#8FD0BE"),
    "open": Look("could be served", "o", 5.5, "white", GREY),
    "served": Look("served node", "o", 5.5, "white", GREY),
    "safe": Look("safe", "o", 7, BLUE),
    "relay": Look("relay", "o", 9, BLUE, BLUE),
    "gateway": Look("gateway", "^", 12, GREEN),
    "exposed": Look("exposed to one failure", "D", 6.5, ORANGE),
    "unfunded": Look("served with more money", "v", 8, YELLOW, INK),
    "unserved": Look("without service", "v", 8, INK),
    "hilltop": Look("hilltop to build on", "^", 19, None, INK),
    "required": Look("required", "s", 12, None, ORANGE),
    "forbidden": Look("forbidden", "x", 7, None, INK),
    "weak": Look("single point of failure", "o", 15, None, VERMILION),
    "added": Look("added relay", "P", 9, YELLOW, INK),
    "removed": Look("removed relay", "D", 9, None, INK),
    "new": Look("new", "P", 9, None, GREY),
    "recovered": Look("recovered", "s", 14, None, GREEN),
    "newly_exposed": Look("newly exposed", "D", 14, None, PURPLE),
    "newly_unserved": Look("newly without service", "v", 19, None, VERMILION),
    "fault": Look("at fault", "s", 17, None, PURPLE),
}
_SHADES = ((0.5, VERMILION), (0.8, ORANGE))
_KIND_OF = {"unreachable": "unserved", "optional": "candidate"}


class Lines(NamedTuple):
    """Links that are drawn alike."""

    words: str
    ends: Array
    colour: str
    width: float
    is_dotted: bool = False


class Place(NamedTuple):
    """Something to decide, with the nodes that it is at and those that it concerns."""

    words: str
    at: list[int]
    concerns: Array


@dataclass(frozen=True)
class Scene:
    """Arrays are by node. Each node has one kind, and any number of marks; both are keys of `LOOKS`."""

    terms: Terms
    summary: list[str]  # The first line is the headline.
    kinds: dict[str, Array]
    relays: Array
    needs: Array
    cuts_off: Array
    marks: dict[str, Array] = field(default_factory=dict)
    lines: list[Lines] = field(default_factory=list)
    columns: dict[str, Array] = field(default_factory=dict)  # what the map tells of a node, where it is known
    advice: list[Place] = field(default_factory=list)
    faults: list[Place] = field(default_factory=list)
    result: Result | None = None
    reasons: dict[str, Array] = field(default_factory=dict)  # why nodes have no service, and the mask of those
    remedies: dict[str, Array] = field(default_factory=dict)  # what would help if a weak point fails, likewise

    @property
    def graph(self) -> Graph:
        """The nodes that the arrays are by."""
        return self.terms.graph

    @property
    def islands(self) -> list[Place]:
        """The connected groups of nodes without service, the largest first."""
        piece = pieces_of(self.graph, self.kinds["unserved"])
        members = np.flatnonzero(piece != NONE)
        members = members[np.argsort(piece[members], kind="stable")]
        groups = np.split(members, np.flatnonzero(np.diff(piece[members])) + 1) if len(members) else []
        groups.sort(key=len, reverse=True)
        labels = labels_of(self.graph)
        names = ((nodes, printable((labels and labels[nodes[0]]) or self.graph.names[nodes[0]])) for nodes in groups)
        return [
            Place(name if len(nodes) == 1 else f"{name} and {len(nodes) - 1:,} more", [], nodes)
            for nodes, name in names
        ]

    @property
    def in_question(self) -> Array:
        """The mask of the nodes at which there is something to decide."""
        asks = (self.cuts_off > 0) | (
            (np.diff(self.graph.indptr) > 0) & self.needs & ~self.kinds.get("safe", np.False_)
        )
        asks &= ~self.kinds["gateway"] | (self.cuts_off > 0)
        for place in (*self.advice, *self.faults):
            asks[place.at] = True
        return asks


def kinds_of(graph: Graph, names: Iterable[str], place_of: Array) -> dict[str, Array]:
    """The mask of each kind, given each node's place among the names."""
    kinds = {_KIND_OF.get(name, name): place_of == place for place, name in enumerate(names)}
    is_lone = kinds["gateway"] & (np.diff(graph.indptr) == 0) & (graph.edges > 0)
    return kinds | {"gateway": kinds["gateway"] & ~is_lone, "lone": is_lone}


def masks_of(graph: Graph, **lists: Iterable[Hashable] | None) -> dict[str, Array]:
    """The mask of each list of names."""
    index = NameIndex(graph.names)
    return {key: index.split(names or ())[0] for key, names in lists.items()}


def shaded_by_quality(graph: Graph, lines: list[Lines]) -> list[Lines]:
    """Links of a lower quality get a warmer colour, and lie on top."""
    if graph._quality is None:
        return lines
    grades = [np.digitize(qualities_of(graph, one.ends), [below for below, _ in _SHADES]) for one in lines]
    shaded = [one._replace(ends=one.ends[own == len(_SHADES)]) for one, own in zip(lines, grades, strict=True)]
    for grade, (below, colour) in reversed(list(enumerate(_SHADES))):
        shaded += [
            one._replace(words=f"quality under {below}", ends=one.ends[own == grade], colour=colour)
            for one, own in zip(lines, grades, strict=True)
        ]
    return shaded


def reasons_for(
    graph: Graph, relays: Array, gateways: Array, max_hops: int | None, unserved: Array
) -> dict[str, Array]:
    """Why each of these nodes has no service, although all those relay."""
    if not gateways.any():
        beyond = "" if max_hops is None else f", or more than {counted(max_hops, 'hop')} from another node"
        return {f"it is apart from the main network{beyond}": unserved}
    hops = hop_counts(links_of(graph), relays, np.flatnonzero(gateways))
    reasons = {"it has no route to a gateway": unserved & (hops == FAR)}
    if max_hops is not None:
        reasons[f"its shortest route is beyond the limit of {counted(max_hops, 'hop')}"] = unserved & (hops < FAR)
    return reasons


def remedies_for(weak: Array, avoidable: Array, terms: Terms | None, has_gateways: bool = False) -> dict[str, Array]:
    """What would help against each weak point. `terms` are those of a plan, which `--failures 1` could harden."""
    flag = " (--failures 1)" if terms is not None else ""
    has_gateways = has_gateways or (terms is not None and bool(terms.gateways.any()))
    additions = "link or gateway" if has_gateways else "link"
    return {
        f"More relays would help{flag}.": weak & avoidable,
        f"More relays would not help, but a new {additions} may.": weak & ~avoidable,
    }
