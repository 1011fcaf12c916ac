"""The conditions of `--where`, such as link:snr>=-7. They are parsed, and never evaluated as code."""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mincds.errors import InputError
from mincds.io.tables.table import to_number
from mincds.model.flags import flag_in
from mincds.model.graph import Array
from mincds.model.names import nearest
from mincds.model.text import listed, quoted

SUBJECTS = ("link", "node", "required", "forbidden", "optional", "gateway")
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_FORM = re.compile(r"\s*(\w+)\s*:\s*([^=!<>]*[^=!<>\s])\s*(!=|<=|>=|==?|<|>)\s*([^=<>\s].*?)\s*", re.DOTALL)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")  # Dates in this form sort as their text does.
_LONG_ID = re.compile(r"\d{16,}")  # As numbers, two of these could pass for equal.


class Condition(NamedTuple):
    text: str
    subject: str
    key: str
    operator: str
    value: str

    def judge(self, values: Sequence[Any]) -> tuple[Array, Array]:
        """Which of the values meet it, and which are missing. A missing one meets no condition."""
        is_missing = np.array([is_blank(value) for value in values], bool)
        wanted_number = math.nan if _LONG_ID.fullmatch(self.value) else to_number(self.value)
        if self.operator in ("=", "!="):
            is_equal = self._equals(values, wanted_number)
            return (is_equal if self.operator == "=" else ~is_equal) & ~is_missing, is_missing
        compare = _OPERATORS[self.operator]
        if _DATE.match(self.value):
            is_missing = np.array([not _DATE.match(str(value)) for value in values], bool)
            return np.array([compare(str(value), self.value) for value in values], bool) & ~is_missing, is_missing
        numbers = numbers_in(values)
        return compare(numbers, to_number(self.value)), np.isnan(numbers)

    def _equals(self, values: Sequence[Any], wanted_number: float) -> Array:
        wanted_word = _plain(self.value).casefold()
        words = [_plain(value).casefold() for value in values]
        is_equal = np.array([word == wanted_word for word in words], bool)
        if not math.isnan(wanted_number):
            is_equal |= numbers_in(values) == wanted_number
        # A single letter that is itself among the values is a name, such as the zone Y.
        if (flag := flag_in(self.value)) is not None and not (len(self.value) == 1 and is_equal.any()):
            is_equal |= np.array([flag_in(word) is flag for word in words], bool)
        return is_equal


def _plain(value: Any) -> str:
    """Full-width letters and digits, and accents typed in either way, compare as the usual ones."""
    return unicodedata.normalize("NFKC", str(value)).strip()


def is_blank(value: Any) -> bool:
    return (
        value is None
        or (isinstance(value, str) and not value.strip())
        or (isinstance(value, float) and math.isnan(value))
    )


def numbers_in(values: Sequence[Any]) -> Array:
    """NaN for whatever is no number."""
    return np.array([value if isinstance(value, float) else to_number(_plain(value)) for value in values], float)


def parse_conditions(where: str | Iterable[str] | None) -> list[Condition]:
    return [_parsed(str(text)) for text in ([where] if isinstance(where, str) else where or ())]


def _parsed(text: str) -> Condition:
    if not (match := _FORM.fullmatch(text)):
        raise InputError(
            f"--where takes SUBJECT:CONDITION, as in link:type=wifi, not {quoted(text)}. Quote < and > in a shell"
        )
    subject, sign, value = match[1].lower(), match[3].replace("==", "="), match[4]
    if subject not in SUBJECTS:
        raise InputError(
            f"--where has no subject {quoted(subject)} (the subjects: {listed(SUBJECTS)}){nearest(subject, SUBJECTS)}"
        )
    value = value[1:-1] if len(value) > 1 and value[0] == value[-1] in "'\"" else value
    if sign not in ("=", "!=") and math.isnan(to_number(value)) and not _DATE.match(value):
        raise InputError(f"--where {quoted(text)}: {sign} needs a number or a date, not {quoted(value)}")
    return Condition(text, subject, match[2], sign, value)
