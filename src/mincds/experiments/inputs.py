"""The input files of a batch."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mincds.errors import InputError
from mincds.model.text import printable

_NOT_GRAPHS = (".md", ".png", ".svg", ".pdf", ".nodes.csv", ".shx", ".dbf", ".prj", ".cpg")


def graph_files(graphs: Any, output: Path) -> dict[Path, str]:
    """Each file once, by its real path, with a short name for it."""
    sources: Iterable[Any] = [graphs] if isinstance(graphs, str | os.PathLike) else graphs
    files: dict[Path, str] = {}
    for source in sources:
        if not isinstance(source, str | os.PathLike) or os.fspath(source) == "-":
            raise InputError("a batch takes the paths of files or folders, since it must be able to read them again")
        path = Path(source)
        found = _files_in(path, output.resolve()) if path.is_dir() else {path: path.name}
        if not found:
            raise InputError(f"the folder {printable(path)} holds no graphs")
        for file, name in found.items():
            files.setdefault(file.resolve(), printable(name))
    if not files:
        raise InputError("a batch needs at least one graph")
    return files


def _files_in(folder: Path, output: Path) -> dict[Path, str]:
    if folder.resolve() == output:
        raise InputError("--output must not be the folder of the graphs")
    found = {}
    for path in sorted(folder.rglob("*")):
        inner, name = path.relative_to(folder), path.name.lower()
        is_side_file = name.startswith(("readme", "license")) or name.endswith(_NOT_GRAPHS)
        is_hidden = any(part.startswith(".") for part in inner.parts)
        is_own = output.is_relative_to(folder.resolve()) and path.resolve().is_relative_to(output)
        if path.is_file() and not (is_side_file or is_hidden or is_own):
            found[path] = inner.as_posix()
    return found


def digest(path: str | os.PathLike[str]) -> str | None:
    """A file's SHA-256. None for a file that cannot be read; its runs will record why."""
    try:
        with Path(path).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None
