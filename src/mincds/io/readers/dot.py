"""Graphviz's DOT language. Read here, since pydot is slow on large files and knows no limits on size or nesting."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.readers.records import Records
from mincds.model.text import quoted

_TOKEN = re.compile(
    r"""(?P<skipped>(?m:^\#.*)|\s|//.*|/\*(?s:.*?)\*/)|"(?P<quoted>(?:[^"\\]|\\(?s:.))*+)"
    |(?P<mark>->|--|[][{}=;,:+<])|(?P<word>-?(?:\w|[^\0-\x7f]|\.)+)""",
    re.VERBOSE,
)
_ANGLE = re.compile("[<>]")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_DEEPEST = 200  # Python's own stack allows little more.
_Defaults = dict[str, dict[str, Any]]


class _Token(NamedTuple):
    kind: str  # a mark, a keyword, "name" or "end"
    text: str
    line: int


def read_dot(data: bytes, context: Context) -> Draft:
    """Reads one graph in DOT."""
    parser = _Parser(_tokens(data.decode(), context), context)
    parser.graph()
    for source, target, line, values in parser.edges.values():
        arrows = values.get("dir", "forward" if parser.records.directed else "none")
        ends = (target, source) if arrows == "back" else (source, target)
        parser.records.add_edge(*ends, line, values, two_way=arrows in ("both", "none"))
    for title, members in parser.subgraphs.items():
        if title.startswith("cluster"):
            for name in members:
                parser.records.mention(name)["cluster"] = title.removeprefix("cluster").lstrip("_")
    for values in parser.records.attributes:
        if "pos" in values:
            values["pos"] = tuple(values["pos"].rstrip("!").split(","))
    return parser.records.draft()


def _tokens(text: str, context: Context) -> Iterator[_Token]:
    place = 0
    line = 1
    while place < len(text):
        if not (match := _TOKEN.match(text, place)):
            cause = "a quote or a comment opens here and never closes" if text[place] in '"/' else None
            raise context.error(cause or f"did not expect {quoted(text[place])}", line)
        end = _end_of_html(text, place, line, context) if match[0] == "<" else match.end()
        if match[0] == "<":
            yield _Token("name", text[place + 1 : end - 1], line)
        elif match.lastgroup == "quoted":
            yield _Token("name", match["quoted"].replace("\\\n", "").replace('\\"', '"'), line)
        elif match.lastgroup != "skipped":
            is_name = match.lastgroup == "word" and match[0].lower() not in _KEYWORDS
            yield _Token("name" if is_name else match[0].lower(), match[0], line)
        line += text.count("\n", place, end)
        place = end
    yield _Token("end", "", line)


def _end_of_html(text: str, start: int, line: int, context: Context) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        if (depth := depth + (1 if angle[0] == "<" else -1)) == 0:
            return angle.end()
    raise context.error("a '<' opens here and never closes", line)


class _Parser:
    """A method for each rule of the grammar."""

    def __init__(self, tokens: Iterator[_Token], context: Context) -> None:
        self.tokens = tokens
        self.next = next(tokens)
        self.context = context
        self.records = Records("dot", context)
        self.subgraphs: dict[str, dict[str, None]] = {}
        self.edges: dict[object, tuple[str, str, int, dict[str, Any]]] = {}
        self.is_strict = False

    def take(self, *kinds: str) -> _Token | None:
        if self.next.kind not in kinds:
            return None
        token = self.next
        self.next = next(self.tokens, self.next)
        return token

    def expect(self, *kinds: str) -> _Token:
        if (token := self.take(*kinds)) is None:
            found = "the end; is the file cut off?" if self.next.kind == "end" else quoted(self.next.text)
            wanted = {"name": "a name", "end": "the end, after one graph"}.get(kinds[0], quoted(kinds[0]))
            raise self.context.error(f"expected {wanted}, found {found}", self.next.line)
        return token

    def name(self) -> str:
        parts = [self.expect("name").text]
        while self.take("+"):
            parts.append(self.expect("name").text)
        return "".join(parts)

    def graph(self) -> None:
        self.is_strict = self.take("strict") is not None
        self.records.directed = self.expect("graph", "digraph").kind == "digraph"
        self.take("name")
        self.block({"node": {}, "edge": {}, "graph": {}}, 1)
        self.take(";")
        self.expect("end")

    def block(self, outer: _Defaults, depth: int) -> dict[str, None]:
        """Returns the nodes that it names."""
        self.context.check("nesting", depth, self.next.line)
        if depth > _DEEPEST:
            raise self.context.error(f"subgraphs nest past the limit of {_DEEPEST}", self.next.line)
        defaults = {kind: dict(values) for kind, values in outer.items()}
        members: dict[str, None] = {}
        self.expect("{")
        while not self.take("}"):
            if kind := self.take(*defaults):
                defaults[kind.kind] |= self.attributes()
            elif not self.take(";"):
                members |= dict.fromkeys(self.statement(defaults, depth))
        return members

    def statement(self, defaults: _Defaults, depth: int) -> list[str]:
        line = self.next.line
        groups = [self.operand(defaults, depth)]
        while self.take("--", "->"):
            groups.append(self.operand(defaults, depth))
        values = self.attributes()
        if len(groups) == 1:
            for name in groups[0]:
                self.records.mention(name).update(values)
        for sources, targets in pairwise(groups):
            self.context.check("edges", len(sources) * len(targets), line)
            for ends in product(sources, targets):
                # In a strict graph, a repeated edge is the first one again, and only what it states changes.
                key = len(self.edges) if not self.is_strict else ends if self.records.directed else frozenset(ends)
                self.edges.setdefault(key, (*ends, line, dict(defaults["edge"])))[3].update(values)
            self.context.check("edges", len(self.edges), line)
        return [name for group in groups for name in group]

    def operand(self, defaults: _Defaults, depth: int) -> list[str]:
        if self.take("subgraph") or self.next.kind == "{":
            title = self.take("name")
            members = self.subgraphs.setdefault(title.text, {}) if title else {}
            members |= self.block(defaults, depth + 1)
            return list(members)
        names = [self.name()]
        if self.take("="):  # an attribute of the graph
            self.name()
            return []
        while mark := self.take(":", ","):  # a port, or a further node
            further = self.name()
            names += [further] if mark.kind == "," else []
        for name in names:
            if name not in self.records.index_of:
                self.records.add_vertex(name, dict(defaults["node"]), self.next.line)
        return names

    def attributes(self) -> dict[str, str]:
        values = {}
        while self.take("["):
            while not self.take("]"):
                key = self.name()
                values[key] = self.name() if self.take("=") else "true"
                self.take(",", ";")
        return values
