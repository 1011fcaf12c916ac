"""Draws the graphs, runs two batches on them, and writes the data, the figures and the report."""

import os
from pathlib import Path

import numpy as np

from mincds.experiments.batch import batch
from mincds.experiments.dispatch import Watcher
from mincds.experiments.generators import generate
from mincds.experiments.paper.claims import claims
from mincds.experiments.paper.design import METHODS, MODELS, Design
from mincds.experiments.paper.figures import draw_figures
from mincds.experiments.paper.report import report_text
from mincds.experiments.paper.trials import Trial, data_csv
from mincds.io.writers.atomic import replacing, write_error
from mincds.io.writers.graphs import write_graph
from mincds.model.text import printable


def reproduce(
    folder: Path, design: Design, workers: int | None, scheduler: str | None, progress: Watcher
) -> tuple[str, int]:
    """Runs the study, and writes its report.

    Returns the verdicts in a few lines, and the number of runs that ended in an error.
    """
    trials = {trial.graph: trial for trial in _draw_graphs(folder / "graphs", design)}
    # The largest first: no core idles through a long last run, and the time left is not underestimated.
    paths = [folder / "graphs" / trial.graph for trial in sorted(trials.values(), key=lambda trial: -trial.n)]
    workers = _cores() if workers is None else workers
    failed = 0
    for name, methods, seconds in (
        ("runs", METHODS, None),
        (f"proofs-{design.exact_seconds:g}s", ("exact",), design.exact_seconds),
    ):
        done = batch(
            paths,
            folder / name,
            methods=methods,
            time_limit=seconds,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
        failed += len(done.failed)
        for run in done.runs:
            trials[run["graph"]].runs[run["method"]] = run
    data = list(trials.values())
    for name, text in (("data.csv", data_csv(data)), ("report.md", report_text(design, data))):
        with replacing(folder / name) as stream:
            stream.write(text)
    draw_figures(folder, data)
    verdicts = [f"{number}. {claim.statement}: {claim.verdict}" for number, claim in enumerate(claims(data), 1)]
    return "\n".join([*verdicts, f"the report is {printable(folder / 'report.md')}"]), failed


def _cores() -> int:
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 64)


def _draw_graphs(folder: Path, design: Design) -> list[Trial]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(folder, error) from None
    return [
        _draw_graph(folder, model, n, design.seed, number)
        for model in MODELS
        for n in design.sizes
        for number in range(design.graphs)
    ]


def _draw_graph(folder: Path, model: str, n: int, seed: int, number: int) -> Trial:
    graph = generate(model, n, int(np.random.SeedSequence([seed, n, number]).generate_state(1)[0]))
    name = f"{model}-{n}-seed{seed}-{number}.gr"
    write_graph(graph, folder / name)
    return Trial(model, n, name, int(np.diff(graph.indptr).max()))
