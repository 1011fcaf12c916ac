"""The paper's Figures 2 and 3 with their spread, and the iterations to the first feasible set."""

import statistics
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from mincds.experiments.paper.design import LABELS, MODELS, N2, N2LOGN, N3
from mincds.experiments.paper.trials import Trial, by_size, of_model
from mincds.plot import style

SIZES_FILE, FIRST_FEASIBLE_FILE = "figures-2-and-3.png", "first-feasible.png"
_LOOKS = {
    "greedy": (style.VERMILION, "s"),
    N3: (style.BLUE, "o"),
    "gsemo": (style.GREEN, "D"),
    N2: (style.ORANGE, "^"),
    N2LOGN: (style.PURPLE, "v"),
}
_PANELS = (("a", "against greedy", ("greedy", N3, "gsemo")), ("b", "by budget", (N2, N2LOGN, N3)))


def draw_figures(folder: Path, trials: list[Trial]) -> None:
    """Draws the study's figures into its folder."""
    figure = Figure((11, 8.5), layout="constrained")
    for number, model, row in zip((2, 3), MODELS, figure.subplots(2, 2, sharey="row"), strict=True):
        for ax, (letter, subject, methods) in zip(row, _PANELS, strict=True):
            _draw_sizes(ax, of_model(trials, model), methods)
            style.finish_chart(ax, f"Figure {number}({letter}): {model.upper()} graphs, {subject}", "n", "size")
    figure.supxlabel("Means over the graphs, with bars from the least to the greatest.", fontsize=9)
    style.save(figure, folder / SIZES_FILE)
    figure = Figure((11, 4.5), layout="constrained")
    for model, ax in zip(MODELS, figure.subplots(1, 2, sharey=True), strict=True):
        _draw_first_feasible(ax, of_model(trials, model))
        style.finish_chart(ax, f"{model.upper()} graphs: the first feasible set", "n", "iterations")
    style.save(figure, folder / FIRST_FEASIBLE_FILE)


def _draw_series(ax: Axes, values: dict[int, list[float]], method: str, label: str, shift: float = 0) -> None:
    means = np.array([statistics.fmean(group) for group in values.values()])
    spread = np.abs([means - list(map(min, values.values())), list(map(max, values.values())) - means])
    colour, marker = _LOOKS[method]
    places = np.array(list(values)) + shift
    ax.errorbar(places, means, spread, color=colour, marker=marker, markersize=5, linewidth=1.2, capsize=2, label=label)


def _draw_sizes(ax: Axes, trials: list[Trial], methods: tuple[str, ...]) -> None:
    bounds = by_size(trials, lambda trial: trial.optimum_at_least)
    step = (max(bounds) - min(bounds)) / 70  # Series stand a little apart, so that their bars can be told apart.
    for place, method in enumerate(methods):
        sizes = by_size(trials, lambda trial: trial.size(method))  # noqa: B023 - used at once
        missing = len(trials) - sum(map(len, sizes.values()))
        label = LABELS[method] + (f" ({missing} infeasible)" if missing else "")
        _draw_series(ax, sizes, method, label, (place - 1) * step)
    ax.plot(list(bounds), list(map(statistics.fmean, bounds.values())), ":", color=style.INK, label="optimum or bound")
    ax.set_xticks(list(bounds))


def _draw_first_feasible(ax: Axes, trials: list[Trial]) -> None:
    for method, label in ((N3, "SEMO"), ("gsemo", "GSEMO")):
        _draw_series(ax, by_size(trials, lambda trial: trial.runs[method]["first_feasible"]), method, label)  # noqa: B023
    n = np.array(sorted({trial.n for trial in trials}))
    for budget, label, dashes in (
        (n * (n - 1) * (n - 2), "n(n-1)(n-2)", "-."),
        (n**2, "n²", "--"),
        (n * np.log(n), "n log n", ":"),
    ):
        ax.plot(n, budget, dashes, color=style.GREY, linewidth=1, label=label)
    ax.set(xscale="log", yscale="log")
    ax.set_xticks(n, list(map(str, n)))
    ax.xaxis.set_minor_formatter(NullFormatter())
