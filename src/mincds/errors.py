"""The exceptions that callers may catch.

Messages are written with the command line's flags. A Python caller sees keywords in their place.
"""

import re

# The user's own text stands in quotes, and is left as it is.
_FLAG = re.compile(r"(?<!\w)'[^']*'|(?<![\w/.-])--([a-z]+(?:-[a-z]+)*)(?![\w/]|\.\w)(?: ([\w=,]*\w))?")
_SWITCHES = ("header", "largest-component", "least-change", "mutual", "skip-unreachable")
_WORD_VALUES = re.compile(r"auto|exact|greedy|n2|edgelist|adjlist|nm|\w+=.*")
_KEYWORDS = {"gateway": "gateways"}


def in_python(message: str) -> str:
    """'--max-edges' becomes 'max_edges', and '--format nm' becomes 'format="nm"'."""

    def keyword(match: re.Match[str]) -> str:
        flag, following = match[1], match[2] or ""
        if flag is None:
            return match[0]
        name = _KEYWORDS.get(flag, flag.replace("-", "_"))
        if flag in _SWITCHES or flag == "no-header":
            name = f"{name}=True" if flag in _SWITCHES else "header=False"
        elif following.isdigit():
            return f"{name}={following}"
        elif _WORD_VALUES.fullmatch(following):
            return f'{name}="{following}"'
        return f"`{name}` {following}".rstrip()

    return _FLAG.sub(keyword, message)


class MincdsError(Exception):
    """The base of every error that mincds raises on purpose."""

    def __init__(self, message: object = "") -> None:
        super().__init__(in_python(str(message)))
        self._with_flags = str(message)


def with_flags(error: object) -> str:
    """The message as the command line words it."""
    return error._with_flags if isinstance(error, MincdsError) else str(error)


class InputError(MincdsError, ValueError):
    """A file, graph or option that cannot be used. The message gives the cause and the place."""


class LimitError(InputError):
    """An input beyond a stated limit, refused before memory is spent on it."""
