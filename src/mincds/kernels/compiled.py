"""The two decorators for compiled code, and a disk cache that is never stale and never fatal.

Both compile without Numba's runtime. Kernels therefore cannot allocate, and in return pass named tuples of arrays
to each other with no reference counting.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from mincds.model.text import notices

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent.parent
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It releases the GIL, and its machine code is kept on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _open_cache(function)
    return dispatcher


def helper(function: Function) -> Function:
    """Compiles a function that only other compiled code calls. It is inlined, so it costs nothing to call."""
    dispatcher = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return dispatcher
    template_for = dispatcher.get_call_template
    # Left alone, Numba compiles a helper again for every width of integer and every literal that it is given.
    dispatcher.get_call_template = lambda args, keywords: template_for(tuple(map(_widened, args)), keywords)
    return dispatcher


def _widened(argument: Any) -> Any:
    if isinstance(argument, numba.types.Integer) and argument != numba.uint64:
        return numba.int64
    return numba.types.unliteral(argument)


class _SealedFiles(IndexDataCacheFile):
    """Keeps a checksum and the key with the machine code, which would crash the process if it were damaged."""

    def save(self, key: Any, data: Any) -> None:
        code = self._dump(data)
        super().save(key, (key, hashlib.sha256(code).digest(), code))

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        saved_key, checksum, code = entry
        if saved_key != key or hashlib.sha256(code).digest() != checksum:
            raise ValueError("damaged machine code")
        return pickle.loads(code)


class _ForgivingCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, not the run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file.__class__ = _SealedFiles

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # The inherited method first imports all that Numba could compile, which takes longer than a small solve.
            code = self._load_overload(signature, context)
        except Exception:
            code = None
            with contextlib.suppress(OSError):
                self.flush()
        if code is None:
            _announce_compiling()
        return code

    def save_overload(self, signature: Any, code: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, code)


class _NoCache(numba.core.caching.NullCache):
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce_compiling()


@functools.cache
def _announce_compiling() -> None:
    if cache_folder() is None:
        notices.warning("compiling; no folder is writable to keep the code, so set NUMBA_CACHE_DIR to compile once")
    else:
        notices.warning("compiling for this machine; later runs start at once")


def _open_cache(function: Callable[..., Any]) -> Any:
    folder = cache_folder()
    if folder is None:
        return _NoCache()
    users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return _ForgivingCache(function)
    except (OSError, RuntimeError):
        return _NoCache()
    finally:
        numba.config.CACHE_DIR = users_setting


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder named after the kernels' source, since Numba misses a change in a callee's file."""
    for root in _cache_roots():
        with contextlib.suppress(OSError):
            folder = root / f"mincds-{_source_digest()}"
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield _PACKAGE / "__pycache__"
    with contextlib.suppress(RuntimeError):
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mincds"
    if hasattr(os, "getuid"):
        with contextlib.suppress(OSError):
            private = Path(tempfile.gettempdir()) / f"mincds-{os.getuid()}"
            private.mkdir(mode=0o700, exist_ok=True)
            status = private.lstat()
            # The cache holds code, so a folder that someone else can write to will not do.
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private


@functools.cache
def _source_digest() -> str:
    digest = hashlib.sha256(repr(numba.config.BOUNDSCHECK).encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes()
        # The constants of `algorithms` are compiled into its kernels, also from files that define none.
        if b"kernels.compiled" in source or path.relative_to(_PACKAGE).parts[0] in ("algorithms", "kernels"):
            digest.update(source)
    return digest.hexdigest()[:16]
