"""What an audit returns, as JSON and in words."""

import json
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mincds.model.result import WeakPoint, json_name
from mincds.model.text import counted, listed, percent, printable

_WORST_SHOWN = 5
_LOST_SHOWN = 4
CHANGES = {
    "newly_unserved": "newly without service",
    "newly_exposed": "newly exposed",
    "recovered": "recovered",
    "new": "new",
    "gone": "gone",
}


class NewGateway(NamedTuple):
    """A node to give an uplink, and the counts once it and the steps before it are built."""

    name: Hashable
    served: int
    safe: int


class NewLink(NamedTuple):
    """Two nodes to link, and the counts once that and the steps before it are built."""

    a: Hashable
    b: Hashable
    length: float
    served: int
    safe: int


class NewMast(NamedTuple):
    """A hilltop to build on, and the figures once it and those before it are built."""

    name: Hashable
    latitude: float
    longitude: float
    served: int
    safe: int
    covered: float | None


class Repair(NamedTuple):
    """A poor link, and the delivery once it and those before it are perfect."""

    a: Hashable
    b: Hashable
    delivery: float


@dataclass(frozen=True, kw_only=True)
class Audit:
    """The outcome of `audit`. Each public field is a key of the JSON; docs/audit.md describes them."""

    in_need: int
    served: int
    safe: int
    graph: dict[str, int] = field(repr=False)
    gateways: list[Hashable] = field(repr=False)
    max_hops: int | None = field(repr=False)
    unserved: list[Hashable] = field(repr=False)
    exposed: list[Hashable] = field(repr=False)
    weak_points: list[WeakPoint] = field(repr=False)
    new_gateways: list[NewGateway]
    new_links: list[NewLink]
    delivery: float | None = field(default=None, repr=False)
    repairs: list[Repair] = field(default_factory=list, repr=False)
    covered: float | None = field(default=None, repr=False)
    coverable: float | None = field(default=None, repr=False)
    new_masts: list[NewMast] = field(default_factory=list, repr=False)
    nodes: list[Hashable] = field(default_factory=list, repr=False)  # those in need
    date: str | None = field(default=None, repr=False)
    newly_unserved: list[Hashable] | None = field(default=None, repr=False)
    newly_exposed: list[Hashable] | None = field(default=None, repr=False)
    recovered: list[Hashable] | None = field(default=None, repr=False)
    new: list[Hashable] | None = field(default=None, repr=False)
    gone: list[Hashable] | None = field(default=None, repr=False)
    _since: str | None = field(default=None, repr=False, compare=False)
    # For the summary: what people call the nodes that it names, and whom the worst weak points cut off.
    _labels: Mapping[Hashable, str] = field(default_factory=dict, repr=False, compare=False)
    _cut_off: list[list[Hashable]] = field(default_factory=list, repr=False, compare=False)
    _unit: str = field(default="", repr=False, compare=False)
    _remarks: list[str] = field(default_factory=list, repr=False, compare=False)
    _traffic: list[str] = field(default_factory=list, repr=False, compare=False)
    _repaired: list[float] = field(default_factory=list, repr=False, compare=False)  # the qualities of those links

    def to_dict(self) -> dict[str, Any]:
        """The JSON object. A name that is neither text nor an integer appears as its text."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")} | {
            **{key: list(map(json_name, getattr(self, key))) for key in ("gateways", "unserved", "exposed", "nodes")},
            **{key: list(map(json_name, getattr(self, key))) for key in CHANGES if self.gone is not None},
            **{
                key: [[json_name(name), *rest] for name, *rest in getattr(self, key)]
                for key in ("weak_points", "new_gateways", "new_masts")
            },
            **{
                key: [[json_name(a), json_name(b), *rest] for a, b, *rest in getattr(self, key)]
                for key in ("new_links", "repairs")
            },
        }

    def to_json(self) -> str:
        """The JSON object as text."""
        return json.dumps(self.to_dict())

    def summary(self) -> str:
        """A few lines for people to read."""
        size = f"{counted(self.graph['vertices'], 'node')}, {counted(self.graph['edges'], 'link')}"
        date = f", as of {printable(self.date)}" if self.date else ""
        lines = [
            f"{self.served:,} of {counted(self.in_need, 'node')} served, and {len(self.unserved):,} unserved",
            f"{self.safe:,} safe whichever other node fails, and {len(self.exposed):,} exposed to a single failure",
            f"network: {size}, {counted(len(self.gateways), 'gateway')}{date}",
            *self._change_lines(),
            *self._remarks,
        ]
        if self.delivery is not None:
            lines[0] += f"; {percent(self.delivery)} of the packets arrive"
        if self.covered is not None and self.coverable is not None:
            lines[0] += f"; {percent(self.covered)} of the area covered"
            if self.coverable > self.covered:
                lines.append(f"all sites on offer would cover {percent(self.coverable)}")
        if self.unserved:
            lines.append(f"unserved: {self._listed(self.unserved, 10)}")
        return "\n".join([*lines, *self._traffic, *self._weak_point_lines(), *self._advice_lines()])

    def _change_lines(self) -> Iterator[str]:
        if self.gone is not None:
            lists = {words: names for key, words in CHANGES.items() if (names := getattr(self, key))}
            counts = ", ".join(f"{len(names):,} {words}" for words, names in lists.items())
            yield f"since {printable(self._since or 'the earlier audit')}: {counts or 'nothing has changed'}"
            yield from (f"  {words}: {self._listed(names, 10)}" for words, names in lists.items())

    def _called(self, name: Hashable) -> str:
        return printable(f"{self._labels[name]} ({name})" if name in self._labels else name)

    def _listed(self, names: list[Hashable], most: int) -> str:
        return listed([self._labels.get(name, name) for name in names[:most]] + names[most:], most)

    def _weak_point_lines(self) -> Iterator[str]:
        count = len(self.weak_points)
        yield f"weak points: {count:,}; the worst:" if count > _WORST_SHOWN else f"weak points: {count or 'none'}"
        for (name, lost, _), names in zip(self.weak_points, self._cut_off, strict=False):
            yield f"  {self._called(name)} cuts off {counted(lost, 'node')}: {self._listed(names, _LOST_SHOWN)}"

    def _advice_lines(self) -> list[str]:
        lines = [f"  {number}. {step}" for number, step in enumerate(advice_in_words(self), 1)]
        return ["what to build next:", *lines] if lines else []


def advice_in_words(audit: Audit) -> Iterator[str]:
    """Each step with what it gains. First gateways are measured against no service at all."""
    served = audit.served
    safe = audit.safe
    steps: list[NewMast | NewGateway | NewLink] = [*audit.new_masts, *audit.new_gateways, *audit.new_links]
    for step in steps:
        if not audit.gateways and audit.new_gateways and step is audit.new_gateways[0]:
            served = safe = 0
        gain = f"{step.served - served:+,} served, {step.safe - safe:+,} safe (then {step.served:,} and {step.safe:,})"
        area = f"; {percent(step.covered)} covered" if isinstance(step, NewMast) and step.covered is not None else ""
        yield f"{_addition(audit, step)}: {gain}{area}"
        served = step.served
        safe = step.safe
    for (a, b, delivery), quality in zip(audit.repairs, audit._repaired, strict=True):
        what = f"repair the link from {audit._called(a)} to {audit._called(b)}, of quality {quality:.2g}"
        yield f"{what}: delivery rises to {100 * delivery:.2f} %"


def _addition(audit: Audit, step: NewMast | NewGateway | NewLink) -> str:
    if isinstance(step, NewMast):
        return f"a mast on {audit._called(step.name)}, at {step.latitude:.6f}, {step.longitude:.6f}"
    if isinstance(step, NewGateway):
        return f"a gateway at {audit._called(step.name)}"
    return f"a link from {audit._called(step.a)} to {audit._called(step.b)}, {step.length:,.5g}{audit._unit} long"
