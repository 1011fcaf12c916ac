"""The bound on service: duals for the rows of the LP, by the primal-dual steps of the covering LP."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import diags_array

from mincds.algorithms.bounds.covering import LinearProgram
from mincds.algorithms.bounds.tighten import TimeShare, solve_lp
from mincds.algorithms.budget.formulation import formulation
from mincds.algorithms.model import Model
from mincds.algorithms.objectives.budgeted import Memory, budget_of
from mincds.model.graph import Array

_ROUNDING = 1e-11
# A model of its time.
_SECONDS_PER_STEP = 30e-6
_SECONDS_PER_ENTRY = 3e-9
_BUILDING_SECONDS_PER_ITEM = 2e-6


def by_service_lp(model: Model, share: TimeShare) -> None:
    """Any duals of 0 or more give a true bound, so it may stop anywhere. A run for another budget may begin there."""
    if len(model.clients) == 0 or share.left < _BUILDING_SECONDS_PER_ITEM * len(model.instance.covers.items):
        return
    memory = budget_of(model.run.problem).memory or Memory()
    memory.relaxation = memory.relaxation or ServiceRelaxation(model)
    memory.relaxation.set_room(model.room)
    solve_lp(model, memory.relaxation, share, patience=2)


class ServiceRelaxation:
    """The LP of the most service, as the least of its negative."""

    def __init__(self, model: Model) -> None:
        gain, matrix, most, lowest = formulation(model)
        self.knobs = model.parameters.service_lp
        self.sites = model.instance.sites
        self.budget_scale = self.sites / (model.instance.open_cost.sum() or 1)
        scale = np.append(self.budget_scale, np.ones(len(most) - 1))
        rows = -(diags_array(scale) @ matrix).tocsr()
        self.program = LinearProgram(rows, rows.T.tocsr(), least=-most * scale, cost=-gain, lowest=lowest)
        self.state = (lowest, np.zeros(len(most)))
        self.unit = self.knobs.dual_step * model.demand.mean()
        self.steps = self.knobs.first_steps
        self.round_seconds = 0.0

    def set_room(self, room: float) -> None:
        """Starts on another budget."""
        self.program.least[0] = -room * self.budget_scale
        self.steps = self.knobs.first_steps

    @property
    def values(self) -> Array:
        """Its fractional solution, by site."""
        return self.state[0][: self.sites]

    def improve(self, may_go_on: Callable[[], bool]) -> None:
        """Takes one round of primal-dual steps."""
        self.state = self.program.halpern_steps(self.state, self.steps, self.unit, may_go_on)
        self.round_seconds = self.steps * (_SECONDS_PER_STEP + _SECONDS_PER_ENTRY * self.program.matrix.nnz)
        self.steps = self.knobs.after(self.steps)

    def add_cuts(self) -> None:
        """It has all its rows from the start."""

    def bounds(self, parts: int) -> Array:
        """The worth of the rows, and of each column that gains more than they charge it."""
        program = self.program
        duals = self.state[1]
        reduced_cost = program.cost - program.columns @ duals
        of_columns = np.where(program.lowest > 0, reduced_cost, np.minimum(reduced_cost, 0)).sum()
        magnitude = -program.cost.sum() - program.least @ duals + (abs(program.columns) @ duals).sum()
        return np.array([program.least @ duals + of_columns - _ROUNDING * magnitude])
