"""Keeps names text in the files that we write, in ways that reading can undo."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from mincds.model.text import printable

_FORMULA = re.compile(r"'*(\s|[=+@#%-]|//)")  # or a start that our own reader would trim, or take for a comment
_INNER_FORMULA = re.compile(r"""([;\t|][ "]*)('*[=+@-])""")
_NEEDS_QUOTES = re.compile(r'[,;\t|"\r\n]')
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
_XML_ENTITIES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def spreadsheet_cell(name: object) -> str:
    """An apostrophe goes before whatever a spreadsheet would run as a formula, also one that splits on semicolons."""
    text = _INNER_FORMULA.sub(r"\1'\2", str(name))
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def name_in_cell(cell: str) -> str:
    """Undoes `spreadsheet_cell`."""
    cell = cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
    return _INNER_FORMULA.sub(lambda match: match[1] + match[2].removeprefix("'"), cell)


def csv_cell(value: object) -> str:
    """A value as a cell: in quotes if it holds any of the usual separators."""
    text = "" if value is None else str(value)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_lines(columns: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    """A table in which all text stays text, also in a spreadsheet."""
    texts = {text for values in (columns, *columns.values()) for text in values if isinstance(text, str)}
    cells = {text: csv_cell(spreadsheet_cell(text)) for text in texts}
    # Excel reads UTF-8 only after a byte-order mark; other programs are spared it where it makes no difference.
    yield "" if all(map(str.isascii, texts)) else "\ufeff"
    for row in chain([columns], zip(*columns.values(), strict=True)):
        yield ",".join("" if cell is None else cells.get(cell) or str(cell) for cell in row) + "\r\n"


def list_line(name: object) -> str:
    """A name that could not stand alone on a line is written as a JSON string."""
    text = str(name)
    is_plain = text and text == text.strip() == printable(text) and text[0] not in '"#{[<' and not text.startswith("c ")
    return text if is_plain else json.dumps(text)


def name_on_line(line: str) -> str:
    """Undoes `list_line`."""
    try:
        return json.loads(line) if line.startswith('"') else line
    except ValueError:
        return line


def fit_for_xml(name: object) -> str:
    """XML has no way to hold most control codes, so they are spelled out."""
    return _NOT_IN_XML.sub(lambda match: printable(match[0]), str(name))


def xml_text(value: object) -> str:
    """A value as the text of an element or an attribute."""
    return fit_for_xml(value).translate(_XML_ENTITIES)
