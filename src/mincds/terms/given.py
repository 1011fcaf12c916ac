"""A user's terms, checked and turned into arrays."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mincds.errors import InputError, OptionError, option
from mincds.model.declaration import TERMS
from mincds.model.graph import Array, Graph, hilltops_of, largest_component_vertices, names_at, subgraph
from mincds.model.names import NameIndex, attribute_named, check_order_is_clear, mask_of, names_in
from mincds.model.options import whole_number
from mincds.model.result import Result
from mincds.model.text import amount, listed, notices, quoted
from mincds.parsing.units import in_one_unit, quantity
from mincds.terms.terms import Terms

_HIGHEST_COST = 1e290  # Sums of such costs stay finite.


def checked_counts(options: Mapping[str, Any]) -> dict[str, Any]:
    """The terms that do not depend on the graph, by key."""
    values: dict[str, Any] = {}
    for keyword, (flag, term) in TERMS.items():
        given = options.get(keyword)
        if term.kind == "switch":
            values[term.key] = bool(given)
        elif term.kind == "amount":
            values[term.key] = None if given is None else _checked_amount(given, keyword)
        elif term.kind == "own":
            values[term.key] = None if given is None else term.rule_class.checked(given)
        elif term.kind == "count":
            values[term.key] = (
                flag.default if given is None else whole_number(given, keyword, term.least, most=term.most)
            )
    return values


def terms_of(graph: Graph, options: Mapping[str, Any], earlier: Result | None = None) -> Terms:
    """Checks the terms against a graph.

    `options` are `TermOptions`. Those not given are taken from an `earlier` result, if there is one.
    """
    if graph.vertices == 0:
        raise InputError("the graph has no nodes, so it has no backbone")
    masks = _masks(graph, options, earlier)
    inherited = {keyword: getattr(earlier, term.key, None) for keyword, (_, term) in TERMS.items()}
    given = {keyword: value for keyword, value in options.items() if value is not None and value is not False}
    counts = checked_counts(inherited | given)
    set_rules = [term for flag, term in TERMS.values() if term.rule is not None and counts[term.key] != flag.default]
    for term in set_rules:
        graph = term.rule_class.prepared(counts[term.key], graph)
    values = _costs_and_demands(graph, options)
    if counts["largest_component"] and graph.components > 1:
        kept = largest_component_vertices(graph)
        _refuse_what_lies_outside(graph, masks, kept)
        graph = subgraph(graph, kept)
        masks = {key: mask[kept] for key, mask in masks.items()}
        values = {key: [column[node] for node in kept.tolist()] for key, column in values.items()}
    fields: dict[str, Any] = masks | _numbers(graph, values, masks, earlier)
    fields |= {term.key: counts[term.key] for _, term in TERMS.values() if term.key in counts and not term.rule}
    rules = {term.key: term.rule_class.of(counts[term.key], graph) for term in set_rules}
    terms = Terms(graph, weighted="cost" in values, rules=rules, **fields)
    if terms.budget is None and "demand" in values and not terms.has_quality:
        needed = f"{option('budget')} or {option('quality')}"
        raise OptionError("demand", f"weighs the nodes for a budget or for delivery, so it needs {needed} as well")
    for rule in rules.values():
        rule.refuse_misfits(terms)
    return terms


def _costs_and_demands(graph: Graph, options: Mapping[str, Any]) -> dict[str, Sequence[Any]]:
    """Those of the two that are given, as they are given."""
    values = {key: _values_of(graph, options[key], key) for key in ("cost", "demand") if options.get(key) is not None}
    if graph.survey is not None and graph.survey.mast_cost is not None and "cost" not in values:
        values["cost"] = [None if is_hilltop else 1 for is_hilltop in hilltops_of(graph).tolist()]
    return values


def _numbers(
    graph: Graph, values: Mapping[str, Sequence[Any]], masks: dict[str, Array], earlier: Result | None
) -> dict[str, Array]:
    """The costs and demands, checked; 1 where they are not given."""
    numbers = {"cost": np.ones(graph.vertices), "demand": np.ones(graph.vertices)}
    if "cost" in values:
        numbers["cost"] = _checked_values(graph, values["cost"], "cost", is_asked=np.ones(graph.vertices, bool))
    if "demand" in values:
        # Nobody asks the demand of a site that needs no service.
        is_asked = ~masks["optional"] | masks["required"] | masks["gateways"]
        if earlier is not None:
            is_asked |= NameIndex.of(graph).split([*earlier.unreachable, *earlier.unserved])[0]
        numbers["demand"] = _checked_values(graph, values["demand"], "demand", is_asked)
    return numbers


def _checked_amount(given: Any, keyword: str) -> float:
    number = math.nan if isinstance(given, bool) else quantity(given)[0]
    if not 0 <= number < math.inf:
        raise OptionError(keyword, f"takes a number, 0 or more, not {quoted(given)}")
    return int(number) if number == int(number) and number < 2**53 else float(number)


def _masks(graph: Graph, options: Mapping[str, Any], earlier: Result | None) -> dict[str, Array]:
    masks = {}
    inherited = {}
    for keyword, (_, term) in TERMS.items():
        if term.kind == "names":
            own = getattr(graph, term.key)
            masks[term.key] = _named(graph, options.get(keyword), keyword) | (False if own is None else own)
            if earlier is not None and options.get(keyword) is None:
                names = [
                    *getattr(earlier, term.key),
                    *([*earlier.unreachable, *earlier.unserved] if term.key == "optional" else ()),
                ]
                inherited[term.key] = NameIndex.of(graph).split(names)[0]
    if names_in(options.get("gateways")) and not masks["gateways"].any() and _switched_off(graph):
        raise OptionError("without", "switches off every gateway")
    # What is given now overrules a result that says the opposite.
    opposite = {
        "required": masks["forbidden"],
        "gateways": masks["forbidden"],
        "forbidden": masks["required"] | masks["gateways"],
    }
    masks |= {key: masks[key] | (mask & ~opposite.get(key, np.False_)) for key, mask in inherited.items()}
    for key, role in (("required", "required"), ("gateways", "a gateway")):
        if len(both := np.flatnonzero(masks[key] & masks["forbidden"])):
            raise InputError(f"a node cannot be both {role} and forbidden: {listed(names_at(graph, both))}")
    return masks


def _named(graph: Graph, given: Any, keyword: str) -> Array:
    """A node that is switched off may keep its role for when it is on again."""
    if off := _switched_off(graph):
        given = [name for name in names_in(given) if str(name) not in off]
    return mask_of(graph, given, option(keyword))


def _switched_off(graph: Graph) -> set[str]:
    return {
        str(name) for one in graph.reading.left_out if one.condition is None for name in one[:2] if name is not None
    }


def _refuse_what_lies_outside(graph: Graph, masks: dict[str, Array], kept: Array) -> None:
    if len(outside := np.setdiff1d(np.flatnonzero(masks["required"]), kept)):
        raise InputError(f"required nodes lie outside the largest component: {listed(names_at(graph, outside))}")
    if masks["gateways"].any() and not masks["gateways"][kept].any():
        raise InputError("every gateway lies outside the largest component")


def _values_of(graph: Graph, given: Any, key: str) -> Sequence[Any]:
    """The cost or the demand of each node, as it was given."""
    if isinstance(given, str):
        return graph.attributes[attribute_named(given, list(graph.attributes), option(key))]
    if isinstance(given, Mapping) or hasattr(given, "items"):
        values = [None] * graph.vertices
        index = NameIndex.of(graph)
        for name, value in given.items():
            if (vertex := index.find(name)) is not None:
                values[vertex] = value
        return values
    if not isinstance(given, Sequence | np.ndarray) or getattr(given, "ndim", 1) != 1 or len(given) != graph.vertices:
        raise InputError(f"{key} must be an attribute's name, a mapping, or an array of {graph.vertices:,} numbers")
    check_order_is_clear(graph, option(key))
    return list(given)


def _checked_values(graph: Graph, values: Sequence[Any], key: str, is_asked: Array) -> Array:
    numbers = np.zeros(len(values))
    if any(isinstance(value, str) and quantity(value)[1] for value in values):
        converted = in_one_unit(values, "", option(key)).tolist()
        values = [value if math.isnan(number) else number for value, number in zip(values, converted, strict=True)]
    is_guessed = hilltops_of(graph) | NameIndex(graph.names).split(graph.reading.new_sites)[0]
    is_guessed[is_guessed] = [values[hilltop] is None for hilltop in np.flatnonzero(is_guessed).tolist()]
    for vertex in np.flatnonzero(is_asked & ~is_guessed).tolist():
        try:
            numbers[vertex] = math.nan if values[vertex] is None or values[vertex] == "" else float(values[vertex])
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"the {key} of node {quoted(graph.names[vertex])} is not a number: {quoted(values[vertex])}"
            ) from None
    if len(faulty := np.flatnonzero(~((numbers >= 0) & (numbers <= _HIGHEST_COST)))):
        number = numbers[faulty[0]]
        fault = "missing" if np.isnan(number) else f"{'negative' if number < 0 else 'too large'}: {number:g}"
        raise InputError(f"the {key} of node {quoted(graph.names[faulty[0]])} is {fault}")
    if key == "cost" and graph.survey is not None and graph.survey.mast_cost is not None:
        numbers[is_guessed] = graph.survey.mast_cost
    elif key == "cost" and is_guessed.any():
        numbers[is_guessed] = numbers.max()
        guess = f"is taken to cost as much as the dearest site: {amount(numbers.max())}"
        if graph.survey is None:
            notices.warning(f"a new site {guess}")
        else:
            notices.warning(f"a hilltop {guess}; {option('mast_cost')} says otherwise")
    return numbers + 0.0  # Turns -0.0 into 0.0.
