"""Coverage as a GeoTIFF, and as the shapes of KML."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mincds.errors import InputError, option
from mincds.extras import require_extra
from mincds.io.writers.atomic import replacing
from mincds.model.graph import Array, Graph, NodeMask
from mincds.model.text import printable
from mincds.terms.terms import Terms

if TYPE_CHECKING:
    from mincds.terrain.rasters import Box

RASTER_EXTENSIONS = (".tif", ".tiff")
_PATHS_FOR_A_RASTER = 1_500_000
_PATHS_FOR_SHAPES = 300_000
_SHADES = {"covered": "55739e00", "dead zone": "99005ed5"}  # alpha, blue, green, red


def check_has_ground(graph: Graph, path: Path) -> None:
    """Refuses a raster for a graph that cannot have one."""
    require_extra("gis", "rasterio", "a GeoTIFF needs rasterio")
    if graph.survey is None or graph.survey.reach is None:
        needed = f"{option('terrain')}, with {option('radius')} or {option('radio')}"
        raise InputError(f"cannot write {printable(path)}: a map of coverage needs {needed}")


def write_raster(terms: Terms, relays: NodeMask, path: Path) -> None:
    """One band: the best margin in dB, or without a radio 1 where a relay serves and 0 where none does."""
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine

    from mincds.io.coverage_map import coverage_map

    box, best, *_ = coverage_map(terms, relays, _PATHS_FOR_A_RASTER)
    rows, columns = best.shape
    transform = Affine((box.east - box.west) / columns, 0, box.west, 0, (box.south - box.north) / rows, box.north)
    layout = {"width": columns, "height": rows, "count": 1, "dtype": "float32", "nodata": np.nan, "compress": "deflate"}
    with MemoryFile() as memory:
        with memory.open(driver="GTiff", crs="EPSG:4326", transform=transform, **layout) as raster:
            raster.write(best.astype(np.float32), 1)
            raster.set_band_description(
                1, "margin, dB" if terms.graph.survey and terms.graph.survey.radio else "in sight"
            )
        with replacing(path, binary=True) as stream:
            stream.write(memory.read())


def coverage_kml(terms: Terms, relays: NodeMask) -> Iterator[str]:
    """A folder with the covered part of the area and its dead zones. Shapes need no file beside the KML."""
    from mincds.io.coverage_map import coverage_map

    box, _, is_covered, is_wanted = coverage_map(terms, relays, _PATHS_FOR_SHAPES)
    yield "<Folder><name>coverage</name>\n"
    for (name, colour), mask in zip(_SHADES.items(), (is_covered, ~is_covered), strict=True):
        if polygons := "".join(map(_polygon_kml, _polygons(box, mask & is_wanted))):
            style = f"<Style><PolyStyle><color>{colour}</color><outline>0</outline></PolyStyle></Style>"
            yield f"<Placemark><name>{name}</name>{style}<MultiGeometry>{polygons}</MultiGeometry></Placemark>\n"
    yield "</Folder>\n"


def _polygons(box: "Box", mask: Array) -> list[Any]:
    import shapely

    edges = np.diff(np.pad(mask, ((0, 0), (1, 1))).astype(int), axis=1)
    row, first = np.nonzero(edges > 0)
    _, end = np.nonzero(edges < 0)
    merged = shapely.union_all(shapely.box(first, row, end, row + 1)).simplify(0)
    scale = np.array([box.east - box.west, box.south - box.north]) / mask.shape[::-1]
    return list(shapely.get_parts(shapely.transform(merged, lambda cells: cells * scale + [box.west, box.north])))


def _polygon_kml(polygon: Any) -> str:
    def boundary(kind: str, ring: Any) -> str:
        coordinates = " ".join(f"{x:.5f},{y:.5f}" for x, y in ring.coords)
        return f"<{kind}><LinearRing><coordinates>{coordinates}</coordinates></LinearRing></{kind}>"

    holes = "".join(boundary("innerBoundaryIs", ring) for ring in polygon.interiors)
    return f"<Polygon>{boundary('outerBoundaryIs', polygon.exterior)}{holes}</Polygon>"
