"""Applies `--where` and `--mutual` to a draft, and says what each dropped."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from mincds.io.conditions import Condition, is_blank, numbers_in
from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.model.coordinates import plain_word
from mincds.model.graph import Array
from mincds.model.names import attribute_named
from mincds.model.text import counted, listed, quoted

_ROLES = {"required": "required", "forbidden": "forbidden", "optional": "optional", "gateway": "gateways"}
_VALUES_SHOWN, _LONGEST_VALUE = 6, 24


def choose_nodes(draft: Draft, conditions: list[Condition], context: Context) -> None:
    for condition in (one for one in conditions if one.subject == "node"):
        meets = _judged_nodes(draft, condition, context)
        context.note(f"{condition.text} dropped {np.count_nonzero(~meets):,} of {counted(len(meets), 'node')}")
        if not meets.any():
            raise context.error(f"{quoted(condition.text)} leaves no node ({_node_values(draft, condition)})")
        draft.keep_nodes(meets)
    for condition in (one for one in conditions if one.subject in _ROLES):
        meets = _judged_nodes(draft, condition, context)
        context.note(f"{condition.text} applies to {np.count_nonzero(meets):,} of {counted(len(meets), 'node')}")
        draft.add_role(_ROLES[condition.subject], meets)
    if "gateways" in draft.roles and not draft.roles["gateways"].any():  # Else the plan would be one without gateways.
        first = next(one for one in conditions if one.subject == "gateway")
        raise context.error(f"no node meets {quoted(first.text)} ({_node_values(draft, first)})")
    _point_out_role_columns(draft, conditions, context)


def _node_column(draft: Draft, condition: Condition) -> Sequence[Any]:
    """Names, coordinates and roles can be asked about too, though they are not kept as attributes."""
    columns: dict[str, Sequence[Any]] = {draft.columns.get("id", "id"): draft.names}
    if (points := draft.placement.positions) is not None:
        axes = ("longitude", "latitude") if draft.placement.geographic else "xyz"
        columns |= {draft.columns.get(axis, axis): values for axis, values in zip(axes, points.T, strict=False)}
        columns |= {
            short: columns[axis] for short, axis in (("lon", "longitude"), ("lat", "latitude")) if axis in columns
        }
    columns |= {role: mask.tolist() for role, mask in draft.roles.items()} | draft.attributes
    return columns[attribute_named(condition.key, list(columns), f"--where {quoted(condition.text)}")]


def _node_values(draft: Draft, condition: Condition) -> str:
    return f"{condition.key}: {described(_node_column(draft, condition))}"


def _judged_nodes(draft: Draft, condition: Condition, context: Context) -> Array:
    meets, is_missing = condition.judge(_node_column(draft, condition))
    _count_missing(condition, is_missing, "node", context)
    return meets


def _count_missing(condition: Condition, is_missing: Array, what: str, context: Context) -> None:
    if count := int(np.count_nonzero(is_missing)):
        context.note(f"{condition.text}: the value is missing for {counted(count, what)}, and so not met")


def _point_out_role_columns(draft: Draft, conditions: list[Condition], context: Context) -> None:
    for key in draft.attributes:
        subject = plain_word(key).removeprefix("is")
        if subject in ("gateway", "optional") and not any(one.subject == subject for one in conditions):
            context.note(
                f"the column {quoted(key)} is not applied; --where {quoted(f'{subject}:{key}=yes')} applies it"
            )


def choose_links(draft: Draft, conditions: list[Condition], is_mutual: bool, context: Context) -> None:
    had_links, kept = len(draft.ends) > 0, None
    for condition in (one for one in conditions if one.subject == "link"):
        purpose = f"--where {quoted(condition.text)}"
        column = draft.link_attributes[attribute_named(condition.key, list(draft.link_attributes), purpose, "links")]
        assert column is not None
        meets, is_missing = condition.judge(column.values)
        before = np.ones(len(draft.ends), bool) if kept is None else kept
        _count_missing(condition, is_missing[column.codes] & before, "link", context)
        kept = before & meets[column.codes]
        count, left = int(np.count_nonzero(before)), int(np.count_nonzero(kept))
        context.note(f"{condition.text} dropped {count - left:,} of {counted(count, 'link')}")
        if before.any() and not kept.any():
            context.note(f"{condition.text} leaves no link ({condition.key}: {described(column.values, column.codes)})")
            had_links = False
    if kept is not None:
        draft.link_attributes = {}
        draft.keep_links(kept)
    if is_mutual:
        _keep_mutual(draft, context)
    if had_links and len(draft.ends) == 0:
        context.note("the filters leave no link")


def _keep_mutual(draft: Draft, context: Context) -> None:
    if draft.is_symmetric:
        context.note("--mutual changes nothing here, as every link holds both ways")
        return
    source, target = draft.ends.astype(np.int64).T
    listed_keys = np.unique(source << 32 | target)
    ends = np.column_stack([listed_keys >> 32, listed_keys & 0xFFFFFFFF])
    is_returned = np.isin(ends[:, 1] << 32 | ends[:, 0], listed_keys, assume_unique=True)
    draft.ends = ends[is_returned & (ends[:, 0] <= ends[:, 1])].astype(np.int32)
    one_way = int(np.count_nonzero(~is_returned))
    context.note(
        f"--mutual dropped {counted(one_way, 'link')} listed one way, and kept {len(draft.ends):,} listed both ways"
    )


def described(values: Sequence[Any], codes: Array | None = None) -> str:
    """A range of numbers, or the commonest values with their counts."""
    counts = np.ones(len(values), int) if codes is None else np.bincount(codes, minlength=len(values))
    tally: Counter[str] = Counter()
    for value, count in zip(values, counts.tolist(), strict=True):
        if count and not is_blank(value):
            tally[f"{value:.15g}" if isinstance(value, float) else str(value)] += count
    missing, numbers = int(counts.sum()) - tally.total(), numbers_in(list(tally))
    if len(tally) > 2 and not np.isnan(numbers).any():
        text = f"{numbers.min():.10g} to {numbers.max():.10g}"
    else:
        text = listed([f"{value[:_LONGEST_VALUE]} ({count:,})" for value, count in tally.most_common()], _VALUES_SHOWN)
    return "; ".join(filter(None, (text, f"{missing:,} missing" if missing else "")))
