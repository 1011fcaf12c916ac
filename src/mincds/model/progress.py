"""How long work far below the command line tells it how far it has come."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

Bar = Callable[[float | None, str], None]  # It takes the share done, if known, and a few words.
_Item = TypeVar("_Item")

current_bar: ContextVar[Bar | None] = ContextVar("current_bar", default=None)


def counting(items: Sequence[_Item], words: str) -> Iterator[_Item]:
    """The items, shown on the current bar as they are taken."""
    for done, item in enumerate(items):
        if bar := current_bar.get():
            bar(done / len(items), words)
        yield item
