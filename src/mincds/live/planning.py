"""Plans in rounds that grow longer, so that the map has an answer at once and then a better one."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mincds.model.names import NameIndex
from mincds.model.options import Options
from mincds.model.result import Result
from mincds.model.sums import exact_sum
from mincds.model.text import amount, counted, percent
from mincds.solving.interrupts import Interrupts
from mincds.solving.solver import solve_until_interrupted
from mincds.terms.terms import Terms

_FIRST_SECONDS = 0.5
_GROWTH = 4
_LONGEST_SECONDS = 5.0  # unless a time limit says otherwise
# To stay close, a relay that the last plan lacks counts a quarter more. Whole costs stay whole.
_OLD_WEIGHT = 4
_NEW_WEIGHT = 5
Start = str | Sequence[Hashable] | None


def rounds(
    terms: Terms, options: Options, start: Start, stays_close: bool, interrupts: Interrupts
) -> Iterator[tuple[Result, float | None]]:
    """Each plan, and what the cheapest one found would cost if that is less."""
    longest = _LONGEST_SECONDS if options.time_limit is None else options.time_limit
    loyal = _favouring(terms, start) if stays_close and terms.budget is None else None
    best_start = close_start = start
    seconds = _FIRST_SECONDS / (1 if loyal is None else 2)
    while True:
        limited = replace(options, time_limit=min(seconds, longest))
        best = close = solve_until_interrupted(terms, limited, best_start, interrupts)
        if loyal is not None and best.feasible and not interrupts.came:
            close = solve_until_interrupted(loyal, limited, close_start, interrupts)
        if interrupts.came:
            return
        result = best if close is best else _at_true_cost(close, best, terms)
        yield result, best.cost if (best.cost or 0) < (result.cost or 0) else None
        if not best.feasible or (best.optimal and close.optimal) or seconds >= longest or options.method == "greedy":
            return
        if not options.least_change:
            best_start = best.backbone
            close_start = close.backbone
        seconds *= _GROWTH


def _favouring(terms: Terms, relays: Start) -> Terms:
    is_old = NameIndex(terms.graph.names).split(relays or ())[0]
    return replace(terms, cost=terms.cost * np.where(is_old, _OLD_WEIGHT, _NEW_WEIGHT))


def _at_true_cost(close: Result, best: Result, terms: Terms) -> Result:
    """The plan that stays close, with the bound of the problem as it was posed."""
    cost = exact_sum(terms.cost[NameIndex(terms.graph.names).split(close.backbone or ())[0]])
    assert best.lower_bound is not None
    return replace(
        close,
        cost=int(cost) if isinstance(best.cost, int) else cost,
        lower_bound=min(best.lower_bound, cost),
        optimal=cost <= best.lower_bound,
        history=[],
        problem_hash=best.problem_hash,
    )


def against(result: Result, last: Result | None) -> Result:
    """The result with the relays that it adds to the last plan, and those that it removes."""
    if last is None or last.backbone is None or result.backbone is None:
        return replace(result, added=None, removed=None) if result.fewest_added is None else result
    old, new = set(last.backbone), set(result.backbone)
    added = [name for name in result.backbone if name not in old]
    return replace(result, added=added, removed=[name for name in last.backbone if name not in new])


def change_in_words(result: Result, last: Result | None, cheaper: float | None) -> str:
    """What has changed, and what that costs."""
    if last is None or last.cost is None or result.cost is None:
        return ""
    parts = [f"{counted(len(result.added or ()), 'relay')} added, {len(result.removed or ()):,} removed"]
    figures = {
        "cost": [amount(one.cost or 0) for one in (last, result)],
        "without service": [amount(len(one.unserved or one.unreachable)) for one in (last, result)],
        "delivery": [percent(one.delivery) for one in (last, result) if one.delivery is not None],
        "covered": [percent(one.covered) for one in (last, result) if one.covered is not None],
    }
    parts += [f"{key} {pair[0]} → {pair[1]}" for key, pair in figures.items() if len(set(pair)) == 2]
    parts += [f"cost still {figures['cost'][0]}"] * (len(set(figures["cost"])) == 1)
    parts += [] if cheaper is None else [f"a plan made afresh would cost {amount(cheaper)}"]
    return "; ".join(parts)
