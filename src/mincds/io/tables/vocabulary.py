"""The headings by which people name the columns of their tables."""

import re
from collections.abc import Sequence

from mincds.model.coordinates import plain_word

_THING = r"(?:node|vertex|site|sensor|mote|station|device|router|host|bus|user|point|end|endpoint|city|ap)"
_ID = r"(?:id|name|label|no|nr|number|address|addr)"
_DIRECTED_PAIRS = (
    ("source|src", "target|tgt|dest|dst|destination|sink"),
    ("from|f", "to|t"),
    ("start|origin", "end|destination|dest"),
    ("tail", "head"),
    ("parent", "child"),
    ("sender|tx|transmitter", "receiver|rx|recipient"),
    ("von", "nach"),
    ("local|left", "remote|right"),
    (_THING, "neighbou?r|peer"),
)
_ENDS = [
    *([f"{_THING}?{_ID}?(?:{word}){_THING}?{_ID}?" for word in pair] for pair in _DIRECTED_PAIRS),
    *(
        [f"(?:{_THING}{_ID}?|(?:numeric)?{_ID}){mark}{_ID}?|{mark}{_THING}{_ID}?" for mark in marks]
        for marks in ("ab", "12", "uv", "ij", "az")
    ),
]
_LETTER_PAIRS = (["u", "v"], ["i", "j"], ["a", "b"], ["v1", "v2"], ["n1", "n2"])
_IDENTIFIER = re.compile(f"{_THING}?{_ID}|{_THING}")
_HEADING_WORD = re.compile(f"(?<![a-z])(?:{_THING}|{_ID}|source|target|from|to)(?![a-z])")


def end_columns(headings: Sequence[str]) -> dict[str, int]:
    """The places of a link's two ends, or nothing."""
    words = [plain_word(heading) for heading in headings]
    for patterns in _ENDS:
        places = [[place for place, word in enumerate(words) if re.fullmatch(pattern, word)] for pattern in patterns]
        # A single letter is as likely a vertex as a heading.
        if all(places) and places[0][0] != places[1][0] and len(words[places[0][0]]) > 1:
            return {"source": places[0][0], "target": places[1][0]}
    return {}


def lettered_end_columns(headings: Sequence[str]) -> dict[str, int]:
    """For a row already known to be a header."""
    words = [plain_word(heading) for heading in headings]
    for source, target in _LETTER_PAIRS:
        if source in words and target in words:
            return {"source": words.index(source), "target": words.index(target)}
    return {}


def identifier_column(headings: Sequence[str]) -> int | None:
    return next((place for place, heading in enumerate(headings) if _IDENTIFIER.fullmatch(plain_word(heading))), None)


def heading_words(cell: str) -> set[str]:
    """The words in a cell that headings tend to hold."""
    return set(_HEADING_WORD.findall(cell.casefold()))
