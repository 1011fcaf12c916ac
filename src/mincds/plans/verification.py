"""The plain check of a backbone. It shares no code with the algorithms."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mincds.model.graph import Array, Graph, adjacency_matrix, component_labels, label_components, names_at
from mincds.model.names import NameIndex
from mincds.model.terms import Terms
from mincds.model.text import amount, counted, listed

_PIECES_SHOWN = 5


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. A valid backbone has one piece in each component of the graph."""

    valid: bool
    size: int
    cost: float
    undominated: list[Hashable]
    pieces: list[list[Hashable]]
    split: bool
    missing_required: list[Hashable]
    forbidden_used: list[Hashable]
    unknown: list[Any]

    def __bool__(self) -> bool:
        return self.valid

    def summary(self) -> str:
        if self.valid:
            cost = "" if self.cost == self.size else f", cost {amount(self.cost)}"
            return f"valid: a backbone of {counted(self.size, 'vertex')}{cost}"
        faults = {
            "not in the graph": self.unknown,
            "undominated": self.undominated,
            "required, but missing": self.missing_required,
            "forbidden, but used": self.forbidden_used,
        }
        lines = [
            "invalid",
            *(f"  {fault} ({len(names):,}): {listed(names)}" for fault, names in faults.items() if names),
        ]
        if self.split:
            lines.append(f"  not connected: the backbone falls into {counted(len(self.pieces), 'piece')}")
            smallest = sorted(self.pieces, key=len)[:_PIECES_SHOWN]
            lines += [f"    {counted(len(piece), 'vertex')}: {listed(piece)}" for piece in smallest]
        return "\n".join(lines)


def verdict_on(terms: Terms, backbone: Iterable[Any]) -> Verdict:
    graph = terms.graph
    chosen, unknown = NameIndex(graph.names).split(backbone)
    members, piece_of = np.flatnonzero(chosen), pieces_of(graph, chosen)
    pieces: list[list[Hashable]] = [[] for _ in range(piece_of.max(initial=-1) + 1)]
    for name, piece in zip(names_at(graph, members), piece_of.tolist(), strict=True):
        pieces[piece].append(name)
    return Verdict(
        valid=not unknown and is_backbone(terms, chosen),
        size=len(members),
        cost=float(terms.cost[chosen].sum()),
        undominated=names_at(graph, np.flatnonzero(undominated(graph, chosen))),
        pieces=pieces,
        split=len(pieces) > len(np.unique(component_labels(graph)[members])),
        missing_required=names_at(graph, np.flatnonzero(terms.required & ~chosen)),
        forbidden_used=names_at(graph, np.flatnonzero(terms.forbidden & chosen)),
        unknown=unknown,
    )


def is_backbone(terms: Terms, chosen: Array) -> bool:
    if (terms.required & ~chosen).any() or (terms.forbidden & chosen).any() or undominated(terms.graph, chosen).any():
        return False
    # A dominating set reaches every component, so it is connected in each just when the counts agree.
    return int(pieces_of(terms.graph, chosen).max()) + 1 == terms.graph.components


def undominated(graph: Graph, chosen: Array) -> Array:
    return ~(chosen | adjacency_matrix(graph) @ chosen)


def pieces_of(graph: Graph, chosen: Array) -> Array:
    """For each chosen vertex in order, the number of its connected piece."""
    members = np.flatnonzero(chosen)
    induced = adjacency_matrix(graph)[members][:, members]
    return label_components(induced.indptr, induced.indices)
