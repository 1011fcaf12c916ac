"""The curve of cost against service: one run for each budget, each starting from its neighbours."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mincds.algorithms.problem import cost_divisor
from mincds.kernels.clock import clock
from mincds.model.names import NameIndex
from mincds.model.options import Options
from mincds.model.result import Result
from mincds.model.terms.request import Terms
from mincds.model.units import exact_sum
from mincds.solving.interrupts import Interrupts
from mincds.solving.solver import solve_until_interrupted

_LAST_POINT_SHARE = 0.3  # of the time: the point that serves all is the one that users compare with `solve`
_SECONDS_PER_POINT = 0.5  # with no limit given


def curve(
    terms: Terms,
    options: Options,
    points: int,
    start: str | Sequence[Hashable] | None,
    interrupts: Interrupts,
    watch: Callable[[int, int], None] = lambda *_: None,
) -> list[Result]:
    """Results that rise in cost and service, up to the terms' budget. If none exists, the one result that says why."""
    has_no_limit = options.time_limit is None and options.iterations is None and options.method != "exact"
    seconds = _SECONDS_PER_POINT * points / (1 - _LAST_POINT_SHARE) if has_no_limit else options.time_limit
    end = math.inf if seconds is None else clock.now() + seconds

    def solved(budget: float, share: float, memory: dict[str, Any] | None) -> Result:
        own = replace(options, time_limit=max(share * (end - clock.now()), 0) if end < math.inf else None)
        return solve_until_interrupted(replace(terms, budget=budget), own, start, interrupts, memory=memory)

    assert terms.budget is not None
    last = solved(terms.budget, _LAST_POINT_SHARE if points > 1 else 1, None)
    if last.cost is None:
        return [last]
    results, memory, budgets = [replace(last, budget=last.cost)], dict[str, Any](), _budgets(terms, last.cost, points)
    for done, budget in enumerate(budgets):
        watch(done + 1, len(budgets) + 1)
        if not interrupts.came:
            lower = [result for result in results[1:] if result.feasible][-1:]
            memory["backbones"] = [_mask(terms, result) for result in (last, *lower)]
            results.append(solved(budget, 1 / (len(budgets) - done), memory))
    return _rising([result for result in results if result.feasible])


def _budgets(terms: Terms, most: float, points: int) -> list[float]:
    """Evenly spaced below the last point's cost, from that of the gateways and required nodes."""
    least = exact_sum(terms.cost[terms.fixed])
    budgets = np.linspace(least, most, points + (least == 0))[int(least == 0) : -1]
    unit = cost_divisor(terms.cost) or 10.0 ** (math.floor(math.log10(most or 1)) - 2)
    rounded = {max(float(f"{math.floor(budget / unit + 1e-9) * unit:.12g}"), least) for budget in budgets.tolist()}
    return [int(budget) if budget == int(budget) else budget for budget in sorted(rounded) if budget < most]


def _mask(terms: Terms, result: Result) -> Any:
    """As the budget's problem has it, with the wire if there is one."""
    mask = NameIndex(terms.graph.names).split(result.backbone or ())[0]
    return np.append(mask, True) if terms.gateways.any() else mask


def _rising(results: list[Result]) -> list[Result]:
    """Less each that a cheaper one matches. What bounds a larger budget bounds a smaller one too."""
    kept: list[Any] = []
    for result in sorted(results, key=lambda one: (one.cost, -(one.served or 0))):
        if not kept or result.served > kept[-1].served:
            bound = min(other.served_bound or 0 for other in results if (other.budget or 0) >= (result.budget or 0))
            kept.append(replace(result, served_bound=bound, optimal=bound <= (result.served or 0)))
    return kept[1:] if len(kept) > 1 and kept[0].size == 0 else kept
