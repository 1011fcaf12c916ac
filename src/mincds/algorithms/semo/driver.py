"""Runs Algorithm 1 on each component in turn, in slices, under the run's clock."""

import numpy as np

from mincds.algorithms.run import Run
from mincds.algorithms.semo.evolution import evolve, seed_with_chain
from mincds.algorithms.semo.population import (
    FEASIBLE_F1,
    FIRST_FEASIBLE,
    ITERATIONS,
    Population,
    bytes_needed,
    feasible_member,
    front,
    new_population,
)
from mincds.algorithms.semo.potential import new_scratch
from mincds.errors import LimitError
from mincds.kernels.lists import Lists, inverse, make_lists, renamed_graph, row_count
from mincds.kernels.rng import new_rng
from mincds.model.graph import Array
from mincds.model.iterations import iterations_for
from mincds.model.text import duration, notices

MOST_VERTICES = 20_000
_LEAST_VERTICES = 3  # Lemma 3.1 fails below this: there the empty set has f1 <= 2.
_SLICE_SECONDS = 0.02
_FIRST_SLICE = 2000
_PROBE_SECONDS = 0.3  # The length of a run is estimated from its speed over this time.
_LONG_RUN_SECONDS = 60


def refuse_too_many(largest: int) -> None:
    """Refuses a component whose population might not fit into memory."""
    if largest > MOST_VERTICES:
        raise LimitError(
            f"semo and gsemo have a limit of {MOST_VERTICES:,} nodes in a component; the population for "
            f"{largest:,} could need {bytes_needed(largest) / 1e9:,.1f} GB of memory. Use the method auto or greedy"
        )


class Evolution:
    """One run of SEMO, or of GSEMO if `is_global`."""

    def __init__(self, run: Run, is_global: bool, iterations: int | str | None, seed: int) -> None:
        self.run, self.is_global, self.iterations, self.rng = run, is_global, iterations, new_rng(seed)
        self.has_estimated = False

    def solve(self, chain: Array | None) -> None:
        """Evolves each component. `chain`, if given, is a backbone whose prefixes seed the population."""
        run, problem = self.run, self.run.problem
        sizes = np.bincount(problem.component)
        run.planned_iterations = sum(self._iterations(size) for size in sizes[sizes >= _LEAST_VERTICES].tolist())
        order = np.argsort(problem.component, kind="stable")
        graph = renamed_graph(problem.graph, inverse(order, problem.size))
        turn = None if chain is None else inverse(chain, problem.size)[order]
        firsts = np.cumsum(sizes) - sizes
        chosen = np.zeros(problem.size, bool)
        chosen[order[firsts[sizes < _LEAST_VERTICES]]] = True
        total_front, first_feasible = np.array([[FEASIBLE_F1, 1]]) * chosen.sum(), []
        for first, size in np.column_stack([firsts, sizes])[sizes >= _LEAST_VERTICES].tolist():
            block = slice(first, first + size)
            time_share = size / (problem.size - first)
            population = self._evolve(_block_of(graph, block), None if turn is None else turn[block], time_share)
            total_front = _sum_of_fronts(total_front, front(population))
            first_feasible.append(int(population.counters[FIRST_FEASIBLE]))
            if (member := feasible_member(population)) is not None:
                chosen[order[block]] = member
        run.front = total_front.tolist()
        if min(first_feasible, default=0) >= 0:
            run.first_feasible = sum(first_feasible)
            run.offer(chosen)

    def _iterations(self, vertices: int) -> int:
        return iterations_for(self.iterations, vertices, self.is_global)

    def _evolve(self, graph: Lists, turn: Array | None, time_share: float) -> Population:
        run, vertices = self.run, row_count(graph)
        population, scratch, flips = new_population(vertices), new_scratch(vertices), np.zeros(vertices, np.int32)
        if turn is not None:
            chain = np.argsort(turn)[np.count_nonzero(turn < 0) :].astype(np.int32)
            seed_with_chain(graph, population, chain, scratch)
        end, steps = run.seconds + run.seconds_left * time_share, _FIRST_SLICE
        while (left := self._iterations(vertices) - int(population.counters[ITERATIONS])) > 0:
            began = run.seconds
            if run.is_stopped or began >= end:
                break
            steps = min(steps, left)
            evolve(graph, population, self.rng, self.is_global, steps, flips, scratch)
            run.count(steps)
            steps = max(1, int(steps * min(4, _SLICE_SECONDS / (run.seconds - began + 1e-9))))
            if vertices == run.problem.size and (member := feasible_member(population)) is not None:
                run.offer(member)
            self._warn_if_long()
        return population

    def _warn_if_long(self) -> None:
        run = self.run
        if self.has_estimated or run.seconds < _PROBE_SECONDS or not run.planned_iterations:
            return
        self.has_estimated = True
        expected = min(run.seconds * run.planned_iterations / run.iterations, run.time_limit)
        if expected > _LONG_RUN_SECONDS:
            notices.warning(
                f"this run will take about {duration(expected)}. Faster choices: --method auto, --method greedy, "
                "--iterations n2, or --time-limit with --start greedy"
            )


def _block_of(graph: Lists, block: slice) -> Lists:
    starts = graph.starts[block.start : block.stop + 1]
    return make_lists(starts - starts[0], graph.items[starts[0] : starts[-1]] - block.start)


def _sum_of_fronts(first: Array, second: Array) -> Array:
    """Both objectives add up over components, so this is the front of the unions of one member from each."""
    if len(first) < len(second):
        first, second = second, first
    least_f1 = np.full(first[-1, 1] + second[-1, 1] + 1, np.iinfo(np.int64).max)
    for f1, size in second:
        np.minimum.at(least_f1, first[:, 1] + size, first[:, 0].astype(np.int64) + f1)
    best_before = np.minimum.accumulate(np.append(np.iinfo(np.int64).max, least_f1[:-1]))
    sizes = np.flatnonzero(least_f1 < best_before)
    return np.column_stack([least_f1[sizes], sizes])
