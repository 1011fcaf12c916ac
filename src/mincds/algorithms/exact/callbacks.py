"""What SCIP calls back: the lazy cuts that make a set connected and meet its terms, and a watch on its progress."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pyscipopt import SCIP_RESULT, Conshdlr, Eventhdlr

from mincds.algorithms.bounds.arc_cuts import CutFinder
from mincds.algorithms.bounds.cuts import Cut
from mincds.algorithms.bounds.separators import SeparatorFinder
from mincds.algorithms.exact.joining import joining_cuts
from mincds.algorithms.exact.program import Program
from mincds.algorithms.model import Model
from mincds.kernels.traversal import breadth_first
from mincds.model.graph import Array

_ROOTS_TRIED = 3
# Room added to every arc. Cuts that are violated even so are narrow, and raise the bound in far fewer rounds.
_CREEPS = (0.06, 0.02, 0.005, 0.0002)
_ENOUGH_CUTS = 4


def _guarded(result_on_failure: int | None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """PySCIPOpt would print an exception and carry on. Here it is kept, and the solve is stopped."""

    def decorate(method: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(method)
        def guarded(self: Any, *arguments: Any) -> Any:
            try:
                return method(self, *arguments)
            except BaseException as failure:
                self.failures.append(failure)
                self.model.setParam("limits/time", 0)
                return {"result": result_on_failure}

        return guarded

    return decorate


def _most_violated(cuts: list[Cut], values: Array, part: Model) -> list[Cut]:
    knobs = part.parameters.branch_and_cut
    cuts.sort(key=lambda cut: -cut.shortfall(values) / np.sqrt(len(cut.sites) or 1))
    return cuts[: knobs.cuts_per_round + part.instance.sites // knobs.sites_per_cut]


class LazyCuts(Conshdlr):
    """SCIP's handler for what its model leaves out. It checks, enforces and separates, by two methods of a subclass."""

    def __init__(self, part: Model, checked: list[Any], further: Sequence[Any] = ()) -> None:
        """Cuts may name the `checked` variables, which begin with the sites, and then the `further` ones."""
        self.part = part
        self.checked = checked
        self.variables = [*checked, *further]
        self.failures: list[BaseException] = []
        self.transformed: list[Any] = []
        # To go through ties: given valid values, it offers them, and returns a cut that only better ones need to meet.
        self.outdo: Callable[[Array], Cut] | None = None
        self.ties = 0

    def violated_cuts(self, values: Array) -> list[Cut]:
        """For 0/1 sites: cuts that they violate, and none only if they are valid."""
        raise NotImplementedError

    def fractional_cuts(self) -> list[Cut]:
        """Cuts that the present LP's solution violates. They only raise the bound."""
        raise NotImplementedError

    def is_valid(self, values: Array) -> bool:
        """Whether 0/1 sites are a solution."""
        return not self.violated_cuts(values)

    def offer(self, values: Array) -> None:
        """Gives the run a valid solution."""
        self.part.offer(self.part.pruned(values[: self.part.instance.sites] > 0.5))

    def values(self, solution: Any) -> Array:
        """The values of the checked variables in a solution, or in the present LP if it is None."""
        value_in = self.model.getSolVal
        return np.array([value_in(solution, variable) for variable in self.checked])

    def _verdict(self, solution: Any) -> dict[str, int]:
        values = self.values(solution)
        is_valid = self.is_valid(values)
        if is_valid and self.outdo is not None:
            self.outdo(values)
            is_valid = False
        return {"result": SCIP_RESULT.FEASIBLE if is_valid else SCIP_RESULT.INFEASIBLE}

    @_guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, int]:
        """Tells SCIP whether a solution is valid."""
        return self._verdict(solution)

    @_guarded(SCIP_RESULT.CUTOFF)
    def consenfops(self, *_: Any) -> dict[str, int]:
        """Tells SCIP whether its pseudo solution is valid."""
        return self._verdict(None)

    @_guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> dict[str, int]:
        """Cuts off an invalid solution. It is called after integrality is enforced, so the sites are 0/1."""
        values = self.values(None)
        if not self.is_valid(values):
            cuts = self.violated_cuts(values)
        elif self.outdo is not None:
            cuts = [self.outdo(values)]
            self.ties += 1
        else:
            return {"result": SCIP_RESULT.FEASIBLE}
        if not cuts:
            raise RuntimeError("found no cut that an invalid solution violates; this is a bug in mincds")
        return {"result": self._add_cuts(cuts, force=True)}

    @_guarded(SCIP_RESULT.DIDNOTFIND)
    def conssepalp(self, *_: Any) -> dict[str, int]:
        """Gives SCIP cuts that its fractional solution violates."""
        cuts = self.fractional_cuts()
        return {"result": self._add_cuts(cuts, force=False) if cuts else SCIP_RESULT.DIDNOTFIND}

    def _add_cuts(self, cuts: list[Cut], force: bool) -> int:
        model = self.model
        self.transformed = self.transformed or [model.getTransformedVar(variable) for variable in self.variables]
        for cut in cuts:
            row = model.createEmptyRowUnspec(lhs=cut.least, rhs=None, local=False, removable=True)
            model.cacheRowExtensions(row)
            for index, weight in cut.entries():
                model.addVarToRow(row, self.transformed[index], weight)
            model.flushRowExtensions(row)
            is_infeasible = model.addCut(row, forcecut=force)
            model.addPoolCut(row)
            model.releaseRow(row)
            if is_infeasible:
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED

    @_guarded(None)
    def conslock(self, _: Any, lock_type: int, positive: int, negative: int) -> None:
        """Rounding a site either way may disconnect the set."""
        for variable in self.checked:
            self.model.addVarLocksType(variable, lock_type, positive + negative, positive + negative)


class BackboneCuts(LazyCuts):
    """The cuts that make a set connected and meet its constraints."""

    def __init__(self, part: Model, program: Program, seed: int) -> None:
        super().__init__(part, program.chosen, program.arcs)
        self.instance = part.instance
        self.constraints = part.constraints
        self.finder = SeparatorFinder(self.instance)
        self.rng = np.random.default_rng(seed)
        self.arcs = program.arcs
        self.cut_finder = CutFinder(self.instance, program.roots) if program.arcs else None

    def _is_connected(self, chosen: Array) -> bool:
        return np.count_nonzero(breadth_first(self.instance.links, chosen).depth == 0) == 1

    def is_valid(self, values: Array) -> bool:
        """Whether the set is a backbone. The arcs only serve the bound."""
        chosen = values > 0.5
        constraints = self.constraints
        return (
            self._is_connected(chosen)
            if constraints is None
            else constraints.hold(constraints.reduction.expanded(chosen))
        )

    def violated_cuts(self, values: Array) -> list[Cut]:
        """Those of connectivity, or for a connected set those of the constraints."""
        chosen = values > 0.5
        if self.constraints is not None and self._is_connected(chosen):
            return self.constraints.violated_cuts(chosen)
        if self.instance.serves_all:
            return [Cut(sites) for sites in self.finder.violated(chosen.astype(float))]
        return list(joining_cuts(self.instance, chosen))

    def fractional_cuts(self) -> list[Cut]:
        """Those of the tree's arcs at any depth; separators and those of the constraints near the root."""
        is_shallow = self.model.getDepth() <= self.part.parameters.branch_and_cut.deepest_separation
        cuts = []
        if self.cut_finder is not None:
            cuts = [Cut(cut.sites + self.instance.sites) for cut in self._arc_cuts(self.cut_finder)]
        elif is_shallow and self.instance.serves_all:
            cuts = self._separators()
        if is_shallow and self.constraints is not None:
            values = self.values(None)
            cuts += _most_violated(self.constraints.fractional_cuts(values, self.rng), values, self.part)
        return cuts

    def _arc_cuts(self, finder: CutFinder) -> list[Cut]:
        values = np.array([arc.getLPSol() for arc in self.arcs])
        cuts = []
        for creep in _CREEPS:
            cuts = finder.violated(values + creep, self.rng)
            if len(cuts) >= _ENOUGH_CUTS:
                break
        return _most_violated(list(map(Cut, cuts)), values, self.part)

    def _separators(self) -> list[Cut]:
        values = self.values(None)
        # No separator that holds the root is found. With a root at 1 none of those is violated; else try others.
        for _ in range(_ROOTS_TRIED):
            preference = (values > 0.99) + values * self.rng.uniform(0.5, 1, len(values))
            if separators := self.finder.violated(values, preference):
                return _most_violated(list(map(Cut, separators)), values, self.part)
            if values.max() > 0.99:
                break
        return []


class Watch(Eventhdlr):
    """Calls a function at each of these events."""

    def __init__(self, events: tuple[int, ...], look: Callable[[], None], failures: list[BaseException]) -> None:
        self.events = events
        self.look = look
        self.failures = failures

    def eventinit(self) -> None:
        """Subscribes to the events."""
        for event in self.events:
            self.model.catchEvent(event, self)

    @_guarded(None)
    def eventexec(self, _: Any) -> None:
        """Calls the function."""
        self.look()
