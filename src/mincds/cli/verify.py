"""`mincds verify`."""

import dataclasses
import json
from typing import Annotated

from typer import Argument, Exit

import mincds
from mincds.cli.options import AsJson, GraphFile, Quiet
from mincds.cli.terminal import NOT_FOUND, set_quiet, show, working
from mincds.model.reading import ReadOptions
from mincds.model.terms.declaration import TermOptions


def verify(
    graph_file: GraphFile,
    solution: Annotated[str, Argument(metavar="SOLUTION", help="A file that solve wrote, or a list of nodes.")],
    *,
    terms: TermOptions,
    as_json: AsJson = False,
    quiet: Quiet = False,
    reading: ReadOptions,
) -> None:
    """Check a backbone, and name what is wrong with it."""
    from mincds.model.summary import labels_of_worst
    from mincds.plans.verdict import verdict_summary

    set_quiet(quiet)
    with working("reading", graph_file):
        graph = mincds.read_graph(graph_file, **reading)
    with working("checking", solution):
        verdict = mincds.verify(graph, solution, **terms)
    labels = labels_of_worst(graph, verdict.weak_points)
    show(json.dumps(dataclasses.asdict(verdict)) if as_json else verdict_summary(verdict, labels))
    if not verdict.valid:
        raise Exit(NOT_FOUND)
