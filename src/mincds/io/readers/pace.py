"""PACE: a line 'p ds n m', then a pair of numbers for each edge."""

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.source.numbered import (
    PROBLEM_LINE_COMMENTS,
    check_edge_count,
    declared_counts,
    has_problem_line,
    number_pairs,
    problem_line,
)
from mincds.model.graph import NumberedNames


def is_pace(data: bytes, context: Context) -> bool:
    """Whether the text has PACE's problem line."""
    return context.radius is None and has_problem_line(data)


def read_pace(data: bytes, context: Context) -> Draft:
    """Reads a graph in PACE's format."""
    heading = problem_line(data)
    vertices, edges = declared_counts(heading, context)
    ends = number_pairs(data, heading.body_start, vertices, PROBLEM_LINE_COMMENTS, context)
    check_edge_count(edges, len(ends), heading.line, context)
    return Draft("pace", NumberedNames(vertices), ends, is_symmetric=True)
