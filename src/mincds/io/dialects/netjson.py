"""NetJSON's NetworkGraph, in which a link may name a node by any of its `local_addresses`."""

from mincds.io.context import Context
from mincds.io.dialects.common import merge_aliases
from mincds.io.draft import Draft


def interpret(draft: Draft, context: Context) -> None:
    """Makes the addresses of a node one."""
    if "local_addresses" in draft.attributes:
        draft.dialect = "NetJSON"
        merge_aliases(draft, "local_addresses", "a local address", context)
