"""GraphML and GEXF, streamed through Expat, which gives the line of a fault and never fetches anything."""

import re
from typing import Any
from xml.parsers import expat

from mincds.io.context import Context, Draft
from mincds.io.readers.records import Records
from mincds.model.text import quoted

_DECLARATION = re.compile(rb"\A\s*<\?xml[^>]*\?>")
_CONVERTERS: dict[str, Any] = {
    "int": int,
    "long": int,
    "integer": int,
    "float": float,
    "double": float,
    "boolean": lambda text: text.strip().lower() in ("true", "1"),
}


def read_xml_graph(data: bytes, context: Context) -> Draft:
    reader = _Reader(context)
    # The text is UTF-8 by now, whatever its declaration says.
    text = _DECLARATION.sub(lambda match: b"\n" * match[0].count(b"\n"), data, count=1)
    try:
        reader.parser.Parse(text, True)
    except expat.ExpatError as error:
        raise context.error(f"the XML is broken or cut off: {expat.ErrorString(error.code)}", error.lineno) from None
    return reader.records.draft()


class _Reader:
    """The two formats share 'node' and 'edge', and differ in how they attach values."""

    def __init__(self, context: Context) -> None:
        self.context, self.records = context, Records("graphml", context)
        self.keys: dict[str | None, tuple[str, str]] = {}  # id -> (name, type)
        self.defaults: dict[str, Any] = {}
        self.path: list[tuple[str, dict[str, str]]] = []
        self.open_nodes: list[dict[str, Any]] = []
        self.text: list[str] = []
        self.graphs = 0
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber

    def _refuse_entity(self, name: str, *_: Any) -> None:
        raise self.context.error(f"the XML entity {quoted(name)} is refused: entities are never loaded", self.line)

    def _start(self, qualified_tag: str, attributes: dict[str, str]) -> None:
        tag = qualified_tag.rpartition(":")[2]
        if not self.path:
            if tag not in ("graphml", "gexf"):
                raise self.context.error(
                    f"this XML is neither GraphML nor GEXF: it opens with {quoted(tag)}", self.line
                )
            self.records.format = tag
        self.text.clear()
        self._open(tag, attributes)
        self.path.append((tag, attributes))
        self.context.check("nesting", len(self.path), self.line)

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "node":
            label = {"label": attributes["label"]} if "label" in attributes else {}
            self.open_nodes.append(self.defaults | label)
            self.records.add_vertex(attributes.get("id"), self.open_nodes[-1], self.line)
        elif tag == "edge":
            self.records.add_edge(attributes.get("source"), attributes.get("target"), self.line)
        elif tag == "graph":
            self.graphs += len(self.path) == 1
            self.records.directed |= "directed" in (attributes.get("edgedefault"), attributes.get("defaultedgetype"))
        elif tag == "key" and attributes.get("for", "all") in ("node", "all") and "attr.name" in attributes:
            self.keys[attributes.get("id")] = attributes["attr.name"], attributes.get("attr.type", "")
        elif tag == "attribute" and self.path[-1][1].get("class") == "node":
            self.keys[attributes.get("id")] = (
                attributes.get("title", attributes.get("id", "")),
                attributes.get("type", ""),
            )
        elif tag == "attvalue" and len(self.path) > 1 and self.path[-2][0] == "node":
            self._store(self.open_nodes[-1], attributes.get("for", attributes.get("id")), attributes.get("value", ""))
        elif tag in ("position", "Geometry") and self.open_nodes:
            self.open_nodes[-1]["pos"] = attributes.get("x"), attributes.get("y")
        if tag == "hyperedge" or self.graphs > 1:
            raise self.context.error("a file may hold one graph, and no hyperedges", self.line)

    def _end(self, _: str) -> None:
        tag, attributes = self.path.pop()
        if tag == "node":
            self.open_nodes.pop()
        elif tag == "data" and self.path[-1][0] == "node":
            self._store(self.open_nodes[-1], attributes.get("key"), "".join(self.text))
        elif tag == "default" and len(self.path) > 1 and self.path[-2][1].get("class", "node") == "node":
            self._store(self.defaults, self.path[-1][1].get("id"), "".join(self.text))

    def _store(self, values: dict[str, Any], key: str | None, text: str) -> None:
        if key in self.keys:
            name, kind = self.keys[key]
            try:
                values[name] = _CONVERTERS.get(kind, str)(text)
            except ValueError:
                values[name] = text
