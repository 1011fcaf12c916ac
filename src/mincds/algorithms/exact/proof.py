"""Runs SCIP on a component, and gives its solutions and bounds to the run."""

from mincds.algorithms.bounds.cuts import Cut, not_all_of
from mincds.algorithms.exact.callbacks import BackboneCuts
from mincds.algorithms.exact.presolve import Presolved, presolve
from mincds.algorithms.exact.program import new_model, new_program
from mincds.algorithms.exact.solve import Solve, until_settled
from mincds.algorithms.instance import SPARSE_LINKS
from mincds.algorithms.model import Model
from mincds.model.graph import Array

# A brief attempt is limited by counts and not by the clock, so that it gives one result for a seed.
# Few pivots, nodes and rounds of cuts, and a branching rule that solves no LPs of its own.
BRIEF_LIMITS = {
    "lp/iterlim": 1500,
    "limits/totalnodes": 50,
    "separating/maxroundsroot": 15,
    "separating/maxrounds": 1,
    "branching/pscost/priority": 100_000,
}


def by_branch_and_cut(part: Model, seed: int, until: float, is_brief: bool) -> None:
    """Runs SCIP on one component. The arcs of a tree make its LP far stronger, but slower with every link."""
    if is_brief:
        attempt(part, has_tree=False, seed=seed, until=until, limits=BRIEF_LIMITS)
        return
    run = part.run
    instance = part.instance
    knobs = part.parameters.branch_and_cut
    has_tree = _suits_a_tree(part)
    presolved = _presolved(part, until)
    is_sparse = instance.links_per_site <= SPARSE_LINKS
    if has_tree and instance.serves_all and not is_sparse and instance.sites <= knobs.trial_sites:
        end = run.seconds + knobs.trial_share * (until - run.seconds)
        limits = {"limits/nodes": knobs.trial_nodes}
        attempt(part, has_tree=False, seed=seed, until=end, limits=limits, presolved=presolved)
    if not (part.is_settled or run.should_stop):
        attempt(part, has_tree=has_tree, seed=seed, until=until, presolved=presolved)


def _suits_a_tree(part: Model) -> bool:
    instance = part.instance
    knobs = part.parameters.branch_and_cut
    if part.run.problem.failures:  # Separators then ask for more than the tree does.
        return False
    if not instance.serves_all:  # Without the tree, optional sites have only weak cuts.
        return instance.links_per_site <= knobs.optional_links
    return instance.links_per_site <= (knobs.geometric_links if instance.is_geometric else SPARSE_LINKS)


def _presolved(part: Model, until: float) -> Presolved:
    """What cannot beat one incumbent cannot beat a cheaper one, so this holds for later attempts too."""
    run = part.run
    until = run.seconds + part.parameters.branch_and_cut.presolve_share * (until - run.seconds)
    return presolve(part, lambda: run.seconds < until and not run.should_stop)


def attempt(
    part: Model,
    has_tree: bool,
    seed: int,
    until: float,
    limits: dict[str, int] | None = None,
    presolved: Presolved | None = None,
) -> None:
    """Asks SCIP for a cheaper solution, until it has shown that there is none or meets a limit."""
    start = presolved or _presolved(part, until)
    fixed_cost = part.instance.cost_of(part.instance.fixed)

    def outdo(values: Array) -> Cut:
        chosen = part.pruned(values > 0.5)
        part.offer(chosen)
        return not_all_of(chosen & (part.instance.open_cost > 0))

    def solve(takes_ties: bool) -> bool:
        incumbent = part.incumbent
        part.offer(incumbent)
        with new_model(part.instance.sites, seed) as model:
            model.setParams(limits or {})
            program = new_program(model, part, incumbent, start, has_tree, takes_ties)
            cuts = BackboneCuts(part, program, seed)
            cuts.outdo = outdo if takes_ties else None

            def report() -> None:
                part.prove(fixed_cost + program.target.proven_bound(model))
                if program.target.is_unbeaten(model):
                    part.run.settle(part.parts[0])

            return Solve(model, cuts, part, report).run_until(until)

    until_settled(part, solve, lambda: part.is_settled)
