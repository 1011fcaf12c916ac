"""A project: a TOML file with a graph's path and the keywords to plan it by.

It is only ever data. No key names a file to write, an address or code.
"""

import contextlib
import functools
import inspect
import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from mincds.errors import InputError, OptionError, flag_of, option
from mincds.model.declaration import TERMS, TermOptions
from mincds.model.keywords import declared
from mincds.model.names import nearest
from mincds.model.reading import ReadOptions, as_list, is_drawn
from mincds.model.text import printable, quoted

_Parameters = ParamSpec("_Parameters")
_Answer = TypeVar("_Answer")
_MOST_BYTES = 20_000_000
_PATHS = ("graph", "nodes", "terrain", "area", "keep_out", "start", "relays", "since")
_NOT_FROM_A_FILE = ("output", "plot", "plans", "certificate", "checkpoint", "tiles", "scheduler", "port")
KINDS: dict[str, object] = {  # as a flag takes each
    "graph": str,
    **{
        keyword: flag.takes
        for group in (ReadOptions, TermOptions)
        for keyword, (_, flag, *_) in declared(group).items()
    },
    **dict.fromkeys(("method", "iterations", "start", "root", "assign", "reach", "relays", "since"), str),
    **dict.fromkeys(
        ("seed", "seeds", "workers", "points", "add_gateways", "add_links", "add_masts", "repair_links"), int
    ),
    "time_limit": float,
    "least_change": bool,
    "methods": list[str],
}
_WORDS = {str: "text or a number", int: "a whole number", float: "a number", bool: "true or false"}
_NAMES_OF_THINGS = ("method", "assign", "format", "encoding", "sheet", "cost", "demand", *_PATHS)


@dataclass(frozen=True)
class Project:
    """Its paths are as the working folder needs them."""

    path: Path
    text: str
    graph: str
    keywords: Mapping[str, Any]

    def for_a_command(self, takes: Collection[str], given: Collection[str]) -> dict[str, Any]:
        """The keywords that a command has a use for, and that nothing overrules."""
        keywords = {key: value for key, value in self.keywords.items() if key in takes and key not in given}
        if "budget" not in takes and "quality" not in {*keywords, *given}:
            keywords.pop("demand", None)
        return keywords

    @contextlib.contextmanager
    def blamed(self, used: Mapping[str, Any]) -> Iterator[None]:
        """Gives an error about one of these keywords its line."""
        try:
            yield
        except InputError as error:
            key = _culprit(error, {**used, "graph": self.graph})
            if key is None:
                raise
            message = str(error).replace(option(key), key, 1) if str(error).startswith(option(key)) else str(error)
            raise _error(self.path, self.text, key, message) from None


def _culprit(error: InputError, used: Mapping[str, Any]) -> str | None:
    message = str(error)
    if isinstance(error, OptionError):
        return error.keyword if error.keyword in used else None
    if message.startswith(f"{printable(used['graph'])}: cannot read"):
        return "graph"
    used = {key: value for key, value in used.items() if key != "graph"}
    by_name = (key for key in used if re.match(rf"{re.escape(option(key))}[ :]", message))
    texts = ((key, one) for key, value in used.items() for one in as_list(value) if isinstance(one, str))
    by_value = (key for key, one in texts if quoted(one) in message or (key in _PATHS and printable(one) in message))
    return next(by_name, None) or next(by_value, None)


def _error(path: Path, text: str, key: str, cause: str) -> InputError:
    found = re.search(rf"""^[ \t\[]*["']?{re.escape(key)}["']?[ \t]*[=.\]]""", text, re.MULTILINE)
    line = f", line {text.count(chr(10), 0, found.start()) + 1}" if found else ""
    return InputError(f"{printable(path)}{line}: {cause}")


def is_project(source: object) -> bool:
    """Whether this is the path of a project."""
    return isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".toml")


def project_text(path: Path) -> str:
    """The file as it is now."""
    try:
        if path.exists() and (not path.is_file() or path.stat().st_size > _MOST_BYTES):
            raise InputError(f"{printable(path)}: a project is a file of at most {_MOST_BYTES:,} bytes")
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{printable(path)}: cannot read it: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{printable(path)}, line {line}: this is not UTF-8; save the project as that") from None


def load_project(source: str | os.PathLike[str]) -> Project:
    """Checks each key, and the kind of its value."""
    path = Path(source)
    text = project_text(path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at ")
        hint = "; put a path with backslashes in single quotes" if "escape" in cause.lower() or "hex" in cause else ""
        where = f"{printable(path)}, {place[:-1]}" if place else printable(path)
        raise InputError(f"{where}: this is no TOML: {cause}{hint}") from None
    keywords = {}
    for key, value in table.items():
        if fault := _fault(key, value):
            raise _error(path, text, key, fault)
        keywords[key] = _resolved(key, value, path.parent)
    if "graph" not in keywords:
        raise InputError(f'{printable(path)}: a project needs its network, as in graph = "links.csv"')
    if is_project(keywords["graph"]):
        raise _error(path, text, "graph", "graph names another project, and must name a network")
    return Project(path, text, keywords.pop("graph"), keywords)


def _fault(key: str, value: Any) -> str | None:
    if key in _NOT_FROM_A_FILE:
        return f"a project cannot set {key}; give {flag_of(key)} on the command line"
    if key not in KINDS:
        return f"there is no key {quoted(key)}{nearest(key, list(KINDS))}"
    kind = KINDS[key]
    is_names = key == "without" or (key in TERMS and TERMS[key][1].kind == "names")
    if kind == list[str]:
        fits = all(type(one) in ((str, int) if is_names else (str,)) for one in as_list(value))
    elif isinstance(value, dict | list):
        is_table = isinstance(value, dict) and key in TERMS and TERMS[key][1].is_by_node
        entries = value.values() if isinstance(value, dict) else value
        fits = (is_table or key == "columns") and all(type(one) in (str, int, float) for one in entries)
    elif key in _NAMES_OF_THINGS:
        fits = isinstance(value, str)
    else:
        fits = type(value) in {str: (str, int, float), int: (int,), float: (int, float), bool: (bool,)}[kind]  # type: ignore[index]
    if fits and not any(isinstance(one, str) and "\0" in one for one in as_list(value)):
        return None
    wanted = "text" if key in _NAMES_OF_THINGS and kind is str else _WORDS.get(kind, "text, or a list of texts")  # type: ignore[call-overload]
    return f"{key} takes {wanted}, not {quoted(value)}"


def is_path(key: str, value: object) -> bool:
    """Whether this value of a key names a file."""
    return key in _PATHS and not is_drawn(value) and (key, value) != ("start", "greedy")


def _resolved(key: str, value: Any, folder: Path) -> Any:
    def resolved(one: Any) -> Any:
        path = str(folder / one) if is_path(key, one) else one
        return "./-" if path == "-" and is_path(key, one) else path

    return list(map(resolved, as_list(value))) if KINDS[key] == list[str] else resolved(value)


def takes_projects(function: Callable[_Parameters, _Answer]) -> Callable[_Parameters, _Answer]:
    """Lets a function take a project in place of its graph. Its own arguments overrule the project's keys."""
    signature = inspect.signature(function)
    first = next(iter(signature.parameters))

    @functools.wraps(function)
    def with_projects(*arguments: _Parameters.args, **keywords: _Parameters.kwargs) -> _Answer:
        source = arguments[0] if arguments else keywords.get(first)
        if not is_project(source):
            return function(*arguments, **keywords)
        project = load_project(source)  # type: ignore[arg-type]
        given = signature.bind(*arguments, **keywords).arguments
        used = project.for_a_command(signature.parameters, given)
        with project.blamed(used):
            # A function that takes no options of reading gets the graph as the project reads it.
            graph = project.graph if "radius" in signature.parameters else source
            return function(**{**given, **used, first: graph})  # type: ignore[call-arg]

    return with_projects
