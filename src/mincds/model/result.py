"""What a solve returns, and its form as JSON."""

import json
import numbers
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from mincds.errors import InputError
from mincds.model.text import amount, counted, listed, quoted

FORMAT_VERSION = 1
_NAMES_SHOWN = 30
_LISTS_OF_NAMES = ("backbone", "critical", "required", "forbidden", "added", "removed")


class Progress(NamedTuple):
    """The state of a run at a moment when its backbone or its bound improved."""

    seconds: float
    size: int
    cost: float
    lower_bound: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of `solve`. Each field is a key of the JSON; docs/python.md describes them."""

    format_version: int = FORMAT_VERSION
    method: str
    seed: int
    iterations: int
    seconds: float
    graph: dict[str, int]
    feasible: bool
    backbone: list[Hashable] | None = field(repr=False)
    size: int | None
    cost: float | None
    lower_bound: float
    optimal: bool
    front: list[list[int]] | None = field(default=None, repr=False)
    first_feasible: int | None = None
    history: list[Progress] = field(default_factory=list, repr=False)
    critical: list[Hashable] = field(default_factory=list, repr=False)
    required: list[Hashable] = field(default_factory=list, repr=False)
    forbidden: list[Hashable] = field(default_factory=list, repr=False)
    added: list[Hashable] | None = field(default=None, repr=False)
    removed: list[Hashable] | None = field(default=None, repr=False)
    largest_component: bool = False
    weighted: bool = False
    interrupted: bool = False
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The JSON object. A name that is neither text nor an integer appears as its text."""
        record = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        for key in _LISTS_OF_NAMES:
            if record[key] is not None:
                record[key] = [int(name) if isinstance(name, numbers.Integral) else str(name) for name in record[key]]
        return record | {"history": [list(progress) for progress in self.history]}

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    def summary(self) -> str:
        """A few lines for people to read."""
        graph = self.graph
        parts = f", {counted(graph['components'], 'component')}" if graph["components"] > 1 else ""
        lines = [
            headline(self),
            f"graph: {counted(graph['vertices'], 'vertex')}, {counted(graph['edges'], 'edge')}{parts}",
            f"method: {self.method}, seed {self.seed}, {counted(self.iterations, 'iteration')}, {self.seconds:.2f} s"
            + (", interrupted" if self.interrupted else ""),
        ]
        if self.backbone is not None:
            lines.append(f"backbone: {listed(self.backbone, _NAMES_SHOWN)}")
        elif self.front:
            lines.append(f"front [f1, size], best first: {listed(self.front[::-1])}")
        for label, names in (("added", self.added), ("removed", self.removed)):
            if names is not None:
                lines.append(f"{label} ({len(names):,}): {listed(names, _NAMES_SHOWN) or 'none'}")
        if self.critical:
            lines.append(f"failure would cut other nodes off ({len(self.critical):,}): {listed(self.critical)}")
        return "\n".join(lines)


def headline(result: Result) -> str:
    """The size and the gap in words."""
    if result.size is None or result.cost is None:
        return result.reason or "no backbone found"
    found = counted(result.size, "vertex") + (f", cost {amount(result.cost)}" if result.weighted else "")
    if result.optimal:
        return f"{found}; optimal"
    floor = "costs less than" if result.weighted else "has fewer than"
    gap = 100 * (result.cost - result.lower_bound) / result.cost
    return f"{found}; no backbone {floor} {amount(result.lower_bound)} (gap {gap:.{1 if gap >= 0.1 else 3}f} %)"


def result_from_dict(record: Any) -> Result:
    """Opens a result of any released format. A new format version adds its migration here."""
    if not isinstance(record, Mapping) or "format_version" not in record:
        raise InputError("this is not a result of mincds: it has no format_version")
    if record["format_version"] != FORMAT_VERSION:
        raise InputError(f"the result has format version {quoted(record['format_version'])}; upgrade mincds to read it")
    known = {entry.name: record[entry.name] for entry in fields(Result) if entry.name in record}
    try:
        known["history"] = [Progress(*entry) for entry in record.get("history", ())]
        return Result(**known)
    except TypeError as error:
        raise InputError(f"the result is incomplete: {error}") from None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve; `result` holds the best that it had found."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[type["Interrupted"], tuple[Result]]:
        return type(self), (self.result,)
