"""What a picture or a map shows, whether of a plan, an audit or a verdict. Nothing here draws."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from mincds.auditing.findings import STANDINGS, Findings
from mincds.checking.verdict import Verdict, verdict_summary
from mincds.kernels.hops import FAR, hop_counts
from mincds.kernels.lists import NONE
from mincds.model.audit import advice_in_words
from mincds.model.graph import Array, Graph, edge_array, hilltops_of, names_at, qualities_of
from mincds.model.names import NameIndex, labels_of
from mincds.model.result import Result
from mincds.model.summary import labels_of_worst
from mincds.model.text import counted, printable
from mincds.plans.chances import along_routes
from mincds.plans.routing import Plan
from mincds.plans.sites import ROLES, plan_reception, roles
from mincds.plans.words import full_summary
from mincds.plot.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, YELLOW
from mincds.terms.given import terms_of
from mincds.terms.scope import beside, links_of, pieces_of, scope_of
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
_LISTED_ANYWAY = (" ", "what", "weak", "unserved", "the worst", "the busiest")  # lines of an audit's summary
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


def _kinds(graph: Graph, names: Iterable[str], place_of: Array) -> dict[str, Array]:
    kinds = {_KIND_OF.get(name, name): place_of == place for place, name in enumerate(names)}
    is_lone = kinds["gateway"] & (np.diff(graph.indptr) == 0) & (graph.edges > 0)
    return kinds | {"gateway": kinds["gateway"] & ~is_lone, "lone": is_lone}


def _masks(graph: Graph, **lists: Iterable[Hashable] | None) -> dict[str, Array]:
    index = NameIndex(graph.names)
    return {key: index.split(names or ())[0] for key, names in lists.items()}


def of_result(graph: Graph, result: Result, plan_for: Callable[[Graph], Plan]) -> Scene:
    """A plan with its routes; or, where there is none, the bare network with the reason."""
    plan_for = cache(plan_for)
    text = full_summary(result, graph, plan_for)
    summary = [line for line in text.split("\n") if not line.startswith(("backbone:", "method:"))]
    if not result.feasible:
        return _without_a_plan(graph, result, summary)
    plan = plan_for(graph)
    graph = plan.graph
    marks = _marks_of(graph, result)
    served = np.flatnonzero(plan.is_served)
    avoidable = (point.name for point in result.weak_points if point.avoidable)
    lines = [
        Lines("link to its relay", np.column_stack([served, plan.server[served]]), SKY, 0.9),
        Lines("spare link", plan.spare_links, BLUE, 1.6, is_dotted=True),
        Lines("backbone", plan.tree_edges, BLUE, 2.6),
    ]
    lines = _shaded(graph, lines)
    columns = {"next": plan.next_hop, "backup": plan.backup, "hops": plan.hops, "load": plan.load}
    columns["forwards"] = plan.forwards
    if result.delivery is not None:
        columns |= plan_reception(plan, result)._asdict()
    if (most := plan.scope.terms.most_clients) is not None:
        columns["room"] = most.astype(int)
    marks["hilltop"] = hilltops_of(graph)
    marks["weak"] = plan.cuts_off > 0
    kinds = _kinds(graph, ROLES, roles(plan, result))
    masks = _masks(graph, avoidable=avoidable, hopeless=result.unreachable)
    terms = plan.scope.terms
    reasons = _reasons(graph, ~terms.forbidden, terms.gateways, terms.max_hops, masks["hopeless"])
    kinds["unfunded"] = kinds["unserved"] & ~masks["hopeless"]
    kinds["unserved"] &= masks["hopeless"]
    reasons["the budget does not reach it"] = kinds["unfunded"]
    remedies = _remedies(marks["weak"], masks["avoidable"], terms)
    return Scene(
        terms,
        summary,
        kinds,
        relays=plan.member,
        needs=plan.scope.needs,
        cuts_off=plan.cuts_off,
        marks=marks,
        lines=lines,
        columns=columns,
        result=result,
        reasons=reasons,
        remedies=remedies,
    )


def _shaded(graph: Graph, lines: list[Lines]) -> list[Lines]:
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


def _marks_of(graph: Graph, result: Result) -> dict[str, Array]:
    return _masks(
        graph, required=result.required, forbidden=result.forbidden, added=result.added, removed=result.removed
    )


def _without_a_plan(graph: Graph, result: Result, summary: list[str]) -> Scene:
    """Only the nodes that no plan could serve are drawn without service."""
    terms = terms_of(graph, {}, result)
    hopeless = scope_of(terms).hopeless
    reasons = _reasons(terms.graph, ~terms.forbidden, terms.gateways, terms.max_hops, hopeless)
    terms, kept = terms.without_unused_hilltops(np.zeros_like(hopeless))
    place_of = np.select([terms.gateways, hopeless[kept], terms.optional & ~terms.fixed], range(3), 3)
    kinds = _kinds(terms.graph, ("gateway", "unserved", "candidate", "open"), place_of)
    nobody = np.zeros(len(kept), bool)
    return Scene(
        terms,
        summary,
        kinds,
        relays=nobody,
        needs=nobody,
        cuts_off=np.zeros(len(kept), int),
        marks=_marks_of(terms.graph, result),
        result=result,
        reasons={words: mask[kept] for words, mask in reasons.items()},
    )


def _reasons(graph: Graph, relays: Array, gateways: Array, max_hops: int | None, unserved: Array) -> dict[str, Array]:
    """Why each of these nodes has no service, although all those relay."""
    if not gateways.any():
        beyond = "" if max_hops is None else f", or more than {counted(max_hops, 'hop')} from another node"
        return {f"it is apart from the main network{beyond}": unserved}
    hops = hop_counts(links_of(graph), relays, np.flatnonzero(gateways))
    reasons = {"it has no route to a gateway": unserved & (hops == FAR)}
    if max_hops is not None:
        reasons[f"its shortest route is beyond the limit of {counted(max_hops, 'hop')}"] = unserved & (hops < FAR)
    return reasons


def _remedies(weak: Array, avoidable: Array, terms: Terms | None, has_gateways: bool = False) -> dict[str, Array]:
    """`terms` are those of a plan, which `--failures 1` could harden."""
    flag = " (--failures 1)" if terms is not None else ""
    has_gateways = has_gateways or (terms is not None and bool(terms.gateways.any()))
    additions = "link or gateway" if has_gateways else "link"
    return {
        f"More relays would help{flag}.": weak & avoidable,
        f"More relays would not help, but a new {additions} may.": weak & ~avoidable,
    }


def of_audit(findings: Findings) -> Scene:
    """A running network by standing, with its advice."""
    graph = findings.graph
    network = findings.network
    audit = findings.audit
    lost, is_avoidable = findings.weakness
    ends = edge_array(graph)
    kinds = _kinds(graph, STANDINGS, findings.standing)
    # A site that needs no service is in use all the same, if it relays and has a link.
    kinds["relay"] = kinds["candidate"] & network.relays & (np.diff(graph.indptr) > 0)
    kinds["candidate"] &= ~kinds["relay"]
    places = [(step.nodes, step.gainers) for step in (*findings.masts, *findings.steps)]
    places += [([a, b], np.array([a, b])) for a, b, _ in findings.repairs]
    served, _, *rest = (
        line for line in audit.summary().split("\n") if line.startswith("  gone") or not line.startswith(_LISTED_ANYWAY)
    )
    return Scene(
        terms=findings.terms,
        summary=[f"{served}; {audit.safe:,} safe, and {len(audit.exposed):,} exposed", *rest],
        kinds=kinds,
        relays=network.relays,
        needs=network.served,
        cuts_off=lost,
        marks={"weak": lost > 0, **(findings.changes.masks if findings.changes else {})},
        lines=_shaded(
            graph, [Lines("link that a node may need", ends[~network.gateways[ends].all(axis=1)], GREY, 1.1)]
        ),
        columns={
            "next": findings.next_hop,
            "hops": along_routes(findings.next_hop, (findings.next_hop != NONE) + 0, np.add, 0).astype(int),
            **({} if findings.flows is None else {**findings.flows.reception._asdict(), "demand": findings.flows.load}),
        },
        advice=[Place(words, *place) for words, place in zip(advice_in_words(audit), places, strict=True)],
        reasons=_reasons(graph, network.relays, network.gateways, network.max_hops, kinds["unserved"]),
        remedies=_remedies(lost > 0, is_avoidable, None, has_gateways=bool(network.gateways.any())),
    )


def of_verdict(terms: Terms, verdict: Verdict) -> Scene:
    """A backbone that was checked, with what is wrong with it."""
    pieces = sorted(verdict.pieces, key=len)
    terms = terms.without_unused_hilltops(_masks(terms.graph, used=chain(*pieces))["used"])[0]
    graph = terms.graph
    gateways = set(names_at(graph, np.flatnonzero(terms.gateways)))
    apart = [piece for piece in pieces if not gateways & set(piece)] if gateways else pieces[:-1]
    wrong = dict(verdict._violations)
    if verdict.split:
        wrong["in a piece of the backbone that is cut off"] = list(chain(*apart))
    masks = {words: mask for words, mask in _masks(graph, **wrong).items() if mask.any()}
    relays, left = _masks(graph, relays=chain(*pieces), left=[*verdict.unreachable, *verdict.unserved]).values()
    needs = terms.needs
    ends = edge_array(graph)
    lost = np.zeros(graph.vertices, int)
    index = NameIndex(graph.names)
    for point in verdict.weak_points:
        lost[index.find(point.name)] = point.cuts_off
    avoidable = [point.name for point in verdict.weak_points if point.avoidable]
    place_of = np.select([terms.gateways & relays, relays, needs & beside(graph, relays), ~needs & ~left], range(4), 4)
    faults = [
        Place(f"{counted(int(mask.sum()), 'node')} {words}", np.flatnonzero(mask).tolist(), np.flatnonzero(mask))
        for words, mask in masks.items()
    ]
    otherwise = "it is over the budget" if verdict.over_budget else "it names unknown nodes"
    otherwise = "; ".join(verdict._area_faults) or otherwise
    first, *rest = verdict_summary(verdict, labels_of_worst(graph, verdict.weak_points)).split("\n")
    return Scene(
        terms=terms,
        summary=[
            first if verdict.valid else f"invalid: {'; '.join(place.words for place in faults) or otherwise}",
            *rest,
        ],
        kinds=_kinds(graph, ROLES, place_of),
        relays=relays,
        needs=needs,
        cuts_off=lost,
        marks={"weak": (lost > 0) & verdict.valid, "fault": np.any([np.zeros_like(relays), *masks.values()], axis=0)},
        lines=_shaded(graph, [Lines("backbone", ends[relays[ends].all(axis=1)], BLUE, 2.6)]),
        faults=faults,
        remedies=_remedies(lost > 0, _masks(graph, own=avoidable)["own"], terms),
    )
