"""What the page may ask for. Each action turns the keywords of a request into others, and none names a path."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from mincds.errors import InputError
from mincds.io.editing import Site
from mincds.model.graph import Graph
from mincds.model.names import NameIndex
from mincds.model.reading import as_list, is_drawn
from mincds.model.text import printable, quoted

Keywords = dict[str, Any]
Action = Mapping[str, Any]
ROLES = {"require": "must relay", "forbid": "must not relay", "gateways": "is a gateway", "without": "is switched off"}
SETTINGS = ("budget", "failures", "max_hops", "delivery", "skip_unreachable")
_OPPOSITES = {"require": ("forbid",), "gateways": ("forbid",), "forbid": ("require", "gateways"), "without": ()}
_MOST_CORNERS = 1000


def applied(action: Action, keywords: Keywords, graph: Graph) -> Keywords:
    """The keywords after an action. The graph is the one that the page shows."""
    try:
        return keywords | _ACTIONS[action["do"]](action, keywords, graph)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError("the page asked for something that the live map does not know") from None


def _name_of(shown: object, graph: Graph) -> str:
    """The page knows names as they are printed."""
    for name in map(str, graph.names):
        if shown in (name, printable(name)):
            return name
    raise InputError(f"there is no node {quoted(shown)}")


def _give_role(action: Action, keywords: Keywords, graph: Graph) -> Keywords:
    """A list may name a node by its label."""
    name = _name_of(action["node"], graph)
    index = NameIndex.of(graph)
    others = {
        role: [one for one in as_list(keywords.get(role)) if index.find(one) != index.find(name)]
        for role in (action["role"], *_OPPOSITES[action["role"]])
    }
    others[action["role"]].append(name)
    return others


def _take_back(action: Action, keywords: Keywords, graph: Graph) -> Keywords:
    """Drops one of the `entries`. A new site takes its roles with it."""
    key = action["key"]
    value = action["value"]
    if not any((entry["key"], entry["value"]) == (key, value) for entry in entries(keywords, graph)):
        raise InputError("that has been taken back already")
    changes = {key: [one for one in as_list(keywords[key]) if one != value]}
    if key == "sites" and (name := Site.of(value).name) in graph.reading.new_sites:
        changes |= {role: [one for one in as_list(keywords.get(role)) if one != name] for role in ROLES}
    return changes


def _point(given: Any) -> tuple[float, float]:
    x, y = map(float, given)
    if not math.isfinite(x + y):
        raise ValueError
    return x, y


def _place_site(action: Action, keywords: Keywords, graph: Graph) -> Keywords:
    """Without a node, it is a new one."""
    sites = {site.name: site for site in map(Site.of, as_list(keywords.get("sites")))}
    if action.get("node") is None:
        taken = {*map(str, graph.names), *sites, *(str(one.name) for one in graph.reading.left_out)}
        name = next(name for number in range(1, len(taken) + 2) if (name := f"site-{number}") not in taken)
    else:
        name = _name_of(action["node"], graph)
    x, y = _point(action["at"])
    reach = float(action["reach"]) if action.get("reach") else sites[name].reach if name in sites else None
    sites[name] = Site(name, (round(y, 6), round(x, 6)) if graph.geographic else (x, y), reach)
    return {"sites": list(map(str, sites.values()))}


def _keep_out(action: Action, keywords: Keywords, graph: Graph) -> Keywords:
    corners = list(map(_point, action["corners"]))
    if not 3 <= len(corners) <= _MOST_CORNERS:
        raise InputError(f"a place to keep out of needs 3 to {_MOST_CORNERS:,} corners")
    ring = ", ".join(f"{x:.9g} {y:.9g}" for x, y in [*corners, corners[0]])
    return {"keep_out": [*as_list(keywords.get("keep_out")), f"POLYGON(({ring}))"]}


def _set(action: Action, keywords: Keywords, graph: Graph) -> Keywords:
    values = {key: action["values"][key] for key in SETTINGS if key in action["values"]}
    if not all(isinstance(value, int | float | None) for value in values.values()):
        raise TypeError
    wants_quality = values.get("delivery") is not None and keywords.get("quality") is None
    has_idle_demand = "budget" in values and values["budget"] is None and keywords.get("quality") is None
    return values | ({"quality": "auto"} if wants_quality else {"demand": None} if has_idle_demand else {})


_ACTIONS: dict[str, Callable[[Action, Keywords, Graph], Keywords]] = {
    "role": _give_role,
    "take back": _take_back,
    "site": _place_site,
    "keep out": _keep_out,
    "set": _set,
    "plan": lambda *_: {},
}


def entries(keywords: Keywords, graph: Graph) -> list[dict[str, Any]]:
    """The roles, sites and outlines that the request names, each of which can be taken back."""
    index = NameIndex.of(graph)

    def shown(name: object) -> str:
        node = index.find(name)
        return printable(name if node is None else graph.names[node])

    found = [
        {"key": role, "value": name, "node": shown(name), "words": words}
        for role, words in ROLES.items()
        for name in as_list(keywords.get(role))
    ]
    for text in as_list(keywords.get("sites")):
        name = Site.of(text).name
        words = "is a new site" if name in graph.reading.new_sites else "is moved"
        found.append({"key": "sites", "value": text, "node": shown(name), "words": words})
    for number, text in enumerate(filter(is_drawn, as_list(keywords.get("keep_out"))), 1):
        rings = [
            [list(map(float, corner.split()[:2])) for corner in ring.split(",")]
            for ring in re.findall(r"\(([^()]+)\)", text)
        ]
        found.append({"key": "keep_out", "value": text, "words": f"place {number} is kept out of", "rings": rings})
    return found
