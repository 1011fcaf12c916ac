"""What the map says of each node, and the lists beside it."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from mincds.kernels.lists import NONE
from mincds.model.graph import Array, Graph, hilltops_of
from mincds.model.names import distinct_texts, labels_of
from mincds.model.text import amount, counted, percent, printable
from mincds.plot.scenes import LOOKS, Place, Scene

_LISTED_MARKS = ("newly_unserved", "newly_exposed", "recovered", "new", "added", "removed")
# A long id anywhere, and a short one where it is an entry of a list.
_ID = re.compile(
    r"(?<![\w:!.-])(?=\S*\d)[\w:!.-]{5,}\w(?![\w!-])|(?:(?<=: )|(?<=, ))[^\s,;]+(?=$|[,;]| and \d| \(| cuts off)"
)


class Listing(NamedTuple):
    """A list in the panel. An entry that is at one node, and concerns no other, opens that node's card."""

    key: str
    title: str
    entries: list[Place]


def relabelling(graph: Graph) -> Callable[[str], str]:
    """Puts what people call the nodes in the place of their ids, in any sentence."""
    labels = labels_of(graph) or [None] * graph.vertices
    pairs = [*zip(graph.names, labels, strict=True), *(one[:2] for one in graph.reading.left_out)]
    label_of = {str(name): printable(label) for name, label in pairs if label and label != name}

    def relabelled(text: str) -> str:
        for name in set(_ID.findall(text)) & label_of.keys():
            text = text.replace(f"{name} ({label_of[name]})", name).replace(f"{label_of[name]} ({name})", name)
        return _ID.sub(lambda found: label_of.get(found[0], found[0]), text)

    return relabelled


def place_in_words(graph: Graph, node: int) -> str:
    """A node's coordinates, and on terrain its ground and mast."""
    assert graph.positions is not None
    x, y = graph.positions[node, :2].tolist()
    words = f"{y:.6f}, {x:.6f}" if graph.geographic else f"{x:g}, {y:g}"
    if graph.survey is not None and np.isfinite(graph.survey.ground[node]):
        words += f"; ground {graph.survey.ground[node]:,.0f} m, mast {graph.survey.antennas[node]:g} m"
    return words


class Cards:
    """The sentences of one scene."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        graph = scene.graph
        self.names = list(map(printable, distinct_texts(graph.names)))
        labels = labels_of(graph) or [None] * graph.vertices
        self.labels = [printable(label) if label else name for name, label in zip(self.names, labels, strict=True)]
        self.columns = {key: column.tolist() for key, column in scene.columns.items()}
        self.reasons = _by_node(scene.reasons)
        self.remedies = _by_node(scene.remedies)
        self.least_masts: Mapping[Any, int] = (scene.result and scene.result.least_masts) or {}

    def facts(self, node: int, is_made_up: bool) -> list[str]:
        """All but the lists of other nodes."""
        sentences = [*filter(None, [self.reasons.get(node)]), *self._route(node), *self._work(node)]
        if is_made_up:
            sentences.append("it has no position, so its spot on the map is made up")
        elif self.scene.graph.positions is not None and np.isfinite(self.scene.graph.positions[node, :2]).all():
            sentences.append(f"at {self._place(node)}")
        return sentences

    def _place(self, node: int) -> str:
        graph = self.scene.graph
        least = self.least_masts.get(graph.names[node])
        is_lower = least is not None and graph.survey is not None and least < graph.survey.antennas[node]
        words = place_in_words(graph, node)
        return f"{words} ({least} m would do without trees)" if is_lower else words

    def _value(self, key: str, node: int) -> Any:
        value = self.columns[key][node] if key in self.columns else NONE
        return None if value == NONE or np.isnan(value) else value

    def _route(self, node: int) -> Iterator[str]:
        if (next_hop := self._value("next", node)) is not None:
            hops = self._value("hops", node)
            distance = "in reserve beyond the hop limit" if hops is None else counted(hops, "hop")
            backup = self._value("backup", node)
            yield f"{distance}, by way of {self.labels[next_hop]}" + (
                "" if backup is None else f", or if that fails {self.labels[backup]}"
            )
        if (delivery := self._value("delivery", node)) is not None:
            worst = self._value("worst_link", node)
            yield f"{percent(delivery)} of its packets arrive" + (
                "" if worst is None else f"; its worst link has a quality of {worst:.2g}"
            )

    def _work(self, node: int) -> Iterator[str]:
        if not self.scene.relays[node]:
            return
        if forwards := self._value("forwards", node):
            yield f"it carries the traffic of {counted(forwards, 'other node')}"
        if (room := self._value("room", node)) is not None:
            yield f"{self._value('load', node):,} of its {counted(room, 'place')} for other nodes are taken"
        if demand := self._value("demand", node):
            yield f"it carries a demand of {amount(round(demand, 6))}, with its own"

    def listings(self, guards: Array) -> list[Listing]:
        """What there is to decide, the most urgent first."""
        scene = self.scene
        weak = np.flatnonzero(scene.cuts_off)[np.argsort(-scene.cuts_off[scene.cuts_off > 0], kind="stable")]
        islands = scene.islands
        nobody = np.zeros(scene.graph.vertices, bool)

        def each(mask: Array, words: Callable[[int], str] = lambda _: "") -> list[Place]:
            nodes = np.flatnonzero(mask) if mask.dtype == bool else mask
            return [Place(self.labels[node] + words(node), [node], nodes[:0]) for node in nodes.tolist()]

        def depends(node: int) -> str:
            return "" if guards[node] == NONE else f" depends on {self.labels[guards[node]]}"

        found = [
            Listing("faults", "What is wrong", scene.faults),
            *(
                Listing(
                    key, LOOKS[key].words.capitalize().replace("relay", "relays"), each(scene.marks.get(key, nobody))
                )
                for key in _LISTED_MARKS
            ),
            Listing("advice", "What to build next", scene.advice),
            Listing(
                "hilltops",
                "Hilltops to build on",
                each(hilltops_of(scene.graph) & scene.relays, lambda node: f": {self._place(node)}"),
            ),
            Listing(
                "worst",
                "Weak points",
                each(weak, lambda node: f" cuts off {counted(int(scene.cuts_off[node]), 'node')}"),
            ),
            Listing("exposed", "Exposed to one failure", each(scene.kinds.get("exposed", nobody), depends)),
            Listing("unfunded", "Served with more money", each(scene.kinds.get("unfunded", nobody))),
            Listing(
                "islands",
                f"Islands without service, with {counted(int(scene.kinds['unserved'].sum()), 'node')}",
                islands,
            ),
        ]
        return [one for one in found if one.entries]


def _by_node(masks: Mapping[str, Array]) -> dict[int, str]:
    return {node: words for words, mask in masks.items() for node in np.flatnonzero(mask).tolist()}
