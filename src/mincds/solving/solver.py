"""Terms and options in, `Result` out: picks the algorithm, runs it, and checks what it returns."""

import functools
import time
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from mincds.algorithms.problem import Problem
from mincds.algorithms.run import Run
from mincds.errors import InputError
from mincds.kernels.lists import make_lists
from mincds.model.graph import Array, component_labels, names_at
from mincds.model.names import NameIndex
from mincds.model.options import EVOLUTIONARY_METHODS, Options
from mincds.model.result import Interrupted, Progress, Result
from mincds.model.terms import Terms
from mincds.model.text import counted, listed, notices
from mincds.plans.verification import is_backbone
from mincds.solving.feasibility import obstacle
from mincds.solving.methods import Start, run_method
from mincds.solving.supervision import supervise
from mincds.solving.warmup import warm_up

# Checking a backbone and naming its vertices count against the time limit. This is their cost by size of graph.
_FINISHING_SECONDS_PER_VERTEX = 2.5e-7


def solve_terms(
    terms: Terms,
    options: Options,
    start: str | Sequence[Hashable] | None = None,
    callback: Callable[[Progress], object] | None = None,
    watch: Callable[[Run], None] | None = None,
) -> Result:
    """`start` is "greedy" or the names in an earlier backbone. `watch` is called now and then in this thread."""
    _refuse_misfits(terms, options, start)
    began = time.perf_counter()
    problem = problem_of(terms)
    seconds_so_far = time.perf_counter() - began
    if options.method in EVOLUTIONARY_METHODS:
        from mincds.algorithms.semo.driver import refuse_if_too_large

        refuse_if_too_large(problem)
    warm_up(options.method)
    run = Run(problem, _search_seconds(options, problem), callback, seconds_so_far)
    earlier, gone = (None, []) if start is None or isinstance(start, str) else _located(terms, start)
    if terms.graph.components > 1:
        notices.warning(
            f"the graph has {terms.graph.components:,} components, and each gets a backbone of its own "
            "(--largest-component solves only the largest)"
        )
    reason, interrupted = obstacle(terms), False
    if reason is None:
        work = functools.partial(run_method, run, options, Start(earlier, start is not None))
        interrupted = supervise(run, work, watch)
    if run.best is not None and not is_backbone(terms, run.best):
        raise RuntimeError(f"{options.method} returned an invalid backbone; this is a bug in mincds")
    result = _result(terms, options, run, interrupted, reason, **_changes(terms, run.best, earlier, gone))
    if interrupted:
        raise Interrupted(result)
    return result


def problem_of(terms: Terms) -> Problem:
    graph = make_lists(terms.graph.indptr, terms.graph.indices)
    return Problem(graph, component_labels(terms.graph), terms.cost, terms.required, terms.forbidden)


def _refuse_misfits(terms: Terms, options: Options, start: object) -> None:
    if options.least_change and (start is None or isinstance(start, str)):
        raise InputError("--least-change needs --start with an earlier result")
    is_plain = not (terms.weighted or terms.required.any() or terms.forbidden.any() or options.least_change)
    if options.method in EVOLUTIONARY_METHODS and not is_plain:
        raise InputError(
            f"{options.method} is the paper's algorithm, which knows no costs, required or forbidden vertices; "
            "use --method auto, greedy or exact"
        )


def _search_seconds(options: Options, problem: Problem) -> float | None:
    return None if options.time_limit is None else options.time_limit - _FINISHING_SECONDS_PER_VERTEX * problem.size


def _located(terms: Terms, start: Sequence[Hashable]) -> tuple[Array, list[Hashable]]:
    earlier, gone = NameIndex(terms.graph.names).split(start)
    if gone:
        notices.warning(f"the start names {counted(len(gone), 'vertex')} that the graph does not have: {listed(gone)}")
    return earlier, gone


def _changes(terms: Terms, chosen: Array | None, earlier: Array | None, gone: list[Hashable]) -> dict[str, Any]:
    if chosen is None or earlier is None:
        return {}
    added, removed = np.flatnonzero(chosen & ~earlier), np.flatnonzero(earlier & ~chosen)
    return {"added": names_at(terms.graph, added), "removed": [*gone, *names_at(terms.graph, removed)]}


def _result(terms: Terms, options: Options, run: Run, interrupted: bool, reason: str | None, **changes: Any) -> Result:
    graph, chosen = terms.graph, run.best

    def number(value: float) -> float:
        return int(value) if run.problem.whole_costs and value < 2**53 else value

    def named(mask: Array) -> list[Hashable]:
        return names_at(graph, np.flatnonzero(mask))

    if chosen is None and reason is None:
        reason = "interrupted before any backbone was found" if interrupted else _out_of_iterations(run)
    history = [Progress(at, size, number(cost), number(bound)) for at, size, cost, bound in run.history]
    return Result(
        method=options.method,
        seed=options.seed,
        iterations=run.iterations,
        graph={"vertices": graph.vertices, "edges": graph.edges, "components": graph.components},
        feasible=chosen is not None,
        backbone=None if chosen is None else named(chosen),
        size=None if chosen is None else int(chosen.sum()),
        cost=None if chosen is None else number(run.problem.cost_of(chosen)),
        lower_bound=number(run.lower_bound),
        optimal=run.is_proven,
        front=run.front,
        first_feasible=run.first_feasible,
        history=history,
        critical=named(run.critical),
        required=named(terms.required),
        forbidden=named(terms.forbidden),
        largest_component=terms.largest_component,
        weighted=terms.weighted,
        interrupted=interrupted,
        reason=reason,
        seconds=run.seconds,
        **changes,
    )


def _out_of_iterations(run: Run) -> str:
    tried = counted(run.iterations, "iteration")
    return f"no backbone found in {tried}; allow more, or use --start greedy or --method auto"
