"""What the routing daemons olsrd and batadv-vis print, reshaped into a list of nodes and a list of links."""

import re
from typing import Any

from mincds.io.readers.json_lists import Record, flattened

OLSR_TABLES = rb"(HTTP/.*\n(.+\n)*)?\s*Table: (Links|Neighbors|Topology|HNA|MID|Routes)\b"
_DEFAULT_ROUTES = ("0.0.0.0", "::")


def as_node_link(document: Any) -> Any:
    """A daemon's document as nodes and links. Any other comes back as it is."""
    parts = document.get("data", [document]) if isinstance(document, dict) else None  # Older jsoninfo has 'data'.
    tables = {key: rows for part in _records(parts) for key, rows in part.items()}
    if any("lastHopIP" in link for link in _records(tables.get("topology"))):
        return _from_olsr(tables)
    if any(line.keys() == {"primary"} for line in _records(document)[:1]):
        return _from_batman_lines(_records(document))
    return document


def olsr_document(text: str) -> Record:
    """The tables of olsrd's txtinfo, under the names that its jsoninfo gives them."""
    tables = {
        title: [cells for line in body.split("\n")[1:] if len(cells := line.split()) > 1]
        for title, body in re.findall(r"^Table: (\w+).*\n((?:.+\n?)*)", text, re.MULTILINE)
    }
    keys = ("destinationIP", "lastHopIP", "LQ", "NLQ", "Cost")
    return {
        "topology": [dict(zip(keys, cells, strict=False)) for cells in tables.get("Topology", ())],
        "hna": [{"destination": cells[0].split("/")[0], "gateway": cells[-1]} for cells in tables.get("HNA", ())],
        "mid": [
            {"ipAddress": main, "aliases": [{"ipAddress": alias} for alias in ";".join(rest).split(";")]}
            for main, *rest in tables.get("MID", ())
        ],
    }


def _records(value: Any) -> list[Record]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _from_olsr(tables: Record) -> Record:
    """The table 'topology' is the network; 'links' holds only those of the router that was asked."""
    links = _records(tables["topology"])
    nodes: dict[str, Record] = {
        str(link.get(end)): {"aliases": []} for link in links for end in ("lastHopIP", "destinationIP")
    }
    for entry in map(flattened, _records(tables.get("mid"))):
        node = nodes.get(str(entry.get("ipAddress", entry.get("main.ipAddress"))), {"aliases": []})
        node["aliases"] += [alias.get("ipAddress") for alias in _records(entry.get("aliases"))]
    uplinks = {
        str(row.get("gateway")) for row in _records(tables.get("hna")) if row.get("destination") in _DEFAULT_ROUTES
    }
    nodes = {name: node | ({"uplink": name in uplinks} if uplinks else {}) for name, node in nodes.items()}
    return {"nodes": [{"id": name, "protocol": "OLSR"} | node for name, node in nodes.items()], "links": links}


def _from_batman_lines(lines: list[Record]) -> Record:
    """A line names a router, a further interface 'of' one, a 'neighbor', or under 'gateway' a client."""
    routers: dict[str, list[Any]] = {str(line["primary"]): [] for line in lines if "primary" in line}
    for line in lines:
        if "of" in line:
            routers.setdefault(str(line["of"]), []).append(line.get("secondary"))
    nodes = [{"primary": name, "secondary": others} for name, others in routers.items()]
    return {"nodes": nodes, "links": [line for line in lines if "neighbor" in line]}
