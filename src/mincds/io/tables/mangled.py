"""Names that went through floating point or a missing value on their way into a table."""

import re

import numpy as np

from mincds.io.context import Context
from mincds.io.draft import Draft
from mincds.model.text import quoted

_WHOLE_FLOAT = re.compile(r"(-?\d+)[.,]0+|(\d\.\d{16,}e\+\d\d)")
_FRACTION = re.compile(r"\n-?\d+[.,]0*[1-9]\d*\n")
_ROUNDED = re.compile(r"\n(\d[.,]\d{1,6}E\+\d\d)\n")
_PLACEHOLDERS = ("NULL", "null", "nan", "NaN", "None", "N/A", "n/a", "<NA>", "?", "-", "undefined", "unknown")


def without_decimals(name: str) -> str:
    """'2.0' gives '2', and so does what numpy.savetxt makes of it."""
    match = _WHOLE_FLOAT.fullmatch(name)
    return name if match is None else match[1] or (str(int(float(name))) if float(name).is_integer() else name)


def mend_names(draft: Draft, context: Context) -> None:
    """Names such as 2.0 are numbers if they stand beside plain whole ones, and none has a fraction as 2.1 has."""
    text = "\n" + "\n".join(map(str, draft.names)) + "\n"
    for name in _PLACEHOLDERS:
        if f"\n{name}\n" in text:
            context.note(f"took {quoted(name)} for the name of a node; remove its rows if it means 'missing'")
    if "E+" in text and (rounded := _ROUNDED.search(text)):
        raise context.error(
            f"{quoted(rounded[1])} is a long id that a spreadsheet has rounded; save the column as text"
        )
    if not (".0" in text or ",0" in text) or _FRACTION.search(text) or not re.search(r"\n-?\d+\n", text):
        return
    index_of: dict[str, int] = {}
    plain = [without_decimals(str(name)) for name in draft.names]
    if changed := next((name for name, new in zip(draft.names, plain, strict=True) if name != new), None):
        context.note(f"took {quoted(changed)} for {quoted(without_decimals(str(changed)))}, and others like it")
        draft.ends = np.array([index_of.setdefault(name, len(index_of)) for name in plain], np.int32)[draft.ends]
        draft.names = list(index_of)
