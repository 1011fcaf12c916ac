"""Finds the list of nodes and the list of links in any JSON, wherever they lie and whatever they are called."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from mincds.io.context import Context
from mincds.io.tables.vocabulary import end_columns, lettered_end_columns, neighbours_column
from mincds.model.text import listed
from mincds.parsing.coordinates import coordinate_columns, names_a_point, plain_word

Record = dict[str, Any]
_NODE_LISTS = ("nodes", "vertices", "sites", "devices", "routers", "stations", "sensors", "nodesbynum")
_LINK_LISTS = ("links", "edges", "connections", "arcs")
_WRAPPERS = ("data", "properties", "attributes", "value", "doc")  # Their entries count as the record's own.
_SAMPLE = 50


class Found(NamedTuple):
    """The records of a document's nodes and links."""

    nodes: list[Record] | None
    links: list[Record] | None  # Each has the keys 'source' and 'target'.
    is_directed: bool | None  # None if the file does not say


class _Candidate(NamedTuple):
    key: str
    items: Any  # a list, or a mapping from ids
    parent: Record


def flattened(record: Record, prefix: str = "") -> Record:
    """{"location": {"latitude": 5}} gives {"location.latitude": 5}."""
    flat: Record = {}
    for key, value in record.items():
        if not isinstance(value, dict):
            flat[prefix + key] = value
        elif not prefix and key in _WRAPPERS:
            flat = flattened(value) | flat
        else:
            flat |= flattened(value, f"{prefix}{key}.")
    return flat


def find_lists(document: Any, context: Context) -> Found:
    """Finds the nodes and the links in parsed JSON."""
    candidates = list(_candidates("", document, {}))
    links = _the_one([one for one in candidates if _holds_links(one)], _LINK_LISTS, "links", context)
    nodes = _the_one(
        [one for one in candidates if one is not links and _holds_nodes(one)], _NODE_LISTS, "nodes", context
    )
    if nodes is None and links is None:
        if isinstance(document, dict) and document and all(isinstance(near, list) for near in document.values()):
            return Found([{"id": name, "neighbours": near} for name, near in document.items()], None, None)
        raise context.error("found no list of nodes and none of links, such as 'nodes' and 'links' or 'edges'")
    node_records = None if nodes is None else _node_records(nodes)
    if links is None:
        return Found(node_records, None, None)
    link_records = [_link_record(item) for item in _values(links.items)]
    if nodes is None and any(map(_is_node_among_links, link_records)):  # Cytoscape.js may list both together.
        node_records = [record for record in link_records if _is_node_among_links(record)]
        link_records = [record for record in link_records if not _is_node_among_links(record)]
    is_directed = links.parent.get("directed")
    return Found(node_records, link_records, is_directed if isinstance(is_directed, bool) else None)


def _values(items: Any) -> list[Any]:
    return list(items.values()) if isinstance(items, dict) else items


def _candidates(key: str, value: Any, parent: Record) -> Iterator[_Candidate]:
    if not isinstance(value, list | dict):
        return
    inner = _values(value)
    holds_lists = any(isinstance(one, dict) and _has_both_lists(one) for one in [value, *inner[:_SAMPLE]])
    are_records = bool(inner) and all(isinstance(one, dict) for one in inner)
    candidate = _Candidate(key, value, parent)
    if not holds_lists and (isinstance(value, list) or (are_records and _is_keyed_by_ids(candidate))):
        yield candidate
        return
    entries = value.items() if isinstance(value, dict) else ((key, one) for one in value)
    for inner_key, one in entries:
        yield from _candidates(plain_word(inner_key), one, value if isinstance(value, dict) else parent)


def _has_both_lists(record: Record) -> bool:
    return all(any(isinstance(record.get(key), list | dict) for key in keys) for keys in (_NODE_LISTS, _LINK_LISTS))


def _is_keyed_by_ids(candidate: _Candidate) -> bool:
    if candidate.key in (*_NODE_LISTS, *_LINK_LISTS):
        return True
    return len(candidate.items) > 1 and not candidate.items.keys() & {*_NODE_LISTS} and _holds_nodes(candidate)


def _sample(candidate: _Candidate) -> list[Record]:
    items = _values(candidate.items)
    return [item for item in items[:_SAMPLE] + items[_SAMPLE:][-_SAMPLE:] if isinstance(item, dict)]


def _holds_links(candidate: _Candidate) -> bool:
    items = _values(candidate.items)
    if candidate.key in _LINK_LISTS:
        return True
    if candidate.key == "" and items and all(isinstance(item, list) and len(item) in (2, 3) for item in items):
        return True
    return candidate.key not in _NODE_LISTS and any("target" in _link_record(item) for item in _sample(candidate))


def _holds_nodes(candidate: _Candidate) -> bool:
    keys = list({key: None for item in _sample(candidate) for key in flattened(item)})
    is_described = bool(coordinate_columns(keys)) or any(map(names_a_point, keys))
    is_described |= neighbours_column(keys) is not None
    return candidate.key in _NODE_LISTS or (is_described and candidate.key not in _LINK_LISTS)


def _the_one(candidates: list[_Candidate], usual: tuple[str, ...], what: str, context: Context) -> _Candidate | None:
    candidates = [one for one in candidates if one.key in usual] or candidates
    filled = [one for one in candidates if one.items]
    if len(filled) > 1:
        raise context.error(
            f"the file holds {len(filled)} lists of {what} ({listed([one.key for one in filled])}); give it one"
        )
    return next(iter(filled or candidates), None)


def _node_records(nodes: _Candidate) -> list[Record]:
    if isinstance(nodes.items, dict):
        return [flattened(item) | {"id": key} for key, item in nodes.items.items()]
    records = [flattened(item) if isinstance(item, dict) else {"id": item} for item in nodes.items]
    adjacency = nodes.parent.get("adjacency")  # networkx's adjacency form lists the neighbours beside the nodes.
    if isinstance(adjacency, list) and len(adjacency) == len(records):
        return [record | {"neighbours": near} for record, near in zip(records, adjacency, strict=True)]
    return records


@lru_cache(maxsize=256)
def _end_keys(keys: tuple[str, ...]) -> dict[str, str]:
    if "source" in keys and "target" in keys:
        return {"source": "source", "target": "target"}
    return {keys[place]: role for role, place in (end_columns(keys) or lettered_end_columns(keys)).items()}


def _link_record(item: Any) -> Record:
    """The ends stay as they are, since one may be an object that describes its node."""
    if not isinstance(item, dict):
        values = dict(zip(("source", "target", "weight"), item if isinstance(item, list) else (), strict=False))
        return flattened(values.pop("weight")) | values if isinstance(values.get("weight"), dict) else values
    for wrapper in _WRAPPERS:
        if isinstance(item.get(wrapper), dict):
            item = item[wrapper] | {key: value for key, value in item.items() if key != wrapper}
    ends = _end_keys(tuple(item))
    return flattened({key: value for key, value in item.items() if key not in ends}) | {
        role: item[key] for key, role in ends.items()
    }


def _is_node_among_links(record: Record) -> bool:
    return "id" in record and not record.keys() & {"source", "target"}
