"""Keeps the slow work on terrain between runs, by the content of its inputs. Having no cache is never fatal."""

import contextlib
import functools
import hashlib
import secrets
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from mincds.model.graph import Array
from mincds.terrain.ground import Ground

MOST_BYTES = 500_000_000
LEAST_PATHS = 20_000  # Fewer are quicker to look along than to look up.
_PATHS_PER_POINT = 2000  # that take as long as its height may
_PACKAGE = Path(__file__).parent.parent
_CODE = ("terrain/**/*.py", "io/coverage.py", "io/conditions.py", "model/geometry.py", "model/survey.py")
Arrays = dict[str, Array]


def remembered(ground: Ground, inputs: Iterable[object], work: Callable[[], Arrays], paths: float) -> Arrays:
    """What the work gives. It must follow from the ground and the inputs alone: arrays, or values with a full repr."""
    if paths < LEAST_PATHS:
        return work()
    try:
        entry = user_cache_path("mincds", appauthor=False) / "terrain" / f"{_key(ground, inputs)}.npz"
    except (OSError, RuntimeError):
        return work()
    with contextlib.suppress(Exception), entry.open("rb") as stream:  # The zip's checksums show any damage.
        found = dict(np.load(stream, allow_pickle=False))
        if sorted(found) == sorted([*found.pop("_keys").tolist(), "_keys"]):
            entry.touch()
            return found
    found = work()
    with contextlib.suppress(OSError):
        _keep(entry, found)
    return found


def heights_at(ground: Ground, points: Array) -> Array:
    """Those of the ground, which is slow to unpack and to fill."""
    paths = _PATHS_PER_POINT * len(points)
    found = remembered(ground, [points], lambda: {"heights": ground.heights_at(points)}, paths)
    return found["heights"]


def _key(ground: Ground, inputs: Iterable[object]) -> str:
    digest = hashlib.sha256(_code_digest())
    files = [(file.name, _file_digest(file, *_stamp(file))) for raster in ground.rasters for file in raster.files]
    for value in (files, tuple(map(float, ground.box)), *inputs):
        if isinstance(value, np.ndarray):
            digest.update(repr((value.shape, value.dtype)).encode() + value.tobytes())
        else:
            digest.update(repr(value).encode())
    return digest.hexdigest()


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_ctime_ns


@functools.lru_cache(maxsize=4096)
def _file_digest(file: Path, *_: int) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@functools.cache
def _code_digest() -> bytes:
    sources = (path.read_bytes() for pattern in _CODE for path in sorted(_PACKAGE.glob(pattern)))
    return hashlib.sha256(b"".join(sources)).digest()


def _keep(entry: Path, arrays: Arrays) -> None:
    """An entry appears whole, so two runs may make the same one. Those that were used longest ago make room."""
    entry.parent.mkdir(parents=True, exist_ok=True)
    part = entry.with_suffix(f".{secrets.token_hex(4)}.part")
    try:
        with part.open("wb") as stream:
            np.savez(stream, **arrays, _keys=np.array(list(arrays)))  # type: ignore[arg-type]
        part.replace(entry)
    finally:
        part.unlink(missing_ok=True)
    room = MOST_BYTES
    for path in sorted(entry.parent.iterdir(), key=lambda path: -path.stat().st_mtime):
        room -= path.stat().st_size
        if room < 0:
            path.unlink(missing_ok=True)
