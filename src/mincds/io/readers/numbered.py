"""Formats that declare their counts and number their vertices: PACE, DIMACS, Matrix Market and KONECT."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mincds.io.context import Context, Draft
from mincds.io.objects import DIRECTIONS_IGNORED, matrix_ends
from mincds.io.source.decoding import line_at, numbered_lines
from mincds.model.graph import Array, NumberedNames
from mincds.model.text import counted, quoted

_WHOLE_NUMBER = re.compile(r"\+?\d{1,30}", re.ASCII)
_PROBLEM_LINE_COMMENTS = ("c", "C", "#", "%")


class Heading(NamedTuple):
    line: int
    body_start: int
    words: list[str]


def first_heading(data: bytes, comments: tuple[str, ...]) -> Heading:
    """The first line that is neither blank nor a comment; it has no words if there is none."""
    for number, end, text in numbered_lines(data):
        if text.strip() and not text.lstrip().startswith(comments):
            return Heading(number, end, text.split())
    return Heading(1, len(data), [])


def are_whole(words: Sequence[str]) -> bool:
    return all(map(_WHOLE_NUMBER.fullmatch, words))


def problem_line(data: bytes) -> Heading:
    return first_heading(data, _PROBLEM_LINE_COMMENTS)


def _declared_counts(heading: Heading, context: Context) -> tuple[int, int]:
    words = heading.words
    if len(words) < 4 or words[0].lower() != "p" or not are_whole(words[2:4]):
        raise context.error(f"expected a line 'p KIND VERTICES EDGES', found {quoted(' '.join(words))}", heading.line)
    if words[1].lower() in ("hs", "cnf"):
        raise context.error(f"a 'p {words[1]}' file holds sets or clauses, not a graph", heading.line)
    return checked_counts(int(words[2]), int(words[3]), heading.line, context)


def checked_counts(vertices: int, edges: int, line: int, context: Context) -> tuple[int, int]:
    context.check("vertices", vertices, line)
    context.check("edges", edges, line)
    return vertices, edges


def check_edge_count(declared: int, found: int, line: int, context: Context) -> None:
    if found != declared:
        hint = "; is it cut off?" if found < declared else ""
        raise context.error(f"{counted(declared, 'edge')} declared here, but the file has {found:,}{hint}", line)


def vertex_number(word: str, vertices: int, line: int, context: Context) -> int:
    """The index of a vertex that the file numbers from 1."""
    if not _WHOLE_NUMBER.fullmatch(word):
        raise context.error(f"{quoted(word)} is not a vertex number", line)
    if not 1 <= int(word) <= vertices:
        raise context.error(f"vertex {word} is out of range: the vertices are 1 to {vertices}", line)
    return int(word) - 1


def _edge(words: list[str], vertices: int, line: int, context: Context) -> list[int]:
    if len(words) < 2:
        raise context.error("an edge needs two ends, but this one has fewer; is the file cut off?", line)
    return [vertex_number(word, vertices, line, context) for word in words[:2]]


def _body(data: bytes, start: int, comments: tuple[str, ...]) -> Iterator[tuple[int, list[str]]]:
    for number, _, text in numbered_lines(data, start):
        if (words := text.split()) and not words[0].startswith(comments):
            yield number, words


def _pairs(data: bytes, start: int, vertices: int, comments: tuple[str, ...], context: Context) -> Array:
    """The first two numbers of each line. NumPy reads a sound file; a faulty one is read again to find the line."""
    stream = io.BytesIO(data)
    stream.seek(start)
    try:
        with warnings.catch_warnings(action="error"):
            ends = np.loadtxt(stream, np.int32, comments=None, usecols=(0, 1), ndmin=2, encoding="utf-8")
        if ends.min() >= 1 and ends.max() <= vertices:
            return ends - 1
    except (ValueError, Warning):
        pass
    edges = [_edge(words, vertices, line, context) for line, words in _body(data, start, comments)]
    return np.array(edges, np.int32).reshape(-1, 2)


def read_pace(data: bytes, context: Context) -> Draft:
    heading = problem_line(data)
    vertices, edges = _declared_counts(heading, context)
    ends = _pairs(data, heading.body_start, vertices, _PROBLEM_LINE_COMMENTS, context)
    check_edge_count(edges, len(ends), heading.line, context)
    return Draft("pace", NumberedNames(vertices), ends)


def read_dimacs(data: bytes, context: Context) -> Draft:
    heading = problem_line(data)
    vertices, edges = _declared_counts(heading, context)
    pairs: list[int] = []
    weights: dict[int, str] = {}
    for line, (kind, *words) in _body(data, heading.body_start, _PROBLEM_LINE_COMMENTS):
        if kind.lower() in ("e", "a"):
            pairs += _edge(words, vertices, line, context)
        elif kind.lower() in ("v", "n") and len(words) == 2:
            weights[vertex_number(words[0], vertices, line, context)] = words[1]
        else:
            raise context.error(f"expected 'e U V' or 'v ID WEIGHT', found {quoted(' '.join([kind, *words]))}", line)
    ends = np.array(pairs, np.int32).reshape(-1, 2)
    lists_both_ways = len(ends) == 2 * edges and len(np.unique(np.sort(ends), axis=0)) == edges
    check_edge_count(edges, edges if lists_both_ways else len(ends), heading.line, context)
    draft = Draft("dimacs", NumberedNames(vertices), ends)
    if weights:
        draft.attributes["weight"] = [_weight(weights.get(vertex)) for vertex in range(vertices)]
    return draft


def _weight(word: str | None) -> float | str | None:
    """A weight that is no number stays text, and is an error only if it is used."""
    try:
        return None if word is None else float(word)
    except ValueError:
        return word


def read_matrix_market(data: bytes, context: Context) -> Draft:
    heading = first_heading(data, ("%", "#"))
    banner = data[: heading.body_start].lstrip().partition(b"\n")[0].lower().split()
    if len(heading.words) not in (2, 3) or not are_whole(heading.words):
        raise context.error(f"expected the matrix's size, found {quoted(' '.join(heading.words))}", heading.line)
    rows, *columns, entries = map(int, heading.words)
    if b"array" in banner:
        columns, entries = [entries], rows * entries
    if columns and columns[0] != rows:
        raise context.error(f"an adjacency matrix is square, but this one is {rows} by {columns[0]}", heading.line)
    checked_counts(rows, entries, heading.line, context)
    if b"array" in banner:
        return _read_dense_matrix_market(data, rows, context)
    ends = _pairs(data, heading.body_start, rows, ("%", "#"), context)
    check_edge_count(entries, len(ends), heading.line, context)
    if b"real" in banner or b"integer" in banner:
        ends = _without_zero_entries(data, heading, ends, context)
    return Draft("mtx", NumberedNames(rows), ends)


def _without_zero_entries(data: bytes, heading: Heading, ends: Array, context: Context) -> Array:
    if not re.search(rb"[ \t][-+]?(0+\.?0*|\.0+)([eE][-+]?\d+)?[ \t]*$", data[heading.body_start :], re.MULTILINE):
        return ends
    is_zero = [len(words) > 2 and _weight(words[2]) == 0 for _, words in _body(data, heading.body_start, ("%", "#"))]
    context.notices.append(f"skipped {counted(sum(is_zero), 'stored zero')}")
    return ends[~np.array(is_zero)]


def _read_dense_matrix_market(data: bytes, size: int, context: Context) -> Draft:
    heading = first_heading(data, ("%", "#"))
    values = []
    for line, words in _body(data, heading.body_start, ("%", "#")):
        if isinstance(value := _weight(words[0]), str):
            raise context.error(f"{quoted(value)} is not a number", line)
        values.append(value != 0)
    is_full = b"general" in data[: heading.body_start].lower()
    expected = size * size if is_full else size * (size + 1) // 2
    if len(values) != expected:
        raise context.error(f"{expected:,} entries declared here, but the file has {len(values):,}", heading.line)
    matrix = np.zeros((size, size), bool)
    matrix[np.ones_like(matrix) if is_full else np.triu_indices(size)] = values
    ends, remarks = matrix_ends(matrix if is_full else matrix | matrix.T)
    context.notices += remarks
    return Draft("mtx", NumberedNames(size), ends)


def read_konect(data: bytes, context: Context) -> Draft:
    start = first_heading(data, ("%",))
    preamble = data[: data.rfind(b"\n", 0, start.body_start - 1) + 1]
    counts = re.search(rb"^\s*%\s*(\d{1,30})\s+(\d{1,30})\s+(\d{1,30})\s*$", preamble, re.MULTILINE)
    ends = _pairs(data, len(preamble), context.limit("vertices"), ("%",), context)
    sides = (ends.max(axis=0, initial=-1) + 1).tolist()
    if counts:
        line, (edges, *declared) = line_at(data, counts.start(1)), map(int, counts.groups())
        checked_counts(max(declared), edges, line, context)
        check_edge_count(edges, len(ends), line, context)
        if sides[0] > declared[0] or sides[1] > declared[1]:
            raise context.error(f"vertex {max(sides)} is out of the range declared here", line)
        sides = declared
    if re.match(rb"\s*%\s*asym", preamble):
        context.notices.append(DIRECTIONS_IGNORED)
    if re.match(rb"\s*%\s*bip", preamble):
        context.notices.append("the graph is bipartite, and each side has its own numbers: they are named L1, R1, ...")
        names = [f"{side}{number}" for side, size in zip("LR", sides, strict=True) for number in range(1, size + 1)]
        return Draft("konect", names, ends + np.array([0, sides[0]], np.int32))
    if counts:
        return Draft("konect", NumberedNames(max(sides)), ends)
    numbers, ends = np.unique(ends, return_inverse=True)
    return Draft("konect", [str(number + 1) for number in numbers.tolist()], ends.astype(np.int32).reshape(-1, 2))
