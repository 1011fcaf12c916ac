"""The public functions that take graphs in any form."""

import contextlib
import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from mincds.errors import InputError
from mincds.io.objects import as_graph
from mincds.model.graph import Graph
from mincds.model.options import Options
from mincds.model.result import Progress, Result
from mincds.model.terms import Terms, terms_of
from mincds.model.text import notices, quoted
from mincds.plans.verification import Verdict, verdict_on

if TYPE_CHECKING:
    from mincds.plans.routing import Routes

_COST_ATTRIBUTES = ("weight", "cost")


def solve(
    graph: Any,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | str | None = None,
    seed: int = 0,
    workers: int = 1,
    start: Any = None,
    least_change: bool = False,
    largest_component: bool = False,
    cost: Any = None,
    require: Any = None,
    forbid: Any = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Finds a small connected dominating set in each component of the graph.

    `graph` is what `read_graph` returns, a networkx graph, a SciPy sparse matrix or an array of edges; it is not
    changed. `method` is "auto", "greedy", "exact", "semo" or "gsemo". The last two are Algorithm 1 of Zhu, Ran, Zhang
    and Du, *Performance Guaranteed Evolutionary Algorithm for Minimum Connected Dominating Set*, and need O(n³)
    iterations; "auto" has a first answer in O(m log n). docs/python.md describes every argument.

    >>> result = solve([("a", "b"), ("b", "c"), ("c", "d")])
    >>> result.backbone, result.optimal
    (['b', 'c'], True)
    """
    options = Options(method, time_limit, iterations, seed, workers, least_change)
    terms = terms_to_solve(graph_from(graph), cost, require, forbid, largest_component)
    from mincds.solving.solver import solve_terms

    return solve_terms(terms, options, start_for(start, terms.graph), callback)


def verify(
    graph: Any,
    backbone: Any,
    *,
    largest_component: bool = False,
    cost: Any = None,
    require: Any = None,
    forbid: Any = None,
) -> Verdict:
    """Checks, in linear time, that vertices dominate the graph and are connected within each of its components.

    `backbone` is a collection of names, a `Result`, or the path of a file that `mincds solve` wrote.

    >>> verify([(1, 2), (2, 3), (3, 4)], [2]).undominated
    [4]
    """
    terms = terms_of(graph_from(graph), cost, require, forbid, largest_component or _is_of_largest_component(backbone))
    return verdict_on(terms, _names_in(backbone, terms.graph))


def routes(graph: Any, result: Result, *, root: Any = None) -> "Routes":
    """Who serves each vertex, with the load balanced, and each vertex's way over the backbone to a root.

    Without `root`, a component's root is its first required vertex, or else one near the middle of its backbone.

    >>> path = [(1, 2), (2, 3), (3, 4)]
    >>> routes(path, solve(path), root=2).next_hop
    {1: 2, 2: None, 3: 2, 4: 3}
    """
    from mincds.plans.routing import named_routes, plan_for

    return named_routes(plan_for(graph_from(graph), result, root))


def graph_from(graph: Any) -> Graph:
    if isinstance(graph, str | os.PathLike) or hasattr(graph, "itertuples"):
        from mincds.io.read import read_graph

        return read_graph(graph)
    return as_graph(graph)


def terms_to_solve(
    graph: Graph, cost: Any = None, require: Any = None, forbid: Any = None, largest_component: bool = False
) -> Terms:
    for key in graph.attributes if cost is None else ():
        if str(key).casefold() in _COST_ATTRIBUTES:
            notices.warning(f"the vertices' {quoted(key)} is ignored; --cost {key} uses it")
    return terms_of(graph, cost, require, forbid, largest_component)


def start_for(start: Any, graph: Graph) -> str | Sequence[Hashable] | None:
    return start if start is None or (isinstance(start, str) and start == "greedy") else _names_in(start, graph)


def _is_of_largest_component(backbone: Any) -> bool:
    if isinstance(backbone, str | os.PathLike) and os.fspath(backbone).lower().endswith(".json"):
        from mincds.io.readers.solutions import read_result

        with contextlib.suppress(InputError):  # It may be a plain list of names.
            backbone = read_result(backbone)
    return isinstance(backbone, Result) and backbone.largest_component


def _names_in(backbone: Any, graph: Graph) -> list[Hashable]:
    if isinstance(backbone, str | os.PathLike):
        from mincds.io.readers.solutions import read_backbone

        return read_backbone(backbone, graph)
    if backbone is None or isinstance(backbone, Result):
        return [] if backbone is None else list(backbone.backbone or [])
    if not isinstance(backbone, Iterable):
        raise InputError(f"a backbone is a collection of vertices, a Result or a path, not {quoted(backbone)}")
    return list(backbone)
