"""The scene of a verdict."""

from itertools import chain

import numpy as np

from mincds.checking.verdict import Verdict, verdict_summary
from mincds.model.graph import Array, Graph, edge_array, names_at
from mincds.model.names import NameIndex
from mincds.model.summary import labels_of_worst
from mincds.model.text import counted
from mincds.plans.sites import ROLES
from mincds.plot.scenes.scene import Lines, Place, Scene, kinds_of, masks_of, remedies_for, shaded_by_quality
from mincds.plot.style import BLUE
from mincds.terms.scope import beside
from mincds.terms.terms import Terms


def of_verdict(terms: Terms, verdict: Verdict) -> Scene:
    """A backbone that was checked, with what is wrong with it."""
    names = list(chain(*verdict.pieces))
    terms, _ = terms.without_unused_hilltops(NameIndex(terms.graph.names).split(names)[0])
    graph = terms.graph
    relays, left, avoidable = masks_of(
        graph,
        relays=names,
        left=[*verdict.unreachable, *verdict.unserved],
        avoidable=[point.name for point in verdict.weak_points if point.avoidable],
    ).values()
    roles = [terms.gateways & relays, relays, terms.needs & beside(graph, relays), ~terms.needs & ~left]
    faults = _faults_of(terms, verdict)
    is_at_fault = np.isin(np.arange(graph.vertices), [node for place in faults for node in place.at])
    lost = _losses_of(graph, verdict)
    ends = edge_array(graph)
    return Scene(
        terms=terms,
        summary=_summary_of(graph, verdict, faults),
        kinds=kinds_of(graph, ROLES, np.select(roles, range(4), 4)),
        relays=relays,
        needs=terms.needs,
        cuts_off=lost,
        marks={"weak": (lost > 0) & verdict.valid, "fault": is_at_fault},
        lines=shaded_by_quality(graph, [Lines("backbone", ends[relays[ends].all(axis=1)], BLUE, 2.6)]),
        faults=faults,
        remedies=remedies_for(lost > 0, avoidable, terms),
    )


def _faults_of(terms: Terms, verdict: Verdict) -> list[Place]:
    wrong = dict(verdict._violations)
    if verdict.split:
        pieces = sorted(verdict.pieces, key=len)
        gateways = set(names_at(terms.graph, np.flatnonzero(terms.gateways)))
        apart = [piece for piece in pieces if not gateways & set(piece)] if gateways else pieces[:-1]
        wrong["in a piece of the backbone that is cut off"] = list(chain(*apart))
    found = ((words, np.flatnonzero(mask)) for words, mask in masks_of(terms.graph, **wrong).items())
    return [
        Place(f"{counted(len(nodes), 'node')} {words}", nodes.tolist(), nodes) for words, nodes in found if len(nodes)
    ]


def _losses_of(graph: Graph, verdict: Verdict) -> Array:
    """By node: how many its failure cuts off."""
    lost = np.zeros(graph.vertices, int)
    index = NameIndex(graph.names)
    for point in verdict.weak_points:
        lost[index.find(point.name)] = point.cuts_off
    return lost


def _summary_of(graph: Graph, verdict: Verdict, faults: list[Place]) -> list[str]:
    headline, *rest = verdict_summary(verdict, labels_of_worst(graph, verdict.weak_points)).split("\n")
    if not verdict.valid:
        causes = [place.words for place in faults] or verdict._area_faults
        otherwise = "it is over the budget" if verdict.over_budget else "it names unknown nodes"
        headline = f"invalid: {'; '.join(causes) or otherwise}"
    return [headline, *rest]
