"""How the iterations to the first feasible set grow with n: a power law, fitted with runs cut off as censored."""

import math
from typing import NamedTuple

import numpy as np
from scipy.stats import norm

from mincds.experiments.paper.trials import Trial
from mincds.model.graph import Array

RESAMPLES = 1000
_ROUNDS = 200
_LEAST_SPREAD = 1e-3


class Growth(NamedTuple):
    """The median iterations are about `factor` · n ** `exponent`. The interval holds 95 % of the resamples."""

    exponent: float
    low: float
    high: float
    factor: float
    runs: int
    censored: int

    def __str__(self) -> str:
        fit = f"n^{self.exponent:.2f} (95 % interval {self.low:.2f} to {self.high:.2f})"
        return "unknown, since too few runs got there" if math.isnan(self.exponent) else fit


def waits(trials: list[Trial], method: str) -> tuple[Array, Array, Array]:
    """By run: n; the iterations to the first feasible set, or all that it had; and whether it never got there."""
    runs = [(trial.n, trial.runs[method]) for trial in trials if not trial.runs[method]["error"]]
    rows = [(n, run["first_feasible"] or run["iterations"], not run["feasible"]) for n, run in runs]
    sizes, iterations, is_censored = np.array(rows, float).reshape(-1, 3).T
    return sizes, iterations, is_censored > 0


def growth(sizes: Array, iterations: Array, is_censored: Array, seed: int = 0) -> Growth:
    """The fit, and its interval from drawing the runs of each size again."""
    counts = len(sizes), int(is_censored.sum())
    if len(np.unique(sizes[~is_censored])) < 2:
        return Growth(math.nan, math.nan, math.nan, math.nan, *counts)
    rng = np.random.default_rng(seed)
    drawn = np.tile(np.arange(len(sizes)), (1 + RESAMPLES, 1))
    for own in (np.flatnonzero(sizes == n) for n in np.unique(sizes)):
        drawn[1:, own] = rng.choice(own, (RESAMPLES, len(own)))
    intercepts, slopes = _censored_lines(np.log(sizes), np.log(iterations)[drawn], is_censored[drawn])
    low, high = np.percentile(slopes[1:], [2.5, 97.5])
    return Growth(slopes[0], low, high, math.exp(intercepts[0]), *counts)


def _censored_lines(x: Array, y: Array, is_censored: Array) -> Array:
    """For each row, the likeliest line with normal errors (Tobin's model), by expectation and maximisation.

    Each round puts a censored value at its mean beyond the cut-off, and fits again.
    """
    design = np.column_stack([np.ones(len(x)), x])
    expected = y
    variance = np.zeros_like(y)
    for _ in range(_ROUNDS):
        lines = np.linalg.pinv(design) @ expected.T
        if not is_censored.any():
            break
        mean = (design @ lines).T
        spread = np.maximum(np.sqrt(((expected - mean) ** 2 + variance).mean(axis=1, keepdims=True)), _LEAST_SPREAD)
        z = (y - mean) / spread
        hazard = np.exp(norm.logpdf(z) - norm.logsf(z))
        expected = np.where(is_censored, mean + spread * hazard, y)
        variance = is_censored * spread**2 * np.maximum(1 + hazard * (z - hazard), 0)
    return lines
