"""The options of a batch: checked once, recorded in its manifest, and applied to each graph."""

import inspect
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mincds.api import start_for, terms_to_solve
from mincds.errors import InputError
from mincds.experiments.inputs import digest
from mincds.experiments.jobs import packed
from mincds.io.read import read_graph
from mincds.model.options import Options
from mincds.model.text import printable, quoted

_READING = tuple(inspect.signature(read_graph).parameters)[1:]
_TERMS = ("cost", "require", "forbid", "largest_component")
_EFFORT = ("time_limit", "iterations", "least_change")


class Recipe:
    def __init__(self, methods: Iterable[str], options: dict[str, Any]) -> None:
        for key in options.keys() - {*_READING, *_TERMS, *_EFFORT, "start"}:
            raise TypeError(f"batch() got an unexpected keyword argument {key!r}")
        self._options = options
        shared = Options(**self._among(_EFFORT))
        self.methods = {method: _with_method(shared, method) for method in methods}
        if not self.methods:
            raise InputError("a batch needs at least one method")
        checked = options | {key: getattr(shared, key) for key in _EFFORT}
        # The limits decide whether a file is read, never what comes of it, so they are free to change.
        self.record = {
            key: _recorded(key, value)
            for key, value in sorted(checked.items())
            if value is not None and (value is not False or key == "header") and not key.startswith("max_")
        }

    def parcel(self, path: Path) -> bytes:
        terms = terms_to_solve(read_graph(path, **self._among(_READING)), **self._among(_TERMS))
        return packed(terms, start_for(self._options.get("start"), terms.graph))

    def _among(self, keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: value for key, value in self._options.items() if key in keys and value is not None}


def _with_method(shared: Options, method: str) -> Options:
    """'semo:n2' is semo with iterations of its own."""
    name, _, iterations = str(method).partition(":")
    return replace(shared, method=name, iterations=iterations or shared.iterations)


def _recorded(key: str, value: Any) -> Any:
    """The option as JSON holds it. A file stands for its content."""
    if key in ("nodes", "start") and isinstance(value, str | os.PathLike) and (key, value) != ("start", "greedy"):
        if (content := digest(value)) is None:
            raise InputError(f"--{key}: cannot read {printable(value)}")
        return f"sha256:{content}"
    if key in ("require", "forbid"):
        return sorted(map(str, [value] if isinstance(value, str) or not isinstance(value, Iterable) else value))
    if key == "columns" and not isinstance(value, str):
        return ",".join(
            [f"{role}={name}" for role, name in value.items()] if hasattr(value, "items") else map(str, value)
        )
    if not isinstance(value, str | int | float):
        raise InputError(f"in a batch, {key} must be text, a number or a path, not {quoted(value)}")
    return value
