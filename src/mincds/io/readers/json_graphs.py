"""Networks in JSON: node-link, NetJSON, the exports of mesh maps, and plain arrays of links or of sites."""

import re
from typing import Any

import numpy as np

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.io.readers.geojson import is_geojson, read_features
from mincds.io.readers.json_lists import Record, find_lists, flattened
from mincds.io.readers.records import Records
from mincds.io.source.json_text import parse_json
from mincds.io.tables.vocabulary import neighbours_column, ranked_identifiers
from mincds.model.text import counted, listed, quoted

# Zigbee's end devices and Meshtastic's muted clients pass nothing on.
_CANNOT_RELAY = re.compile(r"end_?device|client_mute", re.IGNORECASE)
_KIND_KEYS = ("type", "device_type", "role", "user.role")


def read_json(data: bytes, context: Context) -> Draft:
    document = parse_json(data, context)
    if is_geojson(document):
        return read_features(document, context)
    nodes, links, is_directed = find_lists(document, context)
    records = Records("json", context)
    records.directed = is_directed
    if nodes is None:
        _add_links_and_their_nodes(records, links or [])
    else:
        links = _add_nodes_and_links(records, nodes, links)
    draft = records.draft()
    draft.needs_radius = links is None
    _forbid_end_devices(draft, context)
    return draft


def _text(identifier: Any) -> str | None:
    if isinstance(identifier, float) and identifier.is_integer():  # JSON has one kind of number: 2.0 is 2.
        identifier = int(identifier)
    return None if identifier is None else str(tuple(identifier) if isinstance(identifier, list) else identifier)


def _name_of(end: Any, key: str | None = None) -> str | None:
    """An end is a name, or an object that holds one."""
    if not isinstance(end, dict):
        return _text(end)
    values = flattened(end)
    return _text(values.get(key if key in values else next(iter(ranked_identifiers(tuple(values))), "")))


def _add_links_and_their_nodes(records: Records, links: list[Record]) -> None:
    for link in links:
        source, target = (_name_of(link.pop(role, None)) for role in ("source", "target"))
        records.add_edge(source, target, None, link)
        records.mention(str(source))
        records.mention(str(target))


def _add_nodes_and_links(records: Records, nodes: list[Record], links: list[Record] | None) -> list[Record] | None:
    keys = list({key: None for node in nodes for key in node})
    listing = neighbours_column(keys) if links is None else None
    neighbours = [] if listing is None else [_listed(node.pop(keys[listing], None)) for node in nodes]
    ends = [link.get(role) for link in links or () for role in ("source", "target")]
    key = _identifying_key(nodes, keys, ends + [end for near in neighbours for end in near], records.context)
    names = _names(nodes, key, keys, first_number=int(links is None), context=records.context)
    for name, node in zip(names, nodes, strict=True):
        records.add_vertex(name, node, None)
    if listing is not None:
        links = [
            (flattened(end) if isinstance(end, dict) else {}) | {"source": name, "target": end}
            for name, near in zip(names, neighbours, strict=True)
            for end in near
        ]
    # A mesh's export may name a neighbour that it does not list. In a list of links between plain ids, that is damage.
    _add_links(records, links or [], key, names, admits_strangers=listing is not None or key not in (None, "id"))
    return links


def _listed(neighbours: Any) -> list[Any]:
    return neighbours if isinstance(neighbours, list) else []


def _identifying_key(nodes: list[Record], keys: list[str], ends: list[Any], context: Context) -> str | None:
    """The key whose values the links name. None if they give places in the list of nodes, as D3's do."""
    usual = ranked_identifiers(tuple(keys))
    if not ends:
        return next(
            (key for key in usual if key == "id" or _are_distinct([_text(node.get(key)) for node in nodes])), None
        )
    are_places = all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    best, best_share = None, 0.0
    for key in usual + [key for key in keys if key not in usual]:
        values, wanted = [_text(node.get(key)) for node in nodes], {_name_of(end, key) for end in ends}
        share = len(wanted & set(values)) / len(wanted) if key in usual[:1] or _are_distinct(values) else 0
        if share > best_share and (key in usual or share == 1):
            best, best_share = key, share
        if best_share == 1:
            break
    if best is not None and best not in usual and are_places and best_share == 1:
        if [node[best] for node in nodes] != list(range(len(nodes))):
            raise context.error(
                f"do the links name nodes by their {quoted(best)}, or by their place? Give the nodes an 'id'"
            )
        return None
    return None if are_places and best_share < 1 and (best != "id") else best or ("id" if "id" in keys else None)


def _are_distinct(values: list[str | None]) -> bool:
    return None not in values and len(set(values)) == len(values)


def _names(nodes: list[Record], key: str | None, keys: list[str], first_number: int, context: Context) -> list[Any]:
    if key is not None:
        return [_text(node.pop(key, None) if key == "id" else node.get(key)) for node in nodes]
    for label in ranked_identifiers(tuple(keys)):
        if _are_distinct(names := [_text(node.get(label)) for node in nodes]):
            return names
    if nodes and first_number:
        context.note("nothing names each node once, so they are numbered")
    return [str(number) for number in range(first_number, first_number + len(nodes))]


def _add_links(
    records: Records, links: list[Record], key: str | None, names: list[Any], admits_strangers: bool
) -> None:
    strangers: dict[str, None] = {}
    for link in links:
        source, target = (
            names[end] if key is None and type(end) is int and 0 <= end < len(names) else _name_of(end, key)
            for end in (link.pop("source", None), link.pop("target", None))
        )
        records.add_edge(source, target, None, link)
        for name in (str(source), str(target)) if admits_strangers else ():
            if name not in records.index_of:
                strangers[name] = None
                records.mention(name)
    if strangers:
        records.context.note(f"added {counted(len(strangers), 'node')} that only links name: {listed(list(strangers))}")


def _forbid_end_devices(draft: Draft, context: Context) -> None:
    for key in filter(draft.attributes.__contains__, _KIND_KEYS):
        mask = np.array([bool(_CANNOT_RELAY.fullmatch(str(kind))) for kind in draft.attributes[key]])
        if mask.any():
            kind = draft.attributes[key][int(mask.argmax())]
            context.note(f"{counted(int(mask.sum()), 'node')} of the {key} {kind} cannot relay, and count as forbidden")
            draft.add_role("forbidden", mask)
