"""DIMACS: a line 'p edge n m', then lines 'e U V' and perhaps 'v ID WEIGHT'."""

import re

import numpy as np

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.source.numbered import (
    PROBLEM_LINE_COMMENTS,
    are_whole,
    body_rows,
    check_edge_count,
    declared_counts,
    edge_in,
    has_problem_line,
    keep_weights,
    problem_line,
    vertex_number,
    weight_in,
)
from mincds.model.graph import NumberedNames
from mincds.model.text import quoted

_TAGGED_LINE = re.compile(rb"^[ \t]*[eavn][ \t]", re.MULTILINE | re.IGNORECASE)
_SAMPLE = 1 << 16


def is_dimacs(data: bytes, context: Context) -> bool:
    """Whether the text is DIMACS. Also without its problem line, so that the message names what is missing."""
    if context.radius is not None:
        return False
    heading = problem_line(data)
    if has_problem_line(data):
        return bool(_TAGGED_LINE.search(data, heading.body_start, heading.body_start + _SAMPLE))
    words = heading.words
    return len(words) == 3 and words[0].lower() == "e" and are_whole(words[1:]) and data.count(b"\ne ") > 1


def read_dimacs(data: bytes, context: Context) -> Draft:
    """Reads DIMACS, with any weights."""
    heading = problem_line(data)
    vertices, edges = declared_counts(heading, context)
    pairs: list[int] = []
    weights: dict[int, str] = {}
    for line, (kind, *words) in body_rows(data, heading.body_start, PROBLEM_LINE_COMMENTS):
        if kind.lower() in ("e", "a"):
            pairs += edge_in(words, vertices, line, context)
        elif kind.lower() in ("v", "n") and len(words) == 2:
            weights[vertex_number(words[0], vertices, line, context)] = words[1]
        else:
            raise context.error(f"expected 'e U V' or 'v ID WEIGHT', found {quoted(' '.join([kind, *words]))}", line)
    ends = np.array(pairs, np.int32).reshape(-1, 2)
    lists_both_ways = len(ends) == 2 * edges and len(np.unique(np.sort(ends), axis=0)) == edges
    check_edge_count(edges, edges if lists_both_ways else len(ends), heading.line, context)
    draft = Draft("dimacs", NumberedNames(vertices), ends)
    rows = body_rows(data, heading.body_start, PROBLEM_LINE_COMMENTS)
    keep_weights(draft, (row for row in rows if row[1][0].lower() in ("e", "a")), 3, context)
    if weights:
        draft.attributes["weight"] = [weight_in(weights.get(vertex)) for vertex in range(vertices)]
    return draft
