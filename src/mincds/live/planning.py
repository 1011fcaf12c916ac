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
_LEAST_SHARE = 0.97  # Under a budget the old relays stay, if that buys so much of what the best plan does.
Start = str | Sequence[Hashable] | None


def rounds(
    terms: Terms, options: Options, start: Start, stays_close: bool, interrupts: Interrupts
) -> Iterator[tuple[Result, Result]]:
    """Each plan to show, with the best one found, which need not stay close."""
    longest = _LONGEST_SECONDS if options.time_limit is None else options.time_limit
    stays_close = stays_close and not options.least_change
    best_start = close_start = start
    seconds = _FIRST_SECONDS / (2 if stays_close else 1)
    while True:
        limited = replace(options, time_limit=min(seconds, longest))
        best = solve_until_interrupted(terms, limited, best_start, interrupts)
        shown = close = best
        if stays_close and best.feasible and not interrupts.came:
            if terms.budget is None:
                close = solve_until_interrupted(_favouring(terms, start), limited, close_start, interrupts)
                shown = _at_true_cost(close, best, terms)
            else:
                close = solve_until_interrupted(terms, replace(limited, least_change=True), start, interrupts)
                shown = _with_true_bounds(close, best) if _is_nearly_as_good(close, best) else best
        if interrupts.came:
            return
        yield shown, best
        is_settled = best.optimal and (close.optimal or not close.feasible)
        if not best.feasible or is_settled or seconds >= longest or options.method == "greedy":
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


def _bought(result: Result) -> float:
    """What a budget has bought."""
    return (result.served if result.delivery is None else result.delivery) or 0


def _is_nearly_as_good(close: Result, best: Result) -> bool:
    return close.feasible and _bought(close) >= _LEAST_SHARE * _bought(best)


def _with_true_bounds(close: Result, best: Result) -> Result:
    """Its own hold only for the plans that keep the old relays."""
    bound = best.served_bound if best.delivery is None else best.delivery_bound
    return replace(
        close,
        served_bound=best.served_bound,
        delivery_bound=best.delivery_bound,
        optimal=_bought(close) >= (bound or 0),
        fewest_added=None,
        history=[],
    )


def against(result: Result, last: Result | None) -> Result:
    """The result with the relays that it adds to the last plan, and those that it removes."""
    if last is None or last.backbone is None or result.backbone is None:
        return replace(result, added=None, removed=None) if result.fewest_added is None else result
    old, new = set(last.backbone), set(result.backbone)
    added = [name for name in result.backbone if name not in old]
    return replace(result, added=added, removed=[name for name in last.backbone if name not in new])


def change_in_words(result: Result, last: Result | None, best: Result) -> str:
    """What has changed, what that costs, and what the best plan found would gain."""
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
    if len(set(figures["cost"])) == 1:
        parts.append(f"cost still {figures['cost'][0]}")
    if gain := _gain_in_words(result, best):
        parts.append(f"a plan made afresh would {gain}")
    return "; ".join(parts)


def _gain_in_words(result: Result, best: Result) -> str | None:
    if best.budget is None:
        return f"cost {amount(best.cost or 0)}" if (best.cost or 0) < (result.cost or 0) else None
    if _bought(best) <= _bought(result):
        return None
    return f"{'serve' if best.delivery is None else 'deliver'} {percent(_bought(best) / _bought(result) - 1)} more"
