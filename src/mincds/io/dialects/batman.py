"""batman-adv, as batadv-vis lists it: a router has several interfaces, and announces its clients."""

import re

import numpy as np

from mincds.io.context import Context
from mincds.io.dialects.common import SAMPLE, drop_announced, merge, merge_aliases
from mincds.io.draft import Draft

_MAC = re.compile(r"[0-9a-f]{2}(:[0-9a-f]{2}){5}", re.IGNORECASE)


def interpret(draft: Draft, context: Context) -> None:
    """Makes the interfaces of a router one node, and drops the clients."""
    if not all(_MAC.fullmatch(str(name)) for name in draft.names[:SAMPLE]):
        return
    clusters = [name if _MAC.fullmatch(str(name)) else None for name in draft.attributes.get("cluster", ())]
    to_clients = draft.link_mask("label", "TT", "HNA")  # Old versions say HNA.
    if not (any(clusters) or to_clients.any() or "primary" in draft.attributes):
        return
    draft.dialect = "batman-adv"
    if any(clusters):  # A cluster bears the name of its router's first interface.
        index_of = {name: node for node, name in enumerate(draft.names) if clusters[node] == name}
        into = np.array([index_of.get(cluster, node) for node, cluster in enumerate(clusters)])
        merge(draft, into, "a further interface", context)
    if "secondary" in draft.attributes:
        merge_aliases(draft, "secondary", "a further interface", context)
    drop_announced(draft, draft.link_mask("label", "TT", "HNA"), "a client", context)
