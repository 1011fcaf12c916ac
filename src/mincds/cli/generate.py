"""`mincds generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mincds.cli.options import Quiet, Seed
from mincds.cli.terminal import set_quiet, show, working
from mincds.model.text import counted, printable


def generate(
    model: Annotated[str, Argument(metavar="ba|er|udg", help="Barabási-Albert, Erdős-Rényi or unit disk.")],
    vertices: Annotated[int, Argument(metavar="N", help="The number of nodes.")],
    *,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The extension sets the format.")],
    seed: Seed = 0,
    degree: Annotated[float, Option(metavar="D", help="For udg: the mean degree away from the border.")] = 10,
    quiet: Quiet = False,
) -> None:
    """Write a connected random graph."""
    from mincds.experiments import generators
    from mincds.io.writers.graphs import check_graph_output, write_graph

    set_quiet(quiet)
    check_graph_output(output)
    with working("generating", output):
        graph = generators.generate(model, vertices, seed, degree)
        write_graph(graph, output)
    show(f"{printable(output)}: {counted(graph.vertices, 'node')}, {counted(graph.edges, 'link')}")
