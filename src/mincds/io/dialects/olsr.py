"""OLSR, as olsrd's plug-ins list it: a router announces subnets (HNA), and may have several addresses (MID)."""

import numpy as np

from mincds.io.context import Context
from mincds.io.dialects.common import SAMPLE, drop_announced, merge_aliases, nodes_named
from mincds.io.draft import Draft
from mincds.model.text import counted


def interpret(draft: Draft, context: Context) -> None:
    """Drops subnets and dead links. A router that announces the default route gets the attribute `uplink`."""
    to_subnets = draft.link_mask("label", "HNA")
    if not to_subnets.any() and "OLSR" not in draft.attributes.get("protocol", ())[:SAMPLE]:
        return
    draft.dialect = "OLSR"
    to_internet = to_subnets & nodes_named(draft, r"(0\.0\.0\.0|::)/(0|0\.0\.0\.0)")[draft.ends[:, 1]]
    if to_internet.any():
        draft.attributes.setdefault("uplink", draft.ends_of(to_internet, 0).tolist())
    drop_announced(draft, to_subnets, "a subnet that a router announces", context)
    if "aliases" in draft.attributes:
        context.note("OLSR: the network is the table 'topology'; 'links' holds only one router's own")
        merge_aliases(draft, "aliases", "a further address", context)
    if (is_dead := draft.link_mask("label", "INFINITE") | draft.link_mask("Cost", "INFINITE")).any():
        context.note(f"OLSR: dropped {counted(int(np.count_nonzero(is_dead)), 'link')} of infinite cost")
        draft.keep_links(~is_dead)
    if True in draft.attributes.get("uplink", ()):
        draft.recipe.append("gateway:uplink=yes")
