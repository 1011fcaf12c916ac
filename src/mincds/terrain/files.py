"""Finds the rasters among the files and folders that the user names."""

from collections.abc import Iterable
from pathlib import Path

from mincds.errors import InputError
from mincds.extras import require_extra
from mincds.model.text import printable
from mincds.terrain.rasters import Raster
from mincds.terrain.tiles import tiles_in

_TILES, _TIFFS = (".hgt", ".hgt.gz", ".zip"), (".tif", ".tiff")
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def files_under(path: Path) -> list[Path]:
    """A file itself, or what may be elevation in a folder."""
    if not path.is_dir():
        return [path]
    found = (one for one in path.rglob("*") if one.name.lower().endswith(_TILES + _TIFFS) and one.is_file())
    return sorted(one for one in found if not one.name.startswith("."))


def rasters_in(paths: Iterable[str]) -> list[Raster]:
    """The finest first, and else in the order given."""
    rasters: list[Raster] = []
    for path in map(Path, paths):
        found = [raster for file in files_under(path) for raster in _rasters_of(file)]
        if not found:
            raise InputError(f"{printable(path)} holds no heights: --terrain takes SRTM tiles (.hgt) or GeoTIFF")
        rasters += found
    return sorted(rasters, key=lambda raster: round(raster.cell))


def _rasters_of(path: Path) -> Iterable[Raster]:
    try:
        with path.open("rb") as stream:
            mark = stream.read(4)
    except OSError as error:
        raise InputError(f"--terrain: cannot read {printable(path)}: {error.strerror}") from None
    if mark not in _TIFF_MARKS:
        return tiles_in(path) if path.name.lower().endswith(_TILES) else []
    require_extra("gis", "rasterio", "a GeoTIFF needs rasterio")
    from mincds.terrain.geotiff import GeoTiff

    return [GeoTiff(path)]
