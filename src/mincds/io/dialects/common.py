"""The steps that several dialects take."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.model.graph import Array
from mincds.model.text import counted, listed
from mincds.parsing.coordinates import plain_word

SAMPLE = 500  # nodes that are looked at to recognise a system


def keys_like(draft: Draft, pattern: str) -> list[str]:
    """The attributes of nodes whose names match, without letter case, punctuation or the record that they lie in."""
    return [key for key in draft.attributes if re.fullmatch(pattern, plain_word(str(key).rpartition(".")[2]))]


def nodes_where(draft: Draft, key_pattern: str, test: Callable[[Any], object]) -> Array:
    """The mask of the nodes that pass the test in one of those attributes."""
    mask = np.zeros(len(draft.names), bool)
    for key in keys_like(draft, key_pattern):
        mask |= np.array([bool(test(value)) for value in draft.attributes[key]], bool)
    return mask


def nodes_named(draft: Draft, pattern: str) -> Array:
    """The mask of the nodes whose names match."""
    return np.array([bool(re.fullmatch(pattern, str(name), re.IGNORECASE)) for name in draft.names], bool)


def forbid(draft: Draft, mask: Array, what: str, context: Context) -> None:
    """Keeps from relaying the nodes that cannot."""
    if mask.any():
        names = draft.names_of(mask)
        context.note(f"{draft.dialect}: {what} cannot relay, so it is forbidden ({len(names):,}): {listed(names, 5)}")
        draft.add_role("forbidden", mask)


def drop(draft: Draft, mask: Array, what: str, context: Context) -> None:
    """Takes out what is listed as a node and is none."""
    if mask.all():
        raise context.error(f"{draft.dialect}: {what} is no node, and the file holds nothing else")
    if mask.any():
        names = draft.names_of(mask)
        context.note(f"{draft.dialect}: {what} is no node, so it is dropped ({len(names):,}): {listed(names, 3)}")
        draft.keep_nodes(~mask)


def drop_announced(draft: Draft, announcements: Array, what: str, context: Context) -> None:
    """Takes out the links by which routers announce what lies behind them, and the far ends that are nothing else."""
    is_announced = draft.ends_of(announcements, 1) & ~draft.ends_of(~announcements) & ~draft.ends_of(announcements, 0)
    draft.keep_links(~announcements)
    drop(draft, is_announced, what, context)


def merge_aliases(draft: Draft, key: str, what: str, context: Context) -> None:
    """Makes each address that a node lists under the key one with that node, unless two nodes claim it."""
    owners: dict[str, set[int]] = {}
    for node, aliases in enumerate(draft.attributes[key]):
        if not isinstance(aliases, list):
            aliases = re.findall(r"[\w.:-]+", str(aliases or ""))
        for alias in aliases:
            owners.setdefault(str(alias).casefold(), set()).add(node)
    into = np.arange(len(draft.names))
    for node, name in enumerate(draft.names):
        if len(claims := owners.get(str(name).casefold(), set())) == 1 and not draft.attributes[key][node]:
            into[node] = min(claims)
    merge(draft, into, what, context)


def merge(draft: Draft, into: Array, what: str, context: Context) -> None:
    """Makes several names of one node one."""
    if count := int(np.count_nonzero(into != np.arange(len(into)))):
        context.note(f"{draft.dialect}: took {what} for its node ({counted(count, 'name')})")
        draft.merge_nodes(into)


def drop_links(draft: Draft, mask: Array, why: str, context: Context) -> None:
    """Takes out what is listed as a link and is none."""
    if mask.any():
        context.note(f"{draft.dialect}: dropped {counted(int(np.count_nonzero(mask)), 'link')} {why}")
        draft.keep_links(~mask)
