"""Leads a search towards an LP's solution, which knows the whole graph where a move knows only its surroundings."""

from mincds.model.graph import Array


def steered(price: Array, promise: Array | None, strength: float) -> Array:
    """The sites that the LP chooses get cheaper by up to half the strength, and those that it shuns get dearer."""
    return price if promise is None else price * (1 + strength * (0.5 - promise))
