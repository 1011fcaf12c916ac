"""A Lagrangian bound on the reduced instance: covering rows and separators, priced by a first-order method.

Any non-negative prices give a true bound, so the method may stop anywhere. It is the primal-dual iteration of Chambolle
and Pock, whose fractional solution also shows which separators to add.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from mincds.algorithms.bounds.ascent import Ascent
from mincds.algorithms.bounds.rows import first_rows, matrix_of
from mincds.algorithms.bounds.separators import SeparatorFinder
from mincds.algorithms.instance import Instance
from mincds.algorithms.run import Run
from mincds.model.graph import Array

_STEPS_PER_ROUND = 60
_STALLED_ROUNDS, _LEAST_PROGRESS = 4, 1e-4
# A model of the time taken, so that the bound, like the search, is the same in every run with one budget.
_SECONDS_PER_STEP, _SECONDS_PER_ENTRY, _SECONDS_PER_LINE = 25e-6, 2e-9, 6e-9
_SEPARATION_SECONDS_PER_ITEM = 100e-9
_LEAST_SECONDS = 0.025
_SECONDS_PER_ASCENT_ITEM, _ASCENT_SHARE, _LEAST_ASCENT_PASSES = 8e-9, 0.5, 10
_ROUNDING = 1e-12  # of the sum of all prices; covers what floating point may have added to the bound


class _Relaxation:
    def __init__(self, instance: Instance, incumbent: Array) -> None:
        self.instance = instance
        self.cost = instance.open_cost
        paid = self.cost[incumbent & (self.cost > 0)]
        self.typical_cost = float(paid.mean()) if len(paid) else 1.0
        self.values, self.prices = incumbent.astype(float), np.zeros(0)
        self._set_rows(first_rows(instance))

    def _set_rows(self, rows: csr_array) -> None:
        self.rows, self.columns = rows, rows.T.tocsr()
        self.prices = np.pad(self.prices, (0, rows.shape[0] - len(self.prices)))

    def add(self, separators: list[Array]) -> None:
        self._set_rows(vstack([self.rows, matrix_of(separators, self.instance.sites)], format="csr"))

    def improve(self) -> None:
        """Ends on the mean of its iterates, which is steadier than the last."""
        value_step = 1 / (self.typical_cost * np.maximum(np.diff(self.columns.indptr), 1))
        price_step = self.typical_cost / np.diff(self.rows.indptr)
        values, prices = self.values, self.prices
        value_sum, price_sum = np.zeros_like(values), np.zeros_like(prices)
        for _ in range(_STEPS_PER_ROUND):
            moved = np.minimum(np.maximum(values - value_step * (self.cost - self.columns @ prices), 0), 1)
            prices = np.maximum(prices + price_step * (1 - self.rows @ (2 * moved - values)), 0)
            values = moved
            value_sum += values
            price_sum += prices
        self.values, self.prices = value_sum / _STEPS_PER_ROUND, price_sum / _STEPS_PER_ROUND

    def bounds(self, components: int) -> Array:
        """The prices of the rows, less what any site is charged beyond its cost."""
        component = self.instance.component
        overcharge = np.maximum(self.columns @ self.prices - self.cost, 0)
        earned = np.bincount(component[self.rows.indices[self.rows.indptr[:-1]]], self.prices, components)
        return np.maximum(earned * (1 - _ROUNDING) - np.bincount(component, overcharge, components), 0)

    def round_seconds(self) -> float:
        step = _SECONDS_PER_STEP + _SECONDS_PER_ENTRY * self.rows.nnz + _SECONDS_PER_LINE * sum(self.rows.shape)
        return _STEPS_PER_ROUND * step + _SEPARATION_SECONDS_PER_ITEM * self.instance.volume


def tighten_bounds(run: Run, instance: Instance, incumbent: Array, seconds: float) -> None:
    """Raises the run's bounds for about this long, or until they meet its backbone or stop rising."""
    components = run.problem.components
    fixed_cost = np.bincount(instance.component, instance.cost * instance.fixed, components)
    run.prove(fixed_cost)
    seconds = max(seconds, _LEAST_SECONDS)
    if not run.is_proven and seconds >= _LEAST_ASCENT_PASSES * _SECONDS_PER_ASCENT_ITEM * instance.volume:
        ascent = Ascent(instance)
        while ascent.advance(_ASCENT_SHARE * seconds / _SECONDS_PER_ASCENT_ITEM) and not run.should_stop:
            pass
        run.prove(fixed_cost + ascent.bounds(components) * (1 - _ROUNDING))
    if not run.is_proven and seconds >= _STEPS_PER_ROUND * _SECONDS_PER_ENTRY * instance.volume:
        _relax(run, instance, incumbent, fixed_cost, (1 - _ASCENT_SHARE) * seconds)


def _relax(run: Run, instance: Instance, incumbent: Array, fixed_cost: Array, seconds: float) -> None:
    components = len(fixed_cost)
    relaxation, finder = _Relaxation(instance, incumbent), None
    totals: list[float] = []
    while seconds > 0 and not (run.should_stop or run.is_proven or _has_stalled(totals)):
        seconds -= relaxation.round_seconds()
        relaxation.improve()
        bounds = relaxation.bounds(components)
        totals.append(bounds.sum())
        run.prove(fixed_cost + bounds)
        if seconds > 0:
            finder = finder or SeparatorFinder(instance)
            if separators := finder.violated(np.where(instance.fixed, 1, relaxation.values)):
                relaxation.add(separators)


def _has_stalled(totals: list[float]) -> bool:
    earlier = totals[:-_STALLED_ROUNDS]
    return bool(earlier) and max(totals) <= max(earlier) * (1 + _LEAST_PROGRESS)
