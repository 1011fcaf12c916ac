import numpy as np
import pytest

from mincds.terrain.tiles import tile_name


@pytest.fixture
def tile(tmp_path):
    """Writes the tile with a south-west corner, whose heights are a function of longitude and latitude."""

    def write(west, south, heights=lambda lon, lat: 100 + 0 * lon, side=1201):
        lon, lat = np.meshgrid(np.linspace(west, west + 1, side), np.linspace(south + 1, south, side), sparse=True)
        path = tmp_path / f"{tile_name(west, south)}.hgt"
        path.write_bytes(np.broadcast_to(np.round(heights(lon, lat)), (side, side)).astype(">i2").tobytes())
        return path

    return write


@pytest.fixture
def sites(tmp_path):
    """Writes sites a, b, c, ... from rows of latitude, longitude and height."""

    def write(*rows):
        lines = [f"{chr(97 + place)},{lat},{lon},{height}" for place, (lat, lon, height) in enumerate(rows)]
        (path := tmp_path / "sites.csv").write_text("\n".join(["name,lat,lon,height", *lines]))
        return path

    return write
