"""A scene as the page's script takes it. The script draws these facts, and works out none of its own."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from mincds.model.graph import Array, Graph, edge_array, hilltops_of
from mincds.model.text import counted, printable
from mincds.plot.layout import count_positions, frame_of, has_own_positions, points_for
from mincds.plot.page.cards import Cards, place_in_words, relabelling
from mincds.plot.page.dependence import guards_of
from mincds.plot.scenes import LOOKS, Place, Scene
from mincds.terms.terms import Terms

MOST_NODES = 50_000  # Beyond this, the page holds the backbone alone.
_MOST_LINKS = 400_000  # Beyond this, it holds only those at a relay.
_PAGE_UNITS = 200  # Positions that are not on the globe are scaled to this extent.
Content = dict[str, Any]


class Sheet:
    """Where the nodes lie on a page. The scenes of one network, in turn, keep the places that the first one had."""

    def __init__(self, scene: Scene) -> None:
        graph = scene.graph
        self.kind = "layout" if not has_own_positions(graph) else "map" if graph.geographic else "plane"
        self._made_up: dict[Hashable, Array] = {}
        points, is_made_up = self._points(scene)
        bulk = points[frame_of(graph, points, is_made_up, scene.in_question)]
        self.origin = np.zeros(2) if self.kind == "map" else np.median(points, axis=0)
        self.unit = 1.0 if self.kind == "map" else float(np.ptp(bulk, axis=0).max() or 1) / _PAGE_UNITS
        self.outside = len(points) - len(bulk)
        self.has_ground = graph.survey is not None and self.kind == "map"
        self.setting: Content = {"kind": self.kind, "unit": self.unit, "origin": self.origin.tolist()}
        if self.has_ground:
            from mincds.plot.landscape import corners_of_area, relief_for_a_page

            bulk = np.concatenate([bulk, corners_of_area(graph)])
            self.setting["relief"] = relief_for_a_page(graph, bulk)
        self.setting["frame"] = self._on_page(np.array([bulk.min(axis=0), bulk.max(axis=0)]))

    def _points(self, scene: Scene) -> tuple[Array, Array]:
        graph = scene.graph
        if self.kind == "layout" and self._made_up.keys() >= set(graph.names):
            return np.array([self._made_up[name] for name in graph.names]), np.zeros(graph.vertices, bool)
        points, is_made_up = points_for(graph, scene.result.seed if scene.result else 0, may_be_rough=True)
        for node in np.flatnonzero(is_made_up | (self.kind == "layout")).tolist():
            points[node] = self._made_up.setdefault(graph.names[node], points[node])
        return points, is_made_up

    def _on_page(self, points: Array) -> list[list[float]]:
        """North first."""
        return ((points - self.origin)[:, ::-1] / self.unit).round(6 if self.kind == "map" else 3).tolist()

    def content(self, scene: Scene, is_quick: bool = False) -> Content:
        """All that differs between plans. A quick one lacks the coverage, and the profiles of links not in use."""
        graph = scene.graph
        points, is_made_up = self._points(scene)
        is_shown = _shown(scene)
        shown = np.flatnonzero(is_shown)
        number = np.append(np.where(is_shown, np.cumsum(is_shown) - 1, -1), -1)
        links = _links(scene, is_shown)
        masks = scene.kinds | scene.marks
        cards = Cards(scene)
        guards = guards_of(scene)
        relabelled = relabelling(graph)

        def numbers(nodes: Any) -> list[Any]:
            nodes = number[np.asarray(nodes, int)]
            return nodes[nodes >= 0 if nodes.ndim == 1 else (nodes >= 0).all(axis=1)].tolist()

        def entries(places: list[Place]) -> list[Content]:
            found = ({"words": words, "at": numbers(at), "concerns": numbers(others)} for words, at, others in places)
            return [one | {"words": relabelled(one["words"])} for one in found if one["at"] or one["concerns"]]  # type: ignore[arg-type]

        return {
            "title": printable(graph.reading.file_name),
            "summary": list(map(relabelled, [*scene.summary, *self._remarks(scene, is_made_up, is_shown, len(links))])),
            "names": [cards.names[node] for node in shown.tolist()],
            "labels": [cards.labels[node] for node in shown.tolist()],
            "addresses": _addresses(graph, shown),
            "leftOut": _left_out(graph),
            "points": self._on_page(points[shown]),
            "madeUp": numbers(np.flatnonzero(is_made_up)),
            "looks": [
                _look(key, key in scene.kinds, numbers(np.flatnonzero(masks[key])))
                for key in LOOKS
                if key in masks and masks[key][shown].any()
            ],
            "facts": [cards.facts(node, is_made_up[node]) for node in shown.tolist()],
            "remedies": {int(number[node]): words for node, words in cards.remedies.items()},
            "lists": [one._asdict() | {"entries": entries(one.entries)} for one in cards.listings(guards)],
            "links": number[links].tolist(),
            "lines": [one._asdict() | {"ends": numbers(one.ends)} for one in scene.lines if len(one.ends)],
            "next": number[scene.columns["next"]][shown].tolist() if "next" in scene.columns else [],
            "guards": number[guards][shown].tolist(),
            "relays": (scene.relays + 0)[shown].tolist(),
            "needs": (scene.needs + 0)[shown].tolist(),
            "cutsOff": scene.cuts_off[shown].tolist(),
            **(_landscape(scene, links[:0] if is_quick else links, number, is_quick) if self.has_ground else {}),
        }

    def _remarks(self, scene: Scene, is_made_up: Array, is_shown: Array, links: int) -> Iterator[str]:
        """What the page leaves out or makes up."""
        if self.outside:
            yield f"{counted(self.outside, 'node')} outside the first view; zoom out to see all"
        if is_made_up.any():
            unplaced = counted(int(is_made_up.sum()), "node")
            yield f"{unplaced} without a position, drawn pale among their neighbours or in rows below"
        if not is_shown.all():
            rest = "its backbone alone" if "load" in scene.columns else "a part of it"
            yield f"the network is too large to show whole, so this is {rest}"
        elif links < scene.graph.edges:
            yield "there are too many links to show them all"
        if self.kind == "layout":
            placed = count_positions(scene.graph)
            cause = f"the file places only {counted(placed, 'node')}" if placed else "the nodes have no positions"
            yield f"{cause}, so this is a layout and not a map"

    def with_offers(self, content: Content, terms: Terms) -> Content:
        """Adds the hilltops that a plan does not use, so that they can be acted on."""
        whole = terms.graph
        used = set(content["names"])
        nodes = [
            node for node in np.flatnonzero(hilltops_of(whole)).tolist() if printable(whole.names[node]) not in used
        ]
        if not nodes or whole.positions is None:
            return content
        names = [printable(whole.names[node]) for node in nodes]
        further: dict[str, list[Any]] = {
            "names": names,
            "labels": names,
            "points": self._on_page(whole.positions[nodes, :2]),
            "facts": [[f"at {place_in_words(whole, node)}"] for node in nodes],
        }
        numbers = np.arange(len(used), len(used) + len(nodes))
        looks = [_look("offered", True, numbers.tolist()), *content["looks"]]
        if barred := numbers[terms.forbidden[nodes]].tolist():
            looks.append(_look("forbidden", False, barred))
        return content | {key: [*content[key], *more] for key, more in further.items()} | {"looks": looks}


def _addresses(graph: Graph, nodes: Array) -> list[str]:
    macs = graph.attributes.get("mac")
    return [] if macs is None else [str(macs[node] or "") for node in nodes.tolist()]


def _left_out(graph: Graph) -> list[list[str | None]]:
    """The name and label of each node that a filter has dropped, with that filter."""
    left_out = graph.reading.left_out
    return [[printable(name), printable(label or name), why and printable(why)] for name, label, why in left_out]


def _look(key: str, is_kind: bool, nodes: list[int]) -> Content:
    return {"key": key, "isKind": is_kind, "nodes": nodes, **LOOKS[key]._asdict()}


def _landscape(scene: Scene, links: Array, number: Array, is_quick: bool) -> Content:
    """If there are too many links for all to have a profile, those that are advised or in use come first."""
    from mincds.plot.landscape import coverage_for_a_page, outlines_of, profiles_for_a_page

    advised = np.array([place.at for place in scene.advice if len(place.at) == 2], int).reshape(-1, 2)
    pairs = np.concatenate([advised, *(one.ends for one in reversed(scene.lines)), links])
    pairs, profiles = profiles_for_a_page(scene.graph, pairs[(number[pairs] >= 0).all(axis=1)])
    outlines = outlines_of(scene.graph)
    return {
        "coverage": None if is_quick else coverage_for_a_page(scene),
        "outlines": {words: [one[:, ::-1].round(6).tolist() for one in strokes] for words, strokes in outlines.items()},
        "profiles": profiles | {"ends": number[pairs].tolist()},
    }


def _shown(scene: Scene) -> Array:
    """Of a vast plan its backbone, and of any other vast network what is in question."""
    if scene.graph.vertices <= MOST_NODES:
        return np.ones(scene.graph.vertices, bool)
    if "load" in scene.columns:
        return scene.relays
    first = np.argsort(~(scene.in_question | scene.kinds["unserved"]), kind="stable")[:MOST_NODES]
    return np.isin(np.arange(scene.graph.vertices), first)


def _links(scene: Scene, is_shown: Array) -> Array:
    links = edge_array(scene.graph)
    links = links[is_shown[links].all(axis=1)]
    if len(links) <= _MOST_LINKS:
        return links
    return links[scene.relays[links].any(axis=1)] if "load" in scene.columns else links[:_MOST_LINKS]
