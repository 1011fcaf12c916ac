"""The report, in Markdown. Every number in it is computed from the trials."""

import math
import statistics

from mincds.experiments.paper.claims import OFTEN, TOLERATED_EXCESS, claims
from mincds.experiments.paper.design import GROWTH_METHODS, LABELS, METHODS, MODELS, Design
from mincds.experiments.paper.figures import FIRST_FEASIBLE_FILE, SIZES_FILE
from mincds.experiments.paper.growth import RESAMPLES, Growth
from mincds.experiments.paper.trials import Trial, by_size, of_model

_RULES = (
    f'A run with no feasible set counts as worse than any with one. "Often" means on at least {100 * OFTEN:.0f} % of '
    f'the graphs. "As good" means always feasible, with a mean size at most {100 * TOLERATED_EXCESS:.0f} % larger.'
)
_RATIO_HEADINGS = ["graphs", "method", "mean ratio", "worst ratio", "least 2 + ln Δ", "runs above their 2 + ln Δ"]


def report_text(design: Design, trials: list[Trial], fits: dict[tuple[str, str], Growth]) -> str:
    """The study's report, as Markdown."""
    verdicts = [f"{claim.statement}: **{claim.verdict}**. {claim.evidence}" for claim in claims(trials)]
    sections = [
        "# Section 5 of Zhu, Ran, Zhang and Du, reproduced",
        _method(design, trials),
        "## The claims",
        _RULES,
        *(f"{number}. {verdict}" for number, verdict in enumerate(verdicts, 1)),
        f"![Sizes against n]({SIZES_FILE})",
        "## The theorem",
        _theorem(design, fits),
        _table(["graphs", "method", "iterations to a feasible set grow as", "runs", "censored"], _growth_rows(fits)),
        f"![Iterations to the first feasible set]({FIRST_FEASIBLE_FILE})",
        "## Mean sizes",
        "In brackets: the runs with no feasible set, which the mean leaves out.",
        _table(["graphs", *(LABELS[method] for method in METHODS), "optimum or bound"], _size_rows(trials)),
        "## The real ratio",
        "Size over the optimum. Where `exact` gave only a bound, that stands in for it, and overstates the ratio.",
        _table(_RATIO_HEADINGS, _ratio_rows(trials)),
    ]
    return "\n\n".join(sections) + "\n"


def _method(design: Design, trials: list[Trial]) -> str:
    proven = sum(trial.optimum_at_least == trial.optimum_at_most for trial in trials)
    failed = sum(bool(run["error"]) for trial in trials for run in trial.runs.values())
    return (
        f"The paper's text gives no sizes, so we chose n = {', '.join(map(str, design.sizes))}, with {design.graphs} "
        f"BA and {design.graphs} ER graphs of each size, drawn from seed {design.seed}. BA graphs grow from a ring of "
        "four by two links a node. ER graphs have p = ln n / n and are drawn again until connected. Logarithms are "
        "natural. Each method ran once on each graph, with the same seed, so a shorter SEMO run is the beginning of a "
        f"longer one. `exact` had {design.exact_seconds:g} s for each graph, and the optimum is proven on {proven} of "
        f"{len(trials)}."
    ) + (f" {failed} runs ended in an error, and count as having no feasible set." if failed else "")


def _theorem(design: Design, fits: dict[tuple[str, str], Growth]) -> str:
    below = sum(fit.high < 3 for fit in fits.values())
    return (
        "The paper proves an expected O(n³) iterations to a set within 2 + ln Δ, on any graph. We measured the wait "
        f"for the first feasible set, at n = {', '.join(map(str, design.growth_sizes))}, with {design.graphs} graphs "
        "of each model and size. A run ended after n² log n iterations; if it had no feasible set by then, it counts "
        "as censored. The exponent is the slope of the likeliest line through log iterations against log n, with "
        f"normal errors. Its interval is from {RESAMPLES:,} resamples of the runs of each size. {below} of the "
        f"{len(fits)} intervals lie wholly below 3. A factor of log n shows as a slightly higher exponent, and random "
        "graphs are no worst case."
    )


def _growth_rows(fits: dict[tuple[str, str], Growth]) -> list[list[str]]:
    return [
        [model.upper(), GROWTH_METHODS[method], str(fit), str(fit.runs), str(fit.censored)]
        for (model, method), fit in fits.items()
    ]


def _table(headings: list[str], rows: list[list[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [headings, ["---"] * len(headings), *rows])


def _size_rows(trials: list[Trial]) -> list[list[str]]:
    rows = []
    for model in MODELS:
        for n, bounds in by_size(of_model(trials, model), lambda trial: trial.optimum_at_least).items():
            group = [trial for trial in of_model(trials, model) if trial.n == n]
            means = [_mean_size([trial.size(method) for trial in group]) for method in METHODS]
            rows.append([f"{model.upper()} {n}", *means, _mean_size(bounds)])
    return rows


def _mean_size(sizes: list[float]) -> str:
    found = list(filter(math.isfinite, sizes))
    mean = f"{statistics.fmean(found):.1f}" if found else "none"
    return mean if len(found) == len(sizes) else f"{mean} ({len(sizes) - len(found)})"


def _ratio_rows(trials: list[Trial]) -> list[list[str]]:
    rows = []
    for model in MODELS:
        for method in METHODS:
            feasible = [trial for trial in of_model(trials, model) if trial.size(method) < math.inf]
            if ratios := [trial.size(method) / trial.optimum_at_least for trial in feasible]:
                figures = statistics.fmean(ratios), max(ratios), min(trial.guarantee for trial in feasible)
                above = sum(ratio > trial.guarantee for ratio, trial in zip(ratios, feasible, strict=True))
                rows.append(
                    [model.upper(), LABELS[method], *(f"{value:.2f}" for value in figures), f"{above} of {len(ratios)}"]
                )
    return rows
