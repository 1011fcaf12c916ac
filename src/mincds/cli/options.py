"""The options that several commands share, as dataclasses whose fields are the Python keyword arguments."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

GraphFile = Annotated[str, Argument(metavar="GRAPH", help="A file in any format that mincds reads, or - for stdin.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="No progress and no notices.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of the random choices.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


@dataclass
class Reading:
    format: Annotated[str | None, Option(metavar="NAME", help="Overrule the detected format.")] = None
    radius: Annotated[float | None, Option(metavar="R", help="Link positions this near; metres for lat/lon.")] = None
    nodes: Annotated[str | None, Option(metavar="FILE", help="A table of costs, positions, required, forbidden.")] = (
        None
    )
    columns: Annotated[str | None, Option(metavar="A,B", help="The link's two ends, or id=A,x=B,y=C.")] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether the first row is a header.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="Overrule the detected encoding.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None
    max_vertices: Annotated[int | None, Option(metavar="N", min=1, help="Move the limit on vertices.")] = None
    max_edges: Annotated[int | None, Option(metavar="N", min=1, help="Move the limit on edges.")] = None
    max_bytes: Annotated[int | None, Option(metavar="N", min=1, help="Move the limit on unpacked size.")] = None
    max_nesting: Annotated[int | None, Option(metavar="N", min=1, help="Move the limit on nesting.")] = None


@dataclass
class Constraints:
    largest_component: Annotated[bool, Option("--largest-component", help="Only the largest component.")] = False
    cost: Annotated[str | None, Option(metavar="NAME", help="The vertex attribute or column to minimise.")] = None
    require: Annotated[list[str] | None, Option(metavar="A,B", help="Vertices that must be in the backbone.")] = None
    forbid: Annotated[list[str] | None, Option(metavar="A,B", help="Vertices that must not be.")] = None

    def __post_init__(self) -> None:
        self.require, self.forbid = _split_names(self.require), _split_names(self.forbid)


@dataclass
class Effort:
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="From when the graph is in memory.")] = None
    iterations: Annotated[str | None, Option(metavar="N", help="A number, or nlogn, n2, n2logn or n3.")] = None
    start: Annotated[str | None, Option(metavar="greedy|FILE", help="Go on from, or repair, a backbone.")] = None
    least_change: Annotated[bool, Option("--least-change", help="With --start: change as little as can be.")] = False


def _split_names(lists: list[str] | None) -> list[str] | None:
    """Each is a row of CSV, so a name that holds a comma goes in quotes."""
    import csv

    rows = csv.reader((text.replace("\n", ",").replace("\r", "") for text in lists or ()), skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()] or None


def keywords(*groups: Any) -> dict[str, Any]:
    """The options that the user has set."""
    return {name: value for group in groups for name, value in vars(group).items() if value is not None}


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer each field of a dataclass parameter as an option of its own."""
    parameters = inspect.signature(command).parameters
    kinds = {name: one.annotation for name, one in parameters.items()}
    groups: dict[str, Any] = {name: kind for name, kind in kinds.items() if dataclasses.is_dataclass(kind)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def with_groups(**given: Any) -> None:
        built = {name: group(**{field: given.pop(field) for field in fields[name]}) for name, group in groups.items()}
        command(**given, **built)

    flat = [one for name in parameters for one in (fields[name].values() if name in fields else [parameters[name]])]
    flat = [one.replace(kind=one.KEYWORD_ONLY) for one in flat]
    vars(with_groups)["__signature__"] = inspect.Signature(flat)
    with_groups.__annotations__ = {one.name: one.annotation for one in flat}
    return with_groups
