"""Pajek .net. Read here because networkx merges vertices that share a label, and refuses files that list none."""

import re

from mincds.io.context import Context, Draft
from mincds.io.readers.numbered import are_whole, vertex_number
from mincds.io.readers.records import Records
from mincds.io.source.decoding import numbered_lines
from mincds.model.text import quoted

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(data: bytes, context: Context) -> Draft:
    records, section, matrix_row = Records("pajek", context), "", 0
    for line, _, text in numbered_lines(data):
        words = [in_quotes or bare for in_quotes, bare in _WORD.findall(text)]
        if not words or words[0].startswith(("%", "#")):
            continue
        if words[0].startswith("*"):
            section, matrix_row = words[0].lower(), 0
            if section in ("*partition", "*vector"):
                break
            _open_section(records, words, line)
        elif section == "*vertices":
            _describe_vertex(records, words, line)
        elif section in _EDGE_SECTIONS:
            matrix_row += 1
            _add_edges(records, section, words, matrix_row, line)
        else:
            raise context.error("expected '*Vertices N'", line)
    if records.attributes and not section.startswith((*_EDGE_SECTIONS, "*partition", "*vector")):
        raise context.error("there is no *Edges or *Arcs section; is the file cut off?", line)
    return records.draft(named_by_labels=True)


def _open_section(records: Records, words: list[str], line: int) -> None:
    section = words[0].lower()
    if section == "*vertices" and len(words) > 1 and are_whole(words[1:2]) and not records.index_of:
        records.context.check("vertices", int(words[1]), line)
        for number in range(1, int(words[1]) + 1):
            records.add_vertex(str(number), {}, line)
    elif section not in ("*network", *_EDGE_SECTIONS):
        raise records.context.error(f"cannot read the section {quoted(' '.join(words))}", line)


def _describe_vertex(records: Records, words: list[str], line: int) -> None:
    attributes = records.attributes[vertex_number(words[0], len(records.index_of), line, records.context)]
    if len(words) > 1:
        attributes["label"] = words[1]
    if len(words) > 3:
        attributes["pos"] = words[2], words[3]


def _add_edges(records: Records, section: str, words: list[str], matrix_row: int, line: int) -> None:
    vertices = len(records.index_of)
    if section == "*matrix":
        if len(words) != vertices:
            raise records.context.error(f"a row of the matrix needs {vertices} numbers, not {len(words)}", line)
        words = [str(matrix_row), *(str(column) for column, word in enumerate(words, 1) if word.strip("0.-"))]
    elif not section.endswith("list"):
        if len(words) < 2:
            raise records.context.error("an edge needs two ends, but this one has one", line)
        words = words[:2]
    source, *targets = (str(vertex_number(word, vertices, line, records.context) + 1) for word in words)
    records.directed |= section.startswith("*arcs")
    for target in targets:
        records.add_edge(source, target, line)
