"""`greedy`, `auto` and `exact` under failures, cover or a hop limit.

The problem without those terms is solved first: its bound holds for the strict one too, and its backbone is a start.
"""

import functools
import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mincds.algorithms.bounds.covering import CoveringRelaxation
from mincds.algorithms.bounds.demanded import demanded_bounds
from mincds.algorithms.bounds.tighten import Budget, climb
from mincds.algorithms.construct.first import first_backbone
from mincds.algorithms.instance import Instance
from mincds.algorithms.run import Run
from mincds.algorithms.search import tuning
from mincds.algorithms.search.pace import HandIns, Pace, Slice, sweep_seconds
from mincds.algorithms.structure import is_sparse
from mincds.algorithms.terms.demands import Demands
from mincds.algorithms.terms.searchers import Searcher, turns_for
from mincds.kernels.lists import NONE
from mincds.kernels.rng import new_rng
from mincds.model.graph import Array
from mincds.solving.auto import solve_auto
from mincds.solving.steps import Effort, bound, first_steps, search, sweeps_for

_LEAST_SECONDS = 0.4
_VOLUME_PER_ROUND = 20_000  # A search for rows costs more with size than a round of the LP does, so it gets rarer.
_FIRST_HAND_IN = 0.5  # of a round; a set that is still hot mends badly
# Shares of the time left: for the problem without the terms; for more of it, if its backbone meets them; for the LP.
_RELAXED_SHARE, _SLACK_SHARE, _BOUND_SHARE = 0.15, 0.7, 0.15
_SHARE_BEFORE_SCIP, _SCIP_SHARE, _SLIVER = 0.15, 0.3, 0.03
_MOST_SITES_FOR_SCIP, _LEAST_SECONDS_FOR_SCIP = 3000, 1.5
_MESH_LINKS = 6  # per site, as in real meshes
_TINY_SITES, _FEW_RELAYS = 80, 400  # not counting the relays that every backbone has
_MOST_WORK_TO_PRUNE_AT_ONCE = 3e8  # relays times links; past it, a first answer does not wait for whole checks
_SWEEPS_PER_SITE_BEFORE_PROOF, _MOST_SWEEPS_BEFORE_PROOF, _MOST_SECONDS_BEFORE_PROOF = 30, 30_000, 10.0


def first_answer(run: Run, earlier: Array | None) -> Demands:
    problem, demands = run.problem, Demands(run.problem, run.poll)
    starts = [] if earlier is None else [earlier & ~problem.forbidden]
    starts.append(first_backbone(problem.relaxed, None, run.poll))
    if demands.hops is not None and problem.wire != NONE:
        starts.append(demands.hops.mended(problem.required, demands.price, run.poll))
    answers = []
    for start in starts:
        mended = demands.mended(start)
        is_quick = (
            not demands.needs_whole_checks or mended.sum() * demands.instance.volume <= _MOST_WORK_TO_PRUNE_AT_ONCE
        )
        # What was added last is the likeliest to be spare.
        answers.append(demands.pruned(mended, demands.price * np.where(start, 1, 1.01), thoroughly=is_quick))
    run.offer(functools.reduce(problem.cheaper_by_component, answers))  # only now, so that no time limit cuts it short
    run.prove(demanded_bounds(demands.instance, demands.first_rows, problem.components))
    return demands


def solve_strictly(run: Run, effort: Effort, earlier: Array | None, is_exact: bool) -> None:
    demands = first_answer(run, earlier)
    if not (run.is_proven or run.should_stop):
        _solve_relaxed(run, demands, effort)
    if not (run.is_proven or run.should_stop):
        _bound(run, demands, effort)
    if is_exact:
        _search_before_proof(run, demands, effort)
        _prove(run, demands, effort, run.time_limit)
    elif effort.iterations is not None:
        _search(run, demands, effort, run.time_limit)
    elif run.time_limit < math.inf:
        _search_by_the_clock(run, demands, effort)
    else:
        _search(run, demands, effort, math.inf, tuning.DEFAULT_SECONDS)
        if _suits_a_brief_proof(run, demands.instance):
            _prove(run, demands, effort, math.inf, briefly=True)


def _search_by_the_clock(run: Run, demands: Demands, effort: Effort) -> None:
    if demands.instance.sites <= _MOST_SITES_FOR_SCIP and run.seconds_left >= _LEAST_SECONDS_FOR_SCIP:
        _search(run, demands, effort, _after_share(run, _SHARE_BEFORE_SCIP))
        if is_sparse(demands.instance, _MESH_LINKS) or run.lower_bound >= (1 - _SLIVER) * run.history[-1].cost:
            _prove(run, demands, effort, _after_share(run, _SCIP_SHARE))
    _search(run, demands, effort, run.time_limit)


def _suits_a_brief_proof(run: Run, instance: Instance) -> bool:
    """With no clock to stop it, SCIP gets only what it handles in a few seconds."""
    assert run.best is not None
    has_few_relays = np.count_nonzero(run.best & ~run.problem.forced) <= _FEW_RELAYS
    is_like_a_mesh = instance.sites <= _MOST_SITES_FOR_SCIP and is_sparse(instance, _MESH_LINKS)
    return instance.sites <= _TINY_SITES or (is_like_a_mesh and bool(has_few_relays))


def _after_share(run: Run, share: float) -> float:
    return run.seconds + share * run.seconds_left


def _solve_relaxed(run: Run, demands: Demands, effort: Effort) -> None:
    """Under failures its bound is too low to be worth the time. Only a hop limit can leave its backbone valid."""
    problem = run.problem
    if problem.failures and problem.optional is None:
        return
    relaxed = run.delegate(problem.relaxed, lambda news: run.prove(news.bounds))
    reduction = first_steps(relaxed, None)
    may_suffice = not problem.is_redundant
    if reduction is not None:
        reduction = bound(relaxed, reduction, effort, _after_share(run, 0.5))
        demands.take_promise(reduction, reduction.instance.promise)
        if may_suffice or problem.optional is not None:
            search(relaxed, reduction, effort, _after_share(run, _RELAXED_SHARE))
    assert relaxed.best is not None
    run.offer(demands.completed(relaxed.best))
    if may_suffice and effort.iterations is None and run.seconds_left < math.inf and demands.hold(relaxed.best):
        longer = run.delegate(problem.relaxed, lambda news: _pass_on_if_valid(run, demands, news))
        longer.time_limit = _after_share(run, _SLACK_SHARE)
        solve_auto(longer, effort, relaxed.best)
        assert longer.best is not None
        run.offer(demands.completed(longer.best))


def _pass_on_if_valid(run: Run, demands: Demands, news: Run) -> None:
    run.prove(news.bounds)
    if news.best is not None and news.problem.cost_of(news.best) < run.history[-1].cost and demands.hold(news.best):
        run.offer(news.best)


def _bound(run: Run, demands: Demands, effort: Effort) -> None:
    assert run.best is not None
    instance, rng = demands.instance, np.random.default_rng(effort.seed)
    sweeps = sweeps_for(demands.reduction, effort, run.time_limit)
    seconds = _BOUND_SHARE * (run.seconds_left if sweeps == math.inf else sweeps * sweep_seconds(instance))
    budget = Budget(run, seconds if sweeps == math.inf else max(seconds, _LEAST_SECONDS), sweeps == math.inf)
    incumbent = run.best[demands.reduction.vertices]
    relaxation = CoveringRelaxation(
        instance, incumbent, demands.first_rows, lambda values: demands.fractional_rows(values, rng)
    )
    if climb(run, instance, relaxation, budget, rows_every=1 + instance.volume // _VOLUME_PER_ROUND):
        demands.take_promise(demands.reduction, relaxation.values)


def _search_before_proof(run: Run, demands: Demands, effort: Effort) -> None:
    instance, work = demands.instance, math.inf
    if effort.iterations is None:
        work = min(_SHARE_BEFORE_SCIP * run.seconds_left, _MOST_SECONDS_BEFORE_PROOF)
        wanted = min(_SWEEPS_PER_SITE_BEFORE_PROOF * instance.sites, _MOST_SWEEPS_BEFORE_PROOF)
        effort = effort._replace(iterations=max(int(min(work / sweep_seconds(instance), wanted)), 0) * instance.sites)
    _search(run, demands, effort, _after_share(run, 3 * _SHARE_BEFORE_SCIP), work)


def _prove(run: Run, demands: Demands, effort: Effort, until: float, briefly: bool = False) -> None:
    if not (run.is_proven or run.should_stop):
        from mincds.algorithms.exact.proof import prove_components

        run.planned_iterations = None
        prove_components(run, demands.reduction, effort.seed, until, briefly)


def _search(run: Run, demands: Demands, effort: Effort, until: float, work: float = math.inf) -> None:
    """Each turn starts from the best backbone. Where paths are long, the sweeps are cut to `work` modelled seconds."""
    pace, turns = Pace(run, sweeps_for(demands.reduction, effort, until), until), turns_for(demands)
    rngs = [new_rng(effort.seed, run.iterations, worker) for worker in range(effort.workers)]
    seconds_each = sweep_seconds(demands.instance)
    for place, slices in pace.turns([1] * len(turns), tuning.SLICE_SECONDS / seconds_each):
        if run.is_proven:
            return
        assert run.best is not None
        turn, sweeps_before = turns[place], pace.sweeps
        crew = [turn(demands, run.best, rng) for rng in (rngs if turn.has_own_scratch_space else rngs[:1])]
        _take_turn(run, demands, crew, pace, slices)
        if work < math.inf and (sweeps := sweeps_before - pace.sweeps):
            spent = sweeps * seconds_each + crew[0].path_seconds
            work -= spent
            pace.sweeps = min(pace.sweeps, max(int(sweeps * work / spent), tuning.DEFAULT_LEAST_SWEEPS))


def _take_turn(run: Run, demands: Demands, crew: list[Searcher], pace: Pace, slices: Iterator[Slice]) -> None:
    hand_ins = HandIns()
    with ThreadPoolExecutor(len(crew)) as pool:
        for piece in slices:
            others = [pool.submit(searcher.advance, piece) for searcher in crew[1:]]
            crew[0].advance(piece)
            for other in others:
                other.result()
            run.count(piece.sweeps * demands.instance.sites)
            if hand_ins.is_due(piece, has_news=False) and piece.progress > _FIRST_HAND_IN:
                _hand_in(run, demands, crew, pace)
                if run.is_proven:
                    return
    _hand_in(run, demands, crew, pace)


def _hand_in(run: Run, demands: Demands, crew: list[Searcher], pace: Pace) -> None:
    began = run.seconds
    for searcher in crew:
        for proposal in searcher.proposals():
            run.offer(demands.completed(proposal))
    pace.reserve = tuning.RESERVE_MARGIN * (run.seconds - began)
