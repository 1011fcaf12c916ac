"""What every reader is given, and what it hands back."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from mincds.errors import InputError, LimitError
from mincds.model.coordinates import Placement
from mincds.model.graph import Array
from mincds.model.text import printable

DEFAULT_LIMITS = {"vertices": 20_000_000, "edges": 100_000_000, "bytes": 2 * 1024**3, "nesting": 32}
# Indices are 32 bits wide, and each edge takes two. No option raises these.
_HARD_LIMITS = {"vertices": 2**30, "edges": 2**29}
_UNITS = {"vertices": "vertices", "edges": "edges", "bytes": "bytes unpacked", "nesting": "levels of nesting"}


@dataclass
class Context:
    """The user's reading options, and the notices gathered so far."""

    name: str
    format: str | None = None
    radius: float | None = None
    columns: str | Sequence[str | int] | Mapping[str, str | int] | None = None
    header: bool | None = None
    encoding: str | None = None
    sheet: str | None = None
    limits: Mapping[str, int] = field(default_factory=lambda: DEFAULT_LIMITS)
    inner_name: str = ""  # the name without its wrappers, whose extension is a hint
    notices: list[str] = field(default_factory=list)

    @property
    def extension(self) -> str:
        return PurePath(self.inner_name).suffix.lower()

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self._place(line)}: {cause}")

    def limit(self, kind: str) -> int:
        return min(self.limits[kind], _HARD_LIMITS.get(kind, self.limits[kind]))

    def check(self, kind: str, count: int, line: int | None = None) -> None:
        if count > self.limit(kind):
            remedy = "" if self.limit(kind) < self.limits[kind] else f"; --max-{kind} raises it"
            raise LimitError(
                f"{self._place(line)}: {count:,} {_UNITS[kind]} or more, past the limit of {self.limit(kind):,}{remedy}"
            )

    def _place(self, line: int | None) -> str:
        return printable(self.name) + ("" if line is None else f", line {line}")


@dataclass
class Draft:
    """A graph as the file has it, loops and repeats included."""

    format: str
    names: Sequence[Hashable]
    ends: Array
    attributes: dict[str, Sequence[Any]] = field(default_factory=dict)
    placement: Placement = field(default_factory=Placement)
    columns: dict[str, str] = field(default_factory=dict)
    required: Array | None = None
    forbidden: Array | None = None
