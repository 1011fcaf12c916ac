"""The LP over sites alone: cuts 'at least so many of these', priced by the same steps as the tree's LP.

Any non-negative prices give a true bound, so it may stop anywhere. Its fractional solution shows which cuts to add.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mincds.algorithms.bounds.cuts import Cut, Cuts, cuts_of, stacked
from mincds.algorithms.instance import Instance
from mincds.algorithms.parameters import LpSteps
from mincds.model.graph import Array

Separator = Callable[[Array], list[Cut]]  # from fractional values of the sites to cuts that they break
# A model of the time taken, so that the bound, like the search, is the same in every run with one budget.
_SECONDS_PER_STEP = 25e-6
_SECONDS_PER_ENTRY = 2e-9
_SECONDS_PER_LINE = 6e-9
_SEPARATION_SECONDS_PER_ITEM = 100e-9
_ROUNDING = 1e-12  # of the sum of all prices; covers what floating point may have added to the bound


def least_seconds(instance: Instance, knobs: LpSteps) -> float:
    """The modelled time of a first round, without which the LP gives nothing."""
    return knobs.first_steps * _SECONDS_PER_ENTRY * instance.volume


class LinearProgram(NamedTuple):
    """The least `cost` @ v, with `matrix` @ v >= `least` and `lowest` <= v <= 1."""

    matrix: csr_array
    columns: csr_array  # its transpose
    least: Array
    cost: Array
    lowest: Array

    def halpern_steps(
        self, state: tuple[Array, Array], steps: int, unit: float, may_go_on: Callable[[], bool]
    ) -> tuple[Array, Array]:
        """Better values and duals. `unit` is a typical dual.

        The steps are Chambolle and Pock's, reflected and anchored at `state`: Lu and Yang's Halpern PDHG.
        """
        value_step = 1 / (unit * np.maximum(abs(self.columns).sum(axis=1), 1))
        dual_step = unit / np.maximum(abs(self.matrix).sum(axis=1), 1)
        values, duals = state
        new_values, new_duals = state
        for step in range(steps):
            if not may_go_on():
                break
            reduced_cost = self.cost - self.columns @ duals
            new_values = np.maximum(np.minimum(values - value_step * reduced_cost, 1), self.lowest)
            ahead = 2 * new_values - values
            new_duals = np.maximum(duals + dual_step * (self.least - self.matrix @ ahead), 0)
            pull = 1 / (step + 2)
            values = (1 - pull) * ahead + pull * state[0]
            duals = (1 - pull) * (2 * new_duals - duals) + pull * state[1]
        return new_values, new_duals


class CoveringRelaxation:
    """The LP's values and prices, and its cuts so far."""

    def __init__(
        self, instance: Instance, incumbent: Array, cuts: Cuts, separate: Separator | None, knobs: LpSteps = LpSteps()
    ) -> None:
        self.knobs = knobs
        self.instance = instance
        self.cost = instance.open_cost
        self.separate = separate
        paid = self.cost[incumbent & (self.cost > 0)]
        self.unit = float(paid.mean()) if len(paid) else 1.0
        self.values = incumbent.astype(float)
        self.prices = np.zeros(0)
        self.steps = knobs.first_steps
        self.round_seconds = 0.0
        self._set_cuts(cuts)

    def _set_cuts(self, cuts: Cuts) -> None:
        self.cuts = cuts
        self.columns = cuts.matrix.T.tocsr()
        self.prices = np.pad(self.prices, (0, len(cuts.least) - len(self.prices)))

    def add_cuts(self) -> None:
        """Adds cuts that the present values violate."""
        if self.separate is not None:
            self.round_seconds += _SEPARATION_SECONDS_PER_ITEM * self.instance.volume
            if found := self.separate(self.values):
                self._set_cuts(stacked(self.cuts, cuts_of(found, self.instance.sites)))

    def improve(self, may_go_on: Callable[[], bool] = lambda: True) -> None:
        """Takes one round of primal-dual steps."""
        matrix, least = self.cuts
        program = LinearProgram(matrix, self.columns, least, self.cost, lowest=self.instance.fixed)
        self.values, self.prices = program.halpern_steps((self.values, self.prices), self.steps, self.unit, may_go_on)
        step_seconds = _SECONDS_PER_STEP + _SECONDS_PER_ENTRY * matrix.nnz + _SECONDS_PER_LINE * sum(matrix.shape)
        self.round_seconds = self.steps * step_seconds
        self.steps = self.knobs.after(self.steps)

    def bounds(self, components: int) -> Array:
        """The prices of the cuts, less what any site is charged beyond its cost."""
        matrix, least = self.cuts
        component = self.instance.component
        overcharge = self.columns @ self.prices - self.cost
        overcharge = np.where(self.instance.fixed, overcharge, np.maximum(overcharge, 0))
        of_row = component[matrix.indices[matrix.indptr[:-1]]]
        earned = np.bincount(of_row, self.prices * (least - _ROUNDING * np.diff(matrix.indptr)), components)
        return np.maximum(earned - np.bincount(component, overcharge, components), 0)


def shared_cost_bounds(instance: Instance, cuts: Cuts, components: int) -> Array:
    """A bound from any cuts in one pass, for runs that have no time for the LP.

    A cut that needs all its sites fixes them. Each other site shares its cost among the cuts still short.
    """
    matrix, least = cuts
    is_tight = matrix.sum(axis=1) <= least
    fixed = instance.fixed | (matrix.T @ is_tight > 0)
    lacking = least - matrix @ fixed
    matrix = matrix[lacking > 0]
    lacking = lacking[lacking > 0]
    bounds = np.bincount(instance.component, instance.cost * fixed, components)
    if len(lacking) == 0:
        return bounds
    share = np.where(fixed, np.inf, instance.cost / np.maximum(matrix.sum(axis=0), 1))
    prices = np.minimum.reduceat(share[matrix.indices], matrix.indptr[:-1])
    of_row = instance.component[matrix.indices[matrix.indptr[:-1]]]
    return bounds + np.bincount(of_row, prices * lacking, components) * (1 - _ROUNDING)
