"""Compiles or loads a method's kernels before its clock starts, by calling each once on a small torus."""

import contextlib
import functools
import os
import subprocess
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from mincds.algorithms.problem import Problem
from mincds.algorithms.run import Run
from mincds.kernels.compiled import cache_folder
from mincds.kernels.hops import hop_counts
from mincds.kernels.lists import NONE, make_lists, permuted
from mincds.kernels.outages import Outages
from mincds.model.graph import Reading, graph_from_edges
from mincds.model.options import EVOLUTIONARY_METHODS, Options
from mincds.model.terms.request import Terms
from mincds.model.text import notices
from mincds.solving.child import start_module
from mincds.solving.methods import Start, run_method

if TYPE_CHECKING:
    from filelock import BaseFileLock

_SIDE = 5
_PATIENCE_SECONDS = 120  # for another process that is compiling the same kernels


def warm_up(method: str, terms: Terms | None = None) -> None:
    _warm_up_method(method)
    if terms is not None and (terms.optional.any() or terms.skip_unreachable):
        _call_the_steps_for_optional_sites(method != "greedy")
    if terms is not None and (terms.failures or terms.cover > 1 or terms.max_hops is not None):
        _call_the_steps_for_optional_sites(False)
        _call_the_steps_for(bool(terms.failures), terms.cover > 1, terms.max_hops is not None, method != "greedy")


@functools.cache
def _warm_up_method(method: str) -> None:
    if method == "exact":
        import mincds.solving.exact  # noqa: F401 - loading SCIP is part of the start-up

        _warm_up_method("auto")
    elif method == "auto":
        with _searchers_compiling_aside():
            _warm_up_method("greedy")
            _call_the_steps_around_the_search()
        _call_the_searchers()
    else:
        problem = _torus(with_forbidden=method not in EVOLUTIONARY_METHODS)
        run_method(Run(problem), Options(method, iterations=1), Start(np.arange(problem.size) == 1, True))
        outages = Outages(problem.graph, problem.needs, problem.needs)
        outages.breaking(outages.sides(problem.needs))
        permuted(problem.graph, np.arange(problem.size))
        hop_counts(problem.graph, problem.needs, [0])


@functools.cache
def _call_the_steps_for_optional_sites(searches: bool) -> None:
    from mincds.algorithms.construct.first import first_backbone
    from mincds.algorithms.reductions import unreduced
    from mincds.algorithms.search.regrowth import Regrower
    from mincds.algorithms.search.searchers import climate_at
    from mincds.algorithms.search.state import prices_of
    from mincds.kernels.rng import new_rng

    problem = replace(_torus(), optional=np.arange(_SIDE**2) > 2)
    first_backbone(problem, None, lambda: None)
    if searches:
        instance, everything = unreduced(problem).instance, np.ones(problem.size, bool)
        Regrower(instance, everything, prices_of(instance, everything), new_rng(0)).advance(1, climate_at(0, 1))


@functools.cache
def _call_the_steps_for(has_failures: bool, has_cover: bool, has_hops: bool, searches: bool) -> None:
    from mincds.algorithms.search.pace import Slice
    from mincds.algorithms.terms.demands import Demands
    from mincds.algorithms.terms.searchers import turns_for
    from mincds.kernels.paths import cheapest_path
    from mincds.kernels.rng import new_rng

    torus = _torus()
    cheapest_path(torus.graph, torus.cost, 0, 2)
    for wire in (0, NONE):
        terms = {"failures": int(has_failures), "cover": 1 + has_cover, "hop_limit": _SIDE if has_hops else None}
        demands = Demands(replace(torus, required=np.arange(torus.size) == 0, wire=wire, **cast(Any, terms)))
        backbone = demands.completed(torus.forbidden)
        for searcher in turns_for(demands) if searches else ():
            searcher(demands, backbone, new_rng(0)).advance(Slice(1, 0.0, 1.0))


def _torus(with_forbidden: bool = False) -> Problem:
    grid = np.arange(_SIDE**2).reshape(_SIDE, _SIDE)
    ends = np.concatenate([np.column_stack([grid.ravel(), np.roll(grid, 1, axis).ravel()]) for axis in (0, 1)])
    graph, nobody = graph_from_edges(ends, range(grid.size), Reading()), np.zeros(grid.size, bool)
    forbidden = (grid.ravel() == 0) & with_forbidden
    return Problem(make_lists(graph.indptr, graph.indices), nobody.astype(np.int32), nobody + 1.0, nobody, forbidden)


def _call_the_steps_around_the_search() -> None:
    from mincds.algorithms.bounds.ascent import Ascent
    from mincds.algorithms.bounds.cuts import CutFinder
    from mincds.algorithms.bounds.separators import SeparatorFinder
    from mincds.algorithms.bounds.tree.relaxation import TreeRelaxation
    from mincds.algorithms.construct.prune import call_rare_kernels
    from mincds.algorithms.reductions import reduced
    from mincds.algorithms.search.mend import mended

    instance = reduced(_torus()).instance
    tree = TreeRelaxation(instance, np.ones(instance.sites, bool), instance.coverers)
    tree.improve()
    tree.add_rows()
    instance.pruned(np.ones(instance.sites, bool))
    call_rare_kernels(instance.links)
    mended(instance, np.arange(instance.sites) == 0, np.ones(instance.sites + 1, np.int64))
    SeparatorFinder(instance).violated(np.ones(instance.sites))
    Ascent(instance).advance(1)
    finder = CutFinder(instance, np.zeros(1, int))
    finder.violated(np.zeros(len(finder.places)), np.random.default_rng(0))


def _call_the_searchers() -> None:
    from mincds.algorithms.reductions import unreduced
    from mincds.algorithms.search.focus import Manner
    from mincds.algorithms.search.searchers import Annealer, Focuser, climate_at
    from mincds.algorithms.search.state import prices_of
    from mincds.kernels.rng import new_rng

    instance = unreduced(_torus()).instance
    everything = np.ones(instance.sites, bool)
    beginning = instance, everything, prices_of(instance, everything), new_rng(0)
    for searcher in (Annealer(*beginning), Focuser(*beginning, Manner(0.0, 0.0, 1))):
        searcher.advance(1, climate_at(0, 1))


@contextlib.contextmanager
def _searchers_compiling_aside() -> Iterator[None]:
    """The searchers take half of the compile time, so a second process puts them into the cache meanwhile.

    Whatever goes wrong with that, they are simply compiled here afterwards.
    """
    folder = cache_folder()
    if folder is None or (os.cpu_count() or 1) == 1 or any(folder.glob("*/focus.*.nbc")):
        yield
        return
    with contextlib.ExitStack() as stack:
        child = None
        with contextlib.suppress(OSError, NotImplementedError):  # The latter where the disk has no locks.
            stack.callback(_locked(folder / "compiling.lock").release)
            child = start_module(
                __name__, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
            stack.callback(child.kill)
        yield
        if child is not None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(_PATIENCE_SECONDS)


def _locked(path: Path) -> "BaseFileLock":
    from filelock import FileLock, Timeout

    lock = FileLock(path)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        notices.warning("another mincds is compiling for this machine; waiting for it")
        lock.acquire(timeout=_PATIENCE_SECONDS)
    return lock


if __name__ == "__main__":
    _call_the_searchers()
