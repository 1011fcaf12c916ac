"""The data: for each graph, what every method did on it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from mincds.experiments.store import Row, csv_text

_GRAPH_COLUMNS = ("model", "n", "graph", "max_degree", "guarantee", "optimum_at_least", "optimum_at_most")
_RUN_COLUMNS = ("method", "feasible", "size", "iterations", "first_feasible", "seconds", "error")


@dataclass
class Trial:
    """All runs on one graph."""

    model: str
    n: int
    graph: str
    max_degree: int
    runs: dict[str, Row] = field(default_factory=dict)

    def size(self, method: str) -> float:
        """Infinite if the run found no feasible set, so that it counts as worse than any that did."""
        return self.runs[method]["size"] or math.inf

    @property
    def guarantee(self) -> float:
        """The ratio that the paper proves for this graph."""
        return 2 + math.log(self.max_degree)

    @property
    def optimum_at_least(self) -> int:
        """The best bound of any run."""
        return max(run["lower_bound"] or 1 for run in self.runs.values())

    @property
    def optimum_at_most(self) -> float:
        """The best size of any run."""
        return min(map(self.size, self.runs))


def of_model(trials: Iterable[Trial], model: str) -> list[Trial]:
    """The trials on one model of graph."""
    return [trial for trial in trials if trial.model == model]


def by_size(trials: list[Trial], measure: Callable[[Trial], Any]) -> dict[int, list[float]]:
    """The finite values of a measure, for each n that has any."""
    values: dict[int, list[float]] = {}
    for trial in trials:
        if (value := measure(trial)) is not None and math.isfinite(value):
            values.setdefault(trial.n, []).append(value)
    return dict(sorted(values.items()))


def data_csv(trials: list[Trial]) -> str:
    """The trials as a table."""
    rows = (
        run | {key: getattr(trial, key) for key in _GRAPH_COLUMNS} for trial in trials for run in trial.runs.values()
    )
    return csv_text(rows, _GRAPH_COLUMNS + _RUN_COLUMNS)
