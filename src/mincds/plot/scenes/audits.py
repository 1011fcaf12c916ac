"""The scene of an audit."""

import numpy as np

from mincds.auditing.findings import STANDINGS, Findings
from mincds.kernels.lists import NONE
from mincds.model.audit import Audit, advice_in_words
from mincds.model.graph import Array, edge_array
from mincds.plans.chances import along_routes
from mincds.plot.scenes.scene import Lines, Place, Scene, kinds_of, reasons_for, remedies_for, shaded_by_quality
from mincds.plot.style import GREY

_LISTED_ANYWAY = (" ", "what", "weak", "unserved", "the worst", "the busiest")  # lines of its summary


def of_audit(findings: Findings) -> Scene:
    """A running network by standing, with its advice."""
    graph = findings.graph
    network = findings.network
    lost, is_avoidable = findings.weakness
    kinds = kinds_of(graph, STANDINGS, findings.standing)
    # A site that needs no service is in use all the same, if it relays and has a link.
    kinds["relay"] = kinds["candidate"] & network.relays & (np.diff(graph.indptr) > 0)
    kinds["candidate"] &= ~kinds["relay"]
    ends = edge_array(graph)
    of_use = Lines("link that a node may need", ends[~network.gateways[ends].all(axis=1)], GREY, 1.1)
    return Scene(
        terms=findings.terms,
        summary=_summary_of(findings.audit),
        kinds=kinds,
        relays=network.relays,
        needs=network.served,
        cuts_off=lost,
        marks={"weak": lost > 0, **(findings.changes.masks if findings.changes else {})},
        lines=shaded_by_quality(graph, [of_use]),
        columns=_columns_of(findings),
        advice=_advice_of(findings),
        reasons=reasons_for(graph, network.relays, network.gateways, network.max_hops, kinds["unserved"]),
        remedies=remedies_for(lost > 0, is_avoidable, None, has_gateways=bool(network.gateways.any())),
    )


def _summary_of(audit: Audit) -> list[str]:
    served, _, *rest = audit.summary().split("\n")
    headline = f"{served}; {audit.safe:,} safe, and {len(audit.exposed):,} exposed"
    return [headline, *(line for line in rest if line.startswith("  gone") or not line.startswith(_LISTED_ANYWAY))]


def _columns_of(findings: Findings) -> dict[str, Array]:
    next_hop = findings.next_hop
    columns = {"next": next_hop, "hops": along_routes(next_hop, (next_hop != NONE) + 0, np.add, 0).astype(int)}
    if findings.flows is not None:
        columns |= findings.flows.reception._asdict()
        columns["demand"] = findings.flows.load
    return columns


def _advice_of(findings: Findings) -> list[Place]:
    places = [(step.nodes, step.gainers) for step in (*findings.masts, *findings.steps)]
    places += [([a, b], np.array([a, b])) for a, b, _ in findings.repairs]
    return [Place(words, *place) for words, place in zip(advice_in_words(findings.audit), places, strict=True)]
