"""A result in words, from its JSON object."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any

from mincds.errors import option
from mincds.model.declaration import TERMS
from mincds.model.graph import Graph
from mincds.model.names import NameIndex, labels_of
from mincds.model.text import amount, counted, listed, percent, printable

Record = Mapping[str, Any]
Labels = Sequence[str | None]  # of the worst weak points
_NAMES_SHOWN = 30
_WORST_SHOWN = 3
_GOOD_SHARE = 0.9  # of the most delivery
_MORE_HILLTOPS = "more --hilltops, a higher --mast or a longer --radius may reach them"


def labels_of_worst(graph: Graph, weak_points: Sequence[Sequence[Any]]) -> list[str | None]:
    """What people call the weak points that a summary names, since an id is often only an address."""
    labels = labels_of(graph)
    index = NameIndex(graph.names)
    places = [index.find(name) for name, *_ in weak_points[:_WORST_SHOWN]] if labels else []
    return [labels[place] if labels and place is not None else None for place in places]


def summary_of(result: Record, labels: Labels = (), cause: str | None = None) -> str:
    """A few lines for people to read. `cause` says why most nodes go unserved."""
    graph = result["graph"]
    parts = f", {counted(graph['components'], 'component')}" if graph["components"] > 1 else ""
    lines = [
        headline(result),
        *filter(None, [cause]),
        f"network: {counted(graph['vertices'], 'node')}, {counted(graph['edges'], 'link')}{parts}",
        *_terms(result),
        *_certified(result),
        f"method: {result['method']}, seed {result['seed']}, {counted(result['iterations'], 'iteration')}, "
        f"{result['seconds']:.2f} s" + (", interrupted" if result["interrupted"] else ""),
    ]
    if result["backbone"] is not None:
        lines += [f"backbone: {listed(result['backbone'], _NAMES_SHOWN)}", *_service(result, labels)]
    elif result["front"]:
        lines.append(
            f"front [f1, {'cost' if result['weighted'] else 'size'}], best first: {listed(result['front'][::-1])}"
        )
    return "\n".join(lines)


def nodes_in_need(result: Record) -> int:
    """How many nodes wanted service, whether or not they get it."""
    return result["graph"]["vertices"] - len(set(result["optional"]) - {*result["gateways"], *result["required"]})


def headline(result: Record) -> str:
    """The relays, whom they serve, and how far that may be from the best."""
    if result["cost"] is None:
        return (result["reason"] or "no backbone found") + ("" if result["hilltops"] is None else f"; {_MORE_HILLTOPS}")
    size = result["size"]
    gateways = len(result["gateways"])
    in_need = nodes_in_need(result)
    left = len(result["unserved"] or result["unreachable"])
    text = counted(size, "relay") + (
        f" ({counted(gateways, 'gateway')}, {size - gateways:,} chosen)" if gateways else ""
    )
    text += f" {'serves' if size == 1 else 'serve'} "
    text += f"{in_need - left:,} of " if left else "all " if in_need > 1 else ""
    text += counted(in_need, "node") + (" of the largest component" if result["largest_component"] else "")
    if result["covered"] is not None:
        text += f" and {percent(result['covered'])} of the area"
    if result["budget"] is not None:
        if (result["served"], result["total_demand"]) != (in_need - left, in_need) and result["covered"] is None:
            text += f" and a demand of {amount(result['served'])} of {amount(result['total_demand'])}"
        text += f", for {amount(result['cost'])} of a budget of {amount(result['budget'])}"
    elif result["weighted"]:
        text += f", at a cost of {amount(result['cost'])}"
    text += f", leaving {left:,} without service" if left else ""
    text += as_islands(_islands(result))
    if result["delivery"] is not None:
        text += f"; {percent(result['delivery'])} of the packets arrive"
    return f"{text}; {'' if result['hilltops'] is None else 'among the offered sites, '}{_proof(result)}"


def as_islands(count: int) -> str:
    """What a headline must add if the backbone is no one network."""
    return f", but as {count:,} islands that cannot reach each other" if count > 1 else ""


def _islands(result: Record) -> int:
    """An older result does not count them, but often its components do."""
    if result["islands"] is not None:
        return result["islands"]
    has_all_in_need = not (result["optional"] or result["unreachable"] or result["unserved"])
    return result["graph"]["components"] if has_all_in_need and not result["gateways"] else 1


def _proof(result: Record) -> str:
    if result["budget"] is not None:
        return _proof_under_a_budget(result)
    cost = result["cost"]
    bound = result["lower_bound"]
    whom = " for those served" if result["unreachable"] else ""
    if result["covered"] is not None:
        whom = " for all sample points in reach"
    if (fewest := result["fewest_added"]) is not None:
        added = len(result["added"])
        return f"{added:,} added, " + (
            "the fewest possible" if added <= fewest else f"and no repair adds fewer than {fewest:,}"
        )
    if result["optimal"]:
        says_what = whom or result["delivery"] is not None  # 'Optimal' would seem to be about delivery.
        return f"no backbone{whom} is {'cheaper' if result['weighted'] else 'smaller'}" if says_what else "optimal"
    floor = "costs less than" if result["weighted"] else "has fewer than"
    return f"no backbone{whom} {floor} {amount(bound)} ({_gap(bound, cost)})"


def _proof_under_a_budget(result: Record) -> str:
    plan = "plan within the budget" + (" that pays for the start" if result["fewest_added"] is not None else "")
    if result["delivery"] is not None:
        return f"no {plan} delivers more" + ("" if result["optimal"] else f" than {percent(result['delivery_bound'])}")
    if result["optimal"]:
        return f"no {plan} serves more"
    gap = _gap(result["served"], result["served_bound"])
    if result["covered"] is not None:
        return f"a {plan} may serve more ({gap})"
    return f"no {plan} serves more than {amount(result['served_bound'])} ({gap})"


def bound_in_words(bound: float, is_weighted: bool, has_budget: bool) -> str:
    """What a certificate proves."""
    if has_budget:
        return f"no plan within the budget serves more than {amount(bound)}"
    return (
        f"no backbone costs less than {amount(bound)}"
        if is_weighted
        else f"no backbone has fewer than {counted(int(bound), 'relay')}"
    )


def _certified(result: Record) -> Iterator[str]:
    if (bound := result["certified_bound"]) is None:
        return
    has_budget = result["budget"] is not None
    own = result["served_bound" if has_budget else "lower_bound"]
    line = f"certified: {bound_in_words(bound, result['weighted'], has_budget)}"
    if amount(own) != amount(bound):
        line += f"; the step to {amount(own)} rests on the solver's own LPs, enumeration or SCIP"
    yield line


def _gap(low: float, high: float) -> str:
    percent = 100 * (high - low) / high
    return f"gap {percent:.{1 if percent >= 0.1 else 3}f} %"


def _terms(result: Record) -> list[str]:
    words = [
        term.rule_class.wording(result)
        for flag, term in TERMS.values()
        if term.rule is not None and result[term.key] != flag.default
    ]
    if result["gateways"]:
        words.insert(0, counted(len(result["gateways"]), "gateway"))
    if result["optional"]:
        words.append(counted(len(result["optional"]), "optional site"))
    return [f"terms: {'; '.join(words)}"] if words else []


def _service(result: Record, labels: Labels) -> Iterator[str]:
    if result["coverable"] is not None:
        yield (
            f"area: {percent(result['covered'])} covered; all sites together would cover {percent(result['coverable'])}"
        )
    if hilltops := result["hilltops"]:
        yield f"hilltops to build on ({len(hilltops):,}):"
        for name, latitude, longitude, ground, mast in hilltops[:_NAMES_SHOWN]:
            least = (result["least_masts"] or {}).get(name, mast)
            lower = f" ({least} m would do without trees)" if least < mast else ""
            yield f"  {name}: {latitude:.6f}, {longitude:.6f}; ground {ground:,.0f} m, mast {mast:g} m{lower}"
        if len(hilltops) > _NAMES_SHOWN:
            yield f"  and {len(hilltops) - _NAMES_SHOWN:,} more, which --output writes"
    for label in ("added", "removed"):
        if result[label] is not None:
            yield f"{label} ({len(result[label]):,}): {listed(result[label], _NAMES_SHOWN) or 'none'}"
    yield from unserved_lines(result["unreachable"], result["unserved"])
    if apart := result["apart"]:
        yield f"cut off from the main network ({len(apart):,}): {listed(apart)}"
    if result["delivery"] is not None and result["budget"] is None:
        yield _delivery_line(result)
    if result["hops"]:
        yield "hops to {}: at most {most:,}, and {mean:.1f} on average".format(
            "a gateway" if result["gateways"] else "the root", **result["hops"]
        )
    if result["weak_points"] or not result["critical"]:  # A result of the first release has no weak points on record.
        yield from weak_point_lines(
            result["weak_points"],
            result["size"],
            labels,
            has_gateways=bool(result["gateways"]),
        )
    if critical := result["critical"]:
        yield f"bottlenecks of the network itself, which no backbone avoids ({len(critical):,}): {listed(critical)}"


def _delivery_line(result: Record) -> str:
    line = f"delivery: {percent(result['delivery'])}, and {percent(result['delivery_bound'])} if every node relayed"
    is_poor = result["least_delivery"] is None and result["delivery"] < _GOOD_SHARE * result["delivery_bound"]
    return f"{line}; {option('delivery', _GOOD_SHARE)} or a {option('budget')} buys more" if is_poor else line


def unserved_lines(unreachable: Sequence[Any], unserved: Sequence[Any]) -> list[str]:
    """The lines of a summary that tell who goes without: whatever the money, and for lack of it."""
    hopeless = set(unreachable)
    groups = {
        "unreachable, and left without service": unreachable,
        "left without service by the budget": [name for name in unserved if name not in hopeless],
    }
    return [f"{words} ({len(names):,}): {listed(names)}" for words, names in groups.items() if names]


def weak_point_lines(
    weak_points: Sequence[Sequence[Any]], relays: int, labels: Labels = (), *, has_gateways: bool
) -> list[str]:
    """The lines of a summary that tell of single points of failure."""
    if not weak_points:
        return ["single points of failure: none"]
    avoidable = sum(point[2] for point in weak_points)
    worst = ", ".join(
        printable(f"{name} ({label})" if label and label != name else name) + f" cuts off {counted(count, 'node')}"
        for (name, count, _), label in zip(weak_points[:_WORST_SHOWN], chain(labels, repeat(None)), strict=False)
    )
    cure = "--failures 1"
    remedy = f"{cure} would remove or ease {avoidable:,} of them"
    if not avoidable:
        remedy = f"only new links{' or gateways' if has_gateways else ''} can remove them"
    return [
        f"single points of failure: {len(weak_points):,} of {counted(relays, 'relay')}; {remedy}",
        f"  the worst: {worst}",
    ]
