"""Node-link JSON, as networkx and D3 write it."""

import json
from typing import Any

from mincds.io.context import Context, Draft
from mincds.io.readers.records import Records


def parse_json(data: bytes, context: Context) -> Any:
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise context.error(f"the JSON is broken or cut off: {error.msg}", error.lineno) from None
    except RecursionError:
        raise context.error("the JSON is nested past the limit of Python's parser") from None
    except ValueError as error:
        raise context.error(f"the JSON cannot be read: {error}") from None
    level, depth = [document], 0
    while level := [value for value in level if isinstance(value, dict | list)]:
        context.check("nesting", depth := depth + 1)
        level = [inner for value in level for inner in (value.values() if isinstance(value, dict) else value)]
    return document


def read_node_link(data: bytes, context: Context) -> Draft:
    document = parse_json(data, context)
    document = document if isinstance(document, dict) else {}
    nodes, links = document.get("nodes"), document.get("links", document.get("edges"))
    if not (isinstance(nodes, list) and isinstance(links, list)):
        raise context.error("expected an object with a list of 'nodes' and a list of 'links' or 'edges'")
    records = Records("json", context)
    records.directed = document.get("directed") is True
    has_ids = any(not isinstance(node, dict) or "id" in node for node in nodes)
    for index, node in enumerate(nodes):
        values = dict(node) if isinstance(node, dict) else {"id": node}
        records.add_vertex(_text(values.pop("id", None if has_ids else values.get("name", index))), values, None)
    by_place = [] if has_ids else list(records.index_of)  # Without ids, D3's links give places in the list of nodes.
    for link in links:
        ends = [link.get("source"), link.get("target")] if isinstance(link, dict) else link
        ends = [*ends, None, None][:2] if isinstance(ends, list) else [None, None]
        source, target = (
            by_place[end] if type(end) is int and 0 <= end < len(by_place) else _text(end) for end in ends
        )
        records.add_edge(source, target, None)
    return records.draft()


def _text(identifier: Any) -> str | None:
    if identifier is None:
        return None
    return str(tuple(identifier) if isinstance(identifier, list) else identifier)
