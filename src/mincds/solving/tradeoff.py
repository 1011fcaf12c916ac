"""The curve of cost against service or delivery: one run for each budget, each starting from its neighbours."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mincds.algorithms.objectives.budgeted import Memory
from mincds.algorithms.precision import grain_of
from mincds.errors import option
from mincds.kernels.clock import clock
from mincds.model.graph import NodeMask
from mincds.model.names import NameIndex
from mincds.model.options import Options
from mincds.model.result import Result
from mincds.model.sums import exact_sum
from mincds.model.text import counted, notices
from mincds.solving.interrupts import Interrupts
from mincds.solving.solver import solve_until_interrupted
from mincds.terms.terms import Terms

_LAST_POINT_SHARE = 0.3  # of the time: the point that serves all is the one that users compare with `solve`
_SECONDS_PER_POINT = 0.5  # with no limit given
_MOST_POINTS = 1000
_FAR_OVER = 1.4  # times what a point was allowed
_GRACE_SECONDS = 0.5  # past the limit, in which a small graph still gets all its points


def curve(
    terms: Terms,
    options: Options,
    points: int,
    start: str | Sequence[Hashable] | None,
    interrupts: Interrupts,
    watch: Callable[[int, int], None] = lambda *_: None,
) -> list[Result]:
    """Results that rise in cost and service, up to the terms' budget. If none exists, the one result that says why."""
    if points > _MOST_POINTS:
        notices.warning(f"a curve has at most {_MOST_POINTS:,} points, so {option('points')} is lowered to that")
        points = _MOST_POINTS
    has_no_limit = options.time_limit is None and options.iterations is None and options.method != "exact"
    seconds = _SECONDS_PER_POINT * points / (1 - _LAST_POINT_SHARE) if has_no_limit else options.time_limit
    end = math.inf if seconds is None else clock.now() + seconds

    def solved(budget: float, share: float, memory: Memory | None) -> Result:
        own = replace(options, time_limit=max(share * (end - clock.now()), 0) if end < math.inf else None)
        return solve_until_interrupted(replace(terms, budget=budget), own, start, interrupts, memory=memory)

    assert terms.budget is not None
    began = clock.now()
    last = solved(terms.budget, _LAST_POINT_SHARE if points > 1 else 1, None)
    if last.cost is None:
        return [last]
    kept = NameIndex.of(terms.graph).split(start or ())[0] & ~terms.forbidden if options.least_change else False
    results = [
        replace(last, budget=exact_sum(terms.cost[_mask(terms, last) | kept]) if options.least_change else last.cost)
    ]
    memory = Memory()
    budgets = _budgets(terms, exact_sum(terms.cost[terms.fixed | kept]), last.cost, points)
    deadline = math.inf if options.time_limit is None else end + _GRACE_SECONDS
    overhead = _overhead(began, _LAST_POINT_SHARE * (end - began))
    wanted = len(budgets) + 1
    while (budgets := _thinned(budgets, deadline - clock.now(), overhead)) and not interrupts.came:
        watch(len(results), len(results) + len(budgets))
        lower = next((result for result in reversed(results) if result.feasible), last)
        memory.backbones = [_mask(terms, result) for result in ([last] if lower is results[0] else [last, lower])]
        began = clock.now()
        results.append(solved(budgets[0], 1 / len(budgets), memory))
        overhead = _overhead(began, (end - began) / len(budgets))
        budgets = budgets[1:]
    if len(results) < wanted and not interrupts.came:
        notices.warning(f"the time limit allowed {len(results):,} of {counted(wanted, 'point')}; raise it for more")
    return _rising([result for result in results if result.feasible])


def _overhead(began: float, allowed: float) -> float:
    """What any point takes at least. One that ran far over had no time to search, and one a little over did."""
    seconds = clock.now() - began
    return seconds if seconds > _FAR_OVER * allowed else max(seconds - allowed, 0)


def _thinned(budgets: list[float], seconds: float, overhead: float) -> list[float]:
    """As many of the budgets as there is time for, evenly spread."""
    if seconds >= overhead * len(budgets):
        return budgets
    count = int(seconds / overhead) if seconds > 0 else 0
    return [budgets[place * len(budgets) // (count + 1)] for place in range(1, count + 1)]


def _budgets(terms: Terms, least: float, most: float, points: int) -> list[float]:
    """Evenly spaced below the last point's cost, from that of the relays that every plan pays for."""
    budgets = np.linspace(least, most, points + (least == 0))[int(least == 0) : -1]
    unit = grain_of(terms.cost).divisor or 10.0 ** (math.floor(math.log10(most or 1)) - 2)
    rounded = {max(float(f"{math.floor(budget / unit + 1e-9) * unit:.12g}"), least) for budget in budgets.tolist()}
    return [int(budget) if budget == int(budget) else budget for budget in sorted(rounded) if budget < most]


def _mask(terms: Terms, result: Result) -> NodeMask:
    return NameIndex(terms.graph.names).split(result.backbone or ())[0]


def _rising(results: list[Result]) -> list[Result]:
    """Less each that a cheaper one matches. What bounds a larger budget bounds a smaller one too."""
    key = "served" if results[0].delivery is None else "delivery"
    bound = math.inf
    bounded = []
    for result in sorted(results, key=lambda one: -(one.budget or 0)):
        bound = min(bound, getattr(result, f"{key}_bound"))
        value = getattr(result, key)
        changes: dict[str, Any] = {f"{key}_bound": max(bound, value), "optimal": bound <= value}
        bounded.append(replace(result, **changes))
    kept: list[Any] = []
    for result in sorted(bounded, key=lambda one: (one.cost, -getattr(one, key), -(one.budget or 0))):
        if not kept or getattr(result, key) > getattr(kept[-1], key):
            kept.append(result)
    return kept[1:] if len(kept) > 1 and kept[0].size == 0 else kept
