"""The exceptions that callers may catch."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mincds.model.result import Result


class MincdsError(Exception):
    """The base of every error that mincds raises on purpose."""


class InputError(MincdsError, ValueError):
    """A file, graph or option that cannot be used. The message gives the cause and the place."""


class LimitError(InputError):
    """An input beyond a stated limit, refused before memory is spent on it."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve; `result` holds the best that it had found."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
