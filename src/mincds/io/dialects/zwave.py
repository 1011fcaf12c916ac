"""Z-Wave, as Z-Wave JS lists it. Only a node that is always listening repeats, whatever `isRouting` says."""

from mincds.io.context import Context
from mincds.io.dialects.common import forbid, keys_like, nodes_where
from mincds.io.draft import Draft
from mincds.model.flags import flag_in


def interpret(draft: Draft, context: Context) -> None:
    """Forbids the nodes that sleep."""
    if not keys_like(draft, "islistening"):
        return
    draft.dialect = "Z-Wave"
    is_controller = nodes_where(draft, "iscontrollernode", flag_in)
    sleeps = nodes_where(draft, "islistening", lambda value: flag_in(value) is False)
    forbid(draft, sleeps & ~is_controller, "a node that is not always listening", context)
    if is_controller.any():
        draft.recipe.append(f"gateway:{keys_like(draft, 'iscontrollernode')[0]}=true")
