"""`mincds reproduce`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from mincds.cli.options import Quiet, Scheduler, Seed
from mincds.cli.terminal import INTERRUPTED, NOT_FOUND, batch_progress, complain, set_quiet, show
from mincds.extras import require_extra
from mincds.model.text import counted, notices


def reproduce(
    *,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="For the figures, data and report.")],
    quick: Annotated[bool, Option("--quick", help="Fewer and smaller graphs.")] = False,
    sizes: Annotated[str | None, Option(metavar="N,N", help="The numbers of nodes.")] = None,
    graphs: Annotated[int | None, Option(metavar="N", help="Graphs of each model and size.")] = None,
    exact_seconds: Annotated[float | None, Option(metavar="SECONDS", help="For the proof on each graph.")] = None,
    seed: Seed = 0,
    workers: Annotated[int | None, Option(metavar="K", help="Local processes; by default, one for each core.")] = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
) -> None:
    """Run the experiments of the paper, and test its claims."""
    require_extra("plot")
    from mincds.experiments.paper import study
    from mincds.experiments.paper.design import design_for

    set_quiet(quiet)
    design = design_for(quick, sizes and sizes.split(","), graphs, exact_seconds, seed)
    try:
        with batch_progress() as progress:
            verdicts, failed = study.reproduce(output, design, workers, scheduler, progress)
    except KeyboardInterrupt:
        notices.warning("interrupted; the same command goes on from here")
        raise Exit(INTERRUPTED) from None
    show(verdicts)
    if failed:
        complain(f"{counted(failed, 'run')} failed, and the report counts them; the same command tries them again")
        raise Exit(NOT_FOUND)
