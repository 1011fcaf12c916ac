"""Terms and options in, `Result` out."""

import functools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from mincds.algorithms.objectives.budgeted import Memory
from mincds.algorithms.parameters import Parameters
from mincds.algorithms.problem import Problem
from mincds.algorithms.run import Run
from mincds.checking.feasibility import feasible_scope
from mincds.errors import InputError, option
from mincds.kernels.clock import clock
from mincds.model.graph import area_of, component_labels
from mincds.model.names import NameIndex
from mincds.model.options import EVOLUTIONARY_METHODS, Options
from mincds.model.result import Interrupted, Progress, Result
from mincds.model.text import counted, listed, notices
from mincds.solving.interrupts import Interrupts
from mincds.solving.methods import Start, run_method
from mincds.solving.posing import posed, posed_with_budget, with_paid_relays
from mincds.solving.reporting import Earlier, Reporter
from mincds.solving.supervision import supervise
from mincds.terms.area import refuse_misfits, with_points
from mincds.terms.scope import Scope
from mincds.terms.terms import Terms

# Checking a backbone and finding its weak points count against the time limit. This is their cost by size of graph.
_FINISHING_SECONDS_PER_ITEM = 1e-7
_SECONDS_PER_FAILED_RELAY = 4e-4
_DELIVERY_SECONDS_PER_ITEM = 2.5e-8  # for each source
_SEARCHES_TO_SET_UP = 8
_MOST_FINISHING_SHARE = 0.4
Watcher = Callable[[Run, Callable[[], Result]], None]  # It is given the run, and a way to get the result so far.


def solve_terms(
    terms: Terms,
    options: Options,
    start: str | Sequence[Hashable] | None = None,
    callback: Callable[[Progress], object] | None = None,
    parameters: Parameters | None = None,
) -> Result:
    """Solves checked terms. `start` is "greedy" or the names in an earlier backbone. Ctrl-C raises `Interrupted`."""
    with Interrupts.by_ctrl_c() as interrupts:
        result = solve_until_interrupted(terms, options, start, interrupts, callback=callback, parameters=parameters)
    if interrupts.came:
        raise Interrupted(replace(result, interrupted=True))
    return result


def solve_until_interrupted(
    terms: Terms,
    options: Options,
    start: str | Sequence[Hashable] | None,
    interrupts: Interrupts,
    *,
    callback: Callable[[Progress], object] | None = None,
    watch: Watcher | None = None,
    memory: Memory | None = None,
    parameters: Parameters | None = None,
) -> Result:
    """Solves, and returns the best so far if a signal comes.

    Holds `interrupts` from the start of the run. `watch` is called now and then in this thread.
    """
    _refuse_misfits(terms, options, start)
    began = clock.now()
    reporter, reason = _reporter(terms, options, start, began)
    if reason is not None or (terms.budget is None and not reporter.posed_scope.needs.any()):
        return reporter.without_a_run(reason)
    if terms.budget is None:
        _note_components(terms, int(np.count_nonzero(reporter.scope.pieces_in)))
        task = posed(reporter.posed_scope, reporter.posed_critical)
    else:
        task = posed_with_budget(reporter.posed_terms, memory)
    run = Run(
        task.problem,
        _search_seconds(options, task.problem),
        callback,
        seconds_so_far=clock.now() - began,
        parameters=parameters,
    )
    earlier = (
        None if reporter.earlier is None else task.into(np.pad(reporter.earlier.mask, (0, reporter.posed_terms.points)))
    )
    so_far = functools.partial(reporter.result, run, task)
    work = functools.partial(run_method, run, options, Start(earlier, start is not None))
    supervise(run, work, interrupts, watch and (lambda: watch(run, so_far)))
    while True:
        with interrupts.noting_the_rest():  # An interrupt during the final check must not cost the backbone.
            return so_far(interrupts.came)


def _reporter(
    terms: Terms, options: Options, start: str | Sequence[Hashable] | None, began: float
) -> tuple[Reporter, str | None]:
    """And the reason, if no backbone exists."""

    def scope_for(terms: Terms) -> tuple[Scope, str | None]:
        # Under a budget, only the required nodes and the gateways must be served.
        return feasible_scope(terms if terms.budget is None else terms.excusing(np.ones_like(terms.optional)))

    scope, reason = scope_for(terms)
    earlier = _located(terms, start)
    posed_terms = terms if reason else with_points(terms)
    if options.least_change and terms.budget is not None and earlier is not None and not reason:
        posed_terms, reason = with_paid_relays(posed_terms, earlier.mask & ~terms.forbidden)
    posed_scope = scope if posed_terms is terms else scope_for(posed_terms)[0]
    return Reporter(terms, scope, posed_terms, posed_scope, options, earlier, began), reason


def _refuse_misfits(terms: Terms, options: Options, start: object) -> None:
    if area_of(terms.graph) is not None:
        refuse_misfits(terms)
    if options.least_change and (start is None or isinstance(start, str)):
        raise InputError(f"{option('least_change', True)} needs {option('start')} with an earlier result")
    if options.method in EVOLUTIONARY_METHODS:
        from mincds.algorithms.semo.driver import refuse_too_many

        if not terms.has_only_costs or options.least_change:
            raise InputError(
                f"{options.method} is the paper's algorithm, which knows no budgets, roles, hop limits or "
                f"other terms; use {option('method', 'auto')}, greedy or exact"
            )
        refuse_too_many(int(np.bincount(component_labels(terms.graph)).max()))


def _note_components(terms: Terms, served: int) -> None:
    if served > 1 and not terms.gateways.any():
        notices.warning(
            f"the graph has {served:,} components{' to serve' if terms.optional.any() else ''}, "
            "and each gets a backbone of its own "
            f"({option('largest_component', True)} solves only the largest)"
        )


def _search_seconds(options: Options, problem: Problem) -> float | None:
    if options.time_limit is None:
        return None
    items = 4 * problem.size + len(problem.graph.items) / 2
    seconds = _FINISHING_SECONDS_PER_ITEM * items * (1 + problem.is_constrained / 2)
    if problem.failures > 1:  # About a quarter of the vertices relay, and each is failed in turn.
        seconds += problem.size / 4 * (_SECONDS_PER_FAILED_RELAY + _FINISHING_SECONDS_PER_ITEM * items / 12)
    if problem.terms is not None and problem.terms.has_quality:
        seconds += _DELIVERY_SECONDS_PER_ITEM * items * (problem.traffic.columns + _SEARCHES_TO_SET_UP)
    return options.time_limit - min(seconds, _MOST_FINISHING_SHARE * options.time_limit)


def _located(terms: Terms, start: str | Sequence[Hashable] | None) -> Earlier | None:
    if start is None or isinstance(start, str):
        return None
    earlier, gone = NameIndex.of(terms.graph).split(start)
    if gone:
        notices.warning(f"the start names {counted(len(gone), 'node')} that the graph does not have: {listed(gone)}")
    return Earlier(earlier, gone)
