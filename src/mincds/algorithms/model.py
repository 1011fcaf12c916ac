"""What the steps of `auto` and `exact` work on: an instance with its constraints, and the way back to the run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mincds.algorithms.constraints.together import Constraints
from mincds.algorithms.instance import Instance
from mincds.algorithms.reductions import Reduction
from mincds.algorithms.run import Run
from mincds.algorithms.search.trade import traded
from mincds.kernels.lists import NONE, Lists, first_items, inverse, make_lists, selected
from mincds.model.graph import Array

_MOST_PARTS = 64  # Components with a smaller share of the sites than one in this many are searched together.


@dataclass
class Model:
    """Some whole components of a run's problem. A *solution* is a mask over the sites of `instance`.

    Under constraints the reductions do not hold, so the instance is then unreduced.
    """

    run: Run
    reduction: Reduction  # of the whole problem
    instance: Instance
    sites: Array  # by site of the instance: that of the reduction
    constraints: Constraints | None = None
    lp_values: Array | None = None  # by site: its value from 0 to 1 in the last LP, once there is one

    @classmethod
    def whole(cls, run: Run, reduction: Reduction, constraints: Constraints | None = None) -> "Model":
        """The model of all components."""
        return cls(run, reduction, reduction.instance, np.arange(reduction.instance.sites), constraints)

    def part(self, components: Array | list[int]) -> "Model":
        """Of the whole model, that of some components."""
        problem, constraints = self.run.problem, None
        sites = np.flatnonzero(np.isin(self.instance.component, components))
        if len(sites) == self.instance.sites:
            return self
        if self.constraints is not None:
            vertices = np.flatnonzero(np.isin(problem.component, components))
            constraints = Constraints(problem.on(vertices), self.run.poll)
            sites = self.reduction.site_of[vertices[constraints.reduction.vertices]]
        instance = constraints.instance if constraints else self.instance.part(sites)
        lp_values = None if self.lp_values is None else self.lp_values[sites]
        return replace(self, instance=instance, sites=sites, constraints=constraints, lp_values=lp_values)

    @property
    def open_sizes(self) -> Array:
        """By component: its sites, or 0 if its backbone is proven."""
        return np.bincount(self.instance.component, minlength=self.run.problem.components) * ~self.run.is_settled

    def open_parts(self) -> Iterator["Model"]:
        """What is still worth searching: the small components together, then each large one, the largest last."""
        sizes = self.open_sizes
        is_large = sizes * _MOST_PARTS > sizes.sum()
        if (is_small := (sizes > 0) & ~is_large).any():
            yield self.part(np.flatnonzero(is_small))
        for label in np.flatnonzero(is_large)[np.argsort(sizes[is_large], kind="stable")]:
            yield self.part([label])

    @cached_property
    def components(self) -> Array:
        """The run's labels of the components that it holds."""
        return np.flatnonzero(np.bincount(self.reduction.instance.component[self.sites]))

    @property
    def is_settled(self) -> bool:
        """Whether the backbone of all its components is proven."""
        return bool(self.run.is_settled[self.components].all())

    @cached_property
    def terminals(self) -> Lists:
        """Sets of sites that every solution meets."""
        sets, site_of = self.reduction.terminals(self.run.problem), inverse(self.sites, self.reduction.instance.sites)
        own = selected(sets, np.flatnonzero(site_of[first_items(sets)] != NONE))
        return make_lists(own.starts, site_of[own.items])

    @property
    def incumbent(self) -> Array:
        """The run's best backbone, as a solution."""
        assert self.run.best is not None
        return self.reduction.projected(self.run.best)[self.sites]

    def pruned(self, solution: Array) -> Array:
        """The solution less the sites that it can spare."""
        if self.constraints is None:
            return self.instance.pruned(solution)
        own = self.constraints.reduction
        return self.constraints.pruned(own.expanded(solution))[own.vertices]

    @property
    def has_weak_bounds(self) -> bool:
        """Whether the gap that our bounds leave says little of whether SCIP would close it."""
        return self.constraints is not None

    def objective(self, solution: Array) -> tuple[float, ...]:
        """What is to be low."""
        return (self.instance.cost_of(solution),)

    def combined(self, solution: Array, best: Array) -> Array:
        """A solution no worse than either. Trading regions could break a constraint, so there it trades components."""
        if self.constraints is None:
            return traded(self.instance, solution, best)
        saving = np.bincount(self.instance.component, self.instance.cost * (best.astype(float) - solution))
        return np.where(saving[self.instance.component] > 0, solution, best)

    def offer(self, solution: Array) -> None:
        """Gives the run a solution, which it keeps if it is cheaper."""
        assert self.run.best is not None
        chosen = self.reduction.projected(self.run.best)
        chosen[self.sites] = solution
        self.run.offer(self.reduction.expanded(chosen))

    def prove(self, bound: float) -> None:
        """Gives the run a lower bound, for a model of one component."""
        (component,) = self.components
        if bound > self.run.bounds[component]:
            self.run.prove(np.where(np.arange(len(self.run.bounds)) == component, bound, 0))
