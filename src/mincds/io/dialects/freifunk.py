"""Freifunk's meshviewer. Its `is_gateway` marks the VPN servers; a mesh's gateways are the routers with a tunnel."""

from mincds.io.context import Context
from mincds.io.dialects.common import nodes_where
from mincds.io.draft import Draft
from mincds.model.flags import flag_in


def interpret(draft: Draft, context: Context) -> None:
    """Gives the nodes the attribute `uplink`, if they have none."""
    tunnels, has_quality = draft.link_mask("type", "vpn"), bool({"source_tq", "tq"} & set(draft.link_attributes))
    is_described = "is_online" in draft.attributes and bool({"node_id", "hostname", "vpn"} & set(draft.attributes))
    if not (is_described or (has_quality and "type" in draft.link_attributes)):
        return
    draft.dialect = "Freifunk"
    draft.is_symmetric |= "target_tq" in draft.link_attributes  # One entry has the quality from both ends.
    if "uplink" not in draft.attributes and ("vpn" in draft.attributes or draft.link_attributes.get("type")):
        has_uplink = draft.ends_of(tunnels) | nodes_where(draft, "vpn", flag_in)
        draft.attributes["uplink"] = has_uplink.tolist()
        context.note(f"Freifunk: 'uplink' says whether a node has a VPN tunnel; it is yes for {has_uplink.sum():,}")
    is_online = nodes_where(draft, "isonline", flag_in)
    if is_online.any():
        draft.recipe.append("node:is_online=true")
    if draft.link_attributes.get("type"):
        draft.recipe.append("link:type!=vpn")
    if (nodes_where(draft, "uplink", flag_in) & (is_online | ~is_online.any())).any():
        draft.recipe.append("gateway:uplink=yes")
