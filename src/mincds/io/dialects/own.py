"""The networks that `mincds info --output` writes, in which one attribute holds each node's roles."""

import numpy as np

from mincds.io.context import Context
from mincds.io.draft import ROLES_KEY, Draft
from mincds.model.graph import ROLES


def interpret(draft: Draft, context: Context) -> None:
    """Gives the nodes their roles again."""
    if ROLES_KEY not in draft.attributes:
        return
    words = [str(text).split() for text in draft.attributes.pop(ROLES_KEY)]
    draft.needs_radius = False
    for role in ROLES:
        if (mask := np.array([role in own for own in words], bool)).any():
            context.note(f"{ROLES_KEY}: {role} ({np.count_nonzero(mask):,})")
            draft.add_role(role, mask)
