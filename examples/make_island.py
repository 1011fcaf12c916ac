"""Makes up the island of docs/terrain.md: a tile of the open Atlantic with hills on it, and farms among them."""

import zipfile
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

SIDE, FARMS = 1201, 30
rng, here = np.random.default_rng(4), Path(__file__).parent

hills = sum(gaussian_filter(rng.normal(size=(SIDE, SIDE)), width) * width**1.9 for width in (2, 4, 8, 16))
row, column = np.indices((SIDE, SIDE)) - SIDE // 2
outward = np.hypot(row / 85, column / 140)
heights = np.clip(330 * (1 - outward**2) + 110 * hills / hills.std(), 0, None) * (outward < 1.5)
with zipfile.ZipFile(here / "N30W040.hgt.zip", "w") as archive:
    archive.writestr(zipfile.ZipInfo("N30W040.hgt"), heights.astype(">i2").tobytes(), zipfile.ZIP_DEFLATED, 9)

farms = rng.choice(np.argwhere((heights > 5) & (heights < 300)), FARMS, replace=False)
lines = [
    f"{f'farm-{number}' if number else 'harbour'},{31 - row / 1200:.5f},{column / 1200 - 40:.5f},{4 if number else 15}"
    for number, (row, column) in enumerate(farms[np.argsort(heights[tuple(farms.T)])])
]
(here / "island.csv").write_text("\n".join(["name,lat,lon,height", *lines, ""]))
