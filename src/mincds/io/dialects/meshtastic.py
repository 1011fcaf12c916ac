"""Meshtastic. A node's id is a number of 32 bits, written in decimal or as !hex; some roles pass nothing on."""

import re
from typing import Any

import numpy as np

from mincds.io.context import Context
from mincds.io.dialects.common import SAMPLE, drop, forbid, keys_like, merge, nodes_where
from mincds.io.draft import Draft
from mincds.model.coordinates import MESHTASTIC_DEGREE, Placement, are_scaled_degrees, coordinate_columns, plain_word

_HEX_ID = re.compile(r"![0-9a-f]{8}", re.IGNORECASE)
_BROADCAST = 0xFFFFFFFF
_ROLE, _MODE = r"(device|node|user)?role(name)?", r"rebroadcast(mode)?(name)?"
_OWN_KEYS = r"longname|hwmodel|hardwaremodel|nodenum|latitudei|rebroadcastmode"


def interpret(draft: Draft, context: Context) -> None:
    """Makes the spellings of an id one node, drops the broadcast address, and forbids the nodes that are muted."""
    if not _is_recognised(draft):
        return
    draft.dialect = "Meshtastic"
    drop(draft, np.array([_number(name) == _BROADCAST for name in draft.names], bool), "the broadcast address", context)
    first: dict[object, int] = {}
    keys = [_number(name) or name for name in draft.names]
    for node in sorted(
        range(len(keys)), key=lambda node: (draft.names[node] in draft.unlisted, str(draft.names[node]))
    ):
        first.setdefault(keys[node], node)
    merge(draft, np.array([first[key] for key in keys], int), "another spelling of an id", context)
    is_muted = nodes_where(draft, _ROLE, lambda role: _word(role) in ("clientmute", "1"))
    is_muted |= nodes_where(draft, _MODE, lambda mode: mode is not None and _word(mode) in ("none", "4"))
    forbid(draft, is_muted, "a node with the role CLIENT_MUTE or the rebroadcast mode NONE", context)
    points, is_geographic = draft.placement
    has_latitude = "latitude" in coordinate_columns(list(draft.attributes))
    if points is not None and not is_geographic and has_latitude and are_scaled_degrees(points, least=360):
        draft.placement = Placement(points / MESHTASTIC_DEGREE, True)


def _is_recognised(draft: Draft) -> bool:
    names = draft.names if isinstance(draft.names, list) else []
    ids = [value for key in keys_like(draft, r".*(id|hex)") for value in draft.attributes[key][:SAMPLE]]
    if any(_HEX_ID.fullmatch(str(name)) or name == "^all" for name in [*names[:SAMPLE], *names[-SAMPLE:], *ids]):
        return True
    if keys_like(draft, _OWN_KEYS) or nodes_where(draft, _ROLE, lambda role: _word(role) == "clientmute").any():
        return True
    # A log in decimal alone shows itself by a broadcast address that never sends.
    return any(name in names and names.index(name) not in draft.ends[:, 0] for name in (str(_BROADCAST), _BROADCAST))


def _word(value: Any) -> str:
    """An enumeration's name or number."""
    return f"{value:g}" if isinstance(value, float) else plain_word(value)


def _number(name: object) -> int | None:
    text = str(name).lower()
    if match := re.fullmatch(r"(?:!|0x)([0-9a-f]{1,8})", text):
        return int(match[1], 16)
    return _BROADCAST if text == "^all" else int(text) if re.fullmatch(r"[1-9][0-9]{0,9}", text) else None
