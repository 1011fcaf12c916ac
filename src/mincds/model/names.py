"""Finds vertices by the names that users give."""

import difflib
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mincds.errors import InputError
from mincds.model.graph import Array
from mincds.model.text import quoted

_MOST_NAMES_COMPARED = 200_000


class NameIndex:
    """A name matches as it is, or else by its text: 7 finds "7", and "(0, 1)" from a file finds (0, 1)."""

    def __init__(self, names: Sequence[Hashable]) -> None:
        self._names = names

    @cached_property
    def _by_name(self) -> dict[Hashable, int]:
        return {name: index for index, name in enumerate(self._names)}

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {str(name): index for index, name in enumerate(self._names)}

    def find(self, name: Any) -> int | None:
        index = self._by_name.get(name) if isinstance(name, Hashable) else None
        return self._by_text.get(str(name)) if index is None else index

    def split(self, names: Iterable[Any]) -> tuple[Array, list[Any]]:
        """The mask of the named vertices, and the names that match none."""
        mask, unknown = np.zeros(len(self._names), bool), []
        for name in names:
            index = self.find(name)
            if index is None:
                unknown.append(name)
            else:
                mask[index] = True
        return mask, unknown

    def mask(self, names: Any, purpose: str) -> Array:
        """The mask of one name or several, all of which must exist."""
        is_one_name = isinstance(names, str) or not isinstance(names, Iterable)
        mask, unknown = self.split(() if names is None else [names] if is_one_name else names)
        if unknown:
            raise InputError(f"{purpose}: there is no vertex {quoted(unknown[0])}{nearest(unknown[0], self._names)}")
        return mask


def nearest(name: object, choices: Sequence[object]) -> str:
    """The end of a message that suggests the choice most like the name, if one is like it at all."""
    by_folded_text = {str(choice).casefold(): choice for choice in choices[:_MOST_NAMES_COMPARED]}
    matches = difflib.get_close_matches(str(name).casefold(), by_folded_text, n=1, cutoff=0.5)
    return f"; did you mean {quoted(by_folded_text[matches[0]])}?" if matches else ""
