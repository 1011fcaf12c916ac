"""What every reader hands back: nodes, links and their attributes, as the file has them."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mincds.model.coordinates import Placement
from mincds.model.graph import Array


class Coded(NamedTuple):
    """A value for each link, as its place among the distinct ones. Millions of links share a few values."""

    values: Sequence[Any]
    codes: Array


def coded(values: Iterable[Any]) -> Coded:
    place_of: dict[Any, int] = {}
    plain = (value if isinstance(value, str | int | float | None) else str(value) for value in values)
    codes = np.fromiter((place_of.setdefault(value, len(place_of)) for value in plain), np.int32)
    return Coded(list(place_of), codes)


@dataclass
class Draft:
    """Loops and repeats are included, and each row of `ends` runs in the direction in which it was listed."""

    format: str
    names: Sequence[Hashable]
    ends: Array = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    attributes: dict[str, Sequence[Any]] = field(default_factory=dict)
    placement: Placement = field(default_factory=Placement)
    link_attributes: dict[str, Coded | None] = field(default_factory=dict)  # None unless the context wants it
    columns: dict[str, str] = field(default_factory=dict)  # role -> heading
    roles: dict[str, Array] = field(default_factory=dict)  # masks, by the names in `ROLES`
    needs_radius: bool = False  # It holds sites, and no links.
    is_symmetric: bool = False  # Its format lists a link once for both directions.

    def add_role(self, role: str, mask: Array) -> None:
        self.roles[role] = self.roles.get(role, False) | mask

    def keep_links(self, kept: Array) -> None:
        self.ends = np.compress(kept, self.ends, axis=0)
        for key, column in self.link_attributes.items():
            self.link_attributes[key] = column and column._replace(codes=column.codes[kept])

    def keep_nodes(self, kept: Array) -> None:
        """Their links go with them."""
        self.keep_links(kept[self.ends[:, 0]] & kept[self.ends[:, 1]])
        self.ends = (np.cumsum(kept, dtype=np.int32) - 1)[self.ends]
        places = np.flatnonzero(kept).tolist()
        self.names = [self.names[place] for place in places]
        self.attributes = {key: [values[place] for place in places] for key, values in self.attributes.items()}
        self.roles = {role: mask[kept] for role, mask in self.roles.items()}
        if self.placement.positions is not None:
            self.placement = self.placement._replace(positions=self.placement.positions[kept])
