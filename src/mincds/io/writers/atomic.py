"""Writes a file whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from mincds.errors import InputError
from mincds.model.text import listed, printable


def write_error(path: Path, error: OSError) -> InputError:
    """The error for a file that could not be written."""
    return InputError(f"cannot write {printable(path)}: {error.strerror or error}")


def _is_device(path: Path) -> bool:
    """Such as /dev/stdout or a pipe, which must be written to, never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")


def check_writable(path: Path, extensions: Collection[str] = ()) -> None:
    """Fails now, not after an hour's work, if the file cannot be written or has none of the extensions."""
    if extensions and path.suffix.lower() not in extensions and not path.is_dir():
        choices = listed(list(filter(None, extensions)), 20)
        raise InputError(f"cannot write {printable(path)}: the extension must be one of {choices}")
    try:
        if path.is_dir():
            raise InputError(f"cannot write {printable(path)}: it is a folder")
        if not path.resolve().parent.is_dir():
            raise InputError(f"cannot write {printable(path)}: the folder {printable(path.parent)} does not exist")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {printable(path)}: it is read-only")
        if not _is_device(path):
            probe = _beside(path.resolve())
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise write_error(path, error) from None


def check_not_an_input(path: Path, inputs: Iterable[str | None]) -> None:
    """Standard input counts too, since the shell may have opened that very file for it."""
    for name in filter(None, inputs):
        with contextlib.suppress(OSError):
            if path.is_file() and os.path.samestat(path.stat(), os.fstat(0) if name == "-" else Path(name).stat()):
                raise InputError(f"cannot write {printable(path)}: it is an input of this run, and would be lost")


@contextlib.contextmanager
def replacing(path: Path, binary: bool = False, durable: bool = True) -> Iterator[IO[Any]]:
    """A stream whose content takes the file's place once it is complete. If `durable`, it outlasts a power cut."""
    text_options: dict[str, Any] = {} if binary else {"encoding": "utf-8", "newline": "", "errors": "backslashreplace"}
    target = path if _is_device(path) else path.resolve()
    part = path if _is_device(path) else _beside(target)
    try:
        with part.open("wb" if binary else "w", **text_options) as stream:
            yield stream
            if durable and part != target:
                stream.flush()
                os.fsync(stream.fileno())
        if part != target:
            if target.exists():
                shutil.copymode(target, part)
            part.replace(target)
    except OSError as error:
        raise write_error(path, error) from None
    finally:
        if part != target:
            with contextlib.suppress(OSError):
                part.unlink(missing_ok=True)
