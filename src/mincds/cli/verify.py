"""`mincds verify`."""

import dataclasses
import json
from typing import Annotated

from typer import Argument, Exit

import mincds
from mincds.cli.options import AsJson, Constraints, GraphFile, Quiet, Reading, keywords
from mincds.cli.terminal import NOT_FOUND, set_quiet, show


def verify(
    graph_file: GraphFile,
    solution: Annotated[str, Argument(metavar="SOLUTION", help="A file that solve wrote, or a list of vertices.")],
    *,
    constraints: Constraints,
    as_json: AsJson = False,
    quiet: Quiet = False,
    reading: Reading,
) -> None:
    """Check a backbone, and name what is wrong with it."""
    set_quiet(quiet)
    verdict = mincds.verify(mincds.read_graph(graph_file, **keywords(reading)), solution, **keywords(constraints))
    show(json.dumps(dataclasses.asdict(verdict)) if as_json else verdict.summary())
    if not verdict.valid:
        raise Exit(NOT_FOUND)
