"""The losses from one site to very many points, by a sweep along rays. All points of a ray share its profile.

A point then takes no loop: both its horizons lie on the convex hull of the ground that the ray has passed.
"""

from typing import NamedTuple

import numpy as np

from mincds.kernels.compiled import helper, kernel
from mincds.kernels.lists import Lists, row, row_of_each_item
from mincds.model.graph import Array
from mincds.terrain.ground import Grid
from mincds.terrain.longley_rice.attenuation import Wave
from mincds.terrain.longley_rice.geometry import (
    Profile,
    Scratch,
    Stretch,
    add_up,
    curvature_of,
    new_profile,
    new_scratch,
    path_of,
    refractivity_over,
    roughness_of,
)
from mincds.terrain.longley_rice.loss import REFRACTIVITY, antennas_of, median_excess, wave_at, with_free_space
from mincds.terrain.profiles import Paths, fill_profile

_GROWTH = 1.2  # The roughness changes slowly, so it is found anew only once a path is this much longer.
_FEWEST_STEPS = 2  # A nearer point gets the loss of free space.


class _Sweep(NamedTuple):
    rays: Paths
    stops: Lists
    wave: Wave
    profile: Profile
    scratch: Scratch
    above_eye: Array  # by step: the ground over the site's antenna, on a curved earth
    hull: Array  # the steps that form the upper hull of those, from the antenna on
    excess: Array  # by stop


def swept_losses(grid: Grid, rays: Paths, stops: Lists, frequency: float) -> Array:
    """In dB for each stop, or NaN where ground is missing. `stops` lists for each ray some of its steps, in order."""
    longest = rays.steps.max(initial=0)
    sweep = _Sweep(
        rays=rays,
        stops=stops,
        wave=wave_at(frequency),
        profile=new_profile(longest),
        scratch=new_scratch(),
        above_eye=np.zeros(longest + 1),
        hull=np.zeros(longest + 1, np.int64),
        excess=np.zeros(len(stops.items)),
    )
    _sweep_all(grid, sweep)
    lengths = stops.items * (rays.length / rays.steps)[row_of_each_item(stops)]
    return with_free_space(sweep.excess, lengths, frequency)


@kernel
def _sweep_all(grid: Grid, sweep: _Sweep) -> None:
    for ray in range(len(sweep.rays.length)):
        fill_profile(grid, sweep.rays, ray, sweep.profile.heights)
        add_up(sweep.profile, sweep.rays.steps[ray])
        _sweep_ray(sweep, ray)


@helper
def _sweep_ray(sweep: _Sweep, ray: int) -> None:
    profile = sweep.profile
    step = sweep.rays.length[ray] / sweep.rays.steps[ray]
    antennas = antennas_of(sweep.rays, ray)
    _bend(sweep, ray, antennas[0])
    hull_size = 1
    passed = 0
    roughness = 0.0
    rough_at = 0
    for number, stop in enumerate(row(sweep.stops, ray)):
        steps = int(np.int64(stop))
        place = sweep.stops.starts[ray] + number
        if np.isnan(profile.sums[steps + 1]):
            sweep.excess[place] = np.nan
        elif steps >= _FEWEST_STEPS:
            while passed < steps - 1:
                passed += 1
                hull_size = _extend_hull(sweep, hull_size, passed)
            stretch = Stretch(steps, step, antennas, _horizons(sweep, hull_size, steps, antennas[1]))
            if steps > _GROWTH * rough_at:
                roughness = roughness_of(profile, stretch, sweep.scratch)
                rough_at = steps
            path = path_of(profile, stretch, refractivity_over(profile, steps, REFRACTIVITY), roughness)
            sweep.excess[place] = median_excess(path, sweep.wave)


@helper
def _bend(sweep: _Sweep, ray: int, antenna: float) -> None:
    """The air at the site decides which points are horizons. Each path's own then gives their angles."""
    heights = sweep.profile.heights
    step = sweep.rays.length[ray] / sweep.rays.steps[ray]
    drop = curvature_of(refractivity_over(sweep.profile, 0, REFRACTIVITY)) * step**2 / 2
    for steps in range(1, sweep.rays.steps[ray] + 1):
        sweep.above_eye[steps] = heights[steps] - heights[0] - antenna - drop * steps * steps


@helper
def _extend_hull(sweep: _Sweep, size: int, steps: int) -> int:
    """Returns its new size."""
    size = _hidden_from(sweep, size, steps, sweep.above_eye[steps])
    sweep.hull[size] = steps
    return size + 1


@helper
def _hidden_from(sweep: _Sweep, size: int, steps: int, height: float) -> int:
    """How many points of the hull lie at or behind the one that an eye further on sees highest."""
    while size > 1:
        top = sweep.hull[size - 1]
        before = sweep.hull[size - 2]
        rise = sweep.above_eye[top] - sweep.above_eye[before]
        if rise * (steps - before) > (height - sweep.above_eye[before]) * (top - before):
            break
        size -= 1
    return size


@helper
def _horizons(sweep: _Sweep, hull_size: int, steps: int, antenna: float) -> tuple[int, int]:
    """Those of the site and of a point. The site's is the first of the hull, unless the two see each other."""
    size = _hidden_from(sweep, hull_size, steps, sweep.above_eye[steps] + antenna)
    if size == 1:
        return steps, steps
    return sweep.hull[1], steps - sweep.hull[size - 1]
