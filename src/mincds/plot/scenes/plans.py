"""The scene of a result."""

from collections.abc import Callable
from functools import cache

import numpy as np

from mincds.model.graph import Array, Graph, hilltops_of
from mincds.model.result import Result
from mincds.plans.routing import Plan
from mincds.plans.sites import ROLES, plan_reception, roles
from mincds.plans.words import full_summary
from mincds.plot.scenes.scene import Lines, Scene, kinds_of, masks_of, reasons_for, remedies_for, shaded_by_quality
from mincds.plot.style import BLUE, SKY
from mincds.terms.given import terms_of
from mincds.terms.scope import scope_of


def of_result(graph: Graph, result: Result, plan_for: Callable[[Graph], Plan]) -> Scene:
    """A plan with its routes; or, where there is none, the bare network with the reason."""
    plan_for = cache(plan_for)
    text = full_summary(result, graph, plan_for)
    summary = [line for line in text.split("\n") if not line.startswith(("backbone:", "method:"))]
    if result.feasible:
        return _with_a_plan(plan_for(graph), result, summary)
    return _without_a_plan(graph, result, summary)


def _with_a_plan(plan: Plan, result: Result, summary: list[str]) -> Scene:
    graph = plan.graph
    terms = plan.scope.terms
    avoidable = (point.name for point in result.weak_points if point.avoidable)
    is_avoidable, is_hopeless = masks_of(graph, avoidable=avoidable, hopeless=result.unreachable).values()
    is_weak = plan.cuts_off > 0
    kinds = kinds_of(graph, ROLES, roles(plan, result))
    kinds["unfunded"] = kinds["unserved"] & ~is_hopeless
    kinds["unserved"] &= is_hopeless
    reasons = reasons_for(graph, ~terms.forbidden, terms.gateways, terms.max_hops, is_hopeless)
    reasons["the budget does not reach it"] = kinds["unfunded"]
    return Scene(
        terms,
        summary,
        kinds,
        relays=plan.member,
        needs=plan.scope.needs,
        cuts_off=plan.cuts_off,
        marks=_marks_of(graph, result) | {"hilltop": hilltops_of(graph), "weak": is_weak},
        lines=shaded_by_quality(graph, _lines_of(plan)),
        columns=_columns_of(plan, result),
        result=result,
        reasons=reasons,
        remedies=remedies_for(is_weak, is_avoidable, terms),
    )


def _lines_of(plan: Plan) -> list[Lines]:
    served = np.flatnonzero(plan.is_served)
    return [
        Lines("link to its relay", np.column_stack([served, plan.server[served]]), SKY, 0.9),
        Lines("spare link", plan.spare_links, BLUE, 1.6, is_dotted=True),
        Lines("backbone", plan.tree_edges, BLUE, 2.6),
    ]


def _columns_of(plan: Plan, result: Result) -> dict[str, Array]:
    columns = {
        "next": plan.next_hop,
        "backup": plan.backup,
        "hops": plan.hops,
        "load": plan.load,
        "forwards": plan.forwards,
    }
    if result.delivery is not None:
        columns |= plan_reception(plan, result)._asdict()
    if (most := plan.scope.terms.most_clients) is not None:
        columns["room"] = most.astype(int)
    return columns


def _marks_of(graph: Graph, result: Result) -> dict[str, Array]:
    return masks_of(
        graph, required=result.required, forbidden=result.forbidden, added=result.added, removed=result.removed
    )


def _without_a_plan(graph: Graph, result: Result, summary: list[str]) -> Scene:
    """Only the nodes that no plan could serve are drawn without service."""
    terms = terms_of(graph, {}, result)
    hopeless = scope_of(terms).hopeless
    reasons = reasons_for(terms.graph, ~terms.forbidden, terms.gateways, terms.max_hops, hopeless)
    terms, kept = terms.without_unused_hilltops(np.zeros_like(hopeless))
    place_of = np.select([terms.gateways, hopeless[kept], terms.optional & ~terms.fixed], range(3), 3)
    kinds = kinds_of(terms.graph, ("gateway", "unserved", "candidate", "open"), place_of)
    nobody = np.zeros(len(kept), bool)
    return Scene(
        terms,
        summary,
        kinds,
        relays=nobody,
        needs=nobody,
        cuts_off=np.zeros(len(kept), int),
        marks=_marks_of(terms.graph, result),
        result=result,
        reasons={words: mask[kept] for words, mask in reasons.items()},
    )
