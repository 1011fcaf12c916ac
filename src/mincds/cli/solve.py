"""`mincds solve`."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

import mincds
from mincds.cli.options import AsJson, Constraints, Effort, GraphFile, Quiet, Reading, Seed, keywords
from mincds.cli.signals import stop_signals_ignored
from mincds.cli.terminal import BAD_INPUT, INTERRUPTED, NOT_FOUND, Bar, complain, progress_bar, set_quiet, show
from mincds.errors import InputError
from mincds.model.result import Interrupted
from mincds.model.text import amount, notices, printable

if TYPE_CHECKING:
    from mincds.algorithms.run import Run
    from mincds.model.graph import Graph
    from mincds.model.result import Result


@dataclass
class Files:
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Write .json, .txt, .sol, .csv, .graphml or .gexf. May repeat."),
    ] = None
    root: Annotated[str | None, Option(metavar="NAME", help="Where the routes lead.")] = None
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw a .png, .svg or .pdf.")] = None


def solve(
    graph_file: GraphFile,
    *,
    method: Annotated[str, Option(metavar="NAME", help="auto, exact, greedy, semo or gsemo.")] = "auto",
    effort: Effort,
    seed: Seed = 0,
    workers: Annotated[int, Option(metavar="K", help="Cores for the search of auto and exact.")] = 1,
    constraints: Constraints,
    files: Files,
    as_json: AsJson = False,
    quiet: Quiet = False,
    reading: Reading,
) -> None:
    """Find a small backbone: connected, with every other vertex one hop away."""
    from mincds.api import start_for, terms_to_solve
    from mincds.model.options import Options

    set_quiet(quiet)
    options = Options(method, effort.time_limit, effort.iterations, seed, workers, effort.least_change)
    _check_files(files, [graph_file, reading.nodes])
    graph = mincds.read_graph(graph_file, **keywords(reading))
    terms = terms_to_solve(graph, **keywords(constraints))
    _check_files_suit(files, terms.graph, method)
    start = start_for(effort.start, terms.graph)
    from mincds.solving.solver import solve_terms

    try:
        with progress_bar() as bar:
            result = solve_terms(terms, options, start, watch=lambda run: _show(run, bar))
    except Interrupted as interruption:
        result = interruption.result
    with stop_signals_ignored():
        is_written = _write(files, terms.graph, result)
        show(result.to_json() if as_json else result.summary())
    if as_json and result.reason:
        notices.warning(result.reason)
    is_drawn = result.interrupted or _draw(files, terms.graph, result)
    if result.interrupted or not (is_written and is_drawn and result.feasible):
        raise Exit(INTERRUPTED if result.interrupted else NOT_FOUND if is_written and is_drawn else BAD_INPUT)


def _check_files(files: Files, inputs: list[str | None]) -> None:
    from mincds.io.writers.atomic import check_not_an_input
    from mincds.io.writers.results import check_output

    for path in files.output or ():
        check_output(path)
        check_not_an_input(path, inputs)
    if files.plot is not None:
        from mincds.plot.figure import check_picture

        check_picture(files.plot)


def _check_files_suit(files: Files, graph: "Graph", method: str) -> None:
    from mincds.io.writers.results import check_output
    from mincds.model.names import NameIndex

    for path in files.output or ():
        check_output(path, graph.names)
    NameIndex(graph.names).mask(files.root, "--root")
    if files.plot is not None:
        from mincds.plot.figure import check_drawable

        check_drawable(graph, method)


def _show(run: "Run", bar: Bar) -> None:
    shares = [run.seconds / run.time_limit] if 0 < run.time_limit < math.inf else []
    shares += [run.iterations / run.planned_iterations] if run.planned_iterations else []
    words = "no backbone yet"
    if run.history:
        words = f"best {amount(run.history[-1].cost)}, bound {amount(run.history[-1].lower_bound)}"
    bar(min(max(shares), 0.999) if shares else None, words)


def _write(files: Files, graph: "Graph", result: "Result") -> bool:
    """A file that fails does not keep the result from the others, or from standard output."""
    is_written = True
    for path in files.output or ():
        try:
            if result.feasible or path.suffix.lower() == ".json":
                mincds.write_result(result, path, graph, root=files.root)
            else:
                notices.warning(f"{printable(path)} is not written, as there is no backbone")
        except InputError as error:
            complain(error)
            is_written = False
    return is_written


def _draw(files: Files, graph: "Graph", result: "Result") -> bool:
    if files.plot is None:
        return True
    from mincds.plot.figure import save_picture

    try:
        save_picture(files.plot, graph, result, files.root)
    except Exception as error:  # The result is out by now; whatever Matplotlib raises costs only the picture.
        complain(f"the picture failed: {error}")
        return False
    return True
