"""Longley-Rice against NTIA's published vectors. The folder holds p2p.csv and pfls.csv of NTIA/itm.

mincds gives medians in one climate. The vectors ask for quantiles in others, so this script adds the model's statistics
(section 5 of Hufford's description) to the attenuation that mincds finds.
"""

import argparse
import csv
import math
from pathlib import Path

from scipy.stats import norm

from mincds.terrain.longley_rice.attenuation import reference_attenuation, wave_of
from mincds.terrain.longley_rice.geometry import new_profile, new_scratch, path_over
from mincds.terrain.longley_rice.loss import damped, effective_distance, free_space_loss

import common

# By climate: the curve of the median; that of the spread above it, with its factor for frequency; and those below.
CLIMATES = {
    1: (
        (-9.67, 12.7, 144.9, 190.3, 133.8),
        (2.11, 102.3, 636.9, 134.8, 95.6),
        (1, 0, 0),
        (2.13, 159.5, 762.2, 123.6, 94.5),
        (1, 0, 0),
    ),
    2: (
        (-0.62, 9.19, 228.9, 205.2, 143.6),
        (6.87, 15.53, 138.7, 143.7, 98.6),
        (0.93, 0.31, 2),
        (2.66, 7.67, 100.4, 172.5, 136.4),
        (1, 0, 0),
    ),
    4: (
        (-9.21, 9.05, 84.1, 101.1, 98.6),
        (3.68, 159.3, 464.4, 93.1, 94.2),
        (0.93, 0.19, 1.79),
        (1.98, 13.11, 139.1, 132.7, 193.5),
        (1, 0, 0),
    ),
    5: (
        (-0.62, 9.19, 228.9, 205.2, 143.6),
        (4.75, 8.12, 93.2, 135.9, 113.4),
        (0.93, 0.31, 2),
        (2.68, 7.16, 93.7, 186.8, 133.5),
        (0.92, 0.25, 1.77),
    ),
}


def curve(kilometres, floor, peak, knee, middle, width):
    rise = (kilometres / knee) ** 2
    return (floor + peak / (1 + ((kilometres - middle) / width) ** 2)) * rise / (1 + rise)


def variability(case, path, wave):
    """For mobile service, without the spread between locations, and short of ducting."""
    kilometres = effective_distance(path, wave) / 1000
    time, situation = (norm.isf(case[key] / 100) for key in ("time", "situation"))
    median, *spreads = CLIMATES[int(case["climate"])]
    spread, (base, bump, sharpness) = spreads[:2] if time >= 0 else spreads[2:]
    by_time = time * curve(kilometres, *spread) * (base + bump / (1 + (sharpness * math.log(0.133 * wave.number)) ** 2))
    deviation = math.sqrt((5 + 3 * math.exp(-kilometres / 100)) ** 2 + by_time**2 / (7.8 + situation**2))
    return curve(kilometres, *median) + by_time + situation * deviation


def loss(case, profile):
    steps, step, *heights = profile
    wave = wave_of(case["f__mhz"], case["epsilon"], case["sigma"], is_vertical=case["pol"] == 1)
    antennas = case["h_tx__meter"], case["h_rx__meter"]
    steps = int(steps)
    ground = new_profile(steps)
    ground.heights[: steps + 1] = heights[: steps + 1]
    path = path_over(ground, steps, steps * step, antennas, case["N_0"], new_scratch())
    attenuation = reference_attenuation(path, wave) - variability(case, path, wave)
    return float(free_space_loss(path.length, case["f__mhz"]) + damped(attenuation))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    rows = csv.DictReader((folder / "p2p.csv").read_text().split())
    cases = [{key: float(value) for key, value in row.items()} for row in rows]
    profiles = [
        [float(value) for value in line.split(",") if value] for line in (folder / "pfls.csv").read_text().split()
    ]
    pairs = zip(cases, profiles, strict=True)
    common.report(
        [{"published": case["A__db"], "difference": loss(case, profile) - case["A__db"]} for case, profile in pairs]
    )


if __name__ == "__main__":
    main()
