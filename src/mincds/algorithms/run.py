"""A run in progress: its clock, its best backbone and its bounds."""

import math
import threading
import time
from collections.abc import Callable

import numpy as np

from mincds.algorithms.problem import Problem, meets
from mincds.model.graph import Array
from mincds.model.result import Progress


class Stopped(Exception):
    """Unwinds a run that has been told to stop and has nothing more to hand in."""


class Run:
    """An algorithm reports here from its own thread; the caller's thread watches, and closes the run."""

    def __init__(
        self,
        problem: Problem,
        time_limit: float | None = None,
        callback: Callable[[Progress], object] | None = None,
        seconds_so_far: float = 0,
    ) -> None:
        self.problem = problem
        self.best: Array | None = None
        self.bounds = np.zeros(problem.components)
        self.history: list[Progress] = []
        self.iterations = 0
        self.planned_iterations: int | None = None
        self.front: list[list[int]] | None = None
        self.first_feasible: int | None = None
        self.time_limit = math.inf if time_limit is None else time_limit
        self.critical = np.zeros(problem.size, bool)
        self.waits_for_the_end = False  # for an algorithm whose answer is more than its best backbone
        self.stop_requested = False
        self._began = time.perf_counter() - seconds_so_far
        self._callback = callback
        self._lock = threading.RLock()
        self._closed = False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        return self.time_limit - self.seconds

    @property
    def is_stopped(self) -> bool:
        return self.stop_requested

    @property
    def should_stop(self) -> bool:
        return self.is_stopped or self.seconds_left <= 0

    @property
    def may_be_cut_short(self) -> bool:
        return self.best is not None and not self.waits_for_the_end

    @property
    def is_settled(self) -> Array:
        """By component: whether its backbone is proven least."""
        assert self.best is not None
        return meets(self.problem.cost_by_component(self.best), self.bounds)

    @property
    def is_proven(self) -> bool:
        return self.best is not None and bool(self.is_settled.all())

    @property
    def lower_bound(self) -> float:
        return self.problem.cost_of(self.best) if self.best is not None and self.is_proven else float(self.bounds.sum())

    def poll(self) -> None:
        if self.is_stopped:
            raise Stopped

    def count(self, iterations: int) -> None:
        self.iterations += iterations

    def offer(self, backbone: Array) -> None:
        """Keeps the backbone in each component where it is the cheapest yet."""
        with self._lock:
            if not self._closed:
                self.best = backbone if self.best is None else self.problem.cheaper_by_component(self.best, backbone)
                self._refuse_false_bounds()
                self._report()

    def prove(self, bounds: Array) -> None:
        """Takes a lower bound for each component."""
        with self._lock:
            if not self._closed:
                self.bounds = np.maximum(self.bounds, self.problem.rounded_up(bounds))
                self._refuse_false_bounds()
                self._report()

    def delegate(self, problem: Problem) -> "Run":
        """A run on the same graph and clock, with other terms. Its best becomes this run's, whatever it costs."""
        return _Delegate(self, problem)

    def close(self) -> None:
        """From here on nothing changes, even if the algorithm's thread has yet to notice."""
        self.stop_requested = True
        with self._lock:
            self._closed = True

    def _refuse_false_bounds(self) -> None:
        """Raised in the algorithm's thread, and from there in the caller's: no result carries such a bound."""
        if self.best is None:
            return
        cost = self.problem.cost_by_component(self.best)
        for component in np.flatnonzero(self.problem.undercuts(cost, self.bounds)).tolist():
            raise RuntimeError(
                f"a backbone of cost {cost[component]:.15g} undercuts the bound {self.bounds[component]:.15g}; "
                "this is a bug in mincds"
            )

    def _report(self) -> None:
        if self.best is None:
            return
        now = Progress(self.seconds, int(self.best.sum()), self.problem.cost_of(self.best), self.lower_bound)
        if self.history and self.history[-1][1:] == now[1:]:
            return
        is_cheaper = not self.history or now.cost < self.history[-1].cost
        self.history.append(now)
        if is_cheaper and self._callback is not None and self._callback(now):
            self.stop_requested = True


class _Delegate(Run):
    def __init__(self, principal: Run, problem: Problem) -> None:
        super().__init__(problem)
        self._principal, self._began, self.time_limit = principal, principal._began, principal.time_limit

    @property
    def is_stopped(self) -> bool:
        return self._principal.is_stopped

    def count(self, iterations: int) -> None:
        self._principal.count(iterations)

    def _report(self) -> None:
        with self._principal._lock:
            if not self._principal._closed:
                self._principal.best = self.best
                self._principal._report()
